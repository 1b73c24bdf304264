//! Get and put callbacks, and the lock around them.

use std::sync::{Arc, mpsc};

use aulos::{AudioStream, Quality, SampleFormat};
use fastrand::Rng;

use crate::common::*;

/// Makes the stream put `shortfall` frames fewer than it is asked for.
fn feed(stream: &AudioStream, shortfall: usize) {
    stream.set_get_callback(move |stream, demand| {
        assert!(demand.additional_frames <= demand.total_frames);
        let frames = demand.additional_frames.saturating_sub(shortfall);
        stream.put_bytes(&vec![0; frames * stream.input_spec().unwrap().frame_bytes()]).unwrap();
    });
}

fn is_filled(stream: &AudioStream, frames: usize) -> bool {
    let mut bytes = vec![0; frames * stream.output_spec().unwrap().frame_bytes()];
    stream.get_bytes(&mut bytes).unwrap() == bytes.len()
}

#[test]
fn putting_what_is_asked_fills_every_read_whatever_changes() {
    for seed in 0..200 {
        let (rng, stream) = (&mut Rng::with_seed(seed), any_stream(seed));
        feed(&stream, 0);
        for read in 0..25 {
            assert!(is_filled(&stream, any_size(rng, 700)), "seed {seed}, read {read}");
            match rng.u8(..12) {
                0 => stream.set_input_spec(any_spec(rng)),
                1 => stream.set_output_spec(any_spec(rng)),
                2 => stream.set_frequency_ratio(8.0_f32.powf(rng.f32() * 2.0 - 1.0)).unwrap(),
                3 => stream.set_quality(rng.choice(QUALITIES).unwrap()),
                4 => stream.flush(),
                5 => stream.clear(),
                _ => {}
            }
        }
    }
}

#[test]
fn putting_what_is_asked_fills_reads_at_an_emulators_rate_and_at_every_ratio() {
    for (rate, ratio) in [(1_789_773, 1.0), (4_194_304, 1.0), (3_579_545, 100.0), (8_000, 0.01), (48_000, 100.0)] {
        for quality in QUALITIES {
            let stream = AudioStream::new(spec(SampleFormat::S8, 1, rate), floats(2, 48_000));
            stream.set_quality(quality);
            stream.set_frequency_ratio(ratio).unwrap();
            feed(&stream, 0);
            assert!([64, 1, 100].into_iter().all(|frames| is_filled(&stream, frames)), "{rate} Hz at {ratio}");
        }
    }
}

#[test]
fn no_more_is_asked_than_the_read_needs() {
    for seed in 0..100 {
        let stream = any_stream(seed);
        feed(&stream, 1);
        assert!(!is_filled(&stream, 300), "seed {seed}");
    }
}

#[test]
fn a_get_callback_runs_also_when_enough_is_queued() {
    let stream = mono(48_000, 48_000, Quality::Good);
    let (sender, demands) = mpsc::channel();
    stream.set_get_callback(move |_, demand| sender.send((demand.additional_frames, demand.total_frames)).unwrap());
    stream.put(&[0.0_f32; 15]).unwrap();
    assert!(is_filled(&stream, 10) && !is_filled(&stream, 10));
    stream.clear_get_callback();
    assert!(!is_filled(&stream, 10));
    assert_eq!(demands.iter().collect::<Vec<_>>(), [(0, 10), (5, 10)]);
}

#[test]
fn a_put_callback_is_told_what_the_put_made_available() {
    for seed in 0..50 {
        let (rng, stream) = (&mut Rng::with_seed(seed), any_stream(seed));
        let (sender, told) = mpsc::channel();
        stream.set_put_callback(move |_, frames| sender.send(frames).unwrap());
        for _ in 0..20 {
            match rng.u8(..6) {
                0 => stream.set_input_spec(any_spec(rng)),
                1 => stream.flush(),
                2 => drop(read_all_bytes(&stream)),
                _ => {}
            }
            let (before, frames) = (stream.available_frames(), any_size(rng, 300));
            stream.put_bytes(&noise_bytes(rng, stream.input_spec().unwrap(), frames)).unwrap();
            assert_eq!(told.try_recv(), Ok(stream.available_frames() - before), "seed {seed}");
        }
    }
}

#[test]
fn a_callback_may_read_put_and_remove_itself() {
    let stream = mono(48_000, 48_000, Quality::Good);
    let (sender, heard) = mpsc::channel();
    stream.set_put_callback(move |stream, _| {
        stream.put(&[2.0_f32]).unwrap();
        sender.send(read_all(stream)).unwrap();
        stream.clear_put_callback();
    });
    stream.put(&[1.0_f32]).unwrap();
    stream.put(&[3.0_f32]).unwrap();
    assert_eq!(heard.iter().collect::<Vec<_>>(), [[1.0, 2.0]]);
    assert_eq!(read_all(&stream), [3.0]);
}

#[test]
fn a_stream_works_on_after_its_callback_panics() {
    let stream = Arc::new(mono(48_000, 48_000, Quality::Good));
    stream.set_get_callback(|_, _| std::panic::resume_unwind(Box::new(())));
    let reader = stream.clone();
    assert!(std::thread::spawn(move || reader.get(&mut [0.0_f32])).join().is_err());
    assert_eq!(through(&stream, &[0.5]), [0.5]);
}

#[test]
fn the_lock_is_reentrant_and_keeps_other_threads_out() {
    let stream = mono(48_000, 48_000, Quality::Good);
    std::thread::scope(|scope| {
        let lock = stream.lock();
        let other = scope.spawn(|| stream.put(&[2.0_f32]).unwrap());
        for _ in 0..1_000 {
            stream.put(&[1.0_f32]).unwrap();
            std::thread::yield_now();
        }
        drop(lock);
        other.join().unwrap();
    });
    assert_eq!(read_all(&stream), [vec![1.0; 1_000], vec![2.0]].concat());
}

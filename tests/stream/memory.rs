//! What streams take from the heap, counted for each thread.

use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering::Relaxed},
};

use aulos::{AudioStream, Quality, SampleFormat};
use aulos_test_support::allocator::{Counting, heap_calls, held_bytes, with_spare_bytes};
use fastrand::Rng;

use crate::common::*;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn voice() -> AudioStream {
    AudioStream::new(spec(SampleFormat::S16, 2, 44_100), floats(2, 48_000))
}

fn play(stream: &AudioStream, periods: usize) {
    for _ in 0..periods {
        stream.put(&[0_i16; 2 * 441]).unwrap();
        stream.get(&mut [0.0_f32; 2 * 480]).unwrap();
    }
}

/// The bytes held once the shared table and this thread's working memory exist.
fn baseline() -> isize {
    play(&voice(), 3);
    held_bytes()
}

#[test]
fn making_a_stream_builds_no_table() {
    let before = held_bytes();
    let stream = AudioStream::new(floats(2, 48_000), floats(2, 31_111));
    stream.set_quality(Quality::Best);
    stream.set_frequency_ratio(1.1).unwrap();
    assert!(held_bytes() - before < 2_048, "{} bytes", held_bytes() - before);
}

#[test]
fn a_playing_voice_takes_under_16_kb_and_an_idle_one_under_4() {
    let (before, stream) = (baseline(), voice());
    for round in 0..100 {
        play(&stream, 1);
        assert!(held_bytes() - before < 16_000, "{} bytes", held_bytes() - before);
        if round % 3 == 0 {
            while stream.get(&mut [0.0_f32; 2 * 480]).unwrap() > 0 {}
            assert!(held_bytes() - before < 4_096, "{} bytes", held_bytes() - before);
        }
    }
    drop(stream);
    assert_eq!(held_bytes(), before);
}

#[test]
fn a_queue_costs_little_more_than_its_sound_and_gives_it_back() {
    let sound = vec![0_i16; 4 << 20];
    for piece_samples in [2 * 441, sound.len()] {
        let (before, stream) = (baseline(), voice());
        stream.set_gain(0.0).unwrap();
        sound.chunks(piece_samples).for_each(|piece| stream.put(piece).unwrap());
        assert!(held_bytes() - before < (8 << 20) * 105 / 100, "{} bytes", held_bytes() - before);
        while stream.get(&mut [0.0_f32; 4_096]).unwrap() > 0 {}
        assert!(held_bytes() - before < 4_096, "{} bytes", held_bytes() - before);
    }
}

#[test]
fn steady_playing_does_not_allocate() {
    let stream = voice();
    play(&stream, 50);
    let before = heap_calls();
    play(&stream, 500);
    assert_eq!(heap_calls(), before);
}

#[test]
fn a_put_that_finds_no_memory_fails_and_loses_nothing() {
    let (stream, sound) = (mono(48_000, 48_000, Quality::Good), vec![0.0_f32; 1 << 20]);
    stream.put(&[0.5_f32]).unwrap();
    for samples in [15_000, sound.len()] {
        let results =
            with_spare_bytes(20_000, || [stream.put(&sound[..samples]), stream.put_planar(&[&sound[..samples]])]);
        results.into_iter().for_each(|result| assert_fails(result, "out of memory"));
    }
    assert_eq!(read_all(&stream), [0.5]);
}

/// Counts the calls of the allocator on the mixer thread.
fn watch(speakers: &Speakers) -> impl Fn() -> u64 {
    let calls = Arc::new(AtomicU64::new(0));
    let seen = calls.clone();
    speakers.device.set_postmix(move |_, _| seen.store(heap_calls(), Relaxed));
    move || calls.load(Relaxed)
}

#[test]
fn a_warm_mixer_thread_does_not_allocate_while_callbacks_feed_pan_and_sweep() {
    static SOUND: [u8; 1 << 16] = [1; _];
    let (speakers, shared) = (Speakers::new(2, 256), Arc::new([1_u8; 2_400]));
    let calls = watch(&speakers);
    let voice = |index: usize| {
        let input =
            spec(FORMATS[index % 10], [1, 2, 1][index % 3], [44_100, 22_050, 44_100, 96_000, 48_000][index % 5]);
        let (voice, shared, mut period) = (AudioStream::new(input, floats(2, 48_000)), shared.clone(), 0.0_f32);
        voice.set_quality(QUALITIES[index / 24]);
        voice.set_get_callback(move |voice, demand| {
            let wanted = demand.additional_frames * input.frame_bytes();
            match index % 4 {
                0 => (0..wanted.div_ceil(2_400)).for_each(|_| voice.put_shared(shared.clone()).unwrap()),
                _ => voice.put_bytes(&SOUND[..wanted]).unwrap(),
            }
            period += 1.0;
            if index % 7 < 2 {
                voice.set_frequency_ratio(2.0_f32.powf((period / 5.0).sin())).unwrap();
                voice.set_remix_matrix(Some(&[period.sin(); 4][..2 * input.channels()])).unwrap();
            }
        });
        speakers.device.bind(&[&voice]).unwrap();
        voice
    };
    let _voices: Vec<_> = (0..64).map(voice).collect();
    (0..70).for_each(|_| drop(speakers.period()));
    let before = calls();
    (0..300).for_each(|_| drop(speakers.period()));
    assert_eq!(calls(), before);
}

#[test]
fn a_mixer_thread_never_allocates_for_what_other_threads_put_or_set() {
    let (rng, speakers) = (&mut Rng::with_seed(1), Speakers::new(2, 512));
    let calls = watch(&speakers);
    (0..2).for_each(|_| drop(speakers.period()));
    let voices: Vec<_> = (0..8).map(any_stream).collect();
    speakers.device.bind(&voices.iter().collect::<Vec<_>>()).unwrap();
    speakers.period();
    let before = calls();
    for round in 0..600 {
        let voice = &voices[rng.usize(..8)];
        let frames = any_size(rng, 20_000);
        let sound = vec![0; frames * voice.input_spec().unwrap().frame_bytes()];
        match rng.u8(..8) {
            0 => voice.set_frequency_ratio(10.0_f32.powf(rng.f32() * 2.0 - 1.0)).unwrap(),
            1 => voice.set_quality(rng.choice(QUALITIES).unwrap()),
            2 => voice.set_input_spec(any_spec(rng)),
            3 => voice.flush(),
            4 | 5 => voice.put_shared(Arc::new(sound)).unwrap(),
            _ => voice.put_bytes(&sound).unwrap(),
        }
        speakers.period();
        assert_eq!(calls(), before, "round {round}");
    }
}

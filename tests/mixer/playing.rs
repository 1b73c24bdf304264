//! Loops, fades, stops and seeks, to the frame.

use std::{sync::Arc, time::Duration};

use aulos::{
    AudioStream, DecoderOptions, Error, Length, SampleFormat, Spec,
    mixer::{Audio, Loops, Mixer, Placement, Span, TrackState},
};
use aulos_test_support::{allocator::held_bytes, measure::sine};

use crate::rig::*;

#[test]
fn start_loop_end_fade_and_silence_are_exact_at_every_block_size() {
    let source = ramp(1_000);
    let options = once().start(100).loop_start(301).end(777).loops(Loops::Times(2)).append_silence(55);
    let mut expected = [&source[100..777], &source[301..777], &source[301..777]].concat();
    expected[..900].iter_mut().zip(0..).for_each(|(sample, frame)| *sample *= 0.25 + 0.75 * frame as f32 / 900.0);
    for block in BLOCK_SIZES {
        let mixer = mixer(1);
        let track = playing(&mixer, &mono(&source), options.fade_in(900).fade_in_start_gain(0.25));
        let stops = stops_of(&track);
        assert_sound(&render_in(&mixer, 2_000, block), &expected, 1e-8);
        assert_eq!(stops.take(), [expected.len() as u64 + 55]);
    }
}

#[test]
fn a_fade_out_moves_on_every_frame_across_loops_and_then_stops() {
    let expected: Vec<_> = (0..1_001).map(|frame| 0.5 * (1.0 - frame as f32 / 1_001.0)).collect();
    for block in BLOCK_SIZES {
        let mixer = mixer(1);
        let track = steady(&mixer, 0.5);
        let stops = stops_of(&track);
        render(&mixer, 33);
        track.stop(1_001);
        assert_eq!(track.fade_frames(), -1_001);
        assert_sound(&render_in(&mixer, 1_200, block), &expected, 1e-7);
        assert_eq!((stops.take(), track.state()), (vec![33 + 1_001], TrackState::Stopped));
    }
}

#[test]
fn a_fade_out_ends_a_track_that_would_wait_for_more_or_append_silence() {
    for (options, end) in [(once().halt_when_exhausted(false), 10), (once().append_silence(20), 30)] {
        let mixer = mixer(1);
        let track = playing(&mixer, &mono(&[0.5; 500]), options);
        let stops = stops_of(&track);
        track.stop(10);
        assert_sound(&render_in(&mixer, 200, 16)[10..], &[], 0.0);
        assert_eq!(stops.take(), [end]);
    }
}

#[test]
fn a_loop_with_nothing_in_it_ends_the_track() {
    let source = ramp(100);
    for (frames, options, heard) in [
        (0, forever(), 0),
        (100, forever().loop_start(100), 100),
        (100, forever().loop_start(u64::MAX), 100),
        (100, forever().end(0), 0),
        (100, forever().end(40).loop_start(40), 40),
        (100, forever().end(40).loop_start(60), 40),
        (100, forever().start(80).end(40).loop_start(60), 0),
        (100, once().loops(Loops::Times(u32::MAX)).start(100).loop_start(100), 0),
    ] {
        let mixer = mixer(1);
        let track = playing(&mixer, &mono(&source[..frames]), options);
        assert_sound(&render(&mixer, 300), &source[..heard], 0.0);
        assert_eq!(track.state(), TrackState::Stopped, "{options:?}");
    }
}

#[test]
fn a_call_that_fails_says_why_and_leaves_the_track_playing_as_it_was() {
    let (mixer, source) = (mixer(1), ramp(100));
    let track = playing(&mixer, &mono(&source), once());
    let other = crate::rig::mixer(1);
    for (outcome, cause) in [
        (track.play(once().start(101)), "frame 101 is past the end: the sound has 100 frames"),
        (track.seek(Duration::from_secs(1)), "frame 48000 is past the end"),
        (track.set_gain(f32::NAN), "not NaN"),
        (track.set_frequency_ratio(101.0), "from 0.01 to 100, not 101"),
        (track.set_placement(Placement::Point { x: f32::INFINITY, y: 0.0, z: 0.0 }), "(inf, 0, 0)"),
        (track.set_placement(Placement::Bearing { degrees: 0.0, distance: 255.0 }), "from 0 to 1, not 255"),
        (track.set_channel_map(Some(&[Some(1), Some(0)])), "2 entries for 1 channels"),
        (track.set_low_pass(Some(-1.0)), "not -1"),
        (track.set_group(Some(&other.create_group().unwrap())), "different mixers"),
        (track.set_stream(Arc::new(AudioStream::new(None, None))), "no input format"),
        (track.crossfade_to(&mixer.create_track().unwrap(), once(), 10), "has no input"),
        (track.crossfade_to(&track, once(), 10), "two different tracks"),
        (track.enqueue(&mono(&source), once().start(500)), "past the end"),
        (track.with_module(|_| Ok(())), "not a module"),
        (track.levels().map(drop), "meter is off"),
        (mixer.generate(&mut [0_i16; 4]).map(drop), "the samples are S16"),
        (mixer.generate_bytes(&mut [0; 5]).map(drop), "partial frame"),
    ] {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(cause), "{message:?} does not say {cause:?}");
    }
    assert_sound(&render(&mixer, 200), &source, 0.0);
}

#[test]
fn pausing_keeps_the_place_and_seeking_moves_it() {
    let (mixer, source) = (mixer(1), ramp(1_000));
    let track = playing(&mixer, &mono(&source), once());
    render(&mixer, 123);
    track.pause();
    assert_sound(&render(&mixer, 50), &[], 0.0);
    assert_eq!((track.state(), track.position(), track.remaining_frames()), (TrackState::Paused, 123, Some(877)));
    track.resume();
    assert_eq!(render(&mixer, 10), source[123..133]);
    track.seek(Duration::from_millis(20)).unwrap();
    assert_sound(&render(&mixer, 100), &source[960..], 0.0);
    assert_eq!((track.position(), track.remaining_frames()), (1_000, Some(0)));
}

#[test]
fn generate_counts_the_frames_before_the_final_silence_in_any_format() {
    let mixer = Mixer::new(Spec::new(SampleFormat::U8, 2, RATE).unwrap());
    mixer.play_audio(&mono(&[0.25; 700])).unwrap();
    mixer.play_audio(&mono(&[0.25; 600])).unwrap();
    let mut samples = [0_u8; 2_000];
    assert_eq!(mixer.generate(&mut samples).unwrap(), 700);
    assert_eq!(samples[..], [&[0xC0; 1_200][..], &[0xA0; 200], &[0x80; 600]].concat());
    assert_eq!(mixer.generate(&mut samples).unwrap(), 0);
}

#[test]
fn the_sum_is_clipped_once_so_that_loud_tracks_can_cancel() {
    let mixer = mixer(1);
    let tracks = [0.9, 0.9, -0.9, f32::NAN].map(|value| loaded(&mixer, &mono(&[value])));
    for (count, expected) in [(2, 1.0), (3, 0.9), (4, 0.0)] {
        tracks[..count].iter().for_each(|track| track.play(once()).unwrap());
        assert_sound(&render(&mixer, 2), &[expected], 1e-6);
    }
}

#[test]
fn a_sine_is_exact_to_its_last_frame_and_an_hour_in() {
    let mixer = mixer(1);
    let short = Audio::sine(440.0, 0.5, RATE, Some(Span::from(Duration::from_millis(10)))).unwrap();
    mixer.play_audio(&short).unwrap();
    assert_sound(&render(&mixer, 600), &sine(440.0, RATE, 480, 0.5), 1e-7);

    let endless = Audio::sine(440.0, 0.5, RATE, None).unwrap();
    let track = playing(&mixer, &endless, once().start(Duration::from_secs(3_600)));
    assert_sound(&render(&mixer, 600), &sine(440.0, RATE, 600, 0.5), 1e-7);
    assert_eq!((endless.length(), track.remaining_frames()), (Length::Endless, None));
}

#[test]
fn a_stream_track_that_does_not_halt_plays_each_piece_as_it_comes() {
    let (mixer, stream) = (mixer(1), Arc::new(AudioStream::new(Spec::new(SampleFormat::S16, 1, RATE).unwrap(), None)));
    let track = mixer.create_track().unwrap();
    track.set_stream(stream.clone()).unwrap();
    assert!(matches!(track.play(once().start(1)), Err(Error::Unsupported(_))));
    track.play(once().halt_when_exhausted(false)).unwrap();
    for _ in 0..3 {
        assert_sound(&render(&mixer, 64), &[], 0.0);
        stream.put(&[16_384_i16; 10]).unwrap();
        assert_sound(&render(&mixer, 64), &[0.5; 10], 0.0);
    }
    assert_eq!((track.state(), track.position()), (TrackState::Playing, 30));
}

#[test]
fn a_sound_is_freed_when_its_last_track_lets_go() {
    let (mixer, bytes) = (mixer(1), Arc::<[u8]>::from([0; 40]));
    let audio = Audio::raw(spec(1, RATE), bytes.clone());
    let track = playing(&mixer, &audio, forever());
    mixer.play_audio(&audio).unwrap();
    assert_eq!(track.audio(), Some(audio));
    render(&mixer, 20);
    assert_eq!(Arc::strong_count(&bytes), 2);
    drop(track);
    assert_eq!(Arc::strong_count(&bytes), 1);
}

#[test]
fn tracks_of_a_dropped_mixer_refuse_politely() {
    let mixer = mixer(1);
    let track = steady(&mixer, 0.5);
    drop(mixer);
    assert_eq!(track.play(once()).unwrap_err().to_string(), "the track has been destroyed");
    assert_eq!(track.mixer().create_track().unwrap_err().to_string(), "the mixer has been destroyed");
    assert_eq!((track.state(), track.audio()), (TrackState::Stopped, None));
}

#[test]
fn a_cut_off_file_plays_what_it_has_and_a_pipe_plays_once() {
    let source = ramp(5_000);
    let (mixer, file) = (mixer(1), wav(&source));
    let cut_off = Audio::from_bytes(file[..file.len() - 2_000].to_vec()).unwrap();
    let track = playing(&mixer, &cut_off, once());
    assert_sound(&render(&mixer, 6_000), &source[..4_000], 0.0);

    track.set_decoder(DecoderOptions::new().open_pipe(std::io::Cursor::new(file)).unwrap()).unwrap();
    track.play(forever().start(100)).unwrap();
    assert_sound(&render(&mixer, 6_000), &source[100..], 0.0);
    assert_eq!(track.state(), TrackState::Stopped);
    assert!(track.play(once()).unwrap_err().to_string().contains("cannot seek"));
}

#[test]
fn thousands_of_sounds_that_are_played_and_forgotten_all_sound_and_reuse_their_tracks() {
    let (mixer, click) = (mixer(1), mono(&[1.0 / 4_096.0]));
    let volley = || {
        (0..2_048).for_each(|_| mixer.play_audio(&click).unwrap());
        assert_eq!(render(&mixer, 2), [0.5, 0.0]);
        held_bytes()
    };
    assert_eq!(volley(), volley());
}

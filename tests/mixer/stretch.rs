//! Tempo and pitch on a track.

use aulos::mixer::{Audio, Loops, Steal, TrackState};
use aulos_test_support::measure::{channel, decibels, rms, sine};

use crate::{device::Speaker, rig::*};

fn cents(hertz: f64, expected: f64) -> f64 {
    (1_200.0 * (hertz / expected).log2()).abs()
}

#[test]
fn a_tone_has_the_pitch_the_length_and_the_level_that_were_asked_for() {
    for (tempo, semitones, rate) in [(0.5, 0.0, RATE), (2.0, -12.0, 44_100), (0.5, 12.0, RATE), (1.0, 3.5, 22_050)] {
        let mixer = mixer(2);
        let track = loaded(&mixer, &audio(1, rate, &sine(440.0, rate, rate as usize / 2, 0.5)));
        let (stops, frames) = (stops_of(&track), (24_000.0 / tempo) as usize);
        track.set_tempo(tempo).and(track.set_pitch(semitones)).and(track.play(once())).unwrap();
        let mut heard = render(&mixer, frames / 2);
        assert!(track.position().abs_diff(u64::from(rate) / 4) < 10, "it is at {}", track.position());
        heard.extend(render(&mixer, frames / 2 + 1_000));
        let (heard, stops) = (&channel(&heard, 2, 0)[500..frames * 4 / 5], stops.take());
        assert!(stops.len() == 1 && stops[0].abs_diff(frames as u64) < frames as u64 / 500, "{stops:?} for {frames}");
        assert!(cents(hertz_of(heard), 440.0 * (f64::from(semitones) / 12.0).exp2()) < 5.0);
        assert!(heard.chunks_exact(1_200).all(|part| decibels(rms(part) / 0.125_f64.sqrt()).abs() < 0.5));
    }
}

#[test]
fn both_change_during_play_without_a_click_and_across_loops() {
    let mixer = mixer(1);
    let track = playing(&mixer, &tone(200.0, 44_100), forever());
    let mut heard = render(&mixer, 1_000);
    for (tempo, semitones) in [(1.5, 0.0), (1.5, 7.0), (0.6, -5.0), (1.0, 0.0)] {
        track.set_tempo(tempo).and(track.set_pitch(semitones)).unwrap();
        assert_eq!((track.tempo(), track.pitch(), track.frequency_ratio()), (tempo, semitones, 1.0));
        heard.extend(render_in(&mixer, 9_000, 333));
        assert!(cents(hertz_of(&heard[heard.len() - 8_000..]), 200.0 * (f64::from(semitones) / 12.0).exp2()) < 5.0);
    }
    // The steepest that the highest of these tones is.
    assert!(steepest(&heard[100..]) < 1.05 * 0.5 * std::f32::consts::TAU * 300.0 / RATE as f32);
}

#[test]
fn a_click_track_keeps_each_click_once() {
    let clicks: Vec<_> = (0..48_000).map(|frame| f32::from(frame % 6_000 == 3_000)).collect();
    for tempo in [0.5, 1.7] {
        let mixer = mixer(1);
        let track = playing(&mixer, &mono(&clicks), once());
        track.set_tempo(tempo).unwrap();
        let heard = render(&mixer, 100_000);
        let times: Vec<_> = (0..heard.len()).filter(|frame| heard[*frame].abs() > 0.1).collect();
        assert_eq!(times.len(), 8, "{times:?}");
        assert!(times.iter().zip(0..).all(|(at, n)| (*at as f32 - (3_000 + 6_000 * n) as f32 / tempo).abs() < 960.0));
    }
}

#[test]
fn a_seek_a_fade_and_the_queue_act_at_once_on_a_stretched_track() {
    let mixer = mixer(2);
    let track = loaded(&mixer, &mono(&[[0.25; 24_000], [0.5; 24_000]].concat()));
    let stops = stops_of(&track);
    track.set_tempo(2.0).and(track.play(once().loops(Loops::Times(0)))).unwrap();
    track.enqueue(&audio(2, 44_100, &[0.125; 2 * 44_100]), once()).unwrap();
    assert_eq!(render(&mixer, 100), [0.25; 200]);
    track.seek(40_000).unwrap();
    assert_eq!(render(&mixer, 100), [0.5; 200]);
    assert_sound(&render(&mixer, 5_000)[9_000..], &[0.125; 1_000], 1e-3);
    track.stop(882);
    assert!(steepest(&channel(&render(&mixer, 1_000), 2, 0)) < 1e-3);
    assert_eq!((stops.take(), track.state()), (vec![5_200 + 480], TrackState::Stopped));
}

#[test]
fn a_decoded_sound_is_stretched_on_a_device() {
    let (speaker, mixer) = Speaker::with_mixer(1);
    let track = loaded(&mixer, &Audio::from_bytes(wav(&sine(440.0, RATE, 600_000, 0.5))).unwrap());
    track.set_tempo(2.0).and(track.set_pitch(-12.0)).and(mixer.all().play(once())).unwrap();
    assert!(cents(hertz_of(&speaker.hear(50)[4_800..]), 220.0) < 5.0);
    assert!(track.position().abs_diff(48_000) < 2_000, "it is at {}", track.position());
}

#[test]
fn values_out_of_range_change_nothing_and_a_pools_voice_forgets_its_own() {
    let (mixer, samples) = (mixer(1), ramp(2_000));
    let pool = mixer.create_voice_pool(1, Steal::Oldest).unwrap();
    let track = pool.voice(0).unwrap();
    track.set_tempo(2.0).and(track.set_pitch(3.0)).unwrap();
    pool.play(&mono(&samples), once()).unwrap();
    assert!([0.49, 2.01, f32::NAN].into_iter().all(|tempo| track.set_tempo(tempo).is_err()));
    assert!([-12.1, 12.1, f32::NAN].into_iter().all(|semitones| track.set_pitch(semitones).is_err()));
    assert_sound(&render(&mixer, 2_100), &samples, 0.0);
}

#[test]
fn a_stream_that_is_fed_just_in_time_plays_to_its_end() {
    let mixer = mixer(1);
    let (stream, track) =
        (std::sync::Arc::new(aulos::AudioStream::new(spec(1, RATE), None)), mixer.create_track().unwrap());
    track.set_stream(stream.clone()).and(track.set_tempo(0.8)).and(track.play(once())).unwrap();
    let stops = stops_of(&track);
    stream.put(&[0.5_f32; 2_000]).unwrap();
    for _ in 0..30 {
        stream.put(&[0.5_f32; 800]).unwrap();
        render(&mixer, 1_000);
    }
    render(&mixer, 5_000);
    assert!(matches!(stops.take()[..], [32_480..=32_520]));
}

//! A device sums like voices before it resamples them. That must sound as if it did not.

use aulos::{AudioStream, Quality, SampleFormat};
use fastrand::Rng;

use crate::common::*;

/// A stream on the device, and a twin that is told the same and is read directly.
struct Twins([AudioStream; 2]);

impl Twins {
    fn new(rng: &mut Rng, channels: usize) -> Self {
        let rate = rng.choice([44_100, 44_100, 44_100, 22_050, 96_000, 48_000, 200_000]).unwrap();
        let input =
            spec(rng.choice([SampleFormat::S16, SampleFormat::F32]).unwrap(), [1, 1, 2, 6][rng.usize(..4)], rate);
        let twins = Self([(); 2].map(|()| AudioStream::new(input, floats(channels, 48_000))));
        twins.both(|stream| stream.set_gain(0.02).unwrap());
        twins.put(rng);
        twins
    }

    fn both(&self, change: impl Fn(&AudioStream)) {
        self.0.iter().for_each(change);
    }

    fn put(&self, rng: &mut Rng) {
        let frames = rng.usize(..4_000);
        let sound = noise_bytes(rng, self.0[0].input_spec().unwrap(), frames);
        self.both(|stream| stream.put_bytes(&sound).unwrap());
    }

    fn change(&self, rng: &mut Rng) {
        let (inputs, outputs) =
            (self.0[0].input_spec().unwrap().channels(), self.0[0].output_spec().unwrap().channels());
        let (levels, gain) = (noise(rng, inputs * outputs), if rng.bool() { 0.0 } else { rng.f32() * 0.02 });
        match rng.u8(..100) {
            0 => self.both(|stream| stream.set_frequency_ratio(1.25).unwrap()),
            1 => self.both(|stream| stream.set_quality(Quality::Best)),
            2 => self.both(|stream| stream.clear()),
            3..6 => self.both(|stream| stream.flush()),
            6..9 => self.both(|stream| stream.set_remix_matrix(Some(&levels)).unwrap()),
            9..14 => self.both(|stream| stream.set_gain(gain).unwrap()),
            14..30 => self.put(rng),
            _ => {}
        }
    }
}

#[test]
fn voices_join_starve_change_and_leave_just_as_they_would_alone() {
    for (seed, (channels, period)) in (0..).zip([(2, 480), (2, 512), (1, 160), (6, 480), (8, 1_120), (3, 64)]) {
        let (rng, speakers) = (&mut Rng::with_seed(seed), Speakers::new(channels, period));
        let mut voices: Vec<Twins> = Vec::new();
        for round in 0..25 {
            voices.retain(|_| rng.u8(..20) > 0);
            for _ in 0..if round == 0 { 30 } else { 2 } {
                voices.push(Twins::new(rng, channels));
                speakers.device.bind(&[&voices[voices.len() - 1].0[0]]).unwrap();
            }
            let mut expected = vec![0.0; channels * period];
            for voice in &voices {
                voice.change(rng);
                let mut alone = vec![0.0_f32; channels * period];
                voice.0[1].get(&mut alone).unwrap();
                expected.iter_mut().zip(alone).for_each(|(sum, sample)| *sum += sample);
            }
            assert_close(&speakers.period(), &expected, 3e-7, (channels, period, round));
            assert!(voices.iter().all(|Twins([bound, alone])| bound.queued_bytes() == alone.queued_bytes()));
        }
    }
}

#[test]
fn more_kinds_of_voice_and_longer_periods_than_there_is_room_for_are_all_heard() {
    let (rng, speakers) = (&mut Rng::with_seed(1), Speakers::new(2, 4_096));
    let mut expected = vec![0.0; 2 * 4_096];
    let mut voices = Vec::new();
    for rate in (0..40).flat_map(|kind| [60_000 + 1_000 * kind; 4]) {
        let sound: Vec<f32> = noise(rng, 9_000).into_iter().map(|sample| sample * 0.005).collect();
        let alone = through(&AudioStream::new(floats(1, rate), floats(2, 48_000)), &sound);
        expected.iter_mut().zip(alone).for_each(|(sum, sample)| *sum += sample);
        let voice = AudioStream::new(floats(1, rate), floats(2, 48_000));
        voice.put(&sound).unwrap();
        speakers.device.bind(&[&voice]).unwrap();
        voices.push(voice);
    }
    assert_close(&speakers.period(), &expected, 3e-7, "40 rates");
}

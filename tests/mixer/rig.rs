//! Mixers, sounds and comparisons that the tests share.
#![cfg_attr(not(feature = "default"), allow(dead_code, reason = "some are for features that are off"))]

use std::{
    io::Cursor,
    sync::{Arc, Mutex},
};

use aulos::{
    SampleFormat, Spec,
    mixer::{Audio, Group, Loops, Mixer, Placement, PlayOptions, Track},
};
use aulos_test_support::measure::sine;

pub const RATE: u32 = 48_000;
pub const BLOCK_SIZES: [usize; 6] = [1, 7, 64, 480, 512, 5_000];

pub fn spec(channels: usize, rate: u32) -> Spec {
    Spec::new(SampleFormat::F32, channels, rate).unwrap()
}

pub fn mixer(channels: usize) -> Mixer {
    Mixer::new(spec(channels, RATE))
}

pub fn audio(channels: usize, rate: u32, samples: &[f32]) -> Audio {
    Audio::raw(spec(channels, rate), samples.iter().flat_map(|sample| sample.to_ne_bytes()).collect::<Vec<_>>())
}

/// Samples that each name their frame, and that 16 bits hold exactly.
pub fn ramp(frames: usize) -> Vec<f32> {
    (0..frames).map(|frame| (frame % 30_000 + 1) as f32 / 32_768.0).collect()
}

pub fn mono(samples: &[f32]) -> Audio {
    audio(1, RATE, samples)
}

/// A tenth of a second at half scale, which loops without a break if `hertz` is a multiple of 10.
pub fn tone(hertz: f64, rate: u32) -> Audio {
    audio(1, rate, &sine(hertz, rate, rate as usize / 10, 0.5))
}

/// A mono WAV file of 16-bit samples.
pub fn wav(samples: &[f32]) -> Vec<u8> {
    let spec =
        hound::WavSpec { channels: 1, sample_rate: RATE, bits_per_sample: 16, sample_format: hound::SampleFormat::Int };
    let mut file = Cursor::new(Vec::new());
    let mut writer = hound::WavWriter::new(&mut file, spec).unwrap();
    samples.iter().for_each(|sample| writer.write_sample((sample * 32_768.0) as i16).unwrap());
    writer.finalize().unwrap();
    file.into_inner()
}

pub fn once() -> PlayOptions {
    PlayOptions::new()
}

pub fn forever() -> PlayOptions {
    PlayOptions::new().loops(Loops::Forever)
}

pub fn loaded(mixer: &Mixer, audio: &Audio) -> Track {
    let track = mixer.create_track().unwrap();
    track.set_audio(audio).unwrap();
    track
}

pub fn playing(mixer: &Mixer, audio: &Audio, options: PlayOptions) -> Track {
    let track = loaded(mixer, audio);
    track.play(options).unwrap();
    track
}

/// A track that gives one value for ever.
pub fn steady(mixer: &Mixer, value: f32) -> Track {
    playing(mixer, &mono(&[value; 100]), forever())
}

pub fn render_in(mixer: &Mixer, frames: usize, block_frames: usize) -> Vec<f32> {
    let channels = mixer.spec().channels();
    let mut samples = vec![f32::NAN; frames * channels];
    samples.chunks_mut(block_frames * channels).for_each(|block| _ = mixer.generate(block).unwrap());
    samples
}

pub fn render(mixer: &Mixer, frames: usize) -> Vec<f32> {
    render_in(mixer, frames, frames)
}

/// Holds `heard` to `expected`, and to silence after that.
#[track_caller]
pub fn assert_sound(heard: &[f32], expected: &[f32], tolerance: f32) {
    assert!(heard.len() >= expected.len(), "{} samples cannot hold {}", heard.len(), expected.len());
    for (index, heard) in heard.iter().enumerate() {
        let expected = expected.get(index).copied().unwrap_or(0.0);
        assert!((heard - expected).abs() <= tolerance, "sample {index} is {heard}, not {expected}");
    }
}

/// What callbacks have seen, in order.
pub struct Log<T>(Arc<Mutex<Vec<T>>>);

impl<T> Clone for Log<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Log<T> {
    pub fn new() -> Self {
        Self(Arc::default())
    }

    pub fn push(&self, entry: T) {
        self.0.lock().unwrap().push(entry);
    }

    pub fn take(&self) -> Vec<T> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

/// The frames of the mixer's clock at which a track stops.
pub fn stops_of(track: &Track) -> Log<u64> {
    let log = Log::new();
    let stops = log.clone();
    track.set_stopped_callback(move |track| stops.push(track.mixer().clock()));
    log
}

/// Settings that are the default but for the fields that are named.
#[allow(unused_macros, reason = "only some features have such settings")]
macro_rules! settings {
    ($type:ty { $($field:ident: $value:expr),* $(,)? }) => {{
        let mut settings = <$type>::default();
        $(settings.$field = $value;)*
        settings
    }};
}
#[allow(unused_imports, reason = "as above")]
pub(crate) use settings;

/// A track that gives one value for ever, in a group.
pub fn steady_in(group: &Group, value: f32) -> Track {
    let track = steady(group.mixer(), value);
    track.set_group(Some(group)).unwrap();
    track
}

/// The frequency of a tone, from its first and last rising zero crossings.
pub fn hertz_of(samples: &[f32]) -> f64 {
    let rising = samples.windows(2).enumerate().filter(|(_, pair)| pair[0] < 0.0 && pair[1] >= 0.0);
    let times: Vec<_> = rising.map(|(frame, pair)| frame as f64 + f64::from(pair[0] / (pair[0] - pair[1]))).collect();
    (times.len() - 1) as f64 * f64::from(RATE) / (times[times.len() - 1] - times[0])
}

/// The largest change from one sample to the next.
pub fn steepest(samples: &[f32]) -> f32 {
    samples.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max)
}

pub fn point([x, y, z]: [f32; 3]) -> Placement {
    Placement::Point { x, y, z }
}

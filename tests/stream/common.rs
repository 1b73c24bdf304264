//! Short ways to make streams and sound, and plain definitions of the sample formats.

use aulos::{
    AudioStream, Device, DeviceId, Direction, ManualDriver, Quality,
    SampleFormat::{self, *},
    Spec,
};
use fastrand::Rng;

pub const FORMATS: [SampleFormat; 10] = [U8, S8, S16Le, S16Be, S24Le, S24Be, S32Le, S32Be, F32Le, F32Be];
pub const QUALITIES: [Quality; 3] = [Quality::Fast, Quality::Good, Quality::Best];
const RATES: [u32; 10] = [8_000, 11_025, 16_000, 22_050, 32_000, 44_100, 48_000, 48_000, 96_000, 192_000];

pub fn spec(format: SampleFormat, channels: usize, rate: u32) -> Spec {
    Spec::new(format, channels, rate).unwrap()
}

pub fn floats(channels: usize, rate: u32) -> Spec {
    spec(SampleFormat::F32, channels, rate)
}

pub fn mono(from: u32, to: u32, quality: Quality) -> AudioStream {
    let stream = AudioStream::new(floats(1, from), floats(1, to));
    stream.set_quality(quality);
    stream
}

/// An open playback device at 48 kHz whose clock is stepped by hand.
pub struct Speakers {
    pub device: Device,
    driver: ManualDriver,
    id: DeviceId,
    period_samples: usize,
}

impl Speakers {
    pub fn new(channels: usize, period_frames: usize) -> Self {
        let driver = ManualDriver::new().unwrap();
        let id = driver.add_device(Direction::Playback, "speakers", floats(channels, 48_000), period_frames).unwrap();
        Self { device: driver.system().open(id).unwrap(), driver, id, period_samples: channels * period_frames }
    }

    pub fn period(&self) -> Vec<f32> {
        let mut samples = vec![f32::NAN; self.period_samples];
        self.driver.pull(self.id, &mut samples).unwrap();
        samples
    }
}

/// Everything that is available, from a stream whose output is floats.
pub fn read_all(stream: &AudioStream) -> Vec<f32> {
    let frames = stream.available_frames();
    let mut samples = vec![f32::NAN; frames * stream.output_spec().unwrap().channels()];
    assert_eq!(stream.get(&mut samples).unwrap(), frames);
    samples
}

/// Everything that is available, after checking that a read with room for more gives just that.
pub fn read_all_bytes(stream: &AudioStream) -> Vec<u8> {
    let len = stream.available_frames() * stream.output_spec().unwrap().frame_bytes();
    let mut bytes = vec![0xaa; len + 64];
    assert_eq!(stream.get_bytes(&mut bytes).unwrap(), len);
    assert!(bytes.drain(len..).all(|byte| byte == 0xaa));
    bytes
}

/// Puts, flushes and reads.
pub fn through(stream: &AudioStream, samples: &[f32]) -> Vec<f32> {
    stream.put(samples).unwrap();
    stream.flush();
    read_all(stream)
}

pub fn noise(rng: &mut Rng, samples: usize) -> Vec<f32> {
    (0..samples).map(|_| rng.f32() * 2.0 - 1.0).collect()
}

pub fn noise_bytes(rng: &mut Rng, spec: Spec, frames: usize) -> Vec<u8> {
    noise(rng, frames * spec.channels()).into_iter().flat_map(|sample| encode(spec.format(), sample.into())).collect()
}

pub fn any_spec(rng: &mut Rng) -> Spec {
    let rate = if rng.u8(..5) == 0 { rng.u32(4_000..200_000) } else { rng.choice(RATES).unwrap() };
    let channels = if rng.bool() { rng.usize(1..=2) } else { rng.usize(1..=8) };
    spec(rng.choice(FORMATS).unwrap(), channels, rate)
}

pub fn any_map(rng: &mut Rng, channels: usize) -> Vec<Option<usize>> {
    (0..channels).map(|_| Some(rng.usize(..=channels)).filter(|source| *source < channels)).collect()
}

/// A stream with every setting drawn from the seed.
pub fn any_stream(seed: u64) -> AudioStream {
    let rng = &mut Rng::with_seed(seed);
    let (input, mut output) = (any_spec(rng), any_spec(rng));
    if rng.u8(..4) == 0 {
        output = spec(output.format(), output.channels(), input.rate());
    }
    let stream = AudioStream::new(input, output);
    stream.set_quality(rng.choice(QUALITIES).unwrap());
    if rng.u8(..3) == 0 {
        stream.set_frequency_ratio(4.0_f32.powf(rng.f32() * 2.0 - 1.0)).unwrap();
    }
    if rng.bool() {
        stream.set_gain(rng.f32() * 1.5).unwrap();
    }
    if rng.u8(..4) == 0 {
        stream.set_input_channel_map(Some(&any_map(rng, input.channels()))).unwrap();
        stream.set_output_channel_map(Some(&any_map(rng, output.channels()))).unwrap();
    }
    stream
}

/// A size that is as often tiny as it is large.
pub fn any_size(rng: &mut Rng, most: usize) -> usize {
    (most as f64).powf(rng.f64()) as usize
}

pub fn full_scale(format: SampleFormat) -> f64 {
    2.0_f64.powi(8 * format.sample_bytes() as i32 - 1)
}

/// The sample nearest to `value`.
pub fn encode(format: SampleFormat, value: f64) -> Vec<u8> {
    let scale = full_scale(format);
    let bits = match format {
        F32Le | F32Be => i64::from((value as f32).to_bits()),
        _ => (value * scale).round_ties_even().clamp(-scale, scale - 1.0) as i64 + if format == U8 { 128 } else { 0 },
    };
    let mut bytes = bits.to_le_bytes()[..format.sample_bytes()].to_vec();
    if format.is_big_endian() {
        bytes.reverse();
    }
    bytes
}

/// The value of each sample, with full scale at 1.
pub fn decode(format: SampleFormat, bytes: &[u8]) -> Vec<f64> {
    let value = |sample: &[u8]| {
        let shift_in = |bits: u32, byte: &u8| bits << 8 | u32::from(*byte);
        let bits =
            if format.is_big_endian() { sample.iter().fold(0, shift_in) } else { sample.iter().rfold(0, shift_in) };
        match format {
            F32Le | F32Be => f32::from_bits(bits).into(),
            U8 => (f64::from(bits) - 128.0) / 128.0,
            _ => f64::from((bits << (32 - 8 * sample.len())).cast_signed()) / 2.0_f64.powi(31),
        }
    };
    bytes.chunks(format.sample_bytes()).map(value).collect()
}

#[track_caller]
pub fn assert_close(actual: &[f32], expected: &[f32], tolerance: f32, case: impl std::fmt::Debug) {
    assert_eq!(actual.len(), expected.len(), "{case:?}");
    for (index, (actual, expected)) in actual.iter().zip(expected).enumerate() {
        assert!((actual - expected).abs() <= tolerance, "{case:?}: sample {index} is {actual}, not {expected}");
    }
}

#[track_caller]
pub fn assert_fails<T: std::fmt::Debug>(result: aulos::Result<T>, cause: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(cause), "{message:?} does not mention {cause:?}");
}

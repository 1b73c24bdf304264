//! [`Duplex`]: one callback between a recording device and a playback device.

use std::{
    fmt,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    time::Duration,
};

use super::Device;
use crate::{
    backend::Direction,
    error::{Result, fail},
    format::{SampleFormat, Spec},
    stream::AudioStream,
};

/// The most frames that the callback gets at once.
const BLOCK: usize = 4096;
/// The time in which an error in the backlog is steered away, and that over which it is averaged.
const STEERING_SECONDS: f64 = 5.0;
const AVERAGING_SECONDS: f64 = 0.5;
/// The most by which the recording is sped up or slowed down: 3.5 cents.
const MAX_CORRECTION: f64 = 0.002;
/// Backlog kept beyond the two periods, and added after each gap, up to a limit.
const MARGIN_SECONDS: f64 = 0.005;
const MAX_MARGIN_SECONDS: f64 = 0.1;

/// Runs a callback that gets N recorded frames and fills N frames to play, until it is dropped.
///
/// No two devices share a clock. The recording is resampled by just as much as keeps the delay
/// between them steady.
///
/// ```
/// use aulos::{DeviceId, Duplex};
///
/// # let system = aulos::AudioSystem::with_hints(aulos::Hints::new().with("AULOS_AUDIO_DRIVER", "dummy"))?;
/// let microphone = system.open(DeviceId::DEFAULT_RECORDING)?;
/// let speakers = system.open(DeviceId::DEFAULT_PLAYBACK)?;
/// let duplex = Duplex::new(&microphone, 1, &speakers, 1, 48_000, |heard, to_play| to_play.copy_from_slice(heard))?;
/// # Ok::<(), aulos::Error>(())
/// ```
pub struct Duplex {
    /// First, so that the callback has ended before what it reads is closed.
    playback: AudioStream,
    recording: AudioStream,
    gauges: Arc<Gauges>,
}

/// How a [`Duplex`] is doing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DuplexStatus {
    /// The time from the microphone to the loudspeaker.
    pub latency: Duration,
    /// How often recorded sound has run out, or has piled up and been dropped.
    pub gaps: u64,
}

#[derive(Default)]
struct Gauges {
    /// The bits of an `f64`.
    backlog_seconds: AtomicU64,
    gaps: AtomicU64,
}

impl Duplex {
    /// Starts calling `callback` on the playback device's mixer thread, with interleaved floats at `rate`.
    ///
    /// The frames to play start out silent, and so are the recorded ones until enough have come. Fails
    /// if a device has the wrong direction or cannot take a stream, or if no spec has such counts.
    pub fn new(
        recording: &Device,
        recording_channels: usize,
        playback: &Device,
        playback_channels: usize,
        rate: u32,
        mut callback: impl FnMut(&[f32], &mut [f32]) + Send + 'static,
    ) -> Result<Self> {
        for (device, wanted) in [(recording, Direction::Recording), (playback, Direction::Playback)] {
            if device.id().direction() != wanted {
                fail!(InvalidArgument, "device {} is not a {wanted} device", device.id());
            }
        }
        let duplex = Self {
            playback: AudioStream::new(Spec::new(SampleFormat::F32, playback_channels, rate)?, None),
            recording: AudioStream::new(None, Spec::new(SampleFormat::F32, recording_channels, rate)?),
            gauges: Arc::default(),
        };
        duplex.recording.set_recording_limit(Duration::from_secs(4));
        let mut compensator = DriftCompensator {
            stream: duplex.recording.alias(),
            rate: rate.into(),
            channels: recording_channels,
            margin_seconds: MARGIN_SECONDS,
            backlog: None,
            gauges: duplex.gauges.clone(),
        };
        let (mut heard, mut to_play) = (vec![0.0; BLOCK * recording_channels], vec![0.0; BLOCK * playback_channels]);
        duplex.playback.set_get_callback(move |stream, demand| {
            let flowing = demand.additional_frames > 0 && compensator.steer(demand.additional_frames, &mut heard);
            for done in (0..demand.additional_frames).step_by(BLOCK) {
                let frames = BLOCK.min(demand.additional_frames - done);
                let heard = &mut heard[..frames * recording_channels];
                let to_play = &mut to_play[..frames * playback_channels];
                let got = if flowing { compensator.stream.get(heard).unwrap_or(0) } else { 0 };
                heard[got * recording_channels..].fill(0.0);
                to_play.fill(0.0);
                callback(heard, to_play);
                // The stream refuses only if memory has run out, and then the period is silent.
                let _ = stream.put(to_play);
            }
        });
        recording.bind(&[&duplex.recording])?;
        playback.bind(&[&duplex.playback])?;
        Ok(duplex)
    }

    /// The delay, and the gaps so far.
    pub fn status(&self) -> DuplexStatus {
        let devices = [&self.recording, &self.playback].into_iter().filter_map(AudioStream::device);
        let backlog = Duration::from_secs_f64(f64::from_bits(self.gauges.backlog_seconds.load(Relaxed)));
        DuplexStatus {
            latency: backlog + devices.map(|device| device.status().latency).sum(),
            gaps: self.gauges.gaps.load(Relaxed),
        }
    }
}

impl fmt::Debug for Duplex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Duplex").field(&self.status()).finish()
    }
}

/// Holds the backlog of recorded frames steady.
struct DriftCompensator {
    stream: AudioStream,
    rate: f64,
    channels: usize,
    margin_seconds: f64,
    /// The mean of the frames left after a read. There is none until enough have come to start.
    backlog: Option<f64>,
    gauges: Arc<Gauges>,
}

impl DriftCompensator {
    /// Prepares for a read of `frames` frames, and says whether to make it.
    fn steer(&mut self, frames: usize, scratch: &mut [f32]) -> bool {
        let Some(status) = self.stream.device().map(|device| device.status()) else { return false };
        // Frames come a period at a time, so the backlog swings by that much as the clocks slide.
        let swing = status.period_frames as f64 * self.rate / f64::from(status.spec.rate());
        let target = 1.25 * swing + self.margin_seconds * self.rate;
        let mut left = self.stream.available_frames() as f64 - frames as f64;
        let flooded = left > 2.0 * (target + frames as f64) + MAX_MARGIN_SECONDS * self.rate;
        if (left < 0.0 || flooded) && self.backlog.take().is_some() {
            self.gauges.gaps.fetch_add(1, Relaxed);
            self.margin_seconds = (self.margin_seconds + MARGIN_SECONDS).min(MAX_MARGIN_SECONDS);
        }
        if self.backlog.is_none() {
            if left < target {
                return false;
            }
            for skipped in (0..(left - target) as usize).step_by(BLOCK) {
                let frames = BLOCK.min((left - target) as usize - skipped);
                let _ = self.stream.get(&mut scratch[..frames * self.channels]);
            }
            left = target;
        }
        let backlog = self.backlog.get_or_insert(left);
        *backlog += (left - *backlog) * (frames as f64 / self.rate / AVERAGING_SECONDS).min(1.0);
        let correction = ((*backlog - target) / self.rate / STEERING_SECONDS).clamp(-MAX_CORRECTION, MAX_CORRECTION);
        self.gauges.backlog_seconds.store((*backlog / self.rate).to_bits(), Relaxed);
        self.stream.set_frequency_ratio((1.0 + correction) as f32).is_ok()
    }
}

//! A logical device's clock, delay and health.

use std::{sync::atomic::Ordering::Relaxed, time::Duration};

use super::{DeviceId, logical::Logical};
use crate::{backend::Direction, format::Spec};

/// How a logical device is doing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DeviceStatus {
    /// The physical device that it is on, or `None` while it only keeps time.
    pub physical: Option<DeviceId>,
    /// The spec that it runs at, which is 7.1 while it folds that for headphones.
    pub spec: Spec,
    /// The frames that it mixes or records at a time.
    pub period_frames: usize,
    /// How long a frame put now into an empty stream takes to be heard. When recording, how long
    /// ago the last frame given to the streams was at the microphone.
    pub latency: Duration,
    /// The frames heard or recorded since it was opened. It never goes back, and runs on while the
    /// device is paused or lost.
    pub clock_frames: u64,
    /// How often the physical device has lacked sound. The count goes on when this device moves.
    pub underruns: u64,
    /// How often the physical device has had to drop recorded sound, counted in the same way.
    pub overruns: u64,
    /// The share of each period's time that the mixer thread needs, callbacks included. Near 1.0 it
    /// cannot keep up.
    pub load: f32,
    /// Whether the mixer thread was given real-time priority.
    pub real_time: bool,
}

impl Logical {
    pub(super) fn status(&self) -> DeviceStatus {
        let engine = self.engine();
        let telemetry = &engine.telemetry;
        let (frames, passing) = (engine.frames.load(Relaxed) as i64, telemetry.position(engine.spec.rate()));
        let (delay, clock) = match engine.direction {
            Direction::Playback => (frames - passing, passing.min(telemetry.transferred() as i64)),
            Direction::Recording => (passing - frames, frames),
        };
        let clock = ((clock - self.offset.load(Relaxed)).max(0) as u64).min(self.frames.load(Relaxed));
        let (underruns, overruns) = self.mishaps();
        DeviceStatus {
            physical: engine.physical_id().filter(|_| telemetry.is_connected() && self.check_open().is_ok()),
            spec: engine.offered_spec,
            period_frames: engine.period_frames,
            latency: engine.spec.duration_of(delay.max(0) as u64),
            clock_frames: self.reported.fetch_max(clock, Relaxed).max(clock),
            underruns,
            overruns,
            load: f32::from_bits(engine.load.load(Relaxed)),
            real_time: engine.real_time.load(Relaxed),
        }
    }
}

//! A port with no device behind it, paced by the system's clock.

use std::{sync::Arc, thread, time::Duration};

use super::{Period, Port, Telemetry, Wait};
use crate::{error::Result, format::Spec, hints::Hints, time::Instant};

/// A process that was stopped for longer than this does not make up for the lost time.
pub(super) const MAX_BACKLOG: Duration = Duration::from_millis(250);

/// Discards what is played and records silence.
pub(crate) struct ClockPort {
    spec: Spec,
    period: Duration,
    timescale: f64,
    due: Instant,
    frames: u64,
    telemetry: Arc<Telemetry>,
}

/// Reads a hint that multiplies the time that a period takes; 0 means no waiting.
pub(super) fn timescale(hints: &Hints, name: &str) -> Result<f64> {
    let read = |text: &str| text.replace(',', ".").parse().ok().filter(|scale| (0.0..=1000.0).contains(scale));
    Ok(hints.read(name, "a number from 0 to 1000", read)?.unwrap_or(1.0))
}

impl ClockPort {
    /// Carries the telemetry's count on from `frames`.
    pub fn new(spec: Spec, period_frames: usize, timescale: f64, telemetry: Arc<Telemetry>, frames: u64) -> Self {
        telemetry.restart(frames);
        Self { spec, period: spec.duration_of(period_frames as u64), timescale, due: Instant::now(), frames, telemetry }
    }

    fn pass(&mut self, bytes: usize, timescale: f64) {
        if self.timescale == 1.0 {
            self.telemetry.stamp(self.frames, self.due, self.spec.rate());
        }
        self.frames += (bytes / self.spec.frame_bytes()) as u64;
        self.telemetry.set_transferred(self.frames);
        if timescale > 0.0 {
            let now = Instant::now();
            let behind = self.timescale == 0.0 || now.saturating_duration_since(self.due) > MAX_BACKLOG;
            self.due = if behind { now } else { self.due } + self.period.mul_f64(timescale);
        }
    }
}

impl Port for ClockPort {
    fn wait(&mut self, timeout: Duration) -> Wait {
        match self.due.checked_duration_since(Instant::now()) {
            Some(left) if !left.is_zero() => {
                thread::park_timeout(left.min(timeout));
                Wait::NotYet
            }
            _ => Wait::Ready(None),
        }
    }

    fn play(&mut self, bytes: &[u8], period: Period) {
        // Silence at full speed would only burn a core, or fill the disk.
        self.pass(bytes.len(), if self.timescale == 0.0 && !period.sounding { 1.0 } else { self.timescale });
    }

    fn record(&mut self, bytes: &mut [u8]) {
        bytes.fill(self.spec.format().silence_byte());
        self.pass(bytes.len(), self.timescale);
    }
}

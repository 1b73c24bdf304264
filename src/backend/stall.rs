//! Keeps time for a playback device that has stopped asking for sound, until it asks again.
//!
//! A suspended sink or a frozen server comes back with its streams as they were, so the device is
//! not given up. But a game that waits for a sound to end must not wait for ever.

use std::{sync::Arc, time::Duration};

use super::{MIXER_JOB_INTERVAL, NAP, Period, Port, Telemetry, Wait, clock::MAX_BACKLOG};
use crate::{format::Spec, threads, time::Instant};

/// A device has stalled after this long and two periods. PulseAudio's null sink can take two seconds
/// over its first request.
const STALL: Duration = Duration::from_secs(3);

pub(super) struct StallGuard<P> {
    port: P,
    telemetry: Arc<Telemetry>,
    period_frames: u64,
    period: Duration,
    /// How long the device has asked for nothing.
    quiet: Duration,
    /// During a stall, when the next period is to be mixed and thrown away.
    due: Option<Instant>,
}

impl<P: Port> StallGuard<P> {
    pub fn new(port: P, spec: Spec, period_frames: usize, telemetry: Arc<Telemetry>) -> Self {
        let period_frames = period_frames as u64;
        Self {
            port,
            telemetry,
            period_frames,
            period: spec.duration_of(period_frames),
            quiet: Duration::ZERO,
            due: None,
        }
    }
}

impl<P: Port> Port for StallGuard<P> {
    fn raise_priority(&self) -> bool {
        self.port.raise_priority()
    }

    fn lone_stream_patience(&self) -> Duration {
        self.port.lone_stream_patience()
    }

    fn wait(&mut self, timeout: Duration) -> Wait {
        let start = Instant::now();
        let timeout = self.due.map_or(timeout, |due| due.saturating_duration_since(start).min(timeout));
        if let ready @ Wait::Ready(_) = self.port.wait(timeout) {
            self.quiet = Duration::ZERO;
            self.due.take().inspect(|_| self.telemetry.set_stalled(false));
            return ready;
        }
        // Counted by naps, so that time spent stopped in a debugger is no stall.
        self.quiet += if threads::AVAILABLE { start.elapsed().min(NAP) } else { MIXER_JOB_INTERVAL };
        if self.due.is_none() && self.quiet > STALL + 2 * self.period {
            self.due = Some(Instant::now());
            self.telemetry.set_stalled(true);
        }
        if self.due.is_some_and(|due| due <= Instant::now()) { Wait::Ready(None) } else { Wait::NotYet }
    }

    fn play(&mut self, bytes: &[u8], period: Period) {
        let Some(due) = &mut self.due else { return self.port.play(bytes, period) };
        self.telemetry.skip(self.period_frames);
        *due = if due.elapsed() > MAX_BACKLOG { Instant::now() } else { *due } + self.period;
    }

    fn finish(self: Box<Self>, frames: u64) {
        Box::new(self.port).finish(if self.due.is_some() { 0 } else { frames });
    }
}

//! A mixer thread's port to a source. libpulse queues what comes, however large the bursts.

use std::{
    sync::atomic::Ordering::Relaxed,
    time::{Duration, Instant},
};

use super::{
    route::Route,
    stream::{Fragment, Stream},
};
use crate::{
    backend::{Direction, Port, Wait, priority},
    error::Result,
    format::Spec,
};

/// How far recording may fall behind while a locked stream is waited for.
const LOCK_PATIENCE: Duration = Duration::from_millis(200);

pub(super) struct Recording {
    stream: Stream,
    route: Route,
    spec: Spec,
    period_frames: usize,
    /// The bytes of the fragments that have been read whole, and of the oldest one that has not.
    dropped_bytes: u64,
    offset_bytes: usize,
}

impl Recording {
    pub fn new(stream: Stream, route: Route, spec: Spec, period_frames: usize) -> Self {
        Self { stream, route, spec, period_frames, dropped_bytes: 0, offset_bytes: 0 }
    }

    /// Waits for a period. If one has come, gives the length of all that has.
    fn await_period(&mut self, timeout: Duration) -> Result<Option<Duration>> {
        let (start, telemetry, frame_bytes) =
            (Instant::now(), self.route.telemetry.clone(), self.spec.frame_bytes() as u64);
        loop {
            let queued_bytes = self.stream.available_bytes(Direction::Recording)?;
            telemetry.set_transferred((self.dropped_bytes + queued_bytes as u64) / frame_bytes);
            let unread_frames = queued_bytes.saturating_sub(self.offset_bytes) as u64 / frame_bytes;
            if unread_frames >= self.period_frames as u64 {
                return Ok(Some(self.spec.duration_of(unread_frames)));
            }
            let Some(left) = timeout.checked_sub(start.elapsed()) else { return Ok(None) };
            self.stream.iterate(left)?;
            if let Some(recorded_at) = self.stream.take_timing(Direction::Recording) {
                telemetry.stamp(self.dropped_bytes / frame_bytes, recorded_at, self.spec.rate());
            }
            if self.route.update(&self.stream) {
                return Ok(None);
            }
        }
    }

    /// Fills a period that starts out silent.
    fn read(&mut self, mut period: &mut [u8]) -> Result<()> {
        while !period.is_empty() {
            let fragment = self.stream.peek()?;
            let length = match fragment {
                Fragment::Hole(0) => break,
                Fragment::Hole(length) => length,
                Fragment::Sound(sound) => sound.len(),
            };
            let (filled, rest) = period.split_at_mut(period.len().min(length - self.offset_bytes));
            match fragment {
                Fragment::Sound(sound) => filled.copy_from_slice(&sound[self.offset_bytes..][..filled.len()]),
                Fragment::Hole(_) => {
                    _ = self.route.telemetry.overruns.fetch_add((self.offset_bytes == 0).into(), Relaxed)
                }
            }
            (self.offset_bytes, period) = (self.offset_bytes + filled.len(), rest);
            if self.offset_bytes == length {
                self.stream.drop_fragment()?;
                (self.dropped_bytes, self.offset_bytes) = (self.dropped_bytes + length as u64, 0);
            }
        }
        Ok(())
    }
}

impl Port for Recording {
    fn raise_priority(&self) -> bool {
        priority::make_real_time(self.period_frames, self.spec.rate())
    }

    fn wait(&mut self, timeout: Duration) -> Wait {
        match self.await_period(timeout).inspect_err(|cause| self.route.fail(cause)) {
            Ok(Some(unread)) => Wait::Ready(Some(Instant::now() + LOCK_PATIENCE.saturating_sub(unread))),
            Ok(None) | Err(_) => Wait::NotYet,
        }
    }

    fn record(&mut self, bytes: &mut [u8]) {
        bytes.fill(self.spec.format().silence_byte());
        if let Err(cause) = self.read(bytes) {
            self.route.fail(&cause);
        }
    }
}

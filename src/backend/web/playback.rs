//! [`Player`]: has each period mixed from within cpal's callback.

use std::{
    sync::{Arc, atomic::Ordering::Relaxed},
    time::Duration,
};

use parking_lot::Mutex;

use super::output::{Output, Timing};
use crate::{
    backend::{MIXER_JOB, Period, Port, Telemetry, Wait},
    error::Result,
    event_loop,
    format::Spec,
    time::Instant,
};

/// cpal keeps to its first timetable, and after a busy page takes as long again to catch up with it.
/// Beyond this, a new stream sounds sooner.
const MAX_LATENESS: Duration = Duration::from_millis(250);
/// What a browser's own account of its delay may leave out.
const CLOSING_MARGIN: Duration = Duration::from_millis(100);

/// What cpal's callback and the port tell each other.
#[derive(Default)]
struct Exchange {
    /// While the callback waits for a period, when that will be heard.
    wanted_for: Option<Instant>,
    /// The period, from when it has been mixed until a buffer that is in time takes it.
    bytes: Vec<u8>,
    /// Whether the last buffer came in time, so that a late one is a new underrun.
    is_flowing: bool,
    is_far_behind: bool,
}

pub(super) struct Player {
    device: cpal::Device,
    spec: Spec,
    period_frames: usize,
    telemetry: Arc<Telemetry>,
    /// Each output has its own, which the callback of an older one cannot reach.
    exchange: Arc<Mutex<Exchange>>,
    output: Output,
    frames: u64,
}

impl Player {
    pub fn open(device: cpal::Device, spec: Spec, period_frames: usize, telemetry: Arc<Telemetry>) -> Result<Self> {
        let exchange = Arc::new(Mutex::new(Exchange::default()));
        let weak = (Arc::downgrade(&exchange), Arc::downgrade(&telemetry));
        let output = Output::open(&device, spec, period_frames, &telemetry, move |buffer, timing| {
            if let (Some(exchange), Some(telemetry)) = (weak.0.upgrade(), weak.1.upgrade()) {
                fill(&exchange, &telemetry, buffer, &timing);
            }
        })?;
        Ok(Self { device, spec, period_frames, telemetry, exchange, output, frames: 0 })
    }

    fn replace_output(&mut self) {
        match Self::open(self.device.clone(), self.spec, self.period_frames, self.telemetry.clone()) {
            Ok(new) => {
                new.exchange.lock().bytes = std::mem::take(&mut self.exchange.lock().bytes);
                *self = Self { frames: self.frames, ..new };
            }
            Err(error) => self.telemetry.fail(error),
        }
    }
}

fn fill(exchange: &Mutex<Exchange>, telemetry: &Telemetry, buffer: &mut [u8], timing: &Timing<'_>) {
    if !timing.is_running() {
        return;
    }
    if timing.lateness().is_none() && exchange.lock().bytes.is_empty() {
        exchange.lock().wanted_for = Some(Instant::now() + timing.delay);
        event_loop::run_now(MIXER_JOB);
    }
    let (mut exchange, lateness) = (exchange.lock(), timing.lateness());
    // A late buffer would be played on top of the next. It stays silent, and the sound waits.
    if lateness.is_none() && exchange.bytes.len() == buffer.len() {
        buffer.copy_from_slice(&exchange.bytes);
        exchange.bytes.clear();
    }
    exchange.wanted_for = None;
    exchange.is_far_behind |= lateness.is_some_and(|lateness| lateness > MAX_LATENESS);
    if std::mem::replace(&mut exchange.is_flowing, lateness.is_none()) && lateness.is_some() {
        telemetry.underruns.fetch_add(1, Relaxed);
    }
}

impl Port for Player {
    fn wait(&mut self, _: Duration) -> Wait {
        if std::mem::take(&mut self.exchange.lock().is_far_behind) {
            self.replace_output();
        }
        if self.exchange.lock().wanted_for.is_some() { Wait::Ready(Some(Instant::now())) } else { Wait::NotYet }
    }

    fn play(&mut self, bytes: &[u8], _: Period) {
        let mut exchange = self.exchange.lock();
        exchange.wanted_for.take().inspect(|at| self.telemetry.stamp(self.frames, *at, self.spec.rate()));
        exchange.bytes.extend_from_slice(bytes);
        self.frames += self.period_frames as u64;
        self.telemetry.set_transferred(self.frames);
    }

    /// Nothing can wait here, so the context is closed later if it has sound left to play.
    fn finish(self: Box<Self>, frames: u64) {
        if let unheard @ 1.. = frames as i64 - self.telemetry.position(self.spec.rate()).max(0) {
            event_loop::drop_after(self.spec.duration_of(unheard as u64) + CLOSING_MARGIN, self.output);
        }
    }
}

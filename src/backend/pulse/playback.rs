//! A mixer thread's port to a sink: it sleeps on the connection, and mixes what the server asks for.

use std::{
    sync::atomic::Ordering::Relaxed,
    time::{Duration, Instant},
};

use super::{buffer::usual_period_frames, route::Route, stream::Stream};
use crate::{
    backend::{Direction, Period, Port, Wait, lead::Lead, priority},
    error::Result,
    format::Spec,
};

/// Periods that are asked for together go in one write, unless mixing them takes longer than this.
const BATCH_TIME: Duration = Duration::from_micros(500);
const BATCH_FRAMES: usize = 8_192;
/// A locked stream is given up this long before the queue would run dry, or half a period if that is more.
const LOCK_MARGIN: Duration = Duration::from_millis(3);
/// Nothing is gained by sending silence in place of the only stream: the server plays that anyway.
const LONE_STREAM_PATIENCE: Duration = Duration::from_millis(250);
/// No buffer that we would grow to bridges a gap this long.
const OUTAGE: Duration = Duration::from_millis(200);
/// After a start, a move or an outage, underruns say nothing about the buffer for this long.
const SETTLING_TIME: Duration = Duration::from_millis(500);
/// Underruns within this time are one incident.
const INCIDENT: Duration = Duration::from_millis(100);
/// What each step of growth adds to the queue, in usual periods.
const GROWTH: [usize; 7] = [0, 1, 2, 4, 6, 10, 14];

pub(super) struct Playback {
    stream: Stream,
    route: Route,
    spec: Spec,
    period_frames: usize,
    /// Mixed and not yet written, since `batch_began`.
    batch: Vec<u8>,
    batch_began: Instant,
    written_frames: u64,
    /// When the server's queue will run dry if nothing more is written.
    dry_at: Instant,
    /// The underrun that the server will tell of next has been counted already.
    is_underrun_counted: bool,
    lead: Lead,
    /// An underrun before this does not lengthen the buffer.
    excused_until: Instant,
}

impl Playback {
    pub fn new(stream: Stream, route: Route, spec: Spec, period_frames: usize, may_grow: bool) -> Self {
        let now = Instant::now();
        Self {
            stream,
            route,
            spec,
            period_frames,
            batch: Vec::with_capacity(BATCH_FRAMES.max(period_frames) * spec.frame_bytes()),
            batch_began: now,
            written_frames: 0,
            dry_at: now,
            is_underrun_counted: false,
            lead: Lead::new(if may_grow { GROWTH.len() - 1 } else { 0 }),
            excused_until: now + SETTLING_TIME,
        }
    }

    fn period_bytes(&self) -> usize {
        self.period_frames * self.spec.frame_bytes()
    }

    /// How much more is kept queued than the server asks for.
    fn growth_bytes(&self) -> usize {
        GROWTH[self.lead.steps()] * usual_period_frames(Direction::Playback, self.spec) * self.spec.frame_bytes()
    }

    fn duration_of(&self, bytes: usize) -> Duration {
        self.spec.duration_of((bytes / self.spec.frame_bytes()) as u64)
    }

    /// Waits until a period is wanted. If it is, gives the time by which the server must have it.
    fn await_request(&mut self, timeout: Duration) -> Result<Option<Instant>> {
        let start = Instant::now();
        let mut has_slept = false;
        for round in 0.. {
            let (wanted, buffer) = (self.stream.available_bytes(Direction::Playback)?, self.stream.buffer()?);
            // The server asks for what its sink took, which is seldom whole periods. Rounding to the
            // nearest keeps the queue about its length, where rounding down would leave it a period short.
            let is_wanted = wanted >= self.batch.len() + (self.period_bytes() / 2).min(buffer.minreq as usize).max(1);
            let has_room = self.batch.len() + self.period_bytes() <= self.batch.capacity();
            let now = Instant::now();
            if !self.batch.is_empty() && (!is_wanted || !has_room || now - self.batch_began > BATCH_TIME) {
                self.write_batch()?;
                self.stream.iterate(Duration::ZERO)?;
            } else if is_wanted {
                if now.saturating_duration_since(self.dry_at) > OUTAGE {
                    self.excused_until = now + SETTLING_TIME;
                }
                // A request that has lain in the socket makes the queue seem fuller than it is.
                let dry_at =
                    now + self.duration_of((buffer.tlength as usize + self.growth_bytes()).saturating_sub(wanted));
                self.dry_at = if has_slept { dry_at } else { dry_at.min(self.dry_at) };
                self.take_notices(now)?;
                return Ok(Some(self.dry_at));
            } else if round > 0 && now - start >= timeout {
                break;
            } else {
                self.stream.iterate(timeout.saturating_sub(now - start))?;
                has_slept |= now.elapsed() > BATCH_TIME;
            }
            if let Some(heard_at) = self.stream.take_timing(Direction::Playback).filter(|_| self.written_frames > 0) {
                self.route.telemetry.stamp(self.written_frames, heard_at, self.spec.rate());
            }
            if self.route.update(&self.stream) {
                self.excused_until = Instant::now() + SETTLING_TIME;
                break;
            }
        }
        Ok(None)
    }

    /// Counts an underrun, and lengthens the queue after one or shortens it after a calm spell.
    fn take_notices(&mut self, now: Instant) -> Result<()> {
        let has_run_dry = self.stream.notices.underflow.swap(false, Relaxed);
        let (old_growth, is_trouble) = (self.growth_bytes(), has_run_dry && now > self.excused_until);
        if has_run_dry {
            self.route.telemetry.underruns.fetch_add((!std::mem::take(&mut self.is_underrun_counted)).into(), Relaxed);
            self.route.telemetry.forget_time();
            self.excused_until = self.excused_until.max(now + INCIDENT * u32::from(is_trouble));
        }
        self.lead.update(is_trouble, now);
        match self.growth_bytes() as i64 - old_growth as i64 {
            0 => Ok(()),
            bytes => self.stream.lengthen_queue(bytes, self.spec.frame_bytes()),
        }
    }

    fn write_batch(&mut self) -> Result<()> {
        self.stream.write(&self.batch)?;
        let (telemetry, begins) = (&self.route.telemetry, self.dry_at.max(Instant::now()));
        telemetry.guess(self.written_frames, begins, self.spec.rate());
        self.dry_at = begins + self.duration_of(self.batch.len());
        self.written_frames += (self.batch.len() / self.spec.frame_bytes()) as u64;
        telemetry.set_transferred(self.written_frames);
        self.batch.clear();
        Ok(())
    }

    fn play_out(&mut self) -> Result<()> {
        if !self.batch.is_empty() {
            self.write_batch()?;
        }
        self.stream.drain(Duration::from_secs(1) + 2 * self.duration_of(self.stream.buffer()?.tlength as usize))
    }
}

impl Port for Playback {
    fn raise_priority(&self) -> bool {
        priority::make_real_time(self.period_frames, self.spec.rate())
    }

    fn lone_stream_patience(&self) -> Duration {
        LONE_STREAM_PATIENCE
    }

    fn wait(&mut self, timeout: Duration) -> Wait {
        let Ok(Some(dry_at)) = self.await_request(timeout).inspect_err(|cause| self.route.fail(cause)) else {
            return Wait::NotYet;
        };
        let (now, period) = (Instant::now(), self.duration_of(self.period_bytes()));
        let slack = dry_at.saturating_duration_since(now).saturating_sub(LOCK_MARGIN.max(period / 2));
        self.route.telemetry.begin_period(dry_at.max(now) + period + OUTAGE);
        Wait::Ready(Some(now + slack.max(period / 4)))
    }

    fn play(&mut self, bytes: &[u8], period: Period) {
        let now = Instant::now();
        if self.batch.is_empty() {
            self.batch_began = now;
        }
        self.batch.extend_from_slice(bytes);
        self.is_underrun_counted |= self.route.telemetry.end_period();
        if period.rushed {
            // A longer buffer would hide a long lock only at the price of lasting delay.
            self.excused_until = self.excused_until.max(now + INCIDENT);
        }
    }

    fn finish(mut self: Box<Self>, frames: u64) {
        // The timing can be a little early, so allow a period more.
        let is_heard = self.route.telemetry.position(self.spec.rate()) >= (frames + self.period_frames as u64) as i64;
        if frames > 0 && !(is_heard && self.route.telemetry.is_measured()) {
            // If the server has gone, there is nothing left to hear.
            let _ = self.play_out();
        }
    }
}

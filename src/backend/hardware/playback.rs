//! The two ends of the ring between a mixer thread and a device's playback callback.

use std::{
    sync::{
        Arc,
        atomic::Ordering::{Relaxed, SeqCst},
    },
    thread,
    time::{Duration, Instant},
};

use rtrb::{Consumer, Producer};

use super::{
    Pacing,
    bridge::{Bridge, Watchdog},
};
use crate::backend::{Period, Port, Wait, lead::Lead};

/// The longest that a callback waits for the mixer thread before it plays silence.
const PATIENCE: Duration = Duration::from_millis(200);
/// The most periods that are mixed ahead of need.
const MAX_LEAD: usize = 8;
/// Being late in the first periods is the cost of cold caches, and says nothing of later ones.
const WARM_UP_PERIODS: u64 = 16;

pub(super) fn callback(bridge: Arc<Bridge>, mut ring: Consumer<u8>) -> impl FnMut(&mut [u8], Duration) + Send {
    let mut taken = 0_u64;
    move |bytes, delay| {
        let (start, frame_bytes) = (Instant::now(), bridge.layout.frame_bytes());
        let frames = (bytes.len() / frame_bytes) as u64;
        let (whole, _) = bytes.split_at_mut(frames as usize * frame_bytes);
        let filled = if bridge.enter() { fill(&bridge, &mut ring, whole, taken, start) } else { 0 };
        bytes[filled..].fill(bridge.spec.format().silence_byte());

        if taken > 0 && filled < frames as usize * frame_bytes && !bridge.is_closing() && !bridge.telemetry.is_lost() {
            bridge.count_underrun();
        }
        if start.elapsed() > bridge.period() / 2 {
            bridge.late.store(true, Relaxed);
        }

        if filled > 0 {
            bridge.telemetry.stamp(taken, start + delay, bridge.spec.rate());
            taken += (filled / frame_bytes) as u64;
            bridge.telemetry.set_transferred(taken);
        }
        bridge.needed.store(taken + if bridge.pacing == Pacing::Lockstep { frames } else { 0 }, SeqCst);
        if bridge.pacing == Pacing::Lockstep || bridge.mixes_ahead.load(SeqCst) {
            bridge.wake_mixer();
        }
    }
}

/// Copies from the ring, waiting for the mixer thread if the pacing allows. Returns the bytes copied.
fn fill(bridge: &Bridge, ring: &mut Consumer<u8>, bytes: &mut [u8], taken: u64, start: Instant) -> usize {
    let mut filled = 0;
    loop {
        let given_up = bridge.pacing == Pacing::Lockstep || bridge.is_closing();
        filled += ring.pop_partial_slice(&mut bytes[filled..]).0.len();
        let left = PATIENCE.saturating_sub(start.elapsed());
        if filled == bytes.len() || given_up || left.is_zero() {
            return filled;
        }
        bridge.needed.store(taken + (bytes.len() / bridge.layout.frame_bytes()) as u64, SeqCst);
        bridge.wake_mixer();
        thread::park_timeout(left);
    }
}

pub(super) struct Player {
    bridge: Arc<Bridge>,
    ring: Producer<u8>,
    staging: Vec<u8>,
    written: u64,
    /// Periods that are always mixed ahead, to cover a program's lock.
    lock_periods: usize,
    /// Periods that are mixed ahead besides.
    lead: Lead,
    /// Lateness before this is put down to a lock, which mixing further ahead would only hide at the price of delay.
    excused_until: Instant,
    watchdog: Watchdog,
}

impl Player {
    pub fn new(bridge: Arc<Bridge>, ring: Producer<u8>, lock_frames: usize) -> Self {
        Self {
            staging: bridge.staging(),
            lock_periods: lock_frames / bridge.period_frames(),
            bridge,
            ring,
            written: 0,
            lead: Lead::new(MAX_LEAD),
            excused_until: Instant::now(),
            watchdog: Watchdog::default(),
        }
    }
}

impl Port for Player {
    fn raise_priority(&self) -> bool {
        self.bridge.make_real_time()
    }

    fn wait(&mut self, timeout: Duration) -> Wait {
        let (bridge, period_frames) = (&self.bridge, self.bridge.period_frames());
        bridge.mixer.get_or_init(thread::current);
        let ahead_periods = self.lock_periods + self.lead.steps();
        bridge.mixes_ahead.store(ahead_periods > 0, SeqCst);
        let goal = bridge.needed.load(SeqCst) + (ahead_periods * period_frames) as u64;
        if self.written < goal && self.ring.slots() >= period_frames * bridge.layout.frame_bytes() {
            let ahead = bridge.spec.duration_of(self.written.saturating_sub(bridge.needed.load(SeqCst)));
            return Wait::Ready(Some(Instant::now() + bridge.period() / 2 + ahead));
        }
        self.watchdog.nap(bridge, timeout);
        Wait::NotYet
    }

    fn play(&mut self, bytes: &[u8], period: Period) {
        let bridge = &self.bridge;
        if !self.staging.is_empty() {
            bridge.layout.to_hardware(bytes, &mut self.staging);
        }
        let frames = if self.staging.is_empty() { bytes } else { &self.staging };
        self.ring.push_entire_slice(frames).expect("`wait` has seen room");
        bridge.wake_callback();
        self.written += bridge.period_frames() as u64;
        let warm = self.written > WARM_UP_PERIODS * bridge.period_frames() as u64;
        let now = Instant::now();
        if period.rushed && self.lock_periods > 0 {
            self.excused_until = now + 2 * bridge.period();
        }
        let trouble = bridge.late.swap(false, Relaxed) || period.rushed;
        self.lead.update(trouble && warm && now > self.excused_until, now);
    }

    fn finish(self: Box<Self>, frames: u64) {
        let bridge = &self.bridge;
        bridge.close();
        let (telemetry, rate) = (&bridge.telemetry, bridge.spec.rate());
        let deadline =
            Instant::now() + Duration::from_secs(1) + bridge.period() * (self.lock_periods + MAX_LEAD + 4) as u32;
        // The timestamps can be a little early, so go on for a period more.
        let heard = || {
            telemetry.transferred() >= frames
                && telemetry.position(rate) >= (frames + bridge.period_frames() as u64) as i64
        };
        while frames > 0 && !heard() && !telemetry.is_lost() && Instant::now() < deadline {
            thread::park_timeout(Duration::from_millis(2));
        }
    }
}

impl Drop for Player {
    fn drop(&mut self) {
        self.bridge.close();
    }
}

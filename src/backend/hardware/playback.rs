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
    link::{Link, Watchdog},
};
use crate::backend::{Period, Port, Wait, lead::Lead};

/// The longest that a callback waits for the mixer thread before it plays silence.
const PATIENCE: Duration = Duration::from_millis(200);
/// The most periods that are mixed ahead of need.
const MAX_LEAD: usize = 8;
/// Being late in the first periods is the cost of cold caches, and says nothing of later ones.
const WARM_UP_PERIODS: u64 = 16;

pub(super) fn callback(link: Arc<Link>, mut ring: Consumer<u8>) -> impl FnMut(&mut [u8], Duration) + Send {
    let mut taken = 0_u64;
    move |bytes, delay| {
        let (start, frame_bytes) = (Instant::now(), link.layout.frame_bytes());
        let frames = (bytes.len() / frame_bytes) as u64;
        let (whole, _) = bytes.split_at_mut(frames as usize * frame_bytes);
        let filled = if link.enter() { fill(&link, &mut ring, whole, taken, start) } else { 0 };
        bytes[filled..].fill(link.spec.format().silence_byte());

        if taken > 0 && filled < frames as usize * frame_bytes && !link.is_closing() && !link.meter.is_lost() {
            link.count_underrun();
        }
        if start.elapsed() > link.period() / 2 {
            link.late.store(true, Relaxed);
        }

        if filled > 0 {
            link.meter.stamp(taken, start + delay, link.spec.rate());
            taken += (filled / frame_bytes) as u64;
            link.meter.set_transferred(taken);
        }
        link.needed.store(taken + if link.pacing == Pacing::Lockstep { frames } else { 0 }, SeqCst);
        if link.pacing == Pacing::Lockstep || link.mixes_ahead.load(SeqCst) {
            link.wake_mixer();
        }
    }
}

/// Copies from the ring, waiting for the mixer thread if the pacing allows. Returns the bytes copied.
fn fill(link: &Link, ring: &mut Consumer<u8>, bytes: &mut [u8], taken: u64, start: Instant) -> usize {
    let mut filled = 0;
    loop {
        let given_up = link.pacing == Pacing::Lockstep || link.is_closing();
        filled += ring.pop_partial_slice(&mut bytes[filled..]).0.len();
        let left = PATIENCE.saturating_sub(start.elapsed());
        if filled == bytes.len() || given_up || left.is_zero() {
            return filled;
        }
        link.needed.store(taken + (bytes.len() / link.layout.frame_bytes()) as u64, SeqCst);
        link.wake_mixer();
        thread::park_timeout(left);
    }
}

pub(super) struct Player {
    link: Arc<Link>,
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
    pub fn new(link: Arc<Link>, ring: Producer<u8>, lock_frames: usize) -> Self {
        Self {
            staging: link.staging(),
            lock_periods: lock_frames / link.period_frames(),
            link,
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
        self.link.make_real_time()
    }

    fn wait(&mut self, timeout: Duration) -> Wait {
        let (link, period_frames) = (&self.link, self.link.period_frames());
        link.mixer.get_or_init(thread::current);
        let ahead_periods = self.lock_periods + self.lead.steps();
        link.mixes_ahead.store(ahead_periods > 0, SeqCst);
        let goal = link.needed.load(SeqCst) + (ahead_periods * period_frames) as u64;
        if self.written < goal && self.ring.slots() >= period_frames * link.layout.frame_bytes() {
            let ahead = link.spec.duration_of(self.written.saturating_sub(link.needed.load(SeqCst)));
            return Wait::Ready(Some(Instant::now() + link.period() / 2 + ahead));
        }
        self.watchdog.nap(link, timeout);
        Wait::NotYet
    }

    fn play(&mut self, bytes: &[u8], period: Period) {
        let link = &self.link;
        if !self.staging.is_empty() {
            link.layout.to_hardware(bytes, &mut self.staging);
        }
        let frames = if self.staging.is_empty() { bytes } else { &self.staging };
        self.ring.push_entire_slice(frames).expect("`wait` has seen room");
        link.wake_callback();
        self.written += link.period_frames() as u64;
        let warm = self.written > WARM_UP_PERIODS * link.period_frames() as u64;
        let now = Instant::now();
        if period.rushed && self.lock_periods > 0 {
            self.excused_until = now + 2 * link.period();
        }
        let trouble = link.late.swap(false, Relaxed) || period.rushed;
        self.lead.update(trouble && warm && now > self.excused_until, now);
    }

    fn finish(self: Box<Self>, frames: u64) {
        let link = &self.link;
        link.close();
        let (meter, rate) = (&link.meter, link.spec.rate());
        let deadline =
            Instant::now() + Duration::from_secs(1) + link.period() * (self.lock_periods + MAX_LEAD + 4) as u32;
        // The timestamps can be a little early, so go on for a period more.
        let heard =
            || meter.transferred() >= frames && meter.position(rate) >= (frames + link.period_frames() as u64) as i64;
        while frames > 0 && !heard() && !meter.is_lost() && Instant::now() < deadline {
            thread::park_timeout(Duration::from_millis(2));
        }
    }
}

impl Drop for Player {
    fn drop(&mut self) {
        self.link.close();
    }
}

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
    dryness::{Call, Dryness, Gauge},
    link::{Link, Watchdog},
};
use crate::backend::{Period, Port, Wait};

/// The longest that a callback waits for the mixer thread before it plays silence.
const PATIENCE: Duration = Duration::from_millis(200);
/// The most periods that are mixed ahead of need.
const MAX_LEAD: u32 = 8;
/// The lead shrinks by a period after this long without trouble. The time doubles whenever that
/// turns out to have been a mistake.
const CALM: Duration = Duration::from_secs(10);
/// Being late in the first periods is the cost of cold caches, and says nothing of later ones.
const WARM_UP_PERIODS: u64 = 16;

pub(super) fn callback(link: Arc<Link>, mut ring: Consumer<u8>) -> impl FnMut(&mut [u8], Duration) + Send {
    let (mut taken, mut gauge) = (0_u64, Gauge::new());
    move |bytes, delay| {
        let (start, frame_bytes) = (Instant::now(), link.layout.frame_bytes());
        let frames = (bytes.len() / frame_bytes) as u64;
        let (whole, _) = bytes.split_at_mut(frames as usize * frame_bytes);
        let filled = if link.enter() { fill(&link, &mut ring, whole, taken, start) } else { 0 };
        bytes[filled..].fill(link.spec.format().silence_byte());

        let late = start.elapsed() > link.period() / 2;
        if taken > 0 && !link.is_closing() && !link.meter.is_lost() {
            if filled < frames as usize * frame_bytes {
                link.count_underrun();
                gauge.forgive();
            } else if link.pacing == Pacing::Server {
                let periods = frames as f32 / link.period_frames() as f32;
                let excused = late || taken <= WARM_UP_PERIODS * link.period_frames() as u64;
                let call = Call { at: start, sent: link.spec.duration_of(taken), delay, periods, excused };
                // Mixing further ahead is no cure for these.
                let dryness = gauge.read(call, link.period());
                link.meter.underruns.fetch_add(u64::from(dryness != Dryness::Fed), Relaxed);
                link.meter.starving.fetch_or(dryness == Dryness::Starving, Relaxed);
            }
        }
        if late {
            link.late.store(true, Relaxed);
        }

        if filled > 0 {
            link.meter.stamp(taken, start + delay, link.spec.rate());
            taken += (filled / frame_bytes) as u64;
            link.meter.set_transferred(taken);
        }
        link.needed.store(taken + if link.pacing == Pacing::Lockstep { frames } else { 0 }, SeqCst);
        link.wake_mixer();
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

/// How many periods are mixed ahead of need: none at first, more after trouble, fewer after calm.
struct Lead {
    periods: u32,
    calm: Duration,
    since: Instant,
    shrunk: bool,
    /// Whether the last period was in trouble too. A run of them is one incident.
    troubled: bool,
}

impl Lead {
    fn update(&mut self, trouble: bool, now: Instant) {
        let calm_ended = !trouble && now - self.since > self.calm;
        if trouble && !self.troubled {
            self.periods = (self.periods + 1).min(MAX_LEAD);
            self.calm = (self.calm * if std::mem::take(&mut self.shrunk) { 2 } else { 1 }).min(64 * CALM);
        } else if calm_ended {
            self.shrunk = self.periods > 0;
            self.periods = self.periods.saturating_sub(1);
        }
        if trouble || calm_ended {
            self.since = now;
        }
        self.troubled = trouble;
    }
}

pub(super) struct Player {
    link: Arc<Link>,
    ring: Producer<u8>,
    staging: Vec<u8>,
    written: u64,
    lead: Lead,
    watchdog: Watchdog,
}

impl Player {
    pub fn new(link: Arc<Link>, ring: Producer<u8>) -> Self {
        let lead = Lead { periods: 0, calm: CALM, since: Instant::now(), shrunk: false, troubled: false };
        Self { staging: link.staging(), link, ring, written: 0, lead, watchdog: Watchdog::default() }
    }
}

impl Port for Player {
    fn raise_priority(&self) -> bool {
        self.link.make_real_time()
    }

    fn wait(&mut self) -> Wait {
        let (link, period_frames) = (&self.link, self.link.period_frames());
        link.mixer.get_or_init(thread::current);
        let goal = link.needed.load(SeqCst) + u64::from(self.lead.periods) * period_frames as u64;
        if self.written < goal && self.ring.slots() >= period_frames * link.layout.frame_bytes() {
            let ahead = link.spec.duration_of(self.written.saturating_sub(link.needed.load(SeqCst)));
            return Wait::Ready(Some(Instant::now() + link.period() / 2 + ahead));
        }
        self.watchdog.nap(link);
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
        let trouble = link.late.swap(false, Relaxed) || period.rushed;
        self.lead.update(trouble && warm, Instant::now());
    }

    fn finish(self: Box<Self>, frames: u64) {
        let link = &self.link;
        link.close();
        let (meter, rate) = (&link.meter, link.spec.rate());
        let deadline = Instant::now() + Duration::from_secs(1) + link.period() * (MAX_LEAD + 4);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lead_grows_with_each_incident_and_shrinks_ever_more_warily() {
        let start = Instant::now();
        let mut lead = Lead { periods: 0, calm: CALM, since: start, shrunk: false, troubled: false };
        let mut after = |trouble, seconds| {
            lead.update(trouble, start + Duration::from_secs(seconds));
            lead.periods
        };
        assert_eq!([after(true, 1), after(true, 1), after(false, 2), after(true, 3)], [1, 1, 1, 2]);
        assert_eq!([after(false, 12), after(false, 14), after(true, 15)], [2, 1, 2]);
        assert_eq!([after(false, 30), after(false, 36)], [2, 1]);
    }
}

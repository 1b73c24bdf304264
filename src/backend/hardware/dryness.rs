//! Telling that PulseAudio's buffer has run dry, which cpal does not report.
//!
//! The server fills a gap with silence, which makes all later sound late by as much. One timestamp
//! can be out by a period either way, so the medians of short runs of them are compared.

use std::time::{Duration, Instant};

use crate::backend::LONGEST_GROWN_PERIOD;

/// Callbacks in a run.
const RUN: usize = 15;
/// A sink's smallest block is about twice this.
const SHORTEST_GAP: Duration = Duration::from_micros(250);
/// Two gaps within this time are a habit. Lengthening the period is a gap itself, so one is let pass.
const MEMORY: Duration = Duration::from_secs(120);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Dryness {
    Fed,
    RanDry,
    /// It keeps running dry, in a way that a longer period would cure.
    Starving,
}

/// One callback.
#[derive(Clone, Copy)]
pub(super) struct Call {
    pub at: Instant,
    /// The length of all the sound sent before it.
    pub sent: Duration,
    /// How long that sound will still last, by cpal's estimate.
    pub delay: Duration,
    /// The sound asked for, in periods.
    pub periods: f32,
    /// Whether the mixer thread was slow or cold, which says nothing of the period.
    pub excused: bool,
}

/// What was seen in a run.
#[derive(Clone, Copy, Default)]
struct Signs {
    /// The buffer was nearly empty. Without this, a new delay is only the device's own.
    low: bool,
    excused: bool,
}

pub(super) struct Gauge {
    /// For each call of the run, when the first frame would have been heard had there been no gap since.
    epochs: Vec<Instant>,
    /// Of the last run and of this one. A gap late in a run moves only the next one's median.
    signs: [Signs; 2],
    last_epoch: Option<Instant>,
    last_starved: Option<Instant>,
}

impl Gauge {
    pub fn new() -> Self {
        Self { epochs: Vec::with_capacity(RUN), signs: Default::default(), last_epoch: None, last_starved: None }
    }

    pub fn read(&mut self, call: Call, period: Duration) -> Dryness {
        // cpal makes the buffer two periods long, and the server asks for less than one only when it has none.
        self.signs[1].low |= call.delay < period / 2 || !(1.0..2.0).contains(&call.periods);
        self.signs[1].excused |= call.excused;
        self.epochs.extend((call.at + call.delay).checked_sub(call.sent));
        if self.epochs.len() < RUN {
            return Dryness::Fed;
        }
        let epoch = *self.epochs.select_nth_unstable(RUN / 2).1;
        self.epochs.clear();
        let gap = self.last_epoch.replace(epoch).map_or(Duration::ZERO, |last| epoch.saturating_duration_since(last));
        let [before, now] = std::mem::take(&mut self.signs);
        if gap < SHORTEST_GAP || !(before.low || now.low) {
            self.signs[0] = now;
            return Dryness::Fed;
        }
        let curable = !before.excused && !now.excused && gap < LONGEST_GROWN_PERIOD;
        if curable && self.last_starved.replace(call.at).is_some_and(|last| call.at - last < MEMORY) {
            Dryness::Starving
        } else {
            Dryness::RanDry
        }
    }

    /// Passes over a gap that has been counted already.
    pub fn forgive(&mut self) {
        self.epochs.clear();
        self.last_epoch = None;
    }
}

#[cfg(test)]
mod tests {
    use super::{Dryness::*, *};

    const PERIOD: Duration = Duration::from_millis(6);

    /// A server that asks for a period whenever one is left.
    struct Server {
        gauge: Gauge,
        call: Call,
        findings: Vec<Dryness>,
    }

    impl Server {
        fn new() -> Self {
            let call = Call { at: Instant::now(), sent: Duration::ZERO, delay: PERIOD, periods: 1.0, excused: false };
            let mut server = Self { gauge: Gauge::new(), call, findings: Vec::new() };
            server.play(2 * RUN);
            server
        }

        fn ask(&mut self, change: impl Fn(&mut Call)) {
            (self.call.at, self.call.sent) = (self.call.at + PERIOD, self.call.sent + PERIOD);
            let mut call = self.call;
            change(&mut call);
            self.findings.extend(Some(self.gauge.read(call, PERIOD)).filter(|found| *found != Fed));
        }

        fn play(&mut self, periods: usize) {
            (0..periods).for_each(|_| self.ask(|_| ()));
        }

        fn gap(&mut self, microseconds: u64, sign: impl Fn(&mut Call)) {
            self.ask(sign);
            self.call.at += Duration::from_micros(microseconds);
            self.play(3 * RUN);
        }
    }

    fn empty(call: &mut Call) {
        call.delay = Duration::ZERO;
    }

    #[test]
    fn each_gap_is_found_once_wherever_it_falls_and_the_second_asks_for_a_longer_period() {
        let signs: [fn(&mut Call); 3] = [empty, |call| call.periods = 0.9, |call| call.periods = 2.0];
        for (phase, sign) in (0..RUN).flat_map(|phase| signs.map(|sign| (phase, sign))) {
            let mut server = Server::new();
            server.play(phase);
            server.gap(400, sign);
            server.gap(20_000, sign);
            assert_eq!(server.findings, [RanDry, Starving], "phase {phase}");
        }
    }

    #[test]
    fn wild_timestamps_and_a_device_that_lengthens_its_own_delay_are_no_gap() {
        let mut server = Server::new();
        for _ in 0..50 {
            server.ask(empty);
            server.ask(|call| call.delay += PERIOD);
            server.play(2);
        }
        server.play(2 * RUN);
        server.call.delay += 5 * PERIOD;
        server.play(3 * RUN);
        assert_eq!(server.findings, []);
    }

    #[test]
    fn gaps_that_are_rare_or_very_long_or_the_mixers_fault_leave_the_period_alone() {
        let mut server = Server::new();
        server.gap(400, empty);
        server.gap(300_000, empty);
        server.gap(400, |call| (call.delay, call.excused) = (Duration::ZERO, true));
        server.play(20_000);
        server.gap(400, empty);
        assert_eq!(server.findings, [RanDry; 4]);
    }
}

//! How far ahead of a device to mix: not at all at first, more after trouble, less after calm.

use std::time::{Duration, Instant};

/// The lead shrinks by a step after this long without trouble. The time doubles whenever that
/// turns out to have been a mistake.
const CALM: Duration = Duration::from_secs(10);

pub(super) struct Lead {
    steps: usize,
    max_steps: usize,
    calm: Duration,
    since: Instant,
    shrunk: bool,
    /// Whether the last update had trouble too. A run of them is one incident.
    troubled: bool,
}

impl Lead {
    pub fn new(max_steps: usize) -> Self {
        Self { steps: 0, max_steps, calm: CALM, since: Instant::now(), shrunk: false, troubled: false }
    }

    pub fn steps(&self) -> usize {
        self.steps
    }

    pub fn update(&mut self, trouble: bool, now: Instant) {
        let calm_ended = !trouble && now - self.since > self.calm;
        if trouble && !self.troubled {
            self.steps = (self.steps + 1).min(self.max_steps);
            self.calm = (self.calm * if std::mem::take(&mut self.shrunk) { 2 } else { 1 }).min(64 * CALM);
        } else if calm_ended {
            self.shrunk = self.steps > 0;
            self.steps = self.steps.saturating_sub(1);
        }
        if trouble || calm_ended {
            self.since = now;
        }
        self.troubled = trouble;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lead_grows_with_each_incident_and_shrinks_ever_more_warily() {
        let (mut lead, start) = (Lead::new(8), Instant::now());
        let mut after = |trouble, seconds| {
            lead.update(trouble, start + Duration::from_secs(seconds));
            lead.steps()
        };
        assert_eq!([after(true, 1), after(true, 1), after(false, 2), after(true, 3)], [1, 1, 1, 2]);
        assert_eq!([after(false, 12), after(false, 14), after(true, 15)], [2, 1, 2]);
        assert_eq!([after(false, 30), after(false, 36)], [2, 1]);
    }
}

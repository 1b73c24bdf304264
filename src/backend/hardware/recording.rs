//! The two ends of the ring between a device's recording callback and a mixer thread.

use std::{
    sync::{Arc, atomic::Ordering::Relaxed},
    thread,
    time::{Duration, Instant},
};

use rtrb::{Consumer, Producer};

use super::bridge::{Bridge, Watchdog};
use crate::backend::{Port, Wait};

pub(super) fn callback(bridge: Arc<Bridge>, mut ring: Producer<u8>) -> impl FnMut(&[u8], Duration) + Send {
    let mut given = 0_u64;
    move |bytes, age| {
        if !bridge.enter() {
            return;
        }
        let frame_bytes = bridge.layout.frame_bytes();
        let (offered, room) = (bytes.len() / frame_bytes, ring.slots() / frame_bytes);
        if offered > room {
            bridge.telemetry.overruns.fetch_add(1, Relaxed);
        }
        let frames = offered.min(room);
        ring.push_entire_slice(&bytes[..frames * frame_bytes]).expect("there is room");
        // The first frame is at least as old as the buffer is long, whatever the host says.
        let now = Instant::now();
        let captured = now.checked_sub(age.max(bridge.spec.duration_of(offered as u64))).unwrap_or(now);
        bridge.telemetry.stamp(given, captured, bridge.spec.rate());
        given += frames as u64;
        bridge.telemetry.set_transferred(given);
        bridge.wake_mixer();
    }
}

pub(super) struct Recorder {
    bridge: Arc<Bridge>,
    ring: Consumer<u8>,
    staging: Vec<u8>,
    watchdog: Watchdog,
}

impl Recorder {
    pub fn new(bridge: Arc<Bridge>, ring: Consumer<u8>) -> Self {
        Self { staging: bridge.staging(), bridge, ring, watchdog: Watchdog::default() }
    }

    /// The time until the ring is half full, which is how long a locked stream can be waited for.
    fn slack(&self) -> Duration {
        let bytes = (self.ring.buffer().capacity() / 2).saturating_sub(self.ring.slots());
        self.bridge.spec.duration_of((bytes / self.bridge.layout.frame_bytes()) as u64)
    }
}

impl Port for Recorder {
    fn raise_priority(&self) -> bool {
        self.bridge.make_real_time()
    }

    fn wait(&mut self, timeout: Duration) -> Wait {
        self.bridge.mixer.get_or_init(thread::current);
        if self.ring.slots() >= self.bridge.period_frames() * self.bridge.layout.frame_bytes() {
            return Wait::Ready(Some(Instant::now() + self.slack()));
        }
        self.watchdog.nap(&self.bridge, timeout);
        Wait::NotYet
    }

    fn record(&mut self, bytes: &mut [u8]) {
        let frames = if self.staging.is_empty() { &mut *bytes } else { &mut self.staging };
        self.ring.pop_entire_slice(frames).expect("`wait` has seen a period");
        if !self.staging.is_empty() {
            self.bridge.layout.to_ours(&self.staging, bytes);
        }
    }
}

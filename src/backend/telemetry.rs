//! An open device's clock and health, written by its driver and read by anyone.

use std::{
    sync::atomic::{
        AtomicBool, AtomicI64, AtomicU64,
        Ordering::{Acquire, Relaxed, Release},
    },
    time::Duration,
};

use parking_lot::Mutex;

use crate::time::Instant;

const UNTIMED: i64 = i64::MIN;
const NOWHERE: u64 = u64::MAX;
/// Timestamps that differ from the running estimate by more than this replace it.
const JUMP_NS: i64 = 8_000_000;

pub(crate) struct Telemetry {
    base: Instant,
    /// When frame 0 would have passed the loudspeaker or microphone had there been no gap since,
    /// in nanoseconds after `base`.
    epoch_ns: AtomicI64,
    /// Whether the epoch comes from a timestamp, and so is worth averaging with the next.
    measured: AtomicBool,
    /// Frames that the device has taken or given.
    transferred: AtomicU64,
    pub underruns: AtomicU64,
    /// When a device is sure to have run dry unless the period being mixed has come, as `epoch_ns` counts.
    /// Whoever sees that pass counts the underrun, which a blocked mixer thread cannot hear of.
    overdue_ns: AtomicI64,
    pub overruns: AtomicU64,
    /// Frames that were mixed during stalls and never given to the device. Drivers write counts
    /// without them, and readers get counts with them.
    skipped: AtomicU64,
    stalled: AtomicBool,
    /// The serial of the endpoint that a server has put the stream on, if the driver has said.
    location: AtomicU64,
    lost: AtomicBool,
    fault: Mutex<Option<String>>,
}

impl Telemetry {
    pub fn new() -> Self {
        Self {
            base: Instant::now(),
            epoch_ns: AtomicI64::new(UNTIMED),
            measured: AtomicBool::new(false),
            transferred: AtomicU64::new(0),
            underruns: AtomicU64::new(0),
            overdue_ns: AtomicI64::new(UNTIMED),
            overruns: AtomicU64::new(0),
            skipped: AtomicU64::new(0),
            stalled: AtomicBool::new(false),
            location: AtomicU64::new(NOWHERE),
            lost: AtomicBool::new(false),
            fault: Mutex::new(None),
        }
    }

    pub fn transferred(&self) -> u64 {
        self.transferred.load(Acquire) + self.skipped.load(Relaxed)
    }

    pub fn set_transferred(&self, frames: u64) {
        self.transferred.store(frames, Release);
    }

    /// Notes that `frame` passes the loudspeaker or microphone at the time `at`.
    pub fn stamp(&self, frame: u64, at: Instant, rate: u32) {
        let epoch = self.nanoseconds(at) - (u128::from(frame) * 1_000_000_000 / u128::from(rate)) as i64;
        let old = self.epoch_ns.load(Relaxed);
        let steady = self.measured.swap(true, Relaxed) && (epoch - old).abs() < JUMP_NS;
        self.epoch_ns.store(if steady { old + (epoch - old) / 8 } else { epoch }, Relaxed);
    }

    /// From now on, a frame counts as heard the moment it is transferred.
    pub fn forget_time(&self) {
        self.epoch_ns.store(UNTIMED, Relaxed);
        self.measured.store(false, Relaxed);
    }

    /// Stamps a time that stands only until a measured one comes.
    #[cfg(all(feature = "pulseaudio", target_os = "linux"))]
    pub fn guess(&self, frame: u64, at: Instant, rate: u32) {
        if !self.is_measured() {
            self.stamp(frame, at, rate);
            self.measured.store(false, Relaxed);
        }
    }

    #[cfg(all(feature = "pulseaudio", target_os = "linux"))]
    pub fn is_measured(&self) -> bool {
        self.measured.load(Relaxed)
    }

    /// Starts the count again at `frames`, for a port that takes over from another.
    pub fn restart(&self, frames: u64) {
        self.forget_time();
        self.skipped.store(0, Relaxed);
        self.stalled.store(false, Relaxed);
        self.set_transferred(frames);
    }

    #[cfg(feature = "native")]
    pub fn set_stalled(&self, stalled: bool) {
        self.forget_time();
        self.stalled.store(stalled, Relaxed);
    }

    #[cfg(feature = "native")]
    pub fn skip(&self, frames: u64) {
        self.skipped.fetch_add(frames, Relaxed);
    }

    pub fn underrun_count(&self) -> u64 {
        let now = self.nanoseconds(Instant::now());
        let claim = |overdue| (overdue != UNTIMED && overdue < now).then_some(UNTIMED);
        let is_new = self.overdue_ns.fetch_update(Relaxed, Relaxed, claim).is_ok();
        self.underruns.fetch_add(is_new.into(), Relaxed) + u64::from(is_new)
    }

    #[cfg(all(feature = "pulseaudio", target_os = "linux"))]
    pub fn begin_period(&self, overdue_at: Instant) {
        self.overdue_ns.store(self.nanoseconds(overdue_at), Relaxed);
    }

    /// Returns whether an underrun was counted while the period was being mixed.
    #[cfg(all(feature = "pulseaudio", target_os = "linux"))]
    pub fn end_period(&self) -> bool {
        self.overdue_ns.swap(UNTIMED, Relaxed) == UNTIMED
    }

    /// Whether sound is going to or from the device, which is neither lost nor stalled.
    pub fn is_connected(&self) -> bool {
        !self.is_lost() && !self.stalled.load(Relaxed)
    }

    #[cfg(all(any(feature = "pipewire", feature = "pulseaudio"), target_os = "linux"))]
    pub fn set_location(&self, serial: u64) {
        self.location.store(serial, Relaxed);
    }

    pub fn location(&self) -> Option<u64> {
        Some(self.location.load(Relaxed)).filter(|serial| *serial != NOWHERE)
    }

    /// The frame that is passing the loudspeaker or microphone now, if sound has kept flowing.
    /// It is negative until the first one gets there.
    pub fn position(&self, rate: u32) -> i64 {
        match self.epoch_ns.load(Relaxed) {
            UNTIMED => self.transferred() as i64,
            epoch => {
                let frames = i128::from(self.nanoseconds(Instant::now()) - epoch) * i128::from(rate) / 1_000_000_000;
                frames as i64 + self.skipped.load(Relaxed) as i64
            }
        }
    }

    fn nanoseconds(&self, at: Instant) -> i64 {
        let ns = |duration: Duration| duration.as_nanos() as i64;
        ns(at.saturating_duration_since(self.base)) - ns(self.base.saturating_duration_since(at))
    }

    /// Gives the device up. Its mixer thread goes on by the system's clock.
    pub fn lose(&self) {
        self.lost.store(true, Release);
    }

    pub fn is_lost(&self) -> bool {
        self.lost.load(Acquire)
    }

    /// Gives the device up for a reason that the program should hear of.
    #[cfg(any(feature = "native", feature = "disk"))]
    pub fn fail(&self, message: impl ToString) {
        if !self.is_lost() {
            self.fault.lock().get_or_insert_with(|| message.to_string());
            self.lose();
        }
    }

    pub fn take_fault(&self) -> Option<String> {
        self.fault.lock().take()
    }
}

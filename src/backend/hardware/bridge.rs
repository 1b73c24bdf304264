//! What a device's callbacks and its mixer thread share, besides the ring.

use std::{
    sync::{
        Arc, OnceLock,
        atomic::{
            AtomicBool, AtomicU64, AtomicUsize,
            Ordering::{Relaxed, SeqCst},
        },
    },
    thread::{self, Thread},
    time::{Duration, Instant},
};

use cpal::ErrorKind;
use parking_lot::Mutex;

use super::{Layout, Pacing, Plan};
use crate::{
    backend::{Direction, NAP, Telemetry, priority},
    format::Spec,
};

/// A device that has made no callback for this long, and two periods, has failed. Behind it may be a
/// server that has only stalled, and opening it again would lose what the player has set there.
const STUCK: Duration = Duration::from_secs(30);
/// ALSA's PulseAudio plug-in cannot tell its delay from a move until the server's next word.
const UNTIMED_PATIENCE: Duration = Duration::from_millis(500);

pub(super) struct Bridge {
    pub spec: Spec,
    pub layout: Layout,
    pub pacing: Pacing,
    pub telemetry: Arc<Telemetry>,
    /// The frames that the mixer thread must have made in all, for the next callback to be filled.
    pub needed: AtomicU64,
    /// Set when the mixer thread has been too slow, or nearly.
    pub late: AtomicBool,
    /// Whether the mixer thread works ahead of `needed`, so that each callback leaves it something to do.
    pub mixes_ahead: AtomicBool,
    pub mixer: OnceLock<Thread>,
    pub callback: OnceLock<Thread>,
    direction: Direction,
    prepare_thread: fn(),
    reopens_when_stuck: bool,
    period_frames: AtomicUsize,
    callbacks: AtomicU64,
    closing: AtomicBool,
    /// When ALSA began to fail to tell its delay, and the count of callbacks then.
    untimed_since: Mutex<Option<(Instant, u64)>>,
}

impl Bridge {
    pub fn new(spec: Spec, layout: Layout, direction: Direction, plan: &Plan, telemetry: Arc<Telemetry>) -> Self {
        let (needed, late, mixes_ahead, mixer, callback, period_frames, callbacks, closing, untimed_since) =
            Default::default();
        let Plan { pacing, prepare_thread, reopens_when_stuck, .. } = *plan;
        Self {
            spec,
            layout,
            pacing,
            telemetry,
            needed,
            late,
            mixes_ahead,
            mixer,
            callback,
            direction,
            prepare_thread,
            reopens_when_stuck,
            period_frames,
            callbacks,
            closing,
            untimed_since,
        }
    }

    pub fn settle_period(&self, frames: usize) -> usize {
        self.period_frames.store(frames, Relaxed);
        frames
    }

    pub fn period_frames(&self) -> usize {
        self.period_frames.load(Relaxed)
    }

    pub fn period(&self) -> Duration {
        self.spec.duration_of(self.period_frames() as u64)
    }

    /// Room for a period of the hardware's frames, which is not needed if they are like ours.
    pub fn staging(&self) -> Vec<u8> {
        let frames = if self.layout.is_identity() { 0 } else { self.period_frames() };
        vec![self.spec.format().silence_byte(); frames * self.layout.frame_bytes()]
    }

    /// Starts a callback. False means that there is no mixer thread to serve, yet or any more.
    pub fn enter(&self) -> bool {
        self.callbacks.fetch_add(1, Relaxed);
        if self.mixer.get().is_none() || self.telemetry.is_lost() {
            return false;
        }
        self.callback.get_or_init(|| {
            (self.prepare_thread)();
            // The other hosts run their callbacks on a thread whose priority is not ours to set.
            if self.pacing != Pacing::Lockstep {
                self.make_real_time();
            }
            thread::current()
        });
        true
    }

    pub fn make_real_time(&self) -> bool {
        priority::make_real_time(self.period_frames(), self.spec.rate())
    }

    pub fn wake_mixer(&self) {
        self.mixer.get().into_iter().for_each(Thread::unpark);
    }

    pub fn wake_callback(&self) {
        if self.pacing != Pacing::Lockstep {
            self.callback.get().into_iter().for_each(Thread::unpark);
        }
    }

    /// From now on, an empty ring is no underrun and is not waited on.
    pub fn close(&self) {
        self.closing.store(true, SeqCst);
        self.wake_callback();
    }

    pub fn is_closing(&self) -> bool {
        self.closing.load(SeqCst)
    }

    pub fn report(&self, error: &cpal::Error) {
        match error.kind() {
            ErrorKind::DeviceChanged | ErrorKind::RealtimeDenied => {}
            // cpal reports a signal that ends its wait on ALSA, with EINTR's number only in the text, and waits again.
            ErrorKind::BackendError if error.to_string().ends_with("(-4)'") => {}
            // cpal asks again at once, and on a real-time thread that would keep the answer from coming.
            ErrorKind::BackendError if self.may_be_moving(error) => thread::sleep(Duration::from_millis(1)),
            ErrorKind::Xrun if self.direction == Direction::Recording => {
                _ = self.telemetry.overruns.fetch_add(1, Relaxed)
            }
            ErrorKind::Xrun => self.count_underrun(),
            _ => {
                self.telemetry.fail(format_args!("the {} device has failed: {error}", self.direction));
                self.wake_mixer();
            }
        }
    }

    fn may_be_moving(&self, error: &cpal::Error) -> bool {
        let (mut since, callbacks) = (self.untimed_since.lock(), self.callbacks.load(Relaxed));
        since.take_if(|(_, before)| *before != callbacks);
        let text = error.to_string();
        text.contains("snd_pcm_avail_delay")
            && text.ends_with("(5)'")
            && since.get_or_insert((Instant::now(), callbacks)).0.elapsed() < UNTIMED_PATIENCE
    }

    pub fn count_underrun(&self) {
        self.telemetry.underruns.fetch_add(1, Relaxed);
        self.late.store(true, Relaxed);
    }
}

/// Parks a mixer thread between callbacks, and fails the device if they have stopped coming.
#[derive(Default)]
pub(super) struct Watchdog {
    callbacks: u64,
    quiet: Duration,
}

impl Watchdog {
    pub fn nap(&mut self, bridge: &Bridge, timeout: Duration) {
        let start = Instant::now();
        thread::park_timeout(timeout);
        let callbacks = bridge.callbacks.load(Relaxed);
        // Counted by naps, so that time spent stopped in a debugger is no stall.
        self.quiet = if callbacks == self.callbacks { self.quiet + start.elapsed().min(NAP) } else { Duration::ZERO };
        self.callbacks = callbacks;
        if bridge.reopens_when_stuck && self.quiet > STUCK + 2 * bridge.period() {
            bridge.telemetry.fail(format_args!("the {} device has stalled", bridge.direction));
        }
    }
}

//! Drivers: what finds devices and moves sound to and from them.

mod choice;
mod clock;
#[cfg(feature = "disk")]
mod disk;
mod dummy;
mod endpoint;
#[cfg(all(feature = "native", not(target_family = "wasm")))]
mod hardware;
#[cfg(all(any(feature = "jack", feature = "pipewire", feature = "pulseaudio"), target_os = "linux"))]
mod identity;
#[cfg(all(feature = "native", not(target_family = "wasm")))]
mod lead;
pub(crate) mod manual;
#[cfg_attr(web_audio, path = "web/opening.rs")]
mod opening;
#[cfg(all(feature = "native", not(target_family = "wasm")))]
mod priority;
#[cfg(all(feature = "pulseaudio", target_os = "linux"))]
mod pulse;
mod request;
mod snapshot;
#[cfg(feature = "native")]
mod stall;
mod telemetry;
#[cfg(web_audio)]
mod web;
#[cfg_attr(web_audio, path = "web/worker.rs")]
mod worker;

use std::{any::Any, sync::Arc, time::Duration};

pub(crate) use self::{
    choice::{Recipe, candidates, names},
    clock::ClockPort,
    endpoint::Endpoint,
    opening::{Lease, Opening, Progress},
    request::{MAX_PERIOD_FRAMES, Request},
    snapshot::HintSnapshot,
    telemetry::Telemetry,
    worker::Worker,
};
pub use endpoint::{Direction, SpecRange, Volume};

use crate::{
    error::{Result, fail},
    format::Spec,
    hints::Hints,
    time::Instant,
};

/// The longest that a port keeps its mixer thread in one wait.
pub(crate) const NAP: Duration = Duration::from_millis(100);
pub(crate) const MIXER_JOB: &str = "mixer";
/// On the web a port cannot wait, and is asked again after this long.
pub(crate) const MIXER_JOB_INTERVAL: Duration = Duration::from_millis(20);

/// Asks for the highest priority short of real time, as SDL's audio threads do.
fn favour_this_thread() {
    // Only Linux keeps this for each thread. The lowest value that is allowed varies with the user.
    #[cfg(target_os = "linux")]
    let _ = [-20, -15, -10, -5].into_iter().any(|nice| rustix::process::setpriority_process(None, nice).is_ok());
}

/// What a driver is started with.
#[derive(Clone)]
pub(crate) struct Context {
    /// From a [`HintSnapshot`], so any thread may read them.
    pub hints: Hints,
    #[cfg_attr(web_audio, expect(dead_code, reason = "a browser tells of no changes"))]
    pub wake: Wake,
}

/// Asks for a scan now, and for open devices to be looked at.
pub(crate) type Wake = Arc<dyn Fn() + Send + Sync>;

/// The devices that there are now.
pub(crate) struct Scan {
    pub endpoints: Vec<Endpoint>,
    /// The driver will call [`Context::wake`] when they change, so it need not be asked before that.
    pub is_watched: bool,
}

impl Scan {
    /// A list that has to be asked for again and again.
    #[allow(dead_code, reason = "only some drivers hear of no changes")]
    fn polled(endpoints: Vec<Endpoint>) -> Self {
        Self { endpoints, is_watched: false }
    }

    fn watched(endpoints: Vec<Endpoint>) -> Self {
        Self { endpoints, is_watched: true }
    }
}

/// Opens a device. It runs on a thread of its own, so it may block or even hang.
pub(crate) type Opener = Box<dyn FnOnce(&Arc<Telemetry>) -> Result<Opened> + Send>;

/// A sound system. Each lives on a [`Worker`]'s thread, so its calls may block or even hang.
pub(crate) trait Driver {
    /// A driver whose server has gone tries to reach it again. The error `NoDevice` says that there
    /// are no devices; after any other, nothing is known and the last list stands.
    fn scan(&mut self) -> Result<Scan>;

    /// This must not touch the device itself.
    fn opener(&mut self, endpoint: Endpoint, request: Request) -> Result<Opener>;

    fn formats(&mut self, endpoint: &Endpoint) -> Result<Vec<SpecRange>>;

    fn set_volume(&mut self, _endpoint: &Endpoint, _volume: Volume) -> Result<()> {
        fail!(Unsupported, "the system volume is not supported by this driver")
    }
}

/// A device as its driver has opened it.
pub(crate) struct Opened {
    pub grant: Grant,
    /// What must stay on the opener's thread, and is dropped there after the port.
    pub keep: Option<Box<dyn Any>>,
}

/// The mixer thread's share of an open device.
pub(crate) struct Grant {
    pub spec: Spec,
    pub period_frames: usize,
    pub port: Box<dyn Port>,
}

/// The answer to [`Port::wait`].
#[derive(Clone, Copy)]
pub(crate) enum Wait {
    /// Move one period now. With a deadline, somebody is listening and cannot wait longer.
    Ready(Option<Instant>),
    /// Ask again, after seeing whether the device is still wanted.
    NotYet,
}

/// What went into a period.
#[derive(Clone, Copy, Default)]
pub(crate) struct Period {
    /// Some stream or callback gave sound.
    pub sounding: bool,
    /// A stream was locked past the deadline.
    pub rushed: bool,
}

/// Carries whole periods between a mixer thread and a device. Nothing of ours here allocates or
/// blocks on a file while the device runs undisturbed.
pub(crate) trait Port: Send {
    /// Raises this thread's priority as far as the device warrants, and says if it is now real-time.
    fn raise_priority(&self) -> bool {
        favour_this_thread();
        false
    }

    /// How long past its deadline a locked stream is waited for when no other stream would suffer.
    fn lone_stream_patience(&self) -> Duration {
        Duration::ZERO
    }

    /// Whether this is a recording that has not begun, and can wait until something takes its sound.
    fn awaits_listener(&self) -> bool {
        false
    }

    /// Waits for at most `timeout`, which is no more than [`NAP`]. Unparking the thread may end it early.
    fn wait(&mut self, timeout: Duration) -> Wait;

    /// Called for a playback device only.
    fn play(&mut self, _bytes: &[u8], _period: Period) {}

    /// Called for a recording device only.
    fn record(&mut self, _bytes: &mut [u8]) {}

    /// Lets the first `frames` frames be heard, then closes the device.
    fn finish(self: Box<Self>, _frames: u64) {}
}

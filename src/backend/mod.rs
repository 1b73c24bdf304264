//! Drivers: what finds devices and moves sound to and from them.

mod choice;
mod clock;
#[cfg(feature = "disk")]
mod disk;
mod dummy;
mod endpoint;
#[cfg(feature = "native")]
mod hardware;
pub(crate) mod manual;
mod meter;
mod request;
mod worker;

use std::{
    any::Any,
    sync::Arc,
    time::{Duration, Instant},
};

pub(crate) use self::{
    choice::{Recipe, candidates, names},
    clock::ClockPort,
    endpoint::Endpoint,
    meter::Meter,
    request::{MAX_PERIOD_FRAMES, Request},
    worker::{Lease, Worker},
};
pub use endpoint::{Direction, SpecRange, Volume};

use crate::{
    error::{Result, fail},
    format::Spec,
    hints::Hints,
};

/// The longest that a port keeps its mixer thread in one wait.
const NAP: Duration = Duration::from_millis(100);
/// A period that nobody asked for is doubled while its device starves, up to this length.
pub(crate) const LONGEST_GROWN_PERIOD: Duration = Duration::from_millis(50);

/// Asks for the highest priority short of real time, as SDL's audio threads do.
fn favour_this_thread() {
    // Only Linux keeps this for each thread. The lowest value that is allowed varies with the user.
    #[cfg(target_os = "linux")]
    let _ = [-20, -15, -10, -5].into_iter().any(|nice| rustix::process::setpriority_process(None, nice).is_ok());
}

/// What a driver is started with.
#[derive(Clone)]
pub(crate) struct Context {
    pub hints: Hints,
    /// Asks for a scan now. Scans also come a few times a second.
    #[allow(dead_code, reason = "only some drivers hear of changes")]
    pub wake: Arc<dyn Fn() + Send + Sync>,
}

impl Context {
    /// What a sound server is to call the program.
    #[cfg(all(any(feature = "jack", feature = "pipewire"), target_os = "linux"))]
    fn app_name(&self) -> String {
        let file_name = || Some(std::env::current_exe().ok()?.file_stem()?.to_string_lossy().into_owned());
        let name = self.hints.text("AULOS_APP_NAME").or_else(file_name).unwrap_or_else(|| "aulos".into());
        name.replace(char::is_control, "")
    }
}

/// A sound system. Each lives on a [`Worker`]'s thread, so its calls may block or even hang.
pub(crate) trait Driver {
    /// The devices that there are now. A driver whose server has gone tries to reach it again.
    fn scan(&mut self) -> Result<Vec<Endpoint>>;

    fn open(&mut self, endpoint: &Endpoint, request: &Request, meter: &Arc<Meter>) -> Result<Opened>;

    fn formats(&mut self, endpoint: &Endpoint) -> Result<Vec<SpecRange>>;

    fn set_volume(&mut self, _endpoint: &Endpoint, _volume: Volume) -> Result<()> {
        fail!(Unsupported, "the system volume is not supported by this driver")
    }
}

/// A device as its driver has opened it.
pub(crate) struct Opened {
    pub grant: Grant,
    /// What must stay on the driver's thread, and is dropped there after the port.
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
    /// A stream was left out because it was locked past the deadline.
    pub rushed: bool,
}

/// Carries whole periods between a mixer thread and a device. Nothing here allocates or blocks on
/// a file, but `finish`.
pub(crate) trait Port: Send {
    /// Raises this thread's priority as far as the device warrants, and says if it is now real-time.
    fn raise_priority(&self) -> bool {
        favour_this_thread();
        false
    }

    /// Parks for at most [`NAP`]. Unparking the thread ends the wait early.
    fn wait(&mut self) -> Wait;

    /// Called for a playback device only.
    fn play(&mut self, _bytes: &[u8], _period: Period) {}

    /// Called for a recording device only.
    fn record(&mut self, _bytes: &mut [u8]) {}

    /// Lets the first `frames` frames be heard, then closes the device.
    fn finish(self: Box<Self>, _frames: u64) {}
}

//! An open physical device and its mixer thread.

use std::{
    sync::{
        Arc, OnceLock,
        atomic::{
            AtomicBool, AtomicU32, AtomicU64,
            Ordering::{Relaxed, SeqCst},
        },
    },
    thread::{self, Thread},
    time::Duration,
};

use parking_lot::{Condvar, Mutex};

use super::{
    DeviceId, control::Core, headphones::offered_spec, logical::Logical, registry::Physical, render::Renderer,
};
use crate::{
    backend::{ClockPort, Direction, Grant, Lease, NAP, Port, Request, Telemetry, Wait, Wake},
    dsp::resample::build_all_tables,
    error::Result,
    format::Spec,
    stream::{Garbage, become_mixer_thread, on_mixer_thread, retire},
    threads::{self, ThreadHandle},
    time::Instant,
};

/// The longest wait for a mixer thread to play out its sound and end.
const END_PATIENCE: Duration = Duration::from_secs(5);
/// Nothing wakes a mixer thread when a stream is bound or a device resumed.
const LISTENER_POLL_INTERVAL: Duration = Duration::from_millis(5);
/// Periods over which the load is averaged.
const LOAD_PERIODS: f32 = 32.0;

pub(super) type Roster = Arc<Vec<Arc<Logical>>>;

/// What an engine is opened on.
#[derive(Clone)]
pub(super) struct Target {
    /// The physical device's ID, or a default ID if it is for a server to say which device that is.
    pub id: DeviceId,
    /// As it was at the opening.
    pub physical: Physical,
}

impl Target {
    pub fn new(physical: Physical, as_default: bool) -> Self {
        let default = [DeviceId::DEFAULT_PLAYBACK, DeviceId::DEFAULT_RECORDING][physical.id.direction() as usize];
        Self { id: if as_default && physical.endpoint.server_routes { default } else { physical.id }, physical }
    }
}

pub(super) struct Engine {
    /// There is none while waiting for a first device.
    pub target: Option<Target>,
    /// The device that it is on now, which a server or the player may have changed.
    physical_id: Mutex<Option<DeviceId>>,
    pub direction: Direction,
    pub spec: Spec,
    /// What programs see and streams are converted to: the same, or 7.1 if it folds that for headphones.
    pub offered_spec: Spec,
    pub period_frames: usize,
    pub telemetry: Arc<Telemetry>,
    pub started: Instant,
    /// Frames mixed or recorded.
    pub frames: AtomicU64,
    /// The bits of an `f32`: the share of a period's time that goes into mixing it.
    pub load: AtomicU32,
    pub real_time: AtomicBool,
    /// Cleared once a lost device has been let go of, and so can be opened again.
    pub holds_device: AtomicBool,
    /// Replaced whole, so that the mixer thread holds no lock while it goes through it.
    roster: Mutex<Roster>,
    stopping: AtomicBool,
    mixer: OnceLock<Thread>,
    thread: Mutex<Option<ThreadHandle>>,
    ended: (Mutex<bool>, Condvar),
}

impl Engine {
    /// The engine moves no sound until a logical device has been enrolled.
    pub fn start(
        target: Option<Target>,
        direction: Direction,
        (grant, lease): (Grant, Option<Lease>),
        request: Request,
        telemetry: Arc<Telemetry>,
        core: &Core,
    ) -> Result<Arc<Self>> {
        build_all_tables();
        let engine = Arc::new(Self {
            physical_id: Mutex::new(target.as_ref().map(|target| target.physical.id)),
            target,
            direction,
            spec: grant.spec,
            offered_spec: offered_spec(direction, grant.spec).filter(|_| request.headphones).unwrap_or(grant.spec),
            period_frames: grant.period_frames,
            telemetry,
            started: Instant::now(),
            frames: AtomicU64::new(0),
            load: AtomicU32::new(0),
            real_time: AtomicBool::new(false),
            holds_device: AtomicBool::new(lease.is_some()),
            roster: Mutex::default(),
            stopping: AtomicBool::new(false),
            mixer: OnceLock::new(),
            thread: Mutex::new(None),
            ended: Default::default(),
        });
        let (shared, bin, wake) = (engine.clone(), core.bin.clone(), core.wake.clone());
        let thread = threads::spawn("mixer", move || {
            become_mixer_thread(bin);
            shared.run(grant.port, lease, &wake);
            *shared.ended.0.lock() = true;
            shared.ended.1.notify_all();
        })?;
        engine.mixer.get_or_init(|| thread.thread().clone());
        *engine.thread.lock() = Some(thread);
        Ok(engine)
    }

    pub fn folds_surround(&self) -> bool {
        self.offered_spec != self.spec
    }

    pub fn physical_id(&self) -> Option<DeviceId> {
        *self.physical_id.lock()
    }

    pub fn target_id(&self) -> Option<DeviceId> {
        self.target.as_ref().map(|target| target.id)
    }

    /// Finds the device that the driver says its stream is on.
    pub fn locate(&self, physicals: &[Physical]) {
        let place = self.telemetry.location().map(|serial| (self.direction, serial));
        if let Some(found) = physicals.iter().find(|it| Some((it.endpoint.direction, it.endpoint.serial)) == place) {
            *self.physical_id.lock() = Some(found.id);
        }
    }

    pub fn roster(&self) -> Roster {
        self.roster.lock().clone()
    }

    pub fn enrol(&self, logical: Arc<Logical>) {
        self.edit_roster(|roster| roster.push(logical));
        self.wake();
    }

    pub fn dismiss(&self, logical: &Arc<Logical>) {
        self.edit_roster(|roster| roster.retain(|other| !Arc::ptr_eq(other, logical)));
    }

    fn edit_roster(&self, edit: impl FnOnce(&mut Vec<Arc<Logical>>)) {
        edit(Arc::make_mut(&mut self.roster.lock()));
    }

    /// Lets go of the device, and goes on by the system's clock.
    pub fn lose(&self) {
        self.telemetry.lose();
        self.wake();
    }

    /// Has the thread play out what it has mixed, close the device and end.
    pub fn stop(&self) {
        self.stopping.store(true, SeqCst);
        self.wake();
    }

    fn wake(&self) {
        self.mixer.get().into_iter().for_each(Thread::unpark);
    }

    pub fn has_ended(&self) -> bool {
        *self.ended.0.lock()
    }

    /// Waits for the end of a stopped thread, unless that could be waiting for this one.
    pub fn join(&self) {
        if on_mixer_thread() {
            return;
        }
        let mut ended = self.ended.0.lock();
        self.ended.1.wait_while_for(&mut ended, |ended| !*ended, END_PATIENCE);
        let thread = self.thread.lock().take_if(|_| *ended);
        drop(ended);
        thread.into_iter().for_each(ThreadHandle::join);
    }

    fn run(&self, mut port: Box<dyn Port>, mut lease: Option<Lease>, wake_control: &Wake) {
        let mut renderer = Renderer::new(self);
        let mut roster = self.roster();
        // A thread's first contended lock allocates, so get that over with.
        Condvar::new().wait_for(&mut Mutex::new(()).lock(), Duration::ZERO);
        self.real_time.store(port.raise_priority(), Relaxed);
        let period_seconds = self.period_frames as f32 / self.spec.rate() as f32;
        let mut sound_ends = 0;
        while !self.stopping.load(SeqCst) {
            let frames = self.frames.load(Relaxed);
            if lease.is_some() && self.telemetry.is_lost() {
                let clock = ClockPort::new(self.spec, self.period_frames, 1.0, self.telemetry.clone(), frames);
                std::mem::replace(&mut port, Box::new(clock)).finish(0);
                lease = None;
                self.holds_device.store(false, SeqCst);
                wake_control();
            }
            let Wait::Ready(deadline) = port.wait(NAP) else { continue };
            self.refresh(&mut roster);
            if roster.is_empty() {
                thread::park_timeout(NAP);
                continue;
            } else if port.awaits_listener() && !roster.iter().any(|logical| logical.is_listening()) {
                thread::park_timeout(LISTENER_POLL_INTERVAL);
                continue;
            }
            let start = Instant::now();
            if self.direction == Direction::Recording {
                renderer.record(&mut *port, &roster, deadline);
            } else if renderer.play(&mut *port, &roster, deadline).sounding {
                sound_ends = frames + self.period_frames as u64;
            }
            let (old, new) = (f32::from_bits(self.load.load(Relaxed)), start.elapsed().as_secs_f32() / period_seconds);
            self.load.store((old + (new - old) / LOAD_PERIODS).to_bits(), Relaxed);
        }
        port.finish(sound_ends);
    }

    fn refresh(&self, roster: &mut Roster) {
        let latest = self.roster();
        if !Arc::ptr_eq(roster, &latest) {
            let old = std::mem::replace(roster, latest);
            retire(Garbage::Object(old));
        }
    }
}

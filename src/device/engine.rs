//! An open physical device and its mixer thread.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::SeqCst},
    },
    time::Duration,
};

use parking_lot::{Condvar, Mutex};

use super::{DeviceId, control::Core, headphones::offered_spec, logical::Logical, mixing, registry::Physical};
use crate::{
    backend::{Direction, Grant, Lease, Request, Telemetry},
    dsp::resample::build_all_tables,
    error::Result,
    format::Spec,
    stream::on_mixer_thread,
    threads::{self, JobHandle},
    time::Instant,
};

/// The longest wait for a mixer thread to play out its sound and end.
const END_PATIENCE: Duration = Duration::from_secs(5);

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
    job: Mutex<Option<JobHandle>>,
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
            job: Mutex::new(None),
            ended: Default::default(),
        });
        *engine.job.lock() = Some(mixing::spawn(engine.clone(), grant.port, lease, core)?);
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
        self.job.lock().iter().for_each(JobHandle::wake);
    }

    pub fn is_stopping(&self) -> bool {
        self.stopping.load(SeqCst)
    }

    /// The last thing that its thread does.
    pub fn note_end(&self) {
        *self.ended.0.lock() = true;
        self.ended.1.notify_all();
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
        if threads::AVAILABLE {
            self.ended.1.wait_while_for(&mut ended, |ended| !*ended, END_PATIENCE);
        }
        // Without threads, it is the joining that takes the job to its end.
        let job = self.job.lock().take_if(|_| *ended || !threads::AVAILABLE);
        drop(ended);
        job.into_iter().for_each(JobHandle::join);
    }
}

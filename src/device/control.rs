//! What an audio system's handles share, and the control thread that looks after it.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::SeqCst},
    },
    time::Duration,
};

use crossbeam_channel::{Receiver, Sender, bounded};
use parking_lot::{Mutex, MutexGuard};

use super::{
    DeviceId, Event, OpenOptions,
    engine::{Engine, Target},
    event::Events,
    logical::Logical,
    registry::Registry,
    topology::{Attempt, Topology},
};
use crate::{
    backend::{Context, Direction, HintSnapshot, Progress, Recipe, Request, Scan, Wake, Worker},
    error::{Error, Result, fail},
    format::Spec,
    hints::Hints,
    stream::{Garbage, on_mixer_thread},
    threads::{self, JobHandle, Process, Step},
};

/// How often the bin is emptied, faults are looked for, and a driver that tells of no changes is asked.
const TICK: Duration = Duration::from_millis(250);
/// What mixer threads may retire between two ticks. Past this they free it themselves.
const BIN_CAPACITY: usize = 16_384;
const WAIT_HINT: &str = "AULOS_AUDIO_WAIT_FOR_DEVICE";

pub(super) struct Core {
    /// To be read only within a call that the program has made.
    pub hints: Hints,
    pub snapshot: HintSnapshot,
    pub registry: Mutex<Registry>,
    pub topology: Mutex<Topology>,
    pub events: Events,
    pub bin: Sender<Garbage>,
    pub wake: Wake,
    /// Held from asking the driver to taking in its answer, so that an older one never follows a newer.
    scanning: Mutex<()>,
    /// Whether the driver will tell of the next change.
    is_watched: AtomicBool,
    /// Drivers that have not come up yet, of which the first that does is taken.
    awaited: Mutex<Vec<Arc<Worker>>>,
    stopping: AtomicBool,
}

/// Shuts the system down when the last handle to it, or to an open device of it, is dropped.
pub(super) struct Keeper {
    pub core: Arc<Core>,
    control: Mutex<Option<JobHandle>>,
    process: Process,
}

impl Keeper {
    pub fn start(hints: Hints, candidates: Vec<Result<Recipe>>) -> Result<Arc<Self>> {
        let ((alarm, wakeups), (bin, garbage)) = (bounded(1), bounded(BIN_CAPACITY));
        // If the channel is full, the control thread is about to wake anyway.
        let wake = Arc::new(move || _ = alarm.try_send(()));
        let (snapshot, registry, topology, events, scanning, is_watched, awaited, stopping) = Default::default();
        let core =
            Core { hints, snapshot, registry, topology, events, bin, wake, scanning, is_watched, awaited, stopping };
        let core = Arc::new(core);
        core.choose_driver(candidates)?;
        let shared = core.clone();
        let control = threads::spawn_job("control", TICK, move || move || shared.step(&wakeups, &garbage))?;
        Ok(Arc::new(Self { core, control: Mutex::new(Some(control)), process: Process::current() }))
    }

    pub fn is_inherited(&self) -> bool {
        self.process.is_parent()
    }

    /// Closes every device and ends every thread; from one of those threads, without waiting.
    pub fn shutdown(&self) {
        if self.is_inherited() {
            // The threads are the parent's, and the child must not wait for them or their locks.
            return std::mem::forget(self.core.clone());
        }
        self.core.stopping.store(true, SeqCst);
        self.core.close_all();
        (self.core.wake)();
        let control = self.control.lock().take();
        control.filter(|_| !on_mixer_thread()).into_iter().for_each(JobHandle::join);
    }

    pub fn open(self: &Arc<Self>, id: DeviceId, options: OpenOptions) -> Result<Arc<Logical>> {
        let core = &*self.core;
        if self.is_inherited() {
            fail!(InvalidState, "the audio system belongs to the process that this one was forked from");
        }
        let mut request = Request::new(&core.hints, options.spec, options.period_frames)?;
        core.snapshot.update(&core.hints);
        if request.headphones && id.direction() == Direction::Playback {
            // A device that would take on the program's channels stays stereo, to fold them. The classic
            // drop-ins pass those as the hint.
            request.channels = request.channels.map(|channels| channels.min(2));
            request.spec = request.spec.and_then(|own| Spec::new(own.format(), own.channels().min(2), own.rate()).ok());
        }
        if options.block_frames.is_some() {
            (request.block_frames, request.period_frames) = (options.block_frames, options.period_frames);
        }
        let registry = core.registry.lock();
        request.follows_default =
            id.is_default() || (!id.is_physical() && registry.logical(id)?.request.follows_default);
        let physical_id = registry.physical(id).ok().map(|physical| physical.id);
        drop(registry);
        // A device that is still playing out may not open a second time.
        core.join_ending(|engine| engine.physical_id() == physical_id);
        let new_id = DeviceId::fresh(id.direction(), false)?;
        let mut topology = core.topology.lock();
        let engine = loop {
            if core.stopping.load(SeqCst) {
                fail!(InvalidState, "the audio system has been shut down");
            }
            let target =
                core.registry.lock().physical(id).map(|found| Target::new(found.clone(), request.follows_default));
            match target.and_then(|target| topology.engine(core, &target, request)) {
                Ok(Attempt::Open(engine)) => break engine,
                Ok(Attempt::Pending(progress)) => MutexGuard::unlocked(&mut topology, || progress.wait()),
                Err(Error::NoDevice(_) | Error::Driver(_)) if request.follows_default && core.hints.flag(WAIT_HINT) => {
                    break topology.placeholder(core, id.direction(), request)?;
                }
                Err(error) => return Err(error),
            }
        };
        let logical = Arc::new(Logical::new(new_id, request, engine.clone(), self.clone()));
        logical.paused.store(options.paused, SeqCst);
        core.registry.lock().logicals.insert(new_id, logical.clone());
        engine.enrol(logical.clone());
        Ok(logical)
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        self.shutdown();
    }
}

impl Core {
    fn choose_driver(&self, candidates: Vec<Result<Recipe>>) -> Result<()> {
        self.snapshot.update(&self.hints);
        let context = Context { hints: self.snapshot.hints(), wake: self.wake.clone() };
        let (mut failures, mut failed) = (Vec::new(), Vec::new());
        for candidate in candidates {
            match candidate.and_then(|recipe| Worker::new(recipe, context.clone())) {
                Err(error) => failures.push(error.to_string()),
                Ok(worker) => match worker.first_scan() {
                    Ok(scan) => {
                        failed.iter().for_each(|worker: &Arc<Worker>| worker.stop());
                        self.adopt(worker, scan);
                        return Ok(());
                    }
                    Err(error) => {
                        failures.push(format!("{}: {error}", worker.name));
                        failed.push(worker);
                    }
                },
            }
        }
        let why = if failures.is_empty() { "none is named or built in".to_owned() } else { failures.join("; ") };
        if failed.is_empty() || !self.hints.flag(WAIT_HINT) {
            failed.iter().for_each(|worker| worker.stop());
            fail!(Driver, "no audio driver works: {why}");
        }
        let mut registry = self.registry.lock();
        (registry.driver, registry.trouble) = (failed[0].name, Some(why));
        *self.awaited.lock() = failed;
        Ok(())
    }

    fn adopt(&self, worker: Arc<Worker>, scan: Scan) {
        self.take_in(Ok(scan));
        self.registry.lock().driver = worker.name;
        self.topology.lock().worker = Some(worker);
    }

    fn take_in(&self, scan: Result<Scan>) {
        let list_monitors = self.snapshot.hints().flag("AULOS_AUDIO_INCLUDE_MONITORS");
        self.is_watched.store(scan.as_ref().is_ok_and(|scan| scan.is_watched), SeqCst);
        let mut registry = self.registry.lock();
        let trouble = scan.as_ref().err().map(|error| format!("{}: {error}", registry.driver));
        if let (None, Some(message)) = (&registry.trouble, trouble.clone()) {
            self.events.push(Event::Error { device: None, message });
        }
        registry.trouble = trouble;
        match scan {
            Ok(scan) => registry.update(scan.endpoints, list_monitors, &self.events),
            Err(Error::NoDevice(_)) => registry.update(Vec::new(), list_monitors, &self.events),
            Err(_) => {}
        }
    }

    /// Brings the list up to date.
    pub fn scan(&self) {
        let _scanning = self.scanning.lock();
        let awaited = self.awaited.lock().clone();
        if let Some((worker, scan)) = awaited.iter().find_map(|worker| Some((worker, worker.first_scan().ok()?))) {
            self.awaited.lock().clear();
            awaited.iter().filter(|other| !Arc::ptr_eq(other, worker)).for_each(|other| other.stop());
            self.adopt(worker.clone(), scan);
        }
        let worker = self.topology.lock().worker.clone();
        if let Some(worker) = worker {
            self.take_in(worker.scan());
        }
    }

    /// Scans, and returns once the logical devices are where they now belong.
    pub fn scan_and_settle(&self) {
        self.scan();
        let mut topology = self.topology.lock();
        topology.reconcile(self);
        let pending: Vec<_> = topology.openings.values().map(|(_, opening)| opening.progress().clone()).collect();
        MutexGuard::unlocked(&mut topology, || pending.iter().for_each(Progress::wait));
        topology.reconcile(self);
    }

    /// Forgets a closed logical device. If it was its physical device's last, that is closed too.
    pub fn release(&self, logical: &Arc<Logical>) {
        let mut topology = self.topology.lock();
        let removed = self.registry.lock().logicals.remove(&logical.id);
        let engine = logical.engine();
        engine.dismiss(logical);
        topology.stop_idle();
        let ending = topology.ending.iter().any(|ending| Arc::ptr_eq(ending, &engine));
        drop((topology, removed));
        if ending {
            engine.join();
        }
    }

    fn join_ending(&self, matters: impl Fn(&Engine) -> bool) {
        let ending = self.topology.lock().ending.clone();
        ending.iter().filter(|engine| matters(engine)).for_each(|engine| engine.join());
    }

    fn close_all(&self) {
        // Waits for an open that has not seen the system stop.
        drop(self.topology.lock());
        let logicals: Vec<_> = self.registry.lock().logicals.values().cloned().collect();
        logicals.iter().for_each(Logical::close);
    }

    /// One round of the control thread.
    fn step(&self, wakeups: &Receiver<()>, garbage: &Receiver<Garbage>) -> Step {
        let was_woken =
            if threads::AVAILABLE { wakeups.recv_timeout(TICK).is_ok() } else { wakeups.try_recv().is_ok() };
        if self.stopping.load(SeqCst) {
            self.finish(garbage);
            return Step::Done;
        }
        if was_woken || !self.is_watched.load(SeqCst) {
            contain(|| self.scan());
        }
        contain(|| self.topology.lock().reconcile(self));
        contain(|| self.events.announce());
        empty_bin(garbage);
        let ended: Vec<_> = self.topology.lock().ending.extract_if(.., |engine| engine.has_ended()).collect();
        ended.iter().for_each(|engine| engine.join());
        let unclaimed = self.topology.lock().take_unclaimed();
        drop(unclaimed);
        Step::Idle
    }

    fn finish(&self, garbage: &Receiver<Garbage>) {
        self.join_ending(|_| true);
        let openings = std::mem::take(&mut self.topology.lock().openings);
        drop(openings);
        empty_bin(garbage);
        let workers = (self.topology.lock().worker.take(), std::mem::take(&mut *self.awaited.lock()));
        workers.0.into_iter().chain(workers.1).for_each(|worker| worker.stop());
    }
}

/// Destructors and listeners are users' code.
fn contain(work: impl FnOnce()) {
    drop(catch_unwind(AssertUnwindSafe(work)));
}

fn empty_bin(garbage: &Receiver<Garbage>) {
    contain(|| garbage.try_iter().take(BIN_CAPACITY).for_each(drop));
}

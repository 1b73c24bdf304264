//! What an audio system's handles share, and the control thread that looks after it.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::SeqCst},
    },
    time::{Duration, Instant},
};

use crossbeam_channel::{Receiver, Sender, bounded};
use parking_lot::Mutex;

use super::{DeviceId, Event, OpenOptions, event::Events, logical::Logical, registry::Registry, topology::Topology};
use crate::{
    backend::{Context, Endpoint, Recipe, Request, Worker},
    error::{Error, Result, fail},
    hints::Hints,
    stream::{Garbage, on_mixer_thread},
    threads::{self, ThreadHandle},
};

const SCAN_INTERVAL: Duration = Duration::from_millis(250);
/// What mixer threads may retire between two scans. Past this they free it themselves.
const BIN_CAPACITY: usize = 16_384;
const WAIT_HINT: &str = "AULOS_AUDIO_WAIT_FOR_DEVICE";

pub(super) struct Core {
    pub hints: Hints,
    pub registry: Mutex<Registry>,
    pub topology: Mutex<Topology>,
    pub events: Events,
    pub bin: Sender<Garbage>,
    alarm: Sender<()>,
    /// Drivers that have not come up yet, of which the first that does is taken.
    awaited: Mutex<Vec<Arc<Worker>>>,
    stopping: AtomicBool,
}

/// Shuts the system down when the last handle to it, or to an open device of it, is dropped.
pub(super) struct Keeper {
    pub core: Arc<Core>,
    control: Mutex<Option<ThreadHandle>>,
}

impl Keeper {
    pub fn start(hints: Hints, candidates: Vec<Result<Recipe>>) -> Result<Arc<Self>> {
        let ((alarm, wakeups), (bin, garbage)) = (bounded(1), bounded(BIN_CAPACITY));
        let (registry, topology, events, awaited, stopping) = Default::default();
        let core = Arc::new(Core { hints, registry, topology, events, bin, alarm, awaited, stopping });
        core.choose_driver(candidates)?;
        let shared = core.clone();
        let control = threads::spawn("control", move || shared.run(&wakeups, &garbage))?;
        Ok(Arc::new(Self { core, control: Mutex::new(Some(control)) }))
    }

    /// Closes every device and ends every thread; from one of those threads, without waiting.
    pub fn shutdown(&self) {
        self.core.stopping.store(true, SeqCst);
        self.core.close_all();
        self.core.wake();
        let control = self.control.lock().take();
        control.filter(|_| !on_mixer_thread()).into_iter().for_each(ThreadHandle::join);
    }

    pub fn open(self: &Arc<Self>, id: DeviceId, options: OpenOptions) -> Result<Arc<Logical>> {
        let core = &*self.core;
        let request = Request::new(&core.hints, options.spec, options.period_frames)?;
        // A device that is still playing out may not open a second time.
        core.join_ending();
        let mut topology = core.topology.lock();
        if core.stopping.load(SeqCst) {
            fail!(InvalidState, "the audio system has been shut down");
        }
        let registry = core.registry.lock();
        let follows_default = id.is_default() || (!id.is_physical() && registry.logical(id)?.follows_default);
        let physical = registry.physical(id).cloned();
        drop(registry);
        let new_id = DeviceId::fresh(id.direction(), false)?;
        let engine = match physical.and_then(|physical| topology.engine(core, &physical, request)) {
            Err(Error::NoDevice(_) | Error::Driver(_)) if follows_default && core.hints.flag(WAIT_HINT) => {
                topology.placeholder(core, id.direction(), request)?
            }
            engine => engine?,
        };
        let logical = Arc::new(Logical::new(new_id, follows_default, request, engine.clone(), self.clone()));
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
    fn wake(&self) {
        // If the channel is full, the control thread is about to wake anyway.
        let _ = self.alarm.try_send(());
    }

    fn choose_driver(&self, candidates: Vec<Result<Recipe>>) -> Result<()> {
        let alarm = self.alarm.clone();
        let context = Context { hints: self.hints.clone(), wake: Arc::new(move || _ = alarm.try_send(())) };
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

    fn adopt(&self, worker: Arc<Worker>, scan: Vec<Endpoint>) {
        self.take_in(Ok(scan));
        self.registry.lock().driver = worker.name;
        self.topology.lock().worker = Some(worker);
    }

    fn take_in(&self, scan: Result<Vec<Endpoint>>) {
        let list_monitors = self.hints.flag("AULOS_AUDIO_INCLUDE_MONITORS");
        let mut registry = self.registry.lock();
        let trouble = scan.as_ref().err().map(|error| format!("{}: {error}", registry.driver));
        if let (None, Some(message)) = (&registry.trouble, trouble.clone()) {
            self.events.push(Event::Error { device: None, message });
        }
        registry.trouble = trouble;
        registry.update(scan.unwrap_or_default(), list_monitors, &self.events);
    }

    /// Scans now, and acts on what has changed.
    pub fn refresh(&self) {
        let awaited = self.awaited.lock().clone();
        if let Some((worker, scan)) = awaited.iter().find_map(|worker| Some((worker, worker.first_scan().ok()?))) {
            self.awaited.lock().clear();
            awaited.iter().filter(|other| !Arc::ptr_eq(other, worker)).for_each(|other| other.stop());
            self.adopt(worker.clone(), scan);
        }
        let mut topology = self.topology.lock();
        if let Some(worker) = &topology.worker {
            self.take_in(worker.scan());
        }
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

    fn join_ending(&self) {
        let ending = self.topology.lock().ending.clone();
        ending.iter().for_each(|engine| engine.join());
    }

    fn close_all(&self) {
        // Waits for an open that has not seen the system stop.
        drop(self.topology.lock());
        let logicals: Vec<_> = self.registry.lock().logicals.values().cloned().collect();
        logicals.iter().for_each(Logical::close);
    }

    fn run(&self, wakeups: &Receiver<()>, garbage: &Receiver<Garbage>) {
        // Destructors and listeners are users' code.
        let contained = |work: &dyn Fn()| drop(catch_unwind(AssertUnwindSafe(work)));
        let empty_bin = || garbage.try_iter().take(BIN_CAPACITY).for_each(drop);
        loop {
            let _ = wakeups.recv_deadline(Instant::now() + SCAN_INTERVAL);
            if self.stopping.load(SeqCst) {
                break;
            }
            contained(&|| self.refresh());
            contained(&|| self.events.announce());
            contained(&empty_bin);
            let ended: Vec<_> = self.topology.lock().ending.extract_if(.., |engine| engine.has_ended()).collect();
            ended.iter().for_each(|engine| engine.join());
        }
        self.join_ending();
        contained(&empty_bin);
        let workers = (self.topology.lock().worker.take(), std::mem::take(&mut *self.awaited.lock()));
        workers.0.into_iter().chain(workers.1).for_each(|worker| worker.stop());
    }
}

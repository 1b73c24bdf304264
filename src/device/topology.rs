//! Which logical devices run on which physical ones, and keeping that right as devices change.
//!
//! Following the default and recovering from a fault are one operation: open another engine, and move
//! logical devices to it. Where a server moves streams, its default has an engine of its own, which
//! stays open while the device under it changes.

use std::{
    collections::{HashMap, hash_map::Entry},
    sync::{Arc, atomic::Ordering::SeqCst},
    time::Duration,
};

use super::{
    DeviceId, Event,
    control::Core,
    engine::{Engine, Target},
    logical::Logical,
    registry::Physical,
};
use crate::{
    backend::{ClockPort, Direction, Grant, Opening, Progress, Request, Telemetry, Worker},
    error::{Error, Result},
    time::Instant,
};

/// The pause before a device that would not open is tried again.
const RETRY: Duration = Duration::from_millis(700);

/// Its lock is never held while a driver, a device or a mixer thread is awaited.
#[derive(Default)]
pub(super) struct Topology {
    pub worker: Option<Arc<Worker>>,
    running: Vec<Arc<Engine>>,
    /// Stopped, but perhaps still playing out and holding the device.
    pub ending: Vec<Arc<Engine>>,
    /// By their targets' IDs. One that hangs stays here, so that no second thread hangs on its device.
    pub openings: HashMap<DeviceId, (Target, Opening)>,
    /// When each target last refused to be opened for a move.
    refusals: HashMap<DeviceId, Instant>,
}

/// How far the opening of a device has come.
pub(super) enum Attempt {
    Open(Arc<Engine>),
    Pending(Progress),
}

impl Topology {
    pub fn worker(&self) -> Result<&Arc<Worker>> {
        self.worker.as_ref().ok_or_else(|| Error::InvalidState("no audio driver is running".into()))
    }

    fn live_engine(&self, target: &Target) -> Option<&Arc<Engine>> {
        self.running.iter().find(|engine| engine.target_id() == Some(target.id) && !engine.telemetry.is_lost())
    }

    /// The target's engine, which is started if need be.
    pub fn engine(&mut self, core: &Core, target: &Target, request: Request) -> Result<Attempt> {
        match self.live_engine(target) {
            Some(engine) => Ok(Attempt::Open(engine.clone())),
            None => self.start(core, target, request),
        }
    }

    /// Begins to open the target, or takes what an earlier call began. It never waits.
    fn start(&mut self, core: &Core, target: &Target, request: Request) -> Result<Attempt> {
        let (worker, endpoint) = (self.worker()?.clone(), &target.physical.endpoint);
        let entry = match self.openings.entry(target.id) {
            Entry::Occupied(entry) => entry,
            Entry::Vacant(entry) => entry.insert_entry((target.clone(), Opening::start(&worker, endpoint, request)?)),
        };
        let progress = entry.get().1.progress();
        if !progress.has_finished() {
            let is_overdue = progress.is_overdue();
            return if is_overdue {
                Err(Progress::timeout_error(endpoint))
            } else {
                Ok(Attempt::Pending(progress.clone()))
            };
        }
        let (target, opening) = entry.remove();
        let ((grant, lease, telemetry), direction) = (opening.into_device()?, target.id.direction());
        let engine = Engine::start(Some(target), direction, (grant, Some(lease)), request, telemetry, core)?;
        engine.locate(&core.registry.lock().physicals);
        self.running.insert(0, engine.clone());
        Ok(Attempt::Open(engine))
    }

    /// An engine that only keeps time, for a default that does not exist yet.
    pub fn placeholder(&mut self, core: &Core, direction: Direction, request: Request) -> Result<Arc<Engine>> {
        let (telemetry, (spec, period_frames)) = (Arc::new(Telemetry::new()), request.for_virtual_device(direction));
        telemetry.lose();
        let port = Box::new(ClockPort::new(spec, period_frames, 1.0, telemetry.clone(), 0));
        let engine =
            Engine::start(None, direction, (Grant { spec, period_frames, port }, None), request, telemetry, core)?;
        self.running.push(engine.clone());
        Ok(engine)
    }

    /// Stops the engines that have no logical device left.
    pub fn stop_idle(&mut self) {
        let idle = self.running.extract_if(.., |engine| engine.roster().is_empty());
        self.ending.extend(idle.inspect(|engine| engine.stop()));
    }

    /// Takes out the devices that have opened when nobody wanted them any more. Dropping them may block.
    pub fn take_unclaimed(&mut self) -> Vec<Opening> {
        let is_unclaimed = |progress: &Progress| progress.has_finished() && progress.is_overdue();
        self.openings.extract_if(|_, (_, opening)| is_unclaimed(opening.progress())).map(|(_, (_, it))| it).collect()
    }

    /// Brings the engines into line with the registry, as far as that takes no waiting.
    pub fn reconcile(&mut self, core: &Core) {
        let physicals = core.registry.lock().physicals.clone();
        self.refusals.retain(|id, _| id.is_default() || physicals.iter().any(|physical| physical.id == *id));
        for engine in self.running.clone() {
            engine.locate(&physicals);
            let find = |id| physicals.iter().find(|physical| Some(physical.id) == id);
            if let (Some(message), Some(_)) = (engine.telemetry.take_fault(), find(engine.physical_id())) {
                core.events.push(Event::Error { device: engine.physical_id(), message });
            }
            if engine.target_id().is_some_and(DeviceId::is_default) {
                if core.registry.lock().default_device(engine.direction).is_none() {
                    engine.lose();
                }
            } else if engine.physical_id() == engine.target_id() || engine.telemetry.is_lost() {
                // Otherwise the player has moved it, and its own device no longer matters to it.
                match find(engine.target_id()) {
                    Some(physical) => self.mend(core, &engine, physical),
                    None => abandon(core, &engine),
                }
            }
        }
        let logicals: Vec<_> = core.registry.lock().logicals.values().cloned().collect();
        logicals
            .iter()
            .filter(|logical| logical.request.follows_default)
            .for_each(|logical| self.follow(core, logical));
        self.stop_idle();
    }

    /// Replaces an engine that has failed, or no longer suits its device.
    fn mend(&mut self, core: &Core, engine: &Arc<Engine>, physical: &Physical) {
        let roster = engine.roster();
        let mut logicals = roster.iter().filter(|logical| !logical.orphaned.load(SeqCst)).peekable();
        let Some(request) = logicals.peek().map(|logical| logical.request) else { return };
        let was = engine.target.as_ref().map_or(physical.endpoint.spec, |opened| opened.physical.endpoint.spec);
        let now = physical.endpoint.spec;
        let reshaped = now.channels() != was.channels() || ![was.rate(), engine.spec.rate()].contains(&now.rate());
        let lost = engine.telemetry.is_lost();
        let needs_replacing = if lost { can_reopen(engine) } else { reshaped };
        if !needs_replacing {
            return;
        }
        let target = Target { id: physical.id, physical: physical.clone() };
        let other = self.live_engine(&target).filter(|_| lost).cloned();
        match other.map_or_else(|| self.try_start(core, &target, request), |other| Ok(Some(other))) {
            Ok(Some(new)) => logicals.for_each(|logical| transfer(core, logical, &new)),
            Err(Refused) if lost => abandon(core, engine),
            Ok(None) | Err(Refused) => {}
        }
    }

    fn follow(&mut self, core: &Core, logical: &Arc<Logical>) {
        let Some(default) = core.registry.lock().default_device(logical.id.direction()).cloned() else { return };
        let (engine, target) = (logical.engine(), Target::new(default, true));
        if engine.target_id() == Some(target.id) && !can_reopen(&engine) {
            return;
        }
        let open = self.live_engine(&target).cloned();
        if let Some(new) = open.or_else(|| self.try_start(core, &target, logical.request).ok()?) {
            transfer(core, logical, &new);
        }
    }

    /// Starts an engine, and reports the first refusal of a run. `None` is a device that may still open.
    fn try_start(&mut self, core: &Core, target: &Target, request: Request) -> Result<Option<Arc<Engine>>, Refused> {
        if !target.physical.endpoint.reopens {
            return Err(Refused);
        }
        let has_just_refused = self.refusals.get(&target.id).is_some_and(|when| when.elapsed() < RETRY);
        if has_just_refused && !self.openings.contains_key(&target.id) {
            return Ok(None);
        }
        match self.start(core, target, request) {
            Ok(Attempt::Pending(_)) => Ok(None),
            Ok(Attempt::Open(engine)) => {
                self.refusals.remove(&target.id);
                Ok(Some(engine))
            }
            Err(error) => {
                // The next scan tells of a device that has gone.
                if self.refusals.insert(target.id, Instant::now()).is_none() && !matches!(error, Error::NoDevice(_)) {
                    core.events.push(Event::Error { device: Some(target.physical.id), message: error.to_string() });
                }
                if matches!(error, Error::TimedOut(_)) { Ok(None) } else { Err(Refused) }
            }
        }
    }
}

struct Refused;

/// Whether an engine has let go of its device. One that fails as soon as it opens is not retried in a tight loop.
fn can_reopen(engine: &Engine) -> bool {
    !engine.holds_device.load(SeqCst) && engine.started.elapsed() > RETRY / 2
}

fn transfer(core: &Core, logical: &Arc<Logical>, new: &Arc<Engine>) {
    let old = logical.engine();
    logical.move_to(new);
    if (old.offered_spec, old.period_frames) != (new.offered_spec, new.period_frames) {
        core.events.push(Event::FormatChanged(logical.id));
    }
}

/// Leaves an engine to keep time, and tells those of its logical devices that will not move on.
fn abandon(core: &Core, engine: &Engine) {
    engine.lose();
    let comes_back = engine.target.as_ref().is_none_or(|target| target.physical.endpoint.reopens);
    for logical in engine.roster().iter().filter(|logical| !(logical.request.follows_default && comes_back)) {
        if !logical.orphaned.swap(true, SeqCst) {
            core.events.push(Event::Removed(logical.id));
        }
    }
}

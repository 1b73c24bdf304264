//! Which logical devices run on which physical ones, and keeping that right as devices change.
//!
//! Following the default, recovering from a fault and lengthening a period are all one operation:
//! open another engine, and move logical devices to it.

use std::{
    collections::HashMap,
    sync::{
        Arc,
        atomic::Ordering::{Relaxed, SeqCst},
    },
    time::{Duration, Instant},
};

use super::{DeviceId, Event, control::Core, engine::Engine, logical::Logical, registry::Physical};
use crate::{
    backend::{ClockPort, Direction, Grant, LONGEST_GROWN_PERIOD, Meter, Request, Worker},
    error::{Error, Result},
};

/// The pause before a device that would not open is tried again.
const RETRY: Duration = Duration::from_millis(700);

/// Its lock is held while a driver is called, but never while a mixer thread is awaited.
#[derive(Default)]
pub(super) struct Topology {
    pub worker: Option<Arc<Worker>>,
    running: Vec<Arc<Engine>>,
    /// Stopped, but perhaps still playing out and holding the device.
    pub ending: Vec<Arc<Engine>>,
    /// When each device last refused to be opened for a move.
    refusals: HashMap<DeviceId, Instant>,
}

impl Topology {
    pub fn worker(&self) -> Result<&Arc<Worker>> {
        self.worker.as_ref().ok_or_else(|| Error::InvalidState("no audio driver is running".into()))
    }

    fn live_engine(&self, id: DeviceId) -> Option<&Arc<Engine>> {
        self.running.iter().find(|engine| engine.physical_id() == Some(id) && !engine.meter.is_lost())
    }

    /// The device's engine, which is started if need be.
    pub fn engine(&mut self, core: &Core, physical: &Physical, request: Request) -> Result<Arc<Engine>> {
        match self.live_engine(physical.id) {
            Some(engine) => Ok(engine.clone()),
            None => self.start(core, physical, request),
        }
    }

    fn start(&mut self, core: &Core, physical: &Physical, request: Request) -> Result<Arc<Engine>> {
        let meter = Arc::new(Meter::new());
        let (grant, lease) = self.worker()?.open(&physical.endpoint, request, &meter)?;
        let direction = physical.id.direction();
        let engine = Engine::start(Some(physical.clone()), direction, (grant, Some(lease)), meter, core.bin.clone())?;
        self.running.insert(0, engine.clone());
        Ok(engine)
    }

    /// An engine that only keeps time, for a default that does not exist yet.
    pub fn placeholder(&mut self, core: &Core, direction: Direction, request: Request) -> Result<Arc<Engine>> {
        let (meter, (spec, period_frames)) = (Arc::new(Meter::new()), request.for_virtual_device(direction));
        meter.lose();
        let port = Box::new(ClockPort::new(spec, period_frames, 1.0, meter.clone(), 0));
        let engine =
            Engine::start(None, direction, (Grant { spec, period_frames, port }, None), meter, core.bin.clone())?;
        self.running.push(engine.clone());
        Ok(engine)
    }

    /// Stops the engines that have no logical device left.
    pub fn stop_idle(&mut self) {
        let idle = self.running.extract_if(.., |engine| engine.roster().is_empty());
        self.ending.extend(idle.inspect(|engine| engine.stop()));
    }

    /// Brings the engines into line with the registry.
    pub fn reconcile(&mut self, core: &Core) {
        let physicals = core.registry.lock().physicals.clone();
        self.refusals.retain(|id, _| physicals.iter().any(|physical| physical.id == *id));
        for engine in self.running.clone() {
            let physical = physicals.iter().find(|physical| Some(physical.id) == engine.physical_id());
            if let (Some(message), Some(_)) = (engine.meter.take_fault(), physical) {
                core.events.push(Event::Error { device: engine.physical_id(), message });
            }
            match physical {
                Some(physical) => self.mend(core, &engine, physical),
                None => abandon(core, &engine),
            }
        }
        let logicals: Vec<_> = core.registry.lock().logicals.values().cloned().collect();
        logicals.iter().filter(|logical| logical.follows_default).for_each(|logical| self.follow(core, logical));
        self.stop_idle();
    }

    /// Replaces an engine that has failed, or no longer suits its device.
    fn mend(&mut self, core: &Core, engine: &Arc<Engine>, physical: &Physical) {
        let roster = engine.roster();
        let mut logicals = roster.iter().filter(|logical| !logical.orphaned.load(SeqCst)).peekable();
        let Some(mut request) = logicals.peek().map(|logical| logical.request) else { return };
        let was = engine.physical.as_ref().map_or(physical.endpoint.spec, |opened| opened.endpoint.spec);
        let now = physical.endpoint.spec;
        let reshaped = now.channels() != was.channels() || ![was.rate(), engine.spec.rate()].contains(&now.rate());
        let longer = 2 * engine.period_frames;
        let starving = engine.meter.starving.load(Relaxed)
            && roster.iter().all(|logical| logical.request.period_frames.is_none())
            && engine.spec.duration_of(longer as u64) <= LONGEST_GROWN_PERIOD;
        let lost = engine.meter.is_lost();
        if lost && engine.holds_device.load(SeqCst) {
            return;
        } else if starving {
            request.period_frames = Some(longer);
        } else if !lost && !reshaped {
            return;
        }
        let other = self.live_engine(physical.id).filter(|_| lost).cloned();
        match other.or_else(|| self.try_start(core, physical, request)) {
            Some(new) => logicals.for_each(|logical| transfer(core, logical, &new)),
            None if lost => abandon(core, engine),
            None => {}
        }
    }

    fn follow(&mut self, core: &Core, logical: &Arc<Logical>) {
        let Some(default) = core.registry.lock().default_device(logical.id.direction()).cloned() else { return };
        let engine = logical.engine();
        if engine.physical_id() == Some(default.id) && engine.holds_device.load(SeqCst) {
            return;
        }
        let open = self.live_engine(default.id).cloned();
        if let Some(new) = open.or_else(|| self.try_start(core, &default, logical.request)) {
            transfer(core, logical, &new);
        }
    }

    /// Starts an engine unless the device has just refused, and reports the first refusal of a run.
    fn try_start(&mut self, core: &Core, physical: &Physical, request: Request) -> Option<Arc<Engine>> {
        if !physical.endpoint.reopens || self.refusals.get(&physical.id).is_some_and(|when| when.elapsed() < RETRY) {
            return None;
        }
        let started = self.start(core, physical, request);
        match &started {
            Ok(_) => _ = self.refusals.remove(&physical.id),
            Err(error) if self.refusals.insert(physical.id, Instant::now()).is_none() => {
                core.events.push(Event::Error { device: Some(physical.id), message: error.to_string() });
            }
            Err(_) => {}
        }
        started.ok()
    }
}

fn transfer(core: &Core, logical: &Arc<Logical>, new: &Arc<Engine>) {
    let old = logical.engine();
    logical.move_to(new);
    if (old.spec, old.period_frames) != (new.spec, new.period_frames) {
        core.events.push(Event::FormatChanged(logical.id));
    }
}

/// Leaves an engine to keep time, and tells those of its logical devices that will not move on.
fn abandon(core: &Core, engine: &Engine) {
    engine.lose();
    let comes_back = engine.physical.as_ref().is_none_or(|physical| physical.endpoint.reopens);
    for logical in engine.roster().iter().filter(|logical| !(logical.follows_default && comes_back)) {
        if !logical.orphaned.swap(true, SeqCst) {
            core.events.push(Event::Removed(logical.id));
        }
    }
}

//! The devices that there are, by ID, and the events that a new scan amounts to.

use std::{collections::HashMap, sync::Arc};

use super::{DeviceId, Event, event::Events, logical::Logical};
use crate::{
    backend::{Direction, Endpoint},
    error::{Error, Result, fail},
    format::Spec,
};

/// A description of a physical device.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// Its instance ID.
    pub id: DeviceId,
    /// The name to show to people.
    pub name: String,
    /// Text that names this device again after a restart, for a settings file.
    pub unique_id: String,
    /// The spec that it runs at if it is open, and else the one that it prefers.
    pub spec: Spec,
    /// The frames that it takes or gives at a time.
    pub period_frames: usize,
}

#[derive(Clone)]
pub(super) struct Physical {
    pub id: DeviceId,
    pub endpoint: Endpoint,
    /// False for a monitor that has not been asked for. It still has an ID, and opens.
    pub listed: bool,
}

#[derive(Default)]
pub(super) struct Registry {
    pub driver: &'static str,
    pub physicals: Vec<Physical>,
    pub logicals: HashMap<DeviceId, Arc<Logical>>,
    /// Why the last scan failed, if it did.
    pub trouble: Option<String>,
}

impl Registry {
    /// The device that the driver calls the default, or else the first that is no monitor.
    pub fn default_device(&self, direction: Direction) -> Option<&Physical> {
        let all = || self.physicals.iter().filter(move |physical| physical.id.direction() == direction);
        all().find(|physical| physical.endpoint.is_default).or_else(|| all().find(|p| p.endpoint.monitor_of.is_none()))
    }

    /// The physical device that an ID of any kind stands for.
    pub fn physical(&self, id: DeviceId) -> Result<&Physical> {
        if id.is_default() {
            return self.default_device(id.direction()).ok_or_else(|| {
                let why = self.trouble.as_ref().map(|trouble| format!(" ({trouble})")).unwrap_or_default();
                Error::NoDevice(format!("there is no {} device{why}", id.direction()))
            });
        }
        let wanted = if id.is_physical() { Some(id) } else { self.logical(id)?.engine().physical_id() };
        match self.physicals.iter().find(|physical| Some(physical.id) == wanted) {
            Some(physical) => Ok(physical),
            None if id.is_physical() => fail!(NoDevice, "there is no device with the ID {id}"),
            None => fail!(NoDevice, "the physical device of device {id} has gone"),
        }
    }

    pub fn logical(&self, id: DeviceId) -> Result<&Arc<Logical>> {
        self.logicals.get(&id).ok_or_else(|| Error::NoDevice(format!("there is no open device with the ID {id}")))
    }

    /// Takes in a scan and queues its events.
    pub fn update(&mut self, scan: Vec<Endpoint>, list_monitors: bool, events: &Events) {
        let directions = [Direction::Playback, Direction::Recording];
        let defaults = |registry: &Self| directions.map(|direction| registry.default_device(direction).map(|p| p.id));
        let old_defaults = defaults(self);
        let is_gone = |physical: &mut Physical| !scan.iter().any(|found| found.is_same_device(&physical.endpoint));
        let gone: Vec<_> = self.physicals.extract_if(.., is_gone).collect();
        gone.iter().filter(|physical| physical.listed).for_each(|physical| events.push(Event::Removed(physical.id)));

        let mut added = Vec::new();
        for endpoint in scan {
            if let Some(known) = self.physicals.iter_mut().find(|known| known.endpoint.is_same_device(&endpoint)) {
                if known.listed && known.endpoint.spec != endpoint.spec {
                    events.push(Event::FormatChanged(known.id));
                }
                if known.listed && known.endpoint.volume != endpoint.volume {
                    events.push(Event::VolumeChanged(known.id));
                }
                known.endpoint = endpoint;
            } else if let Ok(id) = DeviceId::fresh(endpoint.direction, true) {
                let listed = list_monitors || endpoint.monitor_of.is_none();
                added.extend(listed.then_some(id));
                self.physicals.push(Physical { id, endpoint, listed });
            }
        }
        added.into_iter().for_each(|id| events.push(Event::Added(id)));

        for (old, new) in old_defaults.into_iter().zip(defaults(self)) {
            let listed = |id: &DeviceId| self.physical(*id).is_ok_and(|physical| physical.listed);
            if let Some(id) = new.filter(|id| new != old && !self.driver.is_empty() && listed(id)) {
                events.push(Event::DefaultChanged(id));
            }
        }
    }
}

//! The `pipewire` driver.

mod connection;
mod graph;
mod positions;
mod stream;

use std::sync::Arc;

use cpal::traits::{DeviceTrait, HostTrait};

use self::{
    graph::{Node, Watcher},
    positions::Positions,
    stream::Wish,
};
use super::{Config, Pacing, Plan, cannot_open, config, connect, period_at};
use crate::{
    backend::{Context, Direction, Driver, Endpoint, Meter, Opened, Request, SpecRange},
    error::Result,
};

struct PipeWire {
    context: Context,
    watcher: Option<Watcher>,
    connections: u64,
    /// cpal's list is frozen when its host is made, so there is a new one whenever these change.
    nodes: Vec<Node>,
    devices: Vec<(cpal::Device, Endpoint)>,
}

pub(in crate::backend) fn start(context: &Context) -> Result<Box<dyn Driver>> {
    let context = context.clone();
    Ok(Box::new(PipeWire { context, watcher: None, connections: 0, nodes: Vec::new(), devices: Vec::new() }))
}

impl PipeWire {
    fn list(&self, nodes: &[Node]) -> Result<Vec<(cpal::Device, Endpoint)>> {
        let mut devices = Vec::new();
        if nodes.is_empty() {
            return Ok(devices);
        }
        let host = cpal::host_from_id(cpal::HostId::PipeWire)?;
        for node in nodes {
            let Some(device) = host.device_by_id(&cpal::DeviceId::new(host.id(), &node.name)) else { continue };
            let description = device.description()?;
            let name = if description.name() == "unknown" { &node.name } else { description.name() };
            let mut add = |direction, key: &str, name: &str, monitor_of| {
                let Ok(spec) = config::preferred(&device, direction) else { return };
                let endpoint = Endpoint::new(direction, key, name, spec, period_at(spec, 256));
                let serial = self.connections << 40 | node.serial;
                devices.push((device.clone(), Endpoint { serial, monitor_of, ..endpoint }));
            };
            if node.plays {
                add(Direction::Playback, &node.name, name, None);
            }
            if node.records {
                add(Direction::Recording, &node.name, name, None);
            } else {
                let (key, name) = (format!("{}.monitor", node.name), format!("Monitor of {name}"));
                add(Direction::Recording, &key, &name, Some(node.name.clone()));
            }
        }
        Ok(devices)
    }

    fn device(&self, endpoint: &Endpoint) -> Result<&cpal::Device> {
        let found = self.devices.iter().find(|(_, known)| known.is_same_device(endpoint));
        found.map(|(device, _)| device).ok_or_else(|| endpoint.gone())
    }
}

impl Driver for PipeWire {
    fn scan(&mut self) -> Result<Vec<Endpoint>> {
        let watcher = match self.watcher.take() {
            Some(watcher) => watcher,
            None => {
                (self.nodes, self.devices, self.connections) = (Vec::new(), Vec::new(), self.connections + 1);
                Watcher::start(self.context.wake.clone())?
            }
        };
        let graph = watcher.graph()?;
        let nodes: Vec<_> = graph.nodes.into_values().collect();
        if nodes != self.nodes {
            (self.devices, self.nodes) = (self.list(&nodes)?, nodes);
        }
        self.watcher = Some(watcher);
        let with_default = |(_, endpoint): &(_, Endpoint)| {
            let node = endpoint.monitor_of.as_ref().unwrap_or(&endpoint.key);
            Endpoint {
                is_default: graph.defaults[endpoint.direction as usize].as_ref() == Some(node),
                ..endpoint.clone()
            }
        };
        Ok(self.devices.iter().map(with_default).collect())
    }

    fn open(&mut self, endpoint: &Endpoint, request: &Request, meter: &Arc<Meter>) -> Result<Opened> {
        let name = endpoint.monitor_of.as_ref().unwrap_or(&endpoint.key);
        let node = self.nodes.iter().find(|node| node.name == *name).ok_or_else(|| endpoint.gone())?;
        let (device, plan) = (self.device(endpoint)?, Plan::new(Pacing::Lockstep, endpoint));
        let opened = Config::choose(device, endpoint, &plan, request).and_then(|config| {
            let positions = Positions::new(&node.positions, config.hardware_channels);
            let plan = Plan { order: positions.order(), ..plan };
            let (app_name, monitors) = (self.context.app_name(), endpoint.monitor_of.is_some());
            let wish = Wish { app_name, node_serial: node.serial, monitors, positions, config };
            let start = |callback, link| Ok((stream::start(wish, callback, link)?, config.period_frames));
            connect(endpoint.direction, &config, &plan, meter, start)
        });
        let (grant, stream) = opened.map_err(|error| cannot_open(endpoint, &error))?;
        Ok(Opened { grant, keep: Some(Box::new(stream)) })
    }

    fn formats(&mut self, endpoint: &Endpoint) -> Result<Vec<SpecRange>> {
        config::supported(self.device(endpoint)?, endpoint.direction)
    }
}

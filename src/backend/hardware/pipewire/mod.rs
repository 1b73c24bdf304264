//! The `pipewire` driver.

mod graph;

use std::sync::Arc;

use cpal::traits::{DeviceTrait, HostTrait};

use self::graph::{Node, Watcher};
use super::{Order, Pacing, Plan, config, period_at};
use crate::{
    backend::{Context, Direction, Driver, Endpoint, Meter, Opened, Request, SpecRange},
    error::Result,
    format::{Speaker, speakers},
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

/// cpal gives its channels no places, so the server wires them to the device's by number.
fn order(positions: &str) -> Order {
    let speaker = |name| {
        let index = ["FL", "FR", "FC", "LFE", "RL", "RR", "SL", "SR"].iter().position(|known| *known == name);
        index.map(|index| speakers(8)[index]).or((name == "RC").then_some(Speaker::BackCentre))
    };
    let names = positions.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|name| !name.is_empty());
    Order::Listed(names.map(speaker).collect())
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
        let positions = self.nodes.iter().find(|node| node.name == *name).map_or("", |node| &node.positions);
        let plan = Plan { order: order(positions), ..Plan::new(Pacing::Lockstep, endpoint) };
        let (grant, stream) = super::open(self.device(endpoint)?, endpoint, &plan, request, meter)?;
        Ok(Opened { grant, keep: Some(Box::new(stream)) })
    }

    fn formats(&mut self, endpoint: &Endpoint) -> Result<Vec<SpecRange>> {
        config::supported(self.device(endpoint)?, endpoint.direction)
    }
}

//! The `pipewire` driver.

mod connection;
mod graph;
mod positions;
mod route;
mod stream;

use std::sync::{Arc, Weak};

use cpal::traits::{DeviceTrait, HostTrait};

use self::{
    graph::{Node, Watcher},
    positions::Positions,
    route::Route,
    stream::Wish,
};
use super::{Config, Pacing, Plan, config, connect};
use crate::{
    backend::{
        Context, Direction, Driver, Endpoint, Opened, Opener, Request, Scan, SpecRange,
        identity::Identity,
        request::{floats, period_at},
    },
    error::Result,
};

struct PipeWire {
    context: Context,
    watcher: Option<Watcher>,
    connections: u64,
    /// cpal's list is frozen when its host is made, so there is a new one whenever these change.
    nodes: Vec<Node>,
    devices: Vec<(cpal::Device, Endpoint)>,
    routes: Vec<Weak<Route>>,
}

pub(in crate::backend) fn start(context: &Context) -> Result<Box<dyn Driver>> {
    let context = context.clone();
    Ok(Box::new(PipeWire {
        context,
        watcher: None,
        connections: 0,
        nodes: Vec::new(),
        devices: Vec::new(),
        routes: Vec::new(),
    }))
}

impl PipeWire {
    fn serial_of(&self, node: &Node) -> u64 {
        self.connections << 40 | node.serial
    }

    fn list(&self, nodes: &[Node]) -> Result<Vec<(cpal::Device, Endpoint)>> {
        let mut devices = Vec::new();
        if nodes.is_empty() {
            return Ok(devices);
        }
        let host = cpal::host_from_id(cpal::HostId::PipeWire)?;
        for node in nodes {
            let Some(device) = host.device_by_id(&cpal::DeviceId::new(host.id(), &node.name)) else { continue };
            let Ok(description) = device.description() else { continue };
            let name = if description.name() == "unknown" { &node.name } else { description.name() };
            let mut add = |direction, key: &str, name: &str, monitor_of| {
                let Ok(spec) = config::preferred(&device, direction) else { return };
                let endpoint = Endpoint::new(direction, key, name, spec, period_at(spec, 256));
                let serial = self.serial_of(node);
                devices.push((device.clone(), Endpoint { serial, monitor_of, server_routes: true, ..endpoint }));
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
    fn scan(&mut self) -> Result<Scan> {
        let watcher = match self.watcher.take() {
            Some(watcher) => watcher,
            None => {
                (self.nodes, self.devices, self.connections) = (Vec::new(), Vec::new(), self.connections + 1);
                Watcher::start(self.context.wake.clone())?
            }
        };
        let graph = watcher.graph()?;
        self.watcher = Some(watcher);
        self.routes.retain(|route| route.strong_count() > 0);
        self.routes
            .iter()
            .filter_map(Weak::upgrade)
            .for_each(|route| route.update(&graph, |node| self.serial_of(node)));
        let nodes: Vec<_> = graph.nodes.into_values().collect();
        if nodes != self.nodes {
            (self.devices, self.nodes) = (self.list(&nodes)?, nodes);
        }
        let with_default = |(_, endpoint): &(_, Endpoint)| {
            let node = endpoint.monitor_of.as_ref().unwrap_or(&endpoint.key);
            Endpoint {
                is_default: graph.defaults[endpoint.direction as usize].as_ref() == Some(node),
                ..endpoint.clone()
            }
        };
        Ok(Scan::watched(self.devices.iter().map(with_default).collect()))
    }

    fn opener(&mut self, endpoint: Endpoint, request: Request) -> Result<Opener> {
        let name = endpoint.monitor_of.as_ref().unwrap_or(&endpoint.key);
        let node = self.nodes.iter().find(|node| node.name == *name).ok_or_else(|| endpoint.gone())?;
        // The server's streams outlast any stall of its own.
        let plan = Plan { reopens_when_stuck: false, ..Plan::new(Pacing::Lockstep, &endpoint) };
        let chosen = Config::choose(self.device(&endpoint)?, &endpoint, &plan, &request);
        let mut config = chosen.map_err(|cause| endpoint.cannot_open(&cause))?;
        let is_default_playback = request.follows_default && endpoint.direction == Direction::Playback;
        if is_default_playback && config.hardware_channels == 1 && request.channels.is_none() {
            // It keeps its spec wherever it is moved, so a mono first device must not set that.
            config.spec = floats(2, config.spec.rate())?.with_format(config.spec.format());
            config.hardware_channels = 2;
        }
        let positions = Positions::new(&node.positions, config.hardware_channels);
        let plan = Plan { order: positions.order(), ..plan };
        let route = Arc::new(Route::new(endpoint.direction, (!request.follows_default).then_some(node.serial)));
        self.routes.push(Arc::downgrade(&route));
        let (identity, monitors) = (Identity::from_hints(&self.context.hints), endpoint.monitor_of.is_some());
        let wish = Wish { identity, route, monitors, positions, config };
        Ok(Box::new(move |telemetry| {
            let start = |callback, bridge| Ok((stream::start(wish, callback, bridge)?, config.period_frames));
            let opened = connect(endpoint.direction, &config, &plan, telemetry, start);
            let (grant, stream) = opened.map_err(|cause| endpoint.cannot_open(&cause))?;
            Ok(Opened { grant, keep: Some(Box::new(stream)) })
        }))
    }

    fn formats(&mut self, endpoint: &Endpoint) -> Result<Vec<SpecRange>> {
        config::supported(self.device(endpoint)?, endpoint.direction)
    }
}

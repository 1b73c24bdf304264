//! Which device a stream is on, as the session manager and the player move it.

use std::sync::{Arc, OnceLock};

use super::graph::{Graph, Node};
use crate::backend::{Direction, Telemetry};

pub(super) struct Route {
    direction: Direction,
    /// The serial of the node that the program named. A default stream has none, and goes where it is put.
    pub target: Option<u64>,
    /// The stream's own node, once the server has made it.
    stream: OnceLock<(u32, Arc<Telemetry>)>,
}

impl Route {
    pub fn new(direction: Direction, target: Option<u64>) -> Self {
        Self { direction, target, stream: OnceLock::new() }
    }

    pub fn note_stream(&self, node_id: u32, telemetry: &Arc<Telemetry>) {
        self.stream.get_or_init(|| (node_id, telemetry.clone()));
    }

    /// `serial_of` gives the serial that a node has as an endpoint.
    pub fn update(&self, graph: &Graph, serial_of: impl Fn(&Node) -> u64) {
        let Some((id, telemetry)) = self.stream.get() else { return };
        let is_last_device = |node: &Node| match telemetry.location() {
            Some(serial) => serial_of(node) == serial,
            None => Some(node.serial) == self.target,
        };
        if self.target.is_some() && !graph.nodes.values().any(is_last_device) {
            // The session manager would rescue it to the default, which the program did not ask for.
            return telemetry.lose();
        }
        let (own, other) = if self.direction == Direction::Playback { (0, 1) } else { (1, 0) };
        let mut links = graph.links.values().filter(|ends| ends[own] == *id);
        if let Some(device) = links.find_map(|ends| graph.nodes.get(&ends[other])) {
            telemetry.set_location(serial_of(device));
        }
    }
}

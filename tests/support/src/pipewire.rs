//! A private PipeWire server, with WirePlumber and the message bus that it needs.

use crate::{
    process::{Running, output, text, wait_until},
    sandbox::Sandbox,
};

/// A server that ends on drop.
#[derive(Debug)]
pub struct PipeWire {
    _manager: Running,
    /// The server's process.
    pub server: Running,
    _bus: Running,
}

impl PipeWire {
    /// Starts a server with no devices.
    pub fn start(sandbox: &Sandbox) -> Self {
        let address = format!("--address=unix:path={}", sandbox.file("bus").display());
        let bus = Running::quietly(sandbox.command("dbus-daemon").args(["--session", "--nofork", &address]));
        let server = Running::quietly(&mut sandbox.command("pipewire"));
        let objects = || text(&output(sandbox.command("pw-cli").arg("list-objects")).stdout);
        wait_until("PipeWire to start", || sandbox.file("bus").exists() && objects().contains("Core"));
        let manager = Running::quietly(&mut sandbox.command("wireplumber"));
        wait_until("WirePlumber to start", || objects().contains("metadata.name = \"default\""));
        Self { _manager: manager, server, _bus: bus }
    }
}

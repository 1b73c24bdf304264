//! The `pulseaudio` driver, on the system's libpulse.
//!
//! The driver's thread has a connection to ask through, and a watcher has one to hear of changes. Each
//! open device has its own, which only its mixer thread runs.
#![allow(unsafe_code)]

mod buffer;
mod connection;
mod devices;
mod open;
mod playback;
mod properties;
mod recording;
mod route;
mod stream;
mod sys;
mod watcher;

use self::{connection::Connection, devices::Device, open::OpenJob, watcher::Watcher};
use super::{Context, Driver, Endpoint, Opened, Opener, Request, Scan, SpecRange, Volume, identity::Identity};
use crate::{error::Result, format::MAX_CHANNELS};

/// The most that every libpulse since version 6 takes.
const MAX_RATE: u32 = 384_000;

struct Pulse {
    context: Context,
    server: Option<(Connection, Watcher)>,
    /// `PULSE_SINK` and `PULSE_SOURCE`, read once, while the program waits for the driver to start.
    chosen_defaults: [Option<String>; 2],
    /// Whether `PULSE_LATENCY_MSEC` was set then.
    is_buffer_fixed: bool,
    /// As of the last scan.
    devices: Vec<Device>,
}

pub(super) fn start(context: &Context) -> Result<Box<dyn Driver>> {
    let chosen_defaults = ["PULSE_SINK", "PULSE_SOURCE"].map(|variable| std::env::var(variable).ok());
    let is_buffer_fixed = std::env::var("PULSE_LATENCY_MSEC").is_ok_and(|ms| ms.parse::<u32>().is_ok_and(|ms| ms > 0));
    Ok(Box::new(Pulse {
        context: context.clone(),
        server: None,
        chosen_defaults,
        is_buffer_fixed,
        devices: Vec::new(),
    }))
}

impl Pulse {
    /// A connection that has ended is replaced. One to a server that is only slow is kept.
    fn connection(&mut self) -> Result<&Connection> {
        let server = match self.server.take() {
            Some((connection, watcher)) if connection.is_alive() && watcher.is_alive() => (connection, watcher),
            _ => {
                let identity = Identity::from_hints(&self.context.hints);
                (Connection::open(&identity)?, Watcher::start(Connection::open(&identity)?, self.context.wake.clone())?)
            }
        };
        Ok(&self.server.insert(server).0)
    }

    fn device(&self, endpoint: &Endpoint) -> Result<Device> {
        self.devices
            .iter()
            .find(|device| device.endpoint.is_same_device(endpoint))
            .cloned()
            .ok_or_else(|| endpoint.gone())
    }
}

impl Driver for Pulse {
    fn scan(&mut self) -> Result<Scan> {
        let (chosen, connection) = (self.chosen_defaults.clone(), self.connection()?);
        self.devices = match devices::list(connection, &chosen) {
            // The server may have dropped this connection alone, which says nothing of its devices.
            Err(_) if !connection.is_alive() => devices::list(self.connection()?, &chosen)?,
            list => list?,
        };
        Ok(Scan::watched(self.devices.iter().map(|device| device.endpoint.clone()).collect()))
    }

    fn opener(&mut self, endpoint: Endpoint, request: Request) -> Result<Opener> {
        let is_other =
            |other: &&Device| other.endpoint.direction == endpoint.direction && other.endpoint.key != endpoint.key;
        let job = OpenJob {
            device: self.device(&endpoint)?,
            other_devices: self.devices.iter().filter(is_other).cloned().collect(),
            request,
            is_buffer_fixed: self.is_buffer_fixed,
            identity: Identity::from_hints(&self.context.hints),
            wake: self.context.wake.clone(),
        };
        Ok(Box::new(move |telemetry| {
            Ok(Opened { grant: job.run(telemetry).map_err(|cause| endpoint.cannot_open(&cause))?, keep: None })
        }))
    }

    /// The server converts, so every device takes the same.
    fn formats(&mut self, endpoint: &Endpoint) -> Result<Vec<SpecRange>> {
        self.device(endpoint)?;
        let ranges = |format| {
            (1..=MAX_CHANNELS).map(move |channels| SpecRange { format, channels, min_rate: 1, max_rate: MAX_RATE })
        };
        Ok(stream::FORMATS.into_iter().flat_map(|(format, _)| ranges(format)).collect())
    }

    fn set_volume(&mut self, endpoint: &Endpoint, volume: Volume) -> Result<()> {
        self.device(endpoint)?.set_volume(self.connection()?, volume)
    }
}

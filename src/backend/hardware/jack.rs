//! The `jack` driver: one device each way, wired to the server's `system` ports.

use std::{sync::Arc, thread, time::Duration};

use cpal::traits::HostTrait;
use jack::{Client, ClientOptions, PortFlags};

use super::{Pacing, Plan, config};
use crate::{
    backend::{
        Context, Direction, Driver, Endpoint, Opened, Opener, Request, Scan, SpecRange, Telemetry, identity::Identity,
        request::floats,
    },
    error::{Error, Result, fail},
};

struct Jack {
    /// The program's name, as a client's.
    name: String,
    /// Making a client reorders the server's graph, so this idle one is kept to ask questions through.
    server: Option<Client>,
    /// Each open stream holds a clone.
    streams: Arc<()>,
    connections: u64,
}

struct Open {
    _stream: cpal::Stream,
    _count: Arc<()>,
    telemetry: Arc<Telemetry>,
}

/// Closing a client cancels its threads, and the process aborts if one is in a Rust callback. So the
/// callback that has just told of the server's end is given time to return.
impl Drop for Open {
    fn drop(&mut self) {
        if self.telemetry.is_lost() {
            thread::sleep(Duration::from_millis(250));
        }
    }
}

pub(in crate::backend) fn start(context: &Context) -> Result<Box<dyn Driver>> {
    let mut name = Identity::from_hints(&context.hints).name_or_file();
    // It also names a socket, and has to fit 63 bytes with the endings that cpal and the server add.
    name.retain(|letter| !":/".contains(letter));
    name.truncate(name.floor_char_boundary(40));
    Ok(Box::new(Jack { name, server: None, streams: Arc::default(), connections: 0 }))
}

impl Jack {
    fn server(&mut self) -> Result<&Client> {
        let is_dead = |client: &mut Client| client.uuid_of_client_by_name(client.name()).is_none();
        // A new client makes libjack free those of a dead server, even if they are still in use.
        if self.server.take_if(is_dead).is_some() || (self.server.is_none() && Arc::strong_count(&self.streams) > 1) {
            fail!(NoDevice, "the server has gone");
        }
        let server = match self.server.take() {
            Some(server) => server,
            None => {
                let (client, _) =
                    Client::new("aulos", ClientOptions::NO_START_SERVER).map_err(|error| match error {
                        jack::Error::LibraryError(_) => Error::Driver("libjack is not installed".into()),
                        _ => Error::NoDevice("no server is running".into()),
                    })?;
                self.connections += 1;
                client
            }
        };
        Ok(self.server.insert(server))
    }

    fn device(&mut self, direction: Direction) -> Result<cpal::Device> {
        // cpal's host gives every program the same name, but its devices can be made with another.
        type Named = <cpal::platform::JackHost as HostTrait>::Device;
        self.server()?;
        let make =
            if direction == Direction::Playback { Named::default_output_device } else { Named::default_input_device };
        Ok(make(&self.name, true, false)?.into())
    }
}

impl Driver for Jack {
    fn scan(&mut self) -> Result<Scan> {
        let client = self.server()?;
        let mut found = Vec::new();
        for (direction, ports, name) in [
            (Direction::Playback, "system:playback_", "JACK output"),
            (Direction::Recording, "system:capture_", "JACK input"),
        ] {
            // More ports are a studio's separate outputs far more often than a surround set.
            let channels = if client.ports(Some(ports), None, PortFlags::empty()).len() == 1 { 1 } else { 2 };
            let spec = floats(channels, client.sample_rate())?;
            found.push(Endpoint::new(direction, &direction.to_string(), name, spec, client.buffer_size() as usize));
        }
        let complete = |endpoint| Endpoint { serial: self.connections, is_default: true, ..endpoint };
        Ok(Scan::polled(found.into_iter().map(complete).collect()))
    }

    fn opener(&mut self, endpoint: Endpoint, request: Request) -> Result<Opener> {
        let (device, count) = (self.device(endpoint.direction)?, self.streams.clone());
        Ok(Box::new(move |telemetry| {
            let plan = Plan::new(Pacing::Lockstep, &endpoint);
            let (grant, stream) = super::open(&device, &endpoint, &plan, &request, telemetry)?;
            Ok(Opened {
                grant,
                keep: Some(Box::new(Open { _stream: stream, _count: count, telemetry: telemetry.clone() })),
            })
        }))
    }

    fn formats(&mut self, endpoint: &Endpoint) -> Result<Vec<SpecRange>> {
        config::supported(&self.device(endpoint.direction)?, endpoint.direction)
    }
}

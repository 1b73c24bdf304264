//! The `pulseaudio` driver. Sound goes through cpal; the list, defaults and volumes come from the server itself.

mod client;
mod connection;
mod cookie;
mod survey;

use std::{
    rc::{Rc, Weak},
    sync::Arc,
};

use self::{
    client::Client,
    connection::{Connection, Watcher},
    survey::{Found, survey},
};
use super::{Pacing, Plan, config};
use crate::{
    backend::{Context, Driver, Endpoint, Meter, Opened, Request, SpecRange, Volume},
    error::Result,
};

struct Pulse {
    context: Context,
    server: Option<Server>,
}

struct Server {
    connection: Connection,
    watcher: Watcher,
    devices: Vec<Found>,
    clients: Vec<Weak<Client>>,
}

pub(in crate::backend) fn start(context: &Context) -> Result<Box<dyn Driver>> {
    Ok(Box::new(Pulse { context: context.clone(), server: None }))
}

impl Server {
    fn connect(context: &Context) -> Result<Self> {
        let (connection, watcher) = (Connection::open()?, Watcher::start(context.wake.clone())?);
        Ok(Self { connection, watcher, devices: Vec::new(), clients: Vec::new() })
    }

    fn update(&mut self) -> Result<()> {
        let defaults = |devices: &[Found]| -> Vec<u32> {
            devices.iter().filter(|found| found.endpoint.is_default).map(|found| found.index).collect()
        };
        let old = std::mem::replace(&mut self.devices, survey(&mut self.connection)?);
        self.clients.retain(|client| client.strong_count() > 0);
        if defaults(&old) != defaults(&self.devices) {
            for client in self.clients.iter().filter_map(Weak::upgrade) {
                // This fails if the device has gone, which the new list shows.
                let _ = client.return_to_device(&mut self.connection);
            }
        }
        Ok(())
    }
}

impl Pulse {
    fn find(&mut self, endpoint: &Endpoint) -> Result<(&mut Connection, &Found, &mut Vec<Weak<Client>>)> {
        let found = self.server.as_mut().and_then(|Server { connection, devices, clients, .. }| {
            Some((connection, devices.iter().find(|found| found.endpoint.is_same_device(endpoint))?, clients))
        });
        found.ok_or_else(|| endpoint.gone())
    }
}

impl Driver for Pulse {
    fn scan(&mut self) -> Result<Vec<Endpoint>> {
        // A server that fails is dropped here, and the next scan looks for a new one.
        let mut server = self.server.take().map_or_else(|| Server::connect(&self.context), Ok)?;
        if server.watcher.take_change() {
            server.update()?;
        }
        Ok(self.server.insert(server).devices.iter().map(|found| found.endpoint.clone()).collect())
    }

    fn open(&mut self, endpoint: &Endpoint, request: &Request, meter: &Arc<Meter>) -> Result<Opened> {
        let (connection, found, clients) = self.find(endpoint)?;
        let (mut client, device) = Client::connect(connection, found)?;
        let plan = Plan { hardware_channels: found.numbered_channels, ..Plan::new(Pacing::Server, endpoint) };
        let (grant, stream) = super::open(&device, endpoint, &plan, request, meter)?;
        client.stream = Some(stream);
        let client = Rc::new(client);
        clients.push(Rc::downgrade(&client));
        Ok(Opened { grant, keep: Some(Box::new(client)) })
    }

    fn formats(&mut self, endpoint: &Endpoint) -> Result<Vec<SpecRange>> {
        let (connection, found, _) = self.find(endpoint)?;
        let (_client, device) = Client::connect(connection, found)?;
        config::supported(&device, endpoint.direction)
    }

    fn set_volume(&mut self, endpoint: &Endpoint, volume: Volume) -> Result<()> {
        let (connection, found, _) = self.find(endpoint)?;
        found.set_volume(connection, volume)?;
        self.server.as_mut().map_or(Ok(()), Server::update)
    }
}

//! Which device a stream is on, as the server and the player move it.
//!
//! A default stream goes wherever it is put. One for a named device may be moved by the player, but
//! the server also takes it along to a new default, and rescues it when its device goes. The flag that
//! forbids those moves forbids the player's too, so they are told apart here.

use std::sync::{Arc, atomic::Ordering::Relaxed};

use super::{devices, stream::Stream, sys::PA_SUBSCRIPTION_MASK_SERVER};
use crate::{
    backend::{Direction, Telemetry, Wake},
    error::{Error, Result},
};

pub(super) struct Route {
    pub telemetry: Arc<Telemetry>,
    direction: Direction,
    wake: Wake,
    is_named: bool,
    device_index: u32,
    /// As it was before any move that has not been looked at yet.
    server: devices::Server,
}

impl Route {
    pub fn new(
        stream: &Stream,
        direction: Direction,
        is_named: bool,
        telemetry: Arc<Telemetry>,
        wake: Wake,
    ) -> Result<Self> {
        if is_named {
            stream.connection.subscribe(PA_SUBSCRIPTION_MASK_SERVER)?;
        }
        let (device_index, server) = (stream.device_index(), devices::server(&stream.connection)?);
        telemetry.set_location(devices::serial(server.cookie, device_index));
        Ok(Self { telemetry, direction, wake, is_named, device_index, server })
    }

    /// Acts on what the server has said, and tells whether the stream has moved.
    pub fn update(&mut self, stream: &Stream) -> bool {
        let has_moved = stream.notices.moved.swap(false, Relaxed);
        if has_moved {
            // If the server does not say, the stream is better left playing.
            if self.is_named && self.was_moved_by_server(stream).unwrap_or(false) {
                // It is opened again. Moving it back would be remembered as the player's choice.
                self.telemetry.lose();
            } else {
                self.device_index = stream.device_index();
                self.telemetry.set_location(devices::serial(self.server.cookie, self.device_index));
                self.telemetry.forget_time();
            }
            (self.wake)();
        } else if stream.connection.take_change()
            && let Ok(server) = devices::server(&stream.connection)
            && !stream.notices.moved.load(Relaxed)
        {
            self.server = server;
        }
        has_moved
    }

    fn was_moved_by_server(&mut self, stream: &Stream) -> Result<bool> {
        let list = devices::list(&stream.connection, &[None, None])?;
        let before = std::mem::replace(&mut self.server, devices::server(&stream.connection)?);
        let name_of = |index| {
            let is_it =
                |device: &&devices::Device| (device.endpoint.direction, device.index) == (self.direction, index);
            list.iter().find(is_it).map(|device| &device.endpoint.key)
        };
        let [old_default, new_default] =
            [&before, &self.server].map(|it| it.defaults[self.direction as usize].as_ref());
        let followed_default = new_default != old_default && name_of(stream.device_index()) == new_default;
        Ok(name_of(self.device_index).is_none() || followed_default)
    }

    /// Gives the device up, to be opened again if it is still there.
    pub fn fail(&self, cause: &Error) {
        self.telemetry.fail(format_args!("the {} device has failed: {cause}", self.direction));
        (self.wake)();
    }
}

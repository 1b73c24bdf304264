//! Opening a device: from what the program asks to a stream that the server has granted.

use std::{ffi::CStr, sync::Arc};

use super::{
    MAX_RATE,
    buffer::BufferSizes,
    devices::Device,
    playback::Playback,
    recording::Recording,
    route::Route,
    stream::{FORMATS, Stream, StreamConfig},
};
use crate::{
    backend::{
        Direction, Grant, Port, Request, Telemetry, Wake,
        identity::Identity,
        request::{MIN_PERIOD_FRAMES, floats},
        stall::StallGuard,
    },
    error::{Error, Result},
    format::Spec,
};

/// A default stream keeps its spec wherever it is moved, so a poor first device must not set that.
const LEAST_DEFAULT_RATE: u32 = 44_100;
const USUAL_RATE: u32 = 48_000;

pub(super) struct OpenJob {
    pub device: Device,
    /// Those that a default stream could turn out to be on.
    pub other_devices: Vec<Device>,
    pub request: Request,
    /// The player has chosen its length, with `PULSE_LATENCY_MSEC`.
    pub is_buffer_fixed: bool,
    pub identity: Identity,
    pub wake: Wake,
}

impl OpenJob {
    pub fn run(self, telemetry: &Arc<Telemetry>) -> Result<Grant> {
        let direction = self.device.endpoint.direction;
        let (stream, spec) = self.connect_wherever_it_belongs()?;
        let route = Route::new(&stream, direction, !self.request.follows_default, telemetry.clone(), self.wake)?;
        let mut sizes = BufferSizes::new(direction, spec, &self.request);
        // `PULSE_LATENCY_MSEC` can make the buffer shorter than our period was chosen for.
        let granted = stream.buffer()?;
        let longest = if direction == Direction::Playback { granted.tlength / 2 } else { granted.fragsize };
        let longest = (longest as usize / spec.frame_bytes()).max(MIN_PERIOD_FRAMES);
        let is_too_long = self.request.period_frames.is_none() && longest < sizes.period_frames * 3 / 4;
        let period_frames = if is_too_long { longest } else { sizes.period_frames };
        let port: Box<dyn Port> = match direction {
            Direction::Playback => {
                if sizes.adapt_to(&granted) {
                    stream.resize(&sizes.attributes());
                }
                let playback = Playback::new(stream, route, spec, period_frames, !self.is_buffer_fixed);
                Box::new(StallGuard::new(playback, spec, period_frames, telemetry.clone()))
            }
            Direction::Recording => Box::new(Recording::new(stream, route, spec, period_frames)),
        };
        Ok(Grant { spec, period_frames, port })
    }

    fn connect_wherever_it_belongs(&self) -> Result<(Stream, Spec)> {
        let by_name = || self.connect(&self.device, Some(&self.device.name));
        if !self.request.follows_default {
            return by_name();
        }
        // Naming no device lets the server use the one that it remembers for the program.
        let (stream, spec) = match self.connect(&self.device, None) {
            // `PULSE_SINK` or `client.conf` names one that is not there.
            Err(Error::NoDevice(_)) => return by_name(),
            connected => connected?,
        };
        match self.other_devices.iter().find(|other| other.index == stream.device_index()) {
            Some(actual) if (self.spec_for(actual)?, actual.is_numbered) != (spec, self.device.is_numbered) => {
                drop(stream);
                self.connect(actual, None)
            }
            _ => Ok((stream, spec)),
        }
    }

    fn connect(&self, device: &Device, name: Option<&CStr>) -> Result<(Stream, Spec)> {
        let (direction, spec) = (device.endpoint.direction, self.spec_for(device)?);
        let buffer = BufferSizes::new(direction, spec, &self.request).attributes();
        let config = StreamConfig { direction, device: name, spec, by_number: device.is_numbered, buffer };
        Ok((Stream::connect(&self.identity, &config)?, spec))
    }

    /// The device's own rate whatever the program's is, since we resample better than the server does.
    fn spec_for(&self, device: &Device) -> Result<Spec> {
        let (own, request) = (device.endpoint.spec, &self.request);
        let (mut channels, mut rate) = (own.channels(), own.rate());
        if request.follows_default {
            channels = channels.max(if device.endpoint.direction == Direction::Playback { 2 } else { 1 });
            rate = if rate < LEAST_DEFAULT_RATE { USUAL_RATE } else { rate };
        }
        let spec = floats(request.channels.unwrap_or(channels), request.rate.unwrap_or(rate).min(MAX_RATE))?;
        let hinted =
            FORMATS.into_iter().find(|(format, _)| request.format.is_some_and(|it| it.has_same_values(*format)));
        Ok(hinted.map_or(spec, |(format, _)| spec.with_format(format)))
    }
}

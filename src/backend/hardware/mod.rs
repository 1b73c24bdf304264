//! Devices that call back on a thread of their own, joined to a mixer thread by a ring.
//!
//! The drivers here differ in how they find devices; all but `pipewire` open them through cpal.

#[cfg(target_os = "linux")]
pub(super) mod alsa;
mod bridge;
mod config;
#[cfg(all(feature = "jack", target_os = "linux"))]
pub(super) mod jack;
mod layout;
#[cfg(any(windows, target_vendor = "apple", target_os = "android"))]
pub(super) mod native;
#[cfg(all(feature = "pipewire", target_os = "linux"))]
pub(super) mod pipewire;
mod playback;
mod recording;

use std::{sync::Arc, time::Duration};

use cpal::{
    BufferSize, Data, ErrorKind, InputCallbackInfo, OutputCallbackInfo, StreamConfig,
    traits::{DeviceTrait, StreamTrait},
};

use self::{
    bridge::Bridge,
    config::Config,
    layout::{Layout, Order},
};
use super::{
    Direction, Endpoint, Grant, Port, Request, Telemetry,
    request::{MAX_PERIOD_FRAMES, MIN_PERIOD_FRAMES},
    stall::StallGuard,
};
use crate::error::{Error, Result};

/// What a cpal callback may do when the mixer thread has not made its sound yet.
#[derive(Clone, Copy, PartialEq)]
#[allow(dead_code, reason = "which are used depends on the drivers in the build")]
enum Pacing {
    /// Nothing: other programs share its deadline. The ring is kept one callback ahead.
    Lockstep,
    /// Wait, since the device has a buffer of its own. That saves a period of delay.
    Buffered,
}

/// How a driver wants a device opened.
struct Plan {
    pacing: Pacing,
    order: Order,
    /// The channels to mix, unless a hint says otherwise.
    channels: usize,
    /// Whether a device that makes no callback for a long time is closed, to be opened again.
    reopens_when_stuck: bool,
    /// Runs once on cpal's thread.
    prepare_thread: fn(),
}

impl Plan {
    fn new(pacing: Pacing, endpoint: &Endpoint) -> Self {
        let channels = endpoint.spec.channels();
        Self { pacing, order: Order::Wave, channels, reopens_when_stuck: true, prepare_thread: || () }
    }
}

impl From<cpal::Error> for Error {
    fn from(error: cpal::Error) -> Self {
        match error.kind() {
            ErrorKind::DeviceNotAvailable => Self::NoDevice(error.to_string()),
            _ => Self::Driver(error.to_string()),
        }
    }
}

/// Opens and starts the device. The stream must stay on this thread.
fn open(
    device: &cpal::Device,
    endpoint: &Endpoint,
    plan: &Plan,
    request: &Request,
    telemetry: &Arc<Telemetry>,
) -> Result<(Grant, cpal::Stream)> {
    let attempt = || {
        let config = Config::choose(device, endpoint, plan, request)?;
        let fixed = BufferSize::Fixed(config.period_frames as u32);
        // Some devices refuse a size that they have said they take.
        let (grant, stream) = build(device, endpoint.direction, &config, fixed, plan, telemetry)
            .or_else(|_| build(device, endpoint.direction, &config, BufferSize::Default, plan, telemetry))?;
        stream.play()?;
        Ok((grant, stream))
    };
    attempt().map_err(|error| endpoint.cannot_open(&error))
}

fn build(
    device: &cpal::Device,
    direction: Direction,
    config: &Config,
    buffer_size: BufferSize,
    plan: &Plan,
    telemetry: &Arc<Telemetry>,
) -> Result<(Grant, cpal::Stream)> {
    let (channels, format) = (config.hardware_channels as u16, config.hardware_format);
    let stream_config = StreamConfig { channels, sample_rate: config.spec.rate(), buffer_size };
    connect(direction, config, plan, telemetry, |callback, bridge| {
        let on_error = move |error| bridge.report(&error);
        let stream = match callback {
            Callback::Playback(mut fill) => {
                let on_data = move |data: &mut Data, info: &OutputCallbackInfo| {
                    let times = info.timestamp();
                    fill(data.bytes_mut(), times.playback.saturating_duration_since(times.callback));
                };
                device.build_output_stream_raw(stream_config, format, on_data, on_error, None)?
            }
            Callback::Recording(mut take) => {
                let on_data = move |data: &Data, info: &InputCallbackInfo| {
                    let times = info.timestamp();
                    take(data.bytes(), times.callback.saturating_duration_since(times.capture));
                };
                device.build_input_stream_raw(stream_config, format, on_data, on_error, None)?
            }
        };
        let frames = stream.buffer_size().ok().filter(|frames| *frames > 0);
        Ok((stream, frames.map_or(config.period_frames, |frames| frames as usize)))
    })
}

/// The device's end of the ring. It is given the hardware's frames, and how far the first is from
/// the speaker or the microphone.
enum Callback {
    Playback(Box<Fill>),
    Recording(Box<Take>),
}

type Fill = dyn FnMut(&mut [u8], Duration) + Send;
type Take = dyn FnMut(&[u8], Duration) + Send;

/// Joins a mixer thread's port to the stream that `make` returns, along with its period in frames.
fn connect<S>(
    direction: Direction,
    config: &Config,
    plan: &Plan,
    telemetry: &Arc<Telemetry>,
    make: impl FnOnce(Callback, Arc<Bridge>) -> Result<(S, usize)>,
) -> Result<(Grant, S)> {
    let Config { spec, hardware_channels, hardware_format, period_frames, lock_frames } = *config;
    let layout = Layout::new(spec, hardware_channels, &plan.order, hardware_format == cpal::SampleFormat::I24);
    let bridge = Arc::new(Bridge::new(spec, layout, direction, plan, telemetry.clone()));
    let ring_frames = (16 * period_frames).max(1 << 14);
    let (producer, consumer) = rtrb::RingBuffer::new(ring_frames * bridge.layout.frame_bytes());
    let start = |callback| {
        let (stream, frames) = make(callback, bridge.clone())?;
        let frames = frames.clamp(MIN_PERIOD_FRAMES, (ring_frames / 4).min(MAX_PERIOD_FRAMES));
        Ok::<_, Error>((stream, bridge.settle_period(frames)))
    };
    let ((stream, period_frames), port): (_, Box<dyn Port>) = if direction == Direction::Playback {
        let started = start(Callback::Playback(Box::new(playback::callback(bridge.clone(), consumer))))?;
        let (player, frames) = (playback::Player::new(bridge, producer, lock_frames), started.1);
        (started, Box::new(StallGuard::new(player, spec, frames, telemetry.clone())))
    } else {
        let started = start(Callback::Recording(Box::new(recording::callback(bridge.clone(), producer))))?;
        (started, Box::new(recording::Recorder::new(bridge, consumer)))
    };
    Ok((Grant { spec, period_frames, port }, stream))
}

//! The server's sinks and sources, as endpoints.

use std::ffi::{CStr, CString};

use pulseaudio::protocol::{
    ChannelMap, ChannelPosition, ChannelVolume, Command, ServerInfo, SetDeviceMuteParams, SetDeviceVolumeParams,
    SinkInfoList, SourceInfoList, Volume as Level,
};

use super::{
    super::{config, period_at},
    connection::Connection,
};
use crate::{
    backend::{Direction, Endpoint, Volume},
    error::Result,
};

/// The server's main thread has a playback period in which to pass sound on, and a busy program can
/// keep it waiting for a time slice and a tick: 5.4 ms at 250 Hz. A longer period would give more
/// delay than SDL3 has.
const PLAYBACK_PERIOD_MS: usize = 6;

pub(super) struct Found {
    pub endpoint: Endpoint,
    pub index: u32,
    /// The channels to open, for a device whose own have no places and so are reached by number.
    pub numbered_channels: Option<usize>,
    levels: ChannelVolume,
}

/// What sinks and sources have in common.
struct Info<'a> {
    direction: Direction,
    index: u32,
    name: &'a CStr,
    description: &'a Option<CString>,
    rate: u32,
    map: &'a ChannelMap,
    levels: &'a ChannelVolume,
    muted: bool,
    monitor_of: Option<&'a CStr>,
}

macro_rules! info {
    ($device:expr, $direction:ident, $monitor_of:expr) => {
        Info {
            direction: Direction::$direction,
            index: $device.index,
            name: &$device.name,
            description: &$device.description,
            rate: $device.sample_spec.sample_rate,
            map: &$device.channel_map,
            levels: &$device.cvolume,
            muted: $device.muted,
            monitor_of: $monitor_of,
        }
    };
}

pub(super) fn survey(connection: &mut Connection) -> Result<Vec<Found>> {
    let sinks: SinkInfoList = connection.ask(&Command::GetSinkInfoList)?;
    let sources: SourceInfoList = connection.ask(&Command::GetSourceInfoList)?;
    let server: ServerInfo = connection.ask(&Command::GetServerInfo)?;
    let sinks = sinks.iter().map(|sink| info!(sink, Playback, None));
    let sources = sources.iter().map(|source| info!(source, Recording, source.monitor_of_sink_name.as_deref()));
    Ok(sinks.chain(sources).filter_map(|info| describe(&info, &server)).collect())
}

fn describe(info: &Info<'_>, server: &ServerInfo) -> Option<Found> {
    let text = |text: &CStr| text.to_string_lossy().into_owned();
    let (channels, numbered_channels) = channels(info.map);
    let spec = config::floats(channels, info.rate).ok()?;
    let name = text(info.description.as_deref().unwrap_or(info.name));
    let default = [&server.default_sink_name, &server.default_source_name][info.direction as usize];
    let period_frames = match info.direction {
        Direction::Playback => (spec.rate() as usize * PLAYBACK_PERIOD_MS).div_ceil(1_000).next_multiple_of(16),
        Direction::Recording => period_at(spec, 512),
    };
    let endpoint = Endpoint {
        // The cookie is new each time the server starts.
        serial: u64::from(server.cookie) << 32 | u64::from(info.index),
        is_default: default.as_deref() == Some(info.name),
        monitor_of: info.monitor_of.map(text),
        volume: Some(Volume { level: loudest(info.levels) as f32 / Level::NORM.as_u32() as f32, muted: info.muted }),
        ..Endpoint::new(info.direction, &text(info.name), &name, spec, period_frames)
    };
    Some(Found { endpoint, index: info.index, numbered_channels, levels: *info.levels })
}

/// The channels to mix for a device; the server sends each of ours to the speaker of its name.
fn channels(map: &ChannelMap) -> (usize, Option<usize>) {
    let count = usize::from(map.num_channels());
    let has = |wanted| map.into_iter().any(|position| position == wanted);
    if has(ChannelPosition::Aux0) && !has(ChannelPosition::FrontLeft) {
        // cpal numbers a stream's channels, rather than placing them, only at such counts as nine.
        (count, Some(9))
    } else if has(ChannelPosition::FrontCenter) && (3..6).contains(&count) {
        // Our smaller layouts have no centre.
        (6, None)
    } else {
        (count, None)
    }
}

fn loudest(levels: &ChannelVolume) -> u32 {
    levels.channels().iter().map(Level::as_u32).max().unwrap_or(0)
}

impl Found {
    pub fn set_volume(&self, connection: &mut Connection, Volume { level, muted }: Volume) -> Result<()> {
        let (wanted, loudest) = (f64::from(level) * f64::from(Level::NORM.as_u32()), loudest(&self.levels));
        let mut volume = ChannelVolume::empty();
        for old in self.levels.channels() {
            let share = if loudest == 0 { 1.0 } else { f64::from(old.as_u32()) / f64::from(loudest) };
            volume.push(Level::from_u32_clamped((wanted * share).round() as u32));
        }
        let volume = SetDeviceVolumeParams { device_index: Some(self.index), device_name: None, volume };
        let mute = SetDeviceMuteParams { device_index: Some(self.index), device_name: None, mute: muted };
        let mut commands = match self.endpoint.direction {
            Direction::Playback => [Command::SetSinkVolume(volume), Command::SetSinkMute(mute)],
            Direction::Recording => [Command::SetSourceVolume(volume), Command::SetSourceMute(mute)],
        };
        // The level changes while the device is silent.
        if muted {
            commands.reverse();
        }
        commands.iter().try_for_each(|command| connection.tell(command))
    }
}

//! The server's sinks and sources, as endpoints, and their volumes.

use std::{
    cell::RefCell,
    ffi::{CStr, CString, c_char, c_int, c_void},
};

use super::{
    buffer::usual_period_frames,
    connection::{Connection, text, userdata},
    sys::*,
};
use crate::{
    backend::{Direction, Endpoint, Volume, request::floats},
    error::Result,
};

#[derive(Clone)]
pub(super) struct Device {
    pub endpoint: Endpoint,
    pub index: u32,
    /// As the server spells it, which need not be UTF-8.
    pub name: CString,
    /// Its channels have no places, and so are reached by number.
    pub is_numbered: bool,
    levels: pa_cvolume,
}

/// What the server says of itself.
#[derive(Default)]
pub(super) struct Server {
    /// New each time that the server starts.
    pub cookie: u32,
    /// The names of the default sink and source.
    pub defaults: [Option<String>; 2],
}

/// What an endpoint of this server has for a serial.
pub(super) fn serial(cookie: u32, index: u32) -> u64 {
    u64::from(cookie) << 32 | u64::from(index)
}

pub(super) fn server(connection: &Connection) -> Result<Server> {
    unsafe extern "C" fn on_reply(_: *mut pa_context, info: *const pa_server_info, reply: *mut c_void) {
        // SAFETY: libpulse gives null or a whole struct, and the reply outlives the operation.
        unsafe {
            (*reply.cast::<RefCell<Option<Server>>>()).replace(info.as_ref().map(|info| Server {
                cookie: info.cookie,
                defaults: [text(info.default_sink_name), text(info.default_source_name)],
            }));
        }
    }
    let reply = RefCell::new(None::<Server>);
    let ask = connection.api.pa_context_get_server_info;
    // SAFETY: the callback takes that reply.
    unsafe { connection.await_reply(ask(connection.context, Some(on_reply), userdata(&reply))) }?;
    reply.into_inner().ok_or_else(|| connection.error())
}

#[derive(Default)]
struct List {
    devices: Vec<Device>,
    is_whole: bool,
}

/// An entry that makes no sense is left out, and the others stand. `chosen` has, for each direction, the
/// name or index of a device that is to be the default in place of the server's.
pub(super) fn list(connection: &Connection, chosen: &[Option<String>; 2]) -> Result<Vec<Device>> {
    let (sinks, sources) = (RefCell::<List>::default(), RefCell::<List>::default());
    let (api, context) = (connection.api, connection.context);
    // SAFETY: the callbacks take those lists.
    unsafe {
        connection.await_reply((api.pa_context_get_sink_info_list)(context, Some(on_sink), userdata(&sinks)))?;
        connection.await_reply((api.pa_context_get_source_info_list)(context, Some(on_source), userdata(&sources)))?;
    }
    let (sinks, sources) = (sinks.into_inner(), sources.into_inner());
    if !sinks.is_whole || !sources.is_whole {
        return Err(connection.error());
    }
    let (mut devices, server) = ([sinks.devices, sources.devices].concat(), server(connection)?);
    for direction in [Direction::Playback, Direction::Recording] {
        let all = || devices.iter().filter(|device| device.endpoint.direction == direction);
        let chosen = chosen[direction as usize]
            .as_ref()
            .and_then(|name| all().find(|device| device.endpoint.key == *name || device.index.to_string() == *name));
        let default = chosen.map(|device| device.endpoint.key.clone()).or(server.defaults[direction as usize].clone());
        for Device { endpoint, index, .. } in &mut devices {
            if endpoint.direction == direction {
                endpoint.is_default = default.as_ref() == Some(&endpoint.key);
                endpoint.serial = serial(server.cookie, *index);
            }
        }
    }
    Ok(devices)
}

/// The callback for one kind of device. `end` is positive after the last, and negative on failure.
macro_rules! on_device {
    ($name:ident, $type:ty, $direction:ident, $monitor_of:expr) => {
        unsafe extern "C" fn $name(_: *mut pa_context, info: *const $type, end: c_int, list: *mut c_void) {
            // SAFETY: libpulse gives null or a whole struct, and the list outlives the operation.
            unsafe {
                let mut list = (*list.cast::<RefCell<List>>()).borrow_mut();
                list.is_whole = end > 0;
                let Some(info) = info.as_ref().filter(|info| !info.name.is_null()) else { return };
                let monitor_of: fn(&$type) -> *const c_char = $monitor_of;
                list.devices.extend(describe(Description {
                    direction: Direction::$direction,
                    index: info.index,
                    name: CStr::from_ptr(info.name),
                    title: text(info.description),
                    rate: info.sample_spec.rate,
                    map: &info.channel_map,
                    levels: info.volume,
                    muted: info.mute != 0,
                    monitor_of: text(monitor_of(info)),
                }));
            }
        }
    };
}

on_device!(on_sink, pa_sink_info, Playback, |_| std::ptr::null());
on_device!(on_source, pa_source_info, Recording, |info| info.monitor_of_sink_name);

/// What sinks and sources have in common.
struct Description<'a> {
    direction: Direction,
    index: u32,
    name: &'a CStr,
    title: Option<String>,
    rate: u32,
    map: &'a pa_channel_map,
    levels: pa_cvolume,
    muted: bool,
    monitor_of: Option<String>,
}

fn describe(given: Description<'_>) -> Option<Device> {
    let places = given.map.map.get(..given.map.channels.into())?;
    let is_numbered = places.contains(&PA_CHANNEL_POSITION_AUX0) && !places.contains(&PA_CHANNEL_POSITION_FRONT_LEFT);
    // Our layouts of three to five channels have no centre.
    let needs_six = places.contains(&PA_CHANNEL_POSITION_FRONT_CENTER) && (3..6).contains(&places.len());
    let spec = floats(if needs_six { 6 } else { places.len() }, given.rate).ok()?;
    let (key, period_frames) = (given.name.to_string_lossy(), usual_period_frames(given.direction, spec));
    let level = loudest(&given.levels) as f32 / PA_VOLUME_NORM as f32;
    let endpoint = Endpoint {
        monitor_of: given.monitor_of,
        volume: Some(Volume { level, muted: given.muted }),
        server_routes: true,
        ..Endpoint::new(given.direction, &key, given.title.as_deref().unwrap_or(&key), spec, period_frames)
    };
    Some(Device { endpoint, index: given.index, name: given.name.into(), is_numbered, levels: given.levels })
}

fn loudest(levels: &pa_cvolume) -> u32 {
    levels.values.iter().take(levels.channels.into()).copied().max().unwrap_or(0)
}

impl Device {
    pub fn set_volume(&self, connection: &Connection, Volume { level, muted }: Volume) -> Result<()> {
        let (wanted, loudest) = (f64::from(level) * f64::from(PA_VOLUME_NORM), loudest(&self.levels));
        let share = |old: u32| if loudest == 0 { 1.0 } else { f64::from(old) / f64::from(loudest) };
        let values = self.levels.values.map(|old| (wanted * share(old)).round() as u32);
        let (levels, api, context) = (pa_cvolume { values, ..self.levels }, connection.api, connection.context);
        let (set_levels, set_mute) = match self.endpoint.direction {
            Direction::Playback => (api.pa_context_set_sink_volume_by_index, api.pa_context_set_sink_mute_by_index),
            Direction::Recording => {
                (api.pa_context_set_source_volume_by_index, api.pa_context_set_source_mute_by_index)
            }
        };
        // SAFETY: each hands the callback and its data on.
        unsafe {
            let level = || connection.command(|done, data| set_levels(context, self.index, &levels, done, data));
            let mute = || connection.command(|done, data| set_mute(context, self.index, muted.into(), done, data));
            // The level changes while the device is silent.
            if muted { mute().and_then(|()| level()) } else { level().and_then(|()| mute()) }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_without_a_rate_or_with_impossible_channels_is_left_out() {
        let channels_of = |rate, channels| {
            let device = describe(Description {
                direction: Direction::Playback,
                index: 0,
                name: c"sink",
                title: None,
                rate,
                map: &pa_channel_map { channels, map: [PA_CHANNEL_POSITION_FRONT_LEFT; _] },
                levels: pa_cvolume { channels, values: [PA_VOLUME_NORM; _] },
                muted: false,
                monitor_of: None,
            });
            device.map(|device| device.endpoint.spec.channels())
        };
        let found = [(0, 2), (48_000, 0), (48_000, 200), (48_000, 2), (48_000, 32)];
        assert_eq!(found.map(|(rate, channels)| channels_of(rate, channels)), [None, None, None, Some(2), Some(8)]);
    }
}

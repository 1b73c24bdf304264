//! Opening a device: from the desired spec to the obtained one.

use std::{
    ffi::{CStr, c_int},
    ops::RangeInclusive,
    str::FromStr,
};

use aulos::{AudioSystem, DeviceId, Error, Result, SpecRange, ffi::*};
use parking_lot::ReentrantMutex;

use crate::{
    device::{self, FIRST},
    format::{AUDIO_U16LSB, AUDIO_U16MSB, AudioSpec},
    hints::{VIRTUAL_DEVICE, VirtualDevice},
    list, sdl_hint,
};

const ALLOW_FREQUENCY_CHANGE: c_int = 1;
const ALLOW_FORMAT_CHANGE: c_int = 2;
const ALLOW_CHANNELS_CHANGE: c_int = 4;

/// Held from choosing a free ID to taking it.
static OPENING: ReentrantMutex<()> = ReentrantMutex::new(());

fn hinted<T: FromStr + Default + PartialEq>(name: &CStr) -> Option<T> {
    sdl_hint(name)?.trim().parse().ok().filter(|number| *number != T::default())
}

/// Reads a name such as `S16LSB`. Without an order it is little-endian, as SDL2's constants are.
fn format_named(name: &str) -> Option<u16> {
    let (kind, order) = name.split_at(name.find(['L', 'M']).or_else(|| name.find("SYS")).unwrap_or(name.len()));
    let little = match kind {
        "U8" | "S8" if order.is_empty() => {
            return Some(if kind == "U8" { AULOS_AUDIO_U8 } else { AULOS_AUDIO_S8 } as u16);
        }
        "U16" => AUDIO_U16LSB,
        "S16" => AULOS_AUDIO_S16LE as u16,
        "S32" => AULOS_AUDIO_S32LE as u16,
        "F32" => AULOS_AUDIO_F32LE as u16,
        _ => return None,
    };
    let big = little | (AUDIO_U16MSB ^ AUDIO_U16LSB);
    match order {
        "" | "LSB" => Some(little),
        "MSB" => Some(big),
        "SYS" => Some(if cfg!(target_endian = "big") { big } else { little }),
        _ => None,
    }
}

/// Fills the fields that are zero, from the environment or else with SDL2's defaults.
fn with_defaults(mut spec: AudioSpec) -> AudioSpec {
    if spec.freq == 0 {
        spec.freq = hinted(c"SDL_AUDIO_FREQUENCY").unwrap_or(22_050);
    }
    if spec.format == 0 {
        let hinted = sdl_hint(c"SDL_AUDIO_FORMAT").and_then(|name| format_named(&name));
        spec.format = hinted.unwrap_or(AULOS_AUDIO_S16LE as u16);
    }
    if spec.channels == 0 {
        spec.channels = hinted(c"SDL_AUDIO_CHANNELS").unwrap_or(2);
    }
    if spec.samples == 0 {
        let in_46_ms = (spec.freq.unsigned_abs() / 1000 * 46).next_power_of_two().min(1 << 15) as u16;
        spec.samples = hinted(c"SDL_AUDIO_SAMPLES").unwrap_or(in_46_ms);
    }
    spec
}

/// As in SDL2, a field changes only if that is allowed and the device cannot run at the desired value.
fn negotiate(system: &AudioSystem, id: DeviceId, mut spec: AudioSpec, allowed: c_int) -> Result<AudioSpec> {
    let (_, desired) = spec.format_and_spec("desired")?;
    if allowed & (ALLOW_FREQUENCY_CHANGE | ALLOW_FORMAT_CHANGE | ALLOW_CHANNELS_CHANGE) == 0 {
        return Ok(spec);
    }
    // A device that cannot be asked may still open, and then its stream converts.
    let (Ok(ranges), Ok(info)) = (system.supported_specs(id), system.device_info(id)) else { return Ok(spec) };
    let own = AudioSpec::describing(info.spec);
    let changes = |flag, fits: &dyn Fn(&SpecRange) -> bool| allowed & flag != 0 && !ranges.iter().any(fits);
    if changes(ALLOW_FREQUENCY_CHANGE, &|range| (range.min_rate..=range.max_rate).contains(&desired.rate())) {
        spec.freq = own.freq;
    }
    if changes(ALLOW_FORMAT_CHANGE, &|range| range.format == desired.format()) {
        spec.format = own.format;
    }
    if changes(ALLOW_CHANNELS_CHANGE, &|range| range.channels == desired.channels()) {
        spec.channels = own.channels;
    }
    Ok(spec)
}

/// Opens a device under the lowest free one of `numbers`, and gives that and the obtained spec.
pub fn open_as(
    numbers: RangeInclusive<u32>,
    name: Option<String>,
    is_capture: c_int,
    desired: AudioSpec,
    allowed_changes: c_int,
) -> Result<(u32, AudioSpec)> {
    let (system, default, _opening) = (system()?, list::default_of(is_capture), OPENING.lock());
    let Some(number) = numbers.clone().find(|number| device::find(*number).is_err()) else {
        let taken = if *numbers.end() == FIRST {
            "the audio device is already open"
        } else {
            "too many audio devices are open"
        };
        return Err(Error::InvalidState(taken.into()));
    };
    let name = name.or_else(|| sdl_hint(c"SDL_AUDIO_DEVICE_NAME"));
    let (id, file) = match name.map(|name| list::find(&name, default.direction()).ok_or(name)) {
        None => (default, None),
        Some(Ok(id)) => (id, None),
        Some(Err(name)) if system.driver() == "disk" => (default, Some(name)),
        Some(Err(name)) if system.driver() == "alsa" && name == "default" => (default, None),
        Some(Err(name)) => {
            return Err(Error::NoDevice(format!("there is no {} device named {name:?}", default.direction())));
        }
    };
    let mut obtained = negotiate(&system, id, with_defaults(desired), allowed_changes)?;
    let (format, spec) = obtained.format_and_spec("desired")?;
    obtained.silence = format.silence_byte();
    obtained.size = u32::from(obtained.samples) * spec.frame_bytes() as u32;
    let is_virtual = matches!(system.driver(), "disk" | "dummy");
    *VIRTUAL_DEVICE.lock() = is_virtual.then_some(VirtualDevice { spec, block_frames: obtained.samples, file });
    let opened = device::start(number, id, &obtained);
    *VIRTUAL_DEVICE.lock() = None;
    opened.map(|()| (number, obtained))
}

//! Finding out about physical devices, and their system volume.

use std::{
    collections::BTreeMap,
    ffi::{CStr, c_int},
    ptr::null_mut,
    sync::Arc,
};

use parking_lot::Mutex;

use crate::{
    DeviceId, SpecRange, Volume,
    ffi::{
        AULOS_AudioDeviceID, AULOS_AudioFormat, AULOS_PropertiesID, Allocation, LazyProperties, args, device_id,
        format_number, guard, succeeds, system,
    },
};

/// Text that names a physical device again after a restart, for a settings file.
pub const AULOS_PROP_AUDIO_DEVICE_UNIQUE_ID_STRING: &CStr = c"SDL.audio.device.unique_id";

/// Specs that a device can be opened at.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct AULOS_AudioSpecRange {
    /// The sample format.
    pub format: AULOS_AudioFormat,
    /// The channel count.
    pub channels: c_int,
    /// The lowest rate.
    pub min_freq: c_int,
    /// The highest rate.
    pub max_freq: c_int,
}

static PROPERTIES: Mutex<BTreeMap<DeviceId, Arc<LazyProperties>>> = Mutex::new(BTreeMap::new());

pub(super) fn forget_properties(is_gone: impl Fn(DeviceId) -> bool) {
    // Destroying a group runs the program's cleanup callbacks, so the lock is let go first.
    let gone: Vec<_> = PROPERTIES.lock().extract_if(.., |id, _| is_gone(*id)).collect();
    gone.iter().for_each(|(_, properties)| properties.destroy());
}

/// Returns the physical device that is the default now, for recording or for playback.
///
/// Returns 0 if there is none. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetDefaultAudioDevice(recording: bool) -> AULOS_AudioDeviceID {
    guard(0, || {
        let default = if recording { DeviceId::DEFAULT_RECORDING } else { DeviceId::DEFAULT_PLAYBACK };
        Ok(system()?.device_info(default)?.id.get())
    })
}

/// Returns the recording device that hears what a playback device plays, whether monitors are
/// listed or not.
///
/// Returns 0 if there is no such device, or it has no monitor. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioDeviceMonitor(devid: AULOS_AudioDeviceID) -> AULOS_AudioDeviceID {
    guard(0, || Ok(system()?.monitor(device_id(devid))?.get()))
}

/// Returns the properties of a physical device, of a default, or of the one under a logical device.
/// They hold `AULOS_PROP_AUDIO_DEVICE_UNIQUE_ID_STRING`, belong to the device, and may go with it.
///
/// Returns 0 if there is no such device. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioDeviceProperties(devid: AULOS_AudioDeviceID) -> AULOS_PropertiesID {
    guard(0, || {
        let system = system()?;
        let info = system.device_info(device_id(devid))?;
        forget_properties(|id| system.device_info(id).is_err());
        let properties = PROPERTIES.lock().entry(info.id).or_default().clone();
        Ok(properties.get_or_fill(|new| new.set_string(AULOS_PROP_AUDIO_DEVICE_UNIQUE_ID_STRING, &info.unique_id))?.0)
    })
}

/// Returns the specs that a device can be opened at, and then an entry of zeros. Streams take any
/// spec whatever this says. The caller frees them with `AULOS_free`.
///
/// `count`, unless null, gets how many there are. Returns null if there is no such device or it
/// cannot be asked. Any thread may call it; it may wait for the sound system.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioDeviceSupportedSpecs(
    devid: AULOS_AudioDeviceID,
    mut count: Option<&mut c_int>,
) -> *mut AULOS_AudioSpecRange {
    guard(null_mut(), || {
        args::give(count.as_deref_mut(), 0);
        let to_c = |range: SpecRange| AULOS_AudioSpecRange {
            format: format_number(range.format),
            channels: range.channels as c_int,
            min_freq: range.min_rate as c_int,
            max_freq: range.max_rate as c_int,
        };
        let ranges = system()?.supported_specs(device_id(devid))?;
        let ranges: Vec<_> = ranges.into_iter().map(to_c).chain([Default::default()]).collect();
        let list = Allocation::copy_of(&ranges)?;
        args::give(count, ranges.len() as c_int - 1);
        Ok(list.hand_over())
    })
}

/// Gives a device's system volume, which all programs share; a level of 1 is the desktop's 100%.
/// Either pointer may be null.
///
/// Returns false if there is no such device, or the driver is not pulseaudio. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioDeviceVolume(
    devid: AULOS_AudioDeviceID,
    level: Option<&mut f32>,
    muted: Option<&mut bool>,
) -> bool {
    succeeds(|| {
        let volume = system()?.volume(device_id(devid))?;
        args::give(level, volume.level);
        args::give(muted, volume.muted);
        Ok(())
    })
}

/// Sets a device's system volume for all programs, and keeps the balance of its channels.
///
/// Returns false unless `level` is from 0 to 1.5 or unchanged, and wherever `AULOS_GetAudioDeviceVolume`
/// does. Any thread may call it; it waits for the sound system.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_SetAudioDeviceVolume(devid: AULOS_AudioDeviceID, level: f32, muted: bool) -> bool {
    succeeds(|| system()?.set_volume(device_id(devid), Volume { level, muted }))
}

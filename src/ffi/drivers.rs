//! Drivers, and the physical devices that they find.

use std::{
    ffi::{CString, c_char, c_int},
    ptr::{null, null_mut},
    sync::LazyLock,
};

use super::{AULOS_AudioSpec, Allocation, args, guard, intern, succeeds, system, to_c_string};
use crate::{
    Direction,
    device::{AudioSystem, DeviceId},
    error::{Result, fail},
    format::Spec,
};

/// Names a physical device or an open logical one. It is never 0, and never used again.
pub type AULOS_AudioDeviceID = u32;
/// Whichever playback device is the system's default. A device opened as this follows it.
pub const AULOS_AUDIO_DEVICE_DEFAULT_PLAYBACK: AULOS_AudioDeviceID = 0xFFFF_FFFF;
/// Whichever recording device is the system's default. A device opened as this follows it.
pub const AULOS_AUDIO_DEVICE_DEFAULT_RECORDING: AULOS_AudioDeviceID = 0xFFFF_FFFE;

/// Programs keep these names across a quit.
static DRIVERS: LazyLock<Vec<CString>> =
    LazyLock::new(|| AudioSystem::drivers().map(|name| to_c_string(name.as_bytes())).collect());

/// The ID that C has given. Whether there is such a device shows when it is used.
pub fn device_id(devid: AULOS_AudioDeviceID) -> DeviceId {
    DeviceId(devid)
}

/// The spec and the period. A logical device has them also when its physical one has gone.
pub(super) fn device_format(devid: AULOS_AudioDeviceID) -> Result<(Spec, usize)> {
    let (system, id) = (system()?, device_id(devid));
    if id.is_physical() {
        system.device_info(id).map(|info| (info.spec, info.period_frames))
    } else {
        system.device(id).map(|device| device.status()).map(|status| (status.spec, status.period_frames))
    }
}

fn list(direction: Direction, mut count: Option<&mut c_int>) -> Result<*mut AULOS_AudioDeviceID> {
    args::give(count.as_deref_mut(), 0);
    let ids: Vec<_> = system()?.devices(direction).iter().map(|device| device.id.get()).chain([0]).collect();
    let list = Allocation::copy_of(&ids)?;
    args::give(count, ids.len() as c_int - 1);
    Ok(list.hand_over())
}

/// Returns how many drivers this build has, whether they work here or not. It needs no init, and
/// any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetNumAudioDrivers() -> c_int {
    guard(0, || Ok(DRIVERS.len() as c_int))
}

/// Returns a driver's name, in a string that never goes away. They are in the order that init tries.
///
/// Returns null if `index` is out of range. It needs no init, and any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioDriver(index: c_int) -> *const c_char {
    guard(null(), || match DRIVERS.get(args::count(index, "index")?) {
        Some(name) => Ok(name.as_ptr()),
        None => fail!(InvalidArgument, "the driver index is {index}, and there are {} drivers", DRIVERS.len()),
    })
}

/// Returns the name of the driver in use, in a string that never goes away, or null if audio is not
/// initialised. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetCurrentAudioDriver() -> *const c_char {
    guard(null(), || {
        let driver = system()?.driver();
        Ok(DRIVERS.iter().find(|name| name.to_bytes() == driver.as_bytes()).map_or(null(), |name| name.as_ptr()))
    })
}

/// Returns the IDs of the physical playback devices and then a 0. The caller frees them with `AULOS_free`.
///
/// `count`, unless null, gets how many there are. Returns null if audio is not initialised. Any
/// thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioPlaybackDevices(count: Option<&mut c_int>) -> *mut AULOS_AudioDeviceID {
    guard(null_mut(), || list(Direction::Playback, count))
}

/// Returns the IDs of the physical recording devices and then a 0. The caller frees them with `AULOS_free`.
///
/// `count`, unless null, gets how many there are. Returns null if audio is not initialised. Any
/// thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioRecordingDevices(count: Option<&mut c_int>) -> *mut AULOS_AudioDeviceID {
    guard(null_mut(), || list(Direction::Recording, count))
}

/// Returns the name of a physical device, of a default, or of the one under a logical device.
///
/// The string lasts until `AULOS_Quit`, also if the device goes. Returns null if there is no such
/// device. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioDeviceName(devid: AULOS_AudioDeviceID) -> *const c_char {
    guard(null(), || Ok(intern(&system()?.device_info(device_id(devid))?.name)))
}

/// Gives the spec that a device runs at, or prefers if it is not open. `sample_frames`, unless
/// null, gets its period.
///
/// Returns false if there is no such device. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioDeviceFormat(
    devid: AULOS_AudioDeviceID,
    spec: Option<&mut AULOS_AudioSpec>,
    sample_frames: Option<&mut c_int>,
) -> bool {
    succeeds(|| {
        let place = args::required(spec, "spec")?;
        let (spec, period_frames) = device_format(devid)?;
        *place = spec.into();
        args::give(sample_frames, period_frames as c_int);
        Ok(())
    })
}

/// Returns null, which means SDL's channel order: Aulos reorders channels for the driver by itself.
///
/// `count`, unless null, gets the device's channel count, or 0 with an error if there is no such
/// device. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioDeviceChannelMap(devid: AULOS_AudioDeviceID, count: Option<&mut c_int>) -> *mut c_int {
    guard(null_mut(), || {
        let format = device_format(devid);
        args::give(count, format.as_ref().map_or(0, |(spec, _)| spec.channels() as c_int));
        format.map(|_| null_mut())
    })
}

/// Returns whether an ID is a physical device's or a default, and not a logical device's. It looks
/// only at the number. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_IsAudioDevicePhysical(devid: AULOS_AudioDeviceID) -> bool {
    guard(false, || Ok(device_id(devid).is_physical()))
}

/// Returns whether an ID is a playback device's. It looks only at the number. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_IsAudioDevicePlayback(devid: AULOS_AudioDeviceID) -> bool {
    guard(false, || Ok(device_id(devid).direction() == Direction::Playback))
}

//! Devices by index and by name.

use std::{
    ffi::{c_char, c_int},
    ptr::null,
};

use aulos::{DeviceId, DeviceInfo, Direction, Error, Result, ffi::*};
use parking_lot::Mutex;

use crate::{format::AudioSpec, status};

/// A device that has gone keeps its index until the program counts the devices again.
static DEVICES: Mutex<Vec<DeviceInfo>> = Mutex::new(Vec::new());

pub fn default_of(is_capture: c_int) -> DeviceId {
    if is_capture == 0 { DeviceId::DEFAULT_PLAYBACK } else { DeviceId::DEFAULT_RECORDING }
}

fn of_direction(devices: &[DeviceInfo], direction: Direction) -> impl Iterator<Item = &DeviceInfo> {
    devices.iter().filter(move |device| device.id.direction() == direction)
}

/// Lists a physical device under a name that no other has, and returns its index.
pub fn add(id: AULOS_AudioDeviceID) -> Option<u32> {
    let (system, mut devices) = (system().ok()?, DEVICES.lock());
    let mut new = system.device_info(device_id(id)).ok()?;
    let (direction, plain) = (new.id.direction(), new.name.clone());
    let is_taken = |name: &str| {
        of_direction(&devices, direction).any(|other| other.name == name && system.device_info(other.id).is_ok())
    };
    let numbered = (2..).map(|number| format!("{plain} ({number})"));
    new.name = [plain.clone()].into_iter().chain(numbered).find(|name| !is_taken(name))?;
    devices.push(new);
    Some(of_direction(&devices, direction).count() as u32 - 1)
}

pub fn clear() {
    *DEVICES.lock() = Vec::new();
}

/// The device of this name, or of this name in the driver, such as ALSA's `hw:0,0`.
pub fn find(name: &str, direction: Direction) -> Option<DeviceId> {
    let is_named = |device: &&DeviceInfo| {
        device.name == name || device.unique_id.split_once(':').is_some_and(|(_, key)| key == name)
    };
    of_direction(&DEVICES.lock(), direction).filter(is_named).last().map(|device| device.id)
}

fn at(index: c_int, is_capture: c_int) -> Result<DeviceInfo> {
    system()?;
    let direction = default_of(is_capture).direction();
    let device = of_direction(&DEVICES.lock(), direction).nth(args::count(index, "index")?).cloned();
    device.ok_or_else(|| Error::NoDevice(format!("there is no {direction} device with the index {index}")))
}

pub extern "C" fn count_devices(is_capture: c_int) -> c_int {
    guard(-1, || {
        let (system, direction, mut devices) = (system()?, default_of(is_capture).direction(), DEVICES.lock());
        devices.retain(|device| device.id.direction() != direction || system.device_info(device.id).is_ok());
        Ok(of_direction(&devices, direction).count() as c_int)
    })
}

pub extern "C" fn device_name(index: c_int, is_capture: c_int) -> *const c_char {
    guard(null(), || Ok(intern(&at(index, is_capture)?.name)))
}

pub extern "C" fn device_spec(index: c_int, is_capture: c_int, spec: Option<&mut AudioSpec>) -> c_int {
    status(|| {
        *args::required(spec, "spec")? = AudioSpec::describing(at(index, is_capture)?.spec);
        Ok(())
    })
}

pub extern "C" fn default_info(
    name: Option<&mut *mut c_char>,
    spec: Option<&mut AudioSpec>,
    is_capture: c_int,
) -> c_int {
    status(|| {
        let spec = args::required(spec, "spec")?;
        let default = system()?.device_info(default_of(is_capture))?;
        if let Some(name) = name {
            let listed = DEVICES.lock().iter().find(|device| device.id == default.id).map(|device| device.name.clone());
            let text = to_c_string(listed.unwrap_or(default.name).as_bytes());
            *name = Allocation::copy_of(text.as_bytes_with_nul())?.hand_over();
        }
        *spec = AudioSpec::describing(default.spec);
        Ok(())
    })
}

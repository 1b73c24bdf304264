//! Opening a device, by SDL2's call and by the one that it keeps from SDL 1.2.

use std::ffi::{c_char, c_int};

use aulos::ffi::*;
use aulos_classic::{
    device::{FIRST, LAST},
    format::AudioSpec,
    open::open_as,
};

use crate::init::{init, was_init};

const ALLOW_ANY_CHANGE: c_int = 0xF;

/// Programs often pass one struct as both specs, so neither is a reference.
pub unsafe extern "C" fn open(
    name: *const c_char,
    is_capture: c_int,
    desired: *const AudioSpec,
    obtained: *mut AudioSpec,
    allowed_changes: c_int,
) -> u32 {
    guard(0, || {
        // SAFETY: the caller gives null or a string, and null or a spec.
        let (name, desired) = unsafe { (args::optional_text(name), *args::required(desired.as_ref(), "desired")?) };
        let name = name.map(|name| name.to_string_lossy().into_owned());
        // A program that does not ask what it obtained cannot follow a change.
        let allowed_changes = if obtained.is_null() { 0 } else { allowed_changes };
        let (number, spec) = open_as(FIRST + 1..=LAST, name, is_capture, desired, allowed_changes)?;
        // SAFETY: the caller gives null or room for a spec.
        args::give(unsafe { obtained.as_mut() }, spec);
        Ok(number)
    })
}

/// `SDL_OpenAudio`.
pub unsafe extern "C" fn open_first(desired: *mut AudioSpec, obtained: *mut AudioSpec) -> c_int {
    guard(-1, || {
        if was_init(AULOS_INIT_AUDIO) == 0 && init(AULOS_INIT_AUDIO) < 0 {
            return Ok(-1);
        }
        // SAFETY: the caller gives null or a spec.
        let wish = *args::required(unsafe { desired.as_ref() }, "desired")?;
        let (_, spec) = open_as(FIRST..=FIRST, None, 0, wish, if obtained.is_null() { 0 } else { ALLOW_ANY_CHANGE })?;
        // SAFETY: `desired` is a spec, and `obtained` is null or has room for one.
        unsafe {
            match obtained.as_mut() {
                Some(obtained) => *obtained = spec,
                None => ((*desired).size, (*desired).silence) = (spec.size, spec.silence),
            }
        }
        Ok(0)
    })
}

//! Where SDL 1.2's one device and its sounds differ from SDL2's.

use std::{
    ffi::{c_char, c_int, c_void},
    ptr::null_mut,
};

use aulos::{Error, SampleFormat, Spec, ffi::*};
use aulos_classic::{
    convert::Conversion,
    device::{self, FIRST},
    format::AudioSpec,
    open::open_as,
    sound,
};

use crate::init::init_subsystem;

const AUDIO_S16LSB: u16 = AULOS_AUDIO_S16LE as u16;

pub unsafe extern "C" fn driver_name(namebuf: *mut c_char, maxlen: c_int) -> *mut c_char {
    guard(null_mut(), || {
        let name = match system()?.driver() {
            "pulseaudio" => "pulse",
            name => name,
        };
        // SAFETY: the caller gives room for `maxlen` bytes.
        let room = unsafe { args::bytes_mut(namebuf.cast::<c_void>(), args::count(maxlen, "maxlen")?, "namebuf") }?;
        if let Some(len) = room.len().checked_sub(1).map(|most| most.min(name.len())) {
            room[..len].copy_from_slice(&name.as_bytes()[..len]);
            room[len] = 0;
        }
        Ok(namebuf)
    })
}

/// The desired spec is always granted, since many old games play wrongly at any other.
///
/// Programs often pass one struct as both specs, so neither is a reference.
pub unsafe extern "C" fn open(desired: *mut AudioSpec, obtained: *mut AudioSpec) -> c_int {
    guard(-1, || {
        if !audio_is_started() && (init_subsystem(AULOS_INIT_AUDIO) < 0 || !audio_is_started()) {
            return Ok(-1);
        }
        // SAFETY: the caller gives null or a spec.
        let wish = *args::required(unsafe { desired.as_ref() }, "desired")?;
        if wish.callback.is_none() {
            return Err(Error::InvalidArgument("desired->callback is null".into()));
        }
        let (_, mut spec) = open_as(FIRST..=FIRST, None, 0, wish, 0)?;
        spec.silence = if u32::from(spec.format) == AULOS_AUDIO_U8 { 0x80 } else { 0 };
        // SAFETY: `desired` is a spec, and `obtained` is null or has room for one.
        unsafe {
            *desired = spec;
            args::give(obtained.as_mut(), spec);
        }
        Ok(0)
    })
}

/// This does not wait for the callback, which may be waiting for a lock that the caller holds.
pub extern "C" fn pause(pause_on: c_int) {
    quietly(|| device::find(FIRST).map(|device| device.set_paused(pause_on != 0)));
}

pub unsafe extern "C" fn mix(dst: *mut c_void, src: *const c_void, len: u32, volume: c_int) {
    let format = guard(AUDIO_S16LSB, || Ok(device::first_format().unwrap_or(AUDIO_S16LSB)));
    // SAFETY: passed on.
    unsafe { sound::mix(dst, src, format, len, volume) }
}

/// SDL 1.2 has no format wider than 16 bits, so a wider file is narrowed.
pub unsafe extern "C" fn load_wav(
    src: *mut AULOS_IOStream,
    freesrc: c_int,
    spec: Option<&mut AudioSpec>,
    mut audio_buf: Option<&mut *mut u8>,
    mut audio_len: Option<&mut u32>,
) -> *mut AudioSpec {
    guard(null_mut(), || {
        // SAFETY: passed on, and the result is null or `spec`.
        let spec =
            unsafe { sound::load_wav(src, freesrc, spec, audio_buf.as_deref_mut(), audio_len.as_deref_mut()).as_mut() };
        let (Some(spec), Some(samples), Some(len)) = (spec, audio_buf, audio_len) else { return Ok(null_mut()) };
        let (_, from) = spec.format_and_spec("spec")?;
        if from.format().sample_bytes() > 2 {
            let to = Spec::new(SampleFormat::S16Le, from.channels(), from.rate())?;
            let narrowing = Conversion::new(spec.format, from, AUDIO_S16LSB, to);
            // SAFETY: that many bytes were loaded, and the result is shorter.
            let narrowed = unsafe { narrowing.apply(samples.cast(), *len as c_int, 1) };
            // SAFETY: the program never sees the samples.
            *len = narrowed.inspect_err(|_| unsafe { AULOS_free(std::mem::take(samples).cast()) })? as u32;
            spec.format = AUDIO_S16LSB;
        }
        spec.silence = 0;
        Ok(spec)
    })
}

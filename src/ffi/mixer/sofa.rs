//! Headphones through a SOFA file's set.

use std::ffi::c_char;

use super::{AULOS_MIX_Mixer, MIXERS};
use crate::{
    Hrtf,
    ffi::{AULOS_IOStream, IoSource, args, succeeds},
};

/// Turns headphones on as `AULOS_MIX_SetMixerHeadphones` does, with the impulse responses of a SOFA file in
/// place of the built-in set. That takes a moment, in which the mixer plays on.
///
/// Returns false if the file cannot be read, is damaged, or has more than 128 MiB, 20000 directions or
/// 16384 frames in a response. Any thread may call it, but a callback that does holds up the sound.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_LoadMixerHRTF(mixer: *mut AULOS_MIX_Mixer, path: *const c_char) -> bool {
    succeeds(|| {
        // SAFETY: the caller gives a string.
        let path = unsafe { args::path(path, "path") }?;
        MIXERS.get(mixer)?.set_headphones(Some(&Hrtf::load(path)?))
    })
}

/// `AULOS_MIX_LoadMixerHRTF` for the rest of an I/O stream. With `closeio` it closes the stream, also when
/// it returns false. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_LoadMixerHRTF_IO(
    mixer: *mut AULOS_MIX_Mixer,
    io: *mut AULOS_IOStream,
    closeio: bool,
) -> bool {
    succeeds(|| {
        // SAFETY: the caller gives an open stream.
        let source = unsafe { IoSource::new(io, closeio) }?;
        MIXERS.get(mixer)?.set_headphones(Some(&Hrtf::read_sofa(source)?))
    })
}

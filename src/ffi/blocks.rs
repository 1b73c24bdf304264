//! A callback that always gets the same number of frames.

use std::{
    ffi::{c_int, c_void},
    ptr::null_mut,
};

use super::{
    AULOS_AudioDeviceID, AULOS_AudioSpec, AULOS_AudioStream, Stream,
    args::{self, UserData},
    device_id, guard, system,
};
use crate::device::OpenOptions;

/// Fills one block to play, which starts out silent, or reads one that was recorded. It has the
/// signature of SDL2's audio callback.
///
/// It runs on the mixer thread with the stream locked. The block is aligned for any sample type,
/// and lasts for the call.
pub type AULOS_AudioBlockCallback = Option<unsafe extern "C" fn(userdata: *mut c_void, block: *mut u8, bytes: c_int)>;

/// `AULOS_OpenAudioDeviceStream` with a callback that gets exactly `block_frames` frames of `spec`
/// each time, whatever the device's period and rate. SDL3 does not have this function.
///
/// The device starts **paused**, and `AULOS_LockAudioStream` keeps the callback from running. The
/// caller destroys the stream with `AULOS_DestroyAudioStream`, which closes the device. Returns null
/// if that cannot be opened, or a block does not have 1 to 65,536 frames. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_OpenAudioDeviceBlocks(
    devid: AULOS_AudioDeviceID,
    spec: Option<&AULOS_AudioSpec>,
    block_frames: c_int,
    callback: AULOS_AudioBlockCallback,
    userdata: *mut c_void,
) -> *mut AULOS_AudioStream {
    guard(null_mut(), || {
        let (callback, userdata) = (args::required(callback, "callback")?, UserData::new(userdata));
        let options = OpenOptions::new().spec(AULOS_AudioSpec::read(spec, "spec")?).paused(true);
        // SAFETY: the caller gave a callback for this data and any thread.
        let call =
            move |block: &mut [u8]| unsafe { callback(userdata.get(), block.as_mut_ptr(), block.len() as c_int) };
        Stream::adopt(system()?.open_byte_blocks(
            device_id(devid),
            options,
            args::count(block_frames, "block_frames")?,
            call,
        )?)
    })
}

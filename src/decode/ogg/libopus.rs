//! The system's libopus, in the shape of the crate opus-pure, which does not compile for 32-bit x86.
#![allow(unsafe_code)]

use std::{
    ffi::{c_int, c_void},
    ptr::{NonNull, null_mut},
    sync::LazyLock,
};

use crate::{
    decode::library::functions,
    error::{Error, Result},
};

/// 120 ms.
pub(super) const MAX_PACKET_SAMPLES: usize = 5_760;
const LIBRARY_NAME: &str = if cfg!(windows) { "libopus-0.dll" } else { "libopus.so.0" };

functions! {
    opus_decoder_create: fn(i32, c_int, *mut c_int) -> *mut c_void;
    opus_decoder_destroy: fn(*mut c_void);
    opus_decode_float: fn(*mut c_void, *const u8, i32, *mut f32, c_int, c_int) -> c_int;
    opus_packet_get_nb_samples: fn(*const u8, i32, i32) -> c_int;
}

pub(super) fn check_installed() -> Result<()> {
    library().map(drop)
}

fn library() -> Result<&'static Functions> {
    static LIBRARY: LazyLock<Option<Functions>> = LazyLock::new(|| Functions::load(&[LIBRARY_NAME]));
    LIBRARY.as_ref().ok_or_else(|| Error::Unsupported(format!("on 32-bit x86, Opus needs {LIBRARY_NAME}")))
}

fn frames(result: c_int) -> Result<usize> {
    result.try_into().map_err(|_| Error::Malformed(format!("libopus gives the error {result}")))
}

pub(super) fn samples_48k(packet: &[u8]) -> Result<usize> {
    // SAFETY: the packet has that length.
    frames(unsafe { (library()?.opus_packet_get_nb_samples)(packet.as_ptr(), packet.len() as i32, 48_000) })
}

pub(super) struct OpusDecoder {
    library: &'static Functions,
    state: NonNull<c_void>,
    channels: usize,
}

// SAFETY: the state belongs to no thread.
unsafe impl Send for OpusDecoder {}

impl OpusDecoder {
    pub fn new(rate: i32, channels: usize) -> Result<Self> {
        let library = library()?;
        // SAFETY: the place for the error may be null.
        let state = NonNull::new(unsafe { (library.opus_decoder_create)(rate, channels as c_int, null_mut()) });
        Ok(Self {
            library,
            state: state.ok_or_else(|| Error::Unsupported("libopus made no decoder".into()))?,
            channels,
        })
    }

    pub fn decode(&mut self, packet: &[u8], most_frames: usize, samples: &mut [f32]) -> Result<usize> {
        let (room, len) = (most_frames.min(samples.len() / self.channels) as c_int, packet.len() as i32);
        // SAFETY: both buffers have those lengths.
        frames(unsafe {
            (self.library.opus_decode_float)(self.state.as_ptr(), packet.as_ptr(), len, samples.as_mut_ptr(), room, 0)
        })
    }
}

impl Drop for OpusDecoder {
    fn drop(&mut self) {
        // SAFETY: the state is ours, and is not used again.
        unsafe { (self.library.opus_decoder_destroy)(self.state.as_ptr()) }
    }
}

//! The installed SDL2, playing through PulseAudio from a callback.
#![allow(unsafe_code)]

use std::{
    ffi::{c_char, c_int, c_void},
    ptr, slice,
};

use libloading::Library;

use crate::function;

const F32: u16 = 0x8120;

#[repr(C)]
struct AudioSpec {
    freq: c_int,
    format: u16,
    channels: u8,
    silence: u8,
    samples: u16,
    padding: u16,
    size: u32,
    callback: extern "C" fn(Fill, *mut f32, c_int),
    userdata: Fill,
}

type Fill = extern "C" fn(&mut f32);

/// Gives `fill` the first sample of a silent block.
extern "C" fn on_block(fill: Fill, block: *mut f32, bytes: c_int) {
    // SAFETY: SDL gives that many bytes, in the format asked for.
    let block = unsafe { slice::from_raw_parts_mut(block, bytes as usize / size_of::<f32>()) };
    block.fill(0.0);
    fill(&mut block[0]);
}

pub struct Sdl2(Library);

impl Sdl2 {
    /// Plays mono floats.
    pub fn open(rate: u32, block_frames: usize, fill: Fill) -> Self {
        // SAFETY: loading SDL only sets up its own state.
        let library = unsafe { Library::new("libSDL2-2.0.so.0") }.unwrap();
        assert_eq!(function!(library, AudioInit: extern "C" fn(*const c_char) -> c_int)(c"pulseaudio".as_ptr()), 0);
        let (freq, samples) = (rate as c_int, block_frames as u16);
        let spec = AudioSpec {
            freq,
            format: F32,
            channels: 1,
            silence: 0,
            samples,
            padding: 0,
            size: 0,
            callback: on_block,
            userdata: fill,
        };
        let open = function!(library, OpenAudioDevice: extern "C" fn(*const c_char, c_int, &AudioSpec, *mut c_void, c_int) -> u32);
        let device = open(ptr::null(), 0, &spec, ptr::null_mut(), 0);
        assert_ne!(device, 0);
        function!(library, PauseAudioDevice: extern "C" fn(u32, c_int))(device, 0);
        Self(library)
    }
}

impl Drop for Sdl2 {
    fn drop(&mut self) {
        function!(self.0, AudioQuit: extern "C" fn())();
    }
}

//! The released SDL3, playing on its default device.
#![allow(unsafe_code)]

use std::{
    ffi::{CString, c_char, c_int, c_void},
    ptr,
};

use libloading::Library;

use crate::{function, voices::Voice};

const INIT_AUDIO: u32 = 0x10;
const DEFAULT_PLAYBACK: u32 = u32::MAX;
const F32: c_int = 0x8120;

type Stream = *mut c_void;
type Spec = [c_int; 3];
type Put = extern "C" fn(Stream, *const f32, c_int) -> bool;
type Feed = extern "C" fn(&Loop, Stream, c_int, c_int);

struct Loop {
    wave: Vec<f32>,
    put: Put,
}

extern "C" fn feed(source: &Loop, stream: Stream, additional_bytes: c_int, _total_bytes: c_int) {
    let bytes = size_of_val(&source.wave[..]);
    for _ in 0..(additional_bytes as usize).div_ceil(bytes) {
        assert!((source.put)(stream, source.wave.as_ptr(), bytes as c_int));
    }
}

pub struct Sdl3 {
    library: Library,
    device: u32,
}

impl Sdl3 {
    pub fn open(driver: &str) -> Self {
        // SAFETY: loading SDL only sets up its own state.
        let library = unsafe { Library::new(aulos_reference::library("libSDL3.so")) }.unwrap();
        let set_hint = function!(library, SetHint: extern "C" fn(*const c_char, *const c_char) -> bool);
        let driver = CString::new(driver).unwrap();
        assert!(set_hint(c"SDL_AUDIO_DRIVER".as_ptr(), driver.as_ptr()));
        assert!(function!(library, Init: extern "C" fn(u32) -> bool)(INIT_AUDIO));
        let open = function!(library, OpenAudioDevice: extern "C" fn(u32, *const Spec) -> u32);
        let device = open(DEFAULT_PLAYBACK, ptr::null());
        assert_ne!(device, 0);
        Self { library, device }
    }

    /// Binds an empty mono stream, and gives a function that puts one sample into it.
    pub fn clicker(&self, level: f32) -> impl FnMut() {
        let (library, spec) = (&self.library, [F32, 1, 48_000]);
        let stream = function!(library, CreateAudioStream: extern "C" fn(&Spec, &Spec) -> Stream)(&spec, &spec);
        assert!(function!(library, BindAudioStream: extern "C" fn(u32, Stream) -> bool)(self.device, stream));
        let put = function!(library, PutAudioStreamData: Put);
        move || assert!(put(stream, &level, size_of::<f32>() as c_int))
    }

    /// Starts mono voices together.
    pub fn play(&self, voices: impl Iterator<Item = Voice>) {
        let library = &self.library;
        let create = function!(library, CreateAudioStream: extern "C" fn(&Spec, &Spec) -> Stream);
        let set_ratio = function!(library, SetAudioStreamFrequencyRatio: extern "C" fn(Stream, f32) -> bool);
        let set_feed = function!(library, SetAudioStreamGetCallback: extern "C" fn(Stream, Feed, &Loop) -> bool);
        let bind = function!(library, BindAudioStreams: extern "C" fn(u32, *const Stream, c_int) -> bool);
        let put = function!(library, PutAudioStreamData: Put);
        let voice = |(rate, ratio, wave): Voice| {
            let spec = [F32, 1, rate as c_int];
            let stream = create(&spec, &spec);
            assert!(set_ratio(stream, ratio) && set_feed(stream, feed, Box::leak(Box::new(Loop { wave, put }))));
            stream
        };
        let streams: Vec<_> = voices.map(voice).collect();
        assert!(bind(self.device, streams.as_ptr(), streams.len() as c_int));
    }
}

impl Drop for Sdl3 {
    fn drop(&mut self) {
        function!(self.library, Quit: extern "C" fn())();
    }
}

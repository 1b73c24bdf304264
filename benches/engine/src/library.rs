//! SDL3 and Aulos through one C interface, which differs only in the prefix of its names.

use std::{
    ffi::{CString, c_char, c_int, c_void},
    path::Path,
    sync::LazyLock,
};

pub static SDL3: LazyLock<Library> = LazyLock::new(|| Library::load(&aulos_reference::library("libSDL3.so"), "SDL"));
pub static AULOS: LazyLock<Library> =
    LazyLock::new(|| Library::load(&aulos_test_support::artefacts::artefact("libaulos.so"), "AULOS"));

pub const S16: u32 = 0x8010;
pub const F32: u32 = 0x8120;

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Spec {
    pub format: u32,
    pub channels: c_int,
    pub rate: c_int,
}

impl Spec {
    pub fn frame_bytes(self) -> usize {
        (self.format & 0xff) as usize / 8 * self.channels as usize
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Quality {
    Fast = 1,
    Good,
    Best,
}

impl Quality {
    pub fn name(self) -> &'static str {
        ["fast", "good", "best"][self as usize - 1]
    }
}

pub type Handle = *mut c_void;
pub type Feed = unsafe extern "C" fn(Handle, Handle, c_int, c_int);
pub type Postmix = unsafe extern "C" fn(Handle, &Spec, *mut f32, c_int);

/// Declares the functions as fields, and finds each by its C name.
macro_rules! functions {
    ($($field:ident = $name:ident($($type:ty),*) $(-> $result:ty)?;)+) => {
        pub struct Library {
            $(pub $field: unsafe extern "C" fn($($type),*) $(-> $result)?,)+
            set_quality: Option<unsafe extern "C" fn(Handle, u32) -> bool>,
        }

        impl Library {
            fn find(library: &'static libloading::Library, prefix: &str) -> Self {
                // SAFETY: the types are those of SDL's headers, and the library is never unloaded.
                unsafe {
                    Self {
                        $($field: *library.get(format!("{prefix}_{}", stringify!($name))).unwrap(),)+
                        set_quality: library.get(format!("{prefix}_SetAudioStreamQuality")).ok().map(|symbol| *symbol),
                    }
                }
            }
        }
    };
}

functions! {
    set_hint = SetHint(*const c_char, *const c_char) -> bool;
    init = Init(u32) -> bool;
    create = CreateAudioStream(&Spec, &Spec) -> Handle;
    destroy = DestroyAudioStream(Handle);
    put = PutAudioStreamData(Handle, *const u8, c_int) -> bool;
    get = GetAudioStreamData(Handle, *mut u8, c_int) -> c_int;
    set_ratio = SetAudioStreamFrequencyRatio(Handle, f32) -> bool;
    set_gain = SetAudioStreamGain(Handle, f32) -> bool;
    set_feed = SetAudioStreamGetCallback(Handle, Feed, Handle) -> bool;
    mix = MixAudio(*mut u8, *const u8, u32, u32, f32) -> bool;
    open = OpenAudioDevice(u32, &Spec) -> u32;
    close = CloseAudioDevice(u32);
    bind = BindAudioStreams(u32, *const Handle, c_int) -> bool;
    set_postmix = SetAudioPostmixCallback(u32, Postmix, Handle) -> bool;
}

impl Library {
    /// Starts audio on a dummy device that mixes periods of 512 frames as fast as it can.
    fn load(path: &Path, prefix: &str) -> Self {
        // SAFETY: loading either library only sets up its own state.
        let library = Self::find(Box::leak(Box::new(unsafe { libloading::Library::new(path) }.unwrap())), prefix);
        for (hint, value) in [("DRIVER", c"dummy"), ("DUMMY_TIMESCALE", c"0"), ("DEVICE_SAMPLE_FRAMES", c"512")] {
            let name = CString::new(format!("{prefix}_AUDIO_{hint}")).unwrap();
            // SAFETY: both are C strings.
            assert!(unsafe { (library.set_hint)(name.as_ptr(), value.as_ptr()) }, "{name:?} is set in the environment");
        }
        // SAFETY: 0x10 is the flag for audio.
        assert!(unsafe { (library.init)(0x10) });
        library
    }
}

pub struct Stream {
    library: &'static Library,
    pub handle: Handle,
}

// SAFETY, for every call below: the handle lives until the drop, and each pointer has its length.
#[allow(clippy::undocumented_unsafe_blocks)]
impl Stream {
    /// SDL3 has one quality only.
    pub fn new(library: &'static Library, from: Spec, to: Spec, pitch: f32, quality: Quality) -> Self {
        let handle = unsafe { (library.create)(&from, &to) };
        assert!(!handle.is_null());
        assert!(pitch == 1.0 || unsafe { (library.set_ratio)(handle, pitch) });
        if let Some(set_quality) = library.set_quality.filter(|_| quality != Quality::Good) {
            assert!(unsafe { set_quality(handle, quality as u32) });
        }
        Self { library, handle }
    }

    pub fn put(&self, bytes: &[u8]) {
        assert!(unsafe { (self.library.put)(self.handle, bytes.as_ptr(), bytes.len().try_into().unwrap()) });
    }

    pub fn get(&self, bytes: &mut [u8]) -> usize {
        let room = bytes.len().try_into().unwrap();
        unsafe { (self.library.get)(self.handle, bytes.as_mut_ptr(), room) }.try_into().unwrap()
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        // SAFETY: the handle is not used again.
        unsafe { (self.library.destroy)(self.handle) }
    }
}

/// SDL3_mixer, or Aulos's functions of the same names.
pub struct MixerLibrary {
    pub loaded: libloading::Library,
    pub prefix: &'static str,
}

pub static SDL3_MIXER: LazyLock<MixerLibrary> =
    LazyLock::new(|| MixerLibrary::load(&aulos_reference::library("libSDL3_mixer.so"), ""));
pub static AULOS_MIXER: LazyLock<MixerLibrary> =
    LazyLock::new(|| MixerLibrary::load(&aulos_test_support::artefacts::artefact("libaulos.so"), "AULOS_"));

/// Finds a function of a [`MixerLibrary`] by its name after `MIX_`.
macro_rules! function {
    ($library:expr, $name:ident($($type:ty),*) -> $result:ty) => {{
        let name = format!("{}MIX_{}", $library.prefix, stringify!($name));
        // SAFETY: the types are those of SDL3_mixer's header, and the library is never unloaded.
        unsafe { *$library.loaded.get::<extern "C" fn($($type),*) -> $result>(name).unwrap() }
    }};
}
pub(crate) use function;

impl MixerLibrary {
    fn load(path: &Path, prefix: &'static str) -> Self {
        // SAFETY: loading either library only sets up its own state.
        let library = Self { loaded: unsafe { libloading::Library::new(path) }.unwrap(), prefix };
        assert!(function!(library, Init() -> bool)());
        library
    }
}

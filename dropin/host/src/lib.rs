//! What the drop-ins share: finding the SDL that is in the process, and exporting its names.
#![cfg(any(windows, all(unix, not(target_vendor = "apple"))))]
#![allow(unsafe_code)]

mod jump_table;
mod library;
mod macros;
pub mod report;
mod threads;

use std::{
    ffi::{CStr, CString, c_void},
    ptr::NonNull,
    sync::LazyLock,
};

pub use jump_table::*;
pub use library::*;
pub use threads::when_our_thread_ends;

/// One major version of SDL.
#[derive(Clone, Copy)]
pub struct Generation {
    name: &'static str,
    file: &'static CStr,
    /// A function that no other has.
    marker: &'static CStr,
    /// The layout of its jump table, if it has one.
    table_version: Option<u32>,
}

/// SDL 1.2, or sdl12-compat.
pub const SDL1: Generation = Generation {
    name: "SDL 1.2",
    file: if cfg!(windows) { c"SDL.dll" } else { c"libSDL-1.2.so.0" },
    marker: c"SDL_SetVideoMode",
    table_version: None,
};
/// SDL 2, or sdl2-compat.
pub const SDL2: Generation = Generation {
    name: "SDL2",
    file: if cfg!(windows) { c"SDL2.dll" } else { c"libSDL2-2.0.so.0" },
    marker: c"SDL_GetRevisionNumber",
    table_version: Some(1),
};
/// SDL 3.
pub const SDL3: Generation = Generation {
    name: "SDL3",
    file: if cfg!(windows) { c"SDL3.dll" } else { c"libSDL3.so.0" },
    marker: c"SDL_GetPropertyType",
    table_version: Some(2),
};

static PROGRAMS_SDL: LazyLock<Option<Library>> = LazyLock::new(Library::programs_sdl);

impl Generation {
    /// The program's SDL. It is loaded now if the linker left it out, as it does when the drop-in
    /// has all that the program calls.
    pub fn find(self) -> Option<Library> {
        let library = PROGRAMS_SDL.or_else(|| self.load());
        library.filter(|library| self.is_of(*library))
    }

    fn is_of(self, library: Library) -> bool {
        library.symbol(self.marker).is_some()
    }

    /// The system's shared library.
    pub fn load(self) -> Option<Library> {
        Library::load(self.file)
    }

    /// The function `name` of the program's SDL, if that is of another generation than this.
    ///
    /// Children inherit a preloaded drop-in. In one that uses another SDL, the same names have other
    /// meanings, and the drop-in must stay out of the way.
    pub fn stranger(self, name: &CStr) -> Option<NonNull<c_void>> {
        PROGRAMS_SDL.filter(|library| !self.is_of(*library))?.symbol(name)
    }
}

/// SDL's spelling of a name that begins with `AULOS_`.
pub fn sdl_name(name: &CStr) -> Option<CString> {
    CString::new([b"SDL_", name.to_bytes().strip_prefix(b"AULOS_")?].concat()).ok()
}

/// A list of drivers that was written for SDL. PipeWire also speaks PulseAudio's protocol, which
/// reaches it from a build without its own driver. DirectSound and WinMM are layers over WASAPI.
pub fn with_stand_ins(drivers: &str) -> String {
    let stand_in = |name| match name {
        "pipewire" => "pipewire,pulseaudio",
        "directsound" | "dsound" | "winmm" => "wasapi",
        name => name,
    };
    drivers.to_ascii_lowercase().split(',').map(str::trim).map(stand_in).collect::<Vec<_>>().join(",")
}

/// A name as C has it, from one that ends in a NUL.
pub const fn c_name(name: &str) -> &CStr {
    match CStr::from_bytes_with_nul(name.as_bytes()) {
        Ok(name) => name,
        Err(_) => panic!("a name must end in its only NUL"),
    }
}

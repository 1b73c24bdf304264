//! The library that a call would reach without Aulos, and the drop-in that stands in for it.

use std::{
    ffi::{CStr, CString, c_void},
    ptr::NonNull,
    sync::OnceLock,
};

use aulos_host::{Library, file_stem, report};

struct DropIn {
    /// Libraries are told by their files. A game's own `Sound_Init`, or a fork of SDL_mixer that has more
    /// functions than ours, must keep its calls.
    stands_in_for: &'static [&'static str],
    file: &'static str,
    library: OnceLock<Option<Library>>,
}

const fn drop_in(stands_in_for: &'static [&'static str], file: &'static str) -> DropIn {
    DropIn { stands_in_for, file, library: OnceLock::new() }
}

/// SDL3 itself is reached by its dynamic API.
static DROP_INS: [DropIn; 5] = [
    drop_in(&["libSDL"], "libaulos_sdl1.so"),
    drop_in(&["libSDL2"], "libaulos_sdl2.so"),
    drop_in(&["libSDL_mixer", "libSDL2_mixer"], "libaulos_sdl_mixer.so"),
    drop_in(&["libSDL3_mixer"], "libaulos_sdl3_mixer.so"),
    drop_in(&["libSDL_sound", "libSDL2_sound"], "libaulos_sdl_sound.so"),
];

impl DropIn {
    /// Loads it from the folder that this library is in.
    fn load(&self) -> Option<Library> {
        let own = Library::path_around(Self::load as _)?;
        let folder = own.to_bytes().iter().rposition(|byte| *byte == b'/').map_or(0, |slash| slash + 1);
        let library = Library::load(&CString::new([&own.to_bytes()[..folder], self.file.as_bytes()].concat()).ok()?);
        if library.is_none() {
            report::obstacle(&format!("{} did not load: {}", self.file, Library::take_error()));
        }
        library
    }
}

/// Whether the code at `address` is in one of Aulos's libraries.
pub fn is_ours(address: *const c_void) -> bool {
    Library::path_around(address).is_some_and(|path| file_stem(&path).starts_with("libaulos_"))
}

pub struct Provider {
    pub function: NonNull<c_void>,
    stem: String,
    /// False for a plug-in's private function, since another plug-in may have its own of that name.
    pub serves_all: bool,
}

impl Provider {
    pub fn of(function: NonNull<c_void>) -> Self {
        let stem = Library::path_around(function.as_ptr()).map(|path| file_stem(&path).to_owned()).unwrap_or_default();
        Self { function, serves_all: stem.starts_with("libSDL"), stem }
    }

    /// Looks in the program's libraries, then in those of the plug-in that calls. A tail call hides its
    /// caller, so at last it looks in all that are loaded.
    pub fn find(name: &CStr, caller: *const c_void) -> Option<Self> {
        if let Some(function) = Library::next_symbol(name) {
            return Some(Self { serves_all: true, ..Self::of(function) });
        }
        let defined = |library: Library| library.symbol(name).filter(|function| !is_ours(function.as_ptr()));
        let anywhere = || Library::loaded_paths().iter().find_map(|path| defined(Library::if_loaded(path)?));
        Library::around(caller).and_then(defined).or_else(anywhere).map(Self::of)
    }

    /// The drop-in's function of that name. Its library is loaded if need be.
    pub fn stand_in(&self, name: &CStr) -> Option<NonNull<c_void>> {
        let drop_in = DROP_INS.iter().find(|drop_in| drop_in.stands_in_for.contains(&self.stem.as_str()))?;
        drop_in.library.get_or_init(|| drop_in.load()).as_ref()?.symbol(name)
    }
}

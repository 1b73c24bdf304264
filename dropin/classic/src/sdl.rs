//! The functions that a drop-in needs of the real SDL 1.2 or SDL2, and where it gets them.

use std::{
    ffi::{CStr, c_char, c_int, c_void},
    ptr::NonNull,
    sync::{LazyLock, OnceLock},
};

use aulos::ffi::args;
use aulos_host::{JumpTable, Library, SDL1, SDL2};

use crate::runtime::Event;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    Sdl1,
    Sdl2,
}

// The numbers are slots in SDL2's jump table, on Linux and on Windows.
aulos_host::imports! {
    struct InBoth {
        0, 0 SDL_SetError: unsafe extern "C" fn(*const c_char, ...),
        72, 76 SDL_GetError: extern "C" fn() -> *const c_char,
        13, 17 SDL_Init: extern "C" fn(u32) -> c_int,
        14, 18 SDL_InitSubSystem: extern "C" fn(u32) -> c_int,
        15, 19 SDL_QuitSubSystem: extern "C" fn(u32),
        16, 20 SDL_WasInit: extern "C" fn(u32) -> u32,
        17, 21 SDL_Quit: extern "C" fn(),
    }
}

aulos_host::imports! {
    struct InSdl2 {
        333, 337 SDL_malloc: extern "C" fn(usize) -> *mut c_void,
        336, 340 SDL_free: unsafe extern "C" fn(*mut c_void),
        150, 154 SDL_GetHint: unsafe extern "C" fn(*const c_char) -> *const c_char,
        90, 94 SDL_EventState: extern "C" fn(u32, c_int) -> u8,
        84, 88 SDL_PushEvent: extern "C" fn(&mut Event) -> c_int,
    }
}

aulos_host::imports! {
    /// Since SDL 2.0.16.
    struct Newer {
        751, 757 SDL_TLSCleanup: extern "C" fn(),
    }
}

/// The program's SDL. It is Aulos's runtime.
pub struct Sdl {
    pub version: Version,
    /// None if the functions came from a jump table.
    library: Option<Library>,
    pub both: InBoth,
    pub(crate) sdl2: Option<InSdl2>,
    pub(crate) newer: Option<Newer>,
}

impl Sdl {
    /// # Safety
    /// `find` gives the addresses of that version's functions.
    unsafe fn new(
        version: Version,
        library: Option<Library>,
        find: impl Fn(&CStr, &[usize]) -> Option<NonNull<c_void>>,
    ) -> Option<Self> {
        // SAFETY: passed on.
        unsafe {
            let (sdl2, newer) = match version {
                Version::Sdl1 => (None, None),
                Version::Sdl2 => (Some(InSdl2::new(&find)?), Newer::new(&find)),
            };
            Some(Self { version, library, both: InBoth::new(&find)?, sdl2, newer })
        }
    }

    /// The function that the program's own call of `name` would reach, which may be another drop-in's.
    pub fn function(&self, name: &CStr) -> Option<NonNull<c_void>> {
        let own = self.library?.symbol(name)?;
        Some(Library::global_symbol(name).unwrap_or(own))
    }
}

static SERVED: OnceLock<&[Version]> = OnceLock::new();

/// Set when SDL2 hands over its jump table. From then on its exported names lead back to the drop-in.
static FROM_JUMP_TABLE: OnceLock<Sdl> = OnceLock::new();

static FROM_LIBRARY: LazyLock<Option<Sdl>> = LazyLock::new(|| {
    let (version, library) = SERVED
        .get()?
        .iter()
        .find_map(|version| Some((*version, if *version == Version::Sdl1 { SDL1.find()? } else { SDL2.find()? })))?;
    // SAFETY: the library is of that version.
    let sdl = unsafe { Sdl::new(version, Some(library), |name, _| library.symbol(name)) }?;
    // SDL2's first call is when it would hand over its table.
    (sdl.both.SDL_GetError)();
    Some(sdl)
});

/// Called as a drop-in is loaded, with the versions that it serves. In a program that has no SDL, the first
/// of them that is installed is loaded.
pub fn install_runtime(versions: &'static [Version]) {
    SERVED.get_or_init(|| versions);
    aulos::ffi::install_runtime(|| Some(sdl()?));
}

/// Takes SDL2's functions from its table. Fails for a second SDL2, since Aulos can have only one runtime.
///
/// # Safety
/// The table is SDL2's, and holds SDL's own functions.
pub unsafe fn use_jump_table(table: &JumpTable) -> Option<()> {
    // SAFETY: passed on.
    FROM_JUMP_TABLE.set(unsafe { Sdl::new(Version::Sdl2, None, |_, slots| table.get(slots)) }?).ok()
}

/// The process's SDL. Without one, Aulos uses its own runtime.
pub fn sdl() -> Option<&'static Sdl> {
    FROM_JUMP_TABLE.get().or_else(|| {
        let from_library = FROM_LIBRARY.as_ref();
        FROM_JUMP_TABLE.get().or(from_library)
    })
}

/// One of SDL2's hints, which may also come from the environment, as all of SDL 1.2's do. An empty one is unset.
pub fn sdl_hint(name: &CStr) -> Option<String> {
    let get = sdl()?.sdl2.as_ref().map(|sdl2| sdl2.SDL_GetHint);
    // SAFETY: both take a string, and give null or a string.
    let value = unsafe {
        args::optional_text(get.map_or_else(|| libc::getenv(name.as_ptr()).cast_const(), |get| get(name.as_ptr())))
    }?;
    (!value.is_empty()).then(|| value.to_string_lossy().into_owned())
}

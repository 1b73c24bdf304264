//! The functions that the drop-in needs of the real SDL3, and where it gets them.

use std::{
    ffi::{c_char, c_int, c_uint, c_void},
    sync::{LazyLock, OnceLock},
};

use aulos::ffi::{AULOS_Event, AULOS_IOStream};

use crate::init::{AppEvent, AppInit, AppIterate, AppQuit};

type Name = *const c_char;

aulos_host::imports! {
    /// Each with its slot in SDL's jump table.
    struct Sdl {
        10 SDL_SetError: unsafe extern "C" fn(*const c_char, ...) -> bool,
        294 SDL_GetError: extern "C" fn() -> *const c_char,
        1090 SDL_malloc: extern "C" fn(usize) -> *mut c_void,
        1036 SDL_free: unsafe extern "C" fn(*mut c_void),
        59 SDL_CleanupTLS: extern "C" fn(),
        360 SDL_GetHint: unsafe extern "C" fn(Name) -> *const c_char,
        224 SDL_GetAppMetadataProperty: unsafe extern "C" fn(Name) -> *const c_char,
        692 SDL_ReadIO: unsafe extern "C" fn(*mut AULOS_IOStream, *mut c_void, usize) -> usize,
        775 SDL_SeekIO: unsafe extern "C" fn(*mut AULOS_IOStream, i64, c_uint) -> i64,
        364 SDL_GetIOStatus: unsafe extern "C" fn(*mut AULOS_IOStream) -> c_uint,
        70 SDL_CloseIO: unsafe extern "C" fn(*mut AULOS_IOStream) -> bool,
        110 SDL_CreateProperties: extern "C" fn() -> u32,
        142 SDL_DestroyProperties: extern "C" fn(u32),
        447 SDL_GetPropertyType: unsafe extern "C" fn(u32, Name) -> c_uint,
        438 SDL_GetPointerProperty: unsafe extern "C" fn(u32, Name, *mut c_void) -> *mut c_void,
        503 SDL_GetStringProperty: unsafe extern "C" fn(u32, Name, *const c_char) -> *const c_char,
        429 SDL_GetNumberProperty: unsafe extern "C" fn(u32, Name, i64) -> i64,
        296 SDL_GetFloatProperty: unsafe extern "C" fn(u32, Name, f32) -> f32,
        249 SDL_GetBooleanProperty: unsafe extern "C" fn(u32, Name, bool) -> bool,
        841 SDL_SetPointerProperty: unsafe extern "C" fn(u32, Name, *mut c_void) -> bool,
        855 SDL_SetStringProperty: unsafe extern "C" fn(u32, Name, *const c_char) -> bool,
        839 SDL_SetNumberProperty: unsafe extern "C" fn(u32, Name, i64) -> bool,
        804 SDL_SetFloatProperty: unsafe extern "C" fn(u32, Name, f32) -> bool,
        796 SDL_SetBooleanProperty: unsafe extern "C" fn(u32, Name, bool) -> bool,
        175 SDL_EventEnabled: extern "C" fn(u32) -> bool,
        682 SDL_PushEvent: extern "C" fn(&mut AULOS_Event) -> bool,
        604 SDL_InitSubSystem: extern "C" fn(u32) -> bool,
        690 SDL_QuitSubSystem: extern "C" fn(u32),
        982 SDL_WasInit: extern "C" fn(u32) -> u32,
        689 SDL_Quit: extern "C" fn(),
        171 SDL_EnterAppMainCallbacks:
            unsafe extern "C" fn(c_int, *mut *mut c_char, AppInit, AppIterate, AppEvent, AppQuit) -> c_int,
    }
}

/// Set when SDL hands over its jump table. From then on SDL's exported names lead back to the drop-in.
pub static FROM_JUMP_TABLE: OnceLock<Sdl> = OnceLock::new();

static FROM_LIBRARY: LazyLock<Option<Sdl>> = LazyLock::new(|| {
    let library = aulos_host::SDL3.find()?;
    // SAFETY: the library is SDL3.
    let sdl = unsafe { Sdl::new(|name, _| library.symbol(name)) }?;
    // SDL's first call is when it would hand over its table.
    (sdl.SDL_WasInit)(0);
    Some(sdl)
});

/// The process's SDL3. Without one, Aulos uses its own runtime.
pub fn sdl() -> Option<&'static Sdl> {
    FROM_JUMP_TABLE.get().or_else(|| {
        let from_library = FROM_LIBRARY.as_ref();
        FROM_JUMP_TABLE.get().or(from_library)
    })
}

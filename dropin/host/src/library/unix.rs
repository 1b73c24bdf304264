//! Libraries, through the dynamic linker.

use std::{
    ffi::{CStr, CString, c_char, c_int, c_void},
    mem::MaybeUninit,
    ptr::{NonNull, null},
};

use super::Library;

fn describe(address: *const c_void) -> Option<libc::Dl_info> {
    let mut info = MaybeUninit::uninit();
    // SAFETY: `dladdr` takes any address, and fills `info` when it succeeds.
    unsafe { (libc::dladdr(address, info.as_mut_ptr()) != 0).then(|| info.assume_init()) }
}

/// A library's file name without its version, such as `libSDL2` or `libSDL_mixer`.
pub fn file_stem(path: &CStr) -> &str {
    let name = path.to_bytes().rsplit(|byte| *byte == b'/').next().unwrap_or_default();
    str::from_utf8(name.split(|byte| b"-.".contains(byte)).next().unwrap_or_default()).unwrap_or_default()
}

impl Library {
    fn open(name: *const c_char, flags: c_int) -> Option<Self> {
        // SAFETY: every caller gives null or a string.
        NonNull::new(unsafe { libc::dlopen(name, libc::RTLD_LAZY | flags) }).map(Self)
    }

    /// The library of that name, which is loaded if need be.
    pub fn load(name: &CStr) -> Option<Self> {
        Self::open(name.as_ptr(), libc::RTLD_LOCAL)
    }

    /// The library of that name, if it is loaded.
    pub fn if_loaded(name: &CStr) -> Option<Self> {
        Self::open(name.as_ptr(), libc::RTLD_NOLOAD)
    }

    /// The library that `address` lies in.
    pub fn around(address: *const c_void) -> Option<Self> {
        Self::if_loaded(&Self::path_around(address)?)
    }

    /// The file that `address` lies in.
    pub fn path_around(address: *const c_void) -> Option<CString> {
        let path = NonNull::new(describe(address)?.dli_fname.cast_mut())?;
        // SAFETY: the linker gives a string.
        Some(unsafe { CStr::from_ptr(path.as_ptr()) }.to_owned())
    }

    /// The files of all libraries, in the order in which they were loaded.
    pub fn loaded_paths() -> Vec<CString> {
        unsafe extern "C" fn note(info: *mut libc::dl_phdr_info, _: usize, paths: *mut c_void) -> c_int {
            // SAFETY: the linker gives an object's description, and `paths` is the list below.
            unsafe {
                let path = (*info).dlpi_name;
                (*paths.cast::<Vec<CString>>()).extend((!path.is_null()).then(|| CStr::from_ptr(path).to_owned()));
            }
            0
        }
        let mut paths = Vec::<CString>::new();
        // SAFETY: `note` takes this list.
        unsafe { libc::dl_iterate_phdr(Some(note), (&raw mut paths).cast()) };
        paths
    }

    /// Why the linker's last call failed. After this, `dlerror` has nothing to tell.
    pub fn take_error() -> String {
        // SAFETY: the linker gives null or a string.
        let text = NonNull::new(unsafe { libc::dlerror() }).map(|text| unsafe { CStr::from_ptr(text.as_ptr()) });
        text.unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The SDL that the program's calls would reach without the drop-in.
    pub(crate) fn programs_sdl() -> Option<Self> {
        const IN_EVERY_SDL: &CStr = c"SDL_GetError";
        // A plug-in's SDL is not in the global scope, and in a Python wheel its name has a hash in it.
        // An older SDL that is loaded beside a newer one is a layer over it, so the first name wins.
        let of_a_plug_in = || {
            let mut paths = Self::loaded_paths();
            paths.retain(|path| file_stem(path).starts_with("libSDL"));
            paths.sort_by(|a, b| file_stem(a).cmp(file_stem(b)));
            Self::around(paths.iter().find_map(|path| Self::if_loaded(path)?.symbol(IN_EVERY_SDL))?.as_ptr())
        };
        Self::global_symbol(IN_EVERY_SDL).and_then(|address| Self::around(address.as_ptr())).or_else(of_a_plug_in)
    }

    /// What `name` would mean in the program without the library that calls this.
    pub fn next_symbol(name: &CStr) -> Option<NonNull<c_void>> {
        // SAFETY: `name` is a string.
        NonNull::new(unsafe { libc::dlsym(libc::RTLD_NEXT, name.as_ptr()) })
    }

    /// What `name` means in the program, where a preloaded library comes first.
    pub fn global_symbol(name: &CStr) -> Option<NonNull<c_void>> {
        // SAFETY: `name` is a string.
        NonNull::new(unsafe { libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr()) })
    }

    /// `symbol` as it is defined by the very library or program that `address` lies in.
    pub fn symbol_beside(address: *const c_void, symbol: &CStr) -> Option<NonNull<c_void>> {
        let home = describe(address)?;
        let defines =
            |found: &NonNull<c_void>| describe(found.as_ptr()).is_some_and(|info| info.dli_fbase == home.dli_fbase);
        // The program cannot be opened by its name.
        [null(), home.dli_fname]
            .into_iter()
            .find_map(|name| Self::open(name, libc::RTLD_NOLOAD)?.symbol(symbol).filter(defines))
    }

    /// The address of a function.
    pub fn symbol(self, name: &CStr) -> Option<NonNull<c_void>> {
        // SAFETY: the handle is never closed, and `name` is a string.
        NonNull::new(unsafe { libc::dlsym(self.0.as_ptr(), name.as_ptr()) })
    }
}

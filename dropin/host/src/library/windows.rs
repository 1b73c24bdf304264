//! Libraries, through Windows's loader.

use std::{
    ffi::{CStr, c_char, c_int, c_void},
    ptr::{NonNull, null_mut},
};

use super::Library;

const GET_MODULE_HANDLE_EX_FLAG_PIN: u32 = 1;
const GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS: u32 = 4;

#[link(name = "kernel32")]
unsafe extern "system" {
    fn GetModuleHandleExA(flags: u32, name_or_address: *const c_char, module: *mut *mut c_void) -> c_int;
    fn GetProcAddress(module: *mut c_void, name: *const c_char) -> *mut c_void;
    fn LoadLibraryA(name: *const c_char) -> *mut c_void;
}

impl Library {
    /// A module that is loaded, and now stays so.
    fn pin(flags: u32, name_or_address: *const c_char) -> Option<Self> {
        let mut module = null_mut();
        // SAFETY: every caller gives a string, or says that it gives an address. Failure leaves null.
        unsafe { GetModuleHandleExA(GET_MODULE_HANDLE_EX_FLAG_PIN | flags, name_or_address, &mut module) };
        NonNull::new(module).map(Self)
    }

    /// The library of that name, which is loaded if need be.
    pub(crate) fn load(name: &CStr) -> Option<Self> {
        // SAFETY: `name` is a string.
        NonNull::new(unsafe { LoadLibraryA(name.as_ptr()) }).map(Self)
    }

    /// The SDL that the program's calls would reach without the drop-in. No program gets a drop-in
    /// by inheriting it here, so no other generation matters.
    pub(crate) fn programs_sdl() -> Option<Self> {
        Self::pin(0, crate::SDL3.file.as_ptr())
    }

    /// `symbol` as it is defined by the very library or program that `address` lies in.
    pub fn symbol_beside(address: *const c_void, symbol: &CStr) -> Option<NonNull<c_void>> {
        Self::pin(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, address.cast())?.symbol(symbol)
    }

    /// The address of a function.
    pub fn symbol(self, name: &CStr) -> Option<NonNull<c_void>> {
        // SAFETY: the module is never freed, and `name` is a string.
        NonNull::new(unsafe { GetProcAddress(self.0.as_ptr(), name.as_ptr()) })
    }
}

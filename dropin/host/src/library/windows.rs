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
    /// The library of that name, which is loaded if need be.
    pub(crate) fn load(name: &CStr) -> Option<Self> {
        // SAFETY: `name` is a string.
        NonNull::new(unsafe { LoadLibraryA(name.as_ptr()) }).map(Self)
    }

    /// No program gets a drop-in by inheriting it here, so each finds its SDL by name.
    pub(crate) fn programs_sdl() -> Option<Self> {
        None
    }

    /// A name has no meaning here apart from its library.
    pub fn global_symbol(_: &CStr) -> Option<NonNull<c_void>> {
        None
    }

    /// `symbol` as it is defined by the very library or program that `address` lies in.
    pub fn symbol_beside(address: *const c_void, symbol: &CStr) -> Option<NonNull<c_void>> {
        let (flags, mut module) = (GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, null_mut());
        // SAFETY: the flags say that this is an address. Failure leaves null.
        unsafe { GetModuleHandleExA(flags, address.cast(), &mut module) };
        Self(NonNull::new(module)?).symbol(symbol)
    }

    /// The address of a function.
    pub fn symbol(self, name: &CStr) -> Option<NonNull<c_void>> {
        // SAFETY: the module is never freed, and `name` is a string.
        NonNull::new(unsafe { GetProcAddress(self.0.as_ptr(), name.as_ptr()) })
    }
}

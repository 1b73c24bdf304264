//! Loading libasound when the driver is tried, although cpal links it.
//!
//! Aulos's own libraries and programs are linked with `--wrap` for each function that is listed here, by
//! `packaging/wrap_alsa.rs`. So cpal's calls reach the stubs below, and nothing needs libasound until they
//! are made. A Rust program that depends on the crate links libasound as usual.
#![allow(unsafe_code)]

use std::{
    ffi::{c_int, c_void},
    hint::black_box,
    ptr::null_mut,
    sync::atomic::{AtomicPtr, Ordering::SeqCst},
};

use libloading::Library;

use crate::error::{Error, Result};

const FILE: &str = "libasound.so.2";

/// Defines a stub for each function. `jump` goes to the address that is `.Loffset` bytes into the table.
macro_rules! stubs {
    ($($name:ident)+; $jump:literal $(, $option:ident)?) => {
        std::arch::global_asm!(
            ".set .Loffset, 0",
            concat!(".irp name", $(", ", stringify!($name)),+),
            ".balign 4", ".globl __wrap_\\name", ".hidden __wrap_\\name", ".type __wrap_\\name, %function",
            "__wrap_\\name:",
            $jump,
            ".set .Loffset, .Loffset + {size}",
            ".endr",
            table = sym ADDRESSES,
            size = const size_of::<usize>(),
            options($($option)?),
        );
    };
}

macro_rules! functions {
    ($($name:ident)+) => {
        const NAMES: &[&str] = &[$(stringify!($name)),+];

        #[cfg(target_arch = "x86_64")]
        stubs!($($name)+; "jmp *{table}+.Loffset(%rip)", att_syntax);
        #[cfg(target_arch = "x86")]
        stubs!($($name)+; "call 2f; 2: popl %ecx; jmp *{table}+.Loffset-2b(%ecx)", att_syntax);
        #[cfg(target_arch = "aarch64")]
        stubs!($($name)+; "adrp x16, {table}+.Loffset; ldr x16, [x16, :lo12:{table}+.Loffset]; br x16");
    };
}

include!("functions.in");

static ADDRESSES: [AtomicPtr<c_void>; NAMES.len()] = [const { AtomicPtr::new(null_mut()) }; _];

unsafe extern "C" {
    fn snd_card_next(card: *mut c_int) -> c_int;
    fn __wrap_snd_card_next(card: *mut c_int) -> c_int;
}

/// Must succeed before anything calls ALSA.
pub(super) fn load() -> Result<()> {
    let is_wrapped = black_box(snd_card_next as *const ()) == black_box(__wrap_snd_card_next as *const ());
    if !is_wrapped || !ADDRESSES[NAMES.len() - 1].load(SeqCst).is_null() {
        return Ok(());
    }
    let missing = |error| Error::Driver(format!("{FILE} cannot be used: {error}"));
    // SAFETY: loading libasound runs no code that has conditions.
    let library = unsafe { Library::new(FILE) }.map_err(missing)?;
    for (name, address) in NAMES.iter().zip(&ADDRESSES) {
        // SAFETY: only the address is taken, and the library is never unloaded once all are known.
        address.store(*unsafe { library.get(name.as_bytes()) }.map_err(missing)?, SeqCst);
    }
    std::mem::forget(library);
    Ok(())
}

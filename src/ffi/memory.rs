//! Memory that is handed to the application.

use std::{ffi::c_void, mem::ManuallyDrop, ptr::NonNull, slice};

use super::{guard, host, quietly};
use crate::error::{Error, Result};

/// Bytes from the allocator that the application frees with. They are freed here unless handed over.
pub struct Allocation {
    start: NonNull<u8>,
    len: usize,
}

impl Allocation {
    fn uninitialised(len: usize) -> Result<Self> {
        let start = match (isize::try_from(len), host()) {
            (Err(_), _) => std::ptr::null_mut(),
            (Ok(_), Some(host)) => host.malloc(len.max(1)),
            // SAFETY: `malloc` takes any size.
            (Ok(_), None) => unsafe { libc::malloc(len.max(1)) },
        };
        Ok(Self { start: NonNull::new(start.cast()).ok_or_else(|| Error::out_of_memory(len))?, len })
    }

    /// Fails if the memory cannot be had.
    pub fn zeroed(len: usize) -> Result<Self> {
        let allocation = Self::uninitialised(len)?;
        // SAFETY: `len` bytes were allocated.
        unsafe { allocation.start.write_bytes(0, len) };
        Ok(allocation)
    }

    /// A copy of an array. Fails if the memory cannot be had.
    pub fn copy_of<T: Copy>(items: &[T]) -> Result<Self> {
        let allocation = Self::uninitialised(size_of_val(items))?;
        // SAFETY: that many bytes were allocated, and they are new.
        unsafe { allocation.start.as_ptr().copy_from_nonoverlapping(items.as_ptr().cast(), allocation.len) };
        Ok(allocation)
    }

    /// Gives the memory up. The application must free it.
    pub fn hand_over<T>(self) -> *mut T {
        ManuallyDrop::new(self).start.as_ptr().cast()
    }
}

impl AsMut<[u8]> for Allocation {
    fn as_mut(&mut self) -> &mut [u8] {
        // SAFETY: both constructors fill all the bytes.
        unsafe { slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

impl Drop for Allocation {
    fn drop(&mut self) {
        // SAFETY: it has not been handed over.
        unsafe { AULOS_free(self.start.as_ptr().cast()) }
    }
}

/// Allocates memory that Aulos can take over and free, as a `free_when_done` argument asks it to.
///
/// Otherwise the caller frees it with `AULOS_free`. Returns null if it cannot be had. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_malloc(size: usize) -> *mut c_void {
    guard(std::ptr::null_mut(), || Ok(Allocation::uninitialised(size)?.hand_over()))
}

/// Frees memory that Aulos gave to the caller. Null is ignored. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_free(mem: *mut c_void) {
    quietly(|| {
        // SAFETY: the memory came from the same allocator.
        unsafe { host().map_or_else(|| libc::free(mem), |host| host.free(mem)) };
        Ok(())
    });
}

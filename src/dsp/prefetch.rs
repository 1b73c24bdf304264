//! Asking for memory before it is needed.

const CACHE_LINE_BYTES: usize = 64;

/// Starts to bring the bytes into the processor's second cache, and returns at once.
///
/// A mixer reads a little of each of many sounds, which is too little for the processor to see coming.
#[inline]
pub(crate) fn prefetch(bytes: &[u8]) {
    bytes.chunks(CACHE_LINE_BYTES).for_each(|line| prefetch_line(line.as_ptr()));
}

#[inline(always)]
fn prefetch_line(_address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has it, and it is only a hint.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(_address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: it is only a hint.
    unsafe {
        std::arch::asm!("prfm pldl2keep, [{}]", in(reg) _address, options(nostack, readonly, preserves_flags));
    }
}

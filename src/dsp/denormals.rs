//! Flushing of denormal floats, which slow many processors a hundredfold as a sound fades out.

use std::marker::PhantomData;

/// While this lives, the thread treats denormal floats as zero.
pub(crate) struct FlushDenormals {
    previous: register::Bits,
    this_thread_only: PhantomData<*const ()>,
}

impl FlushDenormals {
    pub fn enable() -> Self {
        let previous = register::read();
        register::write(previous | register::FLUSH);
        Self { previous, this_thread_only: PhantomData }
    }
}

impl Drop for FlushDenormals {
    fn drop(&mut self) {
        register::write(self.previous);
    }
}

#[cfg(target_feature = "sse2")]
mod register {
    use std::arch::asm;

    pub type Bits = u32;
    /// MXCSR's flush-to-zero and denormals-are-zero bits.
    pub const FLUSH: Bits = 0x8040;

    pub fn read() -> Bits {
        let mut bits = 0;
        // SAFETY: writes four bytes to a local.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut bits, options(nostack, preserves_flags)) };
        bits
    }

    pub fn write(bits: Bits) {
        // SAFETY: only the denormal bits ever differ from what `read` gave, and no memory safety
        // here rests on the value of a denormal.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const bits, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod register {
    use std::arch::asm;

    pub type Bits = u64;
    /// FPCR's flush-to-zero bit.
    pub const FLUSH: Bits = 1 << 24;

    pub fn read() -> Bits {
        let bits;
        // SAFETY: reads a register.
        unsafe { asm!("mrs {}, fpcr", out(reg) bits, options(nostack, preserves_flags)) };
        bits
    }

    pub fn write(bits: Bits) {
        // SAFETY: only the denormal bit ever differs from what `read` gave, and no memory safety
        // here rests on the value of a denormal.
        unsafe { asm!("msr fpcr, {}", in(reg) bits, options(nostack)) };
    }
}

#[cfg(not(any(target_feature = "sse2", target_arch = "aarch64")))]
mod register {
    pub type Bits = u32;
    pub const FLUSH: Bits = 0;

    pub fn read() -> Bits {
        0
    }

    pub fn write(_: Bits) {}
}

//! Shorten's Rice codes.

use crate::{
    decode::input::FileInput,
    error::{Result, fail},
};

pub(super) struct Bits {
    input: FileInput,
    /// The unread bits, from the top down; the rest is zero.
    cache: u64,
    count: u32,
}

impl Bits {
    pub fn new(input: FileInput) -> Self {
        Self { input, cache: 0, count: 0 }
    }

    pub fn position_bits(&self) -> u64 {
        self.input.position() * 8 - u64::from(self.count)
    }

    pub fn go_to(&mut self, bits: u64) -> Result<()> {
        self.input.go_to(bits / 8)?;
        (self.cache, self.count) = (0, 0);
        self.take((bits % 8) as u32).map(drop)
    }

    fn refill(&mut self) -> Result<()> {
        let bytes = self.input.next_bytes((64 - self.count as usize) / 8)?;
        if bytes.is_empty() {
            fail!(CutOff, "the Shorten file is cut off");
        }
        for &byte in bytes {
            self.count += 8;
            self.cache |= u64::from(byte) << (64 - self.count);
        }
        Ok(())
    }

    /// Up to 32 bits.
    fn take(&mut self, bits: u32) -> Result<u32> {
        while self.count < bits {
            self.refill()?;
        }
        let value = self.cache.unbounded_shr(64 - bits) as u32;
        (self.cache, self.count) = (self.cache << bits, self.count - bits);
        Ok(value)
    }

    /// Takes the next few bits only if they are `code`.
    pub fn take_if(&mut self, code: u64, bits: u32) -> Result<bool> {
        if self.count < bits {
            self.refill()?;
        }
        Ok(self.cache >> (64 - bits) == code && self.take(bits).is_ok())
    }

    /// The high part as a run of zeros ended by a one, and then the low `bits` as they are.
    pub fn unsigned(&mut self, bits: u32) -> Result<u32> {
        let mut zeros = 0_u32;
        while self.cache == 0 {
            zeros = zeros.wrapping_add(std::mem::take(&mut self.count));
            self.refill()?;
        }
        let run = self.cache.leading_zeros();
        (self.cache, self.count) = (self.cache << run << 1, self.count - run - 1);
        Ok(zeros.wrapping_add(run).unbounded_shl(bits) | self.take(bits)?)
    }

    /// The lowest bit is the sign.
    pub fn signed(&mut self, bits: u32) -> Result<i32> {
        let folded = self.unsigned(bits + 1)?;
        Ok((folded >> 1) as i32 ^ -((folded & 1) as i32))
    }

    /// A number that states its own width.
    pub fn number(&mut self) -> Result<usize> {
        match self.unsigned(2)? {
            bits @ 0..=32 => Ok(self.unsigned(bits)? as usize),
            bits => fail!(Malformed, "the Shorten file has a number of {bits} bits"),
        }
    }
}

//! A stream's spare buffers, which let a callback put sound without allocating.

use super::retire::{Garbage, on_mixer_thread, retire};
use crate::error::{Error, Result};

/// The size of a pooled buffer. One of them and the stream itself stay under 4 KB.
pub(super) const BUFFER_BYTES: usize = 2560;
/// The most buffers kept for puts on a mixer thread; 2.5 MB.
const MAX_RESERVED: usize = 1024;
/// Spares kept even if no mixer thread puts.
const SPARES: usize = 2;

#[derive(Default)]
pub(super) struct BufferPool {
    spares: Vec<Vec<u8>>,
    /// The most buffers that the queue has needed during a put on a mixer thread.
    reserved: usize,
}

pub(super) fn allocate(bytes: usize) -> Result<Vec<u8>> {
    let mut buffer = Vec::new();
    buffer.try_reserve_exact(bytes).map_err(|_| Error::out_of_memory(bytes))?;
    Ok(buffer)
}

impl BufferPool {
    #[inline]
    pub fn reserved(&self) -> usize {
        self.reserved
    }

    pub fn spares(&self) -> usize {
        self.spares.len()
    }

    /// Makes sure that the next `count` calls of `take` cannot fail.
    pub fn stock(&mut self, count: usize) -> Result<()> {
        let before = self.spares.len();
        if before >= count {
            return Ok(());
        }
        let stocked = self.spares.try_reserve(count - before).map_err(|_| Error::out_of_memory(count * BUFFER_BYTES));
        let stocked = stocked.and_then(|()| {
            (before..count).try_for_each(|_| allocate(BUFFER_BYTES).map(|buffer| self.spares.push(buffer)))
        });
        stocked.inspect_err(|_| self.spares.truncate(before))
    }

    /// Grows the pool so that a queue that holds `held` buffers now can come to hold `needed`.
    pub fn reserve_for_mixer_thread(&mut self, needed: usize, held: usize) -> Result<()> {
        let needed = needed.min(MAX_RESERVED);
        if needed > self.reserved {
            self.stock(needed.saturating_sub(held))?;
            self.spares.reserve(needed.saturating_sub(self.spares.len()));
            self.reserved = needed;
        }
        Ok(())
    }

    /// Stops keeping buffers for a mixer thread.
    pub fn cancel_reservation(&mut self) {
        self.reserved = 0;
        self.release_spares();
    }

    pub fn take(&mut self) -> Vec<u8> {
        self.spares.pop().unwrap_or_else(|| Vec::with_capacity(BUFFER_BYTES))
    }

    pub fn give(&mut self, mut buffer: Vec<u8>) {
        let limit = match on_mixer_thread() {
            true => self.reserved.max(SPARES).min(self.spares.capacity()),
            false => self.reserved.max(SPARES),
        };
        if buffer.capacity() == BUFFER_BYTES && self.spares.len() < limit {
            buffer.clear();
            self.spares.push(buffer);
        } else {
            retire(Garbage::Buffer(buffer));
        }
    }

    /// Gives back every spare that no mixer thread counts on.
    pub fn release_spares(&mut self) {
        let keep = self.reserved.min(self.spares.len());
        self.spares.drain(keep..).for_each(|buffer| retire(Garbage::Buffer(buffer)));
    }
}

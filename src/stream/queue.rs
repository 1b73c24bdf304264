//! The bytes of a stream's unread sound, and of the little before it that a filter looks back on.

use std::{collections::VecDeque, mem, ops::Range};

use super::{
    chunk::{Chunk, Data, Loan},
    pool::{BUFFER_BYTES, BufferPool, allocate},
    retire::{Garbage, on_mixer_thread, retire},
};
use crate::{
    error::{Error, Result},
    format::MAX_CHANNELS,
};

/// A list of chunks with room for more than this is swapped for a small one once it drains.
const LONG_LIST: usize = 16;
const SHORT_LIST: usize = 4;
/// A whole number of frames in every spec.
pub(super) const WHOLE_FRAMES_BYTES: usize = 10_080;
/// The bytes of whole frames, in any spec, that a pooled buffer is sure to take.
const USABLE_BYTES: usize = BUFFER_BYTES - 4 * MAX_CHANNELS;
/// A lone chunk may grow to hold this many frames, or as many bytes as these take in stereo floats.
const LONE_FRAMES: usize = 1280;
/// Buffers set aside for the history that a loan leaves behind.
const LOAN_BUFFERS: usize = 2;

/// Bytes are addressed by their offset in all that was ever queued.
#[derive(Default)]
pub(super) struct Queue {
    chunks: VecDeque<Chunk>,
    /// Allocated when `chunks` grows long, so that a mixer thread can swap it in.
    short_list: VecDeque<Chunk>,
    pool: BufferPool,
    end: u64,
    /// Bytes before this have been read.
    read_to: u64,
    /// Bytes before this are not even needed as history.
    keep_from: u64,
    loans: usize,
    /// The last read found nothing to read.
    stalled: bool,
    /// The last read was made for its own sake, not to mix. Such a reader may free memory.
    read_plainly: bool,
}

/// Copies most of a large put into pieces, and returns the rest, so that the history that is left in
/// the end lies in pooled buffers. This needs no spec, so it is done before taking the lock.
pub(super) fn copy_in_pieces(bytes: &[u8]) -> Result<(Vec<Vec<u8>>, &[u8])> {
    let (bytes, rest) =
        bytes.split_at(bytes.len().saturating_sub(BUFFER_BYTES) / WHOLE_FRAMES_BYTES * WHOLE_FRAMES_BYTES);
    let mut pieces = Vec::new();
    let too_large = || Error::out_of_memory(bytes.len() + rest.len());
    pieces.try_reserve_exact(bytes.len().div_ceil(WHOLE_FRAMES_BYTES)).map_err(|_| too_large())?;
    for piece in bytes.chunks(WHOLE_FRAMES_BYTES) {
        let Ok(mut copy) = allocate(piece.len()) else {
            drop(pieces);
            return Err(too_large());
        };
        copy.extend_from_slice(piece);
        pieces.push(copy);
    }
    Ok((pieces, rest))
}

/// Whether moving `live` bytes to make room for `len` costs no more than a few copies of each byte put.
fn is_worth_moving(live: usize, dead: usize, len: usize) -> bool {
    live / 2 <= dead.max(len)
}

impl Queue {
    pub fn end(&self) -> u64 {
        self.end
    }

    pub fn has_loans(&self) -> bool {
        self.loans > 0
    }

    pub fn set_mixed(&mut self, mixed: bool) {
        self.read_plainly = !mixed;
    }

    /// The bytes that are still needed, as sound or as history.
    fn live_bytes(&self) -> usize {
        (self.end - self.keep_from).try_into().unwrap_or(usize::MAX)
    }

    #[inline]
    pub fn append_bytes(&mut self, bytes: &[u8], frame_bytes: usize) -> Result<()> {
        self.append(bytes.len(), frame_bytes, |buffer, range| buffer.extend_from_slice(&bytes[range]))
    }

    /// Adds `len` bytes, or nothing at all. `fill` appends the bytes in a range of them to a buffer.
    #[inline]
    pub fn append(
        &mut self,
        len: usize,
        frame_bytes: usize,
        mut fill: impl FnMut(&mut Vec<u8>, Range<usize>),
    ) -> Result<()> {
        let mixing = on_mixer_thread();
        if mixing {
            // One more than the bytes need, for when they straddle the buffers at their worst.
            self.reserve_for_mixer_thread(self.live_bytes().saturating_add(len).div_ceil(USABLE_BYTES) + 1)?;
        }
        let most = if self.read_plainly && !mixing { LONE_FRAMES * frame_bytes.max(8) } else { 0 };
        if let Some(buffer) = self.lone_buffer_with_room(len, most) {
            fill(buffer, 0..len);
        } else {
            let short = len.saturating_sub(self.room_before(self.chunks.len(), frame_bytes));
            self.reserve_buffers(0, short.div_ceil(BUFFER_BYTES - BUFFER_BYTES % frame_bytes))?;
            self.write(self.chunks.len(), self.end, len, frame_bytes, fill);
        }
        self.end += len as u64;
        Ok(())
    }

    /// Adds bytes to the only chunk, if there is room after dropping what is dead.
    #[inline(always)]
    pub fn extend_lone_chunk(&mut self, bytes: &[u8]) -> bool {
        let (1, Some(Chunk { start, data: Data::Owned(buffer) })) = (self.chunks.len(), self.chunks.front_mut()) else {
            return false;
        };
        if !self.read_plainly && self.pool.reserved() == 0 && on_mixer_thread() {
            // A first put on a mixer thread must fill the pool.
            return false;
        }
        if buffer.capacity() - buffer.len() < bytes.len() {
            let dead = self.keep_from.saturating_sub(*start) as usize;
            let live = buffer.len() - dead;
            if buffer.capacity() - live < bytes.len() || !is_worth_moving(live, dead, bytes.len()) {
                return false;
            }
            buffer.copy_within(dead.., 0);
            buffer.truncate(live);
            *start += dead as u64;
        }
        buffer.extend_from_slice(bytes);
        self.end += bytes.len() as u64;
        true
    }

    /// The only chunk's bytes from `offset` on, unless they are lent.
    #[inline(always)]
    pub fn lone_chunk_at(&self, offset: u64) -> Option<&[u8]> {
        match (self.chunks.len(), self.chunks.front()?) {
            (1, Chunk { start, data: Data::Owned(buffer) }) => buffer.get((offset - start) as usize..),
            _ => None,
        }
    }

    /// Notes how far a plain read of that chunk has come.
    #[inline(always)]
    pub fn advance_in_lone_chunk(&mut self, read_to: u64, keep_from: u64) {
        (self.read_to, self.keep_from, self.read_plainly) = (read_to, keep_from, true);
    }

    pub fn append_pieces(&mut self, pieces: Vec<Vec<u8>>, rest: &[u8], frame_bytes: usize) -> Result<()> {
        self.reserve_buffers(pieces.len(), rest.len().div_ceil(USABLE_BYTES))?;
        pieces.into_iter().for_each(|piece| self.push(Data::Owned(piece)));
        self.append_bytes(rest, frame_bytes)
    }

    pub fn append_loan(&mut self, loan: Loan, frame_bytes: usize) -> Result<()> {
        if on_mixer_thread() {
            self.reserve_for_mixer_thread(LOAN_BUFFERS + 1)?;
        }
        self.reserve_buffers(1, if self.has_loans() { 0 } else { LOAN_BUFFERS })?;
        self.push(Data::Lent { loan, frame_bytes });
        self.loans += 1;
        Ok(())
    }

    /// The whole frames that lie together from `offset` on, which must still be held.
    #[inline]
    pub fn piece_at(&self, offset: u64) -> &[u8] {
        let index = match self.chunks.len() {
            1 => 0,
            _ => self.chunks.partition_point(|chunk| chunk.start <= offset) - 1,
        };
        let chunk = &self.chunks[index];
        &chunk.bytes()[(offset - chunk.start) as usize..]
    }

    /// Notes how far reading has come, and recycles what lies before the history.
    #[inline]
    pub fn advance(&mut self, read_to: u64, keep_from: u64) {
        self.stalled = read_to == self.read_to;
        (self.read_to, self.keep_from) = (read_to, keep_from);
        if self.chunks.len() > 1 || keep_from == self.end {
            self.recycle();
        }
    }

    /// Takes out the oldest loan if it has been read, leaving a copy of what history needs of it.
    ///
    /// Rather than allocate for that, a mixer thread keeps the loan until the history has moved on.
    /// If reading has stalled, the lender may be waiting for it, so a short history is copied anyway.
    pub fn take_finished_loan(&mut self) -> Option<Loan> {
        if !self.has_loans() {
            return None;
        }
        let mut read = self.chunks.iter().take_while(|chunk| chunk.end() <= self.read_to);
        let index = read.position(|chunk| matches!(chunk.data, Data::Lent { .. }))?;
        let lent = &self.chunks[index];
        let buffers = (lent.end().saturating_sub(self.keep_from.max(lent.start)) as usize).div_ceil(USABLE_BYTES);
        let room = self.pool.spares().min(self.chunks.capacity() - self.chunks.len() + 1);
        let awaited = self.stalled && buffers <= LOAN_BUFFERS;
        if buffers > room && !awaited && on_mixer_thread() {
            return None;
        }
        let Chunk { start, data: Data::Lent { loan, frame_bytes } } = self.chunks.remove(index)? else { return None };
        self.loans -= 1;
        let from = self.keep_from.max(start);
        let history = loan.bytes().get((from - start) as usize..).unwrap_or_default();
        self.write(index, from, history.len(), frame_bytes, |buffer, range| buffer.extend_from_slice(&history[range]));
        self.recycle();
        Some(loan)
    }

    /// Gives back what a queue with nothing to play does not need.
    pub fn release_spare_buffers(&mut self) {
        if self.has_loans() {
            return;
        }
        let (mixing, first) = (on_mixer_thread(), self.first_capacity());
        let bulky = self.chunks.len() > 1 || first > BUFFER_BYTES;
        if bulky
            && self.live_bytes() <= BUFFER_BYTES.min(first)
            && let Some(buffer) = self.gather(0)
            && !mixing
        {
            buffer.shrink_to(BUFFER_BYTES);
        }
        self.pool.release_spares();
    }

    /// Stops keeping buffers for puts on a mixer thread.
    pub fn cancel_reservation(&mut self) {
        self.pool.cancel_reservation();
    }

    #[inline]
    fn reserve_for_mixer_thread(&mut self, buffers: usize) -> Result<()> {
        if buffers > self.pool.reserved() {
            self.pool.reserve_for_mixer_thread(buffers, self.chunks.len())?;
            self.reserve_chunks(self.pool.reserved().saturating_sub(self.chunks.len()))?;
        }
        Ok(())
    }

    fn first_capacity(&self) -> usize {
        match self.chunks.front() {
            Some(Chunk { data: Data::Owned(buffer), .. }) => buffer.capacity(),
            _ => 0,
        }
    }

    /// A buffer that holds all that is live and can take `len` more bytes, if that is cheap to have.
    /// It may grow to `most`. A stream that is fed as it is read thus stays in one piece.
    #[inline]
    fn lone_buffer_with_room(&mut self, len: usize, most: usize) -> Option<&mut Vec<u8>> {
        let Chunk { start, data: Data::Owned(first) } = self.chunks.front()? else { return None };
        let (live, dead, capacity) = (self.live_bytes(), self.keep_from.saturating_sub(*start), first.capacity());
        if self.chunks.len() == 1 && capacity - first.len() >= len {
            let Data::Owned(first) = &mut self.chunks[0].data else { return None };
            return Some(first);
        }
        let needed = live.saturating_add(len);
        if needed > capacity.max(most) || !is_worth_moving(live, dead as usize, len) || self.has_loans() {
            return None;
        }
        self.gather(if needed > capacity { (needed + needed / 8).min(most) } else { 0 })
    }

    /// Moves all that is live, of which nothing is lent, to the start of the first buffer. That must
    /// be large enough, or else grows to `capacity`.
    fn gather(&mut self, capacity: usize) -> Option<&mut Vec<u8>> {
        let [Chunk { start, data: Data::Owned(first) }, others @ ..] = self.chunks.make_contiguous() else {
            return None;
        };
        let dead = self.keep_from.saturating_sub(*start);
        first.drain(..dead as usize);
        *start += dead;
        let grows = capacity > first.capacity();
        first.try_reserve_exact(capacity.saturating_sub(first.len())).ok()?;
        for other in others {
            if let Data::Owned(buffer) = &mut other.data {
                first.append(buffer);
                self.pool.give(mem::take(buffer));
            }
        }
        if grows {
            self.pool.release_spares();
        }
        self.chunks.truncate(1);
        let Data::Owned(first) = &mut self.chunks[0].data else { return None };
        Some(first)
    }

    fn recycle(&mut self) {
        let unneeded = |chunk: &mut Chunk| matches!(chunk.data, Data::Owned(_)) && chunk.end() <= self.keep_from;
        while let Some(Chunk { data: Data::Owned(buffer), .. }) = self.chunks.pop_front_if(unneeded) {
            self.pool.give(buffer);
        }
        let drained = self.chunks.len() <= SHORT_LIST && self.short_list.capacity() >= SHORT_LIST;
        if drained && self.chunks.capacity() > LONG_LIST.max(4 * self.pool.reserved()) {
            self.short_list.append(&mut self.chunks);
            retire(Garbage::Chunks(mem::replace(&mut self.chunks, mem::take(&mut self.short_list))));
        }
    }

    fn push(&mut self, data: Data) {
        let chunk = Chunk { start: self.end, data };
        self.end = chunk.end();
        self.chunks.push_back(chunk);
    }

    /// Makes sure that `others` chunks and `buffers` pooled ones can be added, and loans given back.
    fn reserve_buffers(&mut self, others: usize, buffers: usize) -> Result<()> {
        let buffers = buffers + if self.has_loans() { LOAN_BUFFERS } else { 0 };
        self.reserve_chunks(others + buffers)?;
        self.pool.stock(buffers)
    }

    fn reserve_chunks(&mut self, count: usize) -> Result<()> {
        self.chunks.try_reserve(count).map_err(|_| Error::out_of_memory(count.saturating_mul(size_of::<Chunk>())))?;
        if self.chunks.capacity() > LONG_LIST && !on_mixer_thread() {
            self.short_list.reserve(SHORT_LIST);
        }
        Ok(())
    }

    /// The bytes of whole frames that still fit in the chunk before `index`.
    fn room_before(&self, index: usize, frame_bytes: usize) -> usize {
        match self.chunks.get(index.wrapping_sub(1)) {
            Some(Chunk { data: Data::Owned(buffer), .. }) => {
                let room = (buffer.capacity() - buffer.len()) as u32;
                (room - room % frame_bytes as u32) as usize
            }
            _ => 0,
        }
    }

    /// Writes the `len` bytes from offset `start` on after the chunk before `index`, where they belong.
    fn write(
        &mut self,
        mut index: usize,
        start: u64,
        len: usize,
        frame_bytes: usize,
        mut fill: impl FnMut(&mut Vec<u8>, Range<usize>),
    ) {
        let mut done = 0;
        while done < len {
            let count = self.room_before(index, frame_bytes).min(len - done);
            if count > 0
                && let Data::Owned(buffer) = &mut self.chunks[index - 1].data
            {
                fill(buffer, done..done + count);
                done += count;
            } else {
                self.chunks.insert(index, Chunk { start: start + done as u64, data: Data::Owned(self.pool.take()) });
                index += 1;
            }
        }
    }
}

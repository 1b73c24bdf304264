//! Opaque pointers that are checked on every use, without a lock.
//!
//! A handle packs a kind, a slot's index and the slot's generation. It fits in 47 bits and is a
//! multiple of 8, so that it survives languages that keep tags in pointers. No handle is ever
//! given out twice: a slot whose generations have run out is not used again.

use std::{
    cell::UnsafeCell,
    marker::PhantomData,
    ops::Deref,
    sync::{
        Arc, OnceLock,
        atomic::{
            AtomicU64,
            Ordering::{AcqRel, Acquire, Relaxed, Release},
        },
    },
};

use parking_lot::Mutex;

use crate::{
    error::{Error, Result, fail},
    stream::{Garbage, retire},
};

const WIDE: bool = usize::BITS >= 64;
const KIND_SHIFT: u32 = if WIDE { 3 } else { 0 };
const INDEX_SHIFT: u32 = KIND_SHIFT + 4;
const INDEX_BITS: u32 = if WIDE { 20 } else { 16 };
const GENERATION_SHIFT: u32 = INDEX_SHIFT + INDEX_BITS;
const LAST_GENERATION: u64 = if WIDE { (1 << 20) - 1 } else { (1 << 12) - 1 };

/// Each segment has twice the slots of the one before, so that slots never move.
const FIRST_SEGMENT_SLOTS: usize = 64;
const SEGMENTS: usize = (INDEX_BITS + 1 - FIRST_SEGMENT_SLOTS.ilog2()) as usize;

/// A slot's state is its generation, this flag, and below it the number of [`Held`] values.
const LIVE: u64 = 1 << 31;
const STATE_GENERATION_SHIFT: u32 = 32;

/// Keeps one table's handles from being taken for another's. There is room for 15.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Kind {
    Stream = 1,
    Io,
    Decoder,
    Mixer,
    Audio,
    Track,
    Group,
    Sdl2Stream,
    Duplex,
    VoicePool,
}

struct Slot<T> {
    state: AtomicU64,
    value: UnsafeCell<Option<Arc<T>>>,
}

// SAFETY: `value` is written only while the slot is neither live nor held, by the one thread that
// took it from the free list or let go of it last.
unsafe impl<T: Send + Sync> Sync for Slot<T> {}

struct Spare {
    /// Has room for every slot, so that giving one back never allocates.
    freed: Vec<u32>,
    first_unused: usize,
}

/// The objects of type `T` that C knows as `*mut H`.
pub struct Table<H, T> {
    kind: Kind,
    noun: &'static str,
    segments: [OnceLock<Box<[Slot<T>]>>; SEGMENTS],
    spare: Mutex<Spare>,
    handle: PhantomData<fn() -> H>,
}

/// Keeps an object from being dropped, also if it is removed meanwhile.
pub struct Held<'a, T: Send + Sync + 'static> {
    slot: &'a Slot<T>,
    index: u32,
    spare: &'a Mutex<Spare>,
}

/// The segment that has a slot, and the slot's place in it.
#[inline]
fn locate(index: usize) -> (usize, usize) {
    let place = index + FIRST_SEGMENT_SLOTS;
    ((place.ilog2() - FIRST_SEGMENT_SLOTS.ilog2()) as usize, place - (1 << place.ilog2()))
}

impl<H, T: Send + Sync + 'static> Table<H, T> {
    /// `noun` names the object in errors.
    pub const fn new(kind: Kind, noun: &'static str) -> Self {
        let spare = Mutex::new(Spare { freed: Vec::new(), first_unused: 0 });
        Self { kind, noun, segments: [const { OnceLock::new() }; SEGMENTS], spare, handle: PhantomData }
    }

    /// Fails if the table is full.
    pub fn insert(&self, value: T) -> Result<*mut H> {
        self.insert_with(|_| value)
    }

    /// For an object that must know its own handle, which works once this has returned.
    pub fn insert_with(&self, make: impl FnOnce(*mut H) -> T) -> Result<*mut H> {
        let (index, slot) = self.take_slot()?;
        let generation = (slot.state.load(Relaxed) >> STATE_GENERATION_SHIFT) + 1;
        let handle = self.pack(index, generation);
        let value = Some(Arc::new(make(handle)));
        // SAFETY: the slot is ours alone until it is live.
        unsafe { *slot.value.get() = value };
        slot.state.store(generation << STATE_GENERATION_SHIFT | LIVE, Release);
        Ok(handle)
    }

    /// Fails unless the handle came from this table and has not been removed.
    #[inline]
    pub fn get(&self, handle: *const H) -> Result<Held<'_, T>> {
        self.hold(handle, 0).ok_or_else(|| self.refusal(handle))
    }

    /// Whether the handle has this table's shape, be it live or not.
    pub fn claims(&self, handle: *const H) -> bool {
        self.unpack(handle).is_some()
    }

    /// Ends the handle. The object is dropped when nothing holds it, and never on a mixer thread.
    pub fn remove(&self, handle: *const H) -> Result<Held<'_, T>> {
        self.hold(handle, LIVE).ok_or_else(|| self.refusal(handle))
    }

    /// The handles that are live now.
    pub fn handles(&self) -> Vec<*mut H> {
        let slots = self.segments.iter().map_while(OnceLock::get).flatten();
        let live = slots.map(|slot| slot.state.load(Relaxed)).enumerate().filter(|(_, state)| state & LIVE != 0);
        live.map(|(index, state)| self.pack(index, state >> STATE_GENERATION_SHIFT)).collect()
    }

    #[inline]
    fn pack(&self, index: usize, generation: u64) -> *mut H {
        let kind = self.kind as usize;
        std::ptr::without_provenance_mut(
            (generation as usize) << GENERATION_SHIFT | index << INDEX_SHIFT | kind << KIND_SHIFT,
        )
    }

    /// The index and the generation, if the handle has this table's shape.
    #[inline]
    fn unpack(&self, handle: *const H) -> Option<(usize, u64)> {
        let index = handle.addr() >> INDEX_SHIFT & ((1 << INDEX_BITS) - 1);
        let generation = (handle.addr() >> GENERATION_SHIFT) as u64 & LAST_GENERATION;
        (self.pack(index, generation).addr() == handle.addr()).then_some((index, generation))
    }

    #[inline]
    fn slot(&self, index: usize) -> Option<&Slot<T>> {
        let (segment, place) = locate(index);
        self.segments.get(segment)?.get()?.get(place)
    }

    /// Counts one more holder and clears the flag `clear`, if the handle is live.
    #[inline]
    fn hold(&self, handle: *const H, clear: u64) -> Option<Held<'_, T>> {
        let (index, generation) = self.unpack(handle)?;
        let slot = self.slot(index)?;
        let live = generation << STATE_GENERATION_SHIFT | LIVE;
        slot.state
            .fetch_update(Acquire, Relaxed, |state| (state & !(LIVE - 1) == live).then(|| state + 1 - clear))
            .ok()?;
        Some(Held { slot, index: index as u32, spare: &self.spare })
    }

    #[cold]
    fn refusal(&self, handle: *const H) -> Error {
        let was_given = self.unpack(handle).and_then(|(index, generation)| {
            Some((1..=self.slot(index)?.state.load(Relaxed) >> STATE_GENERATION_SHIFT).contains(&generation))
        });
        let noun = self.noun;
        Error::InvalidArgument(match was_given {
            _ if handle.is_null() => format!("the {noun} is null"),
            Some(true) => format!("the {noun} has been destroyed"),
            _ => format!("the pointer {handle:p} is no {noun} that Aulos made"),
        })
    }

    fn take_slot(&self) -> Result<(usize, &Slot<T>)> {
        let mut spare = self.spare.lock();
        let index = match spare.freed.pop() {
            Some(index) => index as usize,
            None if spare.first_unused >> INDEX_BITS != 0 => {
                fail!(TooLarge, "cannot make another {}: the limit is {} at once", self.noun, 1 << INDEX_BITS)
            }
            None => {
                spare.first_unused += 1;
                spare.first_unused - 1
            }
        };
        let (segment, place) = locate(index);
        let slots = self.segments[segment].get_or_init(|| {
            let len = FIRST_SEGMENT_SLOTS << segment;
            spare.freed.reserve(index + len);
            (0..len).map(|_| Slot { state: AtomicU64::new(0), value: UnsafeCell::new(None) }).collect()
        });
        Ok((index, &slots[place]))
    }
}

impl<T: Send + Sync + 'static> Held<'_, T> {
    /// A reference that can be kept.
    #[inline]
    pub fn shared(&self) -> &Arc<T> {
        // SAFETY: a slot that is held has a value, and nothing writes to it.
        unsafe { (*self.slot.value.get()).as_ref().unwrap_unchecked() }
    }

    #[cold]
    fn free_slot(&self, generation: u64) {
        // SAFETY: the slot is not live, and this was its last holder.
        let value = unsafe { (*self.slot.value.get()).take() };
        if generation < LAST_GENERATION {
            self.spare.lock().freed.push(self.index);
        }
        if let Some(value) = value {
            retire(Garbage::Object(value));
        }
    }
}

impl<T: Send + Sync + 'static> Deref for Held<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.shared()
    }
}

impl<T: Send + Sync + 'static> Drop for Held<'_, T> {
    #[inline]
    fn drop(&mut self) {
        let state = self.slot.state.fetch_sub(1, AcqRel);
        if state as u32 == 1 {
            self.free_slot(state >> STATE_GENERATION_SHIFT);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::{collections::HashSet, thread};

    use super::*;

    #[test]
    fn no_handle_is_given_twice_even_after_a_slot_has_run_out_of_generations() {
        let table = Table::<u8, ()>::new(Kind::Stream, "thing");
        let mut seen = HashSet::new();
        for _ in 0..LAST_GENERATION + 10 {
            let handle = table.insert(()).unwrap();
            assert!(seen.insert(handle) && (handle.addr() as u64) < 1 << 47);
            table.remove(handle).unwrap();
        }
    }

    #[test]
    fn a_removed_object_lasts_until_its_last_holder_lets_go() {
        let (table, witness) = (Table::<u8, Arc<()>>::new(Kind::Stream, "thing"), Arc::new(()));
        let handle = table.insert(witness.clone()).unwrap();
        let held = table.get(handle).unwrap();
        table.remove(handle).unwrap();
        assert!(table.get(handle).is_err() && table.remove(handle).is_err());
        assert_eq!(Arc::strong_count(&witness), 2);
        drop(held);
        assert_eq!(Arc::strong_count(&witness), 1);
    }

    #[test]
    fn a_handle_raced_against_reuse_finds_its_own_object_or_none() {
        let (table, latest) = (Table::<u8, usize>::new(Kind::Stream, "thing"), AtomicU64::new(0));
        let churn = || {
            for _ in 0..50_000 {
                let mine = table.insert_with(|handle| handle.addr()).unwrap();
                let theirs = latest.swap(mine.addr() as u64, Relaxed) as usize;
                assert!(table.hold(theirs as *const u8, 0).is_none_or(|held| *held == theirs));
                table.remove(mine).unwrap();
            }
        };
        thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(churn))));
        assert_eq!(table.handles(), []);
    }

    #[test]
    fn every_segment_is_reached_and_a_full_table_says_so() {
        let table = Table::<u8, usize>::new(Kind::Stream, "thing");
        let handles: Vec<_> = (0..1 << INDEX_BITS).map(|number| table.insert(number).unwrap()).collect();
        assert!(handles.iter().enumerate().all(|(number, handle)| *table.get(*handle).unwrap() == number));
        assert!(matches!(table.insert(0), Err(Error::TooLarge(_))));
    }
}

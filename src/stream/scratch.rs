//! Working memory, one per thread rather than one per stream, so that voices share it in the cache.

use std::cell::Cell;

use crate::{
    dsp::{BLOCK_STRIDE, resample::MAX_WIDTH},
    format::MAX_CHANNELS,
};

/// The source frames that one block may span, unless its filter is wider.
pub(super) const BLOCK_SOURCE_FRAMES: usize = 2048;
const MAX_SOURCE_FRAMES: usize = 2 * MAX_WIDTH + BLOCK_SOURCE_FRAMES;

#[repr(align(64))]
pub(super) struct Block(pub [f32; MAX_CHANNELS * BLOCK_STRIDE]);

pub(super) struct Scratch {
    pub interleaved: Block,
    pub planes: Block,
    pub blended: Block,
    pub source: Vec<f32>,
    pub spare: Vec<f32>,
}

thread_local! {
    static SCRATCH: Cell<Option<Box<Scratch>>> = const { Cell::new(None) };
}

#[inline(always)]
pub(super) fn with_scratch(work: impl FnOnce(&mut Scratch)) {
    #[cold]
    #[inline(never)]
    fn create() -> Box<Scratch> {
        let block = || Block([0.0; _]);
        let (source, spare) = (Vec::new(), Vec::new());
        Box::new(Scratch { interleaved: block(), planes: block(), blended: block(), source, spare })
    }
    let mut scratch = SCRATCH.try_with(Cell::take).ok().flatten().unwrap_or_else(create);
    work(&mut scratch);
    // This fails only while the thread is ending, and then the scratch is freed.
    let _ = SCRATCH.try_with(|slot| slot.set(Some(scratch)));
}

/// Reserves this thread's scratch for the widest filter. Pages that are never used cost nothing.
pub(super) fn reserve_scratch() {
    with_scratch(|scratch| {
        scratch.source.reserve(MAX_CHANNELS * MAX_SOURCE_FRAMES);
        scratch.spare.reserve(MAX_SOURCE_FRAMES);
    });
}

pub(super) fn at_least(buffer: &mut Vec<f32>, len: usize) -> &mut [f32] {
    if buffer.len() < len {
        buffer.resize(len, 0.0);
    }
    buffer
}

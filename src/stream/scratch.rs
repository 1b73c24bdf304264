//! Working memory, one per thread rather than one per stream, so that voices share it in the cache.

use std::cell::Cell;

use crate::{dsp::resample::MAX_WIDTH, format::MAX_CHANNELS};

/// Frames taken through all the stages at a time, so that they stay in the L1 cache.
pub(super) const BLOCK: usize = 512;
/// The distance between scratch planes. The padding keeps them in different cache sets.
pub(super) const STRIDE: usize = BLOCK + 16;
/// The source frames that one block may span, unless its filter is wider.
pub(super) const SPAN: usize = 2048;
const MAX_WINDOW: usize = 2 * MAX_WIDTH + SPAN;

#[repr(align(64))]
pub(super) struct Block(pub [f32; MAX_CHANNELS * STRIDE]);

pub(super) struct Scratch {
    pub interleaved: Block,
    pub planes: Block,
    pub blended: Block,
    pub window: Vec<f32>,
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
        let (window, spare) = (Vec::new(), Vec::new());
        Box::new(Scratch { interleaved: block(), planes: block(), blended: block(), window, spare })
    }
    let mut scratch = SCRATCH.try_with(Cell::take).ok().flatten().unwrap_or_else(create);
    work(&mut scratch);
    // This fails only while the thread is ending, and then the scratch is freed.
    let _ = SCRATCH.try_with(|slot| slot.set(Some(scratch)));
}

/// Reserves this thread's scratch for the widest filter. Pages that are never used cost nothing.
pub(super) fn reserve_scratch() {
    with_scratch(|scratch| {
        scratch.window.reserve(MAX_CHANNELS * MAX_WINDOW);
        scratch.spare.reserve(MAX_WINDOW);
    });
}

pub(super) fn at_least(buffer: &mut Vec<f32>, len: usize) -> &mut [f32] {
    if buffer.len() < len {
        buffer.resize(len, 0.0);
    }
    buffer
}

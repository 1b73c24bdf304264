//! Impulse Tracker's compressed samples: blocks of differences, whose width in bits changes as they go.

use super::{File, Storage};
use crate::{decode::input::Fields, error::Result};

/// `storage.deltas` says that the differences were taken twice.
pub(super) fn planes(file: &mut File, mut offset: usize, frames: usize, storage: Storage) -> Result<Vec<Vec<i16>>> {
    let plane = |_| {
        let mut plane = Vec::new();
        while plane.len() < frames {
            let size = usize::from(file.part(offset, 2).u16(0));
            offset = offset.saturating_add(2);
            let (before, wanted) = (plane.len(), (frames - plane.len()).min(0x8000 >> u8::from(storage.wide)));
            expand_block(file.part(offset, size), storage, wanted, &mut plane);
            offset = offset.saturating_add(size);
            file.spend(size + plane.len() - before)?;
            if plane.len() < before + wanted {
                break;
            }
        }
        Ok(plane)
    };
    (0..=u8::from(storage.stereo)).map(plane).collect()
}

/// Stops early if the block runs out or makes no sense.
fn expand_block(block: Fields, storage: Storage, frames: usize, plane: &mut Vec<i16>) -> Option<()> {
    let mut position = 0;
    let mut take = |bits: u32| {
        let bytes = (0..4).fold(0, |sum, index| sum | u32::from(block.u8(position / 8 + index)) << (8 * index));
        let value = bytes >> (position % 8) & ((1 << bits) - 1);
        position += bits as usize;
        (position <= 8 * block.bytes.len()).then_some(value)
    };
    let sample_bits = if storage.wide { 16_u32 } else { 8 };
    let (end, mut width, mut once, mut twice) = (plane.len() + frames, sample_bits + 1, 0_i16, 0_i16);
    while plane.len() < end {
        let (value, top) = (take(width)?, 1 << (width - 1));
        // A change never names the present width, so the numbers from there on stand for one more.
        let other_than_present = |number: u32| number + u32::from(number >= width);
        let new_width = match width {
            ..7 if value == top => other_than_present(take(sample_bits.ilog2())? + 1),
            7.. if width <= sample_bits && (top - sample_bits / 2..top + sample_bits / 2).contains(&value) => {
                other_than_present(value + sample_bits / 2 + 1 - top)
            }
            _ if width > sample_bits && value >= top => (value + 1) & 0xFF,
            _ => {
                let bits = width.min(sample_bits);
                once = once.wrapping_add(((value << (32 - bits)) as i32 >> (16 + sample_bits - bits)) as i16);
                twice = twice.wrapping_add(once);
                plane.push(if storage.deltas { twice } else { once });
                continue;
            }
        };
        width = Some(new_width).filter(|width| (1..=sample_bits + 1).contains(width))?;
    }
    Some(())
}

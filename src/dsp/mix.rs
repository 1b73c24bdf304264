//! Adding one buffer to another in their own format.

use super::{Isa, isa::vectorised};
use crate::{
    error::{Result, fail},
    format::SampleFormat,
};

/// Integer samples are scaled in this many steps of volume, as in SDL.
const STEPS: f32 = 128.0;

/// Adds `source`, scaled by `volume`, to `destination`, and clips the sum to full scale.
///
/// Each call clips, so mix more than two sounds by binding streams to a device instead. Fails if
/// the buffers differ in length or end in part of a sample, or if `volume` is not finite.
///
/// ```
/// let mut sum = [100_i8, -100].map(i8::cast_unsigned);
/// aulos::mix_audio(&mut sum, &[100, 40], aulos::SampleFormat::S8, 0.5)?;
/// assert_eq!(sum.map(u8::cast_signed), [127, -80]);
/// # Ok::<(), aulos::Error>(())
/// ```
pub fn mix_audio(destination: &mut [u8], source: &[u8], format: SampleFormat, volume: f32) -> Result<()> {
    if destination.len() != source.len() {
        fail!(InvalidArgument, "cannot mix {} bytes into {} bytes", source.len(), destination.len());
    }
    if !source.len().is_multiple_of(format.sample_bytes()) {
        fail!(InvalidArgument, "{} bytes end in a partial {format} sample", source.len());
    }
    if !volume.is_finite() {
        fail!(InvalidArgument, "the volume must be a finite number, not {volume}");
    }
    let steps = i64::from((volume * STEPS).round() as i32);
    if steps == 0 {
        return Ok(());
    }
    use SampleFormat::*;
    match format {
        U8 => integers::<1, false, 0x80>(destination, source, steps),
        S8 => integers::<1, false, 0>(destination, source, steps),
        S16Le if steps.abs() <= i16::MAX.into() => shorts(Isa::best(), destination, source, steps as i16),
        S16Le => integers::<2, false, 0>(destination, source, steps),
        S16Be => integers::<2, true, 0>(destination, source, steps),
        S24Le => integers::<3, false, 0>(destination, source, steps),
        S24Be => integers::<3, true, 0>(destination, source, steps),
        S32Le => integers::<4, false, 0>(destination, source, steps),
        S32Be => integers::<4, true, 0>(destination, source, steps),
        F32Le => floats(destination, source, volume, f32::from_le_bytes, f32::to_le_bytes),
        F32Be => floats(destination, source, volume, f32::from_be_bytes, f32::to_be_bytes),
    }
    Ok(())
}

/// `FLIP` is the bit that turns an unsigned sample into a signed one.
fn integers<const N: usize, const BIG_ENDIAN: bool, const FLIP: u8>(destination: &mut [u8], source: &[u8], steps: i64) {
    let to_little_endian_and_back = |mut bytes: [u8; N]| {
        if BIG_ENDIAN {
            bytes.reverse();
        }
        bytes.map(|byte| byte ^ FLIP)
    };
    let read = |bytes: [u8; N]| {
        let mut wide = [0; 4];
        wide[4 - N..].copy_from_slice(&to_little_endian_and_back(bytes));
        i64::from(i32::from_le_bytes(wide) >> (32 - 8 * N))
    };
    let full_scale = 1_i64 << (8 * N - 1);
    for (sum, sample) in destination.as_chunks_mut().0.iter_mut().zip(source.as_chunks().0) {
        let value = (read(*sum) + read(*sample) * steps / STEPS as i64).clamp(-full_scale, full_scale - 1);
        *sum = to_little_endian_and_back(std::array::from_fn(|byte| (value >> (8 * byte)) as u8));
    }
}

vectorised! {
    /// The commonest case, in arithmetic that is narrow enough to vectorise well.
    fn shorts(destination: &mut [u8], source: &[u8], steps: i16) {
        for (sum, sample) in destination.as_chunks_mut().0.iter_mut().zip(source.as_chunks().0) {
            let scaled = i32::from(i16::from_le_bytes(*sample)) * i32::from(steps) / STEPS as i32;
            let value = i32::from(i16::from_le_bytes(*sum)) + scaled;
            *sum = (value.clamp(i16::MIN.into(), i16::MAX.into()) as i16).to_le_bytes();
        }
    }
}

fn floats(
    destination: &mut [u8],
    source: &[u8],
    volume: f32,
    read: impl Fn([u8; 4]) -> f32,
    write: impl Fn(f32) -> [u8; 4],
) {
    for (sum, sample) in destination.as_chunks_mut().0.iter_mut().zip(source.as_chunks().0) {
        *sum = write((read(*sample) * volume + read(*sum)).clamp(-1.0, 1.0));
    }
}

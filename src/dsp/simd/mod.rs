//! Eight floats at a time: one interface, and a file for each instruction set.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg(any(test, not(target_feature = "simd128")))]
mod portable;
#[cfg(target_feature = "simd128")]
mod simd128;

#[cfg(target_arch = "x86_64")]
pub(super) use avx2::Avx2;
#[cfg(target_arch = "aarch64")]
pub(super) use neon::Neon;
#[cfg(any(test, not(target_feature = "simd128")))]
pub(super) use portable::Portable;
#[cfg(target_feature = "simd128")]
pub(super) use simd128::Simd128;

pub(super) const LANES: usize = 8;

/// Eight floats, as two halves of four.
///
/// The methods need their instruction set. They count as safe because nothing but
/// [`vectorised!`](super::isa::vectorised) names an implementing type, and it checks first.
pub(super) trait Vector: Copy {
    /// Up to how many sources it pays to compile the resampler again for each common length.
    const SPECIALISED_SOURCES: usize = usize::MAX;

    fn from_halves(low: &[f32; 4], high: &[f32; 4]) -> Self;
    fn load(from: &[f32; LANES]) -> Self;
    fn splat(value: f32) -> Self;
    fn to_array(self) -> [f32; LANES];
    fn to_halves(self) -> [[f32; 4]; 2];

    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    /// `self * factor + addend`
    fn mul_add(self, factor: Self, addend: Self) -> Self;

    /// The bits that are set in either.
    fn or(self, other: Self) -> Self;
    /// The bits of each lane of the two, less `bias`, as an integer that is then limited to 16 bits.
    fn pack(self, other: Self, bias: i32) -> [i16; 2 * LANES];

    /// Interleaves the lanes of the two within each half: first the lower pairs, then the upper.
    fn zip(self, other: Self) -> [Self; 2];

    /// The three levels of a tree whose root holds, in lane `i`, the sum of the lanes of leaf `i`.
    /// Every leaf's lanes are added in the same order.
    fn fold_leaves(a: Self, b: Self) -> Self;
    fn fold_pairs(a: Self, b: Self) -> Self;
    fn fold_quads(a: Self, b: Self) -> Self;

    /// Transposes the 4 x 4 floats in the low halves, and those in the high halves.
    #[inline(always)]
    fn transpose([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        let ([ac_low, ac_high], [bd_low, bd_high]) = (a.zip(c), b.zip(d));
        let ([first, second], [third, fourth]) = (ac_low.zip(bd_low), ac_high.zip(bd_high));
        [first, second, third, fourth]
    }

    /// # Safety
    /// Eight floats can be read at `from`.
    #[inline(always)]
    unsafe fn read(from: *const f32) -> Self {
        // SAFETY: promised by the caller.
        Self::load(unsafe { &*from.cast() })
    }
}

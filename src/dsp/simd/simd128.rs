//! Vectors on WebAssembly's `simd128`, each in two registers.

use std::arch::wasm32::*;

use bytemuck::cast;

use super::{LANES, Vector};

#[derive(Clone, Copy)]
pub(crate) struct Simd128(v128, v128);

/// Applies one intrinsic to the low halves, and to the high halves.
macro_rules! halves {
    ($intrinsic:expr, $a:expr, $b:expr) => {
        Simd128($intrinsic($a.0, $b.0), $intrinsic($a.1, $b.1))
    };
}

/// The sums of neighbouring lanes: the first's, then the second's.
#[inline(always)]
fn add_pairs(a: v128, b: v128) -> v128 {
    f32x4_add(i32x4_shuffle::<0, 2, 4, 6>(a, b), i32x4_shuffle::<1, 3, 5, 7>(a, b))
}

impl Vector for Simd128 {
    /// Moving voices are mono, and more copies would have to be downloaded.
    const SPECIALISED_SOURCES: usize = 1;

    #[inline(always)]
    fn from_halves(low: &[f32; 4], high: &[f32; 4]) -> Self {
        // SAFETY: each reads the sixteen bytes of its array, and needs no alignment.
        unsafe { Self(v128_load(low.as_ptr().cast()), v128_load(high.as_ptr().cast())) }
    }

    #[inline(always)]
    fn load(from: &[f32; LANES]) -> Self {
        let halves = from.as_chunks().0;
        Self::from_halves(&halves[0], &halves[1])
    }

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self(f32x4_splat(value), f32x4_splat(value))
    }

    #[inline(always)]
    fn to_array(self) -> [f32; LANES] {
        cast([self.0, self.1])
    }

    #[inline(always)]
    fn to_halves(self) -> [[f32; 4]; 2] {
        [cast(self.0), cast(self.1)]
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        halves!(f32x4_add, self, other)
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        halves!(f32x4_sub, self, other)
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        halves!(f32x4_mul, self, other)
    }

    /// In two steps: the fused one is in `relaxed-simd`, which not every browser has.
    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        self.mul(factor).add(addend)
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        halves!(v128_or, self, other)
    }

    #[inline(always)]
    fn pack(self, other: Self, bias: i32) -> [i16; 2 * LANES] {
        let bias = i32x4_splat(bias);
        let narrow = |Self(low, high)| i16x8_narrow_i32x4(i32x4_sub(low, bias), i32x4_sub(high, bias));
        cast([narrow(self), narrow(other)])
    }

    #[inline(always)]
    fn zip(self, other: Self) -> [Self; 2] {
        [halves!(i32x4_shuffle::<0, 4, 1, 5>, self, other), halves!(i32x4_shuffle::<2, 6, 3, 7>, self, other)]
    }

    #[inline(always)]
    fn fold_leaves(a: Self, b: Self) -> Self {
        Self(f32x4_add(a.0, a.1), f32x4_add(b.0, b.1))
    }

    #[inline(always)]
    fn fold_pairs(a: Self, b: Self) -> Self {
        Self(add_pairs(a.0, a.1), add_pairs(b.0, b.1))
    }

    #[inline(always)]
    fn fold_quads(a: Self, b: Self) -> Self {
        Self::fold_pairs(a, b)
    }
}

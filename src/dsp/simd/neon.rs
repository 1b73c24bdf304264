//! Vectors on NEON, each in two registers.

use std::arch::aarch64::*;

use bytemuck::cast;

use super::{LANES, Vector};

#[derive(Clone, Copy)]
pub(crate) struct Neon(float32x4_t, float32x4_t);

/// Wraps the results of intrinsics.
macro_rules! neon {
    ($low:expr, $high:expr) => {
        // SAFETY: this type is used only where the processor has NEON; see `Vector`.
        unsafe { Neon($low, $high) }
    };
}

/// Applies one intrinsic to the low halves, and to the high halves.
macro_rules! halves {
    ($intrinsic:ident($($vector:expr),+)) => {
        neon!($intrinsic($($vector.0),+), $intrinsic($($vector.1),+))
    };
}

impl Vector for Neon {
    #[inline(always)]
    fn from_halves(low: &[f32; 4], high: &[f32; 4]) -> Self {
        neon!(vld1q_f32(low.as_ptr()), vld1q_f32(high.as_ptr()))
    }

    #[inline(always)]
    fn load(from: &[f32; LANES]) -> Self {
        neon!(vld1q_f32(from.as_ptr()), vld1q_f32(from[4..].as_ptr()))
    }

    #[inline(always)]
    fn splat(value: f32) -> Self {
        neon!(vdupq_n_f32(value), vdupq_n_f32(value))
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
        halves!(vaddq_f32(self, other))
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        halves!(vsubq_f32(self, other))
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        halves!(vmulq_f32(self, other))
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        halves!(vfmaq_f32(addend, self, factor))
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        neon!(cast(vorrq_u32(cast(self.0), cast(other.0))), cast(vorrq_u32(cast(self.1), cast(other.1))))
    }

    #[inline(always)]
    fn pack(self, other: Self, bias: i32) -> [i16; 2 * LANES] {
        // SAFETY: as in `neon!`.
        let narrow = |half: float32x4_t| unsafe { vqmovn_s32(vsubq_s32(cast(half), vdupq_n_s32(bias))) };
        cast([narrow(self.0), narrow(self.1), narrow(other.0), narrow(other.1)])
    }

    #[inline(always)]
    fn zip(self, other: Self) -> [Self; 2] {
        [halves!(vzip1q_f32(self, other)), halves!(vzip2q_f32(self, other))]
    }

    #[inline(always)]
    fn fold_leaves(a: Self, b: Self) -> Self {
        neon!(vaddq_f32(a.0, a.1), vaddq_f32(b.0, b.1))
    }

    #[inline(always)]
    fn fold_pairs(a: Self, b: Self) -> Self {
        neon!(vpaddq_f32(a.0, a.1), vpaddq_f32(b.0, b.1))
    }

    #[inline(always)]
    fn fold_quads(a: Self, b: Self) -> Self {
        Self::fold_pairs(a, b)
    }
}

//! Vectors on AVX2 and FMA.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{LANES, Vector};

#[derive(Clone, Copy)]
pub(crate) struct Avx2(__m256);

/// Wraps the result of intrinsics.
macro_rules! avx2 {
    ($intrinsics:expr) => {
        // SAFETY: this type is used only where the processor has AVX2 and FMA; see `Vector`.
        Avx2(unsafe { $intrinsics })
    };
}

impl Vector for Avx2 {
    #[inline(always)]
    fn from_halves(low: &[f32; 4], high: &[f32; 4]) -> Self {
        avx2!(_mm256_loadu2_m128(high.as_ptr(), low.as_ptr()))
    }

    #[inline(always)]
    fn load(from: &[f32; LANES]) -> Self {
        avx2!(_mm256_loadu_ps(from.as_ptr()))
    }

    #[inline(always)]
    fn splat(value: f32) -> Self {
        avx2!(_mm256_set1_ps(value))
    }

    #[inline(always)]
    fn to_array(self) -> [f32; LANES] {
        cast(self.0)
    }

    #[inline(always)]
    fn to_halves(self) -> [[f32; 4]; 2] {
        // SAFETY: as in `avx2!`.
        unsafe { [cast(_mm256_castps256_ps128(self.0)), cast(_mm256_extractf128_ps::<1>(self.0))] }
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        avx2!(_mm256_add_ps(self.0, other.0))
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        avx2!(_mm256_sub_ps(self.0, other.0))
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        avx2!(_mm256_mul_ps(self.0, other.0))
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        avx2!(_mm256_fmadd_ps(self.0, factor.0, addend.0))
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        avx2!(_mm256_or_ps(self.0, other.0))
    }

    #[inline(always)]
    fn pack(self, other: Self, bias: i32) -> [i16; 2 * LANES] {
        // SAFETY: as in `avx2!`.
        unsafe {
            let bias = _mm256_set1_epi32(bias);
            let (a, b) = (_mm256_sub_epi32(cast(self.0), bias), _mm256_sub_epi32(cast(other.0), bias));
            cast(_mm256_permute4x64_epi64::<0xd8>(_mm256_packs_epi32(a, b)))
        }
    }

    #[inline(always)]
    fn zip(self, other: Self) -> [Self; 2] {
        [avx2!(_mm256_unpacklo_ps(self.0, other.0)), avx2!(_mm256_unpackhi_ps(self.0, other.0))]
    }

    // None of the folds is a horizontal add, which is slower than its parts on AMD processors.

    #[inline(always)]
    fn fold_leaves(Self(a): Self, Self(b): Self) -> Self {
        avx2!(_mm256_add_ps(_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b)))
    }

    #[inline(always)]
    fn fold_pairs(Self(a): Self, Self(b): Self) -> Self {
        avx2!(_mm256_add_ps(_mm256_blend_ps::<0xcc>(a, b), _mm256_shuffle_ps::<0x4e>(a, b)))
    }

    #[inline(always)]
    fn fold_quads(Self(a): Self, Self(b): Self) -> Self {
        avx2!(_mm256_add_ps(_mm256_blend_ps::<0xf0>(a, b), _mm256_permute2f128_ps::<0x21>(a, b)))
    }
}

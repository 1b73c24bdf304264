//! The plain version of vectors, which the compiler vectorises as it can.

use bytemuck::cast;

use super::{LANES, Vector};

#[derive(Clone, Copy)]
pub(crate) struct Portable([f32; 4], [f32; 4]);

#[inline(always)]
fn sum(a: [f32; 4], b: [f32; 4]) -> [f32; 4] {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]]
}

#[inline(always)]
fn product(a: [f32; 4], b: [f32; 4]) -> [f32; 4] {
    [a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]]
}

#[inline(always)]
fn neighbours(Portable(a, b): Portable) -> [f32; 4] {
    sum([a[0], a[2], b[0], b[2]], [a[1], a[3], b[1], b[3]])
}

impl Vector for Portable {
    const SPECIALISED_SOURCES: usize = 0;

    #[inline(always)]
    fn from_halves(low: &[f32; 4], high: &[f32; 4]) -> Self {
        Self(*low, *high)
    }

    #[inline(always)]
    fn load(from: &[f32; LANES]) -> Self {
        let [low, high] = cast(*from);
        Self(low, high)
    }

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self([value; 4], [value; 4])
    }

    #[inline(always)]
    fn to_array(self) -> [f32; LANES] {
        cast(self.to_halves())
    }

    #[inline(always)]
    fn to_halves(self) -> [[f32; 4]; 2] {
        [self.0, self.1]
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(sum(self.0, other.0), sum(self.1, other.1))
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.add(other.mul(Self::splat(-1.0)))
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(product(self.0, other.0), product(self.1, other.1))
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        self.mul(factor).add(addend)
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        let ([a, b], [c, d]): ([u128; 2], [u128; 2]) = (cast(self.to_halves()), cast(other.to_halves()));
        Self(cast(a | c), cast(b | d))
    }

    #[inline(always)]
    fn pack(self, other: Self, bias: i32) -> [i16; 2 * LANES] {
        let lanes: [i32; 2 * LANES] = cast([self.to_array(), other.to_array()]);
        lanes.map(|lane| lane.wrapping_sub(bias).clamp(i16::MIN.into(), i16::MAX.into()) as i16)
    }

    #[inline(always)]
    fn zip(self, other: Self) -> [Self; 2] {
        let zip = |a: [f32; 4], b: [f32; 4], at: usize| [a[at], b[at], a[at + 1], b[at + 1]];
        [Self(zip(self.0, other.0, 0), zip(self.1, other.1, 0)), Self(zip(self.0, other.0, 2), zip(self.1, other.1, 2))]
    }

    #[inline(always)]
    fn fold_leaves(a: Self, b: Self) -> Self {
        Self(sum(a.0, a.1), sum(b.0, b.1))
    }

    #[inline(always)]
    fn fold_pairs(a: Self, b: Self) -> Self {
        Self(neighbours(a), neighbours(b))
    }

    #[inline(always)]
    fn fold_quads(a: Self, b: Self) -> Self {
        Self::fold_pairs(a, b)
    }
}

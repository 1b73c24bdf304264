//! How one sample is stored.

use std::fmt;

/// How one sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SampleFormat {
    /// Unsigned 8 bits; silence is 0x80.
    U8,
    /// Signed 8 bits.
    S8,
    /// Signed 16 bits, little-endian.
    S16Le,
    /// Signed 16 bits, big-endian.
    S16Be,
    /// Signed 24 bits packed in three bytes, little-endian.
    S24Le,
    /// Signed 24 bits packed in three bytes, big-endian.
    S24Be,
    /// Signed 32 bits, little-endian.
    S32Le,
    /// Signed 32 bits, big-endian.
    S32Be,
    /// 32-bit float with full scale at ±1, little-endian.
    F32Le,
    /// 32-bit float with full scale at ±1, big-endian.
    F32Be,
}

const fn native(little: SampleFormat, big: SampleFormat) -> SampleFormat {
    if cfg!(target_endian = "little") { little } else { big }
}

impl SampleFormat {
    /// Signed 16 bits in this machine's byte order.
    pub const S16: Self = native(Self::S16Le, Self::S16Be);
    /// Packed signed 24 bits in this machine's byte order.
    pub const S24: Self = native(Self::S24Le, Self::S24Be);
    /// Signed 32 bits in this machine's byte order.
    pub const S32: Self = native(Self::S32Le, Self::S32Be);
    /// 32-bit float in this machine's byte order.
    pub const F32: Self = native(Self::F32Le, Self::F32Be);

    pub(crate) const ALL: [Self; 10] = [
        Self::U8,
        Self::S8,
        Self::S16Le,
        Self::S16Be,
        Self::S24Le,
        Self::S24Be,
        Self::S32Le,
        Self::S32Be,
        Self::F32Le,
        Self::F32Be,
    ];

    /// The size of one sample.
    pub const fn sample_bytes(self) -> usize {
        match self {
            Self::U8 | Self::S8 => 1,
            Self::S16Le | Self::S16Be => 2,
            Self::S24Le | Self::S24Be => 3,
            Self::S32Le | Self::S32Be | Self::F32Le | Self::F32Be => 4,
        }
    }

    /// The byte that fills a buffer with silence.
    pub const fn silence_byte(self) -> u8 {
        if matches!(self, Self::U8) { 0x80 } else { 0 }
    }

    /// Whether samples are floating-point numbers.
    pub const fn is_float(self) -> bool {
        matches!(self, Self::F32Le | Self::F32Be)
    }

    /// Whether the most significant of several bytes comes first.
    pub const fn is_big_endian(self) -> bool {
        matches!(self, Self::S16Be | Self::S24Be | Self::S32Be | Self::F32Be)
    }

    /// Whether the two hold the same numbers, whatever their byte order.
    pub(crate) fn has_same_values(self, other: Self) -> bool {
        let (bytes, float) = (self.sample_bytes(), self.is_float());
        self == other || (bytes > 1 && (bytes, float) == (other.sample_bytes(), other.is_float()))
    }

    /// Reads a name such as `s16le`; without a byte order it means this machine's.
    pub(crate) fn from_name(name: &str) -> Option<Self> {
        let order = if cfg!(target_endian = "little") { "le" } else { "be" };
        let find = |name: &str| Self::ALL.into_iter().find(|format| format.to_string().eq_ignore_ascii_case(name));
        find(name).or_else(|| find(&format!("{name}{order}")))
    }
}

/// Writes the name that SDL uses, such as `S16LE`.
impl fmt::Display for SampleFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_ascii_uppercase())
    }
}

/// A Rust type that holds one sample: `u8`, `i8`, `i16`, `i32` or `f32`.
pub trait Sample: sealed::Sealed + Copy + Send + Sync + 'static {
    /// The format of a slice of this type.
    const FORMAT: SampleFormat;
}

mod sealed {
    pub trait Sealed: bytemuck::Pod {}
}

macro_rules! samples {
    ($($type:ty => $format:ident),+) => {$(
        impl sealed::Sealed for $type {}
        impl Sample for $type {
            const FORMAT: SampleFormat = SampleFormat::$format;
        }
    )+};
}
samples!(u8 => U8, i8 => S8, i16 => S16, i32 => S32, f32 => F32);

//! The choice of instruction set, made at run time.
//!
//! WebAssembly cannot ask, so there the build chooses. One with `simd128` has the plain kernels only in its tests.

use std::sync::LazyLock;

/// An instruction set that this processor is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Isa(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Level {
    /// Plain Rust, which the compiler vectorises for the build's baseline.
    #[cfg(any(test, not(target_feature = "simd128")))]
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "aarch64")]
    Neon,
    #[cfg(target_feature = "simd128")]
    Simd128,
}

impl Isa {
    /// Every usable set, with the portable one first and the fastest last.
    pub fn supported() -> impl Iterator<Item = Self> {
        let levels = [
            #[cfg(any(test, not(target_feature = "simd128")))]
            Some(Level::Portable),
            #[cfg(target_arch = "x86_64")]
            (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")).then_some(Level::Avx2),
            #[cfg(target_arch = "aarch64")]
            std::arch::is_aarch64_feature_detected!("neon").then_some(Level::Neon),
            #[cfg(target_feature = "simd128")]
            Some(Level::Simd128),
        ];
        levels.into_iter().flatten().map(Self)
    }

    pub fn best() -> Self {
        static BEST: LazyLock<Isa> = LazyLock::new(|| Isa::supported().last().expect("every build has a set"));
        *BEST
    }

    pub(super) fn level(self) -> Level {
        self.0
    }
}

/// Compiles a function once for each instruction set, and gives it a first parameter, an [`Isa`],
/// that picks between them. Whatever the body calls must be `#[inline(always)]`.
///
/// The body is plain loops for the compiler to vectorise. Or the name is followed by `<V>`, and the
/// body uses that as its [`Vector`](super::simd::Vector).
macro_rules! vectorised {
    ($(#[$meta:meta])* $vis:vis fn $name:ident($($arg:ident: $type:ty),* $(,)?) $body:block) => {
        $crate::dsp::isa::vectorised! {
            $(#[$meta])*
            #[allow(clippy::extra_unused_type_parameters)]
            $vis fn $name<V>($($arg: $type),*) $body
        }
    };
    ($(#[$meta:meta])* $vis:vis fn $name:ident<$vector:ident>($($arg:ident: $type:ty),* $(,)?) $body:block) => {
        $(#[$meta])*
        #[inline]
        $vis fn $name(isa: $crate::dsp::Isa, $($arg: $type),*) {
            use $crate::dsp::{isa::Level, simd};

            #[inline(always)]
            fn body<$vector: simd::Vector>($($arg: $type),*) $body

            #[cfg(any(test, not(target_feature = "simd128")))]
            #[inline(never)]
            fn portable($($arg: $type),*) {
                body::<simd::Portable>($($arg),*)
            }

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,fma")]
            fn avx2($($arg: $type),*) {
                body::<simd::Avx2>($($arg),*)
            }

            #[cfg(target_arch = "aarch64")]
            #[target_feature(enable = "neon")]
            fn neon($($arg: $type),*) {
                body::<simd::Neon>($($arg),*)
            }

            #[cfg(target_feature = "simd128")]
            #[inline(never)]
            fn simd128($($arg: $type),*) {
                body::<simd::Simd128>($($arg),*)
            }

            match isa.level() {
                #[cfg(target_feature = "simd128")]
                Level::Simd128 => simd128($($arg),*),
                #[cfg(any(test, not(target_feature = "simd128")))]
                Level::Portable => portable($($arg),*),
                #[cfg(target_arch = "x86_64")]
                // SAFETY: an `Isa` exists only for what the processor has.
                Level::Avx2 => unsafe { avx2($($arg),*) },
                #[cfg(target_arch = "aarch64")]
                // SAFETY: as above.
                Level::Neon => unsafe { neon($($arg),*) },
            }
        }
    };
}
pub(super) use vectorised;

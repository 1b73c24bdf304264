//! The choice of instruction set, made at run time.

use std::sync::LazyLock;

/// An instruction set that this processor is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Isa(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Level {
    /// Plain Rust, which the compiler vectorises for the build's baseline.
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "aarch64")]
    Neon,
}

impl Isa {
    /// Every usable set, with the portable one first and the fastest last.
    pub fn supported() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let extra = (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")).then_some(Level::Avx2);
        #[cfg(target_arch = "aarch64")]
        let extra = std::arch::is_aarch64_feature_detected!("neon").then_some(Level::Neon);
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        let extra = None;
        std::iter::once(Level::Portable).chain(extra).map(Self)
    }

    pub fn best() -> Self {
        static BEST: LazyLock<Isa> = LazyLock::new(|| Isa::supported().last().unwrap_or(Isa(Level::Portable)));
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

            match isa.level() {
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

//! The mixer, measured against mathematics and against the released SDL3_mixer.
//!
//! `compressed` and `programs` start other programs. The rest need nothing but this one.

mod allocation;
#[cfg(feature = "virtual-voices")]
mod budget;
#[cfg(feature = "buses")]
mod buses;
mod callbacks;
mod classic;
#[cfg(unix)]
mod compressed;
mod device;
#[cfg(feature = "effects")]
mod effects;
#[cfg(feature = "headphones")]
mod headphones;
#[cfg(feature = "default")]
mod interplay;
mod locks;
mod memory;
mod modules;
mod playing;
#[cfg(target_os = "linux")]
mod programs;
mod random;
mod read_ahead;
mod resampling;
mod rig;
mod shaping;
#[cfg(feature = "listener")]
mod space;
#[cfg(feature = "stretch")]
mod stretch;
mod timing;

//! Audio for games: streams that convert sound, devices that mix streams, decoders and a track mixer.
//!
//! Start with [`AudioSystem`] and [`AudioStream`]. There is no global state, and handles close when
//! they are dropped.
//!
//! ```no_run
//! let sound = aulos::load_wav("hello.wav")?;
//! let stream = aulos::AudioSystem::new()?.open_stream(aulos::DeviceId::DEFAULT_PLAYBACK, sound.spec())?;
//! stream.put_bytes(sound.bytes())?;
//! stream.drain(None)?;
//! # Ok::<(), aulos::Error>(())
//! ```

// WebAssembly has no `malloc` to share with C, so the C API is left out, and what only it calls is unused.
#![cfg_attr(all(feature = "capi", target_family = "wasm"), allow(dead_code, unused_imports))]

mod backend;
mod decode;
mod device;
mod dsp;
mod error;
#[cfg(web_audio)]
mod event_loop;
#[cfg(all(feature = "capi", not(target_family = "wasm")))]
#[doc(hidden)]
pub mod ffi;
mod format;
mod hints;
#[cfg(feature = "mixer")]
pub mod mixer;
mod stream;
#[cfg_attr(web_audio, allow(dead_code, reason = "few features start a thread of their own"))]
mod threads;
mod time;

pub use backend::{Direction, SpecRange, Volume};
pub use decode::{
    Damage, Decode, Decoder, DecoderOptions, FileFormat, FileSource, Length, Loop, Module, Tags, load_wav, read_wav,
};
pub use device::{
    AudioSystem, Device, DeviceId, DeviceInfo, DeviceStatus, Duplex, DuplexStatus, Event, ManualDriver, OpenOptions,
};
#[cfg(feature = "headphones")]
pub use dsp::binaural::Hrtf;
pub use dsp::{Quality, mix_audio};
pub use error::{Error, Result};
pub use format::{Sample, SampleFormat, Sound, Spec};
pub use hints::Hints;
pub use stream::{AudioStream, Demand, StreamLock};

/// Has the guide's examples compiled with the others.
#[cfg(doctest)]
#[doc = include_str!("../docs/guide.md")]
struct Guide;

#[cfg(all(doctest, feature = "buses"))]
#[doc = include_str!("../docs/mixer.md")]
struct MixerPage;

#[cfg(all(doctest, feature = "effects", feature = "stretch"))]
#[doc = include_str!("../docs/effects.md")]
struct EffectsPage;

#[cfg(all(doctest, feature = "listener", feature = "headphones"))]
#[doc = include_str!("../docs/space.md")]
struct SpacePage;

#[cfg(doctest)]
#[doc = include_str!("../docs/streams.md")]
struct Streams;

#[cfg(doctest)]
#[doc = include_str!("../docs/formats.md")]
struct Formats;

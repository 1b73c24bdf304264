//! A game's mixer: tracks that loop, fade and move, on a device or into memory.
//!
//! It is SDL3_mixer's model. [`Audio`] is loaded once, a [`Track`] plays one sound at a time, and a
//! [`Mixer`] adds its tracks up. `docs/mixer.md` is the guide.
//!
//! ```
//! use std::time::Duration;
//!
//! use aulos::{DeviceId, mixer::{Audio, Loops, Mixer, Placement, PlayOptions}};
//!
//! # let system = aulos::AudioSystem::with_hints(aulos::Hints::new().with("AULOS_AUDIO_DRIVER", "dummy"))?;
//! let mixer = Mixer::on_device(system.open(DeviceId::DEFAULT_PLAYBACK)?)?;
//! let engine = mixer.create_track()?;
//! engine.set_audio(&Audio::sine(110.0, 0.3, 48_000, Some(48_000.into()))?)?;
//! engine.set_placement(Placement::Point { x: -8.0, y: 0.0, z: -2.0 })?;
//! engine.play(PlayOptions::new().loops(Loops::Forever).fade_in(Duration::from_millis(50)))?;
//! engine.glide_placement(Placement::Point { x: 8.0, y: 0.0, z: -2.0 }, Duration::from_secs(3))?;
//! # Ok::<(), aulos::Error>(())
//! ```
#![cfg_attr(
    not(all(
        feature = "effects",
        feature = "headphones",
        feature = "listener",
        feature = "stretch",
        feature = "virtual-voices"
    )),
    allow(dead_code, unused_imports, reason = "the renderer is the same without the calls that would reach all of it")
)]

mod audio;
mod budget;
mod bus;
mod callback;
mod chain;
mod deferred;
mod device;
#[cfg(feature = "effects")]
mod effects;
mod encoded;
mod glide;
mod group;
#[cfg_attr(not(feature = "headphones"), path = "no_headphones.rs")]
mod headphones;
mod input;
mod meter;
mod options;
mod output;
mod placement;
mod read_ahead;
mod render;
mod root;
mod selection;
mod sends;
mod shared;
mod space;
mod state;
mod strip;
mod tags;
mod track;
mod voice_pool;

pub use audio::Audio;
pub use callback::EffectId;
#[cfg(feature = "capi")]
#[doc(hidden)]
pub use encoded::read_whole;
pub use group::Group;
pub use meter::Levels;
pub use options::{Loops, PlayOptions, Span};
pub use output::Limiter;
pub use placement::Placement;
pub use root::Mixer;
pub use selection::Selection;
pub use shared::MixerLock;
#[cfg(feature = "listener")]
pub use space::{DistanceModel, Emitter, Listener};
pub use track::{Track, TrackState};
pub use voice_pool::{Steal, VoicePool};
#[cfg(feature = "effects")]
pub use {
    crate::dsp::effects::{Band, BandKind, Compressor, Delay, Equalizer, Reverb, ReverbPreset},
    effects::Effect,
};
#[cfg(feature = "capi")]
pub(crate) use {
    audio::Content,
    encoded::read_file,
    read_ahead::{Opener, SourceOwner},
};

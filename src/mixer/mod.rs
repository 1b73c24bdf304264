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

mod audio;
mod device;
mod feed;
mod glide;
mod group;
mod hooks;
mod input;
mod meter;
mod options;
mod output;
mod placement;
mod pool;
mod render;
mod root;
mod selection;
mod state;
mod strip;
mod track;
mod window;

pub use audio::Audio;
#[cfg(feature = "capi")]
pub(crate) use audio::{Content, read_file, read_whole};
pub use group::Group;
pub use hooks::EffectId;
pub use meter::Levels;
pub use options::{Loops, PlayOptions, Span};
pub use output::Limiter;
pub use placement::Placement;
pub use pool::{Steal, VoicePool};
pub use root::{Mixer, MixerLock};
pub use selection::Selection;
pub use track::{Track, TrackState};

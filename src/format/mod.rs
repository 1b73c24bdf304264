//! Sample formats, specs, channel layouts and maps.

mod channel_map;
mod layout;
mod levels;
mod matrix;
mod sample;
mod sound;
mod spec;

pub(crate) use channel_map::ChannelMap;
pub(crate) use layout::{Speaker, speakers};
pub(crate) use matrix::Matrix;
pub use sample::{Sample, SampleFormat};
pub use sound::Sound;
pub use spec::Spec;

/// The most channels that a spec may have.
pub(crate) const MAX_CHANNELS: usize = 8;

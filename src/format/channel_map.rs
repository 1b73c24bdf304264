//! Reordering, doubling and muting of channels.

use super::MAX_CHANNELS;
use crate::error::{Result, fail};

/// For each channel, the channel that it is taken from, or `None` for silence.
///
/// Entries past the channel count map to themselves, so the identity has one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ChannelMap([i8; MAX_CHANNELS]);

impl ChannelMap {
    pub const IDENTITY: Self = Self([0, 1, 2, 3, 4, 5, 6, 7]);

    pub fn new(sources: &[Option<usize>], channels: usize) -> Result<Self> {
        if sources.len() != channels {
            fail!(InvalidArgument, "the channel map has {} entries for {channels} channels", sources.len());
        }
        let mut map = Self::IDENTITY;
        for (entry, source) in map.0.iter_mut().zip(sources) {
            *entry = match *source {
                Some(source) if source >= channels => {
                    fail!(InvalidArgument, "the channel map names channel {source}, but the last is {}", channels - 1)
                }
                Some(source) => source as i8,
                None => -1,
            };
        }
        Ok(map)
    }

    pub fn source(self, channel: usize) -> Option<usize> {
        usize::try_from(self.0[channel]).ok()
    }

    pub fn is_identity(self) -> bool {
        self == Self::IDENTITY
    }

    /// The entries, or `None` for the identity.
    pub fn to_vec(self, channels: usize) -> Option<Vec<Option<usize>>> {
        (!self.is_identity()).then(|| (0..channels).map(|channel| self.source(channel)).collect())
    }
}

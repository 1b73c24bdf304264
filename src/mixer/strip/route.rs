//! How a track's channels reach the speakers.

use crate::{
    format::{ChannelMap, Matrix},
    mixer::{Placement, glide::Glide, placement::Gains},
};

/// What a track has been told about its level and its channels.
#[derive(Clone, Copy)]
pub(in crate::mixer) struct Balance {
    pub gain: Glide<f32>,
    pub placement: Glide<Placement>,
    /// With the channel count that it was given for. Testing an `Option`'s count would upset valgrind.
    pub map: (ChannelMap, usize),
    pub reversed: bool,
}

impl Default for Balance {
    fn default() -> Self {
        Self {
            gain: Glide::fixed(1.0),
            placement: Glide::fixed(Placement::Unplaced),
            map: Self::NO_MAP,
            reversed: false,
        }
    }
}

impl Balance {
    pub const NO_MAP: (ChannelMap, usize) = (ChannelMap::IDENTITY, 0);

    /// The track's channels before it is placed.
    pub fn channels(&self, outputs: usize) -> usize {
        self.placement.to.channels(outputs)
    }
}

/// A [`Balance`] worked out for one source and one mixer, as it stands once its glides have ended.
///
/// Channels are made fewer before resampling and more after it, so that the fewest are filtered.
pub(in crate::mixer) struct Route {
    pub sources: usize,
    pub outputs: usize,
    /// From the source's channels to those that are resampled.
    pub narrow: Matrix,
    /// From those to the track's own, through its map.
    pub widen: Matrix,
    /// From those that are resampled all the way to the speakers, with the gain.
    pub direct: Gains,
    pub is_silent: bool,
}

impl Route {
    pub fn new(balance: &Balance, sources: usize, outputs: usize) -> Self {
        let own = balance.channels(outputs);
        let resampled = sources.min(own);
        let map = if balance.map.1 == own { balance.map.0 } else { ChannelMap::IDENTITY };
        let widen = Matrix::standard(resampled, own).between(ChannelMap::IDENTITY, map);
        let mut direct = Gains::default();
        for (row, placed) in direct.iter_mut().zip(balance.placement.to.gains(outputs, balance.reversed)).take(outputs)
        {
            for (channel, level) in placed[..own].iter().enumerate() {
                row.iter_mut().zip(widen.row(channel)).for_each(|(sum, share)| *sum += level * share * balance.gain.to);
            }
        }
        let is_silent = direct.as_flattened().iter().all(|level| *level == 0.0);
        Self { sources, outputs, narrow: Matrix::standard(sources, resampled), widen, direct, is_silent }
    }

    pub fn resampled(&self) -> usize {
        self.narrow.outputs()
    }
}

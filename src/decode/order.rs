//! Puts a file's channels into SDL's order.

use crate::format::{MAX_CHANNELS, Speaker, speakers};

/// For each of our channels, the file's channel that feeds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ChannelOrder {
    sources: [usize; MAX_CHANNELS],
    channels: usize,
}

impl ChannelOrder {
    pub fn unchanged(channels: usize) -> Self {
        Self { sources: std::array::from_fn(|index| index), channels }
    }

    /// From the speaker of each stored channel. The count is kept: side and back speakers stand in
    /// for each other, and one that SDL's layout lacks takes the place that is left over.
    pub fn of(stored: &[Option<Speaker>]) -> Self {
        use Speaker::*;
        let channels = stored.len();
        let mut placed = [None; MAX_CHANNELS];
        let same: fn(Speaker, Option<Speaker>) -> bool = |ours, theirs| Some(ours) == theirs;
        let near: fn(Speaker, Option<Speaker>) -> bool = |ours, theirs| match ours {
            BackLeft | SideLeft => matches!(theirs, Some(BackLeft | SideLeft)),
            BackRight | SideRight => matches!(theirs, Some(BackRight | SideRight)),
            _ => false,
        };
        for suits in [same, near, |_, _| true] {
            for (place, &ours) in speakers(channels).iter().enumerate() {
                if placed[place].is_none() {
                    let free = |index: &usize| !placed.contains(&Some(*index));
                    placed[place] = (0..channels).filter(free).find(|&index| suits(ours, stored[index]));
                }
            }
        }
        Self { sources: std::array::from_fn(|place| placed[place].unwrap_or(place)), channels }
    }

    /// From the speaker mask of WAV, whose channels are stored in the order of its bits.
    pub fn of_mask(mask: u64, channels: usize) -> Self {
        use Speaker::*;
        if mask.count_ones() as usize != channels || channels <= 2 {
            return Self::unchanged(channels);
        }
        let speaker = |bit: usize| match bit {
            0..=5 => Some([FrontLeft, FrontRight, Centre, Lfe, BackLeft, BackRight][bit]),
            8..=10 => Some([BackCentre, SideLeft, SideRight][bit - 8]),
            _ => None,
        };
        Self::of(&(0..64).filter(|bit| mask >> bit & 1 == 1).map(speaker).collect::<Vec<_>>())
    }

    /// From the order of Vorbis and Opus.
    pub fn of_vorbis(channels: usize) -> Self {
        use Speaker::*;
        let stored: &[Speaker] = match channels {
            3 => &[FrontLeft, Centre, FrontRight],
            5 => &[FrontLeft, Centre, FrontRight, BackLeft, BackRight],
            6 => &[FrontLeft, Centre, FrontRight, BackLeft, BackRight, Lfe],
            7 => &[FrontLeft, Centre, FrontRight, SideLeft, SideRight, BackCentre, Lfe],
            8 => &[FrontLeft, Centre, FrontRight, SideLeft, SideRight, BackLeft, BackRight, Lfe],
            _ => speakers(channels),
        };
        Self::of_speakers(stored)
    }

    pub fn of_speakers(stored: &[Speaker]) -> Self {
        Self::of(&stored.iter().copied().map(Some).collect::<Vec<_>>())
    }

    /// The file's channel that feeds one of ours.
    pub fn source(&self, channel: usize) -> usize {
        self.sources[channel]
    }

    /// Reorders whole interleaved frames in place.
    pub fn apply(&self, frames: &mut [u8], sample_bytes: usize) {
        if *self == Self::unchanged(self.channels) {
            return;
        }
        let mut stored = [0; MAX_CHANNELS * 4];
        for frame in frames.chunks_exact_mut(self.channels * sample_bytes) {
            stored[..frame.len()].copy_from_slice(frame);
            for (sample, source) in frame.chunks_exact_mut(sample_bytes).zip(self.sources) {
                sample.copy_from_slice(&stored[source * sample_bytes..][..sample_bytes]);
            }
        }
    }
}

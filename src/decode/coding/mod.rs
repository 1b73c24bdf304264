//! The sample codings that WAV, AIFF, AU and VOC share. Each decodes block by block into
//! little-endian samples.

mod adpcm;
#[cfg(feature = "voc")]
mod creative;
mod g726;
mod gsm;
mod linear;

pub(super) use adpcm::{Adpcm, ImaChannel, STANDARD_PREDICTORS};
#[cfg(feature = "voc")]
pub(super) use creative::Creative;
use g726::G726;
use gsm::Gsm;
pub(super) use linear::Linear;

use crate::{
    error::{Result, fail},
    format::SampleFormat,
};

#[derive(Clone)]
pub(super) enum Coding {
    /// A block is one frame.
    Linear(Linear),
    Adpcm {
        kind: Adpcm,
        block_bytes: usize,
        block_frames: usize,
    },
}

impl Coding {
    /// With `is_microsoft`, two frames share a block, as in WAV.
    pub fn gsm(name: &str, channels: usize, is_microsoft: bool) -> Result<Self> {
        let (block_bytes, block_frames) = if is_microsoft { (65, 2 * gsm::FRAMES) } else { (33, gsm::FRAMES) };
        Self::Adpcm { kind: Adpcm::Gsm(Gsm::new()), block_bytes, block_frames }.mono(name, "GSM 6.10", channels)
    }

    /// `bits` is 3, 4 or 5.
    pub fn g726(name: &str, channels: usize, bits: usize) -> Result<Self> {
        Self::Adpcm { kind: Adpcm::G726(G726::new(bits)), block_bytes: bits, block_frames: 8 }
            .mono(name, "G.72x", channels)
    }

    fn mono(self, name: &str, coding: &str, channels: usize) -> Result<Self> {
        if channels != 1 {
            fail!(Unsupported, "the {name} file has {channels} channels of {coding}; only one is supported");
        }
        Ok(self)
    }

    pub fn output_format(&self) -> SampleFormat {
        match self {
            Self::Linear(linear) => linear.output_format(),
            Self::Adpcm { .. } => SampleFormat::S16Le,
        }
    }

    pub fn block_bytes(&self, channels: usize) -> usize {
        match self {
            Self::Linear(linear) => linear.sample_bytes() * channels,
            Self::Adpcm { block_bytes, .. } => *block_bytes,
        }
    }

    pub fn block_frames(&self) -> usize {
        match self {
            Self::Linear(_) => 1,
            Self::Adpcm { block_frames, .. } => *block_frames,
        }
    }

    /// Readies the coding for `block`, or for an earlier one if it depends on those; returns which.
    pub fn restart(&mut self, block: u64) -> u64 {
        match self {
            Self::Adpcm { kind: Adpcm::Apple(states), .. } => states.fill(ImaChannel::default()),
            Self::Adpcm { kind: Adpcm::Gsm(state), .. } => *state = Gsm::new(),
            Self::Adpcm { kind: Adpcm::G726(state), .. } => *state = G726::new(state.bits),
            _ => return block,
        }
        0
    }

    /// The whole frames in that many bytes, which may end inside a block.
    pub fn frames_in(&self, bytes: u64, channels: usize) -> u64 {
        let block_bytes = self.block_bytes(channels) as u64;
        let rest = match self {
            Self::Linear(_) => 0,
            Self::Adpcm { kind, block_frames, .. } => {
                kind.frames_in((bytes % block_bytes) as usize, channels).min(*block_frames)
            }
        };
        (bytes / block_bytes).saturating_mul(self.block_frames() as u64).saturating_add(rest as u64)
    }

    /// Fills `output`, which has room for exactly the frames in `stored`.
    pub fn decode(&mut self, stored: &[u8], channels: usize, output: &mut [u8]) -> Result<()> {
        match self {
            Self::Linear(linear) => linear.decode(stored, output),
            Self::Adpcm { kind, block_bytes, block_frames } => {
                for (block, output) in stored.chunks(*block_bytes).zip(output.chunks_mut(*block_frames * channels * 2))
                {
                    kind.decode(block, channels, output.as_chunks_mut().0)?;
                }
            }
        }
        Ok(())
    }
}

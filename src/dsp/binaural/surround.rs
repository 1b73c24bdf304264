//! Folds 7.1 sound for headphones, by playing each channel from its speaker's place.

use super::{Binaural, BinauralSource, Hrtf};
use crate::{
    dsp::{BLOCK_FRAMES, BLOCK_STRIDE, Isa, Write, finite_or_silent, planes},
    error::Result,
    format::MAX_CHANNELS,
};

/// Each channel's speaker, in degrees clockwise from ahead. The LFE has no place.
const AZIMUTHS: [Option<f32>; MAX_CHANNELS] =
    [Some(-30.0), Some(30.0), Some(0.0), None, Some(-135.0), Some(135.0), Some(-90.0), Some(90.0)];
const LFE_GAIN: f32 = 0.5;

pub(crate) struct Surround {
    binaural: Binaural,
    sources: Box<[BinauralSource; MAX_CHANNELS]>,
    planes: Box<[f32]>,
    /// The silent frames that must still go in before all that the sources hold has come out.
    held_frames: usize,
}

impl Surround {
    pub fn new(hrtf: &Hrtf, rate: u32) -> Result<Self> {
        let (binaural, planes) = (Binaural::new(hrtf, rate)?, vec![0.0; MAX_CHANNELS * BLOCK_STRIDE].into());
        Ok(Self { binaural, sources: Box::default(), planes, held_frames: 0 })
    }

    /// Adds interleaved 7.1 frames to as many stereo frames. Silence costs only a look at it.
    pub fn fold(&mut self, isa: Isa, surround: &[f32], stereo: &mut [f32]) {
        for (input, output) in surround.chunks(MAX_CHANNELS * BLOCK_FRAMES).zip(stereo.chunks_mut(2 * BLOCK_FRAMES)) {
            let frames = input.len() / MAX_CHANNELS;
            if input.iter().fold(false, |sounds, sample| sounds | (*sample != 0.0)) {
                self.held_frames = frames + BinauralSource::TAIL_FRAMES;
            } else if self.held_frames == 0 && self.binaural.is_quiet() {
                continue;
            }
            let mut left = [0.0; BLOCK_FRAMES];
            if self.held_frames > 0 {
                planes::split(isa, input, MAX_CHANNELS, &mut self.planes, BLOCK_STRIDE);
                for ((plane, source), azimuth) in self.planes.chunks(BLOCK_STRIDE).zip(&mut *self.sources).zip(AZIMUTHS)
                {
                    match azimuth.map(|degrees| degrees.to_radians().sin_cos()) {
                        Some((right, ahead)) => {
                            self.binaural.add(isa, source, &plane[..frames], 0, [right, 0.0, -ahead], 1.0, 0)
                        }
                        None => {
                            left.iter_mut().zip(plane).for_each(|(slot, lfe)| *slot = finite_or_silent(*lfe) * LFE_GAIN)
                        }
                    }
                }
                self.held_frames = self.held_frames.saturating_sub(frames);
            }
            let mut right = left;
            self.binaural.render(isa, &mut left[..frames], &mut right[..frames]);
            planes::join(isa, &[(&left[..frames], 1.0), (&right[..frames], 1.0)], output, Write::Add);
        }
    }
}

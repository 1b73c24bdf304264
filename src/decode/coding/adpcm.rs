//! Codings that predict each sample from those before, in the block layouts of WAV, AIFC and AU.

use super::{g726::G726, gsm::Gsm};
use crate::{
    decode::input::Fields,
    error::{Result, fail},
};

/// The weights of the last two samples, out of 256, that every MS ADPCM file begins its table with.
pub(in crate::decode) const STANDARD_PREDICTORS: [[i16; 2]; 7] =
    [[256, 0], [512, -256], [0, 0], [192, 64], [240, 0], [460, -208], [392, -232]];

/// How MS ADPCM's step grows, out of 256, by the size of the last code.
pub(super) const MS_GROWTH: [i32; 9] = [230, 230, 230, 230, 307, 409, 512, 614, 768];

const IMA_STEPS: [u16; 89] = [
    7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97, 107,
    118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796, 876, 963,
    1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894,
    6484, 7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794,
    32767,
];

#[derive(Clone)]
pub(in crate::decode) enum Adpcm {
    /// Seven header bytes a channel, holding two frames; then a nibble a sample, high one first.
    Microsoft {
        predictors: Vec<[i16; 2]>,
    },
    /// Four header bytes a channel, holding one frame; then four bytes of each channel in turn.
    Ima,
    /// For each channel, two header bytes and 64 nibbles. A header has only the top nine bits of
    /// the last sample, so the rest is carried over from the block before.
    Apple([ImaChannel; crate::format::MAX_CHANNELS]),
    /// These two are mono, and carry all their state from block to block.
    Gsm(Box<Gsm>),
    G726(Box<G726>),
}

impl Adpcm {
    /// The whole frames in the first `bytes` of a block.
    pub fn frames_in(&self, bytes: usize, channels: usize) -> usize {
        match self {
            Self::Microsoft { .. } => bytes.checked_sub(7 * channels).map_or(0, |body| 2 + body * 2 / channels),
            // Only whole blocks are decoded.
            Self::Gsm(_) => 0,
            Self::G726(state) => bytes * 8 / state.bits,
            Self::Apple(_) => bytes / (34 * channels) * 64,
            Self::Ima => {
                let group = 4 * channels;
                // The last two bytes of the header are not needed for its own frame.
                let Some(body) = bytes.checked_sub(group) else { return usize::from(bytes + 2 >= group) };
                1 + body / group * 8 + (body % group).saturating_sub(group - 4) * 2
            }
        }
    }

    /// Fills `output` with frames, of which the block must hold at least as many.
    pub fn decode(&mut self, block: &[u8], channels: usize, output: &mut [[u8; 2]]) -> Result<()> {
        let header = Fields::little(block);
        for channel in 0..channels {
            let samples = output.iter_mut().skip(channel).step_by(channels);
            match self {
                Self::Microsoft { predictors } => {
                    let Some(&weights) = predictors.get(usize::from(block[channel])) else {
                        let (index, count) = (block[channel], predictors.len());
                        fail!(Malformed, "a WAV block of MS ADPCM names predictor {index}, but there are only {count}");
                    };
                    let field = |index: usize| header.u16(channels * (1 + 2 * index) + 2 * channel);
                    let first = [field(2) as i16, field(1) as i16];
                    let mut state = MsChannel { weights, step: field(0).into(), last: first[1], before: first[0] };
                    let nibbles = (14 * channels + channel..).step_by(channels);
                    let rest = nibbles.map(|at| state.next((block[at / 2] << (at % 2 * 4)) as i8 >> 4));
                    samples.zip(first.into_iter().chain(rest)).for_each(|(to, from)| *to = from.to_le_bytes());
                }
                Self::Apple(states) => {
                    let (state, head) = (&mut states[channel], Fields::big(block).u16(34 * channel));
                    let stated = ImaChannel::new((head & 0xFF80) as i16, head as u8 & 0x7F);
                    if stated.index != state.index || stated.sample.abs_diff(state.sample) > 0x7F {
                        *state = stated;
                    }
                    let codes = block[34 * channel + 2..].iter().flat_map(|&byte| [byte, byte >> 4]);
                    samples.zip(codes).for_each(|(to, code)| *to = state.next(code).to_le_bytes());
                }
                Self::Gsm(state) => state.decode(block, output),
                Self::G726(state) => state.decode(block, output),
                Self::Ima => {
                    let [_, _, index, _] = header.u32(4 * channel).to_le_bytes();
                    let first = header.u16(4 * channel) as i16;
                    let mut state = ImaChannel::new(first, (index as i8).max(0) as u8);
                    let rest = (0..).map(|at: usize| {
                        state.next(block[4 * ((at / 8 + 1) * channels + channel) + at % 8 / 2] >> (at % 2 * 4))
                    });
                    samples.zip([first].into_iter().chain(rest)).for_each(|(to, from)| *to = from.to_le_bytes());
                }
            }
        }
        Ok(())
    }
}

struct MsChannel {
    weights: [i16; 2],
    step: i32,
    last: i16,
    before: i16,
}

impl MsChannel {
    fn next(&mut self, code: i8) -> i16 {
        let [near, far] = self.weights.map(i64::from);
        let guess = (i64::from(self.last) * near + i64::from(self.before) * far) / 256;
        let sample = (guess + i64::from(self.step) * i64::from(code)).clamp(-32768, 32767) as i16;
        self.step = (self.step * MS_GROWTH[usize::from(code.unsigned_abs())] / 256).clamp(16, 65535);
        (self.before, self.last) = (self.last, sample);
        sample
    }
}

#[derive(Clone, Copy, Default)]
pub(in crate::decode) struct ImaChannel {
    pub sample: i16,
    pub index: u8,
}

impl ImaChannel {
    pub fn new(sample: i16, index: u8) -> Self {
        Self { sample, index: index.min(88) }
    }

    /// Takes the low four bits of `code`.
    pub fn next(&mut self, code: u8) -> i16 {
        let step = i32::from(IMA_STEPS[usize::from(self.index)]);
        // The standard rounds each term down on its own, so this is not one multiplication.
        let size = (0..3).map(|bit| i32::from(code >> bit & 1) * (step >> (2 - bit))).sum::<i32>() + (step >> 3);
        let change = if code & 8 == 0 { size } else { -size };
        self.sample = (i32::from(self.sample) + change).clamp(-32768, 32767) as i16;
        self.index = match code & 7 {
            0..4 => self.index.saturating_sub(1),
            large => (self.index + 2 * (large - 3)).min(88),
        };
        self.sample
    }
}

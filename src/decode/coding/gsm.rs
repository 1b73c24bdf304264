//! GSM 6.10 full-rate speech, in the fixed-point arithmetic that the standard lays down.

pub(super) const FRAMES: usize = 160;
const SUBFRAME: usize = 40;
const MAX_LAG: usize = 120;

/// For each log-area ratio: its bits, its offset, and the inverse of its scale.
const RATIOS: [(u32, i16, i16); 8] = [
    (6, 0, 13_107),
    (6, 0, 13_107),
    (5, 2048, 13_107),
    (5, -2560, 13_107),
    (4, 94, 19_223),
    (4, -1792, 17_476),
    (3, -341, 31_454),
    (3, -1144, 29_708),
];
const PITCH_GAINS: [i16; 4] = [3277, 11_469, 21_299, 32_767];
const DE_EMPHASIS: i16 = 28_180;

#[derive(Clone)]
pub(in crate::decode) struct Gsm {
    /// The excitation of the last frame's end, and then of the present frame.
    excitation: [i16; MAX_LAG + FRAMES],
    lag: usize,
    ratios: [i16; 8],
    lattice: [i16; 9],
    last_sample: i16,
}

/// Makes a ratio from that of the last frame and that of this one.
type Blend = fn(i16, i16) -> i16;

/// The rounded product of two fractions.
fn times(a: i16, b: i16) -> i16 {
    ((i32::from(a) * i32::from(b) + (1 << 14)) >> 15).min(i16::MAX.into()) as i16
}

/// A pulse of three bits, at a scale that is coded like a small float.
fn pulse(code: u32, scale: u32) -> i16 {
    let (mut exponent, mut mantissa) = if scale < 16 { (0, scale) } else { (scale as i32 / 8 - 1, scale % 8 + 8) };
    while mantissa < 8 {
        (exponent, mantissa) = (exponent - 1, 2 * mantissa + 1);
    }
    let (shift, value) = (6 - exponent, times((2048 * (mantissa + 1) - 1) as i16, (2 * code as i16 - 7) << 12));
    value.saturating_add(1 << shift >> 1) >> shift
}

fn reflection(ratio: i16) -> i16 {
    ratio.signum()
        * match ratio.saturating_abs() {
            size @ ..11_059 => 2 * size,
            size @ ..20_070 => size + 11_059,
            size => (size >> 2).saturating_add(26_112),
        }
}

impl Gsm {
    pub fn new() -> Box<Self> {
        Box::new(Self { excitation: [0; _], lag: SUBFRAME, ratios: [0; 8], lattice: [0; 9], last_sample: 0 })
    }

    /// A block of 33 bytes is one frame after four bits of signature, from the top bit down. Microsoft's,
    /// of 65 bytes, is two frames from the bottom bit up.
    pub fn decode(&mut self, block: &[u8], output: &mut [[u8; 2]]) {
        let is_microsoft = block.len() == 65;
        let mut position = if is_microsoft { 0 } else { 4 };
        let mut take = |bits: u32| {
            let pair = [0, 1].map(|next| block.get(position / 8 + next).copied().unwrap_or(0));
            let skip = position as u32 % 8;
            position += bits as usize;
            let low = if is_microsoft {
                u16::from_le_bytes(pair) >> skip
            } else {
                u16::from_be_bytes(pair) >> (16 - skip - bits)
            };
            u32::from(low) & ((1 << bits) - 1)
        };
        output.chunks_mut(FRAMES).for_each(|frame| self.decode_frame(&mut take, frame));
    }

    fn decode_frame(&mut self, take: &mut impl FnMut(u32) -> u32, output: &mut [[u8; 2]]) {
        let ratios = RATIOS.map(|(bits, offset, scale)| {
            let centred = (take(bits) as i16 - (1 << (bits - 1))) << 10;
            times(scale, centred.saturating_sub(2 * offset)).saturating_mul(2)
        });
        self.excitation.copy_within(FRAMES.., 0);
        for start in (MAX_LAG..MAX_LAG + FRAMES).step_by(SUBFRAME) {
            let [lag, gain, grid, scale] = [7, 2, 2, 6].map(&mut *take);
            self.lag = Some(lag as usize).filter(|lag| (SUBFRAME..=MAX_LAG).contains(lag)).unwrap_or(self.lag);
            for index in start..start + SUBFRAME {
                self.excitation[index] = times(PITCH_GAINS[gain as usize], self.excitation[index - self.lag]);
            }
            for value in self.excitation[start + grid as usize..].iter_mut().step_by(3).take(13) {
                *value = value.saturating_add(pulse(take(3), scale));
            }
        }
        // The filter moves from the last frame's shape to this one's in three steps.
        let blends: [(_, Blend); 4] = [
            (0..13, |old, new| ((old >> 2) + (new >> 2)).saturating_add(old >> 1)),
            (13..27, |old, new| (old >> 1) + (new >> 1)),
            (27..40, |old, new| ((old >> 2) + (new >> 2)).saturating_add(new >> 1)),
            (40..FRAMES, |_, new| new),
        ];
        for (range, blend) in blends {
            let reflections = std::array::from_fn(|index| reflection(blend(self.ratios[index], ratios[index])));
            for (index, sample) in output.iter_mut().enumerate().take(range.end).skip(range.start) {
                *sample = self.filter(self.excitation[MAX_LAG + index], &reflections).to_le_bytes();
            }
        }
        self.ratios = ratios;
    }

    fn filter(&mut self, mut value: i16, reflections: &[i16; 8]) -> i16 {
        for (stage, &reflection) in reflections.iter().enumerate().rev() {
            value = value.saturating_sub(times(reflection, self.lattice[stage]));
            self.lattice[stage + 1] = self.lattice[stage].saturating_add(times(reflection, value));
        }
        self.lattice[0] = value;
        self.last_sample = value.saturating_add(times(self.last_sample, DE_EMPHASIS));
        self.last_sample.saturating_mul(2) & !7
    }
}

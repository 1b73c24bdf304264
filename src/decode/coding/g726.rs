//! The ADPCM of G.721 and G.723, which G.726 now holds: 3, 4 or 5 bits a sample, lowest bit first.

/// For each size of code: the logarithm of the difference, its pull on the scale, and on the speed.
type Levels = &'static [(i32, i32, i32)];

const THREE_BITS: Levels = &[(-2048, -4, 0), (135, 30, 1), (273, 137, 2), (373, 582, 7)];
#[rustfmt::skip]
const FOUR_BITS: Levels = &[
    (-2048, -12, 0), (4, 18, 0), (135, 41, 0), (213, 64, 1), (273, 112, 1), (323, 198, 1), (373, 355, 3), (425, 1122, 7),
];
#[rustfmt::skip]
const FIVE_BITS: Levels = &[
    (-2048, 14, 0), (-66, 14, 0), (28, 24, 0), (104, 39, 0), (169, 40, 0), (224, 41, 1), (274, 58, 1), (318, 100, 1),
    (358, 141, 1), (395, 179, 1), (429, 219, 2), (459, 280, 3), (488, 358, 4), (514, 440, 5), (539, 529, 6), (566, 696, 6),
];

/// The standard's number format for the predictor: a sign, an exponent, and six bits of mantissa.
#[derive(Clone, Copy)]
struct Float {
    is_negative: bool,
    exponent: u32,
    mantissa: i32,
}

impl Float {
    fn new(is_negative: bool, size: i32) -> Self {
        let exponent = i32::BITS - size.leading_zeros();
        Self { is_negative, exponent, mantissa: if size == 0 { 32 } else { size << 6 >> exponent } }
    }

    fn weighted(self, weight: i32) -> i32 {
        let weight = Self::new(weight < 0, (weight >> 2).abs() & 0x1FFF);
        let mantissa = i64::from((self.mantissa * weight.mantissa + 48) >> 4);
        let size = (mantissa << (self.exponent + weight.exponent) >> 19) as i32 & 0x7FFF;
        signed(self.is_negative != weight.is_negative, size)
    }
}

fn signed(is_negative: bool, size: i32) -> i32 {
    if is_negative { -size } else { size }
}

#[derive(Clone)]
pub(in crate::decode) struct G726 {
    pub bits: usize,
    /// The last differences and samples, newest first, and their weights in the prediction.
    differences: [Float; 6],
    zeros: [i32; 6],
    samples: [Float; 2],
    poles: [i32; 2],
    /// Whether the last two samples were negative without the poles' share.
    signs: [bool; 2],
    /// The scale as it adapts fast and slowly, and how far the fast one counts.
    fast_scale: i32,
    slow_scale: i32,
    speed: i32,
    /// The size of the codes over a short time and a long one.
    short_mean: i32,
    long_mean: i32,
    is_tone: bool,
}

impl G726 {
    pub fn new(bits: usize) -> Box<Self> {
        let zero = Float::new(false, 0);
        Box::new(Self {
            bits,
            differences: [zero; 6],
            zeros: [0; 6],
            samples: [zero; 2],
            poles: [0; 2],
            signs: [false; 2],
            fast_scale: 544,
            slow_scale: 544 << 6,
            speed: 0,
            short_mean: 0,
            long_mean: 0,
            is_tone: false,
        })
    }

    /// A whole block is eight codes.
    pub fn decode(&mut self, block: &[u8], output: &mut [[u8; 2]]) {
        let codes = block.iter().rfold(0, |codes, &byte| codes << 8 | u64::from(byte));
        for (index, sample) in output.iter_mut().enumerate() {
            *sample = self.next((codes >> (index * self.bits)) as usize).to_le_bytes();
        }
    }

    fn next(&mut self, code: usize) -> i16 {
        let levels = [THREE_BITS, FOUR_BITS, FIVE_BITS][self.bits - 3];
        let is_negative = code & levels.len() != 0;
        let (logarithm, scale_pull, speed_pull) = levels[if is_negative { !code } else { code } % levels.len()];

        let sum = |values: &[Float], weights: &[i32]| values.iter().zip(weights).map(|(it, by)| it.weighted(*by)).sum();
        let (of_zeros, of_poles): (i32, i32) = (sum(&self.differences, &self.zeros), sum(&self.samples, &self.poles));
        let [partial, estimate] = [of_zeros, of_zeros + of_poles].map(|sum| i32::from(sum as i16 >> 1));
        let scale =
            (self.slow_scale >> 6) + (self.fast_scale - (self.slow_scale >> 6)) * (self.speed >> 2).min(64) / 64;
        let logarithm = logarithm + (scale >> 2);
        let size = if logarithm < 0 { 0 } else { (128 + (logarithm & 127)) << (logarithm >> 7) >> 7 };
        let sample = i32::from((estimate + signed(is_negative, size)) as i16);

        // A large step in a steady tone is a change of tone, which the predictor must forget.
        let threshold = match self.slow_scale >> 15 {
            exponent @ ..=9 => (32 + (self.slow_scale >> 10 & 31)) << exponent,
            _ => 31 << 10,
        };
        let is_transition = self.is_tone && size > (threshold + (threshold >> 1)) >> 1;
        self.adapt_predictor(is_negative, size, partial + signed(is_negative, size));
        if is_transition {
            (self.zeros, self.poles) = Default::default();
        }
        self.differences.rotate_right(1);
        self.differences[0] = Float::new(is_negative, size);
        self.samples = [Float::new(sample < 0, sample.abs() & 0x7FFF), self.samples[0]];
        self.is_tone = self.poles[1] < -11_776;

        self.fast_scale = (scale + ((32 * scale_pull - scale) >> 5)).clamp(544, 5120);
        self.slow_scale += self.fast_scale + (-self.slow_scale >> 6);
        self.short_mean += ((speed_pull << 9) - self.short_mean) >> 5;
        self.long_mean += ((speed_pull << 11) - self.long_mean) >> 7;
        let is_steady =
            scale >= 1536 && !self.is_tone && (4 * self.short_mean - self.long_mean).abs() < self.long_mean >> 3;
        self.speed =
            if is_transition { 256 } else { self.speed + ((if is_steady { 0 } else { 512 } - self.speed) >> 4) };
        (4 * sample).clamp(i16::MIN.into(), i16::MAX.into()) as i16
    }

    /// `partial` is the sample without the poles' share.
    fn adapt_predictor(&mut self, is_negative: bool, size: i32, partial: i32) {
        let ([first, second], [flips, flips_twice]) = (self.poles, self.signs.map(|sign| sign != (partial < 0)));
        let moves = i32::from(partial != 0);
        let pull = signed(flips_twice, 128) + (signed(!flips, first).clamp(-8191, 8191) >> 5);
        let second = (second - (second >> 7) + moves * pull).clamp(-12_288, 12_288);
        let first = (first - (first >> 8) + moves * signed(flips, 192)).clamp(second - 15_360, 15_360 - second);
        (self.poles, self.signs) = ([first, second], [partial < 0, self.signs[0]]);
        let leak = if self.bits == 5 { 9 } else { 8 };
        for (weight, earlier) in self.zeros.iter_mut().zip(self.differences) {
            let pull = i32::from(size != 0) * signed(is_negative != earlier.is_negative, 128);
            *weight = ((*weight - (*weight >> leak) + pull) as i16).into();
        }
    }
}

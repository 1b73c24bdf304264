//! Writes Shorten files, since no packaged tool does. ffmpeg's decoding vouches for them.

#[derive(Default)]
struct Bits(Vec<bool>);

impl Bits {
    fn unsigned(&mut self, value: u32, bits: u32) {
        self.0.extend(
            (0..value >> bits).map(|_| false).chain([true]).chain((0..bits).rev().map(|bit| value >> bit & 1 == 1)),
        );
    }

    fn signed(&mut self, value: i32, bits: u32) {
        self.unsigned((value << 1 ^ value >> 31) as u32, bits + 1);
    }

    fn number(&mut self, value: usize) {
        self.unsigned(7, 2);
        self.unsigned(value as u32, 7);
    }
}

/// Compresses a WAV file of 16 bits that has the plain 44-byte header, taking each predictor in turn
/// and dropping the low `shift` bits.
pub fn shorten(wav: &[u8], channels: usize, mean_blocks: usize, shift: u32) -> Vec<u8> {
    let samples: Vec<i32> =
        wav[44..].as_chunks().0.iter().map(|&pair| i32::from(i16::from_le_bytes(pair)) >> shift).collect();
    let mut bits = Bits::default();
    [5, channels, 256, 4, mean_blocks, 0].into_iter().for_each(|number| bits.number(number));
    bits.unsigned(9, 2);
    bits.unsigned(44, 5);
    wav[..44].iter().for_each(|&byte| bits.unsigned(byte.into(), 8));
    [6, shift].into_iter().for_each(|value| bits.unsigned(value, 2));
    let mut states = vec![(vec![0; 4], vec![0; mean_blocks]); channels];
    let average = |values: &[i32]| (values.iter().sum::<i32>() + values.len() as i32 / 2) / values.len().max(1) as i32;
    for (block, command) in samples.chunks(256 * channels).zip([0, 1, 2, 3, 7, 8].into_iter().cycle()) {
        if block.len() < 256 * channels {
            bits.unsigned(5, 2);
            bits.number(block.len() / channels);
        }
        for (channel, (past, means)) in states.iter_mut().enumerate() {
            let (mean, start) = (average(&means[means.len() - mean_blocks..]) >> shift, past.len());
            bits.unsigned(command, 2);
            if command != 8 {
                bits.unsigned(10, 3);
            }
            if command == 7 {
                bits.unsigned(2, 2);
                [55, -26].into_iter().for_each(|weight| bits.signed(weight, 5));
            }
            for &sample in block.iter().skip(channel).step_by(channels) {
                let &[c, b, a] = past.last_chunk().unwrap();
                let guesses =
                    [mean, a, 2 * a - b, 3 * (a - b) + c, mean + ((32 + 55 * (a - mean) - 26 * (b - mean)) >> 5)];
                past.push(if command == 8 { 0 } else { sample });
                if command != 8 {
                    bits.signed(sample - guesses[command.min(4) as usize], 10);
                }
            }
            means.push(average(&past[start..]) << shift);
        }
    }
    bits.unsigned(4, 2);
    bits.0.resize(bits.0.len().next_multiple_of(32), false);
    b"ajkg\x02"
        .iter()
        .copied()
        .chain(bits.0.chunks(8).map(|byte| byte.iter().fold(0, |sum, &bit| sum << 1 | u8::from(bit))))
        .collect()
}

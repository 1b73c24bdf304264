//! The ADPCM of Creative's Sound Blaster cards, as VOC holds it.

use super::adpcm::MS_GROWTH;
use crate::format::SampleFormat;

#[derive(Clone, Copy)]
pub(in crate::decode) struct Creative {
    /// The bits of each code in a byte, from the top down.
    code_bits: &'static [u32],
    /// Whether it is the Sound Blaster 16's coding. The others make 8-bit samples, and begin with one
    /// as it is for each channel.
    is_wide: bool,
    /// For each channel, the last sample and the size of a step.
    channels: [(i32, i32); 2],
    /// The samples so far.
    count: u64,
}

impl Creative {
    /// From the number that VOC gives a coding.
    pub fn numbered(number: u16) -> Option<Self> {
        let code_bits: &[u32] = match number {
            1 | 0x200 => &[4, 4],
            2 => &[3, 3, 2],
            3 => &[2, 2, 2, 2],
            _ => return None,
        };
        let is_wide = number == 0x200;
        Some(Self { code_bits, is_wide, channels: [(0, if is_wide { 511 } else { 0 }); 2], count: 0 })
    }

    pub fn output_format(self) -> SampleFormat {
        if self.is_wide { SampleFormat::S16Le } else { SampleFormat::U8 }
    }

    /// Counts bytes without decoding them, and returns the samples in them.
    pub fn pass(&mut self, bytes: u64, channels: usize) -> u64 {
        let plain = if self.is_wide { 0 } else { (channels as u64).saturating_sub(self.count).min(bytes) };
        let samples = plain + (bytes - plain) * self.code_bits.len() as u64;
        self.count += samples;
        samples
    }

    /// Appends the samples of one or two channels, which take the codes in turn.
    pub fn decode(&mut self, stored: &[u8], channels: usize, output: &mut Vec<u8>) {
        for &byte in stored {
            if !self.is_wide && self.count < channels as u64 {
                self.channels[self.count as usize].0 = byte.into();
                self.count += 1;
                output.push(byte);
                continue;
            }
            let mut rest = 8;
            for &bits in self.code_bits {
                rest -= bits;
                let (sample, step) = &mut self.channels[self.count as usize % channels];
                let size = i32::from(byte >> rest) & ((1 << (bits - 1)) - 1);
                let sign = if byte >> (rest + bits - 1) & 1 == 1 { -1 } else { 1 };
                if self.is_wide {
                    *sample = (((*sample * 254) >> 8) + sign * (((2 * size + 1) * *step) >> 3)).clamp(-32_768, 32_767);
                    *step = ((MS_GROWTH[size as usize] * *step) >> 8).clamp(511, 32_767);
                    output.extend((*sample as i16).to_le_bytes());
                } else {
                    let coarseness = if self.code_bits.len() == 4 { 2 } else { 0 };
                    *sample = (*sample + sign * (size << (*step + coarseness))).clamp(0, 255);
                    *step = (*step + i32::from(size >= 2 * bits as i32 - 3) - i32::from(size == 0)).clamp(0, 3);
                    output.push(*sample as u8);
                }
                self.count += 1;
            }
        }
    }
}

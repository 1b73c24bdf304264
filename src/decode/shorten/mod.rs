//! Shorten, versions 1 to 3: blocks of one channel each, predicted and Rice coded.

mod bits;

use bits::Bits;

use super::{
    Decode, DecoderOptions, Length,
    blocks::file_spec,
    input::{Fields, FileInput, extended_float},
    signature, wav,
};
use crate::{
    error::{Error, Result, fail},
    format::{SampleFormat, Spec},
};

const MAX_BLOCK_FRAMES: usize = 65_535;
const MAX_ORDER: usize = 1024;
const MAX_MEANS: usize = 1024;
const MAX_HEADER_BYTES: usize = 64 << 10;
/// A place to go on from is kept this often, for as long as there is room.
const CHECKPOINT_FRAMES: u64 = 1 << 18;
const MAX_CHECKPOINT_BYTES: usize = 1 << 20;

/// Commands 0 to 3 predict with a polynomial of that degree.
const QUIT: u32 = 4;
const BLOCK_SIZE: u32 = 5;
const BIT_SHIFT: u32 = 6;
const LINEAR_PREDICTION: u32 = 7;
const ZERO: u32 = 8;
const VERBATIM: u32 = 9;
/// That command's five bits.
const VERBATIM_CODE: u64 = 0b00101;
const WEIGHT_BITS: u32 = 5;

/// All that one block hands on to the next.
#[derive(Clone)]
struct State {
    position: u64,
    block_frames: usize,
    shift: u32,
    /// For each channel, its last samples and the means of its last blocks.
    channels: Vec<(Vec<i32>, Vec<i32>)>,
}

struct Shorten {
    bits: Bits,
    version: u8,
    spec: Spec,
    /// What turns a stored sample into ours.
    bias: i32,
    keeps_means: bool,
    frames: Option<u64>,
    state: State,
    /// Earlier states, with their positions in bits.
    checkpoints: Vec<(State, u64)>,
    /// A channel's history and then its block.
    samples: Vec<i32>,
}

pub(super) fn open(input: FileInput, _: &DecoderOptions) -> Result<Box<dyn Decode>> {
    match read_header(input) {
        Ok(shorten) => Ok(Box::new(shorten)),
        Err(Error::CutOff(_)) => fail!(Malformed, "the Shorten file ends inside its header"),
        Err(error) => Err(error),
    }
}

fn read_header(mut input: FileInput) -> Result<Shorten> {
    let version = Fields::big(input.next_bytes(5)?).u8(4);
    if !(1..=3).contains(&version) {
        fail!(Unsupported, "Shorten version {version} is not supported");
    }
    let mut bits = Bits::new(input);
    let (kind, channels, block_frames) = (bits.number()?, bits.number()?, bits.number()?);
    let (order, means) = (bits.number()?, bits.number()?);
    if !(1..=MAX_BLOCK_FRAMES).contains(&block_frames) || order > MAX_ORDER || means > MAX_MEANS {
        fail!(Malformed, "the Shorten file claims blocks of {block_frames}, order {order} and {means} means");
    }
    let (format, first_mean, bias) = match kind {
        1 => (SampleFormat::U8, 0, 0x80),
        2 => (SampleFormat::U8, 0x80, 0),
        3 | 5 => (SampleFormat::S16Le, 0, 0),
        4 | 6 => (SampleFormat::S16Le, 0x8000, -0x8000),
        _ => fail!(Unsupported, "Shorten sample type {kind} is not supported"),
    };
    for _ in 0..bits.number()? {
        bits.unsigned(7)?;
    }
    let (rate, frames) = read_wrapped_header(&mut bits)?;
    let spec = file_spec("Shorten", format, channels, rate)?;
    let channels = vec![(vec![0; order.max(3)], vec![first_mean; means.max(1)]); channels];
    let state = State { position: 0, block_frames, shift: 0, channels };
    let checkpoints = vec![(state.clone(), bits.position_bits())];
    Ok(Shorten { bits, version, spec, bias, keeps_means: means > 0, frames, state, checkpoints, samples: Vec::new() })
}

/// The rate and the length are only in the WAV or AIFF header that was compressed with the sound.
fn read_wrapped_header(bits: &mut Bits) -> Result<(u32, Option<u64>)> {
    let mut header = Vec::new();
    while bits.take_if(VERBATIM_CODE, 5)? {
        for _ in 0..bits.unsigned(5)? {
            let byte = bits.unsigned(8)? as u8;
            header.extend((header.len() < MAX_HEADER_BYTES).then_some(byte));
        }
    }
    let common = header.windows(4).position(|id| id == b"COMM").filter(|_| signature::aiff(&header));
    Ok(if let Some(common) = common {
        let chunk = Fields::big(&header[common..]);
        (extended_float(chunk, 16), Some(chunk.u32(10).into()))
    } else if let Ok(blocks) = wav::describe(&header) {
        (blocks.spec.rate(), blocks.bytes.map(|bytes| blocks.frames_in(bytes)))
    } else {
        // Shorten was made for compact discs.
        (44_100, None)
    })
}

impl Shorten {
    /// Decodes one channel's block into the end of `self.samples`.
    fn decode_block(&mut self, command: u32, channel: usize) -> Result<()> {
        let (bits, samples, shift, rounds) = (&mut self.bits, &mut self.samples, self.state.shift, self.version >= 2);
        let (history, means) = &mut self.state.channels[channel];
        let (start, frames) = (history.len(), self.state.block_frames);
        let average = |values: &[i32]| {
            let half = if rounds { values.len() as i64 / 2 } else { 0 };
            ((values.iter().map(|&value| i64::from(value)).sum::<i64>() + half) / values.len() as i64) as i32
        };
        let mean = if self.keeps_means && rounds { average(means).unbounded_shr(shift) } else { average(means) };
        samples.clear();
        samples.extend_from_slice(history);
        samples.resize(start + frames, 0);
        if command != ZERO {
            let width @ 0..=30 = bits.unsigned(3)? else {
                fail!(Malformed, "a Shorten block has residuals of over 30 bits")
            };
            let mut stored = [0; MAX_ORDER];
            let (weights, centre, rounding, scale): (&[i32], _, _, _) = match command {
                0 => (&[], mean, 0, 0),
                1 => (&[1], 0, 0, 0),
                2 => (&[2, -1], 0, 0, 0),
                3 => (&[3, -3, 1], 0, 0, 0),
                _ => {
                    let order = bits.unsigned(2)? as usize;
                    if order > start {
                        fail!(Malformed, "a Shorten block has order {order}; the file's limit is {start}");
                    }
                    for weight in &mut stored[..order] {
                        *weight = bits.signed(WEIGHT_BITS)?;
                    }
                    (&stored[..order], mean, if rounds { 1 << WEIGHT_BITS } else { 0 }, WEIGHT_BITS)
                }
            };
            for index in start..start + frames {
                let terms = weights.iter().zip(samples[..index].iter().rev());
                let sum = terms.fold(rounding, |sum: i32, (weight, past)| {
                    sum.wrapping_add(weight.wrapping_mul(past.wrapping_sub(centre)))
                });
                samples[index] = (sum >> scale).wrapping_add(centre).wrapping_add(bits.signed(width)?);
            }
        }
        if self.keeps_means {
            means.remove(0);
            means.push(average(&samples[start..]).unbounded_shl(if rounds { shift } else { 0 }));
        }
        history.copy_from_slice(&samples[frames..]);
        Ok(())
    }

    fn keep_checkpoint(&mut self) {
        let (history, means) = &self.state.channels[0];
        let bytes = self.state.channels.len() * (4 * (history.len() + means.len()) + 80) + size_of::<(State, u64)>();
        let is_due = |(last, _): &(State, u64)| self.state.position >= last.position + CHECKPOINT_FRAMES;
        if self.checkpoints.last().is_some_and(is_due) && self.checkpoints.len() * bytes < MAX_CHECKPOINT_BYTES {
            self.checkpoints.push((self.state.clone(), self.bits.position_bits()));
        }
    }
}

impl Decode for Shorten {
    fn spec(&self) -> Spec {
        self.spec
    }

    fn decode(&mut self, output: &mut Vec<u8>) -> Result<bool> {
        self.keep_checkpoint();
        let (frame_bytes, sample_bytes, mut channel) = (self.spec.frame_bytes(), self.spec.format().sample_bytes(), 0);
        while channel < self.spec.channels() {
            match self.bits.unsigned(2)? {
                QUIT => {
                    output.clear();
                    return Ok(false);
                }
                BLOCK_SIZE => match self.bits.number()? {
                    frames @ 1..=MAX_BLOCK_FRAMES if channel == 0 => self.state.block_frames = frames,
                    frames => fail!(Malformed, "the Shorten file changes to blocks of {frames} at channel {channel}"),
                },
                BIT_SHIFT => self.state.shift = self.bits.unsigned(2)?,
                VERBATIM => (0..self.bits.unsigned(5)?).try_for_each(|_| self.bits.unsigned(8).map(drop))?,
                command @ (0..=3 | LINEAR_PREDICTION | ZERO) => {
                    self.decode_block(command, channel)?;
                    output.resize(self.state.block_frames * frame_bytes, 0);
                    let block = &self.samples[self.samples.len() - self.state.block_frames..];
                    for (frame, sample) in output.chunks_exact_mut(frame_bytes).zip(block) {
                        let bytes = sample.unbounded_shl(self.state.shift).wrapping_add(self.bias).to_le_bytes();
                        frame[channel * sample_bytes..][..sample_bytes].copy_from_slice(&bytes[..sample_bytes]);
                    }
                    channel += 1;
                }
                command => fail!(Malformed, "the Shorten file has the unknown command {command}"),
            }
        }
        self.state.position += self.state.block_frames as u64;
        Ok(true)
    }

    fn seek(&mut self, frame: u64) -> Result<u64> {
        let (state, bits) =
            &self.checkpoints[self.checkpoints.partition_point(|(state, _)| state.position <= frame) - 1];
        self.bits.go_to(*bits)?;
        self.state.clone_from(state);
        Ok(state.position)
    }

    fn length(&self) -> Length {
        Length::of(self.frames)
    }
}

//! Turning queued bytes into output: decode, remix, resample, scale, encode.

use std::ops::Range;

use super::{
    direct::{Direct, as_floats},
    queue::Queue,
    route::{Route, Shape},
    scratch::{BLOCK_SOURCE_FRAMES, Block, Scratch, at_least, with_scratch},
    sink::Sink,
    sums::StreamSums,
};
use crate::{
    dsp::{
        BLOCK_FRAMES, BLOCK_STRIDE, Isa, Write, fused, pcm,
        planes::{self, Planes},
        resample::Output,
        voice::{SourceRange, Voice},
    },
    format::{ChannelMap, MAX_CHANNELS, SampleFormat, Spec},
};

pub(super) static SILENCE: [f32; BLOCK_FRAMES] = [0.0; BLOCK_FRAMES];

/// One run of sound and all that is to be done to it.
pub(super) struct Conversion<'a> {
    pub isa: Isa,
    pub queue: &'a Queue,
    /// The offset of the run's first frame in the queue.
    pub start_byte: u64,
    /// The run's frames that are still held. All others count as silence.
    pub held: Range<u64>,
    pub input: Spec,
    pub output: Spec,
    pub route: &'a Route,
    pub gain: f32,
}

impl Conversion<'_> {
    /// Converts a voice's next `frames` frames, in the cheapest way.
    #[inline]
    pub fn convert(&self, voice: &Voice, frames: usize, sink: Sink<'_>, sums: Option<&mut StreamSums>) {
        if self.gain == 0.0 || self.route.signals() == 0 {
            sink.fill_with_silence(self.output.format());
        } else if !voice.is_resampling() {
            self.copy(voice.position().frame, frames, sink);
        } else if !sums.is_some_and(|sums| sums.take(voice, frames, self)) {
            self.resample(*voice, frames, sink);
        }
    }

    /// Hands `work` the bytes of `frames` frames from `first` on, a block at most at a time, each
    /// time with their number of frames.
    #[inline(always)]
    fn for_each_block(&self, mut first: u64, mut frames: usize, mut work: impl FnMut(&[u8], usize)) {
        let frame_bytes = self.input.frame_bytes();
        while frames > 0 {
            let bytes = self.queue.piece_at(self.start_byte + first * frame_bytes as u64);
            let mut count = frames.min(BLOCK_FRAMES);
            if bytes.len() < count * frame_bytes {
                count = bytes.len() / frame_bytes;
                assert!(count > 0, "the frames are held");
            }
            work(&bytes[..count * frame_bytes], count);
            first += count as u64;
            frames -= count;
        }
    }

    /// Converts `frames` frames from `first` on, at an unchanged rate.
    fn copy(&self, first: u64, frames: usize, mut sink: Sink<'_>) {
        let Self { isa, input, output, gain, route, .. } = *self;
        let direct = Direct { isa, from: input.format(), to: output.format(), route, gain };
        self.for_each_block(first, frames, |block, frames| {
            let mut sink = sink.take(frames, output);
            if !direct.convert(block, &mut sink) {
                self.copy_in_stages(direct, block, frames, sink);
            }
        });
    }

    #[inline(never)]
    fn copy_in_stages(&self, direct: Direct<'_>, block: &[u8], frames: usize, sink: Sink<'_>) {
        let Direct { isa, from, to, route, gain } = direct;
        let map = match route.shape {
            Shape::Straight => Some(ChannelMap::IDENTITY),
            Shape::Mapped(map) => Some(map),
            _ => None,
        };
        match (sink, map) {
            (Sink::Bytes(bytes), Some(map)) if gain == 1.0 && from.has_same_values(to) => {
                pcm::copy(isa, from, to, block, bytes);
                pcm::remap(to, self.output.channels(), map, bytes);
            }
            (sink, _) => with_scratch(|scratch| {
                if direct.decodes() {
                    sink.fill(isa, to, &mut scratch.interleaved.0, |floats, write| {
                        direct.decode(block, floats, write);
                    });
                } else if route.shape == Shape::Folded {
                    let (input, levels) =
                        (self.floats(block, &mut scratch.planes), [route.row(0, gain), route.row(1, gain)]);
                    sink.fill(isa, to, &mut scratch.interleaved.0, |floats, write| {
                        fused::fold_to_stereo(isa, input, self.input.channels(), &levels, floats, write);
                    });
                } else {
                    self.split(block, &mut scratch.interleaved, &mut scratch.planes.0, BLOCK_STRIDE);
                    self.emit(scratch, false, frames, sink);
                }
            }),
        }
    }

    /// Adds a range of the source, in the output's channels but not resampled, to `sum`.
    pub fn add_unresampled(&self, range: SourceRange, sum: &mut [f32]) {
        let (held, channels) = (self.held_part(range), self.output.channels());
        let first = (range.first + held.start as i64) as u64;
        self.copy(first, held.len(), Sink::Mix(&mut sum[held.start * channels..held.end * channels]));
    }

    /// Resamples a voice's next `frames` frames.
    fn resample(&self, mut voice: Voice, mut frames: usize, mut sink: Sink<'_>) {
        with_scratch(|scratch| {
            loop {
                let mut count = frames.min(BLOCK_FRAMES);
                let mut range = voice.source_range(count);
                if range.frames > BLOCK_SOURCE_FRAMES {
                    let end = voice.position().frame + BLOCK_SOURCE_FRAMES.max(2 * voice.reach()) as u64;
                    count = voice.outputs_before(end).min(count as u64) as usize;
                    range = voice.source_range(count);
                }
                let stride = range.frames.next_multiple_of(16);
                self.load(scratch, range, stride);
                let spare = at_least(&mut scratch.spare, range.frames + BLOCK_FRAMES);
                let source =
                    Planes { samples: &scratch.source, stride, channels: self.route.width(), frames: range.frames };
                let output = Output { samples: &mut scratch.planes.0, stride: BLOCK_STRIDE, frames: count };
                voice.resample(self.isa, source, output, spare);
                self.emit(scratch, self.route.narrows(), count, sink.take(count, self.output));
                frames -= count;
                if frames == 0 {
                    break;
                }
                voice.advance(count);
            }
        });
    }

    /// The frames of a range that are not silence, counted from its start.
    fn held_part(&self, range: SourceRange) -> Range<usize> {
        let offset = |frame: u64| (frame as i64 - range.first).clamp(0, range.frames as i64) as usize;
        offset(self.held.start)..offset(self.held.end)
    }

    /// Fills the scratch source with the inputs, or with the signals if those are fewer.
    fn load(&self, scratch: &mut Scratch, range: SourceRange, stride: usize) {
        let (held, width) = (self.held_part(range), self.route.width());
        let planes = at_least(&mut scratch.source, width * stride);
        if held.len() < range.frames {
            for plane in planes.chunks_mut(stride).take(width) {
                plane[..held.start].fill(0.0);
                plane[held.end..range.frames].fill(0.0);
            }
        }
        let mut at = held.start;
        self.for_each_block((range.first + at as i64) as u64, held.len(), |block, frames| {
            if self.route.narrows() {
                self.split(block, &mut scratch.interleaved, &mut scratch.planes.0, BLOCK_STRIDE);
                let inputs = Planes {
                    samples: &scratch.planes.0,
                    stride: BLOCK_STRIDE,
                    channels: self.input.channels(),
                    frames,
                };
                for signal in 0..width {
                    planes::blend(self.isa, inputs, self.route.blend(signal), &mut planes[signal * stride + at..]);
                }
            } else {
                self.split(block, &mut scratch.interleaved, &mut planes[at..], stride);
            }
            at += frames;
        });
    }

    /// A block as interleaved floats, decoded into `temp` if it has to be.
    fn floats<'b>(&self, block: &'b [u8], temp: &'b mut Block) -> &'b [f32] {
        let format = self.input.format();
        as_floats(format, block).unwrap_or_else(|| {
            pcm::decode(self.isa, format, block, &mut temp.0, 1.0, Write::Replace);
            &temp.0[..block.len() / format.sample_bytes()]
        })
    }

    /// Decodes a block into planes.
    fn split(&self, block: &[u8], temp: &mut Block, output: &mut [f32], stride: usize) {
        match (self.input.format(), self.input.channels()) {
            (format, 1) => pcm::decode(self.isa, format, block, output, 1.0, Write::Replace),
            (SampleFormat::S16Le, 2) => fused::split_s16le(self.isa, block, output, stride),
            (_, channels) => planes::split(self.isa, self.floats(block, temp), channels, output, stride),
        }
    }

    /// Sends the scratch planes to the sink. They hold the signals if `blended`, else the inputs.
    fn emit(&self, scratch: &mut Scratch, blended: bool, frames: usize, sink: Sink<'_>) {
        let held = Planes { samples: &scratch.planes.0, stride: BLOCK_STRIDE, channels: self.input.channels(), frames };
        let mut signals = [&SILENCE[..]; MAX_CHANNELS];
        let spare = scratch.blended.0.as_chunks_mut::<BLOCK_STRIDE>().0;
        for ((signal, plane), spare) in signals[..self.route.signals()].iter_mut().enumerate().zip(spare) {
            *plane = match if blended { Some(signal) } else { self.route.plain(signal) } {
                Some(channel) => held.channel(channel),
                None => {
                    planes::blend(self.isa, held, self.route.blend(signal), spare);
                    spare
                }
            };
        }
        let mut sources = [(&SILENCE[..], 0.0); MAX_CHANNELS];
        let sources = &mut sources[..self.output.channels()];
        for (output, source) in sources.iter_mut().enumerate() {
            if let Some(signal) = self.route.signal_of(output) {
                *source = (signals[signal], self.route.level(output) * self.gain);
            }
        }
        sink.fill(self.isa, self.output.format(), &mut scratch.interleaved.0, |floats, write| {
            planes::join(self.isa, sources, floats, write);
        });
    }
}

//! Turning queued bytes into output: decode, remix, resample, scale, encode.

use std::ops::Range;

use super::{
    direct::{Direct, as_floats},
    queue::Queue,
    route::{Route, Shape},
    scratch::{BLOCK, Block, SPAN, STRIDE, Scratch, at_least, with_scratch},
    sink::Sink,
};
use crate::{
    dsp::{
        Isa, Write, fused, pcm,
        planes::{self, Planes},
        resample::{Filter, Output, Position, Step},
    },
    format::{ChannelMap, MAX_CHANNELS, SampleFormat, Spec},
};

static SILENCE: [f32; BLOCK] = [0.0; BLOCK];

/// Where the frames of a conversion lie.
pub(super) enum Source<'a> {
    /// In a queue, with frame 0 at this offset.
    Queue(&'a Queue, u64),
    Slice(&'a [u8]),
}

/// One run of sound and all that is to be done to it.
pub(super) struct Conversion<'a> {
    pub isa: Isa,
    pub source: Source<'a>,
    /// The run's frames that are still held. All others count as silence.
    pub held: Range<u64>,
    pub input: Spec,
    pub output: Spec,
    pub route: &'a Route,
    pub gain: f32,
}

/// The source frames that a filter reads for some outputs.
#[derive(Clone, Copy)]
pub(super) struct Window {
    first: i64,
    pub frames: usize,
}

impl Window {
    pub fn new(filter: &Filter, step: Step, position: Position, outputs: usize) -> Self {
        let span = (position.after(outputs as u64 - 1, step).frame - position.frame) as usize;
        Self { first: position.frame as i64 - filter.reach() as i64, frames: span + 2 * filter.reach() + 1 }
    }
}

impl Conversion<'_> {
    /// Hands `work` the bytes of `frames` frames from `first` on, a block at most at a time, each
    /// time with their number of frames.
    #[inline(always)]
    fn for_each_block(&self, mut first: u64, mut frames: usize, mut work: impl FnMut(&[u8], usize)) {
        let frame_bytes = self.input.frame_bytes();
        while frames > 0 {
            let offset = first * frame_bytes as u64;
            let bytes = match self.source {
                Source::Queue(queue, start) => queue.piece_at(start + offset),
                Source::Slice(bytes) => &bytes[offset as usize..],
            };
            let mut count = frames.min(BLOCK);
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
    pub fn copy(&self, first: u64, frames: usize, mut sink: Sink<'_>) {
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
                    self.split(block, &mut scratch.interleaved, &mut scratch.planes.0, STRIDE);
                    self.emit(scratch, false, frames, sink);
                }
            }),
        }
    }

    /// Adds a window, in the output's channels but not resampled, to `sum`.
    pub fn add_window(&self, window: Window, sum: &mut [f32]) {
        let (held, channels) = (self.held_part(window), self.output.channels());
        let first = (window.first + held.start as i64) as u64;
        self.copy(first, held.len(), Sink::Mix(&mut sum[held.start * channels..held.end * channels]));
    }

    /// Resamples `frames` output frames from `position` on.
    pub fn resample(&self, filter: &Filter, step: Step, mut position: Position, mut frames: usize, mut sink: Sink<'_>) {
        let most = if u64::from(step.source) < u64::from(step.output) * (SPAN / BLOCK) as u64 {
            BLOCK
        } else {
            Position::at(0).outputs_before(SPAN.max(2 * filter.reach()) as u64, step).min(BLOCK as u64) as usize
        };
        with_scratch(|scratch| {
            loop {
                let count = frames.min(most);
                let window = Window::new(filter, step, position, count);
                let stride = window.frames.next_multiple_of(16);
                self.load(scratch, window, stride);
                let spare = at_least(&mut scratch.spare, window.frames + BLOCK);
                let window =
                    Planes { samples: &scratch.window, stride, channels: self.route.width(), frames: window.frames };
                let output = Output { samples: &mut scratch.planes.0, stride: STRIDE, frames: count };
                filter.run(self.isa, position, window, output, spare);
                self.emit(scratch, self.route.narrows(), count, sink.take(count, self.output));
                frames -= count;
                if frames == 0 {
                    break;
                }
                position = position.after(count as u64, step);
            }
        });
    }

    /// The frames of a window that are not silence, counted from its start.
    fn held_part(&self, window: Window) -> Range<usize> {
        let offset = |frame: u64| (frame as i64 - window.first).clamp(0, window.frames as i64) as usize;
        offset(self.held.start)..offset(self.held.end)
    }

    /// Fills the scratch window with the inputs, or with the signals if those are fewer.
    fn load(&self, scratch: &mut Scratch, window: Window, stride: usize) {
        let (held, width) = (self.held_part(window), self.route.width());
        let planes = at_least(&mut scratch.window, width * stride);
        if held.len() < window.frames {
            for plane in planes.chunks_mut(stride).take(width) {
                plane[..held.start].fill(0.0);
                plane[held.end..window.frames].fill(0.0);
            }
        }
        let mut at = held.start;
        self.for_each_block((window.first + at as i64) as u64, held.len(), |block, frames| {
            if self.route.narrows() {
                self.split(block, &mut scratch.interleaved, &mut scratch.planes.0, STRIDE);
                let inputs =
                    Planes { samples: &scratch.planes.0, stride: STRIDE, channels: self.input.channels(), frames };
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
        let held = Planes { samples: &scratch.planes.0, stride: STRIDE, channels: self.input.channels(), frames };
        let mut signals = [&SILENCE[..]; MAX_CHANNELS];
        let spare = scratch.blended.0.as_chunks_mut::<STRIDE>().0;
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
            if let Some(signal) = self.route.feed(output) {
                *source = (signals[signal], self.route.level(output) * self.gain);
            }
        }
        sink.fill(self.isa, self.output.format(), &mut scratch.interleaved.0, |floats, write| {
            planes::join(self.isa, sources, floats, write);
        });
    }
}

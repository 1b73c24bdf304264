//! The decoded frames of one input, and the choice of which to decode next.

use std::{ops::Range, sync::Arc};

use crate::{error::Error, mixer::input::Reading};

/// Where a track is in its input, and where it is expected to go.
#[derive(Clone, Copy)]
pub(in crate::mixer) struct PlayPath {
    pub position: u64,
    /// Where it is told to end or loop. The sound may end before that.
    pub end: u64,
    /// Where it goes from the end, if it is to loop again.
    pub loop_start: Option<u64>,
    /// The most frames that it will read, which a fade-out limits.
    pub max_frames: u64,
    /// How fast it reads, with its pitch.
    pub frames_per_second: f32,
}

impl PlayPath {
    pub fn straight_from(position: u64) -> Self {
        Self { position, end: u64::MAX, loop_start: None, max_frames: u64::MAX, frames_per_second: 48_000.0 }
    }
}

/// Why no frames follow a chunk.
pub(super) enum Ending {
    EndOfSound,
    Failed(Arc<Error>),
}

/// Interleaved frames that lie together in the input.
#[derive(Default)]
pub(in crate::mixer) struct Chunk {
    pub(super) start: u64,
    pub(super) frames: u64,
    pub(super) samples: Vec<f32>,
    pub(super) ending: Option<Ending>,
}

impl Chunk {
    pub(super) fn end(&self) -> u64 {
        self.start + self.frames
    }

    /// Whether it has frames at this place, or says why there are none.
    fn answers(&self, frame: u64) -> bool {
        frame < self.end() || (frame == self.end() && self.ending.is_some())
    }

    fn touches(&self, range: &Range<u64>) -> bool {
        !range.is_empty() && self.start <= range.end && range.start <= self.end()
    }
}

/// The first frames on a path that are still to be decoded.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub start: u64,
    /// No more than this are needed before the path jumps, or meets frames that are known.
    pub max_frames: u64,
    /// The frames that can be played before it.
    pub frames_before: u64,
}

/// `chunks` are in the order of their starts, and overlap neither each other nor the head.
pub(super) struct Cache {
    channels: usize,
    /// The input's first frames. They are always here, so that playing from the start is instant.
    head: Arc<Chunk>,
    chunks: Vec<Chunk>,
    spare_buffers: Vec<Vec<f32>>,
}

impl Cache {
    pub fn new(channels: usize, head: Arc<Chunk>) -> Self {
        Self { channels, head, chunks: Vec::with_capacity(4), spare_buffers: Vec::with_capacity(4) }
    }

    fn index_after(&self, frame: u64) -> usize {
        self.chunks.partition_point(|chunk| chunk.start <= frame)
    }

    fn find(&self, frame: u64) -> Option<&Chunk> {
        self.chunks[..self.index_after(frame)].last().or(Some(&self.head)).filter(|chunk| chunk.answers(frame))
    }

    /// Copies frames from `position` on, as far as they are here.
    pub fn read(&self, position: u64, mut output: &mut [f32]) -> Reading {
        let mut frames = 0;
        while let Some(chunk) = self.find(position + frames).filter(|_| !output.is_empty()) {
            let samples = &chunk.samples[(position + frames - chunk.start) as usize * self.channels..];
            match (&chunk.ending, samples.len().min(output.len())) {
                (Some(Ending::Failed(error)), 0) if frames == 0 => return Reading::Failed(error.clone()),
                (_, 0) => return Reading::Frames(frames as usize),
                (_, len) => {
                    output.split_off_mut(..len).unwrap_or_default().copy_from_slice(&samples[..len]);
                    frames += (len / self.channels) as u64;
                }
            }
        }
        if frames == 0 { Reading::NotReady } else { Reading::Frames(frames as usize) }
    }

    /// Looks along the next `frames` frames of a path. One loop is enough, as later ones repeat it.
    pub fn first_gap(&self, path: PlayPath, frames: u64) -> Option<Gap> {
        let (mut frame, mut loop_start, mut frames_before) = (path.position, path.loop_start, 0);
        while frames_before < frames.min(path.max_frames) {
            match self.find(frame) {
                _ if frame >= path.end => frame = loop_start.take()?,
                Some(chunk) if frame < chunk.end() => {
                    frames_before += chunk.end().min(path.end) - frame;
                    frame = chunk.end();
                }
                Some(Chunk { ending: Some(Ending::Failed(_)), .. }) => return None,
                Some(_) => frame = loop_start.take()?,
                None => {
                    let next = self.chunks.get(self.index_after(frame)).map_or(u64::MAX, |chunk| chunk.start);
                    return Some(Gap { start: frame, max_frames: next.min(path.end) - frame, frames_before });
                }
            }
        }
        None
    }

    /// Recycles the chunks that lie neither within the path's next `frames` frames nor in `cued`.
    pub fn evict(&mut self, path: PlayPath, frames: u64, cued: Range<u64>) {
        let last = self.chunks.last().filter(|chunk| matches!(chunk.ending, Some(Ending::EndOfSound)));
        let to_end = last.map_or(u64::MAX, Chunk::end).min(path.end).saturating_sub(path.position);
        let ahead = path.position..path.position.saturating_add(frames);
        let looped = path.loop_start.map_or(0..0, |start| start..start.saturating_add(frames.saturating_sub(to_end)));
        self.recycle(|chunk| ![&ahead, &looped, &cued].iter().any(|range| chunk.touches(range)));
    }

    pub fn clear(&mut self) {
        self.recycle(|_| true);
    }

    /// Makes the decoder be asked again wherever it has failed, or with `also_ends` has ended.
    pub fn forget_failures(&mut self, also_ends: bool) {
        for chunk in &mut self.chunks {
            chunk.ending.take_if(|ending| also_ends || matches!(ending, Ending::Failed(_)));
        }
        self.recycle(|chunk| chunk.frames == 0 && chunk.ending.is_none());
    }

    fn recycle(&mut self, which: impl Fn(&Chunk) -> bool) {
        self.spare_buffers.extend(self.chunks.extract_if(.., |chunk| which(chunk)).map(|chunk| chunk.samples));
    }

    /// Gives up all memory but the head's, for the caller to free.
    pub fn take_memory(&mut self) -> impl Sized + use<> {
        (std::mem::take(&mut self.chunks), std::mem::take(&mut self.spare_buffers))
    }

    pub fn take_buffer(&mut self) -> Vec<f32> {
        self.spare_buffers.pop().unwrap_or_default()
    }

    pub fn store(&mut self, chunk: Chunk) {
        self.chunks.insert(self.index_after(chunk.start), chunk);
        // Recycling may fall to a mixer thread, which must not allocate.
        self.spare_buffers.reserve(self.chunks.len());
    }
}

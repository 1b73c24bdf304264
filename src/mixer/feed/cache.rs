//! Decoded chunks of one file, and the choice of which to decode next.

use std::ops::Range;

/// Chunk `n` begins at frame `n * CHUNK_FRAMES`.
pub(super) const CHUNK_FRAMES: u64 = 1024;
/// Chunks kept at the start of the file and at the last seek, so that playing from either is instant.
const CUE_CHUNKS: u64 = 4;

/// Where a track is in its input, and where it is expected to go.
#[derive(Clone, Copy)]
pub(in crate::mixer) struct Course {
    pub position: u64,
    pub end: u64,
    /// Where it goes from the end, be it by a loop or by being played again.
    pub restart: Option<u64>,
}

struct Chunk {
    number: u64,
    /// Fewer than a whole chunk's where the sound ends.
    samples: Vec<f32>,
}

pub(super) struct Cache {
    chunks: Vec<Chunk>,
    channels: usize,
    chunks_ahead: usize,
    pub course: Course,
    cue: u64,
    /// The first frame that is known not to exist.
    file_end: u64,
}

/// The chunks that are decoded at once for a start at `frame`.
pub(super) fn cue_chunks(frame: u64) -> Range<u64> {
    frame / CHUNK_FRAMES..frame / CHUNK_FRAMES + CUE_CHUNKS
}

impl Cache {
    pub fn new(channels: usize, chunks_ahead: usize) -> Self {
        let course = Course { position: 0, end: u64::MAX, restart: None };
        let chunks = Vec::with_capacity(chunks_ahead + 2 * CUE_CHUNKS as usize + 1);
        Self { chunks, channels, chunks_ahead, course, cue: 0, file_end: u64::MAX }
    }

    fn find(&self, number: u64) -> Option<&Chunk> {
        self.chunks.iter().find(|chunk| chunk.number == number)
    }

    pub fn lacks(&self, number: u64) -> bool {
        number.saturating_mul(CHUNK_FRAMES) < self.file_end && self.find(number).is_none()
    }

    /// Copies frames from `position` to the end of its chunk at most. Gives `None` if they are not here.
    pub fn read(&self, position: u64, output: &mut [f32]) -> Option<usize> {
        if position >= self.file_end {
            return Some(0);
        }
        let first = (position % CHUNK_FRAMES) as usize * self.channels;
        let samples = self.find(position / CHUNK_FRAMES)?.samples.get(first..).unwrap_or_default();
        let len = samples.len().min(output.len());
        output[..len].copy_from_slice(&samples[..len]);
        Some(len / self.channels)
    }

    pub fn set_cue(&mut self, frame: u64) {
        self.cue = frame;
    }

    /// The chunks that the track will read next, in order.
    fn path(&self) -> impl Iterator<Item = u64> + use<> {
        let Course { position, end, restart } = self.course;
        let end = end.min(self.file_end);
        let within =
            move |frame: u64| Some(frame).filter(|frame| *frame < end).or(restart.filter(|frame| *frame < end));
        let next = move |frame: &u64| within((frame / CHUNK_FRAMES + 1).saturating_mul(CHUNK_FRAMES));
        std::iter::successors(within(position), next).take(self.chunks_ahead).map(|frame| frame / CHUNK_FRAMES)
    }

    pub fn first_lacking(&self) -> Option<u64> {
        self.path().find(|number| self.lacks(*number))
    }

    /// Takes the samples, and leaves the buffer of a chunk that is no longer needed in their place.
    pub fn store(&mut self, number: u64, samples: &mut Vec<f32>) {
        let frames = (samples.len() / self.channels) as u64;
        if frames < CHUNK_FRAMES {
            self.file_end = self.file_end.min(number * CHUNK_FRAMES + frames);
        }
        let is_needed = |number: u64| {
            [0, self.cue].iter().any(|frame| cue_chunks(*frame).contains(&number))
                || self.path().any(|next| next == number)
        };
        let chunk = Chunk { number, samples: std::mem::take(samples) };
        match self.chunks.iter().position(|chunk| !is_needed(chunk.number)) {
            Some(index) => *samples = std::mem::replace(&mut self.chunks[index], chunk).samples,
            None => self.chunks.push(chunk),
        }
    }
}

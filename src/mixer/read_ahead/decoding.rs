//! An input's decoder, which is opened when it is needed and moved in the way that sounds best.

use std::sync::Arc;

use super::cache::{Chunk, Ending};
use crate::{
    decode::Decoder,
    error::{Error, Result, fail},
};

/// The most frames that are decoded in one go. Between two, the pool may serve another track.
pub(super) const CHUNK_FRAMES: u64 = 1_024;

/// Opens an input's decoder, at its first frame.
pub(crate) type Opener = Box<dyn Fn() -> Result<Decoder> + Send>;

pub(super) struct Decoding {
    pub decoder: Option<Decoder>,
    /// With one, the decoder is closed while the track is stopped.
    pub opener: Option<Opener>,
    /// A place up to here is reached by decoding from the start, which is exact for a synthesiser too.
    head_frames: u64,
    /// A decoder that has failed gives nothing more until it has been moved.
    must_seek: bool,
}

impl Decoding {
    pub fn unopened(opener: Opener, head: &Chunk) -> Self {
        Self { decoder: None, opener: Some(opener), head_frames: head.frames, must_seek: false }
    }

    /// Whether reading from `frame` takes neither opening nor seeking.
    pub fn is_at(&self, frame: u64) -> bool {
        !self.must_seek && self.decoder.as_ref().is_some_and(|decoder| decoder.position() == frame)
    }

    pub fn open(&mut self) -> Result<&mut Decoder> {
        match (&mut self.decoder, &self.opener) {
            (Some(decoder), _) => Ok(decoder),
            (place, Some(open)) => Ok(place.insert(open()?)),
            (_, None) => fail!(InvalidState, "the track's input has been closed"),
        }
    }

    /// Makes `frame` the next to be read. What is decoded on the way there goes into `scratch`.
    pub fn move_to(&mut self, frame: u64, scratch: &mut Vec<f32>) -> Result<()> {
        let (must_seek, head_frames) = (std::mem::replace(&mut self.must_seek, true), self.head_frames);
        let decoder = self.open()?;
        let is_near = frame.checked_sub(decoder.position()).is_some_and(|ahead| ahead <= head_frames);
        if must_seek || !is_near {
            decoder.seek(if frame <= head_frames && decoder.can_seek() { 0 } else { frame })?;
        }
        while let left @ 1.. = frame.saturating_sub(decoder.position()) {
            if decoder.read(resized(scratch, left.min(CHUNK_FRAMES), decoder.spec().channels())?)? == 0 {
                fail!(InvalidArgument, "frame {frame} is past the end: the sound has {} frames", decoder.position());
            }
        }
        self.must_seek = false;
        Ok(())
    }

    /// Decodes `frames` frames from `start` on, or as many as there are, into `samples`.
    pub fn decode(&mut self, start: u64, frames: u64, mut samples: Vec<f32>) -> Chunk {
        let moved = self.move_to(start, &mut samples);
        samples.clear();
        let mut chunk = Chunk { start, samples, ..Chunk::default() };
        match moved.and_then(|()| fill(self.open()?, frames, &mut chunk)) {
            Ok(()) => {}
            // Damage is part of the file, and ends the sound in the same place every time.
            Err(error @ (Error::CutOff(_) | Error::Malformed(_))) => {
                log::warn!("a track ends early: {error}");
                chunk.ending = Some(Ending::EndOfSound);
            }
            Err(error) => (chunk.ending, self.must_seek) = (Some(Ending::Failed(Arc::new(error))), true),
        }
        chunk
    }

    /// Decodes an input's first frames. A failure is left to be met again when it is played.
    pub fn head(decoder: Decoder, frames: u64) -> (Chunk, Self) {
        let mut decoding = Self { decoder: Some(decoder), opener: None, head_frames: 0, must_seek: false };
        let mut head = decoding.decode(0, frames, Vec::new());
        head.ending.take_if(|ending| matches!(ending, Ending::Failed(_)));
        head.samples.shrink_to_fit();
        decoding.head_frames = head.frames;
        (head, decoding)
    }
}

fn resized(samples: &mut Vec<f32>, frames: u64, channels: usize) -> Result<&mut [f32]> {
    // Every buffer has room for a whole chunk, so that none has to grow when it is used again.
    let room = frames.max(CHUNK_FRAMES) as usize * channels;
    samples.try_reserve_exact(room.saturating_sub(samples.len())).map_err(|_| Error::out_of_memory(4 * room))?;
    samples.resize(frames as usize * channels, 0.0);
    Ok(samples)
}

/// Leaves in the chunk the frames that came before any error.
fn fill(decoder: &mut Decoder, frames: u64, chunk: &mut Chunk) -> Result<()> {
    let channels = decoder.spec().channels();
    resized(&mut chunk.samples, frames, channels)?;
    let mut outcome = Ok(());
    while chunk.frames < frames && chunk.ending.is_none() && outcome.is_ok() {
        match decoder.read(&mut chunk.samples[chunk.frames as usize * channels..]) {
            Ok(0) => chunk.ending = Some(Ending::EndOfSound),
            Ok(count) => chunk.frames += count as u64,
            Err(error) => outcome = Err(error),
        }
    }
    chunk.samples.truncate(chunk.frames as usize * channels);
    outcome
}

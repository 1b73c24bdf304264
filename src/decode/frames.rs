//! Turns any [`Decode`] into frames of one spec, at an exact position.

use std::{
    any::Any,
    panic::{AssertUnwindSafe, catch_unwind},
};

use super::{Damage, Decode, Length, indexed::Indexed};
use crate::{
    error::{Error, Result, fail},
    format::Spec,
    stream::AudioStream,
};

/// A decoder that goes on this many times without a frame is taken to be stuck.
const MAX_EMPTY_PIECES: usize = 1 << 20;
/// Converted at once after a change of spec.
const CONFORMED_FRAMES: usize = 4096;

/// Runs a decoder's code, so that a panic becomes an error and a failed read names the format.
pub(super) fn guarded<T>(name: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Err(Error::Io(cause))) => Err(Error::io(format_args!("cannot read the {name} file"), &cause)),
        Ok(result) => result,
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            fail!(Malformed, "the {name} decoder gave up on the file: {}", text.unwrap_or("it panicked"))
        }
    }
}

pub(super) struct Frames {
    pub name: String,
    pub spec: Spec,
    pub can_seek: bool,
    pub file: Box<dyn Decode>,
    /// The frame at `piece[taken]`.
    position: u64,
    piece: Vec<u8>,
    taken: usize,
    /// Set once the file has ended or failed, until a seek.
    ended: bool,
    /// Why it ended, held back until the frames before have been taken.
    failure: Option<Error>,
    /// Made when the file changes its spec, and used from then until a seek.
    conformer: Option<AudioStream>,
}

impl Frames {
    pub fn new(name: String, file: Box<dyn Decode>, can_seek: bool) -> Result<Self> {
        let (spec, piece) = (guarded(&name, || Ok(file.spec()))?, Vec::new());
        Ok(Self {
            name,
            spec,
            can_seek,
            file,
            position: 0,
            piece,
            taken: 0,
            ended: false,
            failure: None,
            conformer: None,
        })
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    pub fn length(&self) -> Length {
        guarded(&self.name, || Ok(self.file.length())).unwrap_or(Length::Unknown)
    }

    fn indexed(&self) -> Option<&Indexed> {
        (&*self.file as &dyn Any).downcast_ref()
    }

    pub fn damage(&self) -> &[Damage] {
        self.indexed().map_or(&[], |file| &file.damage)
    }

    /// Walks through the rest of a file whose length is unknown, if that will find it, and comes back.
    pub fn measure(&mut self) -> Result<()> {
        if !self.can_seek || self.indexed().is_none() || self.length() != Length::Unknown {
            return Ok(());
        }
        let (position, outcome) = (self.position, guarded(&self.name, || self.file.seek(u64::MAX)));
        // The file has moved, so the way back must be a real seek.
        self.restart_at(position);
        self.ended = true;
        outcome.and(self.go_to(position))
    }

    /// Takes from one to `most` frames, or none at the end. A failure is returned once.
    pub fn next(&mut self, most: u64) -> Result<&[u8]> {
        self.has_more()?;
        let frames = self.buffered().min(most);
        let start = self.taken;
        self.taken += frames as usize * self.spec.frame_bytes();
        self.position += frames;
        Ok(&self.piece[start..self.taken])
    }

    pub fn has_more(&mut self) -> Result<bool> {
        if self.taken == self.piece.len() {
            self.refill()?;
        }
        Ok(!self.piece.is_empty())
    }

    fn buffered(&self) -> u64 {
        ((self.piece.len() - self.taken) / self.spec.frame_bytes()) as u64
    }

    fn refill(&mut self) -> Result<()> {
        self.taken = 0;
        for _ in 0..MAX_EMPTY_PIECES {
            self.piece.clear();
            if let Some(conformer) = &self.conformer {
                self.piece.resize(CONFORMED_FRAMES * self.spec.frame_bytes(), 0);
                let bytes = conformer.get_bytes(&mut self.piece).inspect_err(|_| self.piece.clear())?;
                self.piece.truncate(bytes);
            }
            if self.piece.is_empty() {
                if self.ended {
                    return self.failure.take().map_or(Ok(()), Err);
                }
                self.decode();
            }
            if !self.piece.is_empty() {
                return Ok(());
            }
        }
        self.ended = true;
        fail!(Malformed, "the {} file goes on and on without yielding any sound", self.name)
    }

    fn decode(&mut self) {
        let Self { name, file, piece, conformer, spec: first_spec, .. } = self;
        let outcome = guarded(name, || {
            let (more, spec) = (file.decode(piece)?, file.spec());
            if spec.whole_frames(piece.len()).is_err() {
                fail!(Malformed, "the {name} decoder gave {} bytes, which end in a partial frame", piece.len());
            }
            if !piece.is_empty() && (spec != *first_spec || conformer.is_some()) {
                let conformer = conformer.get_or_insert_with(|| AudioStream::new(spec, *first_spec));
                if conformer.input_spec() != Some(spec) {
                    conformer.flush();
                    conformer.set_input_spec(spec);
                }
                conformer.put_bytes(piece)?;
                piece.clear();
            }
            Ok(more)
        });
        self.ended = !matches!(outcome, Ok(true));
        self.failure = outcome.inspect_err(|_| self.piece.clear()).err();
        if let Some(conformer) = self.conformer.as_ref().filter(|_| self.ended) {
            conformer.flush();
        }
    }

    /// Forgets what was decoded ahead, because the file now stands at `position`.
    pub fn restart_at(&mut self, position: u64) {
        self.piece.clear();
        (self.position, self.taken, self.ended, self.failure, self.conformer) = (position, 0, false, None, None);
    }

    /// Asks the file for more, though it has ended once.
    pub fn resume(&mut self) {
        self.ended = self.failure.is_some();
    }

    /// If it fails, the position is what it was, as far as the source can get back there.
    pub fn seek(&mut self, frame: u64) -> Result<()> {
        let before = self.position;
        self.go_to(frame).inspect_err(|_| {
            if self.go_to(before).is_err() {
                self.restart_at(self.position);
                self.ended = true;
            }
        })
    }

    fn go_to(&mut self, frame: u64) -> Result<()> {
        let ahead = frame.checked_sub(self.position);
        if ahead.is_none_or(|ahead| ahead > self.buffered()) || self.ended {
            match self.can_seek.then(|| guarded(&self.name, || self.file.seek(frame))) {
                Some(Ok(landing)) if landing <= frame => self.restart_at(landing),
                None | Some(Err(Error::Unsupported(_))) if ahead.is_some() => {}
                None => fail!(Unsupported, "cannot go back in the {} file: its source cannot seek", self.name),
                Some(Err(error @ Error::Unsupported(_))) => return Err(error),
                Some(outcome) => {
                    // Where the file stands is no longer known, so the way back must be a real seek.
                    self.restart_at(self.position);
                    self.ended = true;
                    fail!(Malformed, "the {} decoder went to frame {}, past frame {frame}", self.name, outcome?);
                }
            }
        }
        while self.position < frame {
            if self.next(frame - self.position)?.is_empty() {
                return Err(past_the_end(frame, self.position));
            }
        }
        Ok(())
    }
}

pub(super) fn past_the_end(frame: u64, frames: u64) -> Error {
    Error::InvalidArgument(format!("cannot seek to frame {frame}: the sound has {frames} frames"))
}

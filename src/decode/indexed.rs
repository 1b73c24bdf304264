//! Decodes a format whose frames have to be found one by one: MPEG audio, FLAC and Ogg.
//!
//! One walk through the file serves for playing, measuring and seeking, with the codec left out of the
//! last two. So all three agree on where each sound lies, however damaged the file is. The index is
//! built only as far as a seek needs it.

use super::{Damage, Decode, Length, Tags, input::FileInput, tally::Tally};
use crate::{
    error::{Error, Result, fail},
    format::Spec,
};

/// A file up to this size is walked when it is opened, which costs no more than estimating would.
const SMALL_FILE_BYTES: u64 = 128 << 10;
const MAX_ENTRIES: u64 = 8192;
const MIN_ENTRY_BYTES: u64 = 4096;
const MIN_ENTRY_STEPS: usize = 8;
const SILENCE_PIECE_FRAMES: u64 = 4096;

pub(super) enum Step {
    /// This many frames, which may be none.
    Sound(u64),
    /// Bytes that were passed over, and the silence that stands for them.
    Lost {
        frames: u64,
        bytes: u64,
    },
    End,
}

/// When the sound is right again, after decoding has begun at a mark.
#[derive(Clone, Copy)]
#[allow(dead_code, reason = "which are used depends on the formats in the build")]
pub(super) enum Settling {
    AfterFrames(u64),
    AtNextMark,
    Never,
}

pub(super) trait Framed: Send {
    fn input(&mut self) -> &mut FileInput;

    /// The spec of the last step, or of the first sound.
    fn spec(&self) -> Spec;

    /// Moves on. With `output`, which is empty, sound is decoded into it. Without, it is only counted;
    /// the count is the same, though a frame that would not decode then passes for sound.
    fn step(&mut self, output: Option<&mut Vec<u8>>) -> Result<Step>;

    /// Remembers the present place, if the walk can go on from it. It can before the first step.
    fn mark(&mut self) -> Option<Settling>;

    /// Goes to a place that was marked. They are numbered from 0.
    fn resume(&mut self, mark: usize) -> Result<()>;

    /// The length, if a few short reads show it. Called before the first step, and followed by `resume`.
    fn estimate_frames(&mut self, file_bytes: u64) -> Result<Option<u64>>;

    /// Moves to `frame` or shortly before it without the index, if the format allows that.
    fn jump(&mut self, _frame: u64) -> Result<Option<u64>> {
        Ok(None)
    }

    fn tags(&self) -> Tags {
        Tags::default()
    }
}

/// Where in a file to look for signs that its head and tail do not tell all.
pub(super) fn probe_offsets(file_bytes: u64) -> [u64; 2] {
    [4, 7].map(|tenths| file_bytes / 10 * tenths)
}

/// A mark, with the frames before it.
#[derive(Clone, Copy)]
struct Entry {
    tally: Tally,
    offset: u64,
    settling: Settling,
}

pub(super) struct Indexed {
    file: Box<dyn Framed>,
    index: Vec<Entry>,
    /// The frames up to which the index is complete.
    indexed_frames: u64,
    frames: Option<u64>,
    spec: Spec,
    /// Counts all that `file` has stepped over, including what the next three fields hold.
    tally: Tally,
    silent_frames: u64,
    first_piece: Vec<u8>,
    first_failure: Option<Error>,
    /// The last seek's frame. What is lost before it may only lack the frames that were not decoded.
    sought_frame: u64,
    pub damage: Vec<Damage>,
}

/// `junk_bytes` were passed over before the file's start was found.
pub(super) fn open(name: &str, file: impl Framed + 'static, junk_bytes: u64) -> Result<Box<dyn Decode>> {
    let spec = file.spec();
    let mut indexed = Indexed {
        file: Box::new(file),
        index: Vec::new(),
        indexed_frames: 0,
        frames: None,
        spec,
        tally: Tally::new(spec),
        silent_frames: 0,
        first_piece: Vec::new(),
        first_failure: None,
        sought_frame: 0,
        damage: Vec::new(),
    };
    indexed.find_length()?;
    if junk_bytes > 0 {
        indexed.lose(0, junk_bytes);
    }
    indexed.find_first_sound(name)?;
    Ok(Box::new(indexed))
}

impl Indexed {
    fn find_length(&mut self) -> Result<()> {
        let Some(file_bytes) = self.file.input().len() else { return Ok(()) };
        self.file.mark();
        let offset = self.file.input().position();
        self.index.push(Entry { tally: self.tally, offset, settling: Settling::AfterFrames(0) });
        if file_bytes.saturating_sub(offset) <= SMALL_FILE_BYTES {
            self.extend_index(u64::MAX)?;
        } else {
            self.frames = self.file.estimate_frames(file_bytes)?;
        }
        self.file.resume(0)
    }

    /// Decodes up to the first sound, so that a file of nothing but damage is refused.
    fn find_first_sound(&mut self, name: &str) -> Result<()> {
        let mut piece = Vec::new();
        let outcome = loop {
            let before = self.tally.total();
            match self.step(&mut piece) {
                Ok(true) if piece.is_empty() => {}
                outcome => {
                    self.silent_frames = before;
                    break outcome;
                }
            }
        };
        if piece.is_empty() && !self.damage.is_empty() && !matches!(outcome, Err(Error::Io(_))) {
            fail!(Malformed, "the {name} file is damaged throughout: none of its sound can be decoded");
        }
        (self.first_piece, self.first_failure) = (piece, outcome.err());
        Ok(())
    }

    fn step(&mut self, output: &mut Vec<u8>) -> Result<bool> {
        match self.file.step(Some(output))? {
            Step::Sound(frames) => self.tally.add(self.file.spec(), frames),
            Step::Lost { frames, bytes } => {
                output.clear();
                self.lose(frames, bytes);
            }
            Step::End => {
                self.frames = self.file.input().len().map(|_| self.tally.total());
                return Ok(false);
            }
        }
        self.frames = self.frames.filter(|&frames| frames >= self.tally.total());
        Ok(true)
    }

    fn lose(&mut self, frames: u64, bytes: u64) {
        let frame = self.tally.total();
        self.tally.add(self.file.spec(), frames);
        self.silent_frames = frames;
        if frame >= self.sought_frame || self.tally.total() > self.sought_frame {
            Damage { frame, silent_frames: self.tally.total() - frame, skipped_bytes: bytes }.record(&mut self.damage);
        }
    }

    /// Walks on from the last entry until there is one past `frame`, or the file ends.
    fn extend_index(&mut self, frame: u64) -> Result<()> {
        let Entry { mut tally, offset: mut last_offset, .. } = self.index[self.index.len() - 1];
        let spacing = (self.file.input().len().unwrap_or(0) / MAX_ENTRIES).max(MIN_ENTRY_BYTES);
        let mut steps = 0;
        self.file.resume(self.index.len() - 1)?;
        while self.indexed_frames < frame {
            match self.file.step(None) {
                Ok(Step::Sound(frames) | Step::Lost { frames, .. }) => tally.add(self.file.spec(), frames),
                Err(error @ Error::Io(_)) => return Err(error),
                // A fault is left for decoding to report.
                Ok(Step::End) | Err(_) => (self.frames, self.indexed_frames) = (Some(tally.total()), u64::MAX),
            }
            steps += 1;
            let offset = self.file.input().position();
            let is_due = steps >= MIN_ENTRY_STEPS && offset >= last_offset + spacing && self.indexed_frames < frame;
            if let Some(settling) = is_due.then(|| self.file.mark()).flatten() {
                let settling = if tally.can_enter() { settling } else { Settling::Never };
                self.index.push(Entry { tally, offset, settling });
                (last_offset, steps, self.indexed_frames) = (offset, 0, tally.total());
            }
        }
        Ok(())
    }

    /// Whether decoding from this entry is right by `frame`.
    fn serves(&self, entry: usize, frame: u64) -> bool {
        let start = |entry: usize| self.index.get(entry).map_or(u64::MAX, |entry| entry.tally.total());
        match self.index[entry].settling {
            Settling::AfterFrames(frames) => start(entry).saturating_add(frames) <= frame,
            Settling::AtNextMark => start(entry + 1) <= frame,
            Settling::Never => false,
        }
    }
}

impl Decode for Indexed {
    fn spec(&self) -> Spec {
        self.spec
    }

    fn decode(&mut self, output: &mut Vec<u8>) -> Result<bool> {
        if self.silent_frames > 0 {
            let frames = self.silent_frames.min(SILENCE_PIECE_FRAMES);
            output.resize(frames as usize * self.spec.frame_bytes(), 0);
            self.silent_frames -= frames;
            return Ok(true);
        } else if let Some(failure) = self.first_failure.take() {
            return Err(failure);
        }
        output.append(&mut self.first_piece);
        let more = !output.is_empty() || self.step(output)?;
        self.spec = self.file.spec();
        Ok(more)
    }

    fn seek(&mut self, frame: u64) -> Result<u64> {
        self.first_piece.clear();
        (self.silent_frames, self.first_failure, self.sought_frame) = (0, None, frame);
        if let Some(landing) = self.file.jump(frame)? {
            self.tally = self.index[0].tally;
            self.tally.add(self.file.spec(), landing);
            return Ok(landing);
        }
        if self.indexed_frames < frame {
            self.extend_index(frame)?;
        }
        let before = self.index.partition_point(|entry| entry.tally.total() <= frame);
        let entry = (0..before).rfind(|&entry| self.serves(entry, frame)).unwrap_or(0);
        self.file.resume(entry)?;
        self.tally = self.index[entry].tally;
        Ok(self.tally.total())
    }

    fn length(&self) -> Length {
        Length::of(self.frames)
    }

    fn tags(&self) -> Tags {
        self.file.tags()
    }
}

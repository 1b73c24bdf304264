//! The mixer that adds the channels up.
//!
//! A chunk is the program's memory, which a callback may free in the middle of a period, and its effects work on
//! a copy in the device's format. So a track does not play a chunk. It loops over a buffer of one period, into which
//! a channel's next bytes are put.

use std::ptr::NonNull;

use aulos::{
    Result, Spec,
    mixer::{Audio, Loops, Mixer, Placement, PlayOptions, Track},
};

/// One for the music, and some for channels that go on to another chunk within a period.
const SPARE_VOICES: usize = 3;

/// Panning in stereo.
#[derive(Clone, Copy, PartialEq)]
pub struct Sides {
    pub gains: [f32; 2],
    pub swapped: bool,
}

/// How a voice is heard for a period.
#[derive(Clone, Copy, PartialEq)]
pub struct Level {
    /// At the period's start, and at its end.
    pub gains: [f32; 2],
    pub sides: Option<Sides>,
}

impl Level {
    pub const UNITY: Self = Self { gains: [1.0; 2], sides: None };
}

/// Bytes that an [`Audio`] owns, and that are written between its mixer's calls of `generate`. Effects take them
/// for samples, so they are aligned.
struct Buffer(NonNull<[u32]>, usize);

// SAFETY: only the holder of `&mut Voices` reads or writes them.
unsafe impl Send for Buffer {}
// SAFETY: as above.
unsafe impl Sync for Buffer {}

impl AsRef<[u8]> for Buffer {
    fn as_ref(&self) -> &[u8] {
        // SAFETY: the words hold that many bytes, and nothing writes them while the mixer reads.
        unsafe { std::slice::from_raw_parts(self.0.as_ptr().cast(), self.1) }
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: it came from a box.
        drop(unsafe { Box::from_raw(self.0.as_ptr()) });
    }
}

struct Voice {
    track: Track,
    /// The track's input, which lives as long as the track.
    bytes: NonNull<[u8]>,
    /// What the track has been told, if it is playing.
    level: Option<Level>,
}

// SAFETY: as for `Buffer`.
unsafe impl Send for Voice {}

impl Voice {
    fn new(mixer: &Mixer, len: usize) -> Result<Self> {
        let words = NonNull::from(Box::leak(vec![0; len.div_ceil(size_of::<u32>())].into_boxed_slice()));
        let (audio, track) = (Audio::raw(mixer.spec(), Buffer(words, len)), mixer.create_track()?);
        track.set_audio(&audio)?;
        Ok(Self { track, bytes: NonNull::slice_from_raw_parts(words.cast(), len), level: None })
    }

    fn sound(&mut self, level: Level, frames: usize) -> Result<()> {
        let (track, before, [from, to]) = (&self.track, self.level.replace(level), level.gains);
        if before.is_none_or(|before| before.sides != level.sides) {
            let placement = |Sides { gains: [left, right], .. }| Placement::Stereo { left, right };
            track.set_placement(level.sides.map_or(Placement::Unplaced, placement))?;
            track.set_reverse_stereo(level.sides.is_some_and(|sides| sides.swapped));
        }
        if before.is_none() {
            track.play(PlayOptions::new().loops(Loops::Forever))?;
        }
        if before.is_none_or(|before| before.gains[1] != from) {
            track.set_gain(from)?;
        }
        if from == to { Ok(()) } else { track.glide_gain(to, frames as u64) }
    }
}

/// The first `used` voices have been given this period's sound.
pub struct Voices {
    mixer: Mixer,
    frame_bytes: usize,
    period_frames: usize,
    voices: Vec<Voice>,
    used: usize,
}

impl Voices {
    pub fn new(spec: Spec, period_frames: usize) -> Self {
        Self { mixer: Mixer::new(spec), frame_bytes: spec.frame_bytes(), period_frames, voices: Vec::new(), used: 0 }
    }

    fn grow_to(&mut self, count: usize) -> Result<()> {
        while self.voices.len() < count {
            self.voices.push(Voice::new(&self.mixer, self.period_frames * self.frame_bytes)?);
        }
        Ok(())
    }

    /// Makes voices for so many channels, so that the thread that mixes need not.
    pub fn reserve(&mut self, channels: usize) -> Result<()> {
        self.grow_to(channels + SPARE_VOICES)
    }

    /// SDL 1.2 asks for another length than it reported when it converts the sound.
    pub fn begin_period(&mut self, frames: usize) {
        if std::mem::replace(&mut self.period_frames, frames) != frames {
            self.voices.clear();
        }
        self.used = 0;
    }

    pub fn is_silent(&self) -> bool {
        self.used == 0
    }

    /// The buffer of the next voice, which holds anything.
    pub fn next_buffer(&mut self) -> Result<&mut [u8]> {
        self.grow_to(self.used + 1)?;
        // SAFETY: the mixer does not read it while `self` is borrowed.
        Ok(unsafe { self.voices[self.used].bytes.as_mut() })
    }

    /// Has the next voice's buffer heard in this period.
    pub fn commit(&mut self, level: Level) -> Result<()> {
        self.used += 1;
        self.voices[self.used - 1].sound(level, self.period_frames)
    }

    pub fn generate(&mut self, stream: &mut [u8]) -> Result<()> {
        for voice in &mut self.voices[self.used..] {
            if voice.level.take().is_none() {
                break;
            }
            voice.track.stop(0);
        }
        self.mixer.generate_bytes(stream).map(drop)
    }
}

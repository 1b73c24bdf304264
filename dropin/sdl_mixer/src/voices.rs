//! The mixer that adds the channels up.
//!
//! A chunk is the program's memory, which a callback may free in the middle of a period, and its effects work on
//! a copy in the device's format. So a track does not play a chunk. It loops over a buffer of one period, into which
//! a channel's next bytes are put.

use std::ptr::NonNull;

use aulos::{
    Result, SampleFormat, Spec,
    ffi::add_panned,
    mixer::{Audio, Loops, Mixer, Placement, PlayOptions, Track},
};

/// One whose buffer the still channels pass through, and some for channels that go on to another chunk within a period.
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
    fn new(mixer: &Mixer, spec: Spec, frames: usize) -> Result<Self> {
        let len = frames * spec.frame_bytes();
        let words = NonNull::from(Box::leak(vec![0; len.div_ceil(size_of::<u32>())].into_boxed_slice()));
        let (audio, track) = (Audio::raw(spec, Buffer(words, len)), mixer.create_track()?);
        track.set_audio(&audio)?;
        Ok(Self { track, bytes: NonNull::slice_from_raw_parts(words.cast(), len), level: None })
    }

    fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: the mixer reads them only in `Voices::generate`, which cannot run while this is borrowed.
        unsafe { self.bytes.as_mut() }
    }

    fn floats(&mut self) -> &mut [f32] {
        // SAFETY: any bits are a float. The bytes are aligned, so none is left out.
        unsafe { self.bytes().align_to_mut().1 }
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
        track.set_gain(from).and_then(|()| track.glide_gain(to, frames as u64))
    }
}

/// The first `used` voices have been given this period's sound.
pub struct Voices {
    mixer: Mixer,
    spec: Spec,
    period_frames: usize,
    /// Plays the sum, in floats, of all whose gain stands still. A track for each would cost several times more.
    still: Voice,
    has_still: bool,
    voices: Vec<Voice>,
    used: usize,
}

impl Voices {
    pub fn new(spec: Spec, period_frames: usize) -> Result<Self> {
        let mixer = Mixer::new(spec);
        let mut still = Voice::new(&mixer, spec.with_format(SampleFormat::F32), period_frames)?;
        still.sound(Level::UNITY, period_frames)?;
        Ok(Self { mixer, spec, period_frames, still, has_still: false, voices: Vec::new(), used: 0 })
    }

    fn grow_to(&mut self, count: usize) -> Result<()> {
        while self.voices.len() < count {
            self.voices.push(Voice::new(&self.mixer, self.spec, self.period_frames)?);
        }
        Ok(())
    }

    /// Makes voices for so many channels to fade at once, so that the thread that mixes need not.
    pub fn reserve(&mut self, channels: usize) -> Result<()> {
        self.grow_to(channels + SPARE_VOICES)
    }

    /// SDL 1.2 asks for another length than it reported when it converts the sound.
    pub fn begin_period(&mut self, frames: usize) -> Result<()> {
        if frames != self.period_frames {
            *self = Self::new(self.spec, frames)?;
        }
        if std::mem::take(&mut self.has_still) {
            self.still.floats().fill(0.0);
        }
        self.used = 0;
        Ok(())
    }

    pub fn is_silent(&self) -> bool {
        self.used == 0 && !self.has_still
    }

    /// The buffer of the next voice, which holds anything.
    pub fn next_buffer(&mut self) -> Result<&mut [u8]> {
        self.grow_to(self.used + 1)?;
        Ok(self.voices[self.used].bytes())
    }

    /// Has the next voice's buffer heard in this period.
    pub fn commit(&mut self, level: Level) -> Result<()> {
        let ([from, to], voice) = (level.gains, &mut self.voices[self.used]);
        if from != to {
            self.used += 1;
            return voice.sound(level, self.period_frames);
        }
        let Sides { gains, swapped } = level.sides.unwrap_or(Sides { gains: [1.0; 2], swapped: false });
        add_panned(self.spec.format(), voice.bytes(), gains.map(|side| side * to), swapped, self.still.floats());
        self.has_still = true;
        Ok(())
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

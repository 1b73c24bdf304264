//! [`Stretch`]: a track's tempo and pitch, apart.
//!
//! A stretcher between the input and the voice changes the speed and not the pitch. For a change of
//! pitch the voice plays faster, and the stretcher slower by as much.

use super::Strip;
use crate::{
    dsp::{
        BLOCK_FRAMES,
        stretch::{Stretcher, check_semitones, check_tempo},
    },
    error::Result,
    format::Spec,
    mixer::{Track, state::Context},
};

/// Channels and rate.
type Format = (usize, u32);

fn format_of(spec: Spec) -> Format {
    (spec.channels(), spec.rate())
}

pub(in crate::mixer) struct Stretch {
    tempo: f32,
    semitones: f32,
    /// Whether the sound goes through the stretcher. Once it does, it must until it next jumps.
    is_on: bool,
    /// One for each format that is playing or queued. The first is in use, once it has been tuned.
    stretchers: Vec<(Format, Stretcher)>,
    speed: f32,
    /// Whether it has been given input since the last time that it ran dry.
    has_had_input: bool,
}

impl Default for Stretch {
    fn default() -> Self {
        Self { tempo: 1.0, semitones: 0.0, is_on: false, stretchers: Vec::new(), speed: 1.0, has_had_input: false }
    }
}

impl Stretch {
    #[inline]
    pub fn is_on(&self) -> bool {
        self.is_on
    }

    fn is_neutral(&self) -> bool {
        self.tempo == 1.0 && self.semitones == 0.0
    }

    fn current(&self) -> Option<&Stretcher> {
        self.stretchers.first().filter(|_| self.is_on).map(|(_, stretcher)| stretcher)
    }

    #[inline]
    pub fn stretcher(&mut self) -> Option<&mut Stretcher> {
        self.stretchers.first_mut().filter(|_| self.is_on).map(|(_, stretcher)| stretcher)
    }

    /// Whether it has more to give of an input that has ended.
    pub fn has_more(&self) -> bool {
        self.current().is_some_and(|stretcher| !stretcher.is_drained())
    }

    /// The frames of the input for each that goes into the voice.
    pub fn speed(&self) -> f32 {
        self.speed
    }

    /// The frames of the input that are not yet played, when so many of the voice's are not.
    pub fn input_ahead(&self, unplayed: usize) -> usize {
        self.current().map_or(unplayed, |stretcher| stretcher.held_frames() + (unplayed as f32 * self.speed) as usize)
    }

    /// No fewer than the frames of the input that it reads to give so many to the voice.
    pub fn input_for(&self, frames: u64) -> u64 {
        let (Some(stretcher), Some(((_, rate), _))) = (self.current(), self.stretchers.first()) else { return frames };
        // It reads for a whole hop at a time, and may be a few hops behind.
        stretcher.wanted_frames() as u64 + ((frames + u64::from(rate / 20)) as f32 * self.speed.max(1.0)) as u64
    }

    pub fn note_input(&mut self) {
        self.has_had_input = true;
    }

    /// Whether it has been playing on since its input last gave nothing, so that more may have come.
    pub fn take_had_input(&mut self) -> bool {
        std::mem::take(&mut self.has_had_input)
    }

    /// Forgets the sound that it holds.
    pub fn restart(&mut self) {
        if let Some(stretcher) = self.stretcher() {
            stretcher.reset();
        }
        (self.is_on, self.has_had_input) = (!self.is_neutral(), false);
    }

    pub fn make_neutral(&mut self) {
        (self.tempo, self.semitones, self.speed) = (1.0, 0.0, 1.0);
    }

    /// Gets ready for an input. Only a stream that changes its format makes this allocate.
    #[inline]
    pub fn tune(&mut self, format: Format) -> Result<()> {
        if self.is_on {
            let index = self.index_of(format)?;
            if index > 0 {
                self.stretchers.swap(0, index);
                self.stretchers[0].1.reset();
            }
            self.stretchers[0].1.set_speed(self.speed.into());
        }
        Ok(())
    }

    fn index_of(&mut self, format: Format) -> Result<usize> {
        if let Some(index) = self.stretchers.iter().position(|(other, _)| *other == format) {
            return Ok(index);
        }
        self.stretchers.push((format, Stretcher::new(format.0, format.1)?));
        Ok(self.stretchers.len() - 1)
    }

    /// How much of the input to read next, when the stretcher has nothing to give.
    pub fn frames_to_read(&self) -> usize {
        self.current().map_or(0, |stretcher| stretcher.wanted_frames().clamp(1, BLOCK_FRAMES))
    }
}

impl Strip {
    /// Makes the stretcher for an input that is to be played, if it will need one.
    pub(super) fn reserve_stretcher(&mut self, spec: Spec) -> Result<()> {
        let Self { stretch, input, queue, .. } = self;
        if !stretch.is_on || stretch.stretchers.iter().any(|(format, _)| *format == format_of(spec)) {
            return Ok(());
        }
        let inputs = || input.iter().chain(queue.iter().map(|queued| &queued.input));
        let mut index = 0;
        stretch.stretchers.retain(|(format, _)| {
            index += 1;
            index == 1 || inputs().any(|input| format_of(input.spec) == *format)
        });
        stretch.index_of(format_of(spec)).map(drop)
    }

    fn set_stretch(&mut self, tempo: f32, semitones: f32, context: &Context) -> Result<()> {
        let (transposition, is_on) =
            ((semitones / 12.0).exp2(), self.stretch.is_on || tempo != 1.0 || semitones != 0.0);
        if is_on && !self.stretch.is_on {
            for input in self.input.iter().chain(self.queue.iter().map(|queued| &queued.input)) {
                self.stretch.index_of(format_of(input.spec))?;
            }
        }
        self.set_pitch(self.pitch.transposed(transposition), context)?;
        let stretch = &mut self.stretch;
        (stretch.tempo, stretch.semitones, stretch.speed, stretch.is_on) =
            (tempo, semitones, tempo / transposition, is_on);
        self.tell_input(false);
        Ok(())
    }
}

impl Track {
    /// How many times faster the track is played, at the same pitch.
    pub fn tempo(&self) -> f32 {
        self.peek(|strip| strip.stretch.tempo).unwrap_or(1.0)
    }

    /// Changes the speed and not the pitch, also during play. The frequency ratio applies besides.
    ///
    /// The input is then read up to 170 ms ahead, which a raw callback and [`loops`](Self::loops) show. A
    /// stream should have that much queued.
    ///
    /// Fails outside 0.5 to 2, and unless the input's rate is from 4 to 384 kHz.
    pub fn set_tempo(&self, factor: f32) -> Result<()> {
        let factor = check_tempo(factor)?;
        self.try_with(|strip, context| strip.set_stretch(factor, strip.stretch.semitones, context))
    }

    /// The semitones by which the track is raised, at the same speed.
    pub fn pitch(&self) -> f32 {
        self.peek(|strip| strip.stretch.semitones).unwrap_or(0.0)
    }

    /// Changes the pitch and not the speed, as [`set_tempo`](Self::set_tempo) does the reverse. Fails
    /// outside −12 to 12 semitones.
    pub fn set_pitch(&self, semitones: f32) -> Result<()> {
        let semitones = check_semitones(semitones)?;
        self.try_with(|strip, context| strip.set_stretch(strip.stretch.tempo, semitones, context))
    }
}

//! Echoes.

use std::time::Duration;

use super::{
    Gliding, QUIET, check_number, check_time, frames_of,
    line::{Line, Tap},
};
use crate::{
    dsp::{BLOCK_FRAMES, Isa, check_effect_rate, finite_or_silent},
    error::Result,
};

const LONGEST_MS: u64 = 2_000;

/// The settings of a delay, which repeats each channel as a row of echoes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Delay {
    /// The time from one echo to the next: 1 ms to 2 s, and 250 ms by default.
    pub time: Duration,
    /// Each echo's gain over the one before: 0 to 0.99, and 0.35 by default.
    pub feedback: f32,
    /// The first echo's gain: 0 to 4, and 0.5 by default.
    pub wet: f32,
    /// The gain of the sound itself: 0 to 4, and 1 by default.
    pub dry: f32,
}

impl Default for Delay {
    fn default() -> Self {
        Self { time: Duration::from_millis(250), feedback: 0.35, wet: 0.5, dry: 1.0 }
    }
}

impl Delay {
    pub(crate) fn check(&self) -> Result<()> {
        check_time("the delay's time", self.time, 1, LONGEST_MS)?;
        check_number("the delay's feedback", self.feedback, 0.0..=0.99)?;
        check_number("the delay's wet gain", self.wet, 0.0..=4.0)?;
        check_number("the delay's dry gain", self.dry, 0.0..=4.0)
    }

    fn gains(&self) -> [f32; 3] {
        [self.feedback, self.wet, self.dry]
    }
}

pub(crate) struct DelayState {
    rate: u32,
    lines: Vec<Line>,
    tap: Tap,
    gains: Gliding<3>,
    /// How many of the latest frames in the lines are silent.
    quiet_frames: usize,
    /// Whether the lines have held sound since they were cleared. Once the tail has died the caller may
    /// skip any length of silence, so a longer time must not bring that sound back.
    used: bool,
}

impl DelayState {
    pub fn new(settings: &Delay, channels: usize, rate: u32) -> Result<Self> {
        settings.check()?;
        check_effect_rate(rate)?;
        Ok(Self {
            rate,
            lines: (0..channels).map(|_| Line::new(frames_of(Duration::from_millis(LONGEST_MS), rate))).collect(),
            tap: Tap::new(frames_of(settings.time, rate), rate),
            gains: Gliding::new(settings.gains(), rate),
            quiet_frames: usize::MAX,
            used: false,
        })
    }

    pub fn set(&mut self, settings: &Delay) {
        let frames = frames_of(settings.time, self.rate);
        if frames > self.tap.longest() && self.is_quiet() {
            self.clear();
        }
        self.tap.set(frames);
        self.gains.set(settings.gains());
    }

    pub fn process(&mut self, _: Isa, samples: &mut [f32], stride: usize, frames: usize) {
        let (mut done, mut echoes) = (0, [0.0; BLOCK_FRAMES]);
        while done < frames {
            let count = (frames - done).min(self.tap.shortest()).min(BLOCK_FRAMES);
            let (echoes, mut loud) = (&mut echoes[..count], false);
            for (channel, line) in self.lines.iter_mut().enumerate() {
                let mut gains = self.gains;
                line.read_tap(&self.tap, 0, echoes);
                for (sample, echo) in samples[channel * stride + done..][..count].iter_mut().zip(&mut *echoes) {
                    let ([feedback, wet, dry], input) = (gains.advance(1), finite_or_silent(*sample));
                    (*sample, *echo) = (input * dry + *echo * wet, input + *echo * feedback);
                    loud |= echo.abs() > QUIET;
                }
                line.write(echoes);
            }
            self.quiet_frames = if loud { 0 } else { self.quiet_frames.saturating_add(count) };
            self.used |= loud;
            self.gains.advance(count);
            self.tap.advance(count);
            done += count;
        }
    }

    pub fn is_quiet(&self) -> bool {
        self.quiet_frames >= self.tap.longest()
    }

    pub fn reset(&mut self) {
        self.clear();
        self.tap.arrive();
        self.gains.arrive();
    }

    fn clear(&mut self) {
        if std::mem::take(&mut self.used) {
            self.lines.iter_mut().for_each(Line::clear);
        }
        self.quiet_frames = usize::MAX;
    }
}

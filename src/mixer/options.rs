//! How a track is to be played.

use std::time::Duration;

/// A stretch of sound, made from a `u64` of frames or from a [`Duration`].
///
/// Each place that takes one says whose frames they are: the track's input's, or the mixer's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span(Unit);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Unit {
    Frames(u64),
    Time(Duration),
    #[cfg(feature = "capi")]
    SdlMilliseconds(u64),
}

impl Span {
    /// No time at all.
    pub const ZERO: Self = Self(Unit::Frames(0));

    /// Milliseconds that become frames by way of seconds in floating point, as in SDL3_mixer. That
    /// is sometimes a frame short, and programs have their loop points tuned to it.
    #[cfg(feature = "capi")]
    pub(crate) fn sdl_ms(ms: u64) -> Self {
        Self(Unit::SdlMilliseconds(ms))
    }

    #[inline]
    pub(crate) fn frames(self, rate: u32) -> u64 {
        match self.0 {
            Unit::Frames(frames) => frames,
            Unit::Time(time) => {
                let part = u64::from(time.subsec_nanos()) * u64::from(rate) / 1_000_000_000;
                time.as_secs().saturating_mul(rate.into()).saturating_add(part)
            }
            #[cfg(feature = "capi")]
            Unit::SdlMilliseconds(ms) => (ms as f64 / 1000.0 * f64::from(rate)) as u64,
        }
    }
}

impl From<u64> for Span {
    fn from(frames: u64) -> Self {
        Self(Unit::Frames(frames))
    }
}

impl From<Duration> for Span {
    fn from(time: Duration) -> Self {
        Self(Unit::Time(time))
    }
}

/// How often a track goes back to its loop start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loops {
    /// This many times, so the sound is heard once more than that.
    Times(u32),
    /// Until it is stopped.
    Forever,
}

/// How a track is to be played. The default is once, from start to end, at once.
///
/// Frames are those of the track's input, except where the mixer's clock is named.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct PlayOptions {
    pub(super) loops: Loops,
    pub(super) start: Span,
    pub(super) start_order: Option<usize>,
    pub(super) end: Option<Span>,
    pub(super) loop_start: Span,
    pub(super) fade_in: Span,
    pub(super) fade_in_start_gain: f32,
    pub(super) append_silence: Span,
    pub(super) halt_when_exhausted: bool,
    pub(super) start_at: Option<u64>,
    pub(super) stop_after: Option<Span>,
    pub(super) priority: i32,
}

impl Default for PlayOptions {
    fn default() -> Self {
        Self {
            loops: Loops::Times(0),
            start: Span::ZERO,
            start_order: None,
            end: None,
            loop_start: Span::ZERO,
            fade_in: Span::ZERO,
            fade_in_start_gain: 0.0,
            append_silence: Span::ZERO,
            halt_when_exhausted: true,
            start_at: None,
            stop_after: None,
            priority: 0,
        }
    }
}

impl PlayOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// How often to go back to the loop start. An input that cannot seek ends instead.
    pub fn loops(self, loops: Loops) -> Self {
        Self { loops, ..self }
    }

    /// Where in the input to begin.
    pub fn start(self, start: impl Into<Span>) -> Self {
        Self { start: start.into(), ..self }
    }

    /// The order at which a module begins, in place of [`start`](Self::start). Other inputs ignore it.
    pub fn start_order(self, order: usize) -> Self {
        Self { start_order: Some(order), ..self }
    }

    /// Where in the input to end or loop, if that comes before its own end.
    pub fn end(self, end: impl Into<Span>) -> Self {
        Self { end: Some(end.into()), ..self }
    }

    /// Where in the input each loop begins. A loop with nothing in it ends the track.
    pub fn loop_start(self, loop_start: impl Into<Span>) -> Self {
        Self { loop_start: loop_start.into(), ..self }
    }

    /// How long the gain takes to rise, in a straight line, to full.
    pub fn fade_in(self, fade_in: impl Into<Span>) -> Self {
        Self { fade_in: fade_in.into(), ..self }
    }

    /// Where the fade-in begins, kept within 0 to 1.
    pub fn fade_in_start_gain(self, gain: f32) -> Self {
        Self { fade_in_start_gain: if gain > 0.0 { gain.min(1.0) } else { 0.0 }, ..self }
    }

    /// Silence to play after the last loop, in which an effect can ring out.
    pub fn append_silence(self, silence: impl Into<Span>) -> Self {
        Self { append_silence: silence.into(), ..self }
    }

    /// With `false`, a track whose input has run dry goes on playing, and waits for more.
    pub fn halt_when_exhausted(self, halt_when_exhausted: bool) -> Self {
        Self { halt_when_exhausted, ..self }
    }

    /// The frame of the mixer's [clock](super::Mixer::clock) at which the sound begins. The track
    /// counts as playing while it waits. A frame that has passed means at once.
    pub fn start_at(self, frame: u64) -> Self {
        Self { start_at: Some(frame), ..self }
    }

    /// Stops the track when it has played for this long on the mixer's clock, pauses not counted.
    pub fn stop_after(self, limit: impl Into<Span>) -> Self {
        Self { stop_after: Some(limit.into()), ..self }
    }

    /// How much the sound matters when a [`VoicePool`](super::VoicePool) is full; 0 unless set.
    pub fn priority(self, priority: i32) -> Self {
        Self { priority, ..self }
    }
}

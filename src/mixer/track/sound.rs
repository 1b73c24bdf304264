//! A track's gain, pitch, place, filter and meter.

use super::Track;
use crate::{
    dsp::{LowPass, check_gain},
    error::{Result, fail},
    format::ChannelMap,
    mixer::{
        Levels, Placement, Span,
        glide::Glide,
        meter::Meter,
        output::{check_ratio, no_meter},
        root::destroyed,
    },
};

impl Track {
    /// The factor by which the track is scaled at this moment.
    pub fn gain(&self) -> f32 {
        self.with(|strip, context| strip.gain.linear(strip.next_frame(context))).unwrap_or(1.0)
    }

    /// Sets the factor by which the track is scaled. Fails if it is negative or not finite.
    pub fn set_gain(&self, gain: f32) -> Result<()> {
        self.glide_gain(gain, Span::ZERO)
    }

    /// Moves the gain in a straight line, over a span of the mixer's clock.
    pub fn glide_gain(&self, gain: f32, over: impl Into<Span>) -> Result<()> {
        let (gain, over) = (check_gain(gain)?, over.into());
        self.mixer().edit(|state| {
            let frames = state.context.frames_of(over);
            let (old, now) = match state.budget.sleeper(self.id()) {
                Some(sleeper) => (&mut sleeper.gain, state.context.now()),
                None => {
                    let (strip, context) = state.track(self.id()).ok_or_else(|| destroyed("track"))?;
                    let now = strip.next_frame(context);
                    (&mut strip.gain, now)
                }
            };
            *old = Glide::new(old.linear(now), gain, now, frames);
            Ok(())
        })
    }

    /// How many times faster than its own rate the input is played at this moment.
    pub fn frequency_ratio(&self) -> f32 {
        self.with(|strip, context| strip.pitch.ratio(strip.next_frame(context))).unwrap_or(1.0)
    }

    /// Changes speed and pitch together; 2.0 is an octave up. Fails outside 0.01 to 100.
    pub fn set_frequency_ratio(&self, ratio: f32) -> Result<()> {
        self.glide_frequency_ratio(ratio, Span::ZERO)
    }

    /// Moves the pitch by equal intervals in equal times, over a span of the mixer's clock.
    pub fn glide_frequency_ratio(&self, ratio: f32, over: impl Into<Span>) -> Result<()> {
        check_ratio(ratio)?;
        let over = over.into();
        self.try_with(|strip, context| {
            strip.set_pitch(strip.pitch.gliding(ratio, strip.next_frame(context), context.frames_of(over)), context)
        })
    }

    /// Where the track is heard at this moment.
    pub fn placement(&self) -> Placement {
        self.with(|strip, context| strip.panner.placement(strip.next_frame(context))).unwrap_or_default()
    }

    /// Sets where the track is heard. Fails if a number is not finite or is out of its range.
    pub fn set_placement(&self, placement: Placement) -> Result<()> {
        self.glide_placement(placement, Span::ZERO)
    }

    /// Moves the track over a span of the mixer's clock: gains and points in a straight line, and a
    /// bearing the shorter way round.
    ///
    /// Between kinds of placement, each speaker's gain moves in a straight line. Until it has arrived,
    /// the track keeps its input's channels, and [`placement`](Self::placement) gives where it is going.
    pub fn glide_placement(&self, placement: Placement, over: impl Into<Span>) -> Result<()> {
        placement.check()?;
        let over = over.into();
        // Passing a result out through the lock would take a fifth of the time that moving a sleeper does.
        let mut error = None;
        self.mixer().edit(|state| {
            let frames = state.context.frames_of(over);
            // A virtual track is moved without waking it, unless its channels change.
            if let Some(sleeper) = state.budget.sleeper(self.id())
                && sleeper.placement.to.is_of_the_kind_of(placement)
            {
                let now = state.context.now();
                let from = sleeper.placement.value(now, Placement::between);
                sleeper.placement = Glide::new(from, placement, now, frames);
            } else {
                let track = state.track(self.id()).ok_or_else(|| destroyed("track"));
                error = track.and_then(|(strip, context)| strip.glide_placement(placement, frames, context)).err();
            }
        });
        error.map_or(Ok(()), Err)
    }

    /// Reorders the track's channels before it is placed: channel `i` is taken from channel
    /// `map[i]`, or is silent where that is `None`. Passing `None` removes the map.
    ///
    /// The track has the mixer's channels, or 2 if it is placed in stereo, or 1 if at a point or
    /// bearing. Fails unless the map has one entry for each, and a new count removes the map.
    pub fn set_channel_map(&self, map: Option<&[Option<usize>]>) -> Result<()> {
        self.try_with(|strip, context| {
            let outputs = context.spec.channels();
            let map = map.map(|map| ChannelMap::new(map, strip.panner.channels(outputs))).transpose()?;
            strip.panner.set_map(map, outputs);
            Ok(())
        })
    }

    /// Exchanges left and right after the track has been placed, or stops doing so.
    pub fn set_reverse_stereo(&self, reversed: bool) {
        self.with(|strip, _| {
            strip.panner.set_reversed(reversed);
            strip.spatial.note_change();
        });
    }

    /// Muffles the track by 3 dB at this frequency and 12 dB for each octave above. `None` removes
    /// the filter. The frequency can be moved while the track plays, and must be above 0.
    pub fn set_low_pass(&self, hertz: Option<f32>) -> Result<()> {
        if let Some(hertz) = hertz.filter(|hertz| !(*hertz > 0.0 && hertz.is_finite())) {
            fail!(InvalidArgument, "a cut-off must be a finite frequency above 0 Hz, not {hertz}");
        }
        self.try_with(|strip, _| {
            match (&mut strip.low_pass, hertz) {
                (Some(filter), Some(hertz)) => filter.hertz = hertz,
                (filter, hertz) => *filter = hertz.map(LowPass::new),
            }
            Ok(())
        })
    }

    /// Turns the track's meter on or off.
    pub fn set_metering(&self, on: bool) {
        self.with(|strip, context| Meter::switch(&mut strip.meter, on, context.block.start));
    }

    /// The track's levels since the last call, after the cooked callback and before it is placed.
    /// Fails if the meter is off.
    pub fn levels(&self) -> Result<Levels> {
        self.try_with(|strip, context| {
            let channels = strip.panner.channels(context.spec.channels());
            Ok(strip.meter.as_mut().ok_or_else(no_meter)?.read(context.block.start, channels))
        })
    }
}

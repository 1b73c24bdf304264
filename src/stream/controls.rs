//! A stream's specs, maps, gain, pitch and quality.

use std::sync::atomic::Ordering::Relaxed;

use super::{AudioStream, Side, settings::End};
use crate::{
    dsp::{Quality, check_gain},
    error::{Result, fail},
    format::{ChannelMap, Matrix, Spec},
};

impl AudioStream {
    /// The spec that puts are in, if it has been set.
    pub fn input_spec(&self) -> Option<Spec> {
        self.spec(Side::Input)
    }

    /// The spec that reads are in, if it has been set.
    pub fn output_spec(&self) -> Option<Spec> {
        self.spec(Side::Output)
    }

    /// Sets the spec of later puts. Queued sound stays in the spec that it came in.
    ///
    /// Ignored while the stream is bound to a recording device. A new channel count resets the map.
    pub fn set_input_spec(&self, spec: Spec) {
        self.set_spec(Side::Input, spec);
    }

    /// Sets the spec of later reads.
    ///
    /// Ignored while the stream is bound to a playback device. A new channel count resets the map.
    pub fn set_output_spec(&self, spec: Spec) {
        self.set_spec(Side::Output, spec);
    }

    pub(crate) fn spec(&self, side: Side) -> Option<Spec> {
        self.with_state(|state| state.settings().get(side).map(|end| end.spec))
    }

    fn set_spec(&self, side: Side, spec: Spec) {
        self.with_state(|state| {
            if self.bound_side() != Some(side) {
                state.set_spec(side, spec);
            }
        });
    }

    /// The input's channel map, or `None` if channels are taken as they come.
    pub fn input_channel_map(&self) -> Option<Vec<Option<usize>>> {
        self.channel_map(Side::Input)
    }

    /// The output's channel map, or `None` if channels are given as they are.
    pub fn output_channel_map(&self) -> Option<Vec<Option<usize>>> {
        self.channel_map(Side::Output)
    }

    /// Reorders the channels of later puts: channel `i` is taken from channel `map[i]`, or is
    /// silent where that is `None`. Passing `None` removes the map.
    ///
    /// Fails unless the map has one entry for each input channel, and names only those.
    pub fn set_input_channel_map(&self, map: Option<&[Option<usize>]>) -> Result<()> {
        self.set_channel_map(Side::Input, map)
    }

    /// Reorders the channels of later reads, as [`set_input_channel_map`](Self::set_input_channel_map)
    /// does for puts.
    pub fn set_output_channel_map(&self, map: Option<&[Option<usize>]>) -> Result<()> {
        self.set_channel_map(Side::Output, map)
    }

    pub(crate) fn channel_map(&self, side: Side) -> Option<Vec<Option<usize>>> {
        self.with_state(|state| state.settings().get(side)).and_then(|end| end.map.to_vec(end.spec.channels()))
    }

    pub(crate) fn set_channel_map(&self, side: Side, map: Option<&[Option<usize>]>) -> Result<()> {
        self.with_state(|state| {
            let spec = state.settings().require(side)?.spec;
            let map = map.map_or(Ok(ChannelMap::IDENTITY), |map| ChannelMap::new(map, spec.channels()))?;
            state.settings_mut().set(side, End { spec, map });
            Ok(())
        })
    }

    /// Replaces SDL's mixing levels with a row for each output channel, holding a level for each
    /// input channel. `None` brings SDL's back.
    ///
    /// The matrix applies between the two channel maps, and only to sound with the present channel
    /// counts. Fails if a spec is unset, the length is wrong or a level is not finite.
    pub fn set_remix_matrix(&self, levels: Option<&[f32]>) -> Result<()> {
        self.with_state(|state| {
            let matrix = levels.map(|levels| {
                let (input, output) = state.settings().ends()?;
                Matrix::new(input.spec.channels(), output.spec.channels(), levels)
            });
            match (matrix.transpose()?, &mut state.settings_mut().remix) {
                // Panning from a callback sets a matrix every period, and must not allocate.
                (Some(matrix), Some(place)) => **place = matrix,
                (matrix, place) => *place = matrix.map(Box::new),
            }
            Ok(())
        })
    }

    /// The factor by which the stream scales its output.
    pub fn gain(&self) -> f32 {
        f32::from_bits(self.shared.gain.load(Relaxed))
    }

    /// Sets the factor by which the stream scales its output. Fails if it is negative or not finite.
    pub fn set_gain(&self, gain: f32) -> Result<()> {
        self.shared.gain.store(check_gain(gain)?.to_bits(), Relaxed);
        Ok(())
    }

    /// How many times faster than its own rate the input is played.
    pub fn frequency_ratio(&self) -> f32 {
        self.with_state(|state| state.settings().ratio)
    }

    /// Changes speed and pitch together; 2.0 is an octave up. Fails outside 0.01 to 100.
    pub fn set_frequency_ratio(&self, ratio: f32) -> Result<()> {
        if !(0.01..=100.0).contains(&ratio) {
            fail!(InvalidArgument, "the frequency ratio must be from 0.01 to 100, not {ratio}");
        }
        self.with_state(|state| state.set_ratio(ratio));
        Ok(())
    }

    /// The resampling quality.
    pub fn quality(&self) -> Quality {
        self.with_state(|state| state.settings().quality)
    }

    /// Sets the resampling quality of later reads.
    pub fn set_quality(&self, quality: Quality) {
        self.with_state(|state| state.settings_mut().quality = quality);
    }
}

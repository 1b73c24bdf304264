//! How the channels of one run of sound reach a stream's output.

use crate::{
    dsp::fused::FEWEST_FOLDED,
    format::{ChannelMap, MAX_CHANNELS, Matrix},
};

/// Two levels count as the same if they differ by no more than rounding, as a share of either.
const ROUNDING: f32 = 4e-7;

/// The channel maps and the remix matrix, folded into the fewest different signals.
///
/// Each signal is a blend of the inputs, and each output is one signal at some level. So a sound
/// that is mixed down and then panned is a single signal, and is resampled as one.
pub(super) struct Route {
    inputs: u8,
    signals: u8,
    /// For each signal, the level of each input. The largest is 1.
    blends: [[f32; MAX_CHANNELS]; MAX_CHANNELS],
    /// For each signal that is just one of the inputs, that input.
    plain: [Option<u8>; MAX_CHANNELS],
    /// For each output that is not silent, its signal.
    output_signals: [Option<u8>; MAX_CHANNELS],
    levels: [f32; MAX_CHANNELS],
    pub shape: Shape,
}

/// Routes that have a shorter way than through planes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    /// Each output is its own input.
    Straight,
    /// Each output is one input unchanged or silence, and the count stays the same.
    Mapped(ChannelMap),
    /// One input is heard in both of two outputs.
    Spread,
    /// Surround sound, of which no channel is muted, is heard in both of two outputs.
    Folded,
    Other,
}

impl Route {
    pub fn new(matrix: &Matrix) -> Self {
        let (inputs, outputs) = (matrix.inputs(), matrix.outputs());
        let mut route = Self {
            inputs: inputs as u8,
            signals: 0,
            blends: Default::default(),
            plain: Default::default(),
            output_signals: Default::default(),
            levels: Default::default(),
            shape: Shape::Other,
        };
        let mut sources = [None; MAX_CHANNELS];
        let mut is_map = inputs == outputs;
        for (output, source) in sources[..outputs].iter_mut().enumerate() {
            let row = matrix.row(output);
            let level = row.iter().fold(0.0_f32, |peak, level| if level.abs() > peak.abs() { *level } else { peak });
            if level != 0.0 {
                let signal = route.find_or_add(row, level);
                (route.output_signals[output], route.levels[output]) = (Some(signal as u8), level);
                *source = route.plain(signal);
                is_map &= source.is_some() && level == 1.0;
            }
        }
        let heard = |input: usize| route.blends.iter().any(|blend| blend[input] != 0.0);
        route.shape = match is_map.then(|| ChannelMap::new(&sources[..outputs], outputs)) {
            Some(Ok(ChannelMap::IDENTITY)) => Shape::Straight,
            Some(Ok(map)) => Shape::Mapped(map),
            _ if (inputs, outputs) == (1, 2) && route.sounding() == 0b11 => Shape::Spread,
            _ if inputs >= FEWEST_FOLDED && outputs == 2 && route.sounding() == 0b11 && (0..inputs).all(heard) => {
                Shape::Folded
            }
            _ => Shape::Other,
        };
        route
    }

    /// The signal that gives `row` at this level.
    fn find_or_add(&mut self, row: &[f32], level: f32) -> usize {
        let mut blend = [0.0; MAX_CHANNELS];
        blend.iter_mut().zip(row).for_each(|(share, input)| *share = input / level);
        let same = |known: &[f32; _]| known.iter().zip(&blend).all(|(a, b)| (a - b).abs() <= ROUNDING * a.abs());
        let signal = self.signals();
        self.blends[..signal].iter().position(same).unwrap_or_else(|| {
            let mut heard = (0..self.inputs).filter(|input| blend[usize::from(*input)] != 0.0);
            self.plain[signal] = heard.next().filter(|_| heard.next().is_none());
            self.blends[signal] = blend;
            self.signals += 1;
            signal
        })
    }

    pub fn signals(&self) -> usize {
        self.signals.into()
    }

    /// Whether there are fewer signals than inputs, so that blending is cheaper before resampling than after.
    pub fn narrows(&self) -> bool {
        self.signals < self.inputs
    }

    /// The planes that go through the resampler.
    pub fn width(&self) -> usize {
        self.signals.min(self.inputs).into()
    }

    pub fn blend(&self, signal: usize) -> &[f32] {
        &self.blends[signal][..self.inputs.into()]
    }

    pub fn plain(&self, signal: usize) -> Option<usize> {
        self.plain[signal].map(usize::from)
    }

    pub fn signal_of(&self, output: usize) -> Option<usize> {
        self.output_signals[output].map(usize::from)
    }

    pub fn level(&self, output: usize) -> f32 {
        self.levels[output]
    }

    /// The level of each input in one output, times `gain`.
    pub fn row(&self, output: usize, gain: f32) -> [f32; MAX_CHANNELS] {
        let blend = self.signal_of(output).map_or_else(Default::default, |signal| self.blends[signal]);
        blend.map(|share| share * (self.levels[output] * gain))
    }

    /// A bit for each output that is not silent.
    pub fn sounding(&self) -> u8 {
        self.output_signals.iter().rfold(0, |bits, signal| bits << 1 | u8::from(signal.is_some()))
    }
}

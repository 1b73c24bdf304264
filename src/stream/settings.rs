//! What a stream has been told to do with its sound.

use super::route::Route;
use crate::{
    dsp::{Quality, resample::Step},
    error::{Error, Result},
    format::{ChannelMap, Matrix, Spec},
};

/// The end of a stream that sound is put into, or the one that it is read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Input,
    Output,
}

/// One end's spec and channel map.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct End {
    pub spec: Spec,
    pub map: ChannelMap,
}

pub(super) struct Settings {
    input: Option<End>,
    output: Option<End>,
    pub ratio: f32,
    pub quality: Quality,
    pub remix: Option<Box<Matrix>>,
}

impl Settings {
    pub fn new(quality: Quality) -> Self {
        Self { input: None, output: None, ratio: 1.0, quality, remix: None }
    }

    #[inline]
    pub fn get(&self, side: Side) -> Option<End> {
        match side {
            Side::Input => self.input,
            Side::Output => self.output,
        }
    }

    pub fn set(&mut self, side: Side, end: End) {
        match side {
            Side::Input => self.input = Some(end),
            Side::Output => self.output = Some(end),
        }
    }

    /// A map outlives a change of spec only if the channel count stays.
    pub fn set_spec(&mut self, side: Side, spec: Spec) {
        let kept = self.get(side).filter(|end| end.spec.channels() == spec.channels());
        self.set(side, End { spec, map: kept.map_or(ChannelMap::IDENTITY, |end| end.map) });
    }

    pub fn require(&self, side: Side) -> Result<End> {
        self.get(side).ok_or_else(|| unset(side))
    }

    /// The input and the output, without both of which sound can neither be put nor read.
    #[inline]
    pub fn ends(&self) -> Result<(End, End)> {
        match (self.input, self.output) {
            (Some(input), Some(output)) => Ok((input, output)),
            (None, _) => Err(unset(Side::Input)),
            _ => Err(unset(Side::Output)),
        }
    }

    pub fn step(&self, input: End, output: End) -> Step {
        Step::new(input.spec.rate(), self.ratio, output.spec.rate())
    }

    pub fn route(&self, input: End, output: End) -> Route {
        let (inputs, outputs) = (input.spec.channels(), output.spec.channels());
        let own = self.remix.as_deref().filter(|matrix| (matrix.inputs(), matrix.outputs()) == (inputs, outputs));
        let matrix = own.copied().unwrap_or_else(|| Matrix::standard(inputs, outputs));
        Route::new(&matrix.between(input.map, output.map))
    }
}

#[cold]
fn unset(side: Side) -> Error {
    let side = if side == Side::Input { "input" } else { "output" };
    Error::InvalidState(format!("the stream has no {side} format"))
}

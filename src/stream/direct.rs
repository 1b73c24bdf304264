//! The conversions at an unchanged rate that take one kernel and no working memory.

use super::{
    route::{Route, Shape},
    sink::Sink,
};
use crate::{
    dsp::{Isa, Write, fused, pcm},
    format::SampleFormat,
};

pub(super) fn as_floats(format: SampleFormat, bytes: &[u8]) -> Option<&[f32]> {
    bytemuck::try_cast_slice(bytes).ok().filter(|_| format == SampleFormat::F32)
}

/// What is to be done to each frame.
#[derive(Clone, Copy)]
pub(super) struct Direct<'a> {
    pub isa: Isa,
    pub from: SampleFormat,
    pub to: SampleFormat,
    pub route: &'a Route,
    pub gain: f32,
}

impl Direct<'_> {
    /// Fills the sink from as many frames of input, or does nothing and returns false.
    #[inline(always)]
    pub fn convert(self, input: &[u8], sink: &mut Sink<'_>) -> bool {
        let Self { isa, from, to, route, gain } = self;
        let bytes = match sink {
            Sink::Mix(floats) => return self.decode(input, floats, Write::Add),
            Sink::Bytes(bytes) => bytes,
        };
        if gain == 1.0 && matches!(route.shape, Shape::Straight) {
            if from == to {
                bytes.copy_from_slice(input);
                return true;
            } else if let Some(floats) = as_floats(from, input) {
                pcm::encode(isa, to, floats, bytes);
                return true;
            }
        }
        let floats = bytemuck::try_cast_slice_mut(bytes);
        to == SampleFormat::F32 && floats.is_ok_and(|floats| self.decode(input, floats, Write::Replace))
    }

    /// Whether [`decode`](Self::decode) can do the work.
    #[inline(always)]
    pub fn decodes(self) -> bool {
        match self.route.shape {
            Shape::Straight => true,
            Shape::Spread => fused::spreads(self.from),
            _ => false,
        }
    }

    /// Gives the output as floats, or does nothing and returns false.
    #[inline(always)]
    pub fn decode(self, input: &[u8], output: &mut [f32], write: Write) -> bool {
        let Self { isa, from, route, gain, .. } = self;
        match route.shape {
            _ if !self.decodes() => return false,
            Shape::Straight => pcm::decode(isa, from, input, output, gain, write),
            _ => fused::spread(isa, from, input, [route.level(0) * gain, route.level(1) * gain], output, write),
        }
        true
    }
}

//! Where a read goes.

use crate::{
    dsp::{Isa, Write, pcm},
    format::{SampleFormat, Spec},
};

pub(super) enum Sink<'a> {
    /// Replaces bytes in the output spec.
    Bytes(&'a mut [u8]),
    /// Adds to floats with the output's channels.
    Mix(&'a mut [f32]),
}

impl Sink<'_> {
    #[inline]
    pub fn frames(&self, spec: Spec) -> usize {
        match self {
            Self::Bytes(bytes) => bytes.len() / spec.frame_bytes(),
            Self::Mix(samples) => samples.len() / spec.channels(),
        }
    }

    /// Splits off the next frames.
    #[inline]
    pub fn take(&mut self, frames: usize, spec: Spec) -> Sink<'_> {
        const SHORT: &str = "a read is never longer than its sink";
        match self {
            Self::Bytes(bytes) => Sink::Bytes(bytes.split_off_mut(..frames * spec.frame_bytes()).expect(SHORT)),
            Self::Mix(samples) => Sink::Mix(samples.split_off_mut(..frames * spec.channels()).expect(SHORT)),
        }
    }

    pub fn fill_with_silence(self, format: SampleFormat) {
        if let Self::Bytes(bytes) = self {
            bytes.fill(format.silence_byte());
        }
    }

    /// Lets `produce` write floats: straight into the sink if it holds floats, else through `temp`.
    #[inline(always)]
    pub fn fill(self, isa: Isa, format: SampleFormat, temp: &mut [f32], produce: impl FnOnce(&mut [f32], Write)) {
        let bytes = match self {
            Self::Mix(samples) => return produce(samples, Write::Add),
            Self::Bytes(bytes) => bytes,
        };
        match bytemuck::try_cast_slice_mut(bytes) {
            Ok(floats) if format == SampleFormat::F32 => produce(floats, Write::Replace),
            _ => {
                let floats = &mut temp[..bytes.len() / format.sample_bytes()];
                produce(floats, Write::Replace);
                pcm::encode(isa, format, floats, bytes);
            }
        }
    }
}

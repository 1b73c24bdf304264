//! A stereo device that is offered as 7.1, and folds that for headphones.

use crate::{
    backend::Direction,
    dsp::{
        Isa,
        binaural::{Hrtf, Surround},
        check_effect_rate,
    },
    format::{MAX_CHANNELS, Spec},
    stream::StreamSums,
};

/// The spec that a device is offered at under the hint, if it is one that can fold.
pub(super) fn offered_spec(direction: Direction, spec: Spec) -> Option<Spec> {
    let folds = direction == Direction::Playback && spec.channels() == 2 && check_effect_rate(spec.rate()).is_ok();
    Spec::new(spec.format(), MAX_CHANNELS, spec.rate()).ok().filter(|_| folds)
}

/// What a mixer thread needs to fold. Its usual mix is 7.1 too, but the front pair of that passes untouched.
pub(super) struct Fold {
    /// The period's sound from streams with speakers beyond the front pair, all of which is folded.
    pub surround: Vec<f32>,
    pub sums: StreamSums,
    stereo: Vec<f32>,
    speakers: Surround,
}

impl Fold {
    pub fn new(rate: u32, period_frames: usize) -> Option<Self> {
        Some(Self {
            surround: vec![0.0; period_frames * MAX_CHANNELS],
            sums: StreamSums::new(),
            stereo: vec![0.0; period_frames * 2],
            speakers: Surround::new(&Hrtf::built_in(), rate).ok()?,
        })
    }

    /// Gives the period in stereo, and starts the next.
    pub fn finish(&mut self, isa: Isa, mix: &[f32]) -> &mut [f32] {
        let frames = mix.as_chunks::<MAX_CHANNELS>().0.iter().zip(self.surround.as_chunks_mut::<MAX_CHANNELS>().0);
        for (([left, right, others @ ..], surround), stereo) in frames.zip(self.stereo.as_chunks_mut().0) {
            *stereo = [*left, *right];
            surround[2..].iter_mut().zip(others).for_each(|(sum, sample)| *sum += sample);
        }
        self.speakers.fold(isa, &self.surround, &mut self.stereo);
        self.surround.fill(0.0);
        &mut self.stereo
    }
}

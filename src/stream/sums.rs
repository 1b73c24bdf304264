//! Streams that are resampled alike, summed first for a device's period.

use super::convert::Conversion;
use crate::{
    dsp::{
        Isa, Write, planes,
        sum::{Cost, Layout, Resampled, Sums},
        voice::Voice,
    },
    format::{MAX_CHANNELS, Spec},
};

/// The [`Sums`] of one mixer thread. Nothing but `new` allocates.
///
/// A round is any number of [`mix_through`](super::StreamLock::mix_through) calls with one spec and
/// one mix, and then [`finish`](Self::finish) with the same.
pub(crate) struct StreamSums(Sums);

impl StreamSums {
    pub fn new() -> Self {
        Self(Sums::new(Layout::Interleaved))
    }

    /// Takes a whole period of a stream, unless it is better resampled alone.
    pub(super) fn take(&mut self, voice: &Voice, frames: usize, conversion: &Conversion<'_>) -> bool {
        let cost = Cost { planes: conversion.route.width() as u32, sounding: conversion.route.sounding() };
        let sum = self.0.join(voice, cost, 0, (frames, conversion.output.channels()));
        sum.map(|sum| conversion.add_unresampled(voice.source_range(frames), sum)).is_some()
    }

    /// Resamples the sums and adds them to `mix`.
    pub fn finish(&mut self, spec: Spec, mix: &mut [f32]) {
        let channels = spec.channels();
        self.0.finish((mix.len() / channels, channels), |Resampled { offset, planes, sounding, .. }| {
            let mut sources = [(&super::convert::SILENCE[..], 0.0); MAX_CHANNELS];
            for channel in (0..channels).filter(|channel| sounding >> channel & 1 == 1) {
                sources[channel] = (planes.channel(channel), 1.0);
            }
            let mix = &mut mix[offset * channels..][..planes.frames * channels];
            planes::join(Isa::best(), &sources[..channels], mix, Write::Add);
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{AudioStream, SampleFormat};

    /// Plays rounds of mono voices at these pitches, and counts those that the last round resampled alone.
    fn resampled_alone(pitches: &[f32], rounds: usize) -> usize {
        let spec = |channels, rate| Spec::new(SampleFormat::F32, channels, rate).unwrap();
        let voice = |pitch: &f32| {
            let voice = AudioStream::new(spec(1, 44_100), spec(2, 48_000));
            voice.set_frequency_ratio(*pitch).unwrap();
            voice.put(&vec![1.0_f32; 1_000 * rounds]).unwrap();
            voice
        };
        let (voices, mut sums): (Vec<_>, _) = (pitches.iter().map(voice).collect(), StreamSums::new());
        let round = |_| {
            let mut mix = [0.0; 2 * 512];
            for voice in &voices {
                assert_eq!(voice.lock().mix_through(&mut sums, spec(2, 48_000), &mut mix, 1.0), 512);
            }
            let alone = mix[500].round() as usize;
            sums.finish(spec(2, 48_000), &mut mix);
            assert!((mix[500] / voices.len() as f32 - 1.0).abs() < 1e-4);
            alone
        };
        (0..rounds).map(round).collect::<Vec<_>>()[rounds - 1]
    }

    #[test]
    fn voices_share_a_sum_from_when_that_saves_work() {
        assert_eq!(resampled_alone(&[1.0; 2], 3), 2);
        assert_eq!(resampled_alone(&[1.0; 20], 1), 2);
        assert_eq!(resampled_alone(&[1.0; 20], 2), 0);
        assert_eq!(resampled_alone(&[1.0, 0.9].repeat(10), 7), 0);
    }

    #[test]
    fn a_crowd_at_pitches_of_their_own_keeps_nobody_out_of_a_sum() {
        let crowd = (0..500).map(|voice| 0.5 + voice as f32 / 1_024.0);
        assert_eq!(resampled_alone(&crowd.chain([1.0; 20]).collect::<Vec<_>>(), 3), 500);
    }
}

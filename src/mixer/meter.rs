//! Peak and RMS meters.

use crate::{dsp::planes::Planes, format::MAX_CHANNELS};

/// How loud each channel was between two readings of a meter. Full scale is 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Levels {
    channels: usize,
    peak: [f32; MAX_CHANNELS],
    rms: [f32; MAX_CHANNELS],
}

impl Levels {
    /// The size of each channel's largest sample.
    pub fn peak(&self) -> &[f32] {
        &self.peak[..self.channels]
    }

    /// The root of each channel's mean square.
    pub fn rms(&self) -> &[f32] {
        &self.rms[..self.channels]
    }
}

#[derive(Default)]
pub(super) struct Meter {
    since: u64,
    peak: [f32; MAX_CHANNELS],
    energy: [f64; MAX_CHANNELS],
    last: Levels,
}

impl Meter {
    /// Keeps a meter that is already on.
    pub fn switch(meter: &mut Option<Self>, on: bool, clock: u64) {
        *meter = on.then(|| meter.take().unwrap_or(Self { since: clock, ..Self::default() }));
    }

    pub fn measure(&mut self, samples: &[f32], channels: usize) {
        (0..channels).for_each(|channel| self.add(channel, samples.iter().skip(channel).step_by(channels)));
    }

    pub fn measure_planes(&mut self, planes: Planes<'_>) {
        (0..planes.channels).for_each(|channel| self.add(channel, planes.channel(channel).iter()));
    }

    fn add<'a>(&mut self, channel: usize, samples: impl Iterator<Item = &'a f32>) {
        let (peak, energy) = (&mut self.peak[channel], &mut self.energy[channel]);
        for sample in samples {
            *peak = peak.max(sample.abs());
            *energy += f64::from(*sample).powi(2);
        }
    }

    /// Frames that were not measured count as silence. If none has passed, the last reading stands,
    /// so that a display which is faster than the device does not flicker.
    pub fn read(&mut self, clock: u64, channels: usize) -> Levels {
        if clock > self.since {
            let rms = self.energy.map(|energy| (energy / (clock - self.since) as f64).sqrt() as f32);
            *self = Self { since: clock, last: Levels { channels, peak: self.peak, rms }, ..Self::default() };
        }
        Levels { channels, ..self.last }
    }
}

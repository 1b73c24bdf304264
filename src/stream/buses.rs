//! Summing the voices that are resampled alike, and resampling the sum once.
//!
//! A filter is linear, so this sounds the same as resampling each. A voice adds all the frames that
//! the filter reads for one period, and no sound is kept from one period to the next. So voices come
//! and go, and change gain, pan and pitch, exactly as they would alone.

use std::ops::Range;

use super::{
    convert::{Conversion, Source, Window},
    route::Route,
    sink::Sink,
};
use crate::{
    dsp::{
        Isa, Quality,
        resample::{Filter, Position, Step},
    },
    format::{MAX_CHANNELS, Matrix, SampleFormat, Spec},
};

const MAX_BUSES: usize = 32;
/// Floats for all the buses of one period. Pages that are never used cost nothing.
const ARENA_SAMPLES: usize = 1 << 18;
const TALLY_BITS: u32 = 8;
/// A bus that no voice has joined in this many rounds is forgotten.
const PATIENCE: u64 = 64;

/// What voices must have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Key {
    pub step: Step,
    pub fraction: u32,
    pub quality: Quality,
}

/// What some voices would resample by themselves, and what their sum would.
#[derive(Clone, Copy, Default)]
struct Load {
    planes: u32,
    /// A bit for each output channel that any of them is heard in.
    sounding: u8,
}

impl Load {
    fn add(&mut self, route: &Route) {
        self.planes += route.width() as u32;
        self.sounding |= route.sounding();
    }

    fn is_worth_a_bus(self) -> bool {
        self.planes > self.sounding.count_ones()
    }
}

struct Bus {
    key: Key,
    filter: Filter,
    /// Counts also the voices that were resampled alone before the bus was known to pay.
    load: Load,
    /// Where the sum is in the arena, once a voice has joined in this round.
    sum: Option<Range<usize>>,
    last_round: u64,
}

/// The voices of one key that have had no bus in one round.
#[derive(Clone, Copy)]
struct Tally {
    key: Key,
    round: u64,
    load: Load,
}

/// Sums voices for one mixer thread. Nothing but `new` allocates.
///
/// A round is any number of [`mix_through`](super::StreamLock::mix_through) calls with one spec and
/// one mix, and then [`finish`](Self::finish) with the same.
pub(crate) struct Buses {
    /// Those in use, and those that paid before and are expected to again.
    buses: Vec<Bus>,
    /// Found by hashing. A key that takes another's place only delays that one's bus.
    tallies: Vec<Option<Tally>>,
    arena: Vec<f32>,
    used: usize,
    round: u64,
}

impl Buses {
    pub fn new() -> Self {
        Self {
            buses: Vec::with_capacity(MAX_BUSES),
            tallies: vec![None; 1 << TALLY_BITS],
            arena: vec![0.0; ARENA_SAMPLES],
            used: 0,
            round: 0,
        }
    }

    /// Takes a whole period of a voice, unless it is better resampled alone.
    pub(super) fn take(&mut self, key: Key, filter: &Filter, window: Window, voice: &Conversion<'_>) -> bool {
        let known = self.buses.iter().position(|bus| bus.key == key);
        if let Some(index) = known {
            self.buses[index].load.add(voice.route);
        }
        let Some(index) = known.or_else(|| self.count(key, filter, voice.route)) else { return false };
        let bus = &mut self.buses[index];
        let sum = match &bus.sum {
            Some(sum) => sum.clone(),
            None => {
                let len = window.frames.saturating_mul(voice.output.channels());
                let Some(fresh) = self.arena[self.used..].get_mut(..len) else { return false };
                fresh.fill(0.0);
                self.used += len;
                bus.sum.insert(self.used - len..self.used).clone()
            }
        };
        voice.add_window(window, &mut self.arena[sum]);
        true
    }

    /// Notes a voice that has no bus, and makes one if enough others were like it.
    fn count(&mut self, key: Key, filter: &Filter, route: &Route) -> Option<usize> {
        let hash = (key.step.source.rotate_left(16) ^ key.fraction).wrapping_mul(0x9e37_79b9) >> (32 - TALLY_BITS);
        let slot = &mut self.tallies[hash as usize];
        let earlier = slot.filter(|tally| tally.key == key && tally.round == self.round);
        let mut load = earlier.map_or_else(Load::default, |tally| tally.load);
        load.add(route);
        *slot = Some(Tally { key, round: self.round, load });
        (load.is_worth_a_bus() && self.buses.len() < MAX_BUSES).then(|| {
            self.buses.push(Bus { key, filter: *filter, load, sum: None, last_round: self.round });
            self.buses.len() - 1
        })
    }

    /// Resamples the sums and adds them to `mix`.
    pub fn finish(&mut self, spec: Spec, mix: &mut [f32]) {
        let (spec, frames) = (spec.with_format(SampleFormat::F32), mix.len() / spec.channels());
        self.buses.retain_mut(|bus| {
            let load = std::mem::take(&mut bus.load);
            let Some(sum) = bus.sum.take() else { return self.round - bus.last_round < PATIENCE };
            let start = Position { frame: bus.filter.reach() as u64, fraction: bus.key.fraction };
            let conversion = Conversion {
                isa: Isa::best(),
                held: 0..(sum.len() / spec.channels()) as u64,
                source: Source::Slice(bytemuck::cast_slice(&self.arena[sum])),
                input: spec,
                output: spec,
                route: &only(load.sounding, spec.channels()),
                gain: 1.0,
            };
            conversion.resample(&bus.filter, bus.key.step, start, frames, Sink::Mix(mix));
            // The same voices will be back, a period further on.
            bus.key.fraction = start.after(frames as u64, bus.key.step).fraction;
            bus.last_round = self.round;
            load.is_worth_a_bus()
        });
        self.used = 0;
        self.round += 1;
    }
}

/// The route that passes the channels with a bit in `sounding`, and skips the others.
fn only(sounding: u8, channels: usize) -> Route {
    let mut levels = [0.0; MAX_CHANNELS * MAX_CHANNELS];
    for channel in 0..channels {
        levels[channel * (channels + 1)] = f32::from(sounding >> channel & 1);
    }
    Route::new(&Matrix::new(channels, channels, &levels[..channels * channels]).expect("the levels fit"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::AudioStream;

    /// Plays rounds of mono voices at these pitches, and counts those that the last round resampled alone.
    fn soloists(pitches: &[f32], rounds: usize) -> usize {
        let spec = |channels, rate| Spec::new(SampleFormat::F32, channels, rate).unwrap();
        let voice = |pitch: &f32| {
            let voice = AudioStream::new(spec(1, 44_100), spec(2, 48_000));
            voice.set_frequency_ratio(*pitch).unwrap();
            voice.put(&vec![1.0_f32; 1_000 * rounds]).unwrap();
            voice
        };
        let (voices, mut buses): (Vec<_>, _) = (pitches.iter().map(voice).collect(), Buses::new());
        let round = |_| {
            let mut mix = [0.0; 2 * 512];
            for voice in &voices {
                assert_eq!(voice.lock().mix_through(&mut buses, spec(2, 48_000), &mut mix, 1.0), 512);
            }
            let alone = mix[500].round() as usize;
            buses.finish(spec(2, 48_000), &mut mix);
            assert!((mix[500] / voices.len() as f32 - 1.0).abs() < 1e-4);
            alone
        };
        (0..rounds).map(round).collect::<Vec<_>>()[rounds - 1]
    }

    #[test]
    fn voices_share_a_bus_from_when_that_saves_work() {
        assert_eq!(soloists(&[1.0; 2], 3), 2);
        assert_eq!(soloists(&[1.0; 20], 1), 2);
        assert_eq!(soloists(&[1.0; 20], 2), 0);
        assert_eq!(soloists(&[1.0, 0.9].repeat(10), 7), 0);
    }

    #[test]
    fn a_crowd_at_pitches_of_their_own_keeps_nobody_off_a_bus() {
        let crowd = (0..500).map(|voice| 0.5 + voice as f32 / 1_024.0);
        assert_eq!(soloists(&crowd.chain([1.0; 20]).collect::<Vec<_>>(), 3), 500);
    }
}

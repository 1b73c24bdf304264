//! What a program says about a reverb.

use std::{str::FromStr, time::Duration};

use super::{check_number, check_time};
use crate::error::{Error, Result};

pub(super) const LONGEST_PRE_DELAY_MS: u64 = 250;

/// The settings of a reverb. Start from a [`ReverbPreset`]; the default is the hall.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reverb {
    /// The time in which low and middle frequencies fall by 60 dB: 0.1 to 30 s.
    pub decay: Duration,
    /// A further wait before the first reflection: at most 250 ms.
    pub pre_delay: Duration,
    /// How far apart the reflections are: from 0, a cupboard, to 1, a stadium.
    pub size: f32,
    /// How much sooner the treble dies: from 0, with the rest, to 1, where the top of it takes a quarter of the time.
    pub damping: f32,
    /// The gain of the reverberation: 0 to 4. At 1 it is about as loud as the sound, whatever the decay.
    pub wet: f32,
    /// The gain of the sound itself: 0 to 4. Presets have 1; a group that is only sent to wants 0.
    pub dry: f32,
}

/// A kind of place, which converts into the settings of a [`Reverb`]. It parses from its name in any case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ReverbPreset {
    /// A furnished room: 0.5 s.
    Room,
    /// Small and tiled: 1.2 s.
    Bathroom,
    /// A concert hall: 2 s.
    Hall,
    /// Large and of stone: 5.5 s.
    Cathedral,
    /// Bare rock, with more reverberation than the others: 3 s.
    Cave,
    /// Far walls, whose answer comes late: 4 s.
    Arena,
}

impl ReverbPreset {
    pub(crate) const ALL: [Self; 6] =
        [Self::Room, Self::Bathroom, Self::Hall, Self::Cathedral, Self::Cave, Self::Arena];

    fn name(self) -> &'static str {
        ["room", "bathroom", "hall", "cathedral", "cave", "arena"][self as usize]
    }
}

impl FromStr for ReverbPreset {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|preset| preset.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names = Self::ALL.map(Self::name).join(", ");
            Error::InvalidArgument(format!("there is no reverb preset {name:?}; the presets are {names}"))
        })
    }
}

impl From<ReverbPreset> for Reverb {
    fn from(preset: ReverbPreset) -> Self {
        let (decay_ms, pre_delay_ms, size, damping, wet) = match preset {
            ReverbPreset::Room => (500, 2, 0.3, 0.3, 0.3),
            ReverbPreset::Bathroom => (1_200, 0, 0.2, 0.1, 0.5),
            ReverbPreset::Hall => (2_000, 15, 0.7, 0.3, 0.35),
            ReverbPreset::Cathedral => (5_500, 30, 0.9, 0.3, 0.45),
            ReverbPreset::Cave => (3_000, 10, 0.8, 0.15, 0.6),
            ReverbPreset::Arena => (4_000, 60, 1.0, 0.3, 0.35),
        };
        let (decay, pre_delay) = (Duration::from_millis(decay_ms), Duration::from_millis(pre_delay_ms));
        Self { decay, pre_delay, size, damping, wet, dry: 1.0 }
    }
}

impl Default for Reverb {
    fn default() -> Self {
        ReverbPreset::Hall.into()
    }
}

impl Reverb {
    pub(crate) fn check(&self) -> Result<()> {
        check_time("the reverb's decay", self.decay, 100, 30_000)?;
        check_time("the reverb's pre-delay", self.pre_delay, 0, LONGEST_PRE_DELAY_MS)?;
        check_number("the reverb's size", self.size, 0.0..=1.0)?;
        check_number("the reverb's damping", self.damping, 0.0..=1.0)?;
        check_number("the reverb's wet gain", self.wet, 0.0..=4.0)?;
        check_number("the reverb's dry gain", self.dry, 0.0..=4.0)
    }
}

//! The settings of the built-in effects, as C sees them.

use std::ffi::{c_char, c_int, c_uint};

use super::{duration, ms_of};
use crate::{
    error::{Result, fail},
    ffi::{args, succeeds},
    mixer::{Band, BandKind, Compressor, Delay, Effect, Equalizer, Reverb, ReverbPreset},
};

/// Which built-in effect some settings are for.
pub type AULOS_MIX_EffectKind = c_uint;
/// The sound of a room.
pub const AULOS_MIX_EFFECT_REVERB: AULOS_MIX_EffectKind = 1;
/// Filters, one after another.
pub const AULOS_MIX_EFFECT_EQUALIZER: AULOS_MIX_EffectKind = 2;
/// Echoes.
pub const AULOS_MIX_EFFECT_DELAY: AULOS_MIX_EffectKind = 3;
/// Turns the sound down while it, or another group, is loud.
pub const AULOS_MIX_EFFECT_COMPRESSOR: AULOS_MIX_EffectKind = 4;

/// The shape of an equalizer's band.
pub type AULOS_MIX_BandKind = c_uint;
/// Takes away what is below the frequency, by 12 dB an octave.
pub const AULOS_MIX_BAND_HIGH_PASS: AULOS_MIX_BandKind = 1;
/// Takes away what is above the frequency, by 12 dB an octave.
pub const AULOS_MIX_BAND_LOW_PASS: AULOS_MIX_BandKind = 2;
/// Applies the gain below the frequency.
pub const AULOS_MIX_BAND_LOW_SHELF: AULOS_MIX_BandKind = 3;
/// Applies the gain above the frequency.
pub const AULOS_MIX_BAND_HIGH_SHELF: AULOS_MIX_BandKind = 4;
/// Applies the gain around the frequency.
pub const AULOS_MIX_BAND_PEAK: AULOS_MIX_BandKind = 5;

/// The settings of a reverb. The default is the preset "hall".
#[derive(Clone, Copy)]
#[repr(C)]
pub struct AULOS_MIX_Reverb {
    /// `AULOS_MIX_EFFECT_REVERB`.
    pub kind: AULOS_MIX_EffectKind,
    /// The time in which low and middle frequencies fall by 60 dB: 100 to 30000.
    pub decay_ms: f32,
    /// A further wait before the first reflection: 0 to 250.
    pub pre_delay_ms: f32,
    /// How far apart the reflections are: from 0, a cupboard, to 1, a stadium.
    pub size: f32,
    /// How much sooner the treble dies: 0 to 1.
    pub damping: f32,
    /// The gain of the reverberation: 0 to 4. At 1 it is about as loud as the sound.
    pub wet: f32,
    /// The gain of the sound itself: 0 to 4. Presets have 1; a group that is only sent to wants 0.
    pub dry: f32,
}

/// One filter of an equalizer.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct AULOS_MIX_Band {
    /// Its shape.
    pub kind: AULOS_MIX_BandKind,
    /// Its corner or centre: 10 to 100000. One above 49% of the rate acts as that.
    pub hz: f32,
    /// From -48 to 24. A high-pass or a low-pass ignores it.
    pub gain_db: f32,
    /// How narrow a peak is, or how sharp a corner: 0.1 to 40. A corner overshoots above 0.707.
    pub q: f32,
}

/// The settings of an equalizer. The default has no bands.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct AULOS_MIX_Equalizer {
    /// `AULOS_MIX_EFFECT_EQUALIZER`.
    pub kind: AULOS_MIX_EffectKind,
    /// How many bands are in use: 0 to 8.
    pub num_bands: c_int,
    /// The sound passes them one after another.
    pub bands: [AULOS_MIX_Band; 8],
}

/// The settings of a delay.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct AULOS_MIX_Delay {
    /// `AULOS_MIX_EFFECT_DELAY`.
    pub kind: AULOS_MIX_EffectKind,
    /// The time from one echo to the next: 1 to 2000, and 250 by default.
    pub time_ms: f32,
    /// Each echo's gain over the one before: 0 to 0.99, and 0.35 by default.
    pub feedback: f32,
    /// The first echo's gain: 0 to 4, and 0.5 by default.
    pub wet: f32,
    /// The gain of the sound itself: 0 to 4, and 1 by default.
    pub dry: f32,
}

/// The settings of a compressor. Levels are those of peaks, and 0 dB is full scale.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct AULOS_MIX_Compressor {
    /// `AULOS_MIX_EFFECT_COMPRESSOR`.
    pub kind: AULOS_MIX_EffectKind,
    /// The level above which it turns down: -100 to 24, and -18 by default.
    pub threshold_db: f32,
    /// The decibels above the threshold that become one: from 1 up to infinity, and 4 by default.
    pub ratio: f32,
    /// The width of the bend around the threshold: 0 to 48, and 6 by default.
    pub knee_db: f32,
    /// The most that it turns down: 0 to 120, which is the default.
    pub range_db: f32,
    /// A gain that is applied afterwards: -48 to 48, and 0 by default.
    pub makeup_db: f32,
    /// The time in which it goes 63% of the way down: 0 to 10000, and 10 by default.
    pub attack_ms: f32,
    /// The time in which it comes 63% of the way back: 1 to 30000, and 150 by default.
    pub release_ms: f32,
}

/// The settings of any built-in effect. Fill it with `AULOS_MIX_InitEffect` or `AULOS_MIX_InitReverb`,
/// and then change what should differ.
#[repr(C)]
pub union AULOS_MIX_Effect {
    /// Says which of the others is in use.
    pub kind: AULOS_MIX_EffectKind,
    /// For `AULOS_MIX_EFFECT_REVERB`.
    pub reverb: AULOS_MIX_Reverb,
    /// For `AULOS_MIX_EFFECT_EQUALIZER`.
    pub equalizer: AULOS_MIX_Equalizer,
    /// For `AULOS_MIX_EFFECT_DELAY`.
    pub delay: AULOS_MIX_Delay,
    /// For `AULOS_MIX_EFFECT_COMPRESSOR`.
    pub compressor: AULOS_MIX_Compressor,
    /// Room for later settings. What is not in use must be 0.
    pub reserved: [u32; 64],
}

const BAND_KINDS: [(AULOS_MIX_BandKind, BandKind); 5] = [
    (AULOS_MIX_BAND_HIGH_PASS, BandKind::HighPass),
    (AULOS_MIX_BAND_LOW_PASS, BandKind::LowPass),
    (AULOS_MIX_BAND_LOW_SHELF, BandKind::LowShelf),
    (AULOS_MIX_BAND_HIGH_SHELF, BandKind::HighShelf),
    (AULOS_MIX_BAND_PEAK, BandKind::Peak),
];

fn read_equalizer(equalizer: &AULOS_MIX_Equalizer) -> Result<Equalizer> {
    let Some(given) = usize::try_from(equalizer.num_bands).ok().and_then(|count| equalizer.bands.get(..count)) else {
        fail!(InvalidArgument, "an equalizer has 0 to {} bands, not {}", equalizer.bands.len(), equalizer.num_bands);
    };
    let mut bands = [Band::low_pass(0.0); 8];
    for (band, &AULOS_MIX_Band { kind, hz, gain_db, q }) in bands.iter_mut().zip(given) {
        let Some(&(_, kind)) = BAND_KINDS.iter().find(|(number, _)| *number == kind) else {
            fail!(InvalidArgument, "{kind} is not a kind of band");
        };
        *band = Band { kind, hertz: hz, gain_db, q };
    }
    Equalizer::new(&bands[..given.len()])
}

pub(super) fn read_effect(effect: Option<&AULOS_MIX_Effect>) -> Result<Effect> {
    // SAFETY: every member starts with the kind, which says which of them the caller has filled.
    Ok(unsafe {
        match *args::required(effect, "settings")? {
            AULOS_MIX_Effect {
                reverb:
                    AULOS_MIX_Reverb { kind: AULOS_MIX_EFFECT_REVERB, decay_ms, pre_delay_ms, size, damping, wet, dry },
            } => {
                let (decay, pre_delay) = (
                    duration(decay_ms, "the reverb's decay_ms")?,
                    duration(pre_delay_ms, "the reverb's pre_delay_ms")?,
                );
                Reverb { decay, pre_delay, size, damping, wet, dry }.into()
            }
            AULOS_MIX_Effect { ref equalizer } if equalizer.kind == AULOS_MIX_EFFECT_EQUALIZER => {
                read_equalizer(equalizer)?.into()
            }
            AULOS_MIX_Effect {
                delay: AULOS_MIX_Delay { kind: AULOS_MIX_EFFECT_DELAY, time_ms, feedback, wet, dry },
            } => Delay { time: duration(time_ms, "the delay's time_ms")?, feedback, wet, dry }.into(),
            AULOS_MIX_Effect { ref compressor } if compressor.kind == AULOS_MIX_EFFECT_COMPRESSOR => {
                let AULOS_MIX_Compressor { threshold_db, ratio, knee_db, range_db, makeup_db, .. } = *compressor;
                let attack = duration(compressor.attack_ms, "the compressor's attack_ms")?;
                let release = duration(compressor.release_ms, "the compressor's release_ms")?;
                Compressor { threshold_db, ratio, knee_db, range_db, makeup_db, attack, release }.into()
            }
            AULOS_MIX_Effect { kind } => fail!(InvalidArgument, "{kind} is not a kind of effect"),
        }
    })
}

pub(super) fn give_effect(place: Option<&mut AULOS_MIX_Effect>, effect: Effect) -> Result<()> {
    let place = args::required(place, "settings")?;
    place.reserved = [0; 64];
    match effect {
        Effect::Reverb(Reverb { decay, pre_delay, size, damping, wet, dry }) => {
            let (kind, decay_ms, pre_delay_ms) = (AULOS_MIX_EFFECT_REVERB, ms_of(decay), ms_of(pre_delay));
            place.reverb = AULOS_MIX_Reverb { kind, decay_ms, pre_delay_ms, size, damping, wet, dry };
        }
        Effect::Equalizer(equalizer) => {
            let (mut bands, num_bands) = ([AULOS_MIX_Band::default(); 8], equalizer.bands().len() as c_int);
            for (slot, &Band { kind, hertz, gain_db, q }) in bands.iter_mut().zip(equalizer.bands()) {
                let kind = BAND_KINDS.iter().find(|(_, other)| *other == kind).map_or(0, |(number, _)| *number);
                *slot = AULOS_MIX_Band { kind, hz: hertz, gain_db, q };
            }
            place.equalizer = AULOS_MIX_Equalizer { kind: AULOS_MIX_EFFECT_EQUALIZER, num_bands, bands };
        }
        Effect::Delay(Delay { time, feedback, wet, dry }) => {
            place.delay = AULOS_MIX_Delay { kind: AULOS_MIX_EFFECT_DELAY, time_ms: ms_of(time), feedback, wet, dry };
        }
        Effect::Compressor(Compressor { threshold_db, ratio, knee_db, range_db, makeup_db, attack, release }) => {
            let (kind, attack_ms, release_ms) = (AULOS_MIX_EFFECT_COMPRESSOR, ms_of(attack), ms_of(release));
            place.compressor =
                AULOS_MIX_Compressor { kind, threshold_db, ratio, knee_db, range_db, makeup_db, attack_ms, release_ms };
        }
    }
    Ok(())
}

/// Fills `settings` with the defaults of a kind of effect. Returns false if there is no such kind. Any
/// thread may call it, at any time.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_InitEffect(settings: Option<&mut AULOS_MIX_Effect>, kind: AULOS_MIX_EffectKind) -> bool {
    succeeds(|| {
        let effect = match kind {
            AULOS_MIX_EFFECT_REVERB => Reverb::default().into(),
            AULOS_MIX_EFFECT_EQUALIZER => Equalizer::default().into(),
            AULOS_MIX_EFFECT_DELAY => Delay::default().into(),
            AULOS_MIX_EFFECT_COMPRESSOR => Compressor::default().into(),
            _ => fail!(InvalidArgument, "{kind} is not a kind of effect"),
        };
        give_effect(settings, effect)
    })
}

/// Fills `settings` with a reverb's preset: "room", "bathroom", "hall", "cathedral", "cave" or "arena".
/// Returns false if there is no such preset. Any thread may call it, at any time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_InitReverb(settings: Option<&mut AULOS_MIX_Effect>, preset: *const c_char) -> bool {
    succeeds(|| {
        // SAFETY: the caller gives a string.
        let preset: ReverbPreset = unsafe { args::text(preset, "preset") }?.to_string_lossy().parse()?;
        give_effect(settings, Reverb::from(preset).into())
    })
}

//! The listener, and how tracks sound to it.

use std::ffi::c_uint;

use super::{AULOS_MIX_Mixer, AULOS_MIX_Point3D, AULOS_MIX_Track, MIXERS, TRACKS, duration, ms_of};
use crate::{
    error::{Result, fail},
    ffi::{args, guard, succeeds},
    mixer::{DistanceModel, Emitter, Listener},
};

/// The one who hears the tracks that have a 3D position. Fill it with `AULOS_MIX_InitListener`, and
/// then change what should differ.
#[repr(C)]
pub struct AULOS_MIX_Listener {
    /// Where it is; the origin by default.
    pub position: AULOS_MIX_Point3D,
    /// In units a second. It gives a Doppler shift, and does not move the listener.
    pub velocity: AULOS_MIX_Point3D,
    /// The way it faces, of any length but 0. The default is -z.
    pub forward: AULOS_MIX_Point3D,
    /// The way to the top of its head, which cannot be parallel to `forward`. The default is y.
    pub up: AULOS_MIX_Point3D,
    /// In units a second, and above 0. The default is 343.3.
    pub speed_of_sound: f32,
    /// Scales all velocities. The default is 1, and 0 turns the Doppler shift off.
    pub doppler_factor: f32,
    /// The length of a unit, for air absorption. It is above 0, and 1 by default.
    pub meters_per_unit: f32,
    /// The time in which a change to it or a track is nine tenths heard: 0 to 1000, and 30 by default.
    pub smoothing_ms: f32,
    /// Room for later settings, which must be 0.
    pub reserved: [u32; 8],
}

/// How a track's gain falls with its distance `d`, which is first kept from `min` to `max`.
pub type AULOS_MIX_DistanceModel = c_uint;
/// min / (min + rolloff * (d - min)), the default.
pub const AULOS_MIX_DISTANCE_INVERSE: AULOS_MIX_DistanceModel = 0;
/// 1 - rolloff * (d - min) / (max - min), and no less than 0.
pub const AULOS_MIX_DISTANCE_LINEAR: AULOS_MIX_DistanceModel = 1;
/// d / min, to the power of -rolloff.
pub const AULOS_MIX_DISTANCE_EXPONENTIAL: AULOS_MIX_DistanceModel = 2;

/// How a track's sound reaches the listener. Fill it with `AULOS_MIX_InitEmitter`, and then change
/// what should differ.
#[repr(C)]
pub struct AULOS_MIX_Emitter {
    /// The curve between the two distances.
    pub distance_model: AULOS_MIX_DistanceModel,
    /// Within this distance the gain is 1. It is above 0, and 1 by default.
    pub min_distance: f32,
    /// Beyond this the gain falls no further. It is at least `min_distance`, and `FLT_MAX` by default.
    pub max_distance: f32,
    /// How fast the gain falls. The default is 1, and at 0 it does not fall.
    pub rolloff: f32,
    /// The whole width of the cone around the track's direction within which the gain is 1; 360 by default.
    pub cone_inner_degrees: f32,
    /// The same for the cone outside which the gain is `cone_outer_gain`: from the inner width to 360.
    pub cone_outer_degrees: f32,
    /// From 0, the default, to 1.
    pub cone_outer_gain: f32,
    /// From 0, the default, to 10. Ordinary air is 1.
    pub air_absorption: f32,
    /// Whether the track's position, velocity and direction are relative to the listener, not the world.
    pub relative: bool,
    /// Room for later settings, which must be 0.
    pub reserved: [u32; 7],
}

fn vector(&AULOS_MIX_Point3D { x, y, z }: &AULOS_MIX_Point3D) -> [f32; 3] {
    [x, y, z]
}

fn point([x, y, z]: [f32; 3]) -> AULOS_MIX_Point3D {
    AULOS_MIX_Point3D { x, y, z }
}

fn read_listener(listener: &AULOS_MIX_Listener) -> Result<Listener> {
    let AULOS_MIX_Listener { speed_of_sound, doppler_factor, meters_per_unit, .. } = *listener;
    let [position, velocity, forward, up] =
        [&listener.position, &listener.velocity, &listener.forward, &listener.up].map(vector);
    let smoothing = duration(listener.smoothing_ms, "the listener's smoothing_ms")?;
    Ok(Listener { position, velocity, forward, up, speed_of_sound, doppler_factor, meters_per_unit, smoothing })
}

fn give_listener(place: Option<&mut AULOS_MIX_Listener>, listener: Listener) -> Result<()> {
    *args::required(place, "listener")? = AULOS_MIX_Listener {
        position: point(listener.position),
        velocity: point(listener.velocity),
        forward: point(listener.forward),
        up: point(listener.up),
        speed_of_sound: listener.speed_of_sound,
        doppler_factor: listener.doppler_factor,
        meters_per_unit: listener.meters_per_unit,
        smoothing_ms: ms_of(listener.smoothing),
        reserved: [0; 8],
    };
    Ok(())
}

fn read_emitter(emitter: &AULOS_MIX_Emitter) -> Result<Emitter> {
    Ok(Emitter {
        distance_model: match emitter.distance_model {
            AULOS_MIX_DISTANCE_INVERSE => DistanceModel::Inverse,
            AULOS_MIX_DISTANCE_LINEAR => DistanceModel::Linear,
            AULOS_MIX_DISTANCE_EXPONENTIAL => DistanceModel::Exponential,
            other => fail!(InvalidArgument, "{other} is not a distance model"),
        },
        min_distance: emitter.min_distance,
        max_distance: emitter.max_distance,
        rolloff: emitter.rolloff,
        cone_inner_degrees: emitter.cone_inner_degrees,
        cone_outer_degrees: emitter.cone_outer_degrees,
        cone_outer_gain: emitter.cone_outer_gain,
        air_absorption: emitter.air_absorption,
        relative: emitter.relative,
    })
}

fn give_emitter(place: Option<&mut AULOS_MIX_Emitter>, emitter: Emitter) -> Result<()> {
    *args::required(place, "emitter")? = AULOS_MIX_Emitter {
        distance_model: match emitter.distance_model {
            DistanceModel::Inverse => AULOS_MIX_DISTANCE_INVERSE,
            DistanceModel::Linear => AULOS_MIX_DISTANCE_LINEAR,
            DistanceModel::Exponential => AULOS_MIX_DISTANCE_EXPONENTIAL,
        },
        min_distance: emitter.min_distance,
        max_distance: emitter.max_distance,
        rolloff: emitter.rolloff,
        cone_inner_degrees: emitter.cone_inner_degrees,
        cone_outer_degrees: emitter.cone_outer_degrees,
        cone_outer_gain: emitter.cone_outer_gain,
        air_absorption: emitter.air_absorption,
        relative: emitter.relative,
        reserved: [0; 7],
    };
    Ok(())
}

/// Fills `listener` with the defaults. Returns false if it is null. Any thread may call it, at any time.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_InitListener(listener: Option<&mut AULOS_MIX_Listener>) -> bool {
    succeeds(|| give_listener(listener, Listener::default()))
}

/// Sets who hears the tracks that have a 3D position. Those positions are then in the world, and every
/// change is smoothed, so it is enough to set them once for each frame of a game. With null, the default,
/// placement is SDL3_mixer's, and a track's emitter, velocity, direction and occlusion do nothing.
///
/// Returns false if a setting is out of its range. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetMixerListener(
    mixer: *mut AULOS_MIX_Mixer,
    listener: Option<&AULOS_MIX_Listener>,
) -> bool {
    succeeds(|| MIXERS.get(mixer)?.set_listener(listener.map(read_listener).transpose()?))
}

/// Stores the listener as it was last set. Returns false if the mixer has none. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetMixerListener(
    mixer: *mut AULOS_MIX_Mixer,
    listener: Option<&mut AULOS_MIX_Listener>,
) -> bool {
    succeeds(|| match MIXERS.get(mixer)?.listener() {
        Some(found) => give_listener(listener, found),
        None => fail!(InvalidState, "the mixer has no listener"),
    })
}

/// Fills `emitter` with the defaults. Returns false if it is null. Any thread may call it, at any time.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_InitEmitter(emitter: Option<&mut AULOS_MIX_Emitter>) -> bool {
    succeeds(|| give_emitter(emitter, Emitter::default()))
}

/// Sets how the track's sound reaches the listener; null gives the defaults. Returns false if a setting is
/// out of its range. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrackEmitter(track: *mut AULOS_MIX_Track, emitter: Option<&AULOS_MIX_Emitter>) -> bool {
    succeeds(|| TRACKS.get(track)?.set_emitter(emitter.map(read_emitter).transpose()?.unwrap_or_default()))
}

/// Stores how the track's sound reaches the listener. Returns false if a parameter is invalid. Any thread
/// may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackEmitter(
    track: *mut AULOS_MIX_Track,
    emitter: Option<&mut AULOS_MIX_Emitter>,
) -> bool {
    succeeds(|| give_emitter(emitter, TRACKS.get(track)?.emitter()))
}

/// Sets the track's velocity in units a second, or none for null. It gives a Doppler shift, and does not
/// move the track. Returns false if a number is not finite. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrackVelocity(
    track: *mut AULOS_MIX_Track,
    velocity: Option<&AULOS_MIX_Point3D>,
) -> bool {
    succeeds(|| TRACKS.get(track)?.set_velocity(velocity.map_or([0.0; 3], vector)))
}

/// Stores the track's velocity. Returns false if a parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackVelocity(
    track: *mut AULOS_MIX_Track,
    velocity: Option<&mut AULOS_MIX_Point3D>,
) -> bool {
    succeeds(|| {
        *args::required(velocity, "velocity")? = point(TRACKS.get(track)?.velocity());
        Ok(())
    })
}

/// Sets the way the track's cone points, at any length. With zero or null it has no cone. Returns false if
/// a number is not finite. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrackDirection(
    track: *mut AULOS_MIX_Track,
    direction: Option<&AULOS_MIX_Point3D>,
) -> bool {
    succeeds(|| TRACKS.get(track)?.set_direction(direction.map_or([0.0; 3], vector)))
}

/// Stores the track's direction. Returns false if a parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackDirection(
    track: *mut AULOS_MIX_Track,
    direction: Option<&mut AULOS_MIX_Point3D>,
) -> bool {
    succeeds(|| {
        *args::required(direction, "direction")? = point(TRACKS.get(track)?.direction());
        Ok(())
    })
}

/// Sets how much is in the way of the track's sound, from 0, the default, to 1, which makes it softer and
/// duller. Returns false outside that range. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrackOcclusion(track: *mut AULOS_MIX_Track, amount: f32) -> bool {
    succeeds(|| TRACKS.get(track)?.set_occlusion(amount))
}

/// Returns the track's occlusion, or 0 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackOcclusion(track: *mut AULOS_MIX_Track) -> f32 {
    guard(0.0, || Ok(TRACKS.get(track)?.occlusion()))
}

//! [`Listener`] and [`Emitter`]: who hears a world, and how a track sounds in it.

use std::{ops::RangeInclusive, time::Duration};

use super::vector::{self, Vector};
use crate::error::{Result, fail};

const MAX_SMOOTHING: Duration = Duration::from_secs(1);
const FROM_ZERO: RangeInclusive<f32> = 0.0..=f32::MAX;
const ABOVE_ZERO: RangeInclusive<f32> = f32::MIN_POSITIVE..=f32::MAX;

/// The one who hears the tracks that are placed at a [point](crate::mixer::Placement::Point).
///
/// The axes are OpenAL's. By default it is at the origin, with x to its right, y above it and z behind it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Listener {
    /// Where it is.
    pub position: [f32; 3],
    /// In units a second. It gives a Doppler shift, and does not move the listener.
    pub velocity: [f32; 3],
    /// The way it faces, of any length but 0.
    pub forward: [f32; 3],
    /// The way to the top of its head. It need not be at right angles to `forward`, but cannot be parallel.
    pub up: [f32; 3],
    /// In units a second, and above 0. The default is 343.3.
    pub speed_of_sound: f32,
    /// Scales all velocities. The default is 1, and 0 turns the Doppler shift off.
    pub doppler_factor: f32,
    /// The length of a unit, for air absorption. It is above 0, and 1 by default.
    pub meters_per_unit: f32,
    /// The time in which a change to the listener or a track is nine tenths heard: 30 ms by default,
    /// and at most a second.
    pub smoothing: Duration,
}

impl Default for Listener {
    fn default() -> Self {
        Self {
            position: [0.0; 3],
            velocity: [0.0; 3],
            forward: [0.0, 0.0, -1.0],
            up: [0.0, 1.0, 0.0],
            speed_of_sound: 343.3,
            doppler_factor: 1.0,
            meters_per_unit: 1.0,
            smoothing: Duration::from_millis(30),
        }
    }
}

impl Listener {
    pub(super) fn check(&self) -> Result<()> {
        check_vector("the listener's position", self.position)?;
        check_vector("the listener's velocity", self.velocity)?;
        check_vector("the listener's forward", self.forward)?;
        check_vector("the listener's up", self.up)?;
        check_within("the speed of sound", self.speed_of_sound, ABOVE_ZERO)?;
        check_within("the Doppler factor", self.doppler_factor, FROM_ZERO)?;
        check_within("the meters per unit", self.meters_per_unit, ABOVE_ZERO)?;
        if self.smoothing > MAX_SMOOTHING {
            fail!(InvalidArgument, "the smoothing can take at most {MAX_SMOOTHING:?}, not {:?}", self.smoothing);
        } else if self.axes().is_none() {
            let Self { forward, up, .. } = self;
            fail!(
                InvalidArgument,
                "the listener's forward {forward:?} and up {up:?} must be neither zero nor parallel"
            );
        }
        Ok(())
    }

    /// Its right, its up and its back, each of length 1.
    pub(super) fn axes(&self) -> Option<[Vector; 3]> {
        let forward = vector::unit(vector::widen(self.forward))?;
        let right = vector::cross(forward, vector::unit(vector::widen(self.up))?);
        let right = vector::unit(right).filter(|_| vector::length(right) > 1e-6)?;
        Some([right, vector::cross(right, forward), forward.map(|part| -part)])
    }
}

/// How a track's gain falls with its distance `d`, which is first kept from `min` to `max`. These are
/// OpenAL's clamped models.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DistanceModel {
    /// `min / (min + rolloff × (d − min))`. With a rolloff of 1, this is how sound spreads.
    #[default]
    Inverse,
    /// `1 − rolloff × (d − min) / (max − min)`, and no less than 0.
    Linear,
    /// `(d / min)` to the power of `−rolloff`.
    Exponential,
}

/// How a track's sound reaches a [`Listener`]. The default fades with distance as SDL3_mixer does.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Emitter {
    /// The curve between the two distances.
    pub distance_model: DistanceModel,
    /// Within this distance the gain is 1. It is above 0, and 1 by default.
    pub min_distance: f32,
    /// Beyond this the gain falls no further. It is at least `min_distance`, and `f32::MAX` by default.
    pub max_distance: f32,
    /// How fast the gain falls. The default is 1, and at 0 it does not fall.
    pub rolloff: f32,
    /// The whole width of the cone around the track's direction within which the gain is 1. The default is 360.
    pub cone_inner_degrees: f32,
    /// The same for the cone outside which the gain is `cone_outer_gain`: from the inner width to 360.
    pub cone_outer_degrees: f32,
    /// From 0, the default, to 1.
    pub cone_outer_gain: f32,
    /// From 0, the default, to 10. At 1, as in ordinary air, 5 kHz loses 0.05 dB for each meter beyond
    /// `min_distance`, times the rolloff.
    pub air_absorption: f32,
    /// Whether the track's position, velocity and direction are the listener's own right, up and
    /// back, so that it moves with the listener. By default they are the world's.
    pub relative: bool,
}

impl Default for Emitter {
    fn default() -> Self {
        Self {
            distance_model: DistanceModel::Inverse,
            min_distance: 1.0,
            max_distance: f32::MAX,
            rolloff: 1.0,
            cone_inner_degrees: 360.0,
            cone_outer_degrees: 360.0,
            cone_outer_gain: 0.0,
            air_absorption: 0.0,
            relative: false,
        }
    }
}

impl Emitter {
    pub(super) fn check(&self) -> Result<()> {
        check_within("the least distance", self.min_distance, ABOVE_ZERO)?;
        check_within("the greatest distance", self.max_distance, self.min_distance..=f32::MAX)?;
        check_within("the rolloff", self.rolloff, FROM_ZERO)?;
        check_within("the inner cone's width", self.cone_inner_degrees, 0.0..=360.0)?;
        check_within("the outer cone's width", self.cone_outer_degrees, self.cone_inner_degrees..=360.0)?;
        check_within("the gain outside the cone", self.cone_outer_gain, 0.0..=1.0)?;
        check_within("the air absorption", self.air_absorption, 0.0..=10.0)
    }
}

pub(super) fn check_vector(what: &str, vector: [f32; 3]) -> Result<()> {
    if !vector.iter().all(|part| part.is_finite()) {
        fail!(InvalidArgument, "{what} must be three finite numbers, not {vector:?}");
    }
    Ok(())
}

pub(super) fn check_within(what: &str, value: f32, range: RangeInclusive<f32>) -> Result<()> {
    match range.clone().into_inner() {
        _ if range.contains(&value) => Ok(()),
        (f32::MIN_POSITIVE, _) => fail!(InvalidArgument, "{what} must be a finite number above 0, not {value}"),
        (least, f32::MAX) => fail!(InvalidArgument, "{what} must be a finite number from {least} up, not {value}"),
        (least, most) => fail!(InvalidArgument, "{what} must be from {least} to {most}, not {value}"),
    }
}

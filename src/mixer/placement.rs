//! Where a track is heard.

use super::glide::line;
use crate::{
    dsp::{
        check_gain,
        gain::Gains,
        pan::{self, Azimuth},
    },
    error::{Result, fail},
    format::{Speaker, speakers},
};

/// Where a track is heard.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Placement {
    /// Each channel goes to its own speaker, after conversion to the mixer's layout.
    #[default]
    Unplaced,
    /// The sound is made stereo, and goes to the two front speakers alone.
    Stereo {
        /// The left channel's gain.
        left: f32,
        /// The right channel's gain.
        right: f32,
    },
    /// The sound is made mono, and comes from a point. Unless the mixer has been given a listener, that
    /// is at the origin, and beyond a distance of 1 the gain is 1 divided by the distance.
    Point {
        /// To the right.
        x: f32,
        /// Upwards.
        y: f32,
        /// Backwards.
        z: f32,
    },
    /// The sound is made mono, and comes from a direction, as with classic SDL_mixer's `Mix_SetPosition`.
    Bearing {
        /// Clockwise from straight ahead: 90 is to the right.
        degrees: f32,
        /// From 0 to 1. The gain is 1 minus this.
        distance: f32,
    },
}

impl Placement {
    #[inline]
    pub(super) fn check(self) -> Result<()> {
        match self {
            Self::Stereo { left, right } => check_gain(left).and(check_gain(right)).map(drop),
            Self::Point { x, y, z } if !(x.is_finite() && y.is_finite() && z.is_finite()) => {
                fail!(InvalidArgument, "a position must be three finite numbers, not ({x}, {y}, {z})")
            }
            Self::Bearing { degrees, .. } if !degrees.is_finite() => {
                fail!(InvalidArgument, "an angle must be a finite number, not {degrees}")
            }
            Self::Bearing { distance, .. } if !(0.0..=1.0).contains(&distance) => {
                fail!(InvalidArgument, "the distance must be from 0 to 1, not {distance}")
            }
            _ => Ok(()),
        }
    }

    /// The channels that a track has before it is placed among `outputs` speakers.
    pub(super) fn channels(self, outputs: usize) -> usize {
        match self {
            Self::Unplaced => outputs,
            Self::Stereo { .. } => 2,
            Self::Point { .. } | Self::Bearing { .. } => 1,
        }
    }

    pub(super) fn is_of_the_kind_of(self, other: Self) -> bool {
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
    }

    /// The same placement as one of the target's kind, from which a path leads there, if it can be.
    pub(super) fn on_a_path_to(self, target: Self, outputs: usize) -> Option<Self> {
        match (self, target) {
            (Self::Unplaced, Self::Stereo { .. }) if outputs == 2 => Some(Self::Stereo { left: 1.0, right: 1.0 }),
            _ => self.is_of_the_kind_of(target).then_some(self),
        }
    }

    #[inline(always)]
    pub(super) fn between(from: Self, to: Self, share: f32) -> Self {
        let line = |from, to| line(from, to, share);
        match (from, to) {
            (Self::Stereo { left, right }, Self::Stereo { left: to_left, right: to_right }) => {
                Self::Stereo { left: line(left, to_left), right: line(right, to_right) }
            }
            (Self::Point { x, y, z }, Self::Point { x: to_x, y: to_y, z: to_z }) => {
                Self::Point { x: line(x, to_x), y: line(y, to_y), z: line(z, to_z) }
            }
            (Self::Bearing { degrees, distance }, Self::Bearing { degrees: to_degrees, distance: to_distance }) => {
                let degrees = shortest_turn(degrees);
                let turn = shortest_turn(shortest_turn(to_degrees) - degrees);
                Self::Bearing { degrees: degrees + turn * share, distance: line(distance, to_distance) }
            }
            _ => to,
        }
    }

    /// How the track's [`channels`](Self::channels) reach the speakers.
    pub(super) fn gains(self, outputs: usize, reversed: bool) -> Gains {
        let mut gains = Gains::default();
        let from_direction = |azimuth, gain: f32| match gain {
            // A point so far away that its distance overflows has no direction, and is silent.
            0.0 => Default::default(),
            _ => pan::speaker_gains(outputs, azimuth).map(|level| level * gain),
        };
        match self {
            Self::Point { x, y, z } => {
                gains[0] = from_direction(Azimuth::of_point(x, -z), 1.0 / (x * x + y * y + z * z).sqrt().max(1.0));
            }
            Self::Bearing { degrees, distance } => {
                gains[0] = from_direction(Azimuth::of_degrees(shortest_turn(degrees)), 1.0 - distance);
            }
            Self::Stereo { left, right } if outputs == 1 => (gains[0][0], gains[1][0]) = (left / 2.0, right / 2.0),
            Self::Stereo { left, right } => (gains[0][0], gains[1][1]) = (left, right),
            Self::Unplaced => (0..outputs).for_each(|channel| gains[channel][channel] = 1.0),
        }
        if reversed {
            left_channels(outputs).for_each(|left| gains.iter_mut().for_each(|row| row.swap(left, left + 1)));
        }
        gains
    }
}

fn shortest_turn(degrees: f32) -> f32 {
    (degrees % 360.0 + 540.0) % 360.0 - 180.0
}

/// The channels on the left. In every layout, each is followed by its twin on the right.
pub(super) fn left_channels(channels: usize) -> impl Iterator<Item = usize> {
    let is_left = |speaker| matches!(speaker, Speaker::FrontLeft | Speaker::BackLeft | Speaker::SideLeft);
    (0..channels).filter(move |channel| is_left(speakers(channels)[*channel]))
}

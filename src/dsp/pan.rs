//! The gain of each speaker for a sound that comes from one direction.
//!
//! Directions are vectors, so that a moving sound costs no trigonometry.

use std::{f32::consts::FRAC_1_SQRT_2, sync::LazyLock};

use crate::format::MAX_CHANNELS;

/// A direction on the floor. Its length is 1.
#[derive(Clone, Copy)]
pub(crate) struct Azimuth {
    right: f32,
    ahead: f32,
}

impl Azimuth {
    /// The direction of a point, or straight ahead if it has none.
    pub fn of_point(right: f32, ahead: f32) -> Self {
        let distance = (right * right + ahead * ahead).sqrt();
        if distance > 1e-18 {
            Self { right: right / distance, ahead: ahead / distance }
        } else {
            Self { right: 0.0, ahead: 1.0 }
        }
    }

    /// Clockwise from straight ahead.
    pub fn of_degrees(degrees: f32) -> Self {
        let (right, ahead) = degrees.to_radians().sin_cos();
        Self { right, ahead }
    }

    /// The sine of the clockwise turn from here to `other`.
    fn sine_to(self, other: Self) -> f32 {
        other.right * self.ahead - other.ahead * self.right
    }
}

/// Gains whose squares add up to 1.
pub(crate) fn speaker_gains(channels: usize, azimuth: Azimuth) -> [f32; MAX_CHANNELS] {
    let mut gains = [0.0; MAX_CHANNELS];
    match channels {
        1 => gains[0] = 1.0,
        2 | 3 => {
            // Two speakers cannot tell back from front, and all past 45° is one speaker's alone.
            let (right, ahead) = (azimuth.right, azimuth.ahead.abs());
            (gains[0], gains[1]) = if right.abs() >= ahead {
                (f32::from(right < 0.0), f32::from(right > 0.0))
            } else {
                ((ahead - right) * FRAC_1_SQRT_2, (ahead + right) * FRAC_1_SQRT_2)
            };
        }
        _ => {
            let (speakers, count) = &RINGS[channels - 4];
            for index in 0..*count {
                let ((from, first), (to, second)) = (speakers[index], speakers[index + 1]);
                // By the law of sines, these weights make the two speakers' vectors point at the sound.
                let (near, far) = (azimuth.sine_to(to), from.sine_to(azimuth));
                if near >= 0.0 && far >= 0.0 {
                    let length = (near * near + far * far).sqrt();
                    (gains[first], gains[second]) = (near / length, far / length);
                    break;
                }
            }
        }
    }
    gains
}

/// Each speaker's direction and channel, clockwise and round to the first again, and their count.
type Ring = ([(Azimuth, usize); MAX_CHANNELS], usize);

/// For four to eight channels. The angles are those that SDL3_mixer pans between.
static RINGS: LazyLock<[Ring; 5]> = LazyLock::new(|| {
    let rings: [&[(f32, usize)]; 5] = [
        &[(-130.0, 2), (-40.0, 0), (50.0, 1), (140.0, 3)],
        &[(-130.0, 3), (-40.0, 0), (50.0, 1), (140.0, 4)],
        &[(-150.0, 4), (-30.0, 0), (0.0, 2), (30.0, 1), (150.0, 5)],
        &[(-100.0, 5), (-30.0, 0), (0.0, 2), (30.0, 1), (100.0, 6), (180.0, 4)],
        &[(-150.0, 4), (-110.0, 6), (-30.0, 0), (0.0, 2), (30.0, 1), (90.0, 7), (150.0, 5)],
    ];
    rings.map(|ring| {
        let speaker = |index: usize| (Azimuth::of_degrees(ring[index % ring.len()].0), ring[index % ring.len()].1);
        (std::array::from_fn(speaker), ring.len())
    })
});

//! The level of each speaker for a sound that comes from one direction.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

use crate::format::MAX_CHANNELS;

/// The direction of a point on the floor, in radians clockwise from straight ahead.
pub(crate) fn azimuth(right: f32, ahead: f32) -> f32 {
    let distance = (right * right + ahead * ahead).sqrt();
    if distance == 0.0 { 0.0 } else { (ahead / distance).clamp(-1.0, 1.0).acos().copysign(right) }
}

/// Levels whose squares add up to 1, for a direction from -π to π.
pub(crate) fn speaker_levels(channels: usize, azimuth: f32) -> [f32; MAX_CHANNELS] {
    let mut levels = [0.0; MAX_CHANNELS];
    match channels {
        1 => levels[0] = 1.0,
        2 | 3 => {
            // Two speakers cannot tell back from front, and all past 45° is one speaker's alone.
            let frontal = if azimuth.abs() > FRAC_PI_2 { PI.copysign(azimuth) - azimuth } else { azimuth };
            let turn = frontal.clamp(-FRAC_PI_4, FRAC_PI_4);
            (levels[0], levels[1]) = ((FRAC_PI_4 - turn).sin(), (FRAC_PI_4 + turn).sin());
        }
        _ => {
            let ring = ring(channels);
            let speaker = |index: usize| (ring[index % ring.len()].0.to_radians(), ring[index % ring.len()].1);
            let past = |index: usize| (azimuth - speaker(index).0).rem_euclid(TAU);
            let before = (0..ring.len()).min_by(|a, b| past(*a).total_cmp(&past(*b))).unwrap_or(0);
            let ((from, first), (to, second)) = (speaker(before), speaker(before + 1));
            // By the law of sines, these weights make the two speakers' vectors point at the sound.
            let (near, far) = ((to - azimuth).sin(), (azimuth - from).sin());
            let length = near.hypot(far);
            (levels[first], levels[second]) = (near / length, far / length);
        }
    }
    levels
}

/// Each speaker's degrees and channel, clockwise. The angles are those that SDL3_mixer pans between.
fn ring(channels: usize) -> &'static [(f32, usize)] {
    match channels {
        4 => &[(-130.0, 2), (-40.0, 0), (50.0, 1), (140.0, 3)],
        5 => &[(-130.0, 3), (-40.0, 0), (50.0, 1), (140.0, 4)],
        6 => &[(-150.0, 4), (-30.0, 0), (0.0, 2), (30.0, 1), (150.0, 5)],
        7 => &[(-100.0, 5), (-30.0, 0), (0.0, 2), (30.0, 1), (100.0, 6), (180.0, 4)],
        _ => &[(-150.0, 4), (-110.0, 6), (-30.0, 0), (0.0, 2), (30.0, 1), (90.0, 7), (150.0, 5)],
    }
}

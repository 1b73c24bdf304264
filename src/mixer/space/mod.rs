//! [`Space`]: what a listener hears of a track, by OpenAL's formulas.

#[cfg(feature = "listener")]
mod controls;
mod settings;
mod vector;

pub use self::settings::{DistanceModel, Emitter, Listener};
use self::vector::{Vector, dot, length, widen};
use super::Placement;

/// The Doppler shift is kept within this factor either way. At the speed of sound it has no bound.
pub(super) const MAX_DOPPLER_SHIFT: f32 = 4.0;
/// The frequency at which muffling is measured, as in OpenAL's EFX.
pub(super) const HIGH_HERTZ: f32 = 5_000.0;
/// What a meter of ordinary air takes from that frequency.
const AIR_DB_PER_METER: f32 = 0.05;
/// What full occlusion takes from all frequencies, and what it takes from that one besides.
const OCCLUSION_DB: f32 = 12.0;
const OCCLUSION_HIGH_DB: f32 = 24.0;
const AHEAD: [f32; 3] = [0.0, 0.0, -1.0];

/// All that a program has said of a track's place in the world, but for its position.
#[derive(Clone, Copy, Default)]
pub(super) struct Emission {
    pub emitter: Emitter,
    pub velocity: [f32; 3],
    pub direction: [f32; 3],
    pub occlusion: f32,
}

/// How a track's sound arrives at the listener's head.
pub(super) struct Arrival {
    /// To the listener's right, up and back. Its length is 1.
    pub direction: [f32; 3],
    pub gain: f32,
    /// What [`HIGH_HERTZ`] loses besides.
    pub high_loss_db: f32,
}

/// `axes` are those of `listener`, which is the default one unless `has_listener`.
pub(super) struct Space {
    listener: Listener,
    axes: [Vector; 3],
    has_listener: bool,
    has_headphones: bool,
    /// Counts the changes. While it is 0, every track is placed as in SDL3_mixer.
    pub version: u64,
}

/// From the listener to a track, in the axes of the track's own numbers.
struct Path {
    offset: Vector,
    distance: f64,
}

impl Space {
    pub fn new() -> Self {
        let axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        Self { listener: Listener::default(), axes, has_listener: false, has_headphones: false, version: 0 }
    }

    pub fn listener(&self) -> Option<&Listener> {
        self.has_listener.then_some(&self.listener)
    }

    /// The listener has been checked.
    fn set_listener(&mut self, listener: Option<Listener>) {
        (self.listener, self.has_listener) = (listener.unwrap_or_default(), listener.is_some());
        (self.axes, self.version) = (self.listener.axes().unwrap_or(self.axes), self.version + 1);
    }

    pub fn has_headphones(&self) -> bool {
        self.has_headphones
    }

    pub fn set_headphones(&mut self, on: bool) {
        (self.has_headphones, self.version) = (on, self.version + 1);
    }

    pub fn note_new_spec(&mut self) {
        self.version += u64::from(self.version > 0);
    }

    /// Whether such a placement is worked out here, and not as in SDL3_mixer.
    #[inline]
    pub fn takes(&self, placement: Placement) -> bool {
        match placement {
            Placement::Point { .. } => self.has_listener || self.has_headphones,
            Placement::Bearing { .. } => self.has_headphones,
            Placement::Unplaced | Placement::Stereo { .. } => false,
        }
    }

    /// The share of the way that a smoother with one pole goes in `frames`, when `poles` of them in a
    /// row are to take the listener's smoothing time.
    pub fn smoothing_share(&self, poles: u32, frames: u64, rate: u32) -> f32 {
        let time_constant = self.listener.smoothing.as_secs_f32() * rate as f32 / (2 * poles) as f32;
        1.0 - (-(frames as f32) / time_constant).exp()
    }

    #[inline]
    fn path(&self, point: [f32; 3], emission: &Emission) -> Path {
        let origin = if emission.emitter.relative { [0.0; 3] } else { widen(self.listener.position) };
        let offset = std::array::from_fn(|axis| f64::from(point[axis]) - origin[axis]);
        Path { offset, distance: length(offset) }
    }

    /// The factor by which a track is scaled for where it is.
    #[inline(always)]
    pub fn gain(&self, placement: Placement, emission: &Emission) -> f32 {
        match placement {
            Placement::Point { x, y, z } => {
                let path = self.path([x, y, z], emission);
                // A glide between the furthest points can overflow.
                match (path.distance.is_finite(), self.has_listener) {
                    (true, true) => emission.gain(&path),
                    (true, false) => 1.0 / path.distance.max(1.0) as f32,
                    (false, _) => 0.0,
                }
            }
            Placement::Bearing { distance, .. } => 1.0 - distance,
            Placement::Stereo { left, right } => left.max(right),
            Placement::Unplaced => 1.0,
        }
    }

    pub fn arrival(&self, placement: Placement, emission: &Emission) -> Arrival {
        let (mut direction, mut high_loss_db) = (AHEAD, 0.0);
        if let Placement::Bearing { degrees, .. } = placement {
            let (right, ahead) = (degrees % 360.0).to_radians().sin_cos();
            direction = [right, 0.0, -ahead];
        } else if let Placement::Point { x, y, z } = placement
            && let Path { offset, distance } = self.path([x, y, z], emission)
            && distance.is_finite()
        {
            if distance > 0.0 {
                let turned = if emission.emitter.relative { offset } else { self.axes.map(|axis| dot(axis, offset)) };
                let scale = distance.recip();
                direction = turned.map(|part| (part * scale) as f32);
            }
            if self.has_listener {
                high_loss_db = emission.high_loss_db(distance, self.listener.meters_per_unit);
            }
        }
        Arrival { direction, gain: self.gain(placement, emission), high_loss_db }
    }

    /// Whether a track could have a Doppler shift, wherever it is.
    #[inline]
    pub fn has_doppler(&self, emission: &Emission) -> bool {
        self.has_listener && (emission.velocity != [0.0; 3] || self.listener.velocity != [0.0; 3])
    }

    /// The factor by which a track's frequency is raised.
    pub fn doppler_shift(&self, placement: Placement, emission: &Emission) -> f32 {
        let Placement::Point { x, y, z } = placement else { return 1.0 };
        let Path { offset, distance } = self.path([x, y, z], emission);
        if !(self.has_listener && distance > 0.0 && distance.is_finite()) {
            return 1.0;
        }
        // Both speeds are along the line from the listener to the track.
        let factor = f64::from(self.listener.doppler_factor) / distance;
        let (own, listeners) = (dot(widen(emission.velocity), offset) * factor, widen(self.listener.velocity));
        let (tracks, listeners) = if emission.emitter.relative {
            let listeners = dot(self.axes.map(|axis| dot(axis, listeners)), offset) * factor;
            (own + listeners, listeners)
        } else {
            (own, dot(listeners, offset) * factor)
        };
        let sound = f64::from(self.listener.speed_of_sound);
        let shift = ((sound + listeners).max(0.0) / (sound + tracks).max(0.0)) as f32;
        if shift.is_nan() { 1.0 } else { shift.clamp(MAX_DOPPLER_SHIFT.recip(), MAX_DOPPLER_SHIFT) }
    }
}

impl Emission {
    /// How far beyond the least distance the track counts as being.
    #[inline]
    fn excess(&self, distance: f64) -> f64 {
        let Emitter { min_distance, max_distance, .. } = self.emitter;
        distance.max(min_distance.into()).min(max_distance.into()) - f64::from(min_distance)
    }

    #[inline]
    fn gain(&self, path: &Path) -> f32 {
        let (emitter, excess) = (&self.emitter, self.excess(path.distance));
        let (least, rolloff) = (f64::from(emitter.min_distance), f64::from(emitter.rolloff));
        let gain = match emitter.distance_model {
            _ if excess == 0.0 => 1.0,
            DistanceModel::Inverse => least / (least + rolloff * excess),
            DistanceModel::Linear => (1.0 - rolloff * excess / (f64::from(emitter.max_distance) - least)).max(0.0),
            DistanceModel::Exponential => (1.0 + excess / least).powf(-rolloff),
        };
        let occluded = if self.occlusion > 0.0 { 10.0_f32.powf(-OCCLUSION_DB / 20.0 * self.occlusion) } else { 1.0 };
        gain as f32 * occluded * if emitter.cone_inner_degrees < 360.0 { self.cone_gain(path) } else { 1.0 }
    }

    fn cone_gain(&self, path: &Path) -> f32 {
        let Emitter { cone_inner_degrees: inner, cone_outer_degrees: outer, cone_outer_gain, .. } = self.emitter;
        let Some(direction) = vector::unit(widen(self.direction)).filter(|_| path.distance > 0.0) else { return 1.0 };
        // The width of the cone on whose surface the listener is.
        let width = 2.0 * (-dot(direction, path.offset) / path.distance).clamp(-1.0, 1.0).acos().to_degrees() as f32;
        match width {
            _ if width <= inner => 1.0,
            _ if width >= outer => cone_outer_gain,
            _ => super::glide::line(1.0, cone_outer_gain, (width - inner) / (outer - inner)),
        }
    }

    fn high_loss_db(&self, distance: f64, meters_per_unit: f32) -> f32 {
        let meters = self.excess(distance) * f64::from(self.emitter.rolloff) * f64::from(meters_per_unit);
        (meters * f64::from(AIR_DB_PER_METER * self.emitter.air_absorption)) as f32 + OCCLUSION_HIGH_DB * self.occlusion
    }
}

//! [`Spatial`]: a track that a listener or headphones place, and the smoothing of its changes.
//!
//! It is what is heard that is smoothed, not the positions. So a track that jumps across the world
//! does not fly past the listener's head.

use super::{
    Strip,
    muffler::{self, Muffler, muffling_for},
};
use crate::{
    dsp::{
        Isa,
        gain::{self, Gains, Target},
        pan::{self, Azimuth},
    },
    format::MAX_CHANNELS,
    mixer::{
        headphones::{BusEars, TrackEars},
        placement::left_channels,
        space::Arrival,
        state::Context,
    },
};

/// The levels are worked out this often, and move in straight lines between.
const SEGMENT_FRAMES: u64 = muffler::FADE_FRAMES as u64;
/// The same for the Doppler shift.
const SHIFT_FRAMES: u64 = 512;
/// A value that is within this share of its target has arrived.
const CLOSE: f32 = 1e-5;

/// Each speaker's gain, and then what the constants below point to.
type Levels = [f32; MAX_CHANNELS + 5];
const DIRECTION: usize = MAX_CHANNELS;
const GAIN: usize = DIRECTION + 3;
const MUFFLING: usize = GAIN + 1;

/// The levels follow `target` through two poles, of which `eased` is the first and `last` the second.
/// While they move, they go from `first` to `last` in the segment that ends at `end`.
#[derive(Default)]
pub(in crate::mixer) struct Spatial {
    /// Whether it places the track, and not the panner.
    pub is_active: bool,
    is_moving: bool,
    /// Whether the target is right for the segments to come, given this version of the space.
    known_for: Option<u64>,
    /// The frame after the last that it placed. At any other, it begins afresh, at its target.
    cursor: Option<u64>,
    end: u64,
    /// The frame at which the Doppler shift is next worked out, unless that begins afresh too.
    next_shift: Option<u64>,
    first: Levels,
    last: Levels,
    eased: Levels,
    target: Levels,
    pub ears: TrackEars,
    muffler: Muffler,
}

/// Where a placed track goes. Either may be wanted without the other.
pub(in crate::mixer) struct Destinations<'a> {
    pub speakers: Option<Target<'a>>,
    /// With the frame of the block at which the sound begins.
    pub ears: Option<(&'a mut BusEars, usize)>,
}

impl Spatial {
    /// To be called when the track's own settings have changed.
    pub fn note_change(&mut self) {
        self.known_for = None;
    }

    /// What comes next is a new sound, which is not to glide from where the last one was.
    pub fn restart(&mut self) {
        (self.cursor, self.next_shift) = (None, None);
        self.ears.reset();
    }

    /// Each speaker's gain as it was last heard.
    pub fn speaker_gains(&self) -> Option<[f32; MAX_CHANNELS]> {
        self.last.first_chunk().copied().filter(|_| self.is_active && self.cursor.is_some())
    }

    fn ease(&mut self, share: f32) {
        let (mut gap, mut size) = (0.0_f32, 0.0_f32);
        for index in 0..self.target.len() {
            self.eased[index] += (self.target[index] - self.eased[index]) * share;
            self.last[index] += (self.eased[index] - self.last[index]) * share;
            let (own_gap, own_size) = ((self.target[index] - self.last[index]).abs(), self.target[index].abs());
            (gap, size) = (if own_gap > gap { own_gap } else { gap }, if own_size > size { own_size } else { size });
        }
        // Gains are judged beside the track's own, so that a faint one is as smooth as a loud one.
        if gap <= CLOSE * size && (self.target[GAIN] - self.last[GAIN]).abs() <= CLOSE * self.target[GAIN].max(1e-3) {
            (self.eased, self.last) = (self.target, self.target);
        }
    }
}

impl Strip {
    /// Settles who places the track from the cursor on, and has the pitch follow the Doppler shift.
    /// Returns the frame at which it is to be called again.
    pub(super) fn tune_space(&mut self, context: &Context) -> u64 {
        let (space, clock) = (&context.space, self.cursor);
        let is_taken = space.takes(self.panner.path().to);
        self.spatial.is_active = is_taken && !self.panner.is_in_transition();
        // A glide from another kind of placement is the panner's, and must end where this takes over.
        let is_coming = is_taken && !self.spatial.is_active;
        self.panner
            .set_located(is_coming.then(|| self.levels_at(clock, context)[..MAX_CHANNELS].try_into().ok()).flatten());

        let has_doppler = is_taken && space.has_doppler(&self.emission);
        if !has_doppler && self.pitch.shift(clock) == 1.0 && !self.pitch.is_shifting(clock) {
            self.spatial.next_shift = Some(clock);
            return u64::MAX;
        } else if let Some(next) = self.spatial.next_shift.filter(|next| clock < *next) {
            return next;
        }
        // The steps keep to a grid, so that most blocks are not cut by one.
        let next = (clock + SHIFT_FRAMES / 4).next_multiple_of(SHIFT_FRAMES);
        let target = if has_doppler { space.doppler_shift(self.panner.placement(clock), &self.emission) } else { 1.0 };
        let (now, frames) = (self.pitch.shift(clock), next - clock);
        if self.spatial.next_shift.replace(next).is_none() || self.presence.is_silent(clock) {
            self.pitch.glide_shift(target, clock, 0);
        } else if now != target {
            let eased = now + (target - now) * space.smoothing_share(1, frames, context.spec.rate());
            self.pitch.glide_shift(
                if (target - eased).abs() <= CLOSE * target { target } else { eased },
                clock,
                frames,
            );
        }
        next
    }

    fn levels_at(&self, clock: u64, context: &Context) -> Levels {
        let Arrival { mut direction, gain, high_loss_db } =
            context.space.arrival(self.panner.placement(clock), &self.emission);
        let outputs = context.spec.channels();
        let mut speakers = pan::speaker_gains(outputs, Azimuth::of_point(direction[0], -direction[2]));
        if self.panner.is_reversed() {
            left_channels(outputs).for_each(|left| speakers.swap(left, left + 1));
            direction[0] = -direction[0];
        }
        let mut levels = Levels::default();
        levels[..MAX_CHANNELS].copy_from_slice(&speakers.map(|level| level * gain));
        levels[DIRECTION..GAIN].copy_from_slice(&direction);
        levels[GAIN] = gain;
        levels[MUFFLING] = muffling_for(high_loss_db);
        levels
    }

    /// Makes the levels those for the frames from `clock` on.
    fn enter_segment(&mut self, clock: u64, context: &Context) {
        let (is_fresh, version) = (self.spatial.cursor != Some(clock), context.space.version);
        if !is_fresh && self.spatial.is_moving && clock < self.spatial.end {
            return;
        } else if is_fresh {
            let levels = self.levels_at(clock, context);
            let spatial = &mut self.spatial;
            (spatial.last, spatial.eased, spatial.known_for) = (levels, levels, None);
            spatial.muffler.restart(levels[MUFFLING], context.spec.rate());
            spatial.cursor = Some(clock);
        }
        let end = clock + SEGMENT_FRAMES;
        if self.spatial.known_for != Some(version) {
            self.spatial.target = self.levels_at(end, context);
            self.spatial.known_for = self.panner.path().has_ended(end).then_some(version);
        }
        let spatial = &mut self.spatial;
        (spatial.first, spatial.end) = (spatial.last, end);
        // A glide may stand still for a segment, and must be looked at again after it.
        spatial.is_moving = spatial.last != spatial.target || spatial.known_for.is_none();
        if spatial.is_moving {
            spatial.ease(context.space.smoothing_share(2, SEGMENT_FRAMES, context.spec.rate()));
            spatial.muffler.aim(spatial.last[MUFFLING], context.spec.rate());
        }
    }

    /// What the track's one channel is scaled by on its way through the channel map.
    pub fn mapped(&self, gain: f32) -> f32 {
        self.panner.widen().map_or(gain, |map| map.row(0)[0] * gain)
    }

    /// Whether placing the frames from the cursor on takes nothing but gains that stand still.
    pub fn is_placed_still(&mut self, context: &Context) -> bool {
        self.enter_segment(self.cursor, context);
        !self.spatial.is_moving && self.spatial.muffler.is_idle()
    }

    /// Those gains, for frames that then count as placed.
    pub fn take_still_gains(&mut self, frames: usize, gain: f32) -> Gains {
        let (gain, mut gains) = (self.mapped(gain), Gains::default());
        self.spatial.cursor = Some(self.cursor + frames as u64);
        gains[0] = std::array::from_fn(|output| self.spatial.last[output] * gain);
        gains
    }

    /// Muffles the track's frames from `clock` on, and adds them at a gain to where they go.
    pub fn place(&mut self, mut plane: &mut [f32], clock: u64, gain: f32, mut to: Destinations<'_>, context: &Context) {
        let mut done = 0;
        while !plane.is_empty() {
            let now = clock + done as u64;
            self.enter_segment(now, context);
            let spatial = &mut self.spatial;
            let left = if spatial.is_moving { (spatial.end - now) as usize } else { plane.len() };
            let piece = plane.split_off_mut(..left.min(plane.len())).unwrap_or_default();
            spatial.muffler.run(context.spec.rate(), piece);
            if let Some(Target { samples, stride, channels }) = &mut to.speakers {
                let ends =
                    [&spatial.first, &spatial.last].map(|levels| std::array::from_fn(|output| levels[output] * gain));
                let target = Target { samples: &mut samples[done..], stride: *stride, channels: *channels };
                let elapsed = if spatial.is_moving { SEGMENT_FRAMES as u32 - left as u32 } else { 0 };
                gain::add_one_moving(Isa::best(), piece, [&ends[0], &ends[1]], elapsed, SEGMENT_FRAMES as u32, target);
            }
            if let Some((bus, offset)) = &mut to.ears {
                let direction = std::array::from_fn(|axis| spatial.last[DIRECTION + axis]);
                let glide_frames = if spatial.is_moving { left as u32 } else { SEGMENT_FRAMES as u32 };
                bus.add(&mut spatial.ears, piece, *offset + done, direction, spatial.last[GAIN] * gain, glide_frames);
            }
            done += piece.len();
            spatial.cursor = Some(clock + done as u64);
        }
    }
}

//! One voice's way into the bus: a delay and twelve gains for each ear, all of which glide.

use super::{Binaural, FILTERS, LANE_NUMBERS, hrtf::LONGEST_DELAY_MICROSECONDS};
use crate::dsp::{
    Isa, finite_or_silent,
    isa::vectorised,
    simd::{LANES, Vector},
};

/// A delay changes by at most a frame in this many, so that one vector's frames share their neighbours.
const FRAMES_PER_SLIP: f32 = 16.0;

#[derive(Clone, Copy, Default)]
struct Ear {
    /// At least 1, since interpolation reads a frame to each side.
    delay_frames: f32,
    gains: [f32; FILTERS],
}

impl Ear {
    /// `self * factor + other * other_factor`
    fn mixed(&self, factor: f32, other: &Self, other_factor: f32) -> Self {
        Self {
            delay_frames: self.delay_frames * factor + other.delay_frames * other_factor,
            gains: std::array::from_fn(|index| self.gains[index] * factor + other.gains[index] * other_factor),
        }
    }
}

/// What a voice keeps from block to block. Each ear is `frames_left` slopes short of its target.
pub(crate) struct BinauralSource {
    /// The direction and the gain that the targets are for.
    aim: Option<([f32; 3], f32)>,
    targets: [Ear; 2],
    slopes: [Ear; 2],
    frames_left: usize,
    history: [f32; Self::TAIL_FRAMES],
}

impl Default for BinauralSource {
    fn default() -> Self {
        let ears = [Ear::default(); 2];
        Self { aim: None, targets: ears, slopes: ears, frames_left: 0, history: [0.0; Self::TAIL_FRAMES] }
    }
}

impl BinauralSource {
    /// The most of a voice that is held back for the far ear, at the highest rate.
    pub const TAIL_FRAMES: usize = history_frames(384_000);

    #[cfg(feature = "mixer")]
    pub fn reset(&mut self) {
        *self = Self::default();
    }

    fn now(&self, ear: usize) -> Ear {
        self.targets[ear].mixed(1.0, &self.slopes[ear], -(self.frames_left as f32))
    }

    fn glide_to(&mut self, targets: [Ear; 2], glide_frames: u32) {
        let now = if self.aim.is_some() { [self.now(0), self.now(1)] } else { targets };
        let slip = |ear: usize| (targets[ear].delay_frames - now[ear].delay_frames).abs();
        let frames = (glide_frames as usize).max((slip(0).max(slip(1)) * FRAMES_PER_SLIP).ceil() as usize);
        let per_frame = 1.0 / frames.max(1) as f32;
        self.slopes = [0, 1].map(|ear| targets[ear].mixed(per_frame, &now[ear], -per_frame));
        (self.targets, self.frames_left) = (targets, frames);
    }
}

const fn history_frames(rate: u32) -> usize {
    (rate as usize / 1_000 + 1) * LONGEST_DELAY_MICROSECONDS as usize / 1_000 + LANES
}

impl Binaural {
    /// Adds a mono voice from frame `offset` of this block. `direction` is to the right, up and back,
    /// and of any length. A new direction or gain is reached in `glide_frames`, or in up to 16 ms if the
    /// delays have far to go. The first is taken at once.
    #[allow(clippy::too_many_arguments)]
    pub fn add(
        &mut self,
        isa: Isa,
        source: &mut BinauralSource,
        input: &[f32],
        offset: usize,
        direction: [f32; 3],
        gain: f32,
        glide_frames: u32,
    ) {
        if source.aim != Some((direction, gain)) {
            let (weights, right_lag_seconds) = self.hrtf.at(direction);
            let lag_frames = right_lag_seconds * self.rate as f32;
            let ear = |ear: usize, lag_frames: f32| Ear {
                delay_frames: 1.0 + lag_frames.max(0.0),
                gains: weights[ear].map(|weight| weight * gain),
            };
            source.glide_to([ear(0, -lag_frames), ear(1, lag_frames)], glide_frames);
            source.aim = Some((direction, gain));
        }
        add_voice(isa, self, source, input, offset, isa);
        self.sounding_frames = self.sounding_frames.max(offset + input.len() + self.taps);
    }
}

vectorised! {
    fn add_voice<V>(binaural: &mut Binaural, source: &mut BinauralSource, input: &[f32], offset: usize, bus_isa: Isa) {
        let kept = history_frames(binaural.rate);
        binaural.voice[..kept].copy_from_slice(&source.history[..kept]);
        for (slot, sample) in binaural.voice[kept..][..input.len()].iter_mut().zip(input) {
            *slot = finite_or_silent(*sample);
        }
        source.history[..kept].copy_from_slice(&binaural.voice[input.len()..][..kept]);

        let mut done = 0;
        while done < input.len() {
            let moving = source.frames_left > 0;
            let frames = if moving { source.frames_left.min(input.len() - done) } else { input.len() - done };
            for (ear, piece) in binaural.bus.next.ears.iter_mut().enumerate() {
                let (now, slope) = (source.now(ear), if moving { source.slopes[ear] } else { Ear::default() });
                let delayed = &mut piece.samples[..frames.next_multiple_of(LANES)];
                delay::<V>(&binaural.voice[done..], kept, [now.delay_frames, slope.delay_frames], delayed);
                delayed[frames..].fill(0.0);
                (piece.gains, piece.slopes) = (now.gains, slope.gains);
            }
            binaural.bus.next.frames = offset + done..offset + done + frames;
            binaural.bus.add_next(bus_isa);
            source.frames_left = source.frames_left.saturating_sub(frames);
            done += frames;
        }
    }
}

/// Reads the voice, which starts with `kept` frames of history, through a cubic between four frames.
#[inline(always)]
fn delay<V: Vector>(voice: &[f32], kept: usize, [frames, slope]: [f32; 2], output: &mut [f32]) {
    if frames == 1.0 && slope == 0.0 {
        return output.copy_from_slice(&voice[kept - 1..][..output.len()]);
    }
    let slopes = V::load(&LANE_NUMBERS).mul(V::splat(slope));
    for (index, output) in output.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        let first = frames + slope * (index * LANES) as i32 as f32;
        let whole = (first as i32).max(1).min(kept as i32 - 2);
        let window: &[f32; LANES + 3] =
            voice[kept + index * LANES - whole as usize - 2..].first_chunk().expect("the voice is padded");
        let mut taps = [V::splat(0.0); 4];
        for tap in 0..4 {
            taps[tap] = V::load(window[tap..].first_chunk().expect("the window has room"));
        }
        let ([oldest, older, at, newer], part) = (taps, V::splat(first - whole as f32).add(slopes));
        let square = newer.add(older).mul(V::splat(0.5)).sub(at);
        let cube = oldest.sub(newer).mul_add(V::splat(1.0 / 6.0), at.sub(older).mul(V::splat(0.5)));
        let linear = older.sub(at).sub(square).sub(cube);
        *output = cube.mul_add(part, square).mul_add(part, linear).mul_add(part, at).to_array();
    }
}

//! [`Panner`]: how a track's channels reach the speakers.

use std::ops::Range;

use crate::{
    dsp::{
        Isa,
        gain::{self, Gains, Target},
        planes::Planes,
    },
    format::{ChannelMap, MAX_CHANNELS, Matrix},
    mixer::{
        Placement,
        glide::{Glide, line},
    },
};

/// A moving placement is worked out this often, and its gains move in straight lines between.
const SEGMENT_FRAMES: u64 = 128;
/// The same for a glide that would have fewer than four such segments.
const SHORT_SEGMENT_FRAMES: u64 = 32;
const NO_MAP: (ChannelMap, usize) = (ChannelMap::IDENTITY, 0);

/// A sound has *source* channels. They are made fewer before it is *resampled*, and more after, so
/// that the fewest are filtered. That gives the track's *own* channels, which its callbacks see and
/// its placement takes to the *outputs*.
///
/// `conversion` and `segment` are worked out from the rest, and dropped when that changes.
#[derive(Clone, Copy)]
pub(in crate::mixer) struct Panner {
    placement: Glide<Placement>,
    /// With the channel count that it was given for. Testing an `Option`'s count would upset valgrind.
    map: (ChannelMap, usize),
    reversed: bool,
    /// The gains that a listener gives the placement, for a transition to or from it.
    located: Option<[f32; MAX_CHANNELS]>,
    /// While it lasts, the source's channels are also those that are resampled and the track's own.
    transition: Option<Transition>,
    conversion: Conversion,
    segment: Segment,
}

/// A glide between kinds of placement. Those have no path between them, so their gains are blended.
#[derive(Clone, Copy)]
struct Transition {
    /// From the source's channels to the outputs.
    from: Gains,
    share: Glide<f32>,
}

#[derive(Clone, Copy)]
struct Conversion {
    /// 0 until the panner is tuned.
    outputs: usize,
    /// From the source's channels to those that are resampled.
    narrow: Matrix,
    /// From those to the track's own, through its map.
    widen: Matrix,
}

/// The gains from the track's own channels to the outputs, at the two ends of some frames.
#[derive(Clone, Copy, Default)]
struct Segment {
    start: u64,
    end: u64,
    gains: [Gains; 2],
    is_moving: bool,
}

impl Default for Panner {
    fn default() -> Self {
        let silent = Matrix::silent(0, 0);
        Self {
            placement: Glide::fixed(Placement::Unplaced),
            map: NO_MAP,
            reversed: false,
            located: None,
            transition: None,
            conversion: Conversion { outputs: 0, narrow: silent, widen: silent },
            segment: Segment::default(),
        }
    }
}

/// The settings.
impl Panner {
    pub fn placement(&self, clock: u64) -> Placement {
        self.placement.value(clock, Placement::between)
    }

    /// The track's own channels, once no transition is under way.
    pub fn channels(&self, outputs: usize) -> usize {
        self.placement.to.channels(outputs)
    }

    /// The most channels that the track will have as its own.
    pub fn most_channels(&self, outputs: usize) -> usize {
        self.channels(outputs).max(if self.is_in_transition() { self.conversion.narrow.inputs() } else { 0 })
    }

    pub fn is_in_transition(&self) -> bool {
        self.transition.is_some()
    }

    pub fn path(&self) -> Glide<Placement> {
        self.placement
    }

    /// Replaces the glide with one of the same kind, for a track whose gains are not being heard from here.
    pub fn set_path(&mut self, path: Glide<Placement>) {
        (self.placement, self.segment.end) = (path, 0);
    }

    pub fn set_located(&mut self, gains: Option<[f32; MAX_CHANNELS]>) {
        self.located = gains;
    }

    pub fn is_reversed(&self) -> bool {
        self.reversed
    }

    pub fn set_map(&mut self, map: Option<ChannelMap>, outputs: usize) {
        self.map = map.map_or(NO_MAP, |map| (map, self.channels(outputs)));
        self.convert(self.conversion.narrow.inputs().max(1), outputs);
    }

    pub fn set_reversed(&mut self, reversed: bool) {
        (self.reversed, self.segment.end) = (reversed, 0);
    }

    /// Sets out for `target` from the very gains that there are at the first of `frames`.
    /// `buffered` frames from there on have been read already.
    pub fn glide(&mut self, target: Placement, frames: Range<u64>, buffered: u64, sources: usize, outputs: usize) {
        let (now, len, old_channels) = (frames.start, frames.end - frames.start, self.channels(outputs));
        if len == 0 {
            (self.placement, self.transition, self.segment.end) = (Glide::fixed(target), None, 0);
        } else {
            self.tune(now, sources, outputs);
            let heard = self.heard_at(now);
            if let Some(from) = self.placement(now).on_a_path_to(target, outputs) {
                self.placement = Glide::new(from, target, now, len);
                self.begin_segment(now..self.segment_at(now).end, heard);
            } else {
                let from = if self.transition.is_some() { heard } else { self.conversion.source_gains(&heard) };
                // What a downmix has taken out comes back with the next frames, and must do so unheard.
                let delay = if self.narrow().is_some() { buffered } else { 0 };
                let share = Glide::new(0.0, 1.0, now.saturating_add(delay), len - delay.min(len / 2));
                self.transition = Some(Transition { from, share });
                (self.placement, self.segment.end) = (Glide::fixed(target), 0);
            }
        }
        if self.channels(outputs) != old_channels {
            self.map = NO_MAP;
            self.convert(sources, outputs);
        }
    }

    /// Gets ready for the frames from `clock` on, of a source and a mixer with these channels.
    #[inline]
    pub fn tune(&mut self, clock: u64, sources: usize, outputs: usize) {
        if (self.conversion.narrow.inputs(), self.conversion.outputs) != (sources, outputs) {
            self.convert(sources, outputs);
        }
        if self.transition.take_if(|transition| transition.share.has_ended(clock)).is_some() {
            self.segment.end = 0;
        }
    }

    fn convert(&mut self, sources: usize, outputs: usize) {
        if (self.conversion.narrow.inputs(), self.conversion.outputs) != (sources, outputs) {
            self.transition = None;
        }
        let own = self.channels(outputs);
        let map = if self.map.1 == own { self.map.0 } else { ChannelMap::IDENTITY };
        let narrow = Matrix::standard(sources, sources.min(own));
        let widen = Matrix::standard(sources.min(own), own).between(ChannelMap::IDENTITY, map);
        (self.conversion, self.segment.end) = (Conversion { outputs, narrow, widen }, 0);
    }
}

/// The work, for a panner that has been tuned.
impl Panner {
    /// What makes the source's channels fewer, if anything does.
    pub fn narrow(&self) -> Option<&Matrix> {
        let narrow = &self.conversion.narrow;
        (self.transition.is_none() && narrow.outputs() < narrow.inputs()).then_some(narrow)
    }

    pub fn resampled_channels(&self) -> usize {
        self.narrow().map_or(self.conversion.narrow.inputs(), Matrix::outputs)
    }

    /// What makes the track's own channels of those that are resampled, unless they are the same.
    pub fn widen(&self) -> Option<&Matrix> {
        let widen = &self.conversion.widen;
        (self.transition.is_none() && (widen.outputs() > widen.inputs() || self.map.1 > 0)).then_some(widen)
    }

    pub fn own_channels(&self) -> usize {
        self.widen().map_or(self.resampled_channels(), Matrix::outputs)
    }

    /// How frames that are held in `channels` channels become the ones to be resampled now.
    pub fn remix_from(&self, channels: usize) -> Matrix {
        let wanted = self.resampled_channels();
        let restored =
            (self.transition.is_some() && channels < wanted).then(|| undo(&Matrix::standard(wanted, channels)));
        restored.flatten().unwrap_or_else(|| Matrix::standard(channels, wanted))
    }

    /// Whether the gains stand still for these frames.
    #[inline]
    pub fn is_still(&mut self, frames: &Range<u64>) -> bool {
        self.enter_segment(frames.start);
        !self.segment.is_moving && frames.end <= self.segment.end
    }

    /// The gains from the resampled channels to the outputs, while they stand still.
    #[inline]
    pub fn still_gains(&self, gain: f32) -> Gains {
        scaled(self.widen(), &self.segment.gains[0], gain)
    }

    /// Adds the resampled planes for the frames from `clock` on to the target, at a gain.
    pub fn add_resampled(&mut self, planes: Planes<'_>, clock: u64, gain: f32, target: Target<'_>) {
        self.add(planes, clock, target, |panner, gains| scaled(panner.widen(), gains, gain));
    }

    /// Adds the track's own planes for the frames from `clock` on to the target.
    pub fn add_own(&mut self, planes: Planes<'_>, clock: u64, target: Target<'_>) {
        self.add(planes, clock, target, |_, gains| *gains);
    }

    fn add(&mut self, planes: Planes<'_>, clock: u64, target: Target<'_>, adapt: impl Fn(&Self, &Gains) -> Gains) {
        let (isa, mut done) = (Isa::best(), 0);
        while done < planes.frames {
            let now = clock + done as u64;
            self.enter_segment(now);
            let Segment { start, end, ref gains, is_moving } = self.segment;
            let frames = (end - now).min((planes.frames - done) as u64) as usize;
            let input = Planes { samples: &planes.samples[done..], frames, ..planes };
            let target = Target { samples: &mut target.samples[done..], ..target };
            if is_moving {
                let ends = [&adapt(self, &gains[0]), &adapt(self, &gains[1])];
                gain::add_through_moving(isa, input, ends, (now - start) as u32, (end - start) as u32, target);
            } else {
                gain::add_through(isa, input, &adapt(self, &gains[0]), target);
            }
            done += frames;
        }
    }

    #[inline]
    fn enter_segment(&mut self, clock: u64) {
        if !(self.segment.start..self.segment.end).contains(&clock) {
            let frames = self.segment_at(clock);
            let follows = frames.start == self.segment.end && frames.start > 0;
            let first = if follows { self.segment.gains[1] } else { self.gains_at(frames.start) };
            self.begin_segment(frames, first);
        }
    }

    fn begin_segment(&mut self, Range { start, end }: Range<u64>, first: Gains) {
        // Before and after the glides, the gains are the same at both ends.
        let is_moving = end - start <= SEGMENT_FRAMES;
        self.segment =
            Segment { start, end, gains: [first, if is_moving { self.gains_at(end) } else { first }], is_moving };
    }

    fn segment_at(&self, clock: u64) -> Range<u64> {
        fn of<T: Copy>(glide: &Glide<T>, clock: u64) -> Range<u64> {
            glide
                .segment(clock, if glide.frames() < 4 * SEGMENT_FRAMES { SHORT_SEGMENT_FRAMES } else { SEGMENT_FRAMES })
        }
        let own = of(&self.placement, clock);
        let other = self.transition.as_ref().map_or(0..u64::MAX, |transition| of(&transition.share, clock));
        own.start.max(other.start)..own.end.min(other.end)
    }

    /// From the track's own channels to the outputs.
    fn gains_at(&self, clock: u64) -> Gains {
        let mut gains = self.placement(clock).gains(self.conversion.outputs, self.reversed);
        if let Some(located) = self.located {
            gains[0] = located;
        }
        match &self.transition {
            Some(Transition { from, share }) => blend(from, &self.conversion.source_gains(&gains), share.linear(clock)),
            None => gains,
        }
    }

    /// The same as it is mixed, on the straight line through its segment.
    fn heard_at(&mut self, clock: u64) -> Gains {
        self.enter_segment(clock);
        match &self.segment {
            Segment { start, end, gains: [first, last], is_moving: true } if clock > *start => {
                blend(first, last, (clock - start) as f32 / (end - start) as f32)
            }
            Segment { gains: [first, _], .. } => *first,
        }
    }
}

impl Conversion {
    /// Turns gains from the track's own channels into gains from the source's.
    fn source_gains(&self, own: &Gains) -> Gains {
        scaled(Some(&self.narrow), &scaled(Some(&self.widen), own, 1.0), 1.0)
    }
}

/// The gains of a sound that first goes through the matrix, if there is one, and is scaled by `gain`.
#[inline]
fn scaled(before: Option<&Matrix>, gains: &Gains, gain: f32) -> Gains {
    let Some(matrix) = before else { return gains.map(|row| row.map(|level| level * gain)) };
    let mut result = Gains::default();
    for (channel, levels) in gains[..matrix.outputs()].iter().enumerate() {
        for (row, share) in result.iter_mut().zip(matrix.row(channel)) {
            row.iter_mut().zip(levels).for_each(|(sum, level)| *sum += level * share * gain);
        }
    }
    result
}

fn blend(from: &Gains, to: &Gains, share: f32) -> Gains {
    std::array::from_fn(|row| std::array::from_fn(|output| line(from[row][output], to[row][output], share)))
}

/// An upmix that the downmix takes back to the same samples. Each channel goes to the inputs that
/// are mixed into it and no other, so it needs some.
fn undo(downmix: &Matrix) -> Option<Matrix> {
    let (wide, narrow) = (downmix.inputs(), downmix.outputs());
    let is_only_in =
        |input: usize, channel| (0..narrow).all(|row| (downmix.row(row)[input] != 0.0) == (row == channel));
    let mut levels = Gains::default();
    let levels = &mut levels.as_flattened_mut()[..wide * narrow];
    for channel in 0..narrow {
        let inputs = || (0..wide).filter(move |input| is_only_in(*input, channel));
        let total =
            Some(inputs().map(|input| downmix.row(channel)[input]).sum::<f32>()).filter(|total| *total > 0.0)?;
        inputs().for_each(|input| levels[input * narrow + channel] = 1.0 / total);
    }
    Matrix::new(narrow, wide, levels).ok()
}

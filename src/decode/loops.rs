//! Loop points, and the timeline that playing them makes.

use super::{
    Length, Tags,
    frames::{Frames, past_the_end},
};
use crate::error::Result;

/// A stretch of a sound that its author meant to repeat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loop {
    /// The first frame of the stretch.
    pub start: u64,
    /// The frame after its last; `u64::MAX` is the end of a sound whose length is unknown.
    pub end: u64,
    /// How many times it is played in all; `None` is for ever.
    pub plays: Option<u32>,
}

impl Loop {
    /// A loop over the frames from `start` up to, and not including, `end`.
    pub fn new(start: u64, end: u64, plays: Option<u32>) -> Self {
        Self { start, end, plays }
    }

    /// From `LOOPSTART` with `LOOPLENGTH` or `LOOPEND`, and `LOOPCOUNT`.
    pub(super) fn from_tags(tags: &Tags, rate: u32) -> Option<Self> {
        let frames = |name| parse_frames(tags.get(name)?, rate);
        let (start, length, end) = (frames("loopstart"), frames("looplength"), frames("loopend"));
        start.or(length).or(end)?;
        let start = start.unwrap_or(0);
        let end = length.filter(|&length| length > 0).map(|length| start.saturating_add(length)).or(end);
        let plays = tags.get("loopcount").and_then(|text| text.parse().ok()).filter(|&plays| plays > 0);
        Some(Self { start, end: end.filter(|&end| end > 0).unwrap_or(u64::MAX), plays })
    }

    /// Sorts the loops, ends them with the sound, and drops those that are empty or overlap.
    pub(super) fn tidy(mut loops: Vec<Self>, length: Length) -> Vec<Self> {
        loops.sort_by_key(|each| each.start);
        let mut free_from = 0;
        loops.retain_mut(|each| {
            each.end = each.end.min(length.frames().unwrap_or(u64::MAX));
            let keep = free_from <= each.start && each.start < each.end && each.plays != Some(0);
            free_from = if keep { each.end } else { free_from };
            keep
        });
        loops
    }

    /// The frames that repeating adds to the timeline.
    fn added_frames(self) -> Option<u64> {
        Some((self.end - self.start).saturating_mul(u64::from(self.plays?) - 1))
    }
}

/// A count of frames, or a time such as `1:02.5`.
fn parse_frames(text: &str, rate: u32) -> Option<u64> {
    if !text.contains([':', '.']) {
        return text.parse().ok();
    }
    let add = |sum: f64, part: &str| Some(sum * 60.0 + part.parse::<f64>().ok().filter(|part| *part >= 0.0)?);
    Some((text.split(':').try_fold(0.0, add)? * f64::from(rate)).round() as u64)
}

/// A file's frames with its loops played out.
pub(super) struct Timeline {
    pub frames: Frames,
    /// Empty unless loops are followed.
    loops: Vec<Loop>,
    /// The first loop that has not been left.
    current: usize,
    repeats: u64,
    /// How far the timeline is ahead of the file.
    added_frames: u64,
    /// Plays an endless loop once and goes on.
    pub finite: bool,
}

impl Timeline {
    pub fn new(frames: Frames, loops: Vec<Loop>) -> Self {
        Self { frames, loops, current: 0, repeats: 0, added_frames: 0, finite: false }
    }

    pub fn position(&self) -> u64 {
        self.frames.position().saturating_add(self.added_frames)
    }

    pub fn length(&self) -> Length {
        let added = self.loops.iter().try_fold(0, |sum: u64, each| Some(sum.saturating_add(each.added_frames()?)));
        match (self.frames.length(), added) {
            (_, None) => Length::Endless,
            (Length::Frames(frames), Some(added)) => Length::Frames(frames.saturating_add(added)),
            (other, _) => other,
        }
    }

    /// Takes from one to `most` frames, or none at the end.
    pub fn next(&mut self, most: u64) -> Result<&[u8]> {
        while let Some(&Loop { start, end, plays }) = self.loops.get(self.current) {
            let position = self.frames.position();
            if position < end && self.frames.has_more()? {
                return self.frames.next(most.min(end - position));
            }
            if position > start && plays.map_or(!self.finite, |plays| self.repeats + 1 < plays.into()) {
                self.frames.seek(start)?;
                self.added_frames = self.added_frames.saturating_add(position - start);
                self.repeats += 1;
            } else {
                (self.current, self.repeats) = (self.current + 1, 0);
            }
        }
        self.frames.next(most)
    }

    pub fn seek(&mut self, frame: u64) -> Result<()> {
        if let Some(frames) = self.length().frames().filter(|&frames| frame > frames) {
            return Err(past_the_end(frame, frames));
        }
        let (mut in_file, mut current, mut repeats) = (frame, 0, 0);
        for each in self.loops.iter().take_while(|each| frame >= each.end) {
            let Some(inside) = in_file.checked_sub(each.start) else { break };
            let span = each.end - each.start;
            match each.added_frames().filter(|added| inside >= added.saturating_add(span)) {
                Some(added) => (in_file, current) = (in_file - added, current + 1),
                None => {
                    (in_file, repeats) = (each.start + inside % span, inside / span);
                    break;
                }
            }
        }
        self.frames.seek(in_file)?;
        (self.current, self.repeats, self.added_frames) = (current, repeats, frame - in_file);
        Ok(())
    }
}

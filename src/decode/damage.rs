//! The record of what a decoder has passed over, and the limits on getting past it.

/// Places beyond this many are played like the others, and not recorded.
const MAX_PLACES: usize = 1024;

/// A place where a decoder passed over part of its file, from [`Decoder::damage`](super::Decoder::damage).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Damage {
    /// Where it is in one pass of the sound, in frames at the file's own rate.
    pub frame: u64,
    /// The silence that stands for the lost sound. It is 0 if none was lost, or its length is unknown.
    pub silent_frames: u64,
    /// The bytes that could not be used. It is 0 if they are missing from the file.
    pub skipped_bytes: u64,
}

impl Damage {
    fn end(self) -> u64 {
        self.frame.saturating_add(self.silent_frames)
    }

    /// Adds this to a list that is in order. A place that is met again counts once, and places that
    /// touch become one.
    pub(super) fn record(self, list: &mut Vec<Self>) {
        let after = list.partition_point(|each| each.frame <= self.frame);
        match list[..after].last().filter(|before| before.end() >= self.frame) {
            Some(before) if before.end() >= self.end() => {}
            Some(_) => {
                let before = &mut list[after - 1];
                before.silent_frames = self.end() - before.frame;
                before.skipped_bytes += self.skipped_bytes;
            }
            None if list.len() < MAX_PLACES => list.insert(after, self),
            None => {}
        }
    }
}

/// What is known about a hole, to judge the length that the numbers on its two sides give it.
pub(super) struct Hole {
    pub skipped_bytes: u64,
    /// How densely the sound next to it is coded.
    pub frames_per_byte: f64,
    pub rate: u32,
    /// Before the first sound, large numbers mostly mean that the stream was joined late.
    pub is_at_start: bool,
}

impl Hole {
    /// So much sound can be missing with no bytes in its place. A longer jump is a wrong number.
    const MAX_MISSING_SECONDS: f64 = 60.0;

    /// `frames` if the hole can be that long, and otherwise 0.
    pub fn believe(&self, frames: u64) -> u64 {
        let missing = if self.is_at_start { 0.0 } else { Self::MAX_MISSING_SECONDS * f64::from(self.rate) };
        if frames as f64 <= missing + 3.0 * self.skipped_bytes as f64 * self.frames_per_byte { frames } else { 0 }
    }
}

/// Keeps a search linear. To disprove a false start takes a checksum over many bytes, so only the
/// bytes that are passed earn the right to more of that.
pub(super) struct SearchBudget {
    spent_bytes: u64,
    position: u64,
}

impl SearchBudget {
    const MAX_SPENT_BYTES: u64 = 4 << 20;
    const EARNED_PER_BYTE: u64 = 32;

    pub fn new() -> Self {
        Self { spent_bytes: 0, position: 0 }
    }

    /// Whether a start at `position` may be checked over this many bytes.
    pub fn allows(&mut self, position: u64, bytes: usize) -> bool {
        let earned = position.abs_diff(self.position).saturating_mul(Self::EARNED_PER_BYTE);
        (self.spent_bytes, self.position) = (self.spent_bytes.saturating_sub(earned), position);
        self.spent_bytes == 0 || self.spent_bytes + bytes as u64 <= Self::MAX_SPENT_BYTES
    }

    /// Counts a check that found nothing.
    pub fn spend(&mut self, bytes: usize) {
        self.spent_bytes += bytes as u64;
    }
}

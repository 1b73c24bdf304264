//! A value that moves with the mixer's clock.

/// Frames between the points at which a gliding pitch or placement is worked out afresh.
pub(super) const KNOT_FRAMES: u64 = 32;

/// A value that is a function of the clock alone, so that it cannot depend on the size of blocks.
#[derive(Clone, Copy)]
pub(super) struct Glide<T> {
    pub from: T,
    pub to: T,
    pub start: u64,
    pub end: u64,
}

impl<T: Copy> Glide<T> {
    pub fn fixed(value: T) -> Self {
        Self { from: value, to: value, start: 0, end: 0 }
    }

    pub fn new(from: T, to: T, start: u64, frames: u64) -> Self {
        if frames == 0 { Self::fixed(to) } else { Self { from, to, start, end: start.saturating_add(frames) } }
    }

    pub fn has_ended(&self, clock: u64) -> bool {
        clock >= self.end
    }

    /// `between` is given the share of the way that has been gone.
    pub fn value(&self, clock: u64, between: impl FnOnce(T, T, f32) -> T) -> T {
        if self.has_ended(clock) {
            self.to
        } else if clock <= self.start {
            self.from
        } else {
            between(self.from, self.to, ((clock - self.start) as f64 / (self.end - self.start) as f64) as f32)
        }
    }

    /// The knots on each side of a frame: the one at or before it, and the next.
    pub fn knots(&self, clock: u64) -> (u64, u64) {
        match clock.checked_sub(self.start) {
            _ if self.has_ended(clock) => (clock, u64::MAX),
            None => (clock, self.start),
            Some(gone) => {
                let before = clock - gone % KNOT_FRAMES;
                (before, (before + KNOT_FRAMES).min(self.end))
            }
        }
    }
}

impl Glide<f32> {
    pub fn linear(&self, clock: u64) -> f32 {
        self.value(clock, line)
    }

    /// Moves by equal intervals in equal times, as a pitch should.
    pub fn geometric(&self, clock: u64) -> f32 {
        self.value(clock, |from, to, share| from * (to / from).powf(share))
    }
}

pub(super) fn line(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}

/// Scales each frame by the level that `level` gives for its index.
pub(super) fn scale_frames(samples: &mut [f32], channels: usize, level: impl Fn(u64) -> f32) {
    for (frame, index) in samples.chunks_exact_mut(channels).zip(0..) {
        let level = level(index);
        frame.iter_mut().for_each(|sample| *sample *= level);
    }
}

//! Sends: copies of a track's or a group's sound that go to other groups.

use super::{glide::Glide, group::GroupId};
use crate::error::{Result, fail};

/// One that has come to rest at 0 is as good as gone, and is removed by the next change.
#[derive(Default)]
pub(super) struct Sends(Vec<(GroupId, Glide<f32>)>);

fn is_open(level: &Glide<f32>, clock: u64) -> bool {
    level.to != 0.0 || !level.has_ended(clock)
}

impl Sends {
    pub const MAX: usize = 8;

    /// Those that can be heard from `clock` on.
    pub fn open(&self, clock: u64) -> impl Iterator<Item = (GroupId, Glide<f32>)> {
        self.0.iter().copied().filter(move |(_, level)| is_open(level, clock))
    }

    pub fn level(&self, to: GroupId, clock: u64) -> f32 {
        self.0.iter().find(|(id, _)| *id == to).map_or(0.0, |(_, level)| level.linear(clock))
    }

    /// Forgets those that are closed at `clock`, and those whose groups have gone.
    pub fn tidy(&mut self, clock: u64, exists: impl Fn(GroupId) -> bool) {
        self.0.retain(|(id, level)| is_open(level, clock) && exists(*id));
    }

    pub fn glide(&mut self, to: GroupId, level: f32, start: u64, frames: u64) -> Result<()> {
        let glide = Glide::new(self.level(to, start), level, start, frames);
        match self.0.iter().position(|(id, _)| *id == to) {
            Some(index) if !is_open(&glide, start) => _ = self.0.remove(index),
            Some(index) => self.0[index].1 = glide,
            None if level == 0.0 => {}
            None if self.0.len() == Self::MAX => fail!(TooLarge, "there can be sends to at most {} groups", Self::MAX),
            None => self.0.push((to, glide)),
        }
        Ok(())
    }
}

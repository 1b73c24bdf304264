//! Instance IDs.

use std::{
    fmt,
    sync::atomic::{AtomicU32, Ordering::Relaxed},
};

use crate::{
    backend::Direction,
    error::{Result, fail},
};

const PLAYBACK: u32 = 1;
const PHYSICAL: u32 = 2;

/// Names a physical or a logical device. It is never zero, and never used twice in a process.
///
/// A device that is plugged in again gets a new ID; to find it, keep
/// [`DeviceInfo::unique_id`](crate::DeviceInfo::unique_id).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DeviceId(pub(crate) u32);

impl DeviceId {
    /// Whichever playback device is the system's default. A device opened as this follows it.
    pub const DEFAULT_PLAYBACK: Self = Self(u32::MAX);
    /// Whichever recording device is the system's default. A device opened as this follows it.
    pub const DEFAULT_RECORDING: Self = Self(u32::MAX - 1);

    pub(super) fn fresh(direction: Direction, physical: bool) -> Result<Self> {
        // SDL2 programs know the first few numbers as special.
        static NEXT: AtomicU32 = AtomicU32::new(2);
        let Ok(count) = NEXT.fetch_update(Relaxed, Relaxed, |count| (count < u32::MAX >> 2).then_some(count + 1))
        else {
            fail!(TooLarge, "all device IDs have been used");
        };
        let playback = if direction == Direction::Playback { PLAYBACK } else { 0 };
        Ok(Self(count << 2 | if physical { PHYSICAL } else { 0 } | playback))
    }

    /// Whether the device plays or records.
    pub const fn direction(self) -> Direction {
        if self.0 & PLAYBACK != 0 { Direction::Playback } else { Direction::Recording }
    }

    /// False for the ID of an opened [`Device`](crate::Device).
    pub const fn is_physical(self) -> bool {
        self.0 & PHYSICAL != 0
    }

    /// The number, as the C API has it.
    pub const fn get(self) -> u32 {
        self.0
    }

    pub(crate) const fn is_default(self) -> bool {
        self.0 >= Self::DEFAULT_RECORDING.0
    }
}

impl fmt::Display for DeviceId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

//! How to open a device.

use crate::format::Spec;

/// What to ask for in [`AudioSystem::open_with`](crate::AudioSystem::open_with).
///
/// The spec and the period are wishes, and count only if the physical device is not open yet.
/// [`Device::status`](crate::Device::status) tells what was granted.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct OpenOptions {
    pub(super) spec: Option<Spec>,
    pub(super) period_frames: Option<usize>,
    /// The length of a callback's blocks, in frames of `spec`.
    pub(super) block_frames: Option<usize>,
    pub(super) paused: bool,
}

impl OpenOptions {
    /// Leaves everything to the device and the hints.
    pub fn new() -> Self {
        Self::default()
    }

    /// The spec of the program's own sound. The device never runs at a worse one because of it.
    pub fn spec(self, spec: impl Into<Option<Spec>>) -> Self {
        Self { spec: spec.into(), ..self }
    }

    /// The frames to mix at a time, from 1 to 65,536. Fewer give less delay and cost more.
    pub fn period_frames(self, frames: impl Into<Option<usize>>) -> Self {
        Self { period_frames: frames.into(), ..self }
    }

    /// Whether the device starts paused.
    pub fn paused(self, paused: bool) -> Self {
        Self { paused, ..self }
    }
}

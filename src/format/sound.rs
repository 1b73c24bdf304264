//! Uncompressed sound in memory.

use std::{fmt, time::Duration};

use super::Spec;
use crate::error::Result;

/// Whole frames of uncompressed sound in memory, with their spec.
#[derive(Clone, PartialEq, Eq)]
pub struct Sound {
    spec: Spec,
    bytes: Vec<u8>,
}

impl Sound {
    /// Fails if the bytes end in a partial frame.
    pub fn new(spec: Spec, bytes: Vec<u8>) -> Result<Self> {
        spec.whole_frames(bytes.len())?;
        Ok(Self { spec, bytes })
    }

    /// How the bytes are to be read.
    pub fn spec(&self) -> Spec {
        self.spec
    }

    /// The interleaved frames.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Gives up the interleaved frames.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// The length in frames.
    pub fn frames(&self) -> u64 {
        (self.bytes.len() / self.spec.frame_bytes()) as u64
    }

    /// The length in time.
    pub fn duration(&self) -> Duration {
        self.spec.duration_of(self.frames())
    }
}

impl AsRef<[u8]> for Sound {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl fmt::Debug for Sound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sound").field("spec", &self.spec).field("frames", &self.frames()).finish()
    }
}

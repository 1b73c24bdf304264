//! What a mixer spends on keeping inputs ready to be played.

use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering::SeqCst},
};

/// The largest sound that is kept, as floats: five seconds of stereo.
pub(super) const MAX_SHORT_SOUND_BYTES: u64 = 2 << 20;
const MAX_DECODED_BYTES: u64 = 32 << 20;
/// A Vorbis decoder takes over a megabyte.
const MAX_OPEN_FILES: u64 = 8;

#[derive(Default)]
pub(in crate::mixer) struct Budget {
    decoded_bytes: Arc<AtomicU64>,
    open_files: Arc<AtomicU64>,
}

/// An input's share of a budget, which it gives back when it goes.
pub(super) struct Reservation {
    used: Arc<AtomicU64>,
    share: u64,
}

impl Budget {
    /// Room for all the frames of a short sound.
    pub(super) fn reserve_decoded(&self, bytes: u64) -> Option<Reservation> {
        (bytes <= MAX_SHORT_SOUND_BYTES).then(|| Reservation::new(&self.decoded_bytes, bytes, MAX_DECODED_BYTES))?
    }

    /// Room for a file's decoder while its track is stopped.
    pub(super) fn reserve_open_file(&self) -> Option<Reservation> {
        Reservation::new(&self.open_files, 1, MAX_OPEN_FILES)
    }
}

impl Reservation {
    fn new(used: &Arc<AtomicU64>, share: u64, limit: u64) -> Option<Self> {
        used.fetch_update(SeqCst, SeqCst, |used| Some(used + share).filter(|total| *total <= limit)).ok()?;
        Some(Self { used: used.clone(), share })
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.used.fetch_sub(self.share, SeqCst);
    }
}

//! The memory that a mixer spends on keeping short sounds decoded.

use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering::SeqCst},
};

/// The largest sound that is kept, as floats: five seconds of stereo.
pub(super) const MAX_SHORT_SOUND_BYTES: u64 = 2 << 20;
const MAX_TOTAL_BYTES: u64 = 32 << 20;

#[derive(Default)]
pub(in crate::mixer) struct Budget {
    used_bytes: Arc<AtomicU64>,
}

/// A sound's share of a budget, which it gives back when it goes.
pub(super) struct Reservation {
    used_bytes: Arc<AtomicU64>,
    bytes: u64,
}

impl Budget {
    pub(super) fn reserve(&self, bytes: u64) -> Option<Reservation> {
        let add = |used: u64| (bytes <= MAX_SHORT_SOUND_BYTES && used + bytes <= MAX_TOTAL_BYTES).then(|| used + bytes);
        self.used_bytes.fetch_update(SeqCst, SeqCst, add).ok()?;
        Some(Reservation { used_bytes: self.used_bytes.clone(), bytes })
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.used_bytes.fetch_sub(self.bytes, SeqCst);
    }
}

//! Where a link's sound lies in time.
//!
//! The packets say how long they are, and that is what counts. Granules are often wrong, so they are asked
//! only what nothing else can tell: how much to trim from each end, and how long a hole is.

/// More than this is not trimmed from the start. Encoders trim less than a packet.
const MAX_START_TRIM_FRAMES: i64 = 4096;

#[derive(Clone, Copy, Default)]
pub(super) struct Clock {
    /// The frames of all packets and holes so far.
    pub frames: i64,
    /// The frames from and to which the sound is meant to be heard.
    heard_from: i64,
    heard_until: Option<i64>,
    /// What the granules are ahead of `frames`, once one has been seen.
    pub origin: Option<i64>,
    /// The same for the last page alone. It becomes the origin if the next page agrees.
    last_origin: i64,
    /// The pages whose granules agreed with the packets, and those whose granules did not.
    pub right_pages: u32,
    pub wrong_pages: u32,
}

impl Clock {
    pub fn new(skip_frames: i64) -> Self {
        Self { heard_from: skip_frames, ..Self::default() }
    }

    /// How far a page's granule lies beyond its packets, which have `frames`.
    pub fn excess(&self, granule: i64, frames: i64) -> i64 {
        granule.saturating_sub(self.origin.unwrap_or(0)).saturating_sub(self.frames + frames)
    }

    /// Takes note of the granule of a page that is about to be played.
    pub fn meet(&mut self, granule: i64, frames: i64, is_final: bool) {
        let excess = self.excess(granule, frames);
        let origin = excess.saturating_add(self.origin.unwrap_or(0));
        if is_final && (1 - frames..0).contains(&excess) {
            self.heard_until = Some(self.frames + frames + excess);
        } else if self.origin.is_none() {
            if self.frames == 0 && (-MAX_START_TRIM_FRAMES..0).contains(&excess) {
                self.heard_from -= excess;
            }
            self.origin = Some(origin);
        } else if excess == 0 {
            self.right_pages = self.right_pages.saturating_add(1);
        } else {
            self.wrong_pages = self.wrong_pages.saturating_add(1);
            self.origin = self.origin.filter(|_| origin != self.last_origin).or(Some(origin));
        }
        self.last_origin = origin;
    }

    /// Counts frames, and returns which of them are heard.
    pub fn advance(&mut self, frames: i64) -> std::ops::Range<usize> {
        let place = |frame: i64| (frame - self.frames).clamp(0, frames) as usize;
        let until = self.heard_until.map_or(frames as usize, place);
        let heard = place(self.heard_from).min(until)..until;
        self.frames += frames;
        heard
    }

    /// The frames that are heard up to a granule, if the granules are right.
    pub fn heard_frames_until(&self, granule: i64) -> Option<u64> {
        granule.checked_sub(self.origin?)?.checked_sub(self.heard_from)?.try_into().ok()
    }
}

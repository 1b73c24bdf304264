//! [`DecodeBuffer`]: a decoder and its decoded frames, shared by a track and the pool.

use std::{
    cell::RefCell,
    ops::Range,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU32, Ordering::SeqCst},
    },
    time::Duration,
};

use parking_lot::{Mutex, ReentrantMutex, ReentrantMutexGuard};

use super::{
    budget::{MAX_SHORT_SOUND_BYTES, Reservation},
    cache::{Cache, Chunk, Ending, Gap, PlayPath},
    decoding::{CHUNK_FRAMES, Decoding},
};
use crate::{
    error::{Result, fail},
    format::Spec,
    mixer::TrackState,
    time,
};

/// About two seconds, which is how long a disk may stall.
const FILE_AHEAD_FRAMES: u64 = 96 * CHUNK_FRAMES;
/// About a third of a second, which only has to outlast the wait for a processor.
const MEMORY_AHEAD_FRAMES: u64 = 16 * CHUNK_FRAMES;
/// What has been decoded ahead cannot obey a module's controls, and a module comes a tick at a time,
/// which is two blocks already. So the pool only takes it through its seeks, and this far beyond.
const MODULE_AHEAD_FRAMES: u64 = 256;
/// This near to the end of a loop, a module is decoded up to it, to leave time for the seek.
const MODULE_SEEK_FRAMES: u64 = 4 * CHUNK_FRAMES;

pub(super) enum Kind {
    /// Its source is the program's, and may be slow. Only the pool reads it on a device.
    File(#[expect(dead_code, reason = "it is only dropped")] Option<Reservation>),
    /// The same, but its decoder is closed while its track is stopped.
    ReopenedFile,
    Memory,
    Module,
    /// It is decoded once, from start to end, and kept for every track that plays it.
    Short(#[expect(dead_code, reason = "it is only dropped")] Option<Reservation>),
}

pub(in crate::mixer) struct DecodeBuffer {
    pub(super) kind: Kind,
    pub(super) spec: Spec,
    /// Re-entrant, because a source's read callback may call the mixer.
    decoding: ReentrantMutex<RefCell<Decoding>>,
    pub(super) progress: Mutex<Progress>,
    /// Set from a request until the pool has nothing more to do for it.
    is_queued: AtomicBool,
    ready_ms: AtomicU32,
    is_closed: AtomicBool,
}

/// What has been decoded, and what the track wants next.
pub(super) struct Progress {
    pub cache: Cache,
    pub path: PlayPath,
    /// Only for a track that is playing does the pool decode.
    pub state: TrackState,
    /// Where a module is expected to end.
    pub length: u64,
    /// Counts the program's jumps, so that a failure from before one is not met after it.
    pub jumps: u64,
    pub frames_since_request: u64,
    /// Threads that have moved the decoder, and not yet told the track.
    pub seekers: usize,
    /// The frames that the last of them has made ready.
    pub cued: Range<u64>,
}

impl DecodeBuffer {
    pub(super) fn new(kind: Kind, spec: Spec, length: u64, head: Arc<Chunk>, decoding: Decoding) -> Arc<Self> {
        let progress = Progress {
            cache: Cache::new(spec.channels(), head),
            path: PlayPath::straight_from(0),
            state: if matches!(kind, Kind::Short(_)) { TrackState::Playing } else { TrackState::Stopped },
            length,
            jumps: 0,
            frames_since_request: 0,
            seekers: 0,
            cued: 0..0,
        };
        Arc::new(Self {
            kind,
            spec,
            decoding: ReentrantMutex::new(RefCell::new(decoding)),
            progress: Mutex::new(progress),
            is_queued: AtomicBool::new(false),
            ready_ms: AtomicU32::new(0),
            is_closed: AtomicBool::new(false),
        })
    }

    pub(super) fn is_file(&self) -> bool {
        matches!(self.kind, Kind::File(_) | Kind::ReopenedFile)
    }

    /// Whether this is a file whose decoder has been closed, or is about to be.
    pub(super) fn needs_reopening(&self) -> bool {
        matches!(self.kind, Kind::ReopenedFile) && self.progress.lock().state == TrackState::Stopped
    }

    pub(super) fn is_module(&self) -> bool {
        matches!(self.kind, Kind::Module)
    }

    pub(super) fn is_short(&self) -> bool {
        matches!(self.kind, Kind::Short(_))
    }

    /// How far the pool keeps ahead of the track.
    pub(super) fn ahead_frames(&self, Progress { path, length, .. }: &Progress) -> u64 {
        match self.kind {
            Kind::File(_) | Kind::ReopenedFile => FILE_AHEAD_FRAMES,
            Kind::Memory => MEMORY_AHEAD_FRAMES,
            Kind::Module => match path.end.min(*length).saturating_sub(path.position) {
                to_end @ ..=MODULE_SEEK_FRAMES if path.loop_start.is_some() => to_end + MODULE_AHEAD_FRAMES,
                _ => MODULE_AHEAD_FRAMES,
            },
            // Twice the limit, for a file that is longer than it says.
            Kind::Short(_) => 2 * MAX_SHORT_SOUND_BYTES / self.spec.frame_bytes() as u64,
        }
    }

    /// Whether this is a module with no seek coming, which the thread that mixes renders as it goes.
    pub(super) fn is_read_on_by_track(&self, progress: &Progress) -> bool {
        self.is_module() && self.ahead_frames(progress) == MODULE_AHEAD_FRAMES
    }

    /// The first gap in the next `frames` frames of a path.
    pub(super) fn gap(&self, progress: &Progress, path: PlayPath, frames: u64) -> Option<Gap> {
        let gap = progress.cache.first_gap(path, frames)?;
        if self.is_short() { progress.cache.first_gap(progress.path, u64::MAX) } else { Some(gap) }
    }

    /// Runs `work` on the decoder, unless another thread has that for longer than `wait`.
    pub(super) fn with_decoding<R>(
        &self,
        wait: Option<Duration>,
        work: impl FnOnce(&mut Decoding) -> Result<R>,
    ) -> Result<Option<R>> {
        let Some(lock) = self.lock_decoding(wait) else { return Ok(None) };
        let outcome = match lock.try_borrow_mut() {
            _ if self.is_closed() => fail_closed(),
            Ok(mut decoding) => work(&mut decoding).map(Some),
            Err(_) => fail!(InvalidState, "the track's decoder is in use by the call that led to this one"),
        };
        drop(lock);
        if self.is_closed() {
            self.close(Some(Duration::ZERO));
        }
        outcome
    }

    pub(super) fn lock_decoding(&self, wait: Option<Duration>) -> Option<ReentrantMutexGuard<'_, RefCell<Decoding>>> {
        match wait {
            None => Some(self.decoding.lock()),
            Some(Duration::ZERO) => self.decoding.try_lock(),
            Some(wait) => time::try_lock_for(&self.decoding, wait),
        }
    }

    /// Decodes one chunk at the start of a gap, of which `wanted` frames are needed. What lies within
    /// the next `kept_frames` of the track's path stays.
    pub(super) fn fill(&self, decoding: &mut Decoding, gap: Gap, wanted: u64, kept_frames: u64) {
        let mut progress = self.progress.lock();
        let Progress { cache, path, cued, jumps, .. } = &mut *progress;
        if !self.is_short() {
            cache.evict(*path, kept_frames, cued.clone());
        }
        let (buffer, jumps) = (cache.take_buffer(), *jumps);
        drop(progress);
        let frames = gap.max_frames.min(CHUNK_FRAMES).min(if self.is_module() { wanted.max(1) } else { u64::MAX });
        let chunk = decoding.decode(gap.start, frames, buffer);
        let (has_ended, has_failed) = (chunk.ending.is_some(), matches!(chunk.ending, Some(Ending::Failed(_))));
        let mut progress = self.progress.lock();
        if progress.jumps == jumps || !(has_failed || self.is_module()) {
            progress.cache.store(chunk);
        }
        drop(progress);
        if has_ended && self.is_short() {
            decoding.decoder = None;
        }
    }

    /// One turn of a thread of the pool. Returns false if that has taken this out of the queue.
    pub(super) fn decode_ahead(&self) -> bool {
        let seen = self.with_decoding(None, |decoding| Ok(self.work(decoding)));
        let Ok(Some(seen)) = seen else {
            self.leave_queue();
            return false;
        };
        // A request that came meanwhile found this still queued, so look once more.
        let mut progress = self.progress.lock();
        let is_done = seen.is_some_and(|seen| seen == summary(&progress));
        if is_done {
            self.leave_queue();
            progress.frames_since_request = 0;
        }
        !is_done
    }

    /// Gives the state that it found, if there was nothing to decode in that.
    fn work(&self, decoding: &mut Decoding) -> Option<Summary> {
        let mut progress = self.progress.lock();
        let (seen, ahead) = (summary(&progress), self.ahead_frames(&progress));
        match progress.state {
            _ if progress.seekers > 0 => {}
            TrackState::Playing => {
                let is_left_to_track = |gap: &Gap| self.is_read_on_by_track(&progress) && decoding.is_at(gap.start);
                if let Some(gap) = self.note_ready_time(&progress).filter(|gap| !is_left_to_track(gap)) {
                    drop(progress);
                    self.fill(decoding, gap, ahead - gap.frames_before.min(ahead), ahead);
                    return None;
                }
            }
            // What a module or a pipe has given cannot be had again.
            TrackState::Stopped
                if !self.is_module() && decoding.decoder.as_ref().is_none_or(|file| file.can_seek()) =>
            {
                let memory = progress.cache.take_memory();
                drop(progress);
                drop((memory, decoding.decoder.take_if(|_| decoding.opener.is_some())));
            }
            _ => {}
        }
        Some(seen)
    }

    /// Works out how soon the track would run dry, and returns the gap at which it would.
    pub(super) fn note_ready_time(&self, progress: &Progress) -> Option<Gap> {
        let gap = progress.cache.first_gap(progress.path, self.ahead_frames(progress))?;
        self.ready_ms.store((1_000.0 * gap.frames_before as f32 / progress.path.frames_per_second) as u32, SeqCst);
        Some(gap)
    }

    pub(super) fn ready_ms(&self) -> u32 {
        self.ready_ms.load(SeqCst)
    }

    /// Returns false if it is in the pool's queue already, or is being worked on.
    pub(super) fn enter_queue(&self) -> bool {
        !self.is_queued.swap(true, SeqCst)
    }

    pub(super) fn leave_queue(&self) {
        self.is_queued.store(false, SeqCst);
    }

    pub(super) fn is_closed(&self) -> bool {
        self.is_closed.load(SeqCst)
    }

    /// Starts no more reads, and drops the decoder. If a read outlasts `wait`, its thread does that.
    pub(super) fn close(&self, wait: Option<Duration>) {
        self.is_closed.store(true, SeqCst);
        let Some(lock) = self.lock_decoding(wait) else { return };
        let source = lock.try_borrow_mut().map(|mut decoding| (decoding.decoder.take(), decoding.opener.take()));
        // Under the lock, so that another thread that closes it too does not return before the source is closed.
        drop(source);
    }
}

/// All that can give the pool new work.
type Summary = (TrackState, u64, u64, Option<u64>, usize);

fn summary(Progress { state, jumps, path, seekers, .. }: &Progress) -> Summary {
    (*state, *jumps, path.position, path.loop_start, *seekers)
}

pub(super) fn fail_closed<T>() -> Result<T> {
    fail!(InvalidState, "the track's input has been replaced")
}

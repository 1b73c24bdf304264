//! [`ReadAhead`]: a decoder as a track's input.
//!
//! The track only ever copies decoded frames from a cache, and says where it is going. On a device
//! the [`DecodePool`] fills the gaps on that path before the track gets there. In a mixer without a
//! device, and on the web, the thread that mixes fills each gap when it meets it.

mod budget;
mod buffer;
mod cache;
mod decoding;
mod open;
mod pool;

use std::{sync::Arc, thread, time::Duration};

use self::buffer::Progress;
pub(crate) use self::decoding::Opener;
pub(super) use self::{
    budget::Budget,
    buffer::DecodeBuffer,
    cache::{Chunk, PlayPath},
    open::decode_head,
    pool::DecodePool,
};
use super::{
    TrackState,
    input::{Reading, retire_if_last},
};
use crate::{
    decode::{Length, Module},
    error::Result,
    stream::{Garbage, on_mixer_thread, retire},
    threads,
    time::Instant,
};

/// How long a stop, a pause, or the closing of a file that the track owns, waits for a read that is under
/// way. It cannot wait for ever, as the caller may hold a lock that the read needs.
const READ_WAIT: Duration = Duration::from_secs(1);
/// A jump in a file that the pool goes on reading for longer than this is left to the pool.
const CUE_WAIT: Duration = Duration::from_millis(100);
/// How often a mixer thread that waits for the pool looks again.
const POLL_INTERVAL: Duration = Duration::from_micros(100);

/// Who the source of a decoder belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SourceOwner {
    /// An [`Audio`](super::Audio), which sees to it that no read outlives it.
    Audio,
    Track,
    /// The program, which may free it as soon as the track has let go.
    #[cfg_attr(not(feature = "capi"), expect(dead_code, reason = "only C lends a source"))]
    Program,
}

#[derive(Clone)]
pub(super) struct ReadAhead {
    buffer: Arc<DecodeBuffer>,
    pool: Option<Arc<DecodePool>>,
    owner: SourceOwner,
}

/// Keeps others from moving the decoder back while a seek is on its way to the track.
pub(super) struct Seeking(ReadAhead);

impl Drop for Seeking {
    fn drop(&mut self) {
        let mut progress = self.0.buffer.progress.lock();
        progress.seekers -= 1;
        if progress.seekers == 0 {
            progress.cued = 0..0;
        }
        self.0.request(&mut progress);
    }
}

/// What a call on a module's controls has done.
pub(super) struct Controlled<R> {
    pub result: R,
    pub length: Length,
    /// The frame to which the song has jumped, if it has.
    pub jump: Option<(u64, Seeking)>,
}

/// What the track does, under the state's lock. None of it waits or decodes.
impl ReadAhead {
    /// Copies the frames at the path's position, if they are ready.
    pub fn read(&self, path: PlayPath, samples: &mut [f32]) -> Reading {
        let mut progress = self.buffer.progress.lock();
        let reading = progress.cache.read(path.position, samples);
        if self.buffer.is_short() {
            // The place may lie beyond damage at which the sound ended.
            let is_past_end = matches!(reading, Reading::NotReady) && self.buffer.gap(&progress, path, 1).is_none();
            return if is_past_end { Reading::Frames(0) } else { reading };
        }
        let frames = if let Reading::Frames(frames) = reading { frames } else { 0 };
        progress.path = PlayPath { position: path.position + frames as u64, ..path };
        progress.frames_since_request += frames as u64;
        // Waking a thread costs more than a chunk does, so the cache is topped up in larger steps.
        let is_due = progress.frames_since_request >= self.buffer.ahead_frames(&progress) / 8;
        if is_due && !self.buffer.is_read_on_by_track(&progress) {
            self.request(&mut progress);
        }
        match reading {
            Reading::NotReady if self.buffer.is_closed() => Reading::Frames(0),
            reading => reading,
        }
    }

    /// Says where the track is going, after any change but reading on.
    pub fn follow(&self, state: TrackState, path: PlayPath, has_jumped: bool) {
        let mut progress = self.buffer.progress.lock();
        if has_jumped {
            progress.jumps += 1;
            if self.buffer.is_module() { progress.cache.clear() } else { progress.cache.forget_failures(false) }
        }
        if !self.buffer.is_short() {
            let was_stopped = std::mem::replace(&mut progress.state, state) == TrackState::Stopped;
            progress.path = path;
            if state != TrackState::Stopped || !was_stopped {
                self.request(&mut progress);
            }
        } else if state == TrackState::Playing && self.buffer.note_ready_time(&progress).is_some() {
            self.request(&mut progress);
        }
    }

    /// Whether the next `frames` frames of the path can be read.
    pub fn is_ready(&self, path: PlayPath, frames: u64) -> bool {
        let mut progress = self.buffer.progress.lock();
        if !self.buffer.is_short() {
            progress.path = path;
        }
        self.buffer.is_closed() || self.buffer.gap(&progress, path, self.within_reach(&progress, frames)).is_none()
    }

    /// No more can be asked for at once than the pool keeps ahead.
    fn within_reach(&self, progress: &Progress, frames: u64) -> u64 {
        if self.buffer.is_module() { frames } else { frames.min(self.buffer.ahead_frames(progress)) }
    }

    fn request(&self, progress: &mut Progress) {
        if let Some(pool) = &self.pool {
            progress.frames_since_request = 0;
            self.buffer.note_ready_time(progress);
            pool.request(&self.buffer);
        }
    }

    /// Whether it is decoded once and kept, so that a track may read anywhere in it without warning.
    pub fn is_kept_whole(&self) -> bool {
        self.buffer.is_short()
    }

    /// Whether closing it may have to wait for the program's source.
    pub fn may_be_slow(&self) -> bool {
        self.owner != SourceOwner::Audio
    }
}

/// What may wait or decode, and so is never done under the state's lock.
impl ReadAhead {
    /// Tries until `deadline` to get the next `frames` frames of the track's path ready.
    ///
    /// With a pool, this thread reads no file, and neither opens nor moves a decoder.
    pub fn catch_up(&self, path: PlayPath, frames: u64, deadline: Instant) -> bool {
        let buffer = &self.buffer;
        // The track may have been moved since `path` was taken. Only a short sound does not know.
        let find_gap = |progress: &Progress| {
            let path = if buffer.is_short() { path } else { progress.path };
            buffer.gap(progress, path, self.within_reach(progress, frames))
        };
        let decode = |decoding: &mut decoding::Decoding| {
            let progress = buffer.progress.lock();
            let Some(gap) = find_gap(&progress) else { return Ok(true) };
            // A short sound is decoded from its start, which may be seconds before the track's place.
            let is_next = decoding.is_at(gap.start) && !(buffer.is_short() && gap.start < path.position);
            let (may_decode, kept_frames) = match self.pool {
                Some(_) => (progress.seekers == 0 && is_next, buffer.ahead_frames(&progress)),
                None => (progress.seekers == 0 || !buffer.is_module(), 0),
            };
            let may_decode = may_decode && progress.state != TrackState::Stopped;
            drop(progress);
            if may_decode {
                buffer.fill(decoding, gap, frames.saturating_sub(gap.frames_before), kept_frames.max(frames));
            }
            Ok(may_decode)
        };
        let is_pools_alone = self.pool.is_some() && buffer.is_file();
        while find_gap(&buffer.progress.lock()).is_some() {
            match if is_pools_alone { Ok(None) } else { buffer.with_decoding(Some(Duration::ZERO), decode) } {
                Ok(Some(true)) => continue,
                Ok(_) => {}
                Err(_) => return false,
            }
            let mut progress = buffer.progress.lock();
            self.request(&mut progress);
            let is_futile = is_pools_alone || progress.state == TrackState::Stopped || !threads::AVAILABLE;
            if is_futile || Instant::now() >= deadline {
                return false;
            }
            drop(progress);
            thread::sleep(POLL_INTERVAL);
        }
        true
    }

    fn begin_seek(&self) -> Seeking {
        self.buffer.progress.lock().seekers += 1;
        Seeking(self.clone())
    }

    /// Makes the sound at `frame` ready for a track that is about to go there. With a pool, that is
    /// left to the pool unless `may_wait`.
    pub fn cue(&self, frame: u64, may_wait: bool) -> Result<Option<Seeking>> {
        let (buffer, path) = (&self.buffer, PlayPath::straight_from(frame));
        let frames = if self.pool.is_some() { open::head_frames(buffer.spec, buffer.is_file()) } else { 1 };
        let find_gap = || buffer.gap(&buffer.progress.lock(), path, frames);
        // Opening a file on a slow disk could outlast its first frames.
        let is_ready = || !buffer.is_module() && !buffer.needs_reopening() && find_gap().is_none();
        if (self.pool.is_some() && !may_wait) || is_ready() {
            return Ok(None);
        }
        let (seeking, wait) = (self.begin_seek(), (self.pool.is_some() && buffer.is_file()).then_some(CUE_WAIT));
        buffer.with_decoding(wait, |decoding| {
            if buffer.is_module() {
                return decoding.move_to(frame, &mut Vec::new());
            }
            decoding.open()?;
            let mut progress = buffer.progress.lock();
            progress.cued = frame..frame + frames;
            let kept_frames = if self.pool.is_some() { buffer.ahead_frames(&progress) } else { 1 };
            drop(progress);
            while let Some(gap) = find_gap() {
                decoding.move_to(gap.start, &mut Vec::new())?;
                buffer.fill(decoding, gap, frames, kept_frames);
            }
            Ok(())
        })?;
        Ok(Some(seeking))
    }

    /// Takes a module to an order, and gives the frame at which that begins. Other inputs give `None`.
    pub fn cue_order(&self, order: usize) -> Result<Option<(u64, Seeking)>> {
        let Some(seeking) = self.buffer.is_module().then(|| self.begin_seek()) else { return Ok(None) };
        let frame = self.buffer.with_decoding(None, |decoding| {
            let decoder = decoding.open()?;
            decoder.module().map_or(Ok(()), |mut module| module.set_order(order)).map(|()| decoder.position())
        });
        Ok(frame?.map(|frame| (frame, seeking)))
    }

    /// Gives `work` the controls of the song, or gives `None` if the input is no module.
    pub fn with_module<R>(&self, work: impl FnOnce(&mut Module<'_>) -> R) -> Result<Option<Controlled<R>>> {
        if !self.buffer.is_module() {
            return Ok(None);
        }
        let controlled = self.buffer.with_decoding(None, |decoding| {
            // A seek that was left to the pool comes before the controls.
            let progress = self.buffer.progress.lock();
            let unreached = progress.cache.first_gap(progress.path, 1).filter(|_| progress.seekers == 0);
            drop(progress);
            unreached.map_or(Ok(()), |gap| decoding.move_to(gap.start, &mut Vec::new()))?;

            let decoder = decoding.open()?;
            let before = decoder.position();
            let Some(result) = decoder.module().as_mut().map(work) else { return Ok(None) };
            let (length, position) = (decoder.known_length(), decoder.position());
            let jump = (position != before).then(|| (position, self.begin_seek()));
            let mut progress = self.buffer.progress.lock();
            // A song that has been told to loop goes on from where it ended.
            if std::mem::replace(&mut progress.length, length.frames().unwrap_or(u64::MAX)) != progress.length {
                progress.cache.forget_failures(true);
            }
            Ok(Some(Controlled { result, length, jump }))
        });
        controlled.map(Option::flatten)
    }

    /// Waits for a read of the program's source that began before the track was stopped or paused.
    /// The wait counts from then, so that those of many tracks do not add up.
    pub fn await_read(&self, halted_at: Instant) {
        if self.buffer.is_file() && !on_mixer_thread() {
            drop(self.buffer.lock_decoding(Some(READ_WAIT.saturating_sub(halted_at.elapsed()))));
        }
    }

    /// After this no read begins, and none of a source that is the program's is under way.
    pub fn close(&self) {
        match self.owner {
            SourceOwner::Audio => self.follow(TrackState::Stopped, PlayPath::straight_from(0), false),
            SourceOwner::Track => self.buffer.close(Some(if on_mixer_thread() { Duration::ZERO } else { READ_WAIT })),
            SourceOwner::Program => self.buffer.close(None),
        }
    }

    /// Drops a clone that the renderer made for one call.
    pub fn drop_clone(self) {
        retire_if_last(self.buffer);
    }

    /// Closes it, without freeing anything on a mixer thread.
    pub fn release(self) {
        self.close();
        retire(Garbage::Object(self.buffer));
    }
}

//! A decoder as a track's input: read directly, or kept ahead of the track by a worker thread.

mod cache;
mod worker;

use std::{
    cell::RefCell,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst},
    },
};

use parking_lot::{Mutex, ReentrantMutex};

use self::cache::{CHUNK_FRAMES, Cache, cue_chunks};
pub(super) use self::{cache::Course, worker::Worker};
use crate::{
    decode::Decoder,
    error::{Result, fail},
};

/// About a third of a second, which only has to outlast the worker's other jobs.
const MEMORY_CHUNKS_AHEAD: usize = 16;
/// About two seconds, which is how long a disk may stall.
const FILE_CHUNKS_AHEAD: usize = 96;

/// Who decodes.
pub(super) enum Pace {
    /// Whoever reads.
    Direct,
    /// A worker that tracks share. When it is behind, the reader decodes rather than leave a gap.
    FromMemory(Arc<Worker>),
    /// A worker of its own, so that a slow disk holds up nothing else. The reader never does.
    FromFile(Arc<Worker>),
}

pub(super) struct Feed {
    /// Re-entrant because a source's read callback may call the mixer.
    source: ReentrantMutex<RefCell<Option<Source>>>,
    cache: Mutex<Cache>,
    pace: Pace,
    /// Threads that have moved the decoder, and not yet told the track.
    seekers: AtomicUsize,
    asked: AtomicBool,
    closed: AtomicBool,
}

struct Source {
    decoder: Decoder,
    chunk: Vec<f32>,
}

/// Keeps others from moving the decoder back while a seek is on its way to the track.
pub(super) struct Seeking(Arc<Feed>);

impl Drop for Seeking {
    fn drop(&mut self) {
        self.0.seekers.fetch_sub(1, SeqCst);
        self.0.wake_worker();
    }
}

/// A fault in the file ends the sound.
fn read_at(decoder: &mut Decoder, position: u64, samples: &mut [f32]) -> Result<usize> {
    if decoder.position() != position {
        decoder.seek(position)?;
    }
    Ok(decoder.read(samples).inspect_err(|error| log::warn!("a track ends early: {error}")).unwrap_or(0))
}

impl Feed {
    pub fn new(decoder: Decoder, pace: Pace) -> Arc<Self> {
        let chunks_ahead = match pace {
            Pace::Direct => 0,
            Pace::FromMemory(_) => MEMORY_CHUNKS_AHEAD,
            Pace::FromFile(_) => FILE_CHUNKS_AHEAD,
        };
        Arc::new(Self {
            cache: Mutex::new(Cache::new(decoder.spec().channels(), chunks_ahead)),
            source: ReentrantMutex::new(RefCell::new(Some(Source { decoder, chunk: Vec::new() }))),
            pace,
            seekers: AtomicUsize::new(0),
            asked: AtomicBool::new(false),
            closed: AtomicBool::new(false),
        })
    }

    fn with_source<R>(&self, work: impl FnOnce(&mut Source) -> Result<R>) -> Result<R> {
        let source = self.source.lock();
        match source.try_borrow_mut().as_deref_mut() {
            Ok(Some(source)) if !self.closed.load(SeqCst) => work(source),
            Ok(_) => fail!(InvalidState, "the track's input has been replaced"),
            Err(_) => fail!(InvalidState, "the track's decoder is in use by the call that led to this one"),
        }
    }

    /// Gives `None` if the decoder works ahead, where a change to it would be heard late.
    pub fn with_decoder<R>(&self, work: impl FnOnce(&mut Decoder) -> Option<R>) -> Result<Option<R>> {
        match self.pace {
            Pace::Direct => self.with_source(|source| Ok(work(&mut source.decoder))),
            _ => Ok(None),
        }
    }

    /// Returns the frames read, which are 0 at the end, or `None` if they are not ready yet.
    pub fn read(self: &Arc<Self>, course: Course, samples: &mut [f32]) -> Option<usize> {
        let is_free = self.seekers.load(SeqCst) == 0;
        let position = course.position;
        if let Pace::Direct = self.pace {
            return is_free
                .then(|| self.with_source(|source| read_at(&mut source.decoder, position, samples)).unwrap_or(0));
        }
        let mut cache = self.cache.lock();
        let moved_on = std::mem::replace(&mut cache.course, course).position / CHUNK_FRAMES != position / CHUNK_FRAMES;
        let mut frames = cache.read(position, samples);
        drop(cache);
        if frames.is_none() && is_free && matches!(self.pace, Pace::FromMemory(_)) {
            frames =
                self.decode(position / CHUNK_FRAMES).map_or(Some(0), |()| self.cache.lock().read(position, samples));
        }
        if moved_on || frames.is_none() {
            self.wake_worker();
        }
        frames
    }

    fn decode(&self, number: u64) -> Result<()> {
        self.with_source(|Source { decoder, chunk }| {
            if self.cache.lock().lacks(number) {
                let channels = decoder.spec().channels();
                chunk.resize(CHUNK_FRAMES as usize * channels, 0.0);
                let frames = read_at(decoder, number * CHUNK_FRAMES, chunk);
                chunk.truncate(frames.as_ref().map_or(0, |frames| frames * channels));
                self.cache.lock().store(number, chunk);
                frames?;
            }
            Ok(())
        })
    }

    pub fn begin_seek(self: &Arc<Self>) -> Seeking {
        self.seekers.fetch_add(1, SeqCst);
        Seeking(self.clone())
    }

    /// Makes the sound at `frame` ready. Unless `may_wait`, a file's is left to its worker.
    pub fn cue(&self, frame: u64, may_wait: bool) -> Result<()> {
        if let Pace::Direct = self.pace {
            return self.with_source(|source| {
                if source.decoder.position() == frame { Ok(()) } else { source.decoder.seek(frame) }
            });
        }
        self.cache.lock().set_cue(frame);
        if may_wait || matches!(self.pace, Pace::FromMemory(_)) {
            for number in cue_chunks(frame) {
                if self.cache.lock().lacks(number) {
                    self.decode(number)?;
                }
            }
        }
        Ok(())
    }

    /// Tells the worker where the track has gone, if it will not read for a while.
    pub fn expect(self: &Arc<Self>, course: Course) {
        self.cache.lock().course = course;
        self.wake_worker();
    }

    fn wake_worker(self: &Arc<Self>) {
        if let Pace::FromMemory(worker) | Pace::FromFile(worker) = &self.pace
            && !self.asked.swap(true, SeqCst)
            && !worker.ask(self)
        {
            self.asked.store(false, SeqCst);
        }
    }

    /// Decodes one chunk, and goes to the back of the worker's line if there may be more to do.
    fn work_ahead(self: &Arc<Self>) {
        self.asked.store(false, SeqCst);
        let next = self.cache.lock().first_lacking().filter(|_| self.seekers.load(SeqCst) == 0);
        if next.is_some_and(|number| self.decode(number).is_ok()) {
            self.wake_worker();
        }
    }

    pub fn may_be_slow(&self) -> bool {
        matches!(self.pace, Pace::FromFile(_))
    }

    /// Once this returns, the source is not being read and never is again.
    pub fn close(&self) {
        self.closed.store(true, SeqCst);
        let source = self.source.lock();
        if let Pace::FromFile(worker) = &self.pace {
            let file = source.try_borrow_mut().ok().and_then(|mut source| source.take());
            drop((source, file));
            worker.stop();
        }
    }
}

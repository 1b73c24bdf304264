//! A logical device: some bound streams with one pause, gain and postmix callback.

use std::{
    sync::{
        Arc, Weak,
        atomic::{
            AtomicBool, AtomicI64, AtomicU32, AtomicU64,
            Ordering::{Relaxed, SeqCst},
        },
    },
    time::Duration,
};

use parking_lot::{Mutex, ReentrantMutex};

use super::{
    DeviceId,
    bound_streams::{BoundStream, BoundStreams},
    control::{Core, Keeper},
    engine::Engine,
    render::RenderState,
};
use crate::{
    backend::{Direction, Request},
    error::{Result, fail},
    format::Spec,
    stream::{Anchor, AudioStream, CallbackSlot, Side, on_mixer_thread},
    threads::Process,
    time::Instant,
};

/// How long a pause or an unbind waits for the period that is being mixed. It cannot wait for
/// ever, because the caller may hold a lock that a callback in that period wants.
const PERIOD_PATIENCE: Duration = Duration::from_millis(50);

pub(super) type Postmix = dyn FnMut(Spec, &mut [f32]) + Send;

pub(super) struct Logical {
    pub id: DeviceId,
    /// What it asks for whenever a physical device is opened on its behalf.
    pub request: Request,
    pub paused: AtomicBool,
    /// The bits of an `f32`.
    pub gain: AtomicU32,
    pub closed: AtomicBool,
    /// Set once it has reported the loss of its named device. It stays silent from then on.
    pub orphaned: AtomicBool,
    /// It was opened for one stream, takes no others, and closes with that stream.
    pub dedicated: AtomicBool,
    pub bound_streams: Mutex<BoundStreams>,
    /// Held by a mixer thread for all of its work on this device in a period.
    pub render_state: Mutex<RenderState>,
    pub postmix: ReentrantMutex<CallbackSlot<Postmix>>,
    /// Frames mixed or recorded since it was opened, on whichever physical devices.
    pub frames: AtomicU64,
    /// Its engine's count of frames, less its own.
    pub offset: AtomicI64,
    /// The highest clock reading given out.
    pub reported: AtomicU64,
    /// The underruns and overruns of the engines that it has left.
    past_underruns: AtomicU64,
    past_overruns: AtomicU64,
    engine: Mutex<Arc<Engine>>,
    pub core: Weak<Core>,
    process: Process,
    /// Keeps the system running until this is closed.
    keeper: Mutex<Option<Arc<Keeper>>>,
}

impl Logical {
    pub fn new(id: DeviceId, request: Request, engine: Arc<Engine>, keeper: Arc<Keeper>) -> Self {
        Self {
            id,
            request,
            paused: AtomicBool::new(false),
            gain: AtomicU32::new(1.0_f32.to_bits()),
            closed: AtomicBool::new(false),
            orphaned: AtomicBool::new(false),
            dedicated: AtomicBool::new(false),
            bound_streams: Mutex::default(),
            render_state: Mutex::default(),
            postmix: ReentrantMutex::default(),
            frames: AtomicU64::new(0),
            offset: AtomicI64::new(engine.frames.load(Relaxed) as i64),
            reported: AtomicU64::new(0),
            past_underruns: AtomicU64::new(0),
            past_overruns: AtomicU64::new(0),
            engine: Mutex::new(engine),
            process: Process::current(),
            core: Arc::downgrade(&keeper.core),
            keeper: Mutex::new(Some(keeper)),
        }
    }

    pub fn engine(&self) -> Arc<Engine> {
        self.engine.lock().clone()
    }

    /// Its underruns and overruns, on whichever physical devices.
    pub fn mishaps(&self) -> (u64, u64) {
        let telemetry = &self.engine.lock().telemetry;
        (
            self.past_underruns.load(Relaxed) + telemetry.underrun_count(),
            self.past_overruns.load(Relaxed) + telemetry.overruns.load(Relaxed),
        )
    }

    pub fn is_on(&self, engine: &Engine) -> bool {
        std::ptr::eq(&**self.engine.lock(), engine)
    }

    /// Whether a period that is recorded now would reach a stream or a callback.
    pub fn is_listening(&self) -> bool {
        !self.paused.load(SeqCst) && (!self.bound_streams.lock().is_empty() || self.postmix.lock().is_set())
    }

    /// Hands this device, with its streams and its clock, to another mixer thread.
    pub fn move_to(self: &Arc<Self>, engine: &Arc<Engine>) {
        let mut current = self.engine.lock();
        self.past_underruns.fetch_add(current.telemetry.underruns.load(Relaxed), Relaxed);
        self.past_overruns.fetch_add(current.telemetry.overruns.load(Relaxed), Relaxed);
        let old = std::mem::replace(&mut *current, engine.clone());
        drop(current);
        old.dismiss(self);
        self.offset.store(engine.frames.load(Relaxed) as i64 - self.frames.load(Relaxed) as i64, Relaxed);
        engine.enrol(self.clone());
    }

    /// The side of a bound stream that faces the device.
    pub fn side(&self) -> Side {
        if self.id.direction() == Direction::Playback { Side::Output } else { Side::Input }
    }

    pub fn check_open(&self) -> Result<()> {
        if self.closed.load(SeqCst) {
            fail!(InvalidState, "device {} has been closed", self.id);
        }
        Ok(())
    }

    /// Binds all the streams from the same period on, or none.
    pub fn bind(self: &Arc<Self>, streams: &[&AudioStream]) -> Result<()> {
        if self.dedicated.load(SeqCst) {
            fail!(InvalidState, "device {} was opened for one stream and takes no others", self.id);
        }
        let mut new: Vec<BoundStream> = Vec::with_capacity(streams.len());
        let mut bound_streams = self.bound_streams.lock();
        self.check_open()?;
        for stream in streams {
            let token = stream.attach(self.clone(), self.side());
            let token = token
                .inspect_err(|_| new.iter().for_each(|bound_stream| bound_stream.stream.detach(bound_stream.token)))?;
            new.push(BoundStream::new(stream, token));
        }
        // A place on another device's clock means nothing on this one's.
        streams.iter().for_each(|stream| stream.mark().mixed_until = 0);
        bound_streams.extend(new);
        drop(bound_streams);
        // The mixer thread does this too, so a stream that is locked now need not be waited for.
        let (spec, deadline) = (self.engine().offered_spec, Instant::now() + PERIOD_PATIENCE);
        for lock in streams.iter().filter_map(|stream| stream.try_lock_until(deadline)) {
            lock.adopt(self.side(), spec);
        }
        Ok(())
    }

    /// Unbinds those of the streams that are bound here, from the same period on.
    pub fn unbind(&self, streams: &[&AudioStream]) {
        if self.is_inherited() {
            return;
        }
        let render_state = (streams.len() > 1).then(|| self.between_periods());
        let mut bound_streams = self.bound_streams.lock();
        let removed: Vec<BoundStream> = streams.iter().filter_map(|stream| bound_streams.remove(stream)).collect();
        drop((bound_streams, render_state));
        removed.iter().for_each(|bound_stream| bound_stream.stream.settle());
    }

    /// Keeps the mixer thread out, unless that takes too long or the caller is such a thread.
    pub fn between_periods(&self) -> Option<parking_lot::MutexGuard<'_, RenderState>> {
        if on_mixer_thread() { None } else { self.render_state.try_lock_for(PERIOD_PATIENCE) }
    }

    /// Once this has returned, none of the device's callbacks is running on another thread.
    pub fn close(self: &Arc<Self>) {
        if self.is_inherited() {
            return;
        }
        let mut bound_streams = self.bound_streams.lock();
        self.closed.store(true, SeqCst);
        let removed = bound_streams.remove_all();
        drop(bound_streams);
        removed.iter().for_each(|bound_stream| bound_stream.stream.settle());
        self.postmix.lock().set(None);
        let keeper = self.keeper.lock().take();
        if let (Some(_keeper), Some(core)) = (keeper, self.core.upgrade()) {
            core.release(self);
        }
    }
}

/// What a stream holds while it is bound.
impl Anchor for Logical {
    fn is_inherited(&self) -> bool {
        self.process.is_parent()
    }

    fn stream_closed(self: Arc<Self>, stream: &AudioStream) {
        if self.dedicated.load(SeqCst) {
            self.close();
        } else {
            let removed = self.bound_streams.lock().remove(stream);
            drop(removed);
        }
    }
}

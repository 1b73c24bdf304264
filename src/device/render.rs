//! One period's work on a mixer thread. Nothing here allocates, frees or blocks on a file.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{
        Arc,
        atomic::Ordering::{Relaxed, SeqCst},
    },
    time::Duration,
};

use super::{bound::RECORDING_LIMIT, bound_streams::BoundStream, engine::Engine, headphones::Fold, logical::Logical};
use crate::{
    backend::{Period, Port},
    dsp::{FlushDenormals, Isa, Write, pcm},
    stream::{StreamLock, StreamSums},
    time::Instant,
};

/// While a lock is awaited, this is how often the reason for waiting is checked.
const SLICE: Duration = Duration::from_millis(2);
/// The wait for a stream that has just missed a period.
const LOCK_RETRY_WAIT: Duration = Duration::from_micros(100);

/// What a mixer thread keeps for one logical device.
#[derive(Default)]
pub(super) struct RenderState {
    bound_streams: Vec<BoundStream>,
}

pub(super) struct Renderer {
    isa: Isa,
    /// The period in the device's format.
    bytes: Vec<u8>,
    mix: Vec<f32>,
    buses: StreamSums,
    /// One logical device's own sound, for its postmix callback.
    own: Vec<f32>,
    own_bytes: Vec<u8>,
    fold: Option<Fold>,
}

/// One logical device's part in one period.
struct Visit<'a> {
    logical: &'a Logical,
    bound_streams: &'a [BoundStream],
    gain: f32,
    /// The logical device's clock at the period's first frame.
    clock: u64,
    deadline: Option<Instant>,
    /// How long past the deadline its stream is waited for, if the engine has no other.
    lone_patience: Duration,
}

impl Renderer {
    pub fn new(engine: &Engine) -> Self {
        let samples = engine.period_frames * engine.offered_spec.channels();
        let bytes = vec![0; engine.period_frames * engine.spec.frame_bytes()];
        Self {
            isa: Isa::best(),
            own_bytes: bytes.clone(),
            bytes,
            mix: vec![0.0; samples],
            buses: StreamSums::new(),
            own: vec![0.0; samples],
            fold: engine.folds_surround().then(|| Fold::new(engine.spec.rate(), engine.period_frames)).flatten(),
        }
    }

    pub fn play(
        &mut self,
        engine: &Engine,
        port: &mut dyn Port,
        roster: &[Arc<Logical>],
        deadline: Option<Instant>,
    ) -> Period {
        let _flush = FlushDenormals::enable();
        let mut period = Period::default();
        self.mix.fill(0.0);
        visit_all(engine, roster, deadline, |mut visit| {
            if roster.len() == 1 && visit.bound_streams.len() == 1 {
                visit.lone_patience = port.lone_stream_patience();
            }
            if !visit.logical.postmix.lock().is_set() {
                visit.mix_voices(engine, &mut self.buses, &mut self.mix, self.fold.as_mut(), &mut period);
                return;
            }
            self.own.fill(0.0);
            let has_surround = visit.mix_voices(engine, &mut self.buses, &mut self.own, None, &mut period);
            visit.postmix(engine, &mut self.own);
            period.sounding = period.sounding || self.own.iter().any(|sample| *sample != 0.0);
            // The callback has seen one mix, in which stereo cannot be told from surround any more.
            let mix = self.fold.as_mut().filter(|_| has_surround).map_or(&mut self.mix, |fold| &mut fold.surround);
            mix.iter_mut().zip(&self.own).for_each(|(sum, sample)| *sum += sample);
        });
        let mut mix = &mut self.mix[..];
        if let Some(fold) = &mut self.fold {
            mix = fold.finish(self.isa, mix);
            period.sounding = period.sounding || mix.iter().any(|sample| *sample != 0.0);
        }
        if engine.spec.format().is_float() {
            pcm::clip(self.isa, mix);
        }
        pcm::encode(self.isa, engine.spec.format(), mix, &mut self.bytes);
        port.play(&self.bytes, period);
        period
    }

    pub fn record(&mut self, engine: &Engine, port: &mut dyn Port, roster: &[Arc<Logical>], deadline: Option<Instant>) {
        let _flush = FlushDenormals::enable();
        let format = engine.spec.format();
        port.record(&mut self.bytes);
        visit_all(engine, roster, deadline, |visit| {
            if visit.gain == 1.0 && !visit.logical.postmix.lock().is_set() {
                return visit.deliver(engine, &self.bytes);
            }
            pcm::decode(self.isa, format, &self.bytes, &mut self.own, visit.gain, Write::Replace);
            visit.postmix(engine, &mut self.own);
            pcm::encode(self.isa, format, &self.own, &mut self.own_bytes);
            visit.deliver(engine, &self.own_bytes);
        });
    }
}

/// Moves every clock on by a period, and gives `work` the logical devices that are running.
fn visit_all(engine: &Engine, roster: &[Arc<Logical>], deadline: Option<Instant>, mut work: impl FnMut(Visit<'_>)) {
    let frames = engine.frames.load(Relaxed);
    for logical in roster {
        // Others hold this for a moment only, but the thread that the device came from may be stuck in it.
        let mut render_state = None;
        while render_state.is_none() && logical.is_on(engine) && !logical.closed.load(SeqCst) {
            render_state = logical.render_state.try_lock_for(SLICE);
            if deadline.is_some_and(|deadline| render_state.is_none() && Instant::now() > deadline) {
                break;
            }
        }
        let Some(mut render_state) = render_state.filter(|_| logical.is_on(engine)) else { continue };
        logical.bound_streams.lock().refresh(&mut render_state.bound_streams);
        let clock = logical.frames.load(Relaxed);
        logical.offset.store(frames as i64 - clock as i64, Relaxed);
        logical.frames.store(clock + engine.period_frames as u64, Relaxed);
        if !logical.paused.load(SeqCst) {
            let gain = f32::from_bits(logical.gain.load(Relaxed));
            work(Visit {
                logical,
                bound_streams: &render_state.bound_streams,
                gain,
                clock,
                deadline,
                lone_patience: Duration::ZERO,
            });
        }
    }
    engine.frames.store(frames + engine.period_frames as u64, Relaxed);
}

/// Runs code that calls a user's. A callback that panics has been removed, and the rest play on.
fn contain<R>(work: impl FnOnce() -> R) -> Option<R> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

/// Why a stream has no part in a period.
#[derive(PartialEq)]
enum Absence {
    Unwanted,
    Late,
}

impl Visit<'_> {
    fn lock<'v>(&self, bound_stream: &'v BoundStream) -> Result<StreamLock<'v>, Absence> {
        let (mut lock, was_late) = (bound_stream.stream.try_lock(), bound_stream.was_late.replace(false));
        // A lock that is held for long must not use up the time of one period after another.
        let adjust = |deadline: Instant| {
            if was_late { deadline.min(Instant::now() + LOCK_RETRY_WAIT) } else { deadline + self.lone_patience }
        };
        let deadline = self.deadline.map(adjust);
        while lock.is_none() {
            let until = Instant::now() + SLICE;
            lock = bound_stream.stream.try_lock_until(deadline.map_or(until, |deadline| deadline.min(until)));
            if !bound_stream.is_bound() || self.logical.paused.load(SeqCst) {
                return Err(Absence::Unwanted);
            } else if lock.is_none() && deadline.is_some_and(|deadline| deadline <= until) {
                bound_stream.was_late.set(true);
                return Err(Absence::Late);
            }
        }
        lock.filter(|_| bound_stream.is_bound()).ok_or(Absence::Unwanted)
    }

    /// Surround streams go to `fold`, if there is one. Returns whether an engine that folds has any.
    fn mix_voices(
        &self,
        engine: &Engine,
        buses: &mut StreamSums,
        mix: &mut [f32],
        mut fold: Option<&mut Fold>,
        period: &mut Period,
    ) -> bool {
        let (spec, folds, mut has_surround) = (engine.offered_spec, engine.folds_surround(), false);
        for bound_stream in self.bound_streams {
            match self.lock(bound_stream) {
                Ok(lock) => {
                    period.rushed |=
                        !self.lone_patience.is_zero() && self.deadline.is_some_and(|it| it < Instant::now());
                    let is_surround = folds && lock.is_surround();
                    has_surround |= is_surround;
                    let (buses, mix) = match &mut fold {
                        Some(fold) if is_surround => (&mut fold.sums, &mut fold.surround[..]),
                        _ => (&mut *buses, &mut *mix),
                    };
                    let frames = contain(|| lock.mix_through(buses, spec, mix, self.gain)).unwrap_or(0);
                    if frames > 0 {
                        bound_stream.stream.mark().mixed_until = self.clock + frames as u64;
                        period.sounding = true;
                    }
                }
                Err(absence) => period.rushed |= absence == Absence::Late,
            }
        }
        buses.finish(spec, mix);
        if let Some(fold) = fold {
            fold.sums.finish(spec, &mut fold.surround);
        }
        has_surround
    }

    fn postmix(&self, engine: &Engine, samples: &mut [f32]) {
        let spec = engine.offered_spec.with_format(crate::SampleFormat::F32);
        contain(|| self.logical.postmix.lock().run(|callback| callback(spec, samples)));
    }

    fn deliver(&self, engine: &Engine, bytes: &[u8]) {
        for bound_stream in self.bound_streams {
            let limit = engine.spec.frames_in(bound_stream.stream.mark().recording_limit.unwrap_or(RECORDING_LIMIT));
            let max_bytes = limit.saturating_mul(engine.spec.frame_bytes() as u64);
            let dropped = match self.lock(bound_stream) {
                Ok(lock) => contain(|| lock.record(engine.spec, bytes, max_bytes)).unwrap_or(0),
                Err(Absence::Late) => engine.period_frames as u64,
                Err(Absence::Unwanted) => 0,
            };
            bound_stream.stream.mark().dropped_frames += dropped;
        }
    }
}

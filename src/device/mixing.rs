//! The loop of a mixer thread, a step at a time.

use std::{
    sync::{
        Arc,
        atomic::Ordering::{Relaxed, SeqCst},
    },
    thread,
    time::Duration,
};

use crossbeam_channel::Sender;
use parking_lot::{Condvar, Mutex};

use super::{
    control::Core,
    engine::{Engine, Roster},
    render::Renderer,
};
use crate::{
    backend::{ClockPort, Direction, Lease, MIXER_JOB, MIXER_JOB_INTERVAL, NAP, Port, Wait, Wake},
    error::Result,
    stream::{Garbage, as_mixer_thread, become_mixer_thread, retire},
    threads::{self, JobHandle, Step},
    time::Instant,
};

/// Nothing wakes a mixer thread when a stream is bound or a device resumed.
const LISTENER_POLL_INTERVAL: Duration = Duration::from_millis(5);
/// Periods over which the load is averaged.
const LOAD_PERIODS: f32 = 32.0;

/// What a mixer thread owns.
struct Mixing {
    engine: Arc<Engine>,
    port: Box<dyn Port>,
    lease: Option<Lease>,
    renderer: Renderer,
    roster: Roster,
    wake_control: Wake,
    /// The engine's count of frames at the end of the last period that had sound.
    sound_ends: u64,
}

/// Starts the engine's thread, which runs until the engine is stopped.
pub(super) fn spawn(engine: Arc<Engine>, port: Box<dyn Port>, lease: Option<Lease>, core: &Core) -> Result<JobHandle> {
    let (bin, wake_control) = (core.bin.clone(), core.wake.clone());
    threads::spawn_job(MIXER_JOB, MIXER_JOB_INTERVAL, move || {
        prepare_thread(&bin);
        let (renderer, roster) = (Renderer::new(&engine), engine.roster());
        engine.real_time.store(port.raise_priority(), Relaxed);
        let mut mixing = Some(Mixing { engine, port, lease, renderer, roster, wake_control, sound_ends: 0 });
        move || {
            as_mixer_thread(&bin, || {
                if let Some(stopped) = mixing.take_if(|mixing| mixing.engine.is_stopping()) {
                    stopped.finish();
                }
                mixing.as_mut().map_or(Step::Done, Mixing::step)
            })
        }
    })
}

fn prepare_thread(bin: &Sender<Garbage>) {
    if threads::AVAILABLE {
        become_mixer_thread(bin.clone());
        // A thread's first contended lock allocates, so get that over with.
        Condvar::new().wait_for(&mut Mutex::new(()).lock(), Duration::ZERO);
    }
}

impl Mixing {
    /// Waits for the device for at most a nap, and moves a period if it is ready. Without threads,
    /// parking returns at once.
    fn step(&mut self) -> Step {
        let Self { engine, port, lease, renderer, roster, .. } = self;
        let frames = engine.frames.load(Relaxed);
        if lease.is_some() && engine.telemetry.is_lost() {
            let clock = ClockPort::new(engine.spec, engine.period_frames, 1.0, engine.telemetry.clone(), frames);
            std::mem::replace(port, Box::new(clock)).finish(0);
            *lease = None;
            engine.holds_device.store(false, SeqCst);
            (self.wake_control)();
        }
        let Wait::Ready(deadline) = port.wait(NAP) else { return Step::Idle };
        refresh(roster, engine.roster());
        if roster.is_empty() {
            thread::park_timeout(NAP);
            return Step::Idle;
        } else if port.awaits_listener() && !roster.iter().any(|logical| logical.is_listening()) {
            thread::park_timeout(LISTENER_POLL_INTERVAL);
            return Step::Idle;
        }
        let start = Instant::now();
        if engine.direction == Direction::Recording {
            renderer.record(engine, &mut **port, roster, deadline);
        } else if renderer.play(engine, &mut **port, roster, deadline).sounding {
            self.sound_ends = frames + engine.period_frames as u64;
        }
        let period_seconds = engine.period_frames as f32 / engine.spec.rate() as f32;
        let (old, new) = (f32::from_bits(engine.load.load(Relaxed)), start.elapsed().as_secs_f32() / period_seconds);
        engine.load.store((old + (new - old) / LOAD_PERIODS).to_bits(), Relaxed);
        Step::Busy
    }

    fn finish(self) {
        self.port.finish(self.sound_ends);
        drop((self.roster, self.renderer, self.lease));
        self.engine.note_end();
    }
}

fn refresh(roster: &mut Roster, latest: Roster) {
    if !Arc::ptr_eq(roster, &latest) {
        let old = std::mem::replace(roster, latest);
        retire(Garbage::Object(old));
    }
}

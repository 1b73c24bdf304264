//! Starting and stopping, counted as SDL counts it.

use std::{
    io::{self, Write},
    sync::atomic::{AtomicUsize, Ordering::SeqCst},
};

use parking_lot::{ReentrantMutex, RwLock};

use super::{
    AULOS_ResetHints, Stream, events, guard, hints, host, properties::destroy_all_properties, quietly,
    strings::free_all_strings, succeeds,
};
use crate::{
    device::AudioSystem,
    error::{Result, fail},
};

/// A set of the `AULOS_INIT_*` flags.
pub type AULOS_InitFlags = u32;
/// Drivers and devices. It implies events.
pub const AULOS_INIT_AUDIO: AULOS_InitFlags = 0x0010;
/// The event queue. It is accepted and counted for SDL's sake: the queue needs no starting.
pub const AULOS_INIT_EVENTS: AULOS_InitFlags = 0x4000;

/// Held for a whole start or stop. Nothing that a callback may call waits for it.
static CHANGING: ReentrantMutex<()> = ReentrantMutex::new(());
static SYSTEM: RwLock<Option<AudioSystem>> = RwLock::new(None);
static AUDIO_USERS: AtomicUsize = AtomicUsize::new(0);
static EVENT_USERS: AtomicUsize = AtomicUsize::new(0);

/// The system that C uses. Fails before init and after quit.
pub fn system() -> Result<AudioSystem> {
    let system = SYSTEM.read().clone();
    system.map_or_else(|| fail!(InvalidState, "the audio subsystem is not initialised"), Ok)
}

/// Whether audio has been started more often than stopped.
pub fn audio_is_started() -> bool {
    AUDIO_USERS.load(SeqCst) > 0
}

fn start_events() -> Result<()> {
    host().map_or(Ok(()), |host| host.start_events())?;
    EVENT_USERS.fetch_add(1, SeqCst);
    Ok(())
}

fn stop_events() {
    let Ok(users) = EVENT_USERS.fetch_update(SeqCst, SeqCst, |users| users.checked_sub(1)) else { return };
    if users == 1 {
        events::discard();
    }
    host().inspect(|host| host.stop_events());
}

/// Counts one more user of audio, and starts it for the first.
pub fn start_audio() -> Result<()> {
    let _changing = CHANGING.lock();
    if audio_is_started() {
        AUDIO_USERS.fetch_add(1, SeqCst);
        return Ok(());
    }
    start_events()?;
    let system = AudioSystem::with_hints(hints().clone());
    host().inspect(|host| host.note_start(system.as_ref().err()));
    let system = system.inspect_err(|_| stop_events())?;
    *SYSTEM.write() = Some(system.clone());
    AUDIO_USERS.store(1, SeqCst);
    if hints().flag("AULOS_ANNOUNCE") {
        // A program may have closed stderr.
        let _ = writeln!(
            io::stderr(),
            "Aulos {} is answering, with the {} driver",
            env!("CARGO_PKG_VERSION"),
            system.driver()
        );
    }
    events::listen_to(&system);
    Ok(())
}

/// Counts one user fewer, and stops audio after the last.
pub fn stop_audio() {
    let _changing = CHANGING.lock();
    if AUDIO_USERS.fetch_update(SeqCst, SeqCst, |users| users.checked_sub(1)) != Ok(1) {
        return;
    }
    // A forked child leaves all as it is, since the parent's threads may have been holding any of it.
    if let Some(system) = system().ok().filter(|system| !system.is_inherited()) {
        system.set_event_listener(None);
        Stream::clean_up_all();
        super::hardware::clean_up();
        system.shutdown();
    }
    // The system is dropped outside the lock.
    let system = SYSTEM.write().take();
    drop(system);
    stop_events();
}

fn start(flags: AULOS_InitFlags) -> Result<()> {
    if let unknown @ 1.. = flags & !(AULOS_INIT_AUDIO | AULOS_INIT_EVENTS) {
        fail!(Unsupported, "Aulos has no subsystem with the flag 0x{unknown:X}");
    }
    let _changing = CHANGING.lock();
    if flags & AULOS_INIT_EVENTS != 0 {
        start_events()?;
    }
    if flags & AULOS_INIT_AUDIO != 0 {
        start_audio().inspect_err(|_| stop(flags & AULOS_INIT_EVENTS))?;
    }
    Ok(())
}

fn stop(flags: AULOS_InitFlags) {
    let _changing = CHANGING.lock();
    if flags & AULOS_INIT_AUDIO != 0 {
        stop_audio();
    }
    if flags & AULOS_INIT_EVENTS != 0 {
        stop_events();
    }
}

/// Starts subsystems, or counts one more user of those that run. Audio reads its hints, picks a
/// driver and queues an added event for each device.
///
/// Returns false if no driver works, and the error says why each failed. Any thread may call it,
/// but not from an audio callback.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_Init(flags: AULOS_InitFlags) -> bool {
    succeeds(|| start(flags))
}

/// The same as `AULOS_Init`: it returns false if no driver works. Any thread may call it, but not
/// from an audio callback.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_InitSubSystem(flags: AULOS_InitFlags) -> bool {
    succeeds(|| start(flags))
}

/// Undoes one init of each subsystem in `flags`. One that is not running is ignored.
///
/// When audio stops, every device is closed, and the streams that were made while it ran are
/// destroyed. Any thread may call it, but not from an audio callback.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_QuitSubSystem(flags: AULOS_InitFlags) {
    quietly(|| {
        stop(flags);
        Ok(())
    });
}

/// Returns those of `flags` that are running; 0 asks about all. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_WasInit(flags: AULOS_InitFlags) -> AULOS_InitFlags {
    guard(0, || {
        let flag = |users: &AtomicUsize, flag| if users.load(SeqCst) > 0 { flag } else { 0 };
        let running = flag(&AUDIO_USERS, AULOS_INIT_AUDIO) | flag(&EVENT_USERS, AULOS_INIT_EVENTS);
        Ok(if flags == 0 { running } else { running & flags })
    })
}

/// Stops everything however often it was started, resets the hints, destroys all properties and
/// frees the strings that calls have returned. Aulos can be started again.
///
/// Any thread may call it, also with nothing running and from `atexit`, but not from an audio callback.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_Quit() {
    quietly(|| {
        let _changing = CHANGING.lock();
        AUDIO_USERS.fetch_min(1, SeqCst);
        stop_audio();
        while EVENT_USERS.load(SeqCst) > 0 {
            stop_events();
        }
        Stream::destroy_all_properties();
        destroy_all_properties();
        AULOS_ResetHints();
        free_all_strings();
        Ok(())
    });
}

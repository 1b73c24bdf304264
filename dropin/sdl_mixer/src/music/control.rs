//! The exports that play, stop and move the music.

use std::{
    ffi::{c_char, c_int, c_void},
    ptr::null_mut,
    time::{Duration, Instant},
};

use aulos::{
    Error, Result,
    ffi::{args::UserData, guard, quietly},
    mixer::{Loops, PlayOptions},
};
use aulos_classic::status;

use super::{
    Fade, Piece, Playback, halt,
    load::{Kind, Music, find},
    stop,
};
use crate::{
    channel::Fading,
    device::{self, Output},
    sdl::{delay, is_sdl1},
    state::{MixFunction, edit, output, replace_volume, state},
};

const POLL_MS: u32 = 5;
/// A fade that has not moved for this long, beyond a period, is on a device that is paused, locked or gone.
const STALL: Duration = Duration::from_millis(500);

/// Waits for a fade-out to end, if it can. Programs count on that to let one piece fade before the next.
pub fn await_fade_out() {
    let Some(output) = output().ok().filter(|_| !device::holds_lock()) else { return };
    let patience = STALL + output.spec.duration_of(output.period_frames);
    let (mut seen, mut since) = (None, Instant::now());
    let running_step = |music: &Playback| {
        let fade = music.piece.as_ref()?.fade?;
        (fade.direction == Fading::Out && !music.is_paused && music.hook.is_none()).then_some(fade.step)
    };
    while let step @ Some(_) = edit(|state| running_step(&state.music)) {
        if step != seen {
            (seen, since) = (step, Instant::now());
        } else if since.elapsed() > patience {
            return;
        }
        delay(POLL_MS);
    }
}

/// SDL_mixer takes a period for a whole number of milliseconds.
fn periods_in(ms: c_int, output: &Output, rounds_up: bool) -> u64 {
    let (ms, period_ms) = (ms.max(0) as u64, (output.period_frames * 1000 / u64::from(output.spec.rate())).max(1));
    if rounds_up { ms.div_ceil(period_ms) } else { ms / period_ms }
}

/// A position, as the program gives it.
enum Place {
    Frame(u64),
    Order(usize),
}

impl Place {
    /// In SDL_mixer 1.2, a module's is the number of an order. All others are seconds.
    fn new(position: f64, music: &Music, rate: u32) -> Self {
        match music.kind {
            Kind::Mod if is_sdl1() => Self::Order(position as usize),
            _ => Self::Frame((position.min(music.seconds.unwrap_or(f64::MAX)) * f64::from(rate)).round() as u64),
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn Mix_FadeInMusicPos(handle: *mut c_void, loops: c_int, ms: c_int, position: f64) -> c_int {
    status(|| {
        let (music, output) = (find(handle)?, output()?);
        let mut decoder = music.open(output.spec.rate())?;
        let rate = decoder.spec().rate();
        // The count is of plays, but 0 plays it once too.
        let repeats = u32::try_from(loops).map_or(Loops::Forever, |plays| Loops::Times(plays.saturating_sub(1)));
        let (mut options, mut ending) = (PlayOptions::new().loops(repeats), None);
        let place = (position > 0.0).then(|| Place::new(position, &music, rate));
        let start = if let Some(Place::Frame(frame)) = place { frame } else { 0 };
        if let Some(stretch) = music.repeated.filter(|stretch| repeats != Loops::Times(0) && start < stretch.end) {
            (options, ending) = (options.loop_start(stretch.start).end(stretch.end), Some(stretch.end));
        }
        if let Some(mut module) = decoder.module() {
            // A module says for itself where it repeats from.
            module.set_looping(repeats == Loops::Forever);
            if is_sdl1() {
                // For a mono device MikMod adds the two sides, where Aulos takes their mean.
                module.set_volume_as_mikmod(if output.spec.channels() == 1 { 2.0 } else { 1.0 }, true)?;
            }
        }
        options = if let Some(Place::Order(order)) = place { options.start_order(order) } else { options.start(start) };
        let periods = periods_in(ms, &output, !is_sdl1());
        let fade = (ms > 0).then_some(Fade { direction: Fading::In, periods, step: 0 });

        // A piece that is played again does not wait for its own fade.
        if !music.is_playing() {
            await_fade_out();
        }
        let _lock = device::lock();
        stop();
        output.music.track.set_decoder(decoder)?;
        output.music.track.play(options)?;
        edit(|state| (state.music.piece, state.music.is_paused) = (Some(Piece { music, rate, fade, ending }), false));
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn Mix_FadeInMusic(music: *mut c_void, loops: c_int, ms: c_int) -> c_int {
    Mix_FadeInMusicPos(music, loops, ms, 0.0)
}

#[unsafe(no_mangle)]
extern "C" fn Mix_PlayMusic(music: *mut c_void, loops: c_int) -> c_int {
    Mix_FadeInMusicPos(music, loops, 0, 0.0)
}

#[unsafe(no_mangle)]
extern "C" fn Mix_HaltMusic() -> c_int {
    status(|| {
        let _lock = device::lock();
        halt();
        Ok(())
    })
}

/// During another fade, it goes on from the level that is being heard.
#[unsafe(no_mangle)]
extern "C" fn Mix_FadeOutMusic(ms: c_int) -> c_int {
    guard(0, || {
        let periods = periods_in(ms, &*output()?, true);
        if ms <= 0 {
            return Ok(c_int::from(Mix_HaltMusic() == 0));
        }
        let mut state = state();
        let Some(piece) = &mut state.music.piece else { return Ok(0) };
        let step = piece.fade.map_or(periods, |fade| fade.step * periods / fade.periods.max(1));
        piece.fade = Some(Fade { direction: Fading::Out, periods, step });
        Ok(1)
    })
}

fn go_to(place: impl FnOnce(&Piece) -> Place) -> Result<()> {
    let _lock = device::lock();
    let (output, place) = (output()?, edit(|state| state.music.piece.as_ref().map(place)));
    match place.ok_or_else(|| Error::InvalidState("no music is playing".into()))? {
        Place::Frame(frame) => output.music.track.seek(frame),
        Place::Order(order) => output.music.track.with_module(|module| module.set_order(order)),
    }
}

#[unsafe(no_mangle)]
extern "C" fn Mix_SetMusicPosition(position: f64) -> c_int {
    status(|| match position {
        0.0.. => go_to(|piece| Place::new(position, &piece.music, piece.rate)),
        _ => Err(Error::InvalidArgument(format!("the music has no position {position}"))),
    })
}

#[unsafe(no_mangle)]
extern "C" fn Mix_RewindMusic() {
    Mix_SetMusicPosition(0.0);
}

#[unsafe(no_mangle)]
extern "C" fn Mix_ModMusicJumpToOrder(order: c_int) -> c_int {
    status(|| aulos::ffi::args::count(order, "order").and_then(|order| go_to(|_| Place::Order(order))))
}

#[unsafe(no_mangle)]
extern "C" fn Mix_PauseMusic() {
    state().music.is_paused = true;
}

#[unsafe(no_mangle)]
extern "C" fn Mix_ResumeMusic() {
    state().music.is_paused = false;
}

#[unsafe(no_mangle)]
extern "C" fn Mix_PausedMusic() -> c_int {
    state().music.is_paused.into()
}

#[unsafe(no_mangle)]
extern "C" fn Mix_PlayingMusic() -> c_int {
    state().music.piece.is_some().into()
}

#[unsafe(no_mangle)]
extern "C" fn Mix_FadingMusic() -> Fading {
    state().music.fading()
}

#[unsafe(no_mangle)]
extern "C" fn Mix_VolumeMusic(volume: c_int) -> c_int {
    replace_volume(&mut state().music.volume, volume)
}

/// Once it has returned, the function that was replaced is not running.
fn change_callbacks(change: impl FnOnce(&mut Playback)) {
    quietly(|| {
        let _lock = device::lock();
        change(&mut state().music);
        Ok(())
    });
}

#[unsafe(no_mangle)]
extern "C" fn Mix_HookMusic(function: Option<MixFunction>, arg: *mut c_void) {
    change_callbacks(|music| (music.hook, music.hook_data) = (function, function.map(|_| UserData::new(arg))));
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GetMusicHookData() -> *mut c_void {
    state().music.hook_data.map_or(null_mut(), UserData::get)
}

#[unsafe(no_mangle)]
extern "C" fn Mix_HookMusicFinished(callback: Option<extern "C" fn()>) {
    change_callbacks(|music| music.on_finished = callback);
}

/// Only halts the music. No command is ever run, and Aulos goes on playing the files itself.
#[unsafe(no_mangle)]
extern "C" fn Mix_SetMusicCMD(_command: *const c_char) -> c_int {
    Mix_HaltMusic()
}

//! The exports that describe a piece of music. Where they take null, that is the one that is playing.

use std::{
    ffi::{CString, c_char, c_int, c_void},
    sync::Arc,
};

use aulos::{Error, Loop, Result, ffi::guard};
use aulos_classic::status;

use super::load::{Kind, Music, find};
use crate::state::{edit, output, state};

fn given_or_playing(handle: *const c_void) -> Result<Arc<Music>> {
    if !handle.is_null() {
        return find(handle);
    }
    let playing = edit(|state| Some(state.music.piece.as_ref()?.music.clone()));
    playing.ok_or_else(|| Error::InvalidState("no music is playing".into()))
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GetMusicType(music: *const c_void) -> Kind {
    guard(Kind::None, || Ok(given_or_playing(music)?.kind))
}

/// The text lasts until the music is freed.
fn text(handle: *const c_void, pick: impl FnOnce(&Music) -> &CString) -> *const c_char {
    guard(c"".as_ptr(), || Ok(pick(&*given_or_playing(handle)?).as_ptr()))
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GetMusicTitle(music: *const c_void) -> *const c_char {
    text(music, |music| if music.tags[0].is_empty() { &music.file_name } else { &music.tags[0] })
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GetMusicTitleTag(music: *const c_void) -> *const c_char {
    text(music, |music| &music.tags[0])
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GetMusicArtistTag(music: *const c_void) -> *const c_char {
    text(music, |music| &music.tags[1])
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GetMusicAlbumTag(music: *const c_void) -> *const c_char {
    text(music, |music| &music.tags[2])
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GetMusicCopyrightTag(music: *const c_void) -> *const c_char {
    text(music, |music| &music.tags[3])
}

fn seconds(handle: *const c_void, read: impl FnOnce(&Music) -> Option<f64>) -> f64 {
    guard(-1.0, || Ok(read(&*given_or_playing(handle)?).unwrap_or(-1.0)))
}

#[unsafe(no_mangle)]
extern "C" fn Mix_MusicDuration(music: *const c_void) -> f64 {
    seconds(music, |music| music.seconds)
}

fn loop_seconds(handle: *const c_void, frames: impl FnOnce(Loop) -> u64) -> f64 {
    seconds(handle, |music| Some(frames(music.repeated?) as f64 / f64::from(music.rate)))
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GetMusicLoopStartTime(music: *const c_void) -> f64 {
    loop_seconds(music, |stretch| stretch.start)
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GetMusicLoopEndTime(music: *const c_void) -> f64 {
    loop_seconds(music, |stretch| stretch.end)
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GetMusicLoopLengthTime(music: *const c_void) -> f64 {
    loop_seconds(music, |stretch| stretch.end.saturating_sub(stretch.start))
}

/// Music that is not playing is at its start.
#[unsafe(no_mangle)]
extern "C" fn Mix_GetMusicPosition(music: *const c_void) -> f64 {
    seconds(music, |music| {
        let rate =
            edit(|state| Some(state.music.piece.as_ref().filter(|piece| std::ptr::eq(&*piece.music, music))?.rate));
        let Some(rate) = rate else { return Some(0.0) };
        let played = output().ok()?.music.track.position() as f64 / f64::from(rate);
        // A module that repeats by itself counts on.
        Some(music.seconds.filter(|length| played > *length && *length > 0.0).map_or(played, |length| played % length))
    })
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GetMusicVolume(_music: *const c_void) -> c_int {
    state().music.volume
}

fn unsupported(what: &str) -> c_int {
    status(|| Err(Error::Unsupported(format!("no format that Aulos plays has {what}"))))
}

#[unsafe(no_mangle)]
extern "C" fn Mix_SetSynchroValue(_value: c_int) -> c_int {
    unsupported("a synchro value")
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GetSynchroValue() -> c_int {
    unsupported("a synchro value")
}

/// SDL2_mixer has tracks only in the music of game consoles.
#[unsafe(no_mangle)]
extern "C" fn Mix_GetNumTracks(_music: *const c_void) -> c_int {
    unsupported("several tracks")
}

#[unsafe(no_mangle)]
extern "C" fn Mix_StartTrack(_music: *const c_void, _track: c_int) -> c_int {
    unsupported("several tracks")
}

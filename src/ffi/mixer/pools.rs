//! Pools of voices.

use std::{
    ffi::{c_int, c_uint},
    ptr::null_mut,
};

use super::{
    AULOS_MIX_Audio, AULOS_MIX_Mixer, AULOS_MIX_Track, MIXERS, adopt_track, destroy_track, find_audio, play_options,
    track_handle,
};
use crate::{
    error::{Result, fail},
    ffi::{
        AULOS_PropertiesID, Kind, Table,
        args::{self, UserData},
        guard, quietly, succeeds,
    },
    mixer::{Steal, Track, VoicePool},
};

/// A fixed number of tracks, of which one is picked for each sound.
pub struct AULOS_MIX_VoicePool;

/// Which voice a full pool takes for a new sound.
pub type AULOS_MIX_Steal = c_uint;
/// None: the new sound is not played, as in classic SDL_mixer.
pub const AULOS_MIX_STEAL_NEVER: AULOS_MIX_Steal = 0;
/// The one that was started first.
pub const AULOS_MIX_STEAL_OLDEST: AULOS_MIX_Steal = 1;
/// The oldest of those with the lowest priority, unless even that is above the new sound's.
pub const AULOS_MIX_STEAL_LEAST_IMPORTANT: AULOS_MIX_Steal = 2;

static POOLS: Table<AULOS_MIX_VoicePool, OpenPool> = Table::new(Kind::VoicePool, "voice pool");

struct OpenPool {
    pool: VoicePool,
    mixer: UserData,
}

impl OpenPool {
    /// Keeps a handle for each voice, and for no other.
    fn resize(&self, count: usize) -> Result<()> {
        let mixer = MIXERS.get(self.mixer.get())?;
        if mixer.is_left_by_parent() {
            return Ok(());
        }
        let handles = mixer.new_handles.lock();
        let removed = self.pool.resize_without_destroying(count)?;
        let mut new = self.pool.voices().into_iter().filter(|voice| track_handle(voice).is_null());
        let adopted = new.try_for_each(|voice| adopt_track(voice, self.mixer.get()).map(drop));
        drop(handles);
        // The application may have destroyed a voice itself.
        removed.iter().for_each(|voice| drop(destroy_track(track_handle(voice))));
        adopted
    }

    /// Waits for a thread that has made the voice, and not yet its handle.
    fn handle_of(&self, voice: &Track) -> Result<*mut AULOS_MIX_Track> {
        drop(MIXERS.get(self.mixer.get())?.new_handles.lock());
        Ok(track_handle(voice))
    }
}

pub(super) fn destroy_all_of(mixer: *mut AULOS_MIX_Mixer) {
    let is_its = |handle: &*mut AULOS_MIX_VoicePool| POOLS.get(*handle).is_ok_and(|open| open.mixer.get() == mixer);
    POOLS.handles().into_iter().filter(is_its).for_each(|pool| drop(POOLS.remove(pool)));
}

/// Makes a pool of new tracks, which steals as `steal` says when all are busy. The caller destroys
/// it, or leaves that to the mixer's end.
///
/// Returns null unless there are 0 to 65,536 voices. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_CreateVoicePool(
    mixer: *mut AULOS_MIX_Mixer,
    num_voices: c_int,
    steal: AULOS_MIX_Steal,
) -> *mut AULOS_MIX_VoicePool {
    guard(null_mut(), || {
        let steal = match steal {
            AULOS_MIX_STEAL_NEVER => Steal::Never,
            AULOS_MIX_STEAL_OLDEST => Steal::Oldest,
            AULOS_MIX_STEAL_LEAST_IMPORTANT => Steal::LeastImportant,
            _ => fail!(InvalidArgument, "{steal} is not a way to steal voices"),
        };
        let open = OpenPool { pool: MIXERS.get(mixer)?.create_voice_pool(0, steal)?, mixer: UserData::new(mixer) };
        open.resize(args::count(num_voices, "num_voices")?)?;
        POOLS.insert(open)
    })
}

/// Destroys a pool and its voices. Null is ignored. Any thread may call it, also from any callback.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_DestroyVoicePool(pool: *mut AULOS_MIX_VoicePool) {
    quietly(|| if pool.is_null() { Ok(()) } else { POOLS.remove(pool)?.resize(0) });
}

/// Adds voices at the end, or destroys the last ones. Returns false unless there are to be 0 to
/// 65,536. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetNumVoices(pool: *mut AULOS_MIX_VoicePool, num_voices: c_int) -> bool {
    succeeds(|| POOLS.get(pool)?.resize(args::count(num_voices, "num_voices")?))
}

/// Returns how many voices the pool has, or -1 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetNumVoices(pool: *mut AULOS_MIX_VoicePool) -> c_int {
    guard(-1, || Ok(POOLS.get(pool)?.pool.voice_count() as c_int))
}

/// Returns a voice, which is an ordinary track that the pool owns, or null if there are not that
/// many. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetVoice(pool: *mut AULOS_MIX_VoicePool, index: c_int) -> *mut AULOS_MIX_Track {
    guard(null_mut(), || match POOLS.get(pool)?.pool.voice(args::count(index, "index")?) {
        Some(voice) => POOLS.get(pool)?.handle_of(&voice),
        None => fail!(InvalidArgument, "the pool has no voice {index}"),
    })
}

/// Keeps the first `num_voices` voices from being picked, so that they play only what they are
/// given. Returns false if a parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_ReserveVoices(pool: *mut AULOS_MIX_VoicePool, num_voices: c_int) -> bool {
    succeeds(|| {
        args::count(num_voices, "num_voices")
            .and_then(|count| POOLS.get(pool).map(|open| open.pool.set_reserved(count)))
    })
}

/// Plays `audio` on the first free voice, or on one that is stopped for it, and returns that voice.
/// `options` are as for `AULOS_MIX_PlayTrack`.
///
/// The voice keeps its gain, tags, group, meter and callbacks, and loses its placement, pitch,
/// channel map and filter. Returns null if no voice may be taken. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_PlayVoice(
    pool: *mut AULOS_MIX_VoicePool,
    audio: *mut AULOS_MIX_Audio,
    options: AULOS_PropertiesID,
) -> *mut AULOS_MIX_Track {
    guard(null_mut(), || match POOLS.get(pool)?.pool.play(&find_audio(audio)?, play_options(options))? {
        Some(voice) => POOLS.get(pool)?.handle_of(&voice),
        None => fail!(InvalidState, "no voice of the pool is free, and none may be stolen"),
    })
}

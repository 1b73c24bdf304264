//! Making and destroying tracks.

use std::{
    ops::Deref,
    ptr::{null_mut, without_provenance_mut},
    sync::atomic::{AtomicPtr, Ordering::SeqCst},
};

use super::{AULOS_MIX_Mixer, MIXERS};
use crate::{
    error::Result,
    ffi::{
        AULOS_AudioStream, AULOS_IOStream, AULOS_PropertiesID, Kind, LazyProperties, Table, args::UserData, guard,
        quietly,
    },
    mixer::Track,
};

/// Plays one sound at a time, with a gain, pitch and place of its own.
pub struct AULOS_MIX_Track;

pub(crate) static TRACKS: Table<AULOS_MIX_Track, OpenTrack> = Table::new(Kind::Track, "track");

pub(crate) struct OpenTrack {
    track: Track,
    pub(super) mixer: UserData,
    /// The stream that was last made its input.
    pub(super) stream: AtomicPtr<AULOS_AudioStream>,
    /// The same for I/O streams.
    pub(super) io: AtomicPtr<AULOS_IOStream>,
    properties: LazyProperties,
}

impl Deref for OpenTrack {
    type Target = Track;

    fn deref(&self) -> &Track {
        &self.track
    }
}

pub(super) fn adopt_track(track: Track, mixer: *mut AULOS_MIX_Mixer) -> Result<*mut AULOS_MIX_Track> {
    TRACKS.insert_with(|handle| {
        track.label().store(handle.addr(), SeqCst);
        OpenTrack {
            track,
            mixer: UserData::new(mixer),
            stream: AtomicPtr::default(),
            io: AtomicPtr::default(),
            properties: LazyProperties::default(),
        }
    })
}

pub(super) fn track_handle(track: &Track) -> *mut AULOS_MIX_Track {
    without_provenance_mut(track.label().load(SeqCst))
}

/// The handle ends last, so that a callback that is still running can use it.
pub(super) fn destroy_track(handle: *mut AULOS_MIX_Track) -> Result<()> {
    let track = TRACKS.get(handle)?;
    track.destroy();
    track.properties.destroy();
    TRACKS.remove(handle).map(drop)
}

pub(super) fn destroy_all_of(mixer: *mut AULOS_MIX_Mixer) {
    let is_its = |handle: &*mut AULOS_MIX_Track| TRACKS.get(*handle).is_ok_and(|track| track.mixer.get() == mixer);
    TRACKS.handles().into_iter().filter(is_its).for_each(|track| drop(destroy_track(track)));
}

/// Makes a track that is stopped and has no input. The caller destroys it, or leaves that to the
/// mixer's end. Returns null if the mixer is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_CreateTrack(mixer: *mut AULOS_MIX_Mixer) -> *mut AULOS_MIX_Track {
    guard(null_mut(), || {
        let owner = MIXERS.get(mixer)?;
        let _handles = owner.new_handles.lock();
        adopt_track(owner.create_track()?, mixer)
    })
}

/// Silences and destroys a track. Its stopped callback does not run. Null is ignored.
///
/// Any thread may call it, also from any callback. From elsewhere it waits for a running callback
/// of this track, and none runs afterwards.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_DestroyTrack(track: *mut AULOS_MIX_Track) {
    quietly(|| if track.is_null() { Ok(()) } else { destroy_track(track) });
}

/// Returns the track's properties, which it owns, or 0 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackProperties(track: *mut AULOS_MIX_Track) -> AULOS_PropertiesID {
    guard(0, || Ok(TRACKS.get(track)?.properties.get()?.0))
}

/// Returns the mixer that made the track, or null on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackMixer(track: *mut AULOS_MIX_Track) -> *mut AULOS_MIX_Mixer {
    guard(null_mut(), || Ok(TRACKS.get(track)?.mixer.get()))
}

//! Tags, and acting on many tracks in the same frame.

use std::{
    ffi::{c_char, c_int},
    ptr::null_mut,
};

use super::{AULOS_MIX_Mixer, AULOS_MIX_Track, MIXERS, TRACKS, at_least_zero, play_options, track_handle};
use crate::{
    error::Result,
    ffi::{AULOS_PropertiesID, Allocation, args, guard, quietly, succeeds},
    mixer::{Selection, Span, Track},
};

/// # Safety
/// `tag` is null, or a string that outlives `'a`.
unsafe fn optional_tag<'a>(tag: *const c_char) -> Option<&'a [u8]> {
    // SAFETY: passed on.
    unsafe { args::optional_text(tag) }.map(|tag| tag.to_bytes())
}

/// Safety is as for [`optional_tag`].
unsafe fn with_tagged<T>(
    mixer: *mut AULOS_MIX_Mixer,
    tag: *const c_char,
    work: impl FnOnce(Selection<'_>) -> T,
) -> Result<T> {
    // SAFETY: passed on.
    Ok(work(MIXERS.get(mixer)?.tagged_bytes(args::required(unsafe { optional_tag(tag) }, "tag")?)))
}

/// A null tag stands for every track. Safety is as for [`optional_tag`].
unsafe fn find(
    mixer: *mut AULOS_MIX_Mixer,
    tag: *const c_char,
    pick: fn(Selection<'_>) -> Option<Track>,
) -> Result<*mut AULOS_MIX_Track> {
    // SAFETY: passed on.
    let (mixer, tag) = (MIXERS.get(mixer)?, unsafe { optional_tag(tag) });
    let _handles = mixer.new_handles.lock();
    Ok(pick(tag.map_or(mixer.all(), |tag| mixer.tagged_bytes(tag))).as_ref().map_or(null_mut(), track_handle))
}

fn fade(ms: i64) -> Span {
    Span::sdl_ms(ms.max(0) as u64)
}

/// Gives the track a copy of a tag, which may be any bytes, unless it has it. Returns false if a
/// parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_TagTrack(track: *mut AULOS_MIX_Track, tag: *const c_char) -> bool {
    succeeds(|| {
        // SAFETY: the caller gives a string.
        let tag = args::required(unsafe { optional_tag(tag) }, "tag")?;
        TRACKS.get(track)?.tag_bytes(tag)
    })
}

/// Takes a tag away if the track has it, or all its tags for null. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_UntagTrack(track: *mut AULOS_MIX_Track, tag: *const c_char) {
    quietly(|| {
        // SAFETY: the caller gives a string.
        let tag = unsafe { optional_tag(tag) };
        TRACKS.get(track).map(|track| tag.map_or_else(|| track.clear_tags(), |tag| track.untag_bytes(tag)))
    });
}

/// Returns the track's tags with a null after them, and stores how many there are unless `count` is null.
///
/// The caller frees the array, strings and all, with one `AULOS_free`. Returns null on failure. Any
/// thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackTags(
    track: *mut AULOS_MIX_Track,
    mut count: Option<&mut c_int>,
) -> *mut *mut c_char {
    guard(null_mut(), || {
        args::give(count.as_deref_mut(), 0);
        let tags = TRACKS.get(track)?.tags_as_bytes();
        let tags: Vec<_> = tags.iter().map(|tag| tag.bytes()).collect();
        let mut offset = (tags.len() + 1) * size_of::<usize>();
        let mut block = Allocation::zeroed(offset + tags.iter().map(|tag| tag.len() + 1).sum::<usize>())?;
        let bytes = block.as_mut();
        for (index, tag) in tags.iter().enumerate() {
            let address = bytes[offset..].as_mut_ptr().expose_provenance().to_ne_bytes();
            bytes[index * address.len()..][..address.len()].copy_from_slice(&address);
            bytes[offset..][..tag.len()].copy_from_slice(tag);
            offset += tag.len() + 1;
        }
        args::give(count, tags.len() as c_int);
        Ok(block.hand_over())
    })
}

/// Returns the tracks that have a tag with a null after them, and stores how many there are unless
/// `count` is null. The caller frees the array with `AULOS_free`. Returns null on failure. Any
/// thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_GetTaggedTracks(
    mixer: *mut AULOS_MIX_Mixer,
    tag: *const c_char,
    mut count: Option<&mut c_int>,
) -> *mut *mut AULOS_MIX_Track {
    guard(null_mut(), || {
        args::give(count.as_deref_mut(), 0);
        // SAFETY: the caller gives a string.
        let tracks = unsafe { with_tagged(mixer, tag, |tagged| tagged.tracks()) }?;
        let list = Allocation::copy_of(&tracks.iter().map(track_handle).chain([null_mut()]).collect::<Vec<_>>())?;
        args::give(count, tracks.len() as c_int);
        Ok(list.hand_over())
    })
}

/// Returns a stopped track that has `tag`, or any stopped track for null. Returns null if there is
/// none. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_GetFreeTrack(
    mixer: *mut AULOS_MIX_Mixer,
    tag: *const c_char,
) -> *mut AULOS_MIX_Track {
    // SAFETY: the caller gives a string.
    guard(null_mut(), || unsafe { find(mixer, tag, |tracks| tracks.find_free()) })
}

/// Of the tracks that have `tag`, or of all for null, returns the one that was started first and is
/// still playing or paused. Returns null if there is none. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_GetOldestTrack(
    mixer: *mut AULOS_MIX_Mixer,
    tag: *const c_char,
) -> *mut AULOS_MIX_Track {
    // SAFETY: the caller gives a string.
    guard(null_mut(), || unsafe { find(mixer, tag, |tracks| tracks.oldest()) })
}

/// `AULOS_MIX_GetOldestTrack` for the one that was started last. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_GetNewestTrack(
    mixer: *mut AULOS_MIX_Mixer,
    tag: *const c_char,
) -> *mut AULOS_MIX_Track {
    // SAFETY: the caller gives a string.
    guard(null_mut(), || unsafe { find(mixer, tag, |tracks| tracks.newest()) })
}

/// `AULOS_MIX_PlayTrack`, in the same frame, for each track that has the tag and an input.
///
/// Returns false if any fails; the others still start. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_PlayTag(
    mixer: *mut AULOS_MIX_Mixer,
    tag: *const c_char,
    options: AULOS_PropertiesID,
) -> bool {
    // SAFETY: the caller gives a string.
    succeeds(|| unsafe { with_tagged(mixer, tag, |tagged| tagged.play(play_options(options))) }?)
}

/// Stops every track and the sounds of `AULOS_MIX_PlayAudio`, after a fade if `fade_out_ms` is above
/// 0. Returns false if the mixer is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_StopAllTracks(mixer: *mut AULOS_MIX_Mixer, fade_out_ms: i64) -> bool {
    succeeds(|| MIXERS.get(mixer).map(|mixer| mixer.all().stop(fade(fade_out_ms))))
}

/// Stops the tracks that have a tag, after a fade if `fade_out_ms` is above 0. Returns false if a
/// parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_StopTag(mixer: *mut AULOS_MIX_Mixer, tag: *const c_char, fade_out_ms: i64) -> bool {
    // SAFETY: the caller gives a string.
    succeeds(|| unsafe { with_tagged(mixer, tag, |tagged| tagged.stop(fade(fade_out_ms))) })
}

/// Pauses all that is playing. Returns false if the mixer is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_PauseAllTracks(mixer: *mut AULOS_MIX_Mixer) -> bool {
    succeeds(|| MIXERS.get(mixer).map(|mixer| mixer.all().pause()))
}

/// Pauses the playing tracks that have a tag. Returns false if a parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_PauseTag(mixer: *mut AULOS_MIX_Mixer, tag: *const c_char) -> bool {
    // SAFETY: the caller gives a string.
    succeeds(|| unsafe { with_tagged(mixer, tag, |tagged| tagged.pause()) })
}

/// Resumes all that is paused. Returns false if the mixer is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_ResumeAllTracks(mixer: *mut AULOS_MIX_Mixer) -> bool {
    succeeds(|| MIXERS.get(mixer).map(|mixer| mixer.all().resume()))
}

/// Resumes the paused tracks that have a tag. Returns false if a parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_ResumeTag(mixer: *mut AULOS_MIX_Mixer, tag: *const c_char) -> bool {
    // SAFETY: the caller gives a string.
    succeeds(|| unsafe { with_tagged(mixer, tag, |tagged| tagged.resume()) })
}

/// `AULOS_MIX_SetTrackGain`, in the same frame, for each track that has the tag. Returns false if a
/// parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_SetTagGain(mixer: *mut AULOS_MIX_Mixer, tag: *const c_char, gain: f32) -> bool {
    // SAFETY: the caller gives a string.
    succeeds(|| unsafe { with_tagged(mixer, tag, |tagged| tagged.set_gain(at_least_zero(gain))) }?)
}

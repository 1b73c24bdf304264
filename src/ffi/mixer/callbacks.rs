//! Callbacks and effects. They run with the mixer locked, and may make any call.

use std::ffi::{c_int, c_void};

use super::{AULOS_MIX_Group, AULOS_MIX_Mixer, AULOS_MIX_Track, GROUPS, MIXERS, TRACKS, report_failure};
use crate::{
    ffi::{
        AULOS_AudioSpec,
        args::{self, UserData},
        guard, succeeds,
    },
    format::Spec,
    mixer::EffectId,
};

/// Runs when a track ends or is stopped, on the thread that did it, with the mixer locked.
pub type AULOS_MIX_TrackStoppedCallback =
    Option<unsafe extern "C" fn(userdata: *mut c_void, track: *mut AULOS_MIX_Track)>;

/// May read and change `samples` floats of a track. It runs on the thread that mixes, with the mixer locked.
pub type AULOS_MIX_TrackMixCallback = Option<
    unsafe extern "C" fn(
        userdata: *mut c_void,
        track: *mut AULOS_MIX_Track,
        spec: *const AULOS_AudioSpec,
        pcm: *mut f32,
        samples: c_int,
    ),
>;

/// The same for the sum of a group's tracks.
pub type AULOS_MIX_GroupMixCallback = Option<
    unsafe extern "C" fn(
        userdata: *mut c_void,
        group: *mut AULOS_MIX_Group,
        spec: *const AULOS_AudioSpec,
        pcm: *mut f32,
        samples: c_int,
    ),
>;

/// The same for the sum of all tracks.
pub type AULOS_MIX_PostMixCallback = Option<
    unsafe extern "C" fn(
        userdata: *mut c_void,
        mixer: *mut AULOS_MIX_Mixer,
        spec: *const AULOS_AudioSpec,
        pcm: *mut f32,
        samples: c_int,
    ),
>;

/// Runs once, after the last call of an effect, with the mixer locked. It may free `userdata`.
pub type AULOS_MIX_EffectDoneCallback = Option<unsafe extern "C" fn(userdata: *mut c_void)>;

/// Names an effect. It is never 0, and never used again on the same mixer.
pub type AULOS_MIX_EffectID = u64;

/// # Safety
/// `callback` may be called with `userdata` and `owner`, on any thread, for as long as the result is kept.
pub(super) unsafe fn on_samples<H: 'static>(
    callback: unsafe extern "C" fn(*mut c_void, *mut H, *const AULOS_AudioSpec, *mut f32, c_int),
    userdata: *mut c_void,
    owner: *mut H,
) -> impl Fn(Spec, &mut [f32]) + Send + 'static {
    let (userdata, owner) = (UserData::new(userdata), UserData::new(owner));
    // SAFETY: passed on.
    move |spec, samples| unsafe {
        callback(userdata.get(), owner.get(), &spec.into(), samples.as_mut_ptr(), samples.len() as c_int)
    }
}

/// Safety is as for [`on_samples`].
pub(super) unsafe fn on_done(
    done: AULOS_MIX_EffectDoneCallback,
    userdata: *mut c_void,
) -> impl FnOnce() + Send + 'static {
    let userdata = UserData::new(userdata);
    // SAFETY: passed on.
    move || done.map_or((), |done| unsafe { done(userdata.get()) })
}

/// Sets what runs when the track ends or is stopped; null removes it. If it plays this or another
/// track, that follows without a gap. It does not run inside itself, nor when the track is destroyed.
///
/// Returns false if the track is invalid. Any thread may call it, and a running callback finishes first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_SetTrackStoppedCallback(
    track: *mut AULOS_MIX_Track,
    cb: AULOS_MIX_TrackStoppedCallback,
    userdata: *mut c_void,
) -> bool {
    succeeds(|| {
        let (userdata, handle) = (UserData::new(userdata), UserData::new(track));
        TRACKS.get(track).map(|track| match cb {
            Some(callback) => track.set_stopped_callback(move |track| {
                report_failure(track);
                // SAFETY: the caller gave a callback for this data.
                unsafe { callback(userdata.get(), handle.get()) }
            }),
            None => track.clear_stopped_callback(),
        })
    })
}

/// Sets what sees the input's frames before anything is done to them; null removes it.
///
/// Returns false if the track is invalid. Any thread may call it, and a running callback finishes first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_SetTrackRawCallback(
    track: *mut AULOS_MIX_Track,
    cb: AULOS_MIX_TrackMixCallback,
    userdata: *mut c_void,
) -> bool {
    succeeds(|| {
        // SAFETY: the caller gave a callback for this data.
        let call = cb.map(|callback| unsafe { on_samples(callback, userdata, track) });
        TRACKS.get(track).map(|track| match call {
            Some(call) => track.set_raw_callback(move |_, spec, samples| call(spec, samples)),
            None => track.clear_raw_callback(),
        })
    })
}

/// Sets what sees the track's frames, at the mixer's rate, just before they are placed and mixed;
/// null removes it.
///
/// Returns false if the track is invalid. Any thread may call it, and a running callback finishes first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_SetTrackCookedCallback(
    track: *mut AULOS_MIX_Track,
    cb: AULOS_MIX_TrackMixCallback,
    userdata: *mut c_void,
) -> bool {
    succeeds(|| {
        // SAFETY: the caller gave a callback for this data.
        let call = cb.map(|callback| unsafe { on_samples(callback, userdata, track) });
        TRACKS.get(track).map(|track| match call {
            Some(call) => track.set_cooked_callback(move |_, spec, samples| call(spec, samples)),
            None => track.clear_cooked_callback(),
        })
    })
}

/// Sets what sees the sum of a group's tracks, also while they are silent; null removes it.
///
/// Returns false if the group is invalid. Any thread may call it, and a running callback finishes first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_SetGroupPostMixCallback(
    group: *mut AULOS_MIX_Group,
    cb: AULOS_MIX_GroupMixCallback,
    userdata: *mut c_void,
) -> bool {
    succeeds(|| {
        // SAFETY: the caller gave a callback for this data.
        let call = cb.map(|callback| unsafe { on_samples(callback, userdata, group) });
        GROUPS.get(group).map(|open| match call {
            Some(call) => open.group.set_postmix(move |_, spec, samples| call(spec, samples)),
            None => open.group.clear_postmix(),
        })
    })
}

/// Sets what sees the finished mix; null removes it.
///
/// Returns false if the mixer is invalid. Any thread may call it, and a running callback finishes first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_SetPostMixCallback(
    mixer: *mut AULOS_MIX_Mixer,
    cb: AULOS_MIX_PostMixCallback,
    userdata: *mut c_void,
) -> bool {
    succeeds(|| {
        // SAFETY: the caller gave a callback for this data.
        let call = cb.map(|callback| unsafe { on_samples(callback, userdata, mixer) });
        MIXERS.get(mixer).map(|mixer| match call {
            Some(call) => mixer.set_postmix(move |_, spec, samples| call(spec, samples)),
            None => mixer.clear_postmix(),
        })
    })
}

/// Adds an effect to the end of the track's chain, which runs just before the cooked callback.
///
/// As in classic SDL_mixer, it lasts until the track next stops, unless it is removed or the track
/// destroyed before that. Then `done` runs, unless it is null. Returns 0, and calls neither, if a
/// parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_AddTrackEffect(
    track: *mut AULOS_MIX_Track,
    effect: AULOS_MIX_TrackMixCallback,
    done: AULOS_MIX_EffectDoneCallback,
    userdata: *mut c_void,
) -> AULOS_MIX_EffectID {
    guard(0, || {
        // SAFETY: the caller gave callbacks for this data.
        let (effect, done) =
            unsafe { (on_samples(args::required(effect, "effect")?, userdata, track), on_done(done, userdata)) };
        Ok(TRACKS.get(track)?.add_effect(effect, done)?.0)
    })
}

/// Adds an effect to the end of the output's chain, which runs on the sum of all tracks, before the
/// limiter and the postmix callback.
///
/// When it is removed or the mixer destroyed, `done` runs, unless it is null. Returns 0, and calls
/// neither, if a parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_AddMixerEffect(
    mixer: *mut AULOS_MIX_Mixer,
    effect: AULOS_MIX_PostMixCallback,
    done: AULOS_MIX_EffectDoneCallback,
    userdata: *mut c_void,
) -> AULOS_MIX_EffectID {
    guard(0, || {
        // SAFETY: the caller gave callbacks for this data.
        let (effect, done) =
            unsafe { (on_samples(args::required(effect, "effect")?, userdata, mixer), on_done(done, userdata)) };
        Ok(MIXERS.get(mixer)?.add_effect(effect, done)?.0)
    })
}

/// Removes one of the track's effects. Returns false if it is not in the chain. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_RemoveTrackEffect(track: *mut AULOS_MIX_Track, effect: AULOS_MIX_EffectID) -> bool {
    succeeds(|| TRACKS.get(track)?.remove_effect(EffectId(effect)))
}

/// Removes all the track's effects. Returns false if the track is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_ClearTrackEffects(track: *mut AULOS_MIX_Track) -> bool {
    succeeds(|| TRACKS.get(track).map(|track| track.clear_effects()))
}

/// Removes one of the output's effects. Returns false if it is not in the chain. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_RemoveMixerEffect(mixer: *mut AULOS_MIX_Mixer, effect: AULOS_MIX_EffectID) -> bool {
    succeeds(|| MIXERS.get(mixer)?.remove_effect(EffectId(effect)))
}

/// Removes all the output's effects. Returns false if the mixer is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_ClearMixerEffects(mixer: *mut AULOS_MIX_Mixer) -> bool {
    succeeds(|| MIXERS.get(mixer).map(|mixer| mixer.clear_effects()))
}

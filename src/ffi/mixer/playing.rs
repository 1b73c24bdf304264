//! Playing, stopping, pausing and seeking one track.

use std::ffi::{CStr, c_int};

use super::{AULOS_MIX_Audio, AULOS_MIX_Mixer, AULOS_MIX_Track, MIXERS, TRACKS, find_audio, milliseconds, unsigned};
use crate::{
    ffi::{AULOS_PropertiesID, Properties, error::set_error, frame_number, guard, succeeds},
    mixer::{Loops, PlayOptions, Span, Track, TrackState},
};

/// How often to go back to the loop start: 0 unless set, and -1 for ever.
pub const AULOS_MIX_PROP_PLAY_LOOPS_NUMBER: &CStr = c"SDL_mixer.play.loops";
/// The frame of the input at which to end or loop, if that comes before its own end.
pub const AULOS_MIX_PROP_PLAY_MAX_FRAME_NUMBER: &CStr = c"SDL_mixer.play.max_frame";
/// The same in milliseconds. Of each such pair, the frames win if both are set.
pub const AULOS_MIX_PROP_PLAY_MAX_MILLISECONDS_NUMBER: &CStr = c"SDL_mixer.play.max_milliseconds";
/// The frame of the input at which to begin.
pub const AULOS_MIX_PROP_PLAY_START_FRAME_NUMBER: &CStr = c"SDL_mixer.play.start_frame";
/// The same in milliseconds.
pub const AULOS_MIX_PROP_PLAY_START_MILLISECOND_NUMBER: &CStr = c"SDL_mixer.play.start_millisecond";
/// The order at which a module begins, in place of the start. Other inputs ignore it.
pub const AULOS_MIX_PROP_PLAY_START_ORDER_NUMBER: &CStr = c"SDL_mixer.play.start_order";
/// The frame of the input at which each loop begins. A loop with nothing in it ends the track.
pub const AULOS_MIX_PROP_PLAY_LOOP_START_FRAME_NUMBER: &CStr = c"SDL_mixer.play.loop_start_frame";
/// The same in milliseconds.
pub const AULOS_MIX_PROP_PLAY_LOOP_START_MILLISECOND_NUMBER: &CStr = c"SDL_mixer.play.loop_start_millisecond";
/// The frames of the input over which the gain rises to full.
pub const AULOS_MIX_PROP_PLAY_FADE_IN_FRAMES_NUMBER: &CStr = c"SDL_mixer.play.fade_in_frames";
/// The same in milliseconds.
pub const AULOS_MIX_PROP_PLAY_FADE_IN_MILLISECONDS_NUMBER: &CStr = c"SDL_mixer.play.fade_in_milliseconds";
/// Where the fade-in begins, kept within 0 to 1.
pub const AULOS_MIX_PROP_PLAY_FADE_IN_START_GAIN_FLOAT: &CStr = c"SDL_mixer.play.fade_in_start_gain";
/// Frames of silence to play after the last loop, in which an effect can ring out.
pub const AULOS_MIX_PROP_PLAY_APPEND_SILENCE_FRAMES_NUMBER: &CStr = c"SDL_mixer.play.append_silence_frames";
/// The same in milliseconds.
pub const AULOS_MIX_PROP_PLAY_APPEND_SILENCE_MILLISECONDS_NUMBER: &CStr = c"SDL_mixer.play.append_silence_milliseconds";
/// True unless set. With false, a track whose input has run dry goes on playing, and waits for more.
pub const AULOS_MIX_PROP_PLAY_HALT_WHEN_EXHAUSTED_BOOLEAN: &CStr = c"SDL_mixer.play.halt_when_exhausted";
/// The frame of the mixer's clock at which the sound begins. The track counts as playing while it waits.
pub const AULOS_MIX_PROP_PLAY_START_CLOCK_NUMBER: &CStr = c"Aulos.play.start_clock";
/// Stops the track when it has played for this many frames of the mixer's clock, pauses not counted.
pub const AULOS_MIX_PROP_PLAY_STOP_AFTER_FRAMES_NUMBER: &CStr = c"Aulos.play.stop_after_frames";
/// The same in milliseconds.
pub const AULOS_MIX_PROP_PLAY_STOP_AFTER_MILLISECONDS_NUMBER: &CStr = c"Aulos.play.stop_after_milliseconds";
/// How much the sound matters when a voice pool is full; 0 unless set.
pub const AULOS_MIX_PROP_PLAY_PRIORITY_NUMBER: &CStr = c"Aulos.play.priority";

fn loops(count: i64) -> Loops {
    if count < 0 { Loops::Forever } else { Loops::Times(count.min(c_int::MAX.into()) as u32) }
}

/// A negative number leaves its option unset.
pub(super) fn play_options(props: AULOS_PropertiesID) -> PlayOptions {
    type Setter = fn(PlayOptions, Span) -> PlayOptions;
    let spans: [(&CStr, &CStr, Setter); 6] = [
        (AULOS_MIX_PROP_PLAY_MAX_FRAME_NUMBER, AULOS_MIX_PROP_PLAY_MAX_MILLISECONDS_NUMBER, PlayOptions::end),
        (AULOS_MIX_PROP_PLAY_START_FRAME_NUMBER, AULOS_MIX_PROP_PLAY_START_MILLISECOND_NUMBER, PlayOptions::start),
        (
            AULOS_MIX_PROP_PLAY_LOOP_START_FRAME_NUMBER,
            AULOS_MIX_PROP_PLAY_LOOP_START_MILLISECOND_NUMBER,
            PlayOptions::loop_start,
        ),
        (
            AULOS_MIX_PROP_PLAY_FADE_IN_FRAMES_NUMBER,
            AULOS_MIX_PROP_PLAY_FADE_IN_MILLISECONDS_NUMBER,
            PlayOptions::fade_in,
        ),
        (
            AULOS_MIX_PROP_PLAY_APPEND_SILENCE_FRAMES_NUMBER,
            AULOS_MIX_PROP_PLAY_APPEND_SILENCE_MILLISECONDS_NUMBER,
            PlayOptions::append_silence,
        ),
        (
            AULOS_MIX_PROP_PLAY_STOP_AFTER_FRAMES_NUMBER,
            AULOS_MIX_PROP_PLAY_STOP_AFTER_MILLISECONDS_NUMBER,
            PlayOptions::stop_after,
        ),
    ];
    let props = Properties(props);
    let count = |name| u64::try_from(props.number(name)?).ok();
    let priority = props.number(AULOS_MIX_PROP_PLAY_PRIORITY_NUMBER).unwrap_or(0);
    let mut options = PlayOptions::new()
        .loops(loops(props.number(AULOS_MIX_PROP_PLAY_LOOPS_NUMBER).unwrap_or(0)))
        .fade_in_start_gain(props.float(AULOS_MIX_PROP_PLAY_FADE_IN_START_GAIN_FLOAT).unwrap_or(0.0))
        .halt_when_exhausted(props.boolean(AULOS_MIX_PROP_PLAY_HALT_WHEN_EXHAUSTED_BOOLEAN).unwrap_or(true))
        .priority(priority.clamp(i32::MIN.into(), i32::MAX.into()) as i32);
    for (frames, ms, set) in spans {
        let span = if props.has(frames) { count(frames).map(Span::from) } else { count(ms).map(Span::sdl_ms) };
        options = span.map_or(options, |span| set(options, span));
    }
    options =
        count(AULOS_MIX_PROP_PLAY_START_ORDER_NUMBER).map_or(options, |order| options.start_order(order as usize));
    count(AULOS_MIX_PROP_PLAY_START_CLOCK_NUMBER).map_or(options, |frame| options.start_at(frame))
}

/// Starts the track's input, or starts it again. `options` is 0, or holds `AULOS_MIX_PROP_PLAY_*`
/// values. From the stopped callback, this leaves no gap.
///
/// Returns false if there is no input, or the start is past its end or cannot be reached. Any
/// thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_PlayTrack(track: *mut AULOS_MIX_Track, options: AULOS_PropertiesID) -> bool {
    succeeds(|| TRACKS.get(track)?.play(play_options(options)))
}

/// Plays `audio` once, on a track that the mixer keeps for itself. Returns false if a handle is
/// invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_PlayAudio(mixer: *mut AULOS_MIX_Mixer, audio: *mut AULOS_MIX_Audio) -> bool {
    succeeds(|| MIXERS.get(mixer)?.play_audio(&find_audio(audio)?))
}

/// Plays `to` and stops `from` over `ms` milliseconds, with gains whose squares add up to 1 all the
/// way. `options` are as for `AULOS_MIX_PlayTrack`.
///
/// Returns false if `to` cannot be played, or is not another track of the same mixer. Any thread
/// may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_CrossfadeTracks(
    from: *mut AULOS_MIX_Track,
    to: *mut AULOS_MIX_Track,
    options: AULOS_PropertiesID,
    ms: i64,
) -> bool {
    succeeds(|| TRACKS.get(from)?.crossfade_to(&*TRACKS.get(to)?, play_options(options), milliseconds(ms)?))
}

/// Stops the track, after a fade over that many frames of its input if there are more than 0. The
/// stopped callback runs when it has stopped. Returns false if the track is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_StopTrack(track: *mut AULOS_MIX_Track, fade_out_frames: i64) -> bool {
    succeeds(|| TRACKS.get(track).map(|track| track.stop(fade_out_frames.max(0) as u64)))
}

/// Makes frame `clock` of the mixer's clock the first in which the track is not heard. It fades out
/// over the `fade_out_frames` of that clock just before. Playing the track again cancels it.
///
/// Returns false if a number is negative. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_StopTrackAt(track: *mut AULOS_MIX_Track, clock: i64, fade_out_frames: i64) -> bool {
    succeeds(|| {
        let (clock, fade) = (unsigned(clock, "clock")?, unsigned(fade_out_frames, "fade_out_frames")?);
        TRACKS.get(track).map(|track| track.stop_at(clock, fade))
    })
}

/// Stops the track once it has played for `ms` more milliseconds, pauses not counted. A negative
/// number cancels that, as does playing it again. Returns false if the track is invalid. Any thread
/// may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_StopTrackAfter(track: *mut AULOS_MIX_Track, ms: i64) -> bool {
    succeeds(|| TRACKS.get(track).map(|track| track.stop_after(if ms < 0 { None } else { milliseconds(ms).ok() })))
}

/// Pauses the track, if it is playing. Returns false if it is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_PauseTrack(track: *mut AULOS_MIX_Track) -> bool {
    succeeds(|| TRACKS.get(track).map(|track| track.pause()))
}

/// Resumes the track, if it is paused. Returns false if it is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_ResumeTrack(track: *mut AULOS_MIX_Track) -> bool {
    succeeds(|| TRACKS.get(track).map(|track| track.resume()))
}

/// Returns whether the track is neither stopped nor paused, or false on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_TrackPlaying(track: *mut AULOS_MIX_Track) -> bool {
    guard(false, || Ok(TRACKS.get(track)?.state() == TrackState::Playing))
}

/// Returns whether the track is paused, or false on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_TrackPaused(track: *mut AULOS_MIX_Track) -> bool {
    guard(false, || Ok(TRACKS.get(track)?.state() == TrackState::Paused))
}

/// Makes what ended the track's last play early this thread's error, and returns whether anything did.
pub(super) fn report_failure(track: &Track) -> bool {
    track.error().inspect(|error| set_error(error.to_string().as_bytes())).is_some()
}

/// Returns whether the track's last play ended early, as when a read fails. If so, it sets the error
/// to say why, as is also done before the stopped callback runs.
///
/// Returns false if the track is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_TrackFailed(track: *mut AULOS_MIX_Track) -> bool {
    guard(false, || Ok(report_failure(&*TRACKS.get(track)?)))
}

/// Goes to a frame of the track's input. Returns false if that is negative or past the end, or the
/// input cannot seek. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrackPlaybackPosition(track: *mut AULOS_MIX_Track, frames: i64) -> bool {
    succeeds(|| TRACKS.get(track)?.seek(unsigned(frames, "frames")?))
}

/// Returns the frame of the input that is mixed next, or -1 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackPlaybackPosition(track: *mut AULOS_MIX_Track) -> i64 {
    guard(-1, || Ok(frame_number(TRACKS.get(track)?.position())))
}

/// Returns the frames from the position to the input's end: 0 for a stopped track, and -1 if that is
/// unknown or the call fails. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackRemaining(track: *mut AULOS_MIX_Track) -> i64 {
    guard(-1, || Ok(TRACKS.get(track)?.remaining_frames().map_or(-1, frame_number)))
}

/// Returns the input's frames that are left in a fade: positive for a fade-in, negative for a
/// fade-out, and 0 if there is none or the call fails. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackFadeFrames(track: *mut AULOS_MIX_Track) -> i64 {
    guard(0, || Ok(TRACKS.get(track)?.fade_frames()))
}

/// Returns the loops that are still to come: -1 for ever, and 0 for a stopped track or a failure.
/// Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackLoops(track: *mut AULOS_MIX_Track) -> c_int {
    guard(0, || Ok(if let Loops::Times(count) = TRACKS.get(track)?.loops() { count as c_int } else { -1 }))
}

/// Replaces the loops that are still to come; a negative number is for ever. Returns false if the
/// track is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrackLoops(track: *mut AULOS_MIX_Track, num_loops: c_int) -> bool {
    succeeds(|| TRACKS.get(track).map(|track| track.set_loops(loops(num_loops.into()))))
}

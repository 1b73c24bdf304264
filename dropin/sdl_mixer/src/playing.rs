//! The exports that play, stop and describe channels.

use std::{ffi::c_int, ptr::null_mut};

use aulos::{
    Error, Result,
    ffi::{guard, quietly},
};

use crate::{
    channel::{self, Channel, Fade, Fading, Play},
    chunk::{Chunk, ChunkRef},
    device, effects,
    sdl::is_sdl1,
    state::{ALL, State, edit, output, replace_volume, state},
};

const MAX_CHANNELS: usize = 1 << 20;

#[unsafe(no_mangle)]
extern "C" fn Mix_AllocateChannels(numchans: c_int) -> c_int {
    let count = || state().channels.len();
    quietly(|| {
        let Ok(wanted) = usize::try_from(numchans) else { return Ok(()) };
        if wanted > MAX_CHANNELS {
            return Err(Error::TooLarge(format!("{wanted} channels are more than the limit of {MAX_CHANNELS}")));
        }
        let _lock = device::lock();
        output()?;
        for index in wanted..count() {
            effects::remove_all(index as c_int);
            channel::halt(index);
        }
        edit(|state| state.output.is_some().then(|| state.channels.resize_with(wanted, Channel::default)));
        Ok(())
    });
    count() as c_int
}

#[unsafe(no_mangle)]
extern "C" fn Mix_ReserveChannels(num: c_int) -> c_int {
    guard(0, || {
        let mut state = state();
        state.reserved = state.channels.len().min(num.max(0) as usize);
        Ok(state.reserved as c_int)
    })
}

fn free_channel(state: &State) -> Result<usize> {
    let free = (state.reserved..state.channels.len()).find(|index| !state.channels[*index].is_playing());
    // Programs compare the message with this one, to tell that nothing is wrong.
    free.ok_or_else(|| Error::InvalidState("No free channels available".into()))
}

fn play(number: c_int, chunk: ChunkRef, loops: c_int, fade_ms: Option<c_int>, limit_ms: c_int) -> Result<c_int> {
    let _lock = device::lock();
    let output = output()?;
    chunk.trim(output.spec.frame_bytes())?;
    let index = match edit(|state| if number == ALL { free_channel(state) } else { state.index_of(number) }) {
        // SDL_mixer reports success for a channel that is not there, and programs that play on one exit at a failure.
        Err(error) if number != ALL => return Ok(guard(number, || Err(error))),
        index => index?,
    };
    let waiting = channel::with(index, |channel| channel.is_playing().then(|| channel.next_chunk.replace(chunk)));
    if let Some(Some(outer)) = waiting {
        channel::tell_finished(index);
        if channel::with(index, |channel| std::mem::replace(&mut channel.next_chunk, outer)) != Some(Some(chunk)) {
            return Err(Error::InvalidState("the finished callback has freed the chunk or its channel".into()));
        }
    }
    let playing = edit(|state| {
        let (serial, start) = (state.next_serial(), state.clock);
        let fade_frames = fade_ms.map(|ms| state.frames_in(ms));
        let expires_at = (limit_ms > 0).then(|| start + state.frames_in(limit_ms));
        let channel = &mut state.channels[index];
        let volume = channel.volume;
        let volume_after = channel.fade.map_or(volume, |fade| fade.volume_after);
        channel.fade = fade_frames.map(|frames| Fade { direction: Fading::In, start, frames, volume, volume_after });
        channel.volume = if channel.fade.is_some() { 0 } else { volume };
        channel.play = Some(Play::new(chunk, loops, output.spec.frame_bytes()));
        (channel.chunk, channel.serial, channel.expires_at, channel.paused_at) =
            (Some(chunk), serial, expires_at, None);
        state.channels.iter().filter(|channel| channel.is_playing()).count()
    });
    // The voices are in use if this is a callback. Whatever is lacking is made when it is needed.
    output.voices.try_lock().map(|mut voices| voices.reserve(playing));
    Ok(index as c_int)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Mix_PlayChannelTimed(channel: c_int, chunk: *mut Chunk, loops: c_int, ticks: c_int) -> c_int {
    // SAFETY: passed on.
    guard(-1, || play(channel, unsafe { ChunkRef::new(chunk) }?, loops, None, ticks))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Mix_PlayChannel(channel: c_int, chunk: *mut Chunk, loops: c_int) -> c_int {
    // SAFETY: passed on.
    unsafe { Mix_PlayChannelTimed(channel, chunk, loops, -1) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Mix_FadeInChannelTimed(
    channel: c_int,
    chunk: *mut Chunk,
    loops: c_int,
    ms: c_int,
    ticks: c_int,
) -> c_int {
    // SAFETY: passed on.
    guard(-1, || play(channel, unsafe { ChunkRef::new(chunk) }?, loops, Some(ms), ticks))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Mix_FadeInChannel(channel: c_int, chunk: *mut Chunk, loops: c_int, ms: c_int) -> c_int {
    // SAFETY: passed on.
    unsafe { Mix_FadeInChannelTimed(channel, chunk, loops, ms, -1) }
}

#[unsafe(no_mangle)]
extern "C" fn Mix_HaltChannel(channel: c_int) -> c_int {
    guard(0, || {
        let _lock = device::lock();
        channel::halt_where(channel, |_| true).map(|()| 0)
    })
}

#[unsafe(no_mangle)]
extern "C" fn Mix_ChannelFinished(callback: Option<extern "C" fn(c_int)>) {
    quietly(|| {
        let _lock = device::lock();
        state().on_channel_finished = callback;
        Ok(())
    });
}

/// Shows `visit` the channels that `number` stands for and the clock, and counts those for which it says yes.
fn count(number: c_int, mut visit: impl FnMut(&mut Channel, u64) -> bool) -> c_int {
    guard(0, || {
        let mut state = state();
        let clock = state.clock;
        Ok(state.selected(number)?.iter_mut().map(|channel| c_int::from(visit(channel, clock))).sum())
    })
}

#[unsafe(no_mangle)]
extern "C" fn Mix_ExpireChannel(channel: c_int, ticks: c_int) -> c_int {
    let frames = state().frames_in(ticks);
    count(channel, |channel, clock| {
        channel.expires_at = (ticks > 0).then_some(clock + frames);
        true
    })
}

#[unsafe(no_mangle)]
extern "C" fn Mix_FadeOutChannel(which: c_int, ms: c_int) -> c_int {
    let frames = state().frames_in(ms);
    count(which, |channel, clock| channel.fade_out(clock, frames))
}

#[unsafe(no_mangle)]
extern "C" fn Mix_Pause(channel: c_int) {
    count(channel, |channel, clock| {
        channel.paused_at = channel.is_playing().then_some(clock).or(channel.paused_at);
        true
    });
}

#[unsafe(no_mangle)]
extern "C" fn Mix_Resume(channel: c_int) {
    count(channel, |channel, clock| {
        let is_playing = channel.is_playing();
        if let (Some(since), Some(end)) = (channel.paused_at.take_if(|_| is_playing), &mut channel.expires_at) {
            *end += clock - since;
        }
        true
    });
}

/// In SDL_mixer 1.2, a channel that was halted while it was paused stays so.
#[unsafe(no_mangle)]
extern "C" fn Mix_Paused(channel: c_int) -> c_int {
    let counts_stopped = is_sdl1();
    count(channel.max(ALL), |channel, _| channel.paused_at.is_some() && (counts_stopped || channel.is_playing()))
}

#[unsafe(no_mangle)]
extern "C" fn Mix_Playing(channel: c_int) -> c_int {
    count(channel, |channel, _| channel.is_playing())
}

#[unsafe(no_mangle)]
extern "C" fn Mix_Volume(channel: c_int, volume: c_int) -> c_int {
    let mut sum = 0;
    let channels = count(channel, |channel, _| {
        sum += replace_volume(&mut channel.volume, volume);
        true
    });
    sum / channels.max(1)
}

#[unsafe(no_mangle)]
extern "C" fn Mix_MasterVolume(volume: c_int) -> c_int {
    guard(0, || Ok(replace_volume(&mut state().master_volume, volume)))
}

fn describe<R>(number: c_int, failure: R, read: impl FnOnce(&Channel) -> R) -> R {
    guard(failure, || edit(|state| Ok(read(&state.channels[state.index_of(number)?]))))
}

#[unsafe(no_mangle)]
extern "C" fn Mix_FadingChannel(which: c_int) -> Fading {
    describe(which, Fading::No, |channel| channel.fade.map_or(Fading::No, |fade| fade.direction))
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GetChunk(channel: c_int) -> *mut Chunk {
    describe(channel, null_mut(), |channel| channel.chunk.map_or(null_mut(), ChunkRef::as_ptr))
}

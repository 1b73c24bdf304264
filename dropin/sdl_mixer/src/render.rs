//! One period, in the order that programs can see: the music, each channel in turn, the effects on the whole mix, and
//! the postmix.

use std::ffi::{c_int, c_void};

use aulos::{
    Result,
    ffi::{args, quietly},
};
use aulos_classic::format::Format;

use crate::{
    channel::{self, Channel},
    device::{DeviceLock, Output},
    effects::{self, Effect, POST},
    music,
    state::{MAX_VOLUME, State, edit, state},
    voices::{Level, Voices},
};

/// How many times a channel's level can change within a period, as finished callbacks play one chunk after another.
const MAX_LEVELS: usize = 8;

/// SDL's callback.
pub unsafe extern "C" fn fill(_userdata: *mut c_void, stream: *mut u8, len: c_int) {
    quietly(|| {
        let _lock = DeviceLock::already_held();
        // SAFETY: SDL gives a buffer of that length.
        let stream = unsafe { args::bytes_mut(stream.cast(), args::count(len, "len")?, "stream") }?;
        let (output, format) = edit(|state| (state.output.clone(), state.last_format));
        silence(format, stream);
        output.map_or(Ok(()), |output| mix(&output, stream))
    });
}

fn silence(format: Format, bytes: &mut [u8]) {
    bytes.fill(format.inner.silence_byte());
    format.flip(bytes);
}

fn mix(output: &Output, stream: &mut [u8]) -> Result<()> {
    let frames = stream.len() / output.spec.frame_bytes();
    let stream = &mut stream[..frames * output.spec.frame_bytes()];
    if frames == 0 {
        return Ok(());
    }
    let has_music = music::render(output, stream);

    let mut voices = output.voices.lock();
    voices.begin_period(frames)?;
    let mut next = 0;
    while let Some(index) = edit(|state| Some(next + state.channels.get(next..)?.iter().position(Channel::is_due)?)) {
        mix_channel(index, frames as u64, output, &mut voices)?;
        next = index + 1;
    }
    if !voices.is_silent() {
        if has_music {
            voices.next_buffer()?.copy_from_slice(stream);
            commit(output, &mut voices, Level::UNITY)?;
        }
        voices.generate(stream)?;
        output.format.flip(stream);
    }
    drop(voices);

    let last_effect = edit(|state| {
        state.clock += frames as u64;
        state.post_effects.end()
    });
    effects::run(POST, last_effect, output, stream);
    edit(|state| state.postmix).inspect(|postmix| postmix.call(stream));
    Ok(())
}

fn commit(output: &Output, voices: &mut Voices, level: Level) -> Result<()> {
    output.format.flip(voices.next_buffer()?);
    voices.commit(level)
}

/// How a channel is to be mixed.
struct Treatment {
    level: Level,
    /// The serial number of the last effect that works on its bytes.
    last_effect: u64,
}

/// Gives `None` if the channel is not to be mixed.
fn treatment(state: &State, index: usize, frames: u64, output: &Output) -> Option<Treatment> {
    let channel = state.channels.get(index).filter(|channel| channel.is_due())?;
    let scale = state.master_volume * c_int::from(channel.play.as_ref()?.chunk.get().volume);
    let gains = match channel.fade {
        Some(fade) => [state.clock, state.clock + frames]
            .map(|clock| (fade.volume_at(clock) * f64::from(scale) / f64::from(MAX_VOLUME.pow(3))) as f32),
        // The product is rounded down to a volume, so that the quietest are silent.
        None => [(channel.volume * scale / MAX_VOLUME.pow(2)) as f32 / MAX_VOLUME as f32; 2],
    };
    // Panning that no effect gets to see is left to the track, where it costs nothing.
    let (sides, last_effect) = match channel.effects.0.as_slice() {
        [before @ .., (_, Effect::Position(position))] if output.spec.channels() == 2 => {
            (Some(position.sides()), before.last().map_or(0, |(serial, _)| *serial))
        }
        _ => (None, channel.effects.end()),
    };
    Some(Treatment { level: Level { gains, sides }, last_effect })
}

/// Puts a period of the channel into a voice for each level that it has.
fn mix_channel(index: usize, frames: u64, output: &Output, voices: &mut Voices) -> Result<()> {
    if edit(|state| state.channels.get_mut(index).is_some_and(|channel| channel.keep_time(state.clock))) {
        channel::tell_finished(index);
    }
    let frame_bytes = output.spec.frame_bytes();
    let (mut done, mut levels, mut current) = (0, 0, None);
    while done < frames as usize * frame_bytes {
        let mut state = state();
        let Some(Treatment { level, last_effect }) = treatment(&state, index, frames, output) else { break };
        if current != Some(level) && levels < MAX_LEVELS {
            if let Some(level) = current {
                silence(output.format, &mut voices.next_buffer()?[done..]);
                commit(output, voices, level)?;
            }
            silence(output.format, &mut voices.next_buffer()?[..done]);
            (current, levels) = (Some(level), levels + 1);
        }
        let (room, channel) = (&mut voices.next_buffer()?[done..], &mut state.channels[index]);
        let Some(play) = &mut channel.play else { break };
        let (bytes, has_ended, serial) = (play.read(room, frame_bytes), play.has_ended(), channel.serial);
        drop(state);
        effects::run(index as c_int, last_effect, output, &mut room[..bytes]);
        done += bytes;
        // An effect may have halted the channel, or played something else on it.
        let stop = |channel: &mut Channel| (channel.serial == serial && channel.is_playing()).then(|| channel.stop());
        if has_ended && channel::with(index, stop).flatten().is_some() {
            channel::tell_finished(index);
        }
        if bytes == 0 {
            break;
        }
    }
    let Some(level) = current.filter(|level| level.gains != [0.0; 2]) else { return Ok(()) };
    silence(output.format, &mut voices.next_buffer()?[done..]);
    commit(output, voices, level)
}

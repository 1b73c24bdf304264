//! Music: one track of a mixer of its own, which decodes and resamples it.

mod control;
mod info;
mod load;

use std::{ffi::c_int, sync::Arc};

use aulos::{
    Result, Spec,
    ffi::{args::UserData, hinted_quality},
    mixer::{Mixer, PlayOptions, Track, TrackState},
};

use self::load::{Kind, Music};
use crate::{
    channel::Fading,
    device::Output,
    sdl::is_sdl1,
    state::{Hook, MAX_VOLUME, MixFunction, edit},
};

/// How many pieces can follow each other within a period. A hook that plays an empty one again would never end.
const MAX_PIECES: usize = 16;

/// Brings MIDI up to SDL_mixer 1.2's loudness, against which games were balanced. SDL2_mixer is 3 dB louder, and clips.
const MIDI_GAIN: f32 = 2.0;

pub struct Player {
    mixer: Mixer,
    track: Track,
}

impl Player {
    pub fn new(spec: Spec) -> Result<Self> {
        let mixer = Mixer::new(spec);
        mixer.set_quality(hinted_quality()?);
        let track = mixer.create_track()?;
        track.set_stopped_callback(|track| {
            if let Some(frame) = edit(|state| state.music.piece.as_mut()?.ending.take()) {
                // If that fails, the piece has ended.
                track.play(PlayOptions::new().start(frame)).ok();
            }
        });
        Ok(Self { mixer, track })
    }
}

/// Counts whole periods, and stands still while the music is paused.
#[derive(Clone, Copy)]
struct Fade {
    direction: Fading,
    periods: u64,
    /// From silence at 0 to the full volume at `periods`.
    step: u64,
}

impl Fade {
    fn share(self) -> f32 {
        self.step as f32 / self.periods.max(1) as f32
    }

    /// Moves on by a period, unless it is over.
    fn advance(&mut self) -> bool {
        let next = if self.direction == Fading::In { Some(self.step + 1) } else { self.step.checked_sub(1) };
        next.filter(|next| *next <= self.periods).map(|next| self.step = next).is_some()
    }
}

struct Piece {
    music: Arc<Music>,
    /// The frames a second in which the track counts.
    rate: u32,
    fade: Option<Fade>,
    /// Where what follows the file's loop begins, which is played after the last repeat.
    ending: Option<u64>,
}

/// What the program has asked of the music.
pub struct Playback {
    piece: Option<Piece>,
    pub volume: c_int,
    is_paused: bool,
    /// Whether the resampler may still hold the last frames of a piece that has stopped.
    has_tail: bool,
    /// Stands in for the music, which waits meanwhile.
    hook: Option<MixFunction>,
    hook_data: Option<UserData>,
    on_finished: Option<extern "C" fn()>,
}

/// What a period, or the rest of one, is to hold.
enum Next {
    Nothing,
    Tail,
    FadedOut,
    /// With the gains at its start and at its end.
    Sound([f32; 2]),
}

impl Playback {
    pub const fn new() -> Self {
        Self {
            piece: None,
            volume: MAX_VOLUME,
            is_paused: false,
            has_tail: false,
            hook: None,
            hook_data: None,
            on_finished: None,
        }
    }

    pub fn forget(&mut self) {
        self.piece = None;
    }

    fn fading(&self) -> Fading {
        self.piece.as_ref().and_then(|piece| piece.fade).map_or(Fading::No, |fade| fade.direction)
    }

    fn next(&mut self) -> Next {
        let has_tail = std::mem::take(&mut self.has_tail);
        let Some(piece) = self.piece.as_mut().filter(|_| !self.is_paused) else {
            return if has_tail && self.piece.is_none() { Next::Tail } else { Next::Nothing };
        };
        let mut shares = [1.0; 2];
        if let Some(fade) = &mut piece.fade {
            match (fade.share(), fade.advance()) {
                (before, true) => shares = [before, fade.share()],
                _ if fade.direction == Fading::Out => return Next::FadedOut,
                _ => piece.fade = None,
            }
        }
        let gain = if piece.music.kind == Kind::Mid { MIDI_GAIN } else { 1.0 };
        Next::Sound(shares.map(|share| gain * share * self.volume as f32 / MAX_VOLUME as f32))
    }
}

/// Returns whether there was music. The caller holds the device's lock.
fn stop() -> bool {
    let (piece, output, is_paused) = edit(|state| {
        state.music.has_tail = true;
        (state.music.piece.take(), state.output.clone(), state.music.is_paused)
    });
    if let Some(Player { track, .. }) = output.as_ref().map(|output| &output.music) {
        track.stop(0);
        if is_paused {
            track.set_gain(0.0).ok();
        }
    }
    piece.is_some()
}

fn stop_and_tell() {
    if stop() {
        edit(|state| state.music.on_finished).inspect(|callback| callback());
    }
}

/// `Mix_HaltMusic`, of which SDL_mixer 1.2 does not tell the program. The caller holds the device's lock.
pub fn halt() {
    if is_sdl1() { _ = stop() } else { stop_and_tell() }
}

/// Puts the music or the hook's sound into a silent period, and returns whether there was any.
pub fn render(output: &Output, stream: &mut [u8]) -> bool {
    if let Some(hook) = edit(|state| Some(Hook(state.music.hook?, state.music.hook_data?))) {
        hook.call(stream);
        return true;
    }
    let (Player { mixer, track }, mut done) = (&output.music, 0);
    for _ in 0..MAX_PIECES {
        let rest = &mut stream[done..];
        match edit(|state| if rest.is_empty() { Next::Nothing } else { state.music.next() }) {
            Next::Nothing => break,
            Next::Tail => {
                done += mixer.generate_bytes(rest).unwrap_or(0);
                output.format.flip(rest);
                break;
            }
            Next::FadedOut => {
                stop_and_tell();
                break;
            }
            Next::Sound([from, to]) => {
                let frames = (rest.len() / output.spec.frame_bytes()) as u64;
                let glide =
                    track.set_gain(from).and_then(|()| track.glide_gain(to, if from == to { 0 } else { frames }));
                let sounding = glide.and_then(|()| mixer.generate_bytes(rest)).unwrap_or(0);
                output.format.flip(rest);
                if track.state() != TrackState::Stopped {
                    return true;
                }
                done += sounding;
                stop_and_tell();
            }
        }
    }
    done > 0
}

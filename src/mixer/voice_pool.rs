//! [`VoicePool`]: classic SDL_mixer's channels and MikMod's voices.

use parking_lot::Mutex;

use super::{
    Audio, Mixer, PlayOptions, Track,
    glide::Glide,
    input::Input,
    state::{Context, State},
    strip::{Panner, Pitch, Role, Strip},
};
use crate::error::{Error, Result, fail};

const MAX_VOICES: usize = 1 << 16;

/// Which voice a full pool takes for a new sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Steal {
    /// None: the new sound is not played, as in classic SDL_mixer.
    Never,
    /// The one that was started first.
    Oldest,
    /// The oldest of those with the lowest [priority](PlayOptions::priority), unless even that is
    /// above the new sound's.
    LeastImportant,
}

/// A fixed number of tracks, of which [`play`](Self::play) picks one for each sound.
///
/// Dropping the pool destroys its voices.
#[derive(Debug)]
pub struct VoicePool {
    mixer: Mixer,
    steal: Steal,
    /// Never held while a callback runs.
    voices: Mutex<Voices>,
}

#[derive(Debug, Default)]
struct Voices {
    tracks: Vec<Track>,
    reserved: usize,
}

impl Mixer {
    /// Makes a pool of new tracks, which steals as told when all are busy. Fails for more than 65,536.
    pub fn create_voice_pool(&self, voices: usize, steal: Steal) -> Result<VoicePool> {
        let pool = VoicePool { mixer: self.alias(), steal, voices: Mutex::default() };
        pool.resize(voices).map(|()| pool)
    }
}

impl VoicePool {
    fn with<R>(&self, work: impl FnOnce(&mut Voices) -> R) -> R {
        work(&mut self.voices.lock())
    }

    /// The voices, in order. They are ordinary tracks.
    pub fn voices(&self) -> Vec<Track> {
        self.with(|voices| voices.tracks.clone())
    }

    /// How many voices there are, the reserved ones included.
    pub fn voice_count(&self) -> usize {
        self.with(|voices| voices.tracks.len())
    }

    /// One voice, if there are that many.
    pub fn voice(&self, index: usize) -> Option<Track> {
        self.with(|voices| voices.tracks.get(index).cloned())
    }

    /// Adds voices at the end, or destroys the last ones. Fails for more than 65,536.
    pub fn resize(&self, count: usize) -> Result<()> {
        self.resize_without_destroying(count).map(|removed| removed.iter().for_each(Track::destroy))
    }

    /// Returns the voices that have been taken out. It runs no callback.
    pub(crate) fn resize_without_destroying(&self, count: usize) -> Result<Vec<Track>> {
        if count > MAX_VOICES {
            fail!(TooLarge, "a pool can have at most {MAX_VOICES} voices, not {count}");
        }
        self.with(|Voices { tracks, .. }| {
            let more = count.saturating_sub(tracks.len());
            tracks.try_reserve(more).map_err(|_| Error::out_of_memory(more * size_of::<Track>()))?;
            self.mixer.edit(|state| state.reserve_strips(more))?;
            // One at a time, so that the state is never locked for long.
            while tracks.len() < count {
                tracks.push(self.mixer.create_track()?);
            }
            Ok(tracks.split_off(count))
        })
    }

    /// Keeps the first `count` voices from being picked, so that they play only what they are given.
    pub fn set_reserved(&self, count: usize) {
        self.with(|voices| voices.reserved = count);
    }

    /// Plays a sound on the first free voice, or on one that is stopped for it. Gives `None` if no
    /// voice may be taken.
    ///
    /// The voice keeps its gain, tags, group, sends, built-in effects, meter and callbacks, and loses its
    /// placement, emitter, pitch, tempo, channel map and filter. To set those from the first frame, hold the mixer's lock.
    pub fn play(&self, audio: &Audio, options: PlayOptions) -> Result<Option<Track>> {
        let input = Input::of_audio(audio, &self.mixer)?;
        let cue = input.cue_start(&options, 0, self.mixer.may_wait_for_input())?;
        let start = |strip: &mut Strip, context: &mut Context| {
            strip.reserve(input.spec, Pitch::fixed(1.0), context)?;
            strip.effects.fit(context.spec.channels(), false, context)?;
            strip.stretch.make_neutral();
            strip.emission = Default::default();
            (strip.gain, strip.pitch) = (Glide::fixed(strip.gain.to), Pitch::fixed(1.0));
            (strip.panner, strip.low_pass) = (Panner::default(), None);
            strip.clear_queue(context);
            strip.set_input(Some(input.clone()), context);
            strip.play(&options, cue.frame, context);
            Ok(())
        };
        // The pool stays locked until the voice has been claimed, but not while its callbacks run.
        let voices = self.voices.lock();
        let picked = self.mixer.edit(move |state| {
            let track = self.pick(&voices, options.priority, state)?.clone();
            let Some((strip, context)) = state.track(track.id()) else { return Some((track, None)) };
            let has_callbacks =
                !strip.is_stopped() && (strip.on_stopped.is_some() || strip.effects.newest_program().is_some());
            if !has_callbacks {
                strip.stop(0, context);
            }
            Some((track, (!has_callbacks).then(|| start(strip, context))))
        });
        let Some((track, started)) = picked else { return Ok(None) };
        let started = started.unwrap_or_else(|| {
            // The stopped callback is to find its track stopped, and the new sound to follow at once.
            let _lock = self.mixer.shared.lock_unless_stuck().ok();
            track.stop(0);
            track.try_with(start)
        });
        started.map(|()| Some(track))
    }

    fn pick<'a>(&self, Voices { tracks, reserved }: &'a Voices, priority: i32, state: &State) -> Option<&'a Track> {
        let cost = |strip: &Strip| match self.steal {
            _ if strip.role != Role::Track => None,
            _ if strip.is_stopped() => Some((false, 0, u64::from(!strip.is_idle()))),
            Steal::Never => None,
            Steal::Oldest => Some((true, 0, strip.started)),
            Steal::LeastImportant => (strip.priority <= priority).then_some((true, strip.priority, strip.started)),
        };
        let costs =
            tracks.iter().skip(*reserved).filter_map(|track| Some((cost(state.strips.get(track.id())?)?, track)));
        costs.min_by_key(|(cost, _)| *cost).map(|(_, track)| track)
    }
}

impl Drop for VoicePool {
    fn drop(&mut self) {
        self.voices.get_mut().tracks.iter().for_each(Track::destroy);
    }
}

//! [`Selection`]: acting on many tracks in the same frame.

use super::{
    Mixer, PlayOptions, Span, Track,
    glide::Glide,
    state::{Context, State},
    strip::{Role, Strip},
};
use crate::{dsp::check_gain, error::Result};

/// All of a mixer's tracks, or those that have a tag. Whatever is done to them takes effect in the
/// same frame.
#[derive(Clone, Copy, Debug)]
pub struct Selection<'a> {
    mixer: &'a Mixer,
    tag: Option<&'a [u8]>,
}

impl Mixer {
    /// Every track. Stopping, pausing and resuming also reach the sounds of [`play_audio`](Self::play_audio).
    pub fn all(&self) -> Selection<'_> {
        Selection { mixer: self, tag: None }
    }

    /// The tracks that have this tag at the time of each call.
    pub fn tagged<'a>(&'a self, tag: &'a str) -> Selection<'a> {
        self.tagged_bytes(tag.as_bytes())
    }

    pub(crate) fn tagged_bytes<'a>(&'a self, tag: &'a [u8]) -> Selection<'a> {
        Selection { mixer: self, tag: Some(tag) }
    }
}

impl Selection<'_> {
    fn visit(self, State { strips, tags, context, .. }: &mut State, mut visit: impl FnMut(&mut Strip, &mut Context)) {
        match self.tag {
            Some(tag) => tags.tracks(tag).for_each(|id| visit(&mut strips[id], context)),
            None => strips.values_mut().for_each(|strip| visit(strip, context)),
        }
    }

    /// Wakes those that are asleep, as any change to them needs.
    fn wake(self, state: &mut State) {
        match self.tag.filter(|_| state.budget.has_sleepers()) {
            Some(tag) => state.tags.tracks(tag).collect::<Vec<_>>().into_iter().for_each(|id| state.wake(id)),
            None => state.wake_all(),
        }
    }

    /// Changes the gain or the pause of each strip, all from the same frame on.
    fn change(self, mut change: impl FnMut(&mut Strip, &mut Context)) {
        self.mixer.edit(|state| {
            self.wake(state);
            self.visit(state, |strip, context| {
                strip.keep_to_end_of_block(context);
                change(strip, context);
            });
        });
    }

    /// The track with the least key, among those that have one.
    fn least<K: Ord>(self, key: impl Fn(&Strip) -> Option<K>) -> Option<Track> {
        self.mixer.edit(|state| {
            let mut least = None;
            self.visit(state, |strip, _| {
                let key = key(strip).filter(|_| strip.role == Role::Track);
                if let Some(key) = key.filter(|key| least.as_ref().is_none_or(|(least, _)| key < least)) {
                    least = Some((key, strip.id));
                }
            });
            state.strips[least?.1].track()
        })
    }

    /// The tracks, in no particular order.
    pub fn tracks(self) -> Vec<Track> {
        let mut tracks = Vec::new();
        self.mixer.edit(|state| {
            self.visit(state, |strip, _| tracks.extend((strip.role == Role::Track).then(|| strip.track()).flatten()))
        });
        tracks
    }

    /// A track that is stopped, if there is one.
    pub fn find_free(self) -> Option<Track> {
        self.least(|strip| strip.is_stopped().then_some(()))
    }

    /// Of the tracks that are playing or paused, the one that was started first.
    pub fn oldest(self) -> Option<Track> {
        self.least(|strip| (!strip.is_stopped()).then_some(strip.started))
    }

    /// Of the tracks that are playing or paused, the one that was started last.
    pub fn newest(self) -> Option<Track> {
        self.least(|strip| (!strip.is_stopped()).then_some(std::cmp::Reverse(strip.started)))
    }

    /// Plays each track that has an input, as [`Track::play`] does. They stay together from then on:
    /// if the input of one is late, all wait.
    ///
    /// If some fail, the others still start, and the first error is returned.
    pub fn play(self, options: PlayOptions) -> Result<()> {
        let tracks = self.tracks();
        let with_input = tracks.iter().filter(|track| track.input_spec().is_some());
        let (starts, outcomes): (Vec<_>, Vec<_>) = with_input
            .map(|track| match track.prepare_start(&options) {
                Ok(prepared) => (Some((track.id(), prepared)), Ok(())),
                Err(error) => (None, Err(error)),
            })
            .unzip();
        let started = self.mixer.edit(|state| {
            let Context { block, is_unlocked_call, .. } = &state.context;
            let options = match *is_unlocked_call && !block.is_empty() {
                true => options.start_at(options.start_at.unwrap_or(0).max(block.end)),
                false => options,
            };
            let set = state.context.sync_set_of_many();
            let mut outcome = Ok(());
            for (id, prepared) in starts.iter().flatten() {
                let Some((strip, context)) = state.track(*id) else { continue };
                outcome = outcome.and(prepared.start(strip, &options, context).map(|()| strip.sync_set = Some(set)));
            }
            outcome
        });
        outcomes.into_iter().fold(Ok(()), Result::and).and(started)
    }

    /// Stops each track, as [`Track::stop`] does. It waits for the block that is being mixed, unless
    /// a callback holds that up.
    pub fn stop(self, fade_out: impl Into<Span>) {
        let fade_out = fade_out.into();
        let stop = |strip: &mut Strip, context: &mut Context| strip.stop(strip.input_frames(fade_out), context);
        self.mixer.shared.edit_between_blocks(|state| {
            self.wake(state);
            self.visit(state, stop);
        });
    }

    /// Pauses the tracks that are playing.
    pub fn pause(self) {
        self.change(Strip::pause);
    }

    /// Resumes the tracks that are paused. Those of a tag stay together from then on, as after
    /// [`play`](Self::play).
    pub fn resume(self) {
        // Leaving a pause menu must not make every sound of a game wait for the slowest.
        let mut set = None;
        self.change(|strip, context| {
            strip.resume(self.tag.map(|_| *set.get_or_insert_with(|| context.sync_set_of_many())));
        });
    }

    /// Sets each track's own gain. Fails if it is negative or not finite.
    pub fn set_gain(self, gain: f32) -> Result<()> {
        let gain = Glide::fixed(check_gain(gain)?);
        self.change(|strip, _| {
            if strip.role == Role::Track {
                strip.gain = gain;
            }
        });
        Ok(())
    }
}

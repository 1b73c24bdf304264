//! Tags, and acting on many tracks in the same frame.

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
    tag: Option<&'a str>,
}

impl Mixer {
    /// Every track. Stopping, pausing and resuming also reach the sounds of [`play_audio`](Self::play_audio).
    pub fn all(&self) -> Selection<'_> {
        Selection { mixer: self, tag: None }
    }

    /// The tracks that have this tag at the time of each call.
    pub fn tagged<'a>(&'a self, tag: &'a str) -> Selection<'a> {
        Selection { mixer: self, tag: Some(tag) }
    }
}

impl Track {
    /// Gives the track a tag, unless it has it.
    pub fn tag(&self, tag: &str) {
        self.with(|strip, _| {
            if !strip.tags.iter().any(|own| own == tag) {
                strip.tags.push(tag.to_owned());
            }
        });
    }

    /// Takes a tag away, if the track has it.
    pub fn untag(&self, tag: &str) {
        self.with(|strip, _| strip.tags.retain(|own| own != tag));
    }

    /// Takes all tags away.
    pub fn clear_tags(&self) {
        self.with(|strip, _| strip.tags.clear());
    }

    /// The track's tags, oldest first.
    pub fn tags(&self) -> Vec<String> {
        self.with(|strip, _| strip.tags.clone()).unwrap_or_default()
    }
}

impl Selection<'_> {
    fn has(self, strip: &Strip) -> bool {
        self.tag.is_none_or(|tag| strip.tags.iter().any(|own| own == tag))
    }

    fn each(self, mut change: impl FnMut(&mut Strip, &mut Context)) {
        self.mixer.edit(|State { strips, context, .. }| {
            strips.values_mut().filter(|strip| self.has(strip)).for_each(|strip| change(strip, context));
        });
    }

    /// The track with the least key, among those that have one.
    fn least<K: Ord>(self, key: impl Fn(&Strip) -> Option<K>) -> Option<Track> {
        self.mixer.edit(|state| {
            let tracks = state.strips.values().filter(|strip| strip.role == Role::Track && self.has(strip));
            tracks.filter_map(|strip| Some((key(strip)?, strip))).min_by(|a, b| a.0.cmp(&b.0))?.1.track()
        })
    }

    /// The tracks, in no particular order.
    pub fn tracks(self) -> Vec<Track> {
        self.mixer.edit(|state| {
            state
                .strips
                .values()
                .filter(|strip| strip.role == Role::Track && self.has(strip))
                .filter_map(Strip::track)
                .collect()
        })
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

    /// Plays each track that has an input, as [`Track::play`] does.
    ///
    /// If some fail, the others still start, and the first error is returned.
    pub fn play(self, options: PlayOptions) -> Result<()> {
        let _lock = self.mixer.lock_unless_on_device();
        let tracks = self.tracks();
        let with_input = tracks.iter().filter(|track| track.input_spec().is_some());
        let starts: Vec<_> = with_input.map(|track| (track, track.prepare_start(&options))).collect();
        let _lock = self.mixer.lock();
        starts.into_iter().map(|(track, start)| track.commit_start(start?, &options)).fold(Ok(()), Result::and)
    }

    /// Stops each track, as [`Track::stop`] does.
    pub fn stop(self, fade_out: impl Into<Span>) {
        let fade_out = fade_out.into();
        self.each(|strip, context| strip.stop(strip.input_frames(fade_out), context));
    }

    /// Pauses the tracks that are playing.
    pub fn pause(self) {
        self.each(|strip, _| strip.set_paused(true));
    }

    /// Resumes the tracks that are paused.
    pub fn resume(self) {
        self.each(|strip, _| strip.set_paused(false));
    }

    /// Sets each track's own gain. Fails if it is negative or not finite.
    pub fn set_gain(self, gain: f32) -> Result<()> {
        let gain = Glide::fixed(check_gain(gain)?);
        self.each(|strip, _| {
            if strip.role == Role::Track {
                strip.balance_mut().gain = gain;
            }
        });
        Ok(())
    }
}

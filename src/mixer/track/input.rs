//! Giving a track something to play.

use std::sync::Arc;

use super::Track;
use crate::{
    decode::{Decoder, Module},
    error::{Result, fail},
    format::Spec,
    mixer::{
        Audio, PlayOptions,
        input::{Input, Source},
        root::destroyed,
        strip::Queued,
    },
    stream::AudioStream,
};

impl Track {
    /// Makes a sound the input, from its first frame. A track that is playing goes on playing.
    ///
    /// Fails if the sound's decoder cannot be opened.
    pub fn set_audio(&self, audio: &Audio) -> Result<()> {
        self.set_input(Some(Input::of_audio(audio, self.mixer())?))
    }

    /// Makes a file the input, to be read as it plays. On a device, a thread reads it ahead.
    pub fn set_decoder(&self, decoder: Decoder) -> Result<()> {
        self.set_input(Some(Input::of_decoder(decoder, None, self.mixer())?))
    }

    /// Makes a stream the input, and sets its output to floats with its input's channels and rate.
    ///
    /// Fails if the stream has no input spec.
    pub fn set_stream(&self, stream: Arc<AudioStream>) -> Result<()> {
        self.set_input(Some(Input::of_stream(stream)?))
    }

    /// Lets go of the input. A track that is playing stops when it is next mixed.
    pub fn clear_input(&self) {
        self.with(|strip, context| strip.set_input(None, context));
    }

    fn set_input(&self, mut input: Option<Input>) -> Result<()> {
        let outcome = self.with(|strip, context| strip.set_input(input.take(), context));
        input.into_iter().for_each(Input::release);
        outcome.ok_or_else(|| destroyed("track"))
    }

    /// Adds a sound to be played, without a gap, after the input and all that is already queued.
    /// On a stopped track it plays at once.
    ///
    /// The stopped callback runs only after the last, and stopping the track empties the queue.
    /// Fails as [`set_audio`](Self::set_audio) and [`play`](Self::play) do.
    pub fn enqueue(&self, audio: &Audio, options: PlayOptions) -> Result<()> {
        let input = Input::of_audio(audio, self.mixer())?;
        let frame = input.cue_start(&options, 0, true)?.frame;
        self.try_with(|strip, context| {
            strip.enqueue(Queued { input, options, frame }, context);
            Ok(())
        })
    }

    /// How many sounds are waiting in the queue.
    pub fn queued(&self) -> usize {
        self.with(|strip, _| strip.queue.len()).unwrap_or(0)
    }

    /// Drops the sounds that are waiting.
    pub fn clear_queue(&self) {
        self.with(|strip, context| strip.clear_queue(context));
    }

    /// The input, if it is an [`Audio`].
    pub fn audio(&self) -> Option<Audio> {
        self.with(|strip, _| match &strip.input.as_ref()?.source {
            Source::Memory(audio) => Some(audio.clone()),
            Source::Decoded(_, audio) => audio.clone(),
            Source::Stream(_) => None,
        })?
    }

    /// The input, if it is a stream.
    pub fn stream(&self) -> Option<Arc<AudioStream>> {
        self.with(|strip, _| match &strip.input.as_ref()?.source {
            Source::Stream(stream) => Some(stream.clone()),
            _ => None,
        })?
    }

    /// The input's channels and rate, in floats as the raw callback sees them.
    pub fn input_spec(&self) -> Option<Spec> {
        self.with(|strip, _| Some(strip.input.as_ref()?.spec))?
    }

    /// Gives `work` the controls of the module that the track plays. A change is heard in the next
    /// block, and nothing is mixed until `work` returns.
    ///
    /// Fails unless the input is a module that has not been predecoded.
    pub fn with_module<R>(&self, work: impl FnOnce(&mut Module<'_>) -> Result<R>) -> Result<R> {
        let _lock = self.mixer().lock();
        let (feed, inputs) =
            self.try_with(|strip, _| Ok((strip.input.as_ref().and_then(Input::feed).cloned(), strip.inputs)))?;
        let control = |decoder: &mut Decoder| {
            let before = decoder.position();
            let result = work(&mut decoder.module()?);
            Some((result, Some(decoder.position()).filter(|frame| *frame != before), decoder.length()))
        };
        let Some((result, moved_to, length)) = feed.map_or(Ok(None), |feed| feed.with_decoder(control))? else {
            fail!(InvalidState, "the track's input is not a module, or has been predecoded");
        };
        self.with(|strip, _| {
            if let Some(input) = strip.input.as_mut().filter(|_| strip.inputs == inputs) {
                input.length = length;
                moved_to.inspect(|frame| strip.seek(*frame));
            }
        });
        result
    }
}

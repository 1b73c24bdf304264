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
        read_ahead::{Controlled, Opener, SourceOwner},
        strip::Queued,
    },
    stream::AudioStream,
};

impl Track {
    /// Makes a sound the input, from its first frame. A track that is playing goes on playing.
    ///
    /// Fails if the sound's decoder cannot be opened.
    pub fn set_audio(&self, audio: &Audio) -> Result<()> {
        self.set_input(Input::of_audio(audio, self.mixer())?)
    }

    /// Makes a file the input, to be read as it plays. On a device, other threads read it ahead.
    ///
    /// Its first frames are read now. After that it is left alone unless the track is playing.
    pub fn set_decoder(&self, decoder: Decoder) -> Result<()> {
        self.set_decoder_of(SourceOwner::Track, decoder, None)
    }

    pub(crate) fn set_decoder_of(&self, owner: SourceOwner, decoder: Decoder, opener: Option<Opener>) -> Result<()> {
        self.set_input(Input::of_decoder(decoder, opener, owner, self.mixer())?)
    }

    /// Reads the input's file no more, so that its source can be given to another decoder.
    #[cfg(feature = "capi")]
    pub(crate) fn close_file(&self) {
        let file = self.with(|strip, _| strip.read_ahead().filter(|input| input.may_be_slow()).cloned());
        file.flatten().inspect(|file| file.close());
    }

    /// Makes a stream the input, and sets its output to floats with its input's channels and rate.
    ///
    /// Fails if the stream has no input spec.
    pub fn set_stream(&self, stream: Arc<AudioStream>) -> Result<()> {
        self.set_input(Input::of_stream(stream)?)
    }

    /// Lets go of the input. A track that is playing stops when it is next mixed.
    pub fn clear_input(&self) {
        self.with(|strip, context| strip.set_input(None, context));
    }

    fn set_input(&self, input: Input) -> Result<()> {
        let (spec, mut input) = (input.spec, Some(input));
        let outcome = self.try_with(|strip, context| {
            strip.reserve(spec, strip.pitch, context).map(|()| strip.set_input(input.take(), context))
        });
        input.into_iter().for_each(Input::release);
        outcome
    }

    /// Adds a sound to be played, without a gap, after the input and all that is already queued.
    /// On a stopped track it plays at once.
    ///
    /// The stopped callback runs only after the last, and stopping the track empties the queue.
    /// Fails as [`set_audio`](Self::set_audio) and [`play`](Self::play) do.
    pub fn enqueue(&self, audio: &Audio, options: PlayOptions) -> Result<()> {
        let input = Input::of_audio(audio, self.mixer())?;
        let cue = input.cue_start(&options, 0, self.mixer().may_wait_for_input())?;
        self.try_with(|strip, context| {
            strip.reserve_queue().and_then(|()| strip.reserve(input.spec, strip.pitch, context))?;
            strip.enqueue(Queued { input: input.clone(), options, frame: cue.frame }, context);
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

    /// Gives `work` the controls of the module that the track plays. A change is heard within a
    /// block. The track is silent if it needs more of the song before `work` has returned.
    ///
    /// Fails unless the input is a module that has not been predecoded.
    pub fn with_module<R>(&self, work: impl FnOnce(&mut Module<'_>) -> Result<R>) -> Result<R> {
        let (read_ahead, inputs) = self.try_with(|strip, _| Ok((strip.read_ahead().cloned(), strip.inputs)))?;
        let controlled = read_ahead.map_or(Ok(None), |read_ahead| read_ahead.with_module(work))?;
        let Some(Controlled { result, length, jump }) = controlled else {
            fail!(InvalidState, "the track's input is not a module, or has been predecoded");
        };
        self.with(|strip, context| {
            if let Some(input) = strip.input.as_mut().filter(|_| strip.inputs == inputs) {
                input.length = length;
                jump.as_ref().inspect(|(frame, _)| strip.seek(*frame, context));
            }
        });
        result
    }
}

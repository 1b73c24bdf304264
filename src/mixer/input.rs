//! What a track plays.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use super::{
    Audio, Mixer, PlayOptions,
    feed::{Feed, Pace, Seeking, Worker},
};
use crate::{
    decode::{Decoder, Length},
    error::{Result, fail},
    format::{SampleFormat, Spec},
    stream::{AudioStream, Garbage, retire},
};

#[derive(Clone)]
pub(super) struct Input {
    pub source: Source,
    /// In floats, as it is read.
    pub spec: Spec,
    pub length: Length,
    pub can_seek: bool,
}

#[derive(Clone)]
pub(super) enum Source {
    Memory(Audio),
    Decoded(Arc<Feed>, Option<Audio>),
    Stream(Arc<AudioStream>),
}

/// The outcome of reading an input.
pub(super) enum Reading {
    /// None means that the input has run out.
    Frames(usize),
    NotReady,
    /// Nothing was read, because the stream now gives this spec.
    NewSpec(Spec),
}

/// A frame that is ready to be played from.
pub(super) struct Cue {
    pub frame: u64,
    _seeking: Option<Seeking>,
}

impl Input {
    pub fn of_audio(audio: &Audio, mixer: &Mixer) -> Result<Self> {
        let Some(decoder) = audio.decoder() else {
            let spec = audio.spec().with_format(SampleFormat::F32);
            return Ok(Self { source: Source::Memory(audio.clone()), spec, length: audio.length(), can_seek: true });
        };
        Self::of_decoder(decoder?, Some(audio.clone()), mixer)
    }

    /// Without `audio`, the decoder may be reading from a disk.
    pub fn of_decoder(mut decoder: Decoder, audio: Option<Audio>, mixer: &Mixer) -> Result<Self> {
        let spec = decoder.spec().with_format(SampleFormat::F32);
        decoder.set_output_spec(spec);
        // A module is all in memory, and its controls should be heard at once.
        let pace = match audio {
            _ if !mixer.is_on_device() || decoder.module().is_some() => Pace::Direct,
            Some(_) => Pace::FromMemory(mixer.shared_worker()?),
            None => Pace::FromFile(Worker::spawn(2)?),
        };
        let (length, can_seek) = (decoder.length(), decoder.can_seek());
        let feed = Feed::new(decoder, pace);
        feed.cue(0, true).inspect_err(|_| feed.close())?;
        Ok(Self { source: Source::Decoded(feed, audio), spec, length, can_seek })
    }

    pub fn of_stream(stream: Arc<AudioStream>) -> Result<Self> {
        let Some(spec) = stream.input_spec().map(|spec| spec.with_format(SampleFormat::F32)) else {
            fail!(InvalidState, "the stream has no input format");
        };
        stream.set_output_spec(spec);
        Ok(Self { source: Source::Stream(stream), spec, length: Length::Unknown, can_seek: false })
    }

    pub fn feed(&self) -> Option<&Arc<Feed>> {
        if let Source::Decoded(feed, _) = &self.source { Some(feed) } else { None }
    }

    /// Gets ready to play from where the options say, for a track that is at `position`.
    pub fn cue_start(&self, options: &PlayOptions, position: u64, may_wait: bool) -> Result<Cue> {
        if let (Some(order), Some(feed)) = (options.start_order, self.feed()) {
            let seeking = feed.begin_seek();
            let jump = |decoder: &mut Decoder| Some(decoder.module()?.set_order(order).map(|()| decoder.position()));
            if let Some(frame) = feed.with_decoder(jump)? {
                return Ok(Cue { frame: frame?, _seeking: Some(seeking) });
            }
        }
        match options.start.frames(self.spec.rate()) {
            0 if matches!(self.source, Source::Stream(_)) => Ok(Cue { frame: 0, _seeking: None }),
            frame => self.cue(frame, position, may_wait),
        }
    }

    pub fn cue(&self, frame: u64, position: u64, may_wait: bool) -> Result<Cue> {
        if matches!(self.source, Source::Stream(_)) {
            fail!(Unsupported, "cannot go to frame {frame}: a track that plays a stream cannot seek");
        } else if !self.can_seek && frame < position {
            fail!(Unsupported, "cannot go back to frame {frame}: the track's source cannot seek");
        } else if let Some(length) = self.length.frames().filter(|length| frame > *length) {
            fail!(InvalidArgument, "frame {frame} is past the end: the sound has {length} frames");
        } else if frame > i64::MAX as u64 {
            fail!(InvalidArgument, "frame {frame} is past the last that a track can count");
        }
        let seeking = self.feed().map(Feed::begin_seek);
        self.feed().map_or(Ok(()), |feed| feed.cue(frame, may_wait))?;
        Ok(Cue { frame, _seeking: seeking })
    }

    /// Lets go of the input, without freeing anything on a mixer thread.
    pub fn release(self) {
        match self.source {
            Source::Memory(audio) => retire(Garbage::Object(audio.0)),
            Source::Stream(stream) => retire(Garbage::Object(stream)),
            Source::Decoded(feed, audio) => {
                feed.close();
                retire(Garbage::Object(feed));
                audio.into_iter().for_each(|audio| retire(Garbage::Object(audio.0)));
            }
        }
    }
}

/// Reads a stream that is expected to give `spec`.
///
/// The wait for its lock is bounded, because the thread that holds it may be waiting for the mixer.
pub(super) fn read_stream(stream: &AudioStream, spec: Spec, patience: Duration, samples: &mut [f32]) -> Reading {
    let Some(_lock) = stream.try_lock().or_else(|| stream.try_lock_until(Instant::now() + patience)) else {
        return Reading::NotReady;
    };
    match stream.output_spec().map(|now| now.with_format(SampleFormat::F32)) {
        Some(now) if now != spec => Reading::NewSpec(now),
        _ => {
            stream.set_output_spec(spec);
            let frames = stream.get(samples).unwrap_or(0);
            // Frames that the stream's own callback had it give in another spec cannot be used.
            if stream.output_spec() == Some(spec) { Reading::Frames(frames) } else { Reading::NotReady }
        }
    }
}

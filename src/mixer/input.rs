//! What a track plays.

use std::{any::Any, sync::Arc};

use super::{
    Audio, Mixer, PlayOptions,
    read_ahead::{Opener, ReadAhead, Seeking, SourceOwner},
};
use crate::{
    decode::{Decoder, Length},
    error::{Error, Result, fail},
    format::{SampleFormat, Spec},
    stream::{AudioStream, Garbage, retire},
    time::Instant,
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
    Decoded(ReadAhead, Option<Audio>),
    Stream(Arc<AudioStream>),
}

/// The outcome of reading an input.
pub(super) enum Reading {
    /// 0 means that the input has run out.
    Frames(usize),
    NotReady,
    /// Nothing was read, because the stream now gives this spec.
    NewSpec(Spec),
    Failed(Arc<Error>),
}

/// A frame that is ready to be played from. It must be kept until the track has gone there.
pub(super) struct Cue {
    pub frame: u64,
    _seeking: Option<Seeking>,
}

impl Input {
    pub fn of_audio(audio: &Audio, mixer: &Mixer) -> Result<Self> {
        let (spec, length) = (audio.spec().with_format(SampleFormat::F32), audio.length());
        let source = match audio.encoded() {
            Some(file) => {
                Source::Decoded(ReadAhead::of_encoded(file, spec, length, &mixer.shared)?, Some(audio.clone()))
            }
            None => Source::Memory(audio.clone()),
        };
        Ok(Self { source, spec, length, can_seek: true })
    }

    pub fn of_decoder(decoder: Decoder, opener: Option<Opener>, owner: SourceOwner, mixer: &Mixer) -> Result<Self> {
        let (spec, length, can_seek) =
            (decoder.spec().with_format(SampleFormat::F32), decoder.known_length(), decoder.can_seek());
        let source = Source::Decoded(ReadAhead::of_decoder(decoder, opener, owner, &mixer.shared)?, None);
        Ok(Self { source, spec, length, can_seek })
    }

    pub fn of_stream(stream: Arc<AudioStream>) -> Result<Self> {
        let Some(spec) = stream.input_spec().map(|spec| spec.with_format(SampleFormat::F32)) else {
            fail!(InvalidState, "the stream has no input format");
        };
        stream.set_output_spec(spec);
        Ok(Self { source: Source::Stream(stream), spec, length: Length::Unknown, can_seek: false })
    }

    pub fn read_ahead(&self) -> Option<&ReadAhead> {
        if let Source::Decoded(read_ahead, _) = &self.source { Some(read_ahead) } else { None }
    }

    pub fn is_stream(&self) -> bool {
        matches!(self.source, Source::Stream(_))
    }

    /// Fails if a track that is at `position` cannot go to `frame`.
    pub fn check_jump(&self, frame: u64, position: u64) -> Result<u64> {
        if self.is_stream() {
            fail!(Unsupported, "cannot go to frame {frame}: a track that plays a stream cannot seek");
        } else if !self.can_seek && frame < position {
            fail!(Unsupported, "cannot go back to frame {frame}: the track's source cannot seek");
        } else if let Some(length) = self.length.frames().filter(|length| frame > *length) {
            fail!(InvalidArgument, "frame {frame} is past the end: the sound has {length} frames");
        } else if frame > i64::MAX as u64 {
            fail!(InvalidArgument, "frame {frame} is past the last that a track can count");
        }
        Ok(frame)
    }

    /// The frame at which the options start a track that is at `position`, unless they name an order.
    pub fn start_frame(&self, options: &PlayOptions, position: u64) -> Result<u64> {
        match options.start.frames(self.spec.rate()) {
            0 if self.is_stream() => Ok(0),
            frame => self.check_jump(frame, position),
        }
    }

    /// Gets ready to play from where the options say. `may_wait` is as for [`cue`](Self::cue).
    pub fn cue_start(&self, options: &PlayOptions, position: u64, may_wait: bool) -> Result<Cue> {
        if let (Some(order), Some(read_ahead)) = (options.start_order, self.read_ahead())
            && let Some((frame, seeking)) = read_ahead.cue_order(order)?
        {
            return Ok(Cue { frame, _seeking: Some(seeking) });
        }
        self.cue(self.start_frame(options, position)?, may_wait)
    }

    /// Gets ready to play from a frame. On a device, that is left to the pool unless `may_wait`.
    pub fn cue(&self, frame: u64, may_wait: bool) -> Result<Cue> {
        let seeking = self.read_ahead().map_or(Ok(None), |read_ahead| read_ahead.cue(frame, may_wait))?;
        Ok(Cue { frame, _seeking: seeking })
    }

    /// Lets go of the input, without freeing anything on a mixer thread.
    pub fn release(self) {
        match self.source {
            Source::Memory(audio) => retire(Garbage::Object(audio.0)),
            Source::Stream(stream) => retire(Garbage::Object(stream)),
            Source::Decoded(read_ahead, audio) => {
                read_ahead.release();
                audio.into_iter().for_each(|audio| retire(Garbage::Object(audio.0)));
            }
        }
    }
}

/// Drops a clone, which another thread may have left as the last, without troubling the control
/// thread in every block.
pub(super) fn retire_if_last(value: Arc<impl Any + Send + Sync>) {
    if Arc::strong_count(&value) == 1 {
        retire(Garbage::Object(value));
    }
}

/// Reads a stream that is expected to give `spec`.
///
/// The wait for its lock has a deadline, because the thread that holds it may be waiting for the mixer.
pub(super) fn read_stream(stream: &AudioStream, spec: Spec, deadline: Instant, samples: &mut [f32]) -> Reading {
    let Some(_lock) = stream.try_lock_until(deadline) else {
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

//! Making a [`ReadAhead`] for each kind of input.

use std::sync::Arc;

use super::{
    Chunk, ReadAhead, SourceOwner,
    buffer::{DecodeBuffer, Kind},
    decoding::{Decoding, Opener},
};
use crate::{
    decode::{Decoder, Length},
    error::{Result, fail},
    format::{SampleFormat, Spec},
    mixer::{encoded::Encoded, shared::Shared},
};

/// What is kept of an input's start, and made ready before a jump: a tenth of a second. A file, of
/// which each track has its own, gets half of that.
pub(super) fn head_frames(spec: Spec, is_file: bool) -> u64 {
    u64::from(spec.rate().clamp(8_000, 192_000)) / if is_file { 20 } else { 10 }
}

/// Decodes the first frames of a file in memory, and gives the decoder back.
pub(in crate::mixer) fn decode_head(mut decoder: Decoder) -> (Chunk, Decoder) {
    // A module's first frames depend on its controls.
    let frames = if decoder.module().is_some() { 0 } else { head_frames(decoder.spec(), false) };
    let (head, decoding) = Decoding::head(decoder, frames);
    (head, decoding.decoder.expect("only closing takes a decoder away"))
}

/// Refuses a file that has been rewritten in another spec since it was first opened.
fn expecting(spec: Spec, open: Opener) -> Opener {
    Box::new(move || match open()? {
        decoder if decoder.spec() == spec => Ok(decoder),
        _ => fail!(InvalidState, "the track's file has changed its format since it was set"),
    })
}

impl ReadAhead {
    /// Reads the decoder's first frames, and then leaves its source alone until it is played.
    ///
    /// A file that can be opened again keeps no decoder, once the mixer has its share of open files.
    pub fn of_decoder(
        mut decoder: Decoder,
        opener: Option<Opener>,
        owner: SourceOwner,
        mixer: &Shared,
    ) -> Result<Self> {
        let spec = decoder.spec().with_format(SampleFormat::F32);
        decoder.set_output_spec(spec);
        if decoder.position() != 0 {
            decoder.rewind()?;
        }
        let length = decoder.known_length().frames().unwrap_or(u64::MAX);
        let (is_module, own_spec) = (decoder.module().is_some(), decoder.spec());
        let opener = opener.filter(|_| decoder.can_seek());
        let (head, mut decoding) = Decoding::head(decoder, if is_module { 0 } else { head_frames(spec, true) });
        let kind = match (is_module, opener) {
            (true, _) => Kind::Module,
            (_, None) => Kind::File(None),
            (_, Some(opener)) => match mixer.budget.reserve_open_file() {
                Some(reservation) => Kind::File(Some(reservation)),
                None => {
                    decoding = Decoding::unopened(expecting(own_spec, opener), &head);
                    Kind::ReopenedFile
                }
            },
        };
        Self::new(DecodeBuffer::new(kind, spec, length, Arc::new(head), decoding), owner, mixer)
    }

    /// Opens no decoder, unless the sound is a module. `spec` is in floats.
    pub fn of_encoded(sound: &Encoded, spec: Spec, length: Length, mixer: &Shared) -> Result<Self> {
        if sound.is_module {
            return Self::of_decoder(sound.file.open()?, None, SourceOwner::Audio, mixer);
        }
        let frames = length.frames().unwrap_or(u64::MAX);
        let buffer = |kind| {
            let file = sound.file.clone();
            let decoding = Decoding::unopened(Box::new(move || file.open()), &sound.head);
            DecodeBuffer::new(kind, spec, frames, sound.head.clone(), decoding)
        };
        let short = sound.decoded.get().or_else(|| {
            let reservation = match sound.head.ending {
                Some(_) => None,
                None => Some(mixer.budget.reserve_decoded(frames.saturating_mul(spec.frame_bytes() as u64))?),
            };
            Some(sound.decoded.get_or_init(|| buffer(Kind::Short(reservation))))
        });
        Self::new(short.cloned().unwrap_or_else(|| buffer(Kind::Memory)), SourceOwner::Audio, mixer)
    }

    fn new(buffer: Arc<DecodeBuffer>, owner: SourceOwner, mixer: &Shared) -> Result<Self> {
        let pool = mixer.outlet.as_ref().and_then(|outlet| outlet.pool.clone());
        pool.as_ref().map_or(Ok(()), |pool| pool.admit())?;
        Ok(Self { buffer, pool, owner })
    }
}

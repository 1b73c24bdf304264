//! Converting a whole sound in one call.

use super::{AudioStream, pool::allocate, queue::WHOLE_FRAMES_BYTES};
use crate::{
    dsp::Quality,
    error::{Error, Result},
    format::{Sound, Spec},
};

/// Fed to the stream at a time, so that the sound is never copied whole.
const PIECE_BYTES: usize = 6 * WHOLE_FRAMES_BYTES;

impl Sound {
    /// The whole sound in another spec. Fails only if the result does not fit in memory.
    ///
    /// ```
    /// use aulos::{Quality, SampleFormat, Sound, Spec};
    ///
    /// let second = Sound::new(Spec::new(SampleFormat::U8, 1, 8_000)?, vec![0x80; 8_000])?;
    /// let converted = second.convert(Spec::new(SampleFormat::S24Le, 2, 96_000)?, Quality::Best)?;
    /// assert_eq!(converted.frames(), 96_000);
    /// # Ok::<(), aulos::Error>(())
    /// ```
    pub fn convert(&self, spec: Spec, quality: Quality) -> Result<Sound> {
        let zeroed = |len| {
            let mut bytes = allocate(len)?;
            bytes.resize(len, 0);
            Ok(bytes)
        };
        Sound::new(spec, convert_into(self.spec(), self.bytes(), spec, quality, zeroed)?)
    }
}

/// Converts `bytes` into a buffer that `allocate` makes of exactly the length asked.
pub(crate) fn convert_into<B: AsMut<[u8]>>(
    from: Spec,
    bytes: &[u8],
    to: Spec,
    quality: Quality,
    allocate: impl FnOnce(usize) -> Result<B>,
) -> Result<B> {
    let frames = (from.whole_frames(bytes.len())? as u128 * u128::from(to.rate())).div_ceil(from.rate().into());
    let len = frames * to.frame_bytes() as u128;
    let mut buffer = allocate(len.try_into().map_err(|_| Error::out_of_memory(len))?)?;
    let stream = AudioStream::with_quality(Some(from), Some(to), quality);
    let mut done = 0;
    for piece in bytes.chunks(PIECE_BYTES) {
        stream.put_bytes(piece)?;
        done += stream.get_bytes(&mut buffer.as_mut()[done..])?;
    }
    stream.flush();
    stream.get_bytes(&mut buffer.as_mut()[done..])?;
    Ok(buffer)
}

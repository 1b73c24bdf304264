//! WAV: one streaming reader, behind both the loader and the decoder.

mod chunks;
mod decoder;
mod format;
mod policy;

use std::{
    fs::File,
    io::{Read, Seek},
    path::Path,
};

use chunks::Layout;
pub(super) use chunks::is_wav;
pub(super) use decoder::open;
use policy::{Fact, Policy, RiffSize, Truncation};

use super::{
    coding::{Coding, Linear},
    input::{Input, ReadSeek},
    wrapping::skip_leading_tags,
};
use crate::{
    error::{Error, Result, fail, reserve},
    format::Sound,
    hints::Hints,
};

/// What the start of a WAV file says, for a format that keeps one as its own header.
#[cfg(feature = "shorten")]
pub(super) fn describe(header: &[u8]) -> Result<super::blocks::Blocks> {
    // An input that cannot seek is read no further than the head of the data chunk.
    let mut input = Input::new(super::input::Pipe(header))?;
    Ok(chunks::walk(&mut input, &Policy::from_hints(&Hints::new())?, |_, _| Ok(()))?.blocks)
}

/// Loads a whole WAV file, with the `AULOS_WAVE_*` hints taken from the environment.
///
/// [`read_wav`] says what comes out. The path may name a pipe.
///
/// ```no_run
/// let sound = aulos::load_wav("jump.wav")?;
/// println!("{}, {:?}", sound.spec(), sound.duration());
/// # Ok::<(), aulos::Error>(())
/// ```
pub fn load_wav(path: impl AsRef<Path>) -> Result<Sound> {
    let path = path.as_ref();
    let file = File::open(path).map_err(|cause| Error::io(format_args!("cannot open {}", path.display()), &cause))?;
    read_wav(file, &Hints::from_env())
}

/// Loads the WAV file that begins at the source's position.
///
/// The samples are little-endian, in the formats that SDL gives: `U8` for 8 bits, `S16Le` for 16
/// bits, A-law, µ-law and ADPCM, `S32Le` for 24 and 32 bits, and `F32Le` for floats. A source that
/// can seek is left just after the file; one whose `seek` fails is read once, as a pipe.
///
/// A file that is cut off or was never finished yields the sound that it has, unless the hint
/// `AULOS_WAVE_TRUNCATION` is `strict`.
///
/// ```
/// let mut file = b"RIFF\x26\0\0\0WAVEfmt \x10\0\0\0\x01\0\x01\0\x40\x1f\0\0\x40\x1f\0\0\x01\0\x08\0".to_vec();
/// file.extend(b"data\x02\0\0\0\x80\xff");
/// let sound = aulos::read_wav(std::io::Cursor::new(file), &aulos::Hints::new())?;
/// assert_eq!((sound.spec().rate(), sound.bytes()), (8000, &[0x80, 0xff][..]));
/// # Ok::<(), aulos::Error>(())
/// ```
pub fn read_wav(mut source: impl Read + Seek, hints: &Hints) -> Result<Sound> {
    read_all(&mut source, &Policy::from_hints(hints)?).map_err(|error| match error {
        Error::Io(cause) => Error::io("cannot read the WAV file", &cause),
        other => other,
    })
}

fn read_all(source: &mut dyn ReadSeek, policy: &Policy) -> Result<Sound> {
    let mut input = Input::new(source)?;
    skip_leading_tags(&mut input, |_, _, _: &mut _| Ok(()))?;
    let mut layout = chunks::walk(&mut input, policy, |_, _| Ok(()))?;
    let blocks = &mut layout.blocks;

    let mut bytes = Vec::new();
    if let Some(present) = input.len().and(blocks.bytes_present(input.len())) {
        let size = blocks.frames_in(present).saturating_mul(blocks.spec.frame_bytes() as u64);
        reserve(&mut bytes, size.try_into().unwrap_or(usize::MAX))?;
    }
    while blocks.read(&mut input, &mut bytes)? {}
    bytes.shrink_to_fit();
    let blocks = &layout.blocks;
    let data_bytes = input.position() - blocks.start;
    layout.check(policy, data_bytes, &mut input)?;

    let data_end = blocks.start + data_bytes.next_multiple_of(2);
    let ignore_riff_size = matches!(policy.riff_size, Some(RiffSize::Ignore | RiffSize::Maximum));
    input.leave_at(if ignore_riff_size { data_end } else { data_end.max(layout.riff_end) })?;
    Sound::new(blocks.spec, bytes)
}

impl Layout {
    /// Applies the strict hints, once it is known how many bytes of sound there are.
    fn check<R: Read + Seek>(&self, policy: &Policy, data_bytes: u64, input: &mut Input<R>) -> Result<()> {
        let blocks = &self.blocks;
        if policy.is_strict() {
            if let Some(promised) = blocks.bytes.filter(|&promised| data_bytes < promised) {
                fail!(Malformed, "the WAV file is cut off: its data chunk has {data_bytes} of {promised} bytes");
            }
            if !data_bytes.is_multiple_of(blocks.block_bytes()) {
                fail!(Malformed, "the WAV data chunk of {data_bytes} bytes ends inside a block");
            }
        }
        let believes_riff_size = !matches!(policy.riff_size, Some(RiffSize::Ignore | RiffSize::Maximum));
        if policy.truncation == Some(Truncation::VeryStrict) && believes_riff_size {
            if input.len().is_none() {
                input.go_to(self.riff_end.max(input.position()))?;
            }
            if let missing @ 1.. = self.riff_end.saturating_sub(input.len().unwrap_or(input.position())) {
                fail!(Malformed, "the WAV file is cut off: it is {missing} bytes shorter than its RIFF header says");
            }
        }
        if policy.fact == Some(Fact::Strict) {
            let (frames, is_pcm) =
                (blocks.frames_in(data_bytes), matches!(blocks.coding, Coding::Linear(Linear::Integer { .. })));
            match self.fact_frames {
                Some(stated) if frames < stated => {
                    fail!(Malformed, "the WAV fact chunk promises {stated} frames, but there are {frames}")
                }
                None if self.has_fact => fail!(Malformed, "the WAV fact chunk is too short"),
                None if !is_pcm => fail!(Malformed, "the WAV file is not PCM and has no fact chunk"),
                _ => {}
            }
        }
        Ok(())
    }
}

//! [`Audio`]: sound in memory, which any number of tracks can play at once.

use std::{f64::consts::TAU, fmt, path::Path, sync::Arc};

use super::{
    Span,
    encoded::{Bytes, Encoded, read_file},
};
use crate::{
    decode::{Decoder, DecoderOptions, Length, Tags},
    dsp::{Isa, Write, fused, pcm, planes, prefetch},
    error::{Result, fail},
    format::{SampleFormat, Sound, Spec},
};

/// Sound in memory, which any number of tracks on any mixers can play at once.
///
/// Clones share the sound, which is freed when the last clone and the last track let go of it.
#[derive(Clone)]
pub struct Audio(pub(crate) Arc<Content>);

pub(crate) struct Content {
    spec: Spec,
    length: Length,
    tags: Tags,
    format_name: String,
    data: Data,
    /// What the C API keeps for as long as the sound lives.
    #[cfg(feature = "capi")]
    pub attachment: std::sync::OnceLock<Box<dyn std::any::Any + Send + Sync>>,
}

enum Data {
    Frames(Bytes),
    Sine { hertz: f64, amplitude: f32 },
    Encoded(Encoded),
}

impl Audio {
    /// Reads a file into memory, to be decoded each time that it plays. Its loop points are played.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let (bytes, options) = read_file(path.as_ref(), DecoderOptions::new().follow_loops(true))?;
        Self::from_bytes_with(bytes, options).map(Self::decoded_if_no_larger)
    }

    /// Takes a file in memory without copying it, to be decoded each time that it plays. Its loop
    /// points are played.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self> {
        Self::from_bytes_with(bytes, DecoderOptions::new().follow_loops(true))
    }

    /// Like [`from_bytes`](Self::from_bytes), but loop points are played only if the options
    /// [say so](DecoderOptions::follow_loops).
    pub fn from_bytes_with(bytes: impl AsRef<[u8]> + Send + Sync + 'static, options: DecoderOptions) -> Result<Self> {
        Ok(Self::with_decoder(bytes, options)?.0)
    }

    /// Also gives the decoder that recognised the file.
    pub(crate) fn with_decoder(
        bytes: impl AsRef<[u8]> + Send + Sync + 'static,
        options: DecoderOptions,
    ) -> Result<(Self, Decoder)> {
        let (encoded, decoder) = Encoded::new(Box::new(bytes), options)?;
        let data = Data::Encoded(encoded);
        Ok((Self::new(decoder.spec(), decoder.length(), decoder.tags().clone(), decoder.format_name(), data), decoder))
    }

    /// Takes interleaved frames without copying them. A partial last frame is left out.
    pub fn raw(spec: Spec, bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        Self::of_frames(spec, Box::new(bytes), Tags::default(), "RAW")
    }

    /// A mono sine at `rate` frames a second, endless unless it is given a length.
    ///
    /// Fails unless the frequency is above 0, the amplitude is from 0 to 1 and the rate is valid.
    pub fn sine(hertz: f64, amplitude: f32, rate: u32, length: Option<Span>) -> Result<Self> {
        if !(hertz > 0.0 && hertz.is_finite()) {
            fail!(InvalidArgument, "a sine's frequency must be above 0 Hz, not {hertz}");
        } else if !(0.0..=1.0).contains(&amplitude) {
            fail!(InvalidArgument, "a sine's amplitude must be from 0 to 1, not {amplitude}");
        }
        let length = length.map_or(Length::Endless, |length| Length::Frames(length.frames(rate)));
        let data = Data::Sine { hertz, amplitude };
        Ok(Self::new(Spec::new(SampleFormat::F32, 1, rate)?, length, Tags::default(), "SINEWAVE", data))
    }

    fn new(spec: Spec, length: Length, tags: Tags, format_name: &str, data: Data) -> Self {
        Self(Arc::new(Content {
            spec,
            length,
            tags,
            format_name: format_name.to_owned(),
            data,
            #[cfg(feature = "capi")]
            attachment: std::sync::OnceLock::new(),
        }))
    }

    fn of_frames(spec: Spec, bytes: Bytes, tags: Tags, format_name: &str) -> Self {
        let length = Length::Frames(((*bytes).as_ref().len() / spec.frame_bytes()) as u64);
        Self::new(spec, length, tags, format_name, Data::Frames(bytes))
    }

    /// The same sound decoded once and for all, which costs memory and saves time when it plays.
    /// An endless sound stays as it is.
    ///
    /// Fails if the file is damaged, or decodes to more than [`DecoderOptions::max_decoded_bytes`].
    pub fn predecoded(&self) -> Result<Self> {
        let Some(encoded) = self.encoded().filter(|_| self.length() != Length::Endless) else {
            return Ok(self.clone());
        };
        let sound = encoded.file.open()?.decode_all()?;
        Ok(Self::of_frames(sound.spec(), Box::new(sound), self.0.tags.clone(), self.format_name()))
    }

    /// A file that is not compressed gains nothing from being kept as it is.
    pub(crate) fn decoded_if_no_larger(self) -> Self {
        let decoded_bytes =
            self.length().frames().map(|frames| frames.saturating_mul(self.spec().frame_bytes() as u64));
        match (self.encoded(), decoded_bytes) {
            // A module keeps its controls, and a damaged file can still play up to the damage.
            (Some(encoded), Some(decoded)) if decoded <= encoded.file_bytes as u64 && !encoded.is_module => {
                self.predecoded().unwrap_or(self)
            }
            _ => self,
        }
    }

    /// The sound's own spec.
    pub fn spec(&self) -> Spec {
        self.0.spec
    }

    /// The length in the sound's own frames.
    pub fn length(&self) -> Length {
        self.0.length
    }

    /// The title, the artist and so on.
    pub fn tags(&self) -> &Tags {
        &self.0.tags
    }

    /// The name of the file's format, or `RAW` or `SINEWAVE`.
    pub fn format_name(&self) -> &str {
        &self.0.format_name
    }

    /// The file, if the sound needs a decoder.
    pub(super) fn encoded(&self) -> Option<&Encoded> {
        if let Data::Encoded(encoded) = &self.0.data { Some(encoded) } else { None }
    }

    /// Reads up to `most` stereo frames into two planes, and returns how many. That is 0 unless they are in
    /// one of the usual formats, which take a single pass.
    pub(super) fn read_stereo(&self, position: u64, most: usize, planes: &mut [f32], stride: usize) -> usize {
        let Content { spec, length, data: Data::Frames(ref bytes), .. } = *self.0 else { return 0 };
        if length.frames().is_none_or(|frames| position >= frames) {
            return 0;
        }
        let bytes = (**bytes).as_ref().get(position as usize * spec.frame_bytes()..).unwrap_or_default();
        let frames = most.min(bytes.len() / spec.frame_bytes());
        let (read, rest) = bytes.split_at(frames * spec.frame_bytes());
        match (spec.format(), bytemuck::try_cast_slice(read)) {
            (SampleFormat::S16Le, _) => fused::split_s16le(Isa::best(), read, planes, stride),
            (SampleFormat::F32, Ok(samples)) => planes::split(Isa::best(), samples, 2, planes, stride),
            _ => return 0,
        }
        prefetch(&rest[..read.len().min(rest.len())]);
        frames
    }

    /// Reads a sound that needs no decoder, and returns how many frames there were.
    pub(super) fn read(&self, position: u64, samples: &mut [f32]) -> usize {
        let Content { spec, length, ref data, .. } = *self.0;
        let left = length.frames().map_or(u64::MAX, |frames| frames.saturating_sub(position));
        let frames = left.min((samples.len() / spec.channels()) as u64) as usize;
        match *data {
            Data::Frames(ref bytes) if frames > 0 => {
                let bytes = (**bytes).as_ref().get(position as usize * spec.frame_bytes()..).unwrap_or_default();
                let frames = frames.min(bytes.len() / spec.frame_bytes());
                pcm::decode(
                    Isa::best(),
                    spec.format(),
                    bytes,
                    &mut samples[..frames * spec.channels()],
                    1.0,
                    Write::Replace,
                );
                // The next block is likely to read as much again.
                let (read, rest) = bytes.split_at(frames * spec.frame_bytes());
                prefetch(&rest[..read.len().min(rest.len())]);
                frames
            }
            Data::Sine { hertz, amplitude } => {
                for (sample, frame) in samples[..frames].iter_mut().zip(position..) {
                    let turns = (frame as f64 * hertz / f64::from(spec.rate())).fract();
                    *sample = (turns * TAU).sin() as f32 * amplitude;
                }
                frames
            }
            _ => 0,
        }
    }
}

impl From<Sound> for Audio {
    fn from(sound: Sound) -> Self {
        Self::raw(sound.spec(), sound)
    }
}

/// Two are equal if one is a clone of the other.
impl PartialEq for Audio {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Audio {}

impl fmt::Debug for Audio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Audio")
            .field("format", &self.format_name())
            .field("spec", &self.spec())
            .field("length", &self.length())
            .finish_non_exhaustive()
    }
}

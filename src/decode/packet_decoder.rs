//! One of symphonia's codecs, giving interleaved frames in SDL's order.

use symphonia::core::{
    audio::{Audio, AudioBuffer, Channels, GenericAudioBufferRef, conv::ConvertibleSample},
    codecs::audio::{AudioCodecId, AudioCodecParameters, AudioDecoder, AudioDecoderOptions},
    errors,
    packet::PacketRef,
    units::{Duration, Timestamp},
};

use super::order::ChannelOrder;
use crate::{
    error::{Error, Result, fail},
    format::{SampleFormat, Spec},
};

pub(super) fn codec_error(name: &str, error: errors::Error) -> Error {
    match error {
        errors::Error::Unsupported(what) => Error::Unsupported(format!("the {name} file is not supported: {what}")),
        errors::Error::DecodeError(what) => Error::Malformed(format!("the {name} file is damaged: {what}")),
        other => Error::Malformed(format!("the {name} file is damaged: {other}")),
    }
}

pub(super) struct PacketDecoder {
    name: &'static str,
    codec: Box<dyn AudioDecoder>,
    /// Its format is `S16Le`, `S32Le` or `F32Le`.
    pub spec: Spec,
    /// Found from the first packet, unless the container has set it.
    pub order: Option<ChannelOrder>,
}

impl PacketDecoder {
    pub fn new(name: &'static str, id: AudioCodecId, header: &[u8], spec: Spec) -> Result<Self> {
        Self::with_parameters(name, AudioCodecParameters::new().for_codec(id).with_extra_data(header.into()), spec)
    }

    fn with_parameters(name: &'static str, parameters: &AudioCodecParameters, spec: Spec) -> Result<Self> {
        let codec = symphonia::default::get_codecs().make_audio_decoder(parameters, &AudioDecoderOptions::default());
        Ok(Self { name, codec: codec.map_err(|error| codec_error(name, error))?, spec, order: None })
    }

    /// For a container that knows no more of the spec than the codec's own header says.
    #[cfg(any(feature = "aac", feature = "alac", feature = "caf"))]
    pub fn from_container(name: &'static str, parameters: &AudioCodecParameters) -> Result<Self> {
        let mut decoder = Self::with_parameters(name, parameters, Spec::new(SampleFormat::F32Le, 1, 1)?)?;
        let empty = decoder.codec.last_decoded();
        let format = match empty {
            GenericAudioBufferRef::F32(_) | GenericAudioBufferRef::F64(_) => SampleFormat::F32Le,
            _ if matches!(decoder.codec.codec_params().bits_per_sample, Some(1..=16)) => SampleFormat::S16Le,
            _ => SampleFormat::S32Le,
        };
        decoder.spec = super::blocks::file_spec(name, format, empty.num_planes(), empty.spec().rate())?;
        Ok(decoder)
    }

    pub fn reset(&mut self) {
        self.codec.reset();
    }

    /// Appends the packet's frames.
    pub fn decode(&mut self, packet: &[u8], output: &mut Vec<u8>) -> Result<()> {
        self.decode_packet(&PacketRef::new(0, Timestamp::ZERO, Duration::ZERO, packet), output)
    }

    pub fn decode_packet(&mut self, packet: &PacketRef, output: &mut Vec<u8>) -> Result<()> {
        let (name, channels) = (self.name, self.spec.channels());
        let planes = self.codec.decode_ref(packet).map_err(|error| codec_error(name, error))?;
        if planes.num_planes() != channels {
            fail!(Malformed, "a {name} packet has {} channels in a file of {channels}", planes.num_planes());
        }
        let order = self.order.get_or_insert_with(|| match planes.spec().channels() {
            Channels::Positioned(speakers) => ChannelOrder::of_mask(speakers.bits(), channels),
            _ => ChannelOrder::unchanged(channels),
        });
        let start = output.len();
        output.resize(start + planes.frames() * self.spec.frame_bytes(), 0);
        let output = &mut output[start..];
        match (&planes, self.spec.format()) {
            (GenericAudioBufferRef::F32(planes), SampleFormat::F32Le) => join(planes, order, output, f32::to_le_bytes),
            (GenericAudioBufferRef::S32(planes), SampleFormat::S32Le) => join(planes, order, output, i32::to_le_bytes),
            (GenericAudioBufferRef::S32(planes), SampleFormat::S16Le) => {
                join(planes, order, output, |sample| ((sample >> 16) as i16).to_le_bytes());
            }
            (_, format) => {
                match format {
                    SampleFormat::S16Le => planes.copy_bytes_interleaved_as::<i16, _>(&mut *output),
                    SampleFormat::S32Le => planes.copy_bytes_interleaved_as::<i32, _>(&mut *output),
                    _ => planes.copy_bytes_interleaved_as::<f32, _>(&mut *output),
                }
                if cfg!(target_endian = "big") {
                    output.chunks_exact_mut(format.sample_bytes()).for_each(<[u8]>::reverse);
                }
                order.apply(output, format.sample_bytes());
            }
        }
        Ok(())
    }
}

fn join<S: ConvertibleSample, const BYTES: usize>(
    planes: &AudioBuffer<S>,
    order: &ChannelOrder,
    output: &mut [u8],
    store: impl Fn(S) -> [u8; BYTES],
) {
    let (plane, samples) =
        (|channel| planes.plane(order.source(channel)).unwrap_or_default(), output.as_chunks_mut().0);
    match planes.num_planes() {
        2 => {
            for ((frame, left), right) in samples.as_chunks_mut().0.iter_mut().zip(plane(0)).zip(plane(1)) {
                *frame = [store(*left), store(*right)];
            }
        }
        channels => {
            for channel in 0..channels {
                let frames = samples.chunks_exact_mut(channels);
                frames.zip(plane(channel)).for_each(|(frame, sample)| frame[channel] = store(*sample));
            }
        }
    }
}

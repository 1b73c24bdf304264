//! Opus in Ogg, as RFC 7845 lays it out.

#[cfg(not(target_arch = "x86"))]
use opus_pure::{MAX_PACKET_SAMPLES, OpusDecoder, packet::samples_48k};

#[cfg(target_arch = "x86")]
use super::libopus::{self, MAX_PACKET_SAMPLES, OpusDecoder, samples_48k};
use super::{
    codec::{Codec, Stream, read_comment_packet},
    packets::Packets,
};
use crate::{
    decode::{Tags, blocks::file_spec, indexed::Settling, input::Fields, order::ChannelOrder},
    error::{Error, Result, fail},
    format::SampleFormat,
};

const RATE: u32 = 48_000;
/// The RFC's 80 ms only makes a seek sound right. After this long the difference is rounding.
const SETTLING_FRAMES: u64 = 2 * RATE as u64;
const SILENT_CHANNEL: usize = 255;

struct Opus {
    /// The first `coupled` are stereo, and the rest mono.
    streams: Vec<OpusDecoder>,
    coupled: usize,
    /// For each of our channels, the decoded channel that feeds it.
    mapping: Vec<usize>,
    gain: f32,
    samples: Vec<f32>,
    packet: Vec<u8>,
}

pub(super) fn open(header: &[u8], packets: &mut Packets, tags: &mut Tags) -> Result<Stream> {
    #[cfg(target_arch = "x86")]
    libopus::check_installed()?;
    let fields = Fields::little(header);
    let (channels, family) = (usize::from(fields.u8(9)), fields.u8(18));
    let spec = file_spec("Opus", SampleFormat::F32Le, channels, RATE)?;
    let (streams, coupled, table) = match (family, header.get(21..21 + channels)) {
        (0, _) if channels <= 2 => (1, channels - 1, &[0, 1][..]),
        (1 | 2 | 255, Some(table)) => (header[19].into(), header[20].into(), table),
        _ => fail!(Unsupported, "Opus channel mapping {family} with {channels} channels is not supported"),
    };
    let order = if family == 1 { ChannelOrder::of_vorbis(channels) } else { ChannelOrder::unchanged(channels) };
    let mapping: Vec<usize> = (0..channels).map(|channel| table[order.source(channel)].into()).collect();
    let exists = |&source: &usize| source < streams + coupled || source == SILENT_CHANNEL;
    if !(1..=channels).contains(&streams) || coupled > streams || !mapping.iter().all(exists) {
        fail!(Malformed, "the Opus file maps {streams} streams, {coupled} of them stereo, as {table:?}");
    }
    read_comment_packet(b"OpusTags", packets, tags)?;
    let streams = (0..streams).map(|index| OpusDecoder::new(RATE as i32, if index < coupled { 2 } else { 1 }));
    let opus = Opus {
        streams: streams.collect::<Result<_, _>>().map_err(damaged)?,
        coupled,
        mapping,
        gain: 10_f32.powf(f32::from(fields.u16(16) as i16) / (20.0 * 256.0)),
        samples: vec![0.0; 2 * MAX_PACKET_SAMPLES],
        packet: Vec::new(),
    };
    Ok(Stream {
        codec: Box::new(opus),
        spec,
        skip_frames: fields.u16(10).into(),
        settling: Settling::AfterFrames(SETTLING_FRAMES),
    })
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::Malformed(format!("the Opus file is damaged: {cause}"))
}

impl Codec for Opus {
    fn frames_in(&self, packet: &[u8], _: &mut Option<u32>) -> Option<u32> {
        let frames = samples_48k(packet).ok()?;
        (frames <= MAX_PACKET_SAMPLES && !packet.starts_with(b"OpusTags")).then_some(frames as u32)
    }

    fn decode(&mut self, mut rest: &[u8], output: &mut Vec<u8>) -> Result<()> {
        let (frames, start) = (samples_48k(rest).map_err(damaged)?, output.len());
        let (channels, last) = (self.mapping.len(), self.streams.len() - 1);
        output.resize(start + frames.min(MAX_PACKET_SAMPLES) * channels * 4, 0);
        for (index, stream) in self.streams.iter_mut().enumerate() {
            let packet = if index == last {
                rest
            } else {
                rest = split_delimited(rest, &mut self.packet).ok_or_else(|| damaged("a packet is too short"))?;
                &self.packet
            };
            stream.decode(packet, frames.min(MAX_PACKET_SAMPLES), &mut self.samples).map_err(damaged)?;
            let (first, width) = if index < self.coupled { (2 * index, 2) } else { (index + self.coupled, 1) };
            for (channel, source) in self.mapping.iter().enumerate() {
                let Some(side) = source.checked_sub(first).filter(|&side| side < width) else { continue };
                let frames = output[start..].as_chunks_mut().0.chunks_exact_mut(channels);
                for (frame, decoded) in frames.zip(self.samples.chunks_exact(width)) {
                    frame[channel] = (decoded[side] * self.gain).to_le_bytes();
                }
            }
        }
        Ok(())
    }

    fn reset(&mut self) {
        for (index, stream) in self.streams.iter_mut().enumerate() {
            if let Ok(fresh) = OpusDecoder::new(RATE as i32, if index < self.coupled { 2 } else { 1 }) {
                *stream = fresh;
            }
        }
    }
}

/// Every stream but the last states one more length than a plain packet does (RFC 6716, appendix B).
/// Copies the first packet without it, and returns what follows. The crate's own reader of several
/// streams takes only the usual mappings.
fn split_delimited<'a>(bytes: &'a [u8], plain: &mut Vec<u8>) -> Option<&'a [u8]> {
    let length = |at: &mut usize| {
        let first = usize::from(*bytes.get(*at)?);
        *at += if first < 252 { 1 } else { 2 };
        Some(if first < 252 { first } else { first + 4 * usize::from(*bytes.get(*at - 1)?) })
    };
    let (mut at, mut body_bytes) = (1, 0);
    let (frames, sizes_differ) = match bytes.first()? & 3 {
        0 => (1, false),
        code @ (1 | 2) => (2, code == 2),
        _ => {
            let flags = *bytes.get(1)?;
            let mut more_padding = flags & 0x40 != 0;
            at = 2;
            while more_padding {
                let size = usize::from(*bytes.get(at)?);
                (at, body_bytes, more_padding) = (at + 1, body_bytes + size.min(254), size == 255);
            }
            (usize::from(flags & 0x3F), flags & 0x80 != 0)
        }
    };
    for _ in 1..if sizes_differ { frames } else { 0 } {
        body_bytes += length(&mut at)?;
    }
    let head = bytes.get(..at)?;
    body_bytes += length(&mut at)? * if sizes_differ { 1 } else { frames };
    let (body, rest) = bytes.get(at..)?.split_at_checked(body_bytes)?;
    plain.clear();
    plain.extend(head.iter().chain(body));
    Some(rest)
}

//! FLAC: its metadata, and its frames as they lie in a file of their own.

mod framing;

use framing::{Frame, Framing};
use symphonia::core::codecs::audio::well_known::CODEC_ID_FLAC;

use super::{
    Decode, DecoderOptions, Length, Tags,
    blocks::file_spec,
    input::{Fields, FileInput},
    ogg,
    order::ChannelOrder,
    packet_decoder::PacketDecoder,
    tags::read_comments,
};
use crate::{
    error::{Result, fail},
    format::{SampleFormat, Spec},
};

pub(super) const STREAM_INFO_BYTES: usize = 34;
pub(super) const COMMENT_BLOCK: u8 = 4;
/// A seek decodes onwards once it has narrowed the place down to this.
const SEEK_WINDOW_BYTES: u64 = 16 << 10;

/// The codec for a stream with this STREAMINFO block.
pub(super) fn codec(info: &[u8], tags: &Tags) -> Result<PacketDecoder> {
    if info.len() < STREAM_INFO_BYTES {
        fail!(Malformed, "the FLAC file has no whole STREAMINFO block");
    }
    let packed = Fields::big(info).u64(10);
    let (rate, channels, bits) = ((packed >> 44) as u32, (packed >> 41 & 7) as usize + 1, (packed >> 36 & 31) + 1);
    let spec = file_spec("FLAC", if bits <= 16 { SampleFormat::S16Le } else { SampleFormat::S32Le }, channels, rate)?;
    let mut codec = PacketDecoder::new("FLAC", CODEC_ID_FLAC, &info[..STREAM_INFO_BYTES], spec)?;
    let mask =
        tags.get("waveformatextensible_channel_mask").and_then(|mask| u64::from_str_radix(mask.get(2..)?, 16).ok());
    codec.order = mask.map(|mask| ChannelOrder::of_mask(mask, channels));
    Ok(codec)
}

struct Flac {
    input: FileInput,
    codec: PacketDecoder,
    framing: Framing,
    first_offset: u64,
    /// The number that the file gives its first frame, which is not 0 if it was cut from a stream.
    first_number: u64,
    position: u64,
    frames: Option<u64>,
    tags: Tags,
}

pub(super) fn open(mut input: FileInput, options: &DecoderOptions) -> Result<Box<dyn Decode>> {
    if input.peek(4)? == b"OggS" {
        return ogg::open(input, options);
    }
    input.skip(4)?;
    let (mut info, mut tags) = (Vec::new(), Tags::default());
    loop {
        let head @ &[kind, _, _, _] = input.next_bytes(4)? else {
            fail!(Malformed, "the FLAC file ends inside its metadata")
        };
        let size = Fields::big(head).number(1, 3);
        let end = input.position() + size;
        if info.is_empty() {
            info = input.peek(if kind & 0x7F == 0 { STREAM_INFO_BYTES.min(size as usize) } else { 0 })?.to_vec();
            if info.is_empty() {
                break;
            }
        } else if kind & 0x7F == COMMENT_BLOCK {
            let mut read = |buffer: &mut [u8]| {
                let fits = input.position() + buffer.len() as u64 <= end;
                Ok(fits && std::io::Read::read(&mut input, buffer)? == buffer.len())
            };
            read_comments(&mut read, &mut tags)?;
        }
        input.go_to(end)?;
        if kind & 0x80 != 0 {
            break;
        }
    }
    let codec = codec(&info, &tags)?;
    let framing = Framing::new(Fields::big(&info).u16(2).into(), codec.spec);
    let first_number = framing.header(input.peek(framing::MAX_HEADER_BYTES)?).map_or(0, |first| first.number);
    let frames = Some(Fields::big(&info).u64(10) & ((1 << 36) - 1)).filter(|&frames| frames > 0);
    let first_offset = input.position();
    let mut flac = Flac { input, codec, framing, first_offset, first_number, position: 0, frames, tags };
    if flac.frames.is_none() && flac.input.len().is_some() {
        flac.measure()?;
    }
    Ok(Box::new(flac))
}

impl Flac {
    /// Finds the length of a file whose writer could not go back to state it.
    fn measure(&mut self) -> Result<()> {
        self.seek(u64::MAX)?;
        // A fault is left for decoding to report.
        while self.decode(&mut Vec::new()).unwrap_or(false) {}
        self.frames = Some(self.position);
        self.seek(0).map(drop)
    }

    /// Decodes the frame here when no like frame follows it. Its end is where its checksum fits and
    /// the codec needs every byte.
    fn decode_last(&mut self, output: &mut Vec<u8>) -> Result<Option<usize>> {
        let bytes = self.input.peek(self.framing.max_frame_bytes)?;
        for end in framing::checksum_ends(bytes).filter(|&end| end > 3).take(64) {
            if self.codec.decode(&bytes[..end - 3], &mut Vec::new()).is_err()
                && self.codec.decode(&bytes[..end], output).is_ok()
            {
                return Ok(Some(end));
            }
        }
        Ok(None)
    }

    /// Says why there is no whole frame here.
    fn stop(&mut self, began_frame: bool) -> Result<bool> {
        let (position, start) = (self.position, self.input.position());
        // What follows the last frame is not the file's own: it may be the next file of an archive.
        if self.frames == Some(position) && !began_frame {
            return Ok(false);
        }
        if self.framing.find(&mut self.input, start + 4 * self.framing.max_frame_bytes as u64)?.is_some() {
            fail!(Malformed, "the FLAC file is damaged at frame {position}: a checksum is wrong");
        }
        match self.frames.filter(|&frames| frames > position) {
            Some(frames) => fail!(CutOff, "the FLAC file is cut off: it has {position} of {frames} frames"),
            None if began_frame => fail!(CutOff, "the FLAC file is cut off after {position} frames"),
            None => Ok(false),
        }
    }
}

impl Decode for Flac {
    fn spec(&self) -> Spec {
        self.codec.spec
    }

    fn decode(&mut self, output: &mut Vec<u8>) -> Result<bool> {
        let head = self.input.peek(framing::MAX_HEADER_BYTES)?;
        let Some(Frame { frames, .. }) = self.framing.header(head) else {
            let began_frame = head.starts_with(&[0xFF]) && self.frames != Some(self.position);
            return self.stop(began_frame);
        };
        let size = match self.framing.size(&mut self.input)? {
            Some(size) => self.codec.decode(self.input.peek(size)?, output).map(|()| size)?,
            None => match self.decode_last(output)? {
                Some(size) => size,
                None => return self.stop(true),
            },
        };
        self.input.skip(size as u64)?;
        self.position += frames;
        Ok(true)
    }

    fn seek(&mut self, frame: u64) -> Result<u64> {
        let (mut low, mut high, mut position) = (self.first_offset, self.input.len().unwrap_or(0), 0);
        while frame > 0 && high.saturating_sub(low) > SEEK_WINDOW_BYTES {
            let middle = low.midpoint(high);
            self.input.go_to(middle)?;
            let found = self.framing.find(&mut self.input, high)?;
            match found.and_then(|found| found.number.checked_sub(self.first_number)).filter(|&found| found <= frame) {
                Some(found) => (low, position) = (self.input.position(), found),
                None => high = middle,
            }
        }
        self.input.go_to(low)?;
        self.position = position;
        Ok(position)
    }

    fn length(&self) -> Length {
        Length::of(self.frames)
    }

    fn tags(&self) -> Tags {
        self.tags.clone()
    }
}

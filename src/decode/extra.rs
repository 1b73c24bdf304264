//! The opt-in formats, which symphonia reads from container to samples: MP4, ADTS and CAF.

use std::io::{self, Read, Seek, SeekFrom};

use parking_lot::Mutex;
use symphonia::core::{
    codecs::audio::well_known::CODEC_ID_ALAC,
    errors,
    formats::{FormatReader, SeekMode, SeekTo, TrackType, probe::Hint},
    io::{MediaSource, MediaSourceStream},
    meta::StandardTag,
    units::Timestamp,
};

use super::{
    Decode, DecoderOptions, FileSource, Length, Tags,
    input::{Fields, FileInput},
    packet_decoder::{PacketDecoder, codec_error},
    signature,
};
use crate::{
    error::{Error, Result, fail},
    format::Spec,
};

/// symphonia wants a source that is `Sync`.
struct Shared(Mutex<FileSource>);

impl Read for Shared {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.get_mut().read(buffer)
    }
}

impl Seek for Shared {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.get_mut().seek(to)
    }
}

impl MediaSource for Shared {
    fn is_seekable(&self) -> bool {
        self.byte_len().is_some()
    }

    fn byte_len(&self) -> Option<u64> {
        self.0.lock().size_bytes()
    }
}

struct Extra {
    name: &'static str,
    /// Empty only if going back to the start has failed.
    reader: Option<Box<dyn FormatReader>>,
    codec: PacketDecoder,
    track: u32,
    /// Whether each packet decodes alone, so that a seek need not start from the top.
    stands_alone: bool,
    /// The encoder's delay.
    skip_frames: u64,
    /// The same, if it came from an edit list.
    delay: Option<u64>,
    /// Counted with the delay.
    decoded_frames: u64,
    frames: Option<u64>,
    tags: Tags,
}

pub(super) fn open(mut input: FileInput, _: &DecoderOptions) -> Result<Box<dyn Decode>> {
    let name = match input.peek(8)? {
        head if signature::mp4(head) => "MP4",
        head if head.starts_with(b"caff") => "CAF",
        _ => "AAC",
    };
    let delay = if name == "MP4" && input.len().is_some() { edit_list_delay(&mut input)? } else { None };
    input.go_to(0)?;
    let stream = MediaSourceStream::new(Box::new(Shared(Mutex::new(FileSource(input)))), Default::default());
    Ok(Box::new(Extra::new(name, stream, delay)?))
}

/// Where the edit list of an MP4 file's first track starts the sound, which symphonia does not read.
fn edit_list_delay(input: &mut FileInput) -> Result<Option<u64>> {
    for wanted in [b"moov", b"trak", b"edts", b"elst"] {
        loop {
            let head = Fields::big(input.peek(16)?);
            let size = if head.u32(0) == 1 { head.u64(8) } else { head.u32(0).into() };
            if size < 8 {
                return Ok(None);
            } else if head.u32(4).to_be_bytes() == *wanted {
                break input.skip(8)?;
            }
            input.skip(size)?;
        }
    }
    let list = Fields::big(input.peek(24)?);
    let start = if list.u8(0) == 0 { i64::from(list.u32(12) as i32) } else { list.u64(16) as i64 };
    Ok(start.try_into().ok())
}

impl Extra {
    fn new(name: &'static str, stream: MediaSourceStream<'static>, delay: Option<u64>) -> Result<Self> {
        let reader =
            symphonia::default::get_probe().probe(&Hint::new(), stream, Default::default(), Default::default());
        let mut reader = reader.map_err(|error| codec_error(name, error))?;
        let tags = read_tags(&mut *reader);
        let track = reader.first_track_known_codec(TrackType::Audio);
        let Some((track, parameters)) = track.and_then(|track| Some((track, track.codec_params.as_ref()?.audio()?)))
        else {
            fail!(Unsupported, "the {name} file has no track of sound in a known coding");
        };
        let codec = PacketDecoder::from_container(name, parameters)?;
        let (stands_alone, skip_frames) =
            (parameters.codec == CODEC_ID_ALAC, delay.unwrap_or(track.delay.unwrap_or(0).into()));
        // The length of ADTS is only a guess from the first packets.
        let (frames, track) = (track.num_frames.filter(|&frames| name != "AAC" && frames > 0), track.id);
        let frames = frames.map(|frames| frames.saturating_sub(delay.unwrap_or(0)));
        Ok(Self {
            name,
            reader: Some(reader),
            codec,
            track,
            stands_alone,
            skip_frames,
            delay,
            decoded_frames: 0,
            frames,
            tags,
        })
    }

    fn lost(&self) -> Error {
        Error::InvalidState(format!("the {} file could not be opened again", self.name))
    }
}

fn read_tags(reader: &mut dyn FormatReader) -> Tags {
    let mut tags = Tags::default();
    for tag in reader.metadata().skip_to_latest().iter().flat_map(|revision| &revision.media.tags) {
        let name = match &tag.std {
            Some(StandardTag::TrackTitle(_)) => "title",
            Some(StandardTag::Artist(_)) => "artist",
            Some(StandardTag::Album(_)) => "album",
            Some(StandardTag::Copyright(_)) => "copyright",
            Some(StandardTag::RecordingDate(_) | StandardTag::ReleaseDate(_)) => "date",
            Some(StandardTag::TrackNumber(_)) => "track",
            Some(StandardTag::Genre(_)) => "genre",
            Some(StandardTag::Comment(_)) => "comment",
            _ => tag.raw.key.rsplit(':').next().unwrap_or_default(),
        };
        tags.insert(name, &tag.raw.value.to_string());
    }
    tags
}

impl Decode for Extra {
    fn spec(&self) -> Spec {
        self.codec.spec
    }

    fn decode(&mut self, output: &mut Vec<u8>) -> Result<bool> {
        let (name, start) = (self.name, self.decoded_frames);
        let Some(reader) = &mut self.reader else { return Err(self.lost()) };
        let mut packet = match reader.next_packet() {
            Ok(Some(packet)) if packet.track_id == self.track => packet,
            Ok(Some(_)) => return Ok(true),
            Ok(None) => {
                // The MP4 reader cannot seek once it has ended.
                self.stands_alone = false;
                return Ok(false);
            }
            Err(errors::Error::IoError(cause)) if cause.kind() == io::ErrorKind::UnexpectedEof => {
                fail!(CutOff, "the {name} file is cut off after {start} frames")
            }
            Err(errors::Error::IoError(cause)) => return Err(cause.into()),
            Err(error) => return Err(codec_error(name, error)),
        };
        (packet.dur, packet.trim_start, packet.trim_end) = (packet.block_dur(), Default::default(), Default::default());
        self.codec.decode_packet(&packet.as_packet_ref(), output)?;
        let frame_bytes = self.codec.spec.frame_bytes();
        let frames = (output.len() / frame_bytes) as u64;
        let bytes_until = |frame: u64| frame.saturating_sub(start).min(frames) as usize * frame_bytes;
        output.truncate(bytes_until(self.frames.unwrap_or(u64::MAX).saturating_add(self.skip_frames)));
        output.drain(..bytes_until(self.skip_frames).min(output.len()));
        self.decoded_frames += frames;
        Ok(true)
    }

    fn seek(&mut self, frame: u64) -> Result<u64> {
        let to = SeekTo::Timestamp { ts: Timestamp::new(frame as i64), track_id: self.track };
        let reader = self.reader.as_mut().filter(|_| self.stands_alone && self.skip_frames == 0 && self.name == "MP4");
        let landing = reader.and_then(|reader| reader.seek(SeekMode::Accurate, to).ok());
        match landing
            .and_then(|landing| u64::try_from(landing.actual_ts.get()).ok())
            .filter(|&landing| landing <= frame)
        {
            Some(landing) => self.decoded_frames = landing,
            None => {
                let mut stream = self.reader.take().ok_or_else(|| self.lost())?.into_inner();
                stream.rewind()?;
                *self = Self::new(self.name, stream, self.delay)?;
            }
        }
        Ok(self.decoded_frames)
    }

    fn length(&self) -> Length {
        Length::of(self.frames)
    }

    fn tags(&self) -> Tags {
        self.tags.clone()
    }
}

//! What a format must provide, whether it is built in or an application's own.

use std::{
    any::Any,
    fmt,
    io::{self, Read, Seek, SeekFrom},
};

use super::{DecoderOptions, Loop, Tags, input::FileInput};
use crate::{
    error::{Result, fail},
    format::Spec,
};

/// How long a sound is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    /// This many frames, at the decoder's own rate.
    Frames(u64),
    /// It cannot be known without decoding, as with most files that come through a pipe.
    Unknown,
    /// The sound loops for ever.
    Endless,
}

impl Length {
    /// The number of frames, if there is one.
    pub fn frames(self) -> Option<u64> {
        if let Self::Frames(frames) = self { Some(frames) } else { None }
    }

    pub(super) fn of(frames: Option<u64>) -> Self {
        frames.map_or(Self::Unknown, Self::Frames)
    }
}

/// One open file. [`Decoder`](super::Decoder) adds conversion, exact seeking and loops, and turns
/// a panic into an error.
pub trait Decode: Any + Send {
    /// The spec of the frames that were last decoded, or of the first ones. If it changes, later
    /// frames are converted to the first spec.
    fn spec(&self) -> Spec;

    /// Puts the next few whole frames into `output`, which is empty. Returns false at the end.
    ///
    /// A file that ends too soon gives [`Error::CutOff`](crate::Error::CutOff) after its last frames.
    fn decode(&mut self, output: &mut Vec<u8>) -> Result<bool>;

    /// Moves to `frame` or to any frame before it, and returns where that is; the frames between
    /// are decoded and dropped. It is not called if the source cannot seek.
    fn seek(&mut self, frame: u64) -> Result<u64> {
        fail!(Unsupported, "this decoder cannot go back to frame {frame}")
    }

    /// The length of one pass, whatever [`loop_points`](Self::loop_points) there are.
    fn length(&self) -> Length {
        Length::Unknown
    }

    /// The file's own tags. Asked once, after opening.
    fn tags(&self) -> Tags {
        Tags::default()
    }

    /// The file's loop points, other than those in its tags. Asked once, after opening.
    fn loop_points(&self) -> Vec<Loop> {
        Vec::new()
    }
}

/// An application's own format, for [`DecoderOptions::register`].
pub trait FileFormat: Send + Sync + 'static {
    /// A short name, such as `QOA`.
    fn name(&self) -> &str;

    /// Whether a file is of this format. `head` holds its first 4096 bytes, or all of a shorter
    /// file. `extension` is in lower case, without the dot, and empty if there is none.
    fn detect(&self, head: &[u8], extension: &str) -> bool;

    /// Starts to decode a file that was recognised.
    fn open(&self, source: FileSource, options: &DecoderOptions) -> Result<Box<dyn Decode>>;
}

/// The bytes of one file, buffered, without the ID3 and APE tags around it. Its first byte is at
/// position 0, and a read is short only at the end.
pub struct FileSource(pub(super) FileInput);

impl FileSource {
    /// The size, or `None` if the source cannot seek.
    pub fn size_bytes(&self) -> Option<u64> {
        self.0.len()
    }
}

impl Read for FileSource {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Seek for FileSource {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.0.position().checked_add_signed(offset),
            SeekFrom::End(offset) => self.0.len().ok_or(io::ErrorKind::NotSeekable)?.checked_add_signed(offset),
        };
        self.0.go_to(position.ok_or(io::ErrorKind::InvalidInput)?)?;
        Ok(self.0.position())
    }
}

impl fmt::Debug for FileSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FileSource").field("position", &self.0.position()).field("size_bytes", &self.0.len()).finish()
    }
}

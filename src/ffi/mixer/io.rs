//! A track's I/O stream, which the program may move while the track is not playing.

use std::io::{self, Read, Seek, SeekFrom};

/// Goes back to where it was before each read.
pub(super) struct Bookmarked<R> {
    source: R,
    /// Unknown until the first seek, and for a source that cannot seek.
    position: Option<u64>,
}

impl<R> Bookmarked<R> {
    pub fn new(source: R) -> Self {
        Self { source, position: None }
    }
}

impl<R: Read + Seek> Read for Bookmarked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(position) = self.position
            && self.source.stream_position().is_ok_and(|actual| actual != position)
        {
            self.source.seek(SeekFrom::Start(position))?;
        }
        self.source.read(buffer).inspect(|len| self.position = self.position.map(|position| position + *len as u64))
    }
}

impl<R: Seek> Seek for Bookmarked<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let to = match (to, self.position) {
            (SeekFrom::Current(offset), Some(position)) => SeekFrom::Start(position.saturating_add_signed(offset)),
            _ => to,
        };
        self.source.seek(to).inspect(|position| self.position = Some(*position))
    }
}

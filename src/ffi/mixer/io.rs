//! A track's I/O stream, which the program may move while the track is not playing.

use std::{
    io::{self, Read, Seek, SeekFrom},
    sync::Arc,
};

use parking_lot::Mutex;

use crate::{
    decode::{Decoder, DecoderOptions},
    error::{Error, Result},
    ffi::IoSource,
    mixer::Opener,
};

/// Opens the file that begins where the stream stands. If the stream can tell where that is, it also
/// gives a way to open it again. The stream is let go of with the last of the two.
pub(super) fn open_decoder(source: IoSource, options: DecoderOptions) -> Result<(Decoder, Option<Opener>)> {
    let source = Arc::new(Mutex::new(source));
    let mut reader = Bookmarked { source: source.clone(), position: None };
    let (start, decoder) = (reader.stream_position().ok(), options.open_reader(reader)?);
    let opener = start.map(|start| -> Opener {
        Box::new(move || {
            let mut reader = Bookmarked { source: source.clone(), position: None };
            reader.seek(SeekFrom::Start(start)).map_err(|cause| Error::io("cannot rewind the track's file", &cause))?;
            options.open_reader(reader)
        })
    });
    Ok((decoder, opener))
}

/// Goes back to where it was before each read.
struct Bookmarked {
    source: Arc<Mutex<IoSource>>,
    /// Unknown until the first seek, and for a source that cannot seek.
    position: Option<u64>,
}

impl Read for Bookmarked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut source = self.source.lock();
        if let Some(position) = self.position
            && source.stream_position().is_ok_and(|actual| actual != position)
        {
            source.seek(SeekFrom::Start(position))?;
        }
        source.read(buffer).inspect(|len| self.position = self.position.map(|position| position + *len as u64))
    }
}

impl Seek for Bookmarked {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let to = match (to, self.position) {
            (SeekFrom::Current(offset), Some(position)) => SeekFrom::Start(position.saturating_add_signed(offset)),
            _ => to,
        };
        self.source.lock().seek(to).inspect(|position| self.position = Some(*position))
    }
}

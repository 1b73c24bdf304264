//! An application's I/O stream as a Rust reader.

use std::io::{self, Read, Seek, SeekFrom};

use super::{AULOS_IOStream, IO_STREAMS, close, with_backing};
use crate::{
    error::{Result, fail},
    ffi::{args::UserData, host},
};

/// Reads from one of Aulos's I/O streams or, in a drop-in, one of SDL's.
#[derive(Debug)]
pub struct IoSource {
    stream: UserData,
    close_on_drop: bool,
}

impl IoSource {
    /// Make it before anything else can fail, so that `closeio` is honoured on every path.
    ///
    /// # Safety
    /// In a drop-in, `stream` is null or one of SDL's that stays open and is not used meanwhile.
    pub unsafe fn new(stream: *mut AULOS_IOStream, closeio: bool) -> Result<Self> {
        match host() {
            Some(_) if stream.is_null() => fail!(InvalidArgument, "the I/O stream is null"),
            Some(_) => {}
            None => drop(IO_STREAMS.get(stream)?),
        }
        Ok(Self { stream: UserData::new(stream), close_on_drop: closeio })
    }
}

impl Read for IoSource {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match host() {
            _ if buffer.is_empty() => Ok(0),
            // SAFETY: promised to `new`.
            Some(host) => unsafe { host.read(self.stream.get(), buffer) },
            None => with_backing(self.stream.get(), |backing, _| backing.read(buffer)),
        }
    }
}

impl Seek for IoSource {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match host() {
            // SAFETY: promised to `new`.
            Some(host) => unsafe { host.seek(self.stream.get(), to) },
            None => with_backing(self.stream.get(), |backing, _| backing.seek(to)),
        }
    }
}

impl Drop for IoSource {
    fn drop(&mut self) {
        match host() {
            _ if !self.close_on_drop => {}
            // SAFETY: promised to `new`.
            Some(host) => unsafe { host.close(self.stream.get()) },
            // All that was wanted has been read, so a failure to close loses nothing.
            None => drop(close(self.stream.get())),
        }
    }
}

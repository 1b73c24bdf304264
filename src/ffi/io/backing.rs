//! What an I/O stream reads and writes: a file, memory or the application's callbacks.

use std::{
    ffi::CStr,
    fs::{File, OpenOptions},
    io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write},
    path::Path,
};

use super::{
    AULOS_IO_STATUS_EOF, AULOS_IO_STATUS_NOT_READY, AULOS_IO_STATUS_READY, AULOS_IOStatus, AULOS_IOStreamInterface,
    seek_arguments,
};
use crate::{
    error::{Error, Result, fail},
    ffi::{AULOS_ClearError, args::UserData, last_error},
};

pub(super) enum Backing {
    File { file: File, readable: bool, writable: bool },
    Memory(Cursor<&'static mut [u8]>),
    ConstMemory(Cursor<&'static [u8]>),
    Callbacks(AULOS_IOStreamInterface, UserData),
}

fn cannot(what: &str) -> io::Error {
    io::Error::new(ErrorKind::Unsupported, format!("the I/O stream cannot {what}"))
}

/// The error of a callback that has just failed, which may have said why.
fn callback_error(name: &str) -> io::Error {
    let reason = last_error();
    io::Error::other(if reason.is_empty() { format!("the I/O stream's {name} callback failed") } else { reason })
}

/// Runs a read or write callback.
fn transfer(name: &str, room: usize, call: impl FnOnce(&mut AULOS_IOStatus) -> usize) -> io::Result<usize> {
    let mut status = AULOS_IO_STATUS_READY;
    match (call(&mut status), status) {
        (bytes, _) if bytes > room => {
            Err(io::Error::other(format!("the {name} callback claims {bytes} of {room} bytes")))
        }
        (bytes @ 1.., _) | (bytes, AULOS_IO_STATUS_READY | AULOS_IO_STATUS_EOF) => Ok(bytes),
        (_, AULOS_IO_STATUS_NOT_READY) => Err(io::Error::new(ErrorKind::WouldBlock, "the I/O stream is not ready")),
        _ => Err(callback_error(name)),
    }
}

/// Memory cannot grow, so a position outside it moves to its nearer end, as in SDL.
fn seek_within<T: AsRef<[u8]>>(memory: &mut Cursor<T>, to: SeekFrom) -> u64 {
    let len = memory.get_ref().as_ref().len() as u64;
    let position = match to {
        SeekFrom::Start(position) => position,
        SeekFrom::Current(offset) => memory.position().saturating_add_signed(offset),
        SeekFrom::End(offset) => len.saturating_add_signed(offset),
    };
    memory.set_position(position.min(len));
    memory.position()
}

impl Backing {
    /// `mode` is one of `fopen`'s.
    pub fn open(path: &Path, mode: &CStr) -> Result<Self> {
        let (base, flags) = match mode.to_bytes() {
            [base @ (b'r' | b'w' | b'a'), flags @ ..] if flags.iter().all(|flag| b"+btxe".contains(flag)) => {
                (*base, flags)
            }
            _ => fail!(InvalidArgument, "{mode:?} is not a mode to open a file in"),
        };
        let (readable, writable) = (base == b'r' || flags.contains(&b'+'), base != b'r' || flags.contains(&b'+'));
        let mut options = OpenOptions::new();
        options.read(readable).write(writable).append(base == b'a').truncate(base == b'w').create(base != b'r');
        let file = options
            .create_new(base == b'w' && flags.contains(&b'x'))
            .open(path)
            .and_then(|file| if file.metadata()?.is_dir() { Err(ErrorKind::IsADirectory.into()) } else { Ok(file) });
        let file = file.map_err(|cause| Error::io(format_args!("cannot open {}", path.display()), &cause))?;
        Ok(Self::File { file, readable, writable })
    }

    pub fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::File { file, readable: true, .. } => file.read(buffer),
            Self::Memory(memory) => memory.read(buffer),
            Self::ConstMemory(memory) => memory.read(buffer),
            Self::Callbacks(AULOS_IOStreamInterface { read: Some(read), .. }, userdata) => {
                let (start, len) = (buffer.as_mut_ptr().cast(), buffer.len());
                // SAFETY: the application gave the callback for this data.
                transfer("read", len, |status| unsafe { read(userdata.get(), start, len, status) })
            }
            _ => Err(cannot("be read")),
        }
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::File { file, writable: true, .. } => file.write(bytes),
            Self::Memory(memory) => memory.write(bytes),
            Self::Callbacks(AULOS_IOStreamInterface { write: Some(write), .. }, userdata) => {
                let (start, len) = (bytes.as_ptr().cast(), bytes.len());
                // SAFETY: the application gave the callback for this data.
                transfer("write", len, |status| unsafe { write(userdata.get(), start, len, status) })
            }
            _ => Err(cannot("be written")),
        }
    }

    pub fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match self {
            Self::File { file, .. } => file.seek(to),
            Self::Memory(memory) => Ok(seek_within(memory, to)),
            Self::ConstMemory(memory) => Ok(seek_within(memory, to)),
            Self::Callbacks(AULOS_IOStreamInterface { seek: Some(seek), .. }, userdata) => {
                let (offset, whence) = seek_arguments(to);
                // SAFETY: the application gave the callback for this data.
                unsafe { seek(userdata.get(), offset, whence) }.try_into().map_err(|_| callback_error("seek"))
            }
            Self::Callbacks(..) => Err(cannot("seek")),
        }
    }

    pub fn size(&mut self) -> io::Result<u64> {
        if let Self::Callbacks(AULOS_IOStreamInterface { size: Some(size), .. }, userdata) = self {
            // SAFETY: the application gave the callback for this data.
            return unsafe { size(userdata.get()) }.try_into().map_err(|_| callback_error("size"));
        }
        let (position, size) = (self.seek(SeekFrom::Current(0))?, self.seek(SeekFrom::End(0))?);
        self.seek(SeekFrom::Start(position)).map(|_| size)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        let mut status = AULOS_IO_STATUS_READY;
        match self {
            Self::Callbacks(AULOS_IOStreamInterface { flush: Some(flush), .. }, userdata) => {
                // SAFETY: the application gave the callback for this data.
                if unsafe { flush(userdata.get(), &mut status) } { Ok(()) } else { Err(callback_error("flush")) }
            }
            // Nothing else has a buffer.
            _ => Ok(()),
        }
    }

    pub fn close(self) -> io::Result<()> {
        match self {
            Self::Callbacks(AULOS_IOStreamInterface { close: Some(close), .. }, userdata) => {
                // SAFETY: the application gave the callback for this data.
                if unsafe { close(userdata.get()) } { Ok(()) } else { Err(callback_error("close")) }
            }
            _ => Ok(()),
        }
    }

    /// Keeps an old error from being taken for the reason that a callback fails.
    pub fn forget_old_error(&self) {
        if matches!(self, Self::Callbacks(..)) {
            AULOS_ClearError();
        }
    }
}

//! I/O streams.

mod backing;
mod source;

use std::{
    cell::RefCell,
    ffi::{c_char, c_uint, c_void},
    io::{self, Cursor, ErrorKind, SeekFrom},
    ptr::null_mut,
};

use backing::Backing;
use parking_lot::ReentrantMutex;
pub use source::IoSource;

use super::{
    Kind, Table,
    args::{self, UserData},
    guard, host, quietly, succeeds,
};
use crate::error::{Result, fail};

/// Bytes that can be read or written: a file, memory or the application's callbacks.
pub struct AULOS_IOStream;

/// Why the last read or write of an I/O stream came up short.
pub type AULOS_IOStatus = c_uint;
/// It did not.
pub const AULOS_IO_STATUS_READY: AULOS_IOStatus = 0;
/// It failed.
pub const AULOS_IO_STATUS_ERROR: AULOS_IOStatus = 1;
/// There is nothing more to read.
pub const AULOS_IO_STATUS_EOF: AULOS_IOStatus = 2;
/// It would have had to wait.
pub const AULOS_IO_STATUS_NOT_READY: AULOS_IOStatus = 3;
/// The stream cannot be written.
pub const AULOS_IO_STATUS_READONLY: AULOS_IOStatus = 4;
/// The stream cannot be read.
pub const AULOS_IO_STATUS_WRITEONLY: AULOS_IOStatus = 5;

/// Where a seek counts from.
pub type AULOS_IOWhence = c_uint;
/// From the start.
pub const AULOS_IO_SEEK_SET: AULOS_IOWhence = 0;
/// From the present position.
pub const AULOS_IO_SEEK_CUR: AULOS_IOWhence = 1;
/// From the end.
pub const AULOS_IO_SEEK_END: AULOS_IOWhence = 2;

/// The callbacks behind an I/O stream. Any may be null. They run on the thread that uses the
/// stream, one at a time, and one that fails may say why with `AULOS_SetError`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct AULOS_IOStreamInterface {
    /// The size of this struct, as `AULOS_INIT_INTERFACE` sets it.
    pub version: u32,
    /// Returns the size in bytes, or -1.
    pub size: Option<unsafe extern "C" fn(userdata: *mut c_void) -> i64>,
    /// Moves the position and returns the new one, or -1.
    pub seek: Option<unsafe extern "C" fn(userdata: *mut c_void, offset: i64, whence: AULOS_IOWhence) -> i64>,
    /// Reads up to `size` bytes and returns how many. With 0 it sets `*status`, unless at the end.
    pub read: Option<
        unsafe extern "C" fn(
            userdata: *mut c_void,
            ptr: *mut c_void,
            size: usize,
            status: *mut AULOS_IOStatus,
        ) -> usize,
    >,
    /// Writes up to `size` bytes and returns how many. With 0 it sets `*status`.
    pub write: Option<
        unsafe extern "C" fn(
            userdata: *mut c_void,
            ptr: *const c_void,
            size: usize,
            status: *mut AULOS_IOStatus,
        ) -> usize,
    >,
    /// Writes out what it has buffered, and returns whether that worked.
    pub flush: Option<unsafe extern "C" fn(userdata: *mut c_void, status: *mut AULOS_IOStatus) -> bool>,
    /// Frees `userdata`, and returns whether all was written.
    pub close: Option<unsafe extern "C" fn(userdata: *mut c_void) -> bool>,
}

/// Empty once closed. The cell catches a callback that uses its own stream.
type Open = ReentrantMutex<RefCell<Option<(Backing, AULOS_IOStatus)>>>;

static IO_STREAMS: Table<AULOS_IOStream, Open> = Table::new(Kind::Io, "I/O stream");

/// The offset and the origin of a seek, as SDL2 and SDL3 take them too.
pub fn seek_arguments(to: SeekFrom) -> (i64, AULOS_IOWhence) {
    match to {
        SeekFrom::Start(position) => (position.try_into().unwrap_or(i64::MAX), AULOS_IO_SEEK_SET),
        SeekFrom::Current(offset) => (offset, AULOS_IO_SEEK_CUR),
        SeekFrom::End(offset) => (offset, AULOS_IO_SEEK_END),
    }
}

fn open(backing: impl FnOnce() -> Result<Backing>) -> Result<*mut AULOS_IOStream> {
    if host().is_some() {
        fail!(Unsupported, "I/O streams are SDL's in a drop-in: open one with SDL");
    }
    IO_STREAMS.insert(ReentrantMutex::new(RefCell::new(Some((backing()?, AULOS_IO_STATUS_READY)))))
}

fn with_contents<T>(
    stream: *mut AULOS_IOStream,
    work: impl FnOnce(&mut Option<(Backing, AULOS_IOStatus)>) -> Option<io::Result<T>>,
) -> io::Result<T> {
    let stream = IO_STREAMS.get(stream).map_err(io::Error::other)?;
    let lock = stream.lock();
    let mut contents = lock.try_borrow_mut().map_err(|_| io::Error::other("the I/O stream is in its own callback"))?;
    work(&mut contents).unwrap_or_else(|| Err(io::Error::other("the I/O stream has been destroyed")))
}

fn with_backing<T>(
    stream: *mut AULOS_IOStream,
    work: impl FnOnce(&mut Backing, &mut AULOS_IOStatus) -> io::Result<T>,
) -> io::Result<T> {
    with_contents(stream, |contents| {
        let (backing, status) = contents.as_mut()?;
        backing.forget_old_error();
        Some(work(backing, status))
    })
}

fn close(stream: *mut AULOS_IOStream) -> Result<()> {
    let (backing, _) = with_contents(stream, |contents| contents.take().map(Ok))?;
    IO_STREAMS.remove(stream)?;
    Ok(backing.close()?)
}

/// Repeats `step` from each offset until `len` bytes are done, and returns how many were.
/// `at_end` is the status when a step does nothing, and `refused` when the stream cannot step.
fn transfer(
    stream: *mut AULOS_IOStream,
    len: usize,
    (at_end, refused): (AULOS_IOStatus, AULOS_IOStatus),
    mut step: impl FnMut(&mut Backing, usize) -> io::Result<usize>,
) -> Result<usize> {
    let mut done = 0;
    with_backing(stream, |backing, status| {
        *status = AULOS_IO_STATUS_READY;
        while done < len && *status == AULOS_IO_STATUS_READY {
            match step(backing, done) {
                Ok(0) if at_end == AULOS_IO_STATUS_EOF => *status = at_end,
                Ok(0) => {
                    *status = at_end;
                    quietly(|| fail!(TooLarge, "the I/O stream had room for {done} of {len} bytes"));
                }
                Ok(bytes) => done += bytes,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.kind() == ErrorKind::WouldBlock => *status = AULOS_IO_STATUS_NOT_READY,
                Err(error) => {
                    *status = if error.kind() == ErrorKind::Unsupported { refused } else { AULOS_IO_STATUS_ERROR };
                    quietly(|| Err(error.into()));
                }
            }
        }
        Ok(())
    })?;
    Ok(done)
}

/// Opens a file in one of `fopen`'s modes, always as binary. The path is UTF-8.
///
/// The caller closes it with `AULOS_CloseIO`. Returns null if it cannot be opened. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_IOFromFile(file: *const c_char, mode: *const c_char) -> *mut AULOS_IOStream {
    // SAFETY: the caller gives strings.
    guard(null_mut(), || open(|| unsafe { Backing::open(args::path(file, "file")?, args::text(mode, "mode")?) }))
}

/// Opens `size` bytes for reading and writing. They stay the caller's, and must outlive the stream.
///
/// The caller closes it with `AULOS_CloseIO`. Returns null if `mem` is null. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_IOFromMem(mem: *mut c_void, size: usize) -> *mut AULOS_IOStream {
    // SAFETY: the caller keeps the bytes until the stream is closed.
    guard(null_mut(), || open(|| Ok(Backing::Memory(Cursor::new(unsafe { args::bytes_mut(mem, size, "mem") }?)))))
}

/// Opens `size` bytes for reading. They stay the caller's, and must outlive the stream.
///
/// The caller closes it with `AULOS_CloseIO`. Returns null if `mem` is null. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_IOFromConstMem(mem: *const c_void, size: usize) -> *mut AULOS_IOStream {
    // SAFETY: the caller keeps the bytes until the stream is closed.
    guard(null_mut(), || open(|| Ok(Backing::ConstMemory(Cursor::new(unsafe { args::bytes(mem, size, "mem") }?)))))
}

/// Opens a stream over callbacks. `iface` is copied, and `userdata` is passed to each of them.
///
/// The caller closes it with `AULOS_CloseIO`. Returns null unless `iface` was prepared with
/// `AULOS_INIT_INTERFACE`. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_OpenIO(
    iface: Option<&AULOS_IOStreamInterface>,
    userdata: *mut c_void,
) -> *mut AULOS_IOStream {
    guard(null_mut(), || {
        let iface = args::required(iface, "iface")?;
        if (iface.version as usize) < size_of_val(iface) {
            fail!(InvalidArgument, "iface->version is {}: prepare it with AULOS_INIT_INTERFACE", iface.version);
        }
        open(|| Ok(Backing::Callbacks(*iface, UserData::new(userdata))))
    })
}

/// Closes and frees a stream. Null is ignored.
///
/// Returns false if the close callback fails; the stream is gone all the same. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_CloseIO(context: *mut AULOS_IOStream) -> bool {
    succeeds(|| if context.is_null() { Ok(()) } else { close(context) })
}

/// Returns why the last `AULOS_ReadIO` or `AULOS_WriteIO` came up short, or `AULOS_IO_STATUS_ERROR`
/// if the stream is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetIOStatus(context: *mut AULOS_IOStream) -> AULOS_IOStatus {
    guard(AULOS_IO_STATUS_ERROR, || Ok(with_contents(context, |contents| Some(Ok(contents.as_ref()?.1)))?))
}

/// Returns the stream's size in bytes, or -1 if it cannot be known. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetIOSize(context: *mut AULOS_IOStream) -> i64 {
    guard(-1, || Ok(with_backing(context, |backing, _| backing.size())? as i64))
}

/// Moves the position, and returns the new one or -1 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_SeekIO(context: *mut AULOS_IOStream, offset: i64, whence: AULOS_IOWhence) -> i64 {
    guard(-1, || {
        let to = match whence {
            AULOS_IO_SEEK_SET if offset < 0 => fail!(InvalidArgument, "cannot seek to the position {offset}"),
            AULOS_IO_SEEK_SET => SeekFrom::Start(offset as u64),
            AULOS_IO_SEEK_CUR => SeekFrom::Current(offset),
            AULOS_IO_SEEK_END => SeekFrom::End(offset),
            _ => fail!(InvalidArgument, "{whence} is not a place to seek from"),
        };
        Ok(with_backing(context, |backing, _| backing.seek(to))? as i64)
    })
}

/// Returns the position, or -1 if the stream cannot seek. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_TellIO(context: *mut AULOS_IOStream) -> i64 {
    guard(-1, || Ok(with_backing(context, |backing, _| backing.seek(SeekFrom::Current(0)))? as i64))
}

/// Reads up to `size` bytes, and returns how many.
///
/// If that is fewer, `AULOS_GetIOStatus` tells the end from a failure. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_ReadIO(context: *mut AULOS_IOStream, ptr: *mut c_void, size: usize) -> usize {
    guard(0, || {
        // SAFETY: the caller gives room for `size` bytes.
        let buffer = unsafe { args::bytes_mut(ptr, size, "ptr") }?;
        let statuses = (AULOS_IO_STATUS_EOF, AULOS_IO_STATUS_WRITEONLY);
        transfer(context, size, statuses, |backing, done| backing.read(&mut buffer[done..]))
    })
}

/// Writes `size` bytes, and returns how many were written.
///
/// If that is fewer, `AULOS_GetIOStatus` says why. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_WriteIO(context: *mut AULOS_IOStream, ptr: *const c_void, size: usize) -> usize {
    guard(0, || {
        // SAFETY: the caller gives `size` bytes.
        let bytes = unsafe { args::bytes(ptr, size, "ptr") }?;
        let statuses = (AULOS_IO_STATUS_ERROR, AULOS_IO_STATUS_READONLY);
        transfer(context, size, statuses, |backing, done| backing.write(&bytes[done..]))
    })
}

/// Writes out what the stream has buffered. Returns false if that fails. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_FlushIO(context: *mut AULOS_IOStream) -> bool {
    succeeds(|| Ok(with_backing(context, |backing, _| backing.flush())?))
}

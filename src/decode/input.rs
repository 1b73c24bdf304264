//! A buffered view of a file that may begin at any offset, return short reads, or be a pipe.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};

/// The least that is asked of the source at once.
const READ_AHEAD_BYTES: usize = 16 << 10;
/// The most that a buffer grows by before the bytes have arrived.
const GROWTH_BYTES: usize = 256 << 10;

/// Keeps a reader from being compiled again for each type of source.
pub(super) trait ReadSeek: Read + Seek {}
impl<T: Read + Seek> ReadSeek for T {}

/// The input that a decoder owns.
pub(super) type FileInput = Input<Box<dyn ReadSeek + Send>>;

/// Positions count from where the source stood when it was handed over.
pub(super) struct Input<R> {
    inner: R,
    origin: u64,
    /// Known exactly when the source can seek.
    len: Option<u64>,
    buffer: Vec<u8>,
    /// The position of the buffer's first byte.
    buffer_position: u64,
    cursor: usize,
    filled: usize,
}

impl<R: Read + Seek> Input<R> {
    pub fn new(mut inner: R) -> io::Result<Self> {
        let extent = inner.stream_position().and_then(|origin| Ok((origin, inner.seek(SeekFrom::End(0))?)));
        let (origin, len) = match extent {
            Ok((origin, end)) => (inner.seek(SeekFrom::Start(origin))?, Some(end.saturating_sub(origin))),
            Err(_) => (0, None),
        };
        Ok(Self { inner, origin, len, buffer: Vec::new(), buffer_position: 0, cursor: 0, filled: 0 })
    }

    /// The size in bytes, or `None` for a source that cannot seek.
    pub fn len(&self) -> Option<u64> {
        self.len
    }

    pub fn position(&self) -> u64 {
        self.buffer_position + self.cursor as u64
    }

    /// The next `count` bytes, without consuming them. There are fewer only at the end.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        if self.filled - self.cursor < count {
            self.fill(count)?;
        }
        Ok(&self.buffer[self.cursor..self.filled.min(self.cursor.saturating_add(count))])
    }

    /// Consumes the next `count` bytes. There are fewer only at the end.
    pub fn next_bytes(&mut self, count: usize) -> io::Result<&[u8]> {
        let count = self.peek(count)?.len();
        self.cursor += count;
        Ok(&self.buffer[self.cursor - count..self.cursor])
    }

    fn fill(&mut self, count: usize) -> io::Result<()> {
        self.buffer.copy_within(self.cursor..self.filled, 0);
        self.buffer_position += self.cursor as u64;
        self.filled -= self.cursor;
        self.cursor = 0;
        // A search asks again and again for a little more. Reading further ahead keeps the copying linear.
        let wanted = if self.filled > count / 2 { count.saturating_add(count / 2) } else { count };
        while self.filled < count {
            let size = wanted.clamp(READ_AHEAD_BYTES, self.filled + GROWTH_BYTES);
            if self.buffer.len() < size {
                self.buffer.try_reserve(size - self.buffer.len()).map_err(|_| ErrorKind::OutOfMemory)?;
                self.buffer.resize(size, 0);
            }
            let room = self.len.map_or(u64::MAX, |len| len.saturating_sub(self.buffer_position));
            let end = room.clamp(self.filled as u64, size as u64) as usize;
            if end == self.filled {
                break;
            }
            match self.inner.read(&mut self.buffer[self.filled..end]) {
                Ok(0) => break,
                Ok(read) => self.filled += read,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Moves to `position`, or to the end if that comes first. A pipe moves forwards by reading.
    pub fn go_to(&mut self, position: u64) -> io::Result<()> {
        let position = position.min(self.len.unwrap_or(u64::MAX));
        if (self.buffer_position..=self.buffer_position + self.filled as u64).contains(&position) {
            self.cursor = (position - self.buffer_position) as usize;
        } else if self.len.is_some() {
            self.inner.seek(SeekFrom::Start(self.origin + position))?;
            (self.buffer_position, self.cursor, self.filled) = (position, 0, 0);
        } else if position < self.position() {
            return Err(io::Error::new(ErrorKind::NotSeekable, "the source cannot seek"));
        } else {
            while let step @ 1.. = (position - self.position()).min(READ_AHEAD_BYTES as u64) {
                if self.next_bytes(step as usize)?.is_empty() {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Reads all that is left of a file that has to be in memory.
    pub fn read_whole(&mut self, name: &str, max_bytes: usize) -> crate::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        if self.len.unwrap_or(0) > max_bytes as u64
            || self.take(max_bytes as u64 + 1).read_to_end(&mut bytes)? > max_bytes
        {
            crate::error::fail!(TooLarge, "the {name} file is larger than the limit of {max_bytes} bytes");
        }
        Ok(bytes)
    }

    pub fn skip(&mut self, count: u64) -> io::Result<()> {
        self.go_to(self.position().saturating_add(count))
    }

    /// Makes the present position 0, and hides what lies from `end` on.
    pub fn narrow(&mut self, end: Option<u64>) -> io::Result<()> {
        let start = self.position();
        self.origin += start;
        self.len = end.map(|end| end.saturating_sub(start));
        self.buffer.copy_within(self.cursor..self.filled, 0);
        (self.buffer_position, self.cursor, self.filled) = (0, 0, self.filled - self.cursor);
        if let Some(len) = self.len.filter(|&len| len < self.filled as u64) {
            self.filled = len as usize;
            self.inner.seek(SeekFrom::Start(self.origin + len))?;
        }
        Ok(())
    }

    /// Hands a seekable source back standing at `position`.
    pub fn leave_at(mut self, position: u64) -> io::Result<()> {
        if let Some(len) = self.len {
            self.inner.seek(SeekFrom::Start(self.origin + position.min(len)))?;
        }
        Ok(())
    }
}

impl<R: Read + Seek> Read for Input<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut done = 0;
        for piece in buffer.chunks_mut(READ_AHEAD_BYTES) {
            let bytes = self.next_bytes(piece.len())?;
            piece[..bytes.len()].copy_from_slice(bytes);
            done += bytes.len();
            if bytes.len() < piece.len() {
                break;
            }
        }
        Ok(done)
    }
}

/// A reader that cannot seek.
pub(super) struct Pipe<R>(pub R);

impl<R: Read> Read for Pipe<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<R> Seek for Pipe<R> {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::NotSeekable.into())
    }
}

/// Reads numbers out of a header. What lies past its end reads as zero, which every parser here
/// either rejects or takes as "not given".
#[derive(Clone, Copy)]
pub(super) struct Fields<'a> {
    pub bytes: &'a [u8],
    pub big_endian: bool,
}

#[allow(dead_code, reason = "which are used depends on the formats in the build")]
impl<'a> Fields<'a> {
    pub fn little(bytes: &'a [u8]) -> Self {
        Self { bytes, big_endian: false }
    }

    pub fn big(bytes: &'a [u8]) -> Self {
        Self { bytes, big_endian: true }
    }

    pub fn u8(self, offset: usize) -> u8 {
        self.number(offset, 1) as u8
    }

    pub fn number(self, offset: usize, size: usize) -> u64 {
        let bytes = self.bytes.get(offset..offset.saturating_add(size)).unwrap_or_default().iter();
        let push = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        if self.big_endian { bytes.fold(0, push) } else { bytes.rev().fold(0, push) }
    }

    pub fn u16(self, offset: usize) -> u16 {
        self.number(offset, 2) as u16
    }

    pub fn u32(self, offset: usize) -> u32 {
        self.number(offset, 4) as u32
    }

    pub fn u64(self, offset: usize) -> u64 {
        self.number(offset, 8)
    }
}

/// The 80-bit float in which AIFF gives its rate, rounded.
pub(super) fn extended_float(fields: Fields, offset: usize) -> u32 {
    (fields.u64(offset + 2) as f64 * 2_f64.powi(i32::from(fields.u16(offset)) - 16383 - 63)).round() as u32
}

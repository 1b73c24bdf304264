//! A sound file in memory, which is decoded when it plays.

use std::{
    fs::File,
    io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom},
    path::Path,
    sync::{Arc, OnceLock},
};

use parking_lot::RwLock;

use super::read_ahead::{Chunk, DecodeBuffer, decode_head};
use crate::{
    decode::{Decoder, DecoderOptions},
    error::{Error, Result, fail},
    threads::Process,
};

const MAX_LOADED_BYTES: u64 = 1 << 31;

pub(super) type Bytes = Box<dyn AsRef<[u8]> + Send + Sync>;

pub(super) struct Encoded {
    pub file: Arc<EncodedFile>,
    pub file_bytes: usize,
    pub is_module: bool,
    /// Its first frames, so that it starts without a decoder.
    pub head: Arc<Chunk>,
    /// All its frames, if it is short and a mixer that played it had room for them.
    pub decoded: OnceLock<Arc<DecodeBuffer>>,
    process: Process,
}

/// What decoders are opened from. They may outlive the sound, but its bytes do not.
pub(super) struct EncodedFile {
    bytes: RwLock<Option<Bytes>>,
    options: DecoderOptions,
}

impl Encoded {
    /// Also gives the decoder that recognised the file.
    pub fn new(bytes: Bytes, options: DecoderOptions) -> Result<(Self, Decoder)> {
        let file_bytes = (*bytes).as_ref().len();
        let file = Arc::new(EncodedFile { bytes: RwLock::new(Some(bytes)), options });
        let (head, mut decoder) = decode_head(file.open()?);
        let (is_module, head, decoded) = (decoder.module().is_some(), Arc::new(head), OnceLock::new());
        Ok((Self { file, file_bytes, is_module, head, decoded, process: Process::current() }, decoder))
    }
}

/// The bytes may be the program's own, to be freed next, while the pool is in the middle of a chunk.
impl Drop for Encoded {
    fn drop(&mut self) {
        let lock = if self.process.is_parent() { self.file.bytes.try_write() } else { Some(self.file.bytes.write()) };
        drop(lock.and_then(|mut bytes| bytes.take()));
    }
}

impl EncodedFile {
    pub fn open(self: &Arc<Self>) -> Result<Decoder> {
        self.options.open_reader(Reader { file: self.clone(), position: 0 })
    }
}

struct Reader {
    file: Arc<EncodedFile>,
    position: u64,
}

impl Reader {
    fn with_cursor<R>(&mut self, work: impl FnOnce(&mut Cursor<&[u8]>) -> io::Result<R>) -> io::Result<R> {
        let bytes = self.file.bytes.read();
        let bytes = bytes.as_deref().ok_or_else(|| io::Error::other("the audio has been destroyed"))?;
        let mut cursor = Cursor::new(bytes.as_ref());
        cursor.set_position(self.position);
        work(&mut cursor).inspect(|_| self.position = cursor.position())
    }
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.with_cursor(|cursor| cursor.read(buffer))
    }
}

impl Seek for Reader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.with_cursor(|cursor| cursor.seek(to))
    }
}

fn check_size(bytes: u64) -> Result<()> {
    if bytes > MAX_LOADED_BYTES {
        fail!(
            TooLarge,
            "the sound has more than {MAX_LOADED_BYTES} bytes, which is too much to load: stream it instead"
        );
    }
    Ok(())
}

/// All that is left in `reader`. If that can seek, too much is refused before any is read.
pub fn read_whole(mut reader: impl Read + Seek) -> Result<Vec<u8>> {
    let failed = |cause| Error::io("cannot read the sound", &cause);
    let mut bytes = Vec::new();
    if let Ok((start, end)) = reader.stream_position().and_then(|start| Ok((start, reader.seek(SeekFrom::End(0))?))) {
        reader.seek(SeekFrom::Start(start)).map_err(failed)?;
        let len = end.saturating_sub(start);
        check_size(len)?;
        bytes.try_reserve_exact(len as usize).map_err(|_| Error::out_of_memory(len))?;
    }
    // `read_to_end` aborts if a source that has just filled its room has more, and memory does not.
    let mut piece = vec![0; 1 << 16];
    loop {
        match reader.read(&mut piece) {
            Ok(0) => break,
            Ok(len) => {
                check_size((bytes.len() + len) as u64)?;
                bytes.try_reserve(len).map_err(|_| Error::out_of_memory(bytes.len() + len))?;
                bytes.extend_from_slice(&piece[..len]);
            }
            Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
            Err(cause) => return Err(failed(cause)),
        }
    }
    bytes.shrink_to_fit();
    Ok(bytes)
}

/// A file's bytes, and the options with its extension added.
pub(crate) fn read_file(path: &Path, options: DecoderOptions) -> Result<(Vec<u8>, DecoderOptions)> {
    let failed = |cause| Error::io(format_args!("cannot open {}", path.display()), &cause);
    let file = File::open(path).map_err(failed)?;
    if file.metadata().map_err(failed)?.is_dir() {
        return Err(failed(ErrorKind::IsADirectory.into()));
    }
    Ok((read_whole(file)?, options.extension(&path.extension().unwrap_or_default().to_string_lossy())))
}

//! The list of decoders, and an application's own.

use std::{
    ffi::{c_char, c_int, c_void},
    io::{self, Read, Seek, SeekFrom},
    ptr::null,
    sync::Arc,
};

use parking_lot::Mutex;

use super::properties::{frame_number, read_metadata};
use crate::{
    decode::{Decode, DecoderOptions, FileFormat, FileSource, Length, Loop, Tags},
    error::{Error, Result, fail},
    ffi::{
        AULOS_AudioSpec, AULOS_IO_SEEK_CUR, AULOS_IO_SEEK_END, AULOS_IO_SEEK_SET, AULOS_IO_STATUS_EOF,
        AULOS_IO_STATUS_ERROR, AULOS_IOStatus, AULOS_IOStreamInterface, AULOS_IOWhence, AULOS_PropertiesID,
        LazyProperties,
        args::{self, UserData},
        guard, hints, intern, last_error, succeeds, to_c_string,
    },
    format::Spec,
};

/// Asked of an application's decoder at once.
const PIECE_FRAMES: usize = 4096;

/// What every file is opened with. It also keeps the SoundFont that was last used.
static OPTIONS: Mutex<Option<DecoderOptions>> = Mutex::new(None);

fn with_options<T>(work: impl FnOnce(&mut DecoderOptions) -> T) -> T {
    work(OPTIONS.lock().get_or_insert_with(|| DecoderOptions::new().hints(hints().clone())))
}

pub(super) fn default_options() -> DecoderOptions {
    with_options(|options| options.clone())
}

pub(super) fn forget_all() {
    *OPTIONS.lock() = None;
}

/// Returns how many decoders there are, built in and registered. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetNumAudioDecoders() -> c_int {
    guard(-1, || Ok(default_options().format_names().count() as c_int))
}

/// Returns a decoder's name, such as "FLAC", which lasts until `AULOS_Quit`, or null if there is no
/// such index. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetAudioDecoder(index: c_int) -> *const c_char {
    guard(null(), || match default_options().format_names().nth(args::count(index, "index")?) {
        Some(name) => Ok(intern(name)),
        None => fail!(InvalidArgument, "there is no decoder at index {index}"),
    })
}

/// An application's decoder. The callbacks of one open file run one at a time, on any thread, and
/// one that fails may say why with `AULOS_SetError`. Only `seek` and `close` may be null.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct AULOS_MIX_AudioDecoderInterface {
    /// The size of this struct, as `AULOS_INIT_INTERFACE` sets it.
    pub version: u32,
    /// Returns whether a file is of this format, from its first bytes (4096 if it has that many) and
    /// its extension, which is in lower case and may be "".
    pub detect: Option<
        unsafe extern "C" fn(userdata: *mut c_void, head: *const u8, len: usize, extension: *const c_char) -> bool,
    >,
    /// Sets `*spec` and any `AULOS_MIX_PROP_METADATA_*` in `metadata`, and returns the file's state,
    /// or null on failure. Until `close` has returned, the file's bytes come from the `size`, `seek`
    /// and `read` of `source`, given `source_userdata`; `AULOS_OpenIO` makes an I/O stream of the two.
    pub open: Option<
        unsafe extern "C" fn(
            userdata: *mut c_void,
            source: *const AULOS_IOStreamInterface,
            source_userdata: *mut c_void,
            spec: *mut AULOS_AudioSpec,
            metadata: AULOS_PropertiesID,
        ) -> *mut c_void,
    >,
    /// Stores whole frames and returns how many bytes that was: 0 at the end, and -1 on failure.
    pub decode: Option<unsafe extern "C" fn(state: *mut c_void, buffer: *mut c_void, buflen: c_int) -> c_int>,
    /// Moves to `frame` or to any frame before it, and returns where that is, or -1 on failure.
    pub seek: Option<unsafe extern "C" fn(state: *mut c_void, frame: i64) -> i64>,
    /// Frees the state.
    pub close: Option<unsafe extern "C" fn(state: *mut c_void)>,
}

/// Adds a decoder, which is tried before all others, until `AULOS_MIX_Quit`.
///
/// `name` and `iface` are copied, and `userdata` is kept. Returns false if the name is empty or
/// taken, or a callback that is needed is null. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_RegisterAudioDecoder(
    name: *const c_char,
    iface: Option<&AULOS_MIX_AudioDecoderInterface>,
    userdata: *mut c_void,
) -> bool {
    succeeds(|| {
        // SAFETY: the caller gives a string.
        let name = unsafe { args::text(name, "name") }?.to_string_lossy().into_owned();
        let iface = args::required(iface, "iface")?;
        if (iface.version as usize) < size_of::<AULOS_MIX_AudioDecoderInterface>() {
            fail!(InvalidArgument, "iface->version is {}: prepare it with AULOS_INIT_INTERFACE", iface.version);
        }
        args::required(iface.detect, "iface->detect")?;
        args::required(iface.open, "iface->open")?;
        args::required(iface.decode, "iface->decode")?;
        with_options(|options| {
            if name.is_empty() || options.format_names().any(|taken| taken.eq_ignore_ascii_case(&name)) {
                fail!(InvalidArgument, "the decoder name {name:?} is empty or taken");
            }
            let format = ForeignFormat { name: name.into(), iface: *iface, userdata: UserData::new(userdata) };
            *options = options.clone().register(Arc::new(format));
            Ok(())
        })
    })
}

#[derive(Clone)]
struct ForeignFormat {
    name: Arc<str>,
    iface: AULOS_MIX_AudioDecoderInterface,
    userdata: UserData,
}

impl ForeignFormat {
    fn failure(&self, doing: &str) -> Error {
        Error::Malformed(format!("the {} decoder could not {doing}: {}", self.name, last_error()))
    }
}

impl FileFormat for ForeignFormat {
    fn name(&self) -> &str {
        &self.name
    }

    fn detect(&self, head: &[u8], extension: &str) -> bool {
        let extension = to_c_string(extension.as_bytes());
        // SAFETY: the application registered the callback for these arguments.
        let call = |detect: unsafe extern "C" fn(_, _, _, _) -> bool| unsafe {
            detect(self.userdata.get(), head.as_ptr(), head.len(), extension.as_ptr())
        };
        self.iface.detect.is_some_and(call)
    }

    fn open(&self, source: FileSource, _: &DecoderOptions) -> Result<Box<dyn Decode>> {
        let (source, metadata, mut spec) =
            (Arc::new(Mutex::new(source)), LazyProperties::default(), Default::default());
        let (open, metadata) = (args::required(self.iface.open, "iface->open")?, metadata.get()?);
        let source_userdata = Arc::as_ptr(&source).cast_mut().cast();
        // SAFETY: the application registered the callback for these arguments.
        let state = unsafe { open(self.userdata.get(), &raw const SOURCE, source_userdata, &raw mut spec, metadata.0) };
        if state.is_null() {
            return Err(self.failure("open the file"));
        }
        let state = State { format: self.clone(), pointer: UserData::new(state), _source: source };
        let (spec, (length, tags, first_loop)) = (AULOS_AudioSpec::read(Some(&spec), "spec")?, read_metadata(metadata));
        Ok(Box::new(ForeignFile { state, spec, length, tags, first_loop }))
    }
}

struct State {
    format: ForeignFormat,
    pointer: UserData,
    /// What `source_userdata` points to.
    _source: Arc<Mutex<FileSource>>,
}

impl Drop for State {
    fn drop(&mut self) {
        if let Some(close) = self.format.iface.close {
            // SAFETY: `open` gave the state, and this is its last use.
            unsafe { close(self.pointer.get()) }
        }
    }
}

struct ForeignFile {
    state: State,
    spec: Spec,
    length: Length,
    tags: Tags,
    first_loop: Option<Loop>,
}

impl Decode for ForeignFile {
    fn spec(&self) -> Spec {
        self.spec
    }

    fn decode(&mut self, output: &mut Vec<u8>) -> Result<bool> {
        let State { format, pointer, .. } = &self.state;
        let decode = args::required(format.iface.decode, "iface->decode")?;
        output.resize(PIECE_FRAMES * self.spec.frame_bytes(), 0);
        // SAFETY: `open` gave the state, and the buffer has that size.
        let bytes = unsafe { decode(pointer.get(), output.as_mut_ptr().cast(), output.len() as c_int) };
        output.truncate(bytes.try_into().map_err(|_| format.failure("decode"))?);
        Ok(bytes > 0)
    }

    fn seek(&mut self, frame: u64) -> Result<u64> {
        let State { format, pointer, .. } = &self.state;
        let Some(seek) = format.iface.seek else { fail!(Unsupported, "the {} decoder cannot seek", format.name) };
        // SAFETY: `open` gave the state.
        unsafe { seek(pointer.get(), frame_number(frame)) }.try_into().map_err(|_| format.failure("seek"))
    }

    fn length(&self) -> Length {
        self.length
    }

    fn tags(&self) -> Tags {
        self.tags.clone()
    }

    fn loop_points(&self) -> Vec<Loop> {
        self.first_loop.into_iter().collect()
    }
}

static SOURCE: AULOS_IOStreamInterface = AULOS_IOStreamInterface {
    version: size_of::<AULOS_IOStreamInterface>() as u32,
    size: Some(source_size),
    seek: Some(source_seek),
    read: Some(source_read),
    write: None,
    flush: None,
    close: None,
};

/// # Safety
/// `userdata` is the `source_userdata` of a file that has not been closed.
unsafe fn with_source<T>(userdata: *mut c_void, work: impl FnOnce(&mut FileSource) -> io::Result<T>) -> Result<T> {
    // SAFETY: passed on.
    Ok(work(&mut args::required(unsafe { userdata.cast::<Mutex<FileSource>>().as_ref() }, "userdata")?.lock())?)
}

unsafe extern "C" fn source_size(userdata: *mut c_void) -> i64 {
    // SAFETY: the application hands back what `open` was given.
    guard(-1, || unsafe { with_source(userdata, |source| Ok(source.size_bytes().map_or(-1, frame_number))) })
}

unsafe extern "C" fn source_seek(userdata: *mut c_void, offset: i64, whence: AULOS_IOWhence) -> i64 {
    guard(-1, || {
        let to = match whence {
            AULOS_IO_SEEK_SET if offset >= 0 => SeekFrom::Start(offset as u64),
            AULOS_IO_SEEK_CUR => SeekFrom::Current(offset),
            AULOS_IO_SEEK_END => SeekFrom::End(offset),
            _ => fail!(InvalidArgument, "cannot seek by {offset} from origin {whence}"),
        };
        // SAFETY: the application hands back what `open` was given.
        unsafe { with_source(userdata, |source| source.seek(to).map(frame_number)) }
    })
}

unsafe extern "C" fn source_read(
    userdata: *mut c_void,
    ptr: *mut c_void,
    size: usize,
    status: *mut AULOS_IOStatus,
) -> usize {
    // SAFETY: the application hands back what `open` was given, with `size` bytes and a status or null.
    let (read, status) = unsafe {
        let read = guard(None, || {
            let buffer = args::bytes_mut(ptr, size, "ptr")?;
            with_source(userdata, |source| source.read(buffer).map(Some))
        });
        (read, status.as_mut())
    };
    match read {
        None => args::give(status, AULOS_IO_STATUS_ERROR),
        Some(0) => args::give(status, AULOS_IO_STATUS_EOF),
        Some(_) => {}
    }
    read.unwrap_or(0)
}

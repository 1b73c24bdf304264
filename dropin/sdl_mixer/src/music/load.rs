//! `Mix_Music`: loading and freeing it.

use std::{
    collections::BTreeMap,
    ffi::{CStr, CString, c_char, c_int, c_void},
    fs::File,
    io::{BufReader, Cursor, Seek},
    ptr::null_mut,
    sync::Arc,
};

use aulos::{Decoder, Error, Loop, Result, ffi::*};
use aulos_classic::files;
use parking_lot::Mutex;

use super::{control::await_fade_out, stop};
use crate::{
    decoders, device,
    sdl::is_sdl1,
    state::{edit, output},
};

/// A file that is larger is in memory only while it is the track's input.
const KEPT_BYTES: u64 = 256 << 10;

/// `Mix_MusicType`.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    None = 0,
    Wav = 2,
    Mod = 3,
    Mid = 4,
    Ogg = 5,
    Mp3 = 6,
    Flac = 8,
    Opus = 10,
}

impl Kind {
    fn of(decoder: &mut Decoder) -> Self {
        let other = if decoder.module().is_some() { Self::Mod } else { Self::Wav };
        match decoder.format_name() {
            "MIDI" => Self::Mid,
            "OPUS" if !is_sdl1() => Self::Opus,
            "VORBIS" | "OPUS" | "SPEEX" => Self::Ogg,
            "MP3" => Self::Mp3,
            "FLAC" => Self::Flac,
            _ => other,
        }
    }
}

#[derive(Clone)]
struct Bytes(Arc<Vec<u8>>);

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

enum Source {
    Memory(Bytes),
    /// It stays open, since programs delete a temporary file once they have loaded it.
    File(Mutex<File>),
}

pub struct Music {
    source: Source,
    pub kind: Kind,
    /// The frames a second in which `repeated` counts.
    pub rate: u32,
    pub seconds: Option<f64>,
    /// The loop that the file's tags name.
    pub repeated: Option<Loop>,
    /// The title, the artist, the album and the copyright.
    pub tags: [CString; 4],
    pub file_name: CString,
}

impl Music {
    fn new(source: Source, file_name: &[u8]) -> Result<Self> {
        let rate = output().map_or(44_100, |output| output.spec.rate());
        let mut decoder = decoders::open(rate, |options| match &source {
            Source::Memory(bytes) => options.open_bytes(bytes.clone()),
            Source::File(file) => options.open_reader(BufReader::new(file.lock().try_clone()?)),
        })?;
        let (kind, rate, frames) = (Kind::of(&mut decoder), decoder.spec().rate(), decoder.length().frames());
        let tags = decoder.tags();
        let repeated = decoder.loop_points().first().filter(|_| kind != Kind::Wav && !is_sdl1());
        Ok(Self {
            source,
            kind,
            rate,
            seconds: frames.map(|frames| frames as f64 / f64::from(rate)),
            repeated: repeated
                .map(|stretch| Loop::new(stretch.start, stretch.end.min(frames.unwrap_or(u64::MAX)), None)),
            tags: [tags.title(), tags.artist(), tags.album(), tags.copyright()]
                .map(|tag| to_c_string(tag.unwrap_or_default().as_bytes())),
            file_name: to_c_string(file_name),
        })
    }

    pub fn is_playing(&self) -> bool {
        edit(|state| state.music.piece.as_ref().is_some_and(|piece| std::ptr::eq(&*piece.music, self)))
    }

    /// A decoder of the whole file in memory, so that the thread that mixes reads no file and calls no `SDL_RWops`.
    pub fn open(&self, rate: u32) -> Result<Decoder> {
        let bytes = match &self.source {
            Source::Memory(bytes) => bytes.clone(),
            Source::File(file) => {
                let mut file = file.lock();
                file.rewind()?;
                Bytes(read_whole(&mut *file)?.into())
            }
        };
        // A WAV file's loops have counts of their own.
        let follows_loops = self.kind == Kind::Wav && !is_sdl1();
        decoders::open(rate, |options| options.follow_loops(follows_loops).open_reader(Cursor::new(bytes)))
    }
}

/// The `int`s that a handle points to: more than SDL_mixer's private struct has.
const HANDLE_INTS: usize = 64;

struct Loaded {
    music: Arc<Music>,
    /// Some programs have a copy of that struct, and look into it for MikMod's module. They find null.
    _pointee: Vec<c_int>,
    /// To be closed when the music is freed.
    _stream: Option<IoSource>,
}

/// By handle.
static LOADED: Mutex<BTreeMap<usize, Loaded>> = Mutex::new(BTreeMap::new());

pub fn find(handle: *const c_void) -> Result<Arc<Music>> {
    args::required((!handle.is_null()).then_some(()), "music")?;
    let music = LOADED.lock().get(&handle.addr()).map(|loaded| loaded.music.clone());
    music.ok_or_else(|| Error::InvalidArgument(format!("there is no music at {handle:p}; it may have been freed")))
}

fn register(music: Music, stream: Option<IoSource>) -> *mut c_void {
    let mut pointee = vec![0; HANDLE_INTS];
    if is_sdl1() {
        pointee[0] = music.kind as c_int;
    }
    let handle = pointee.as_mut_ptr().cast::<c_void>();
    LOADED.lock().insert(handle.addr(), Loaded { music: Arc::new(music), _pointee: pointee, _stream: stream });
    handle
}

fn in_memory(stream: &mut IoSource) -> Result<Source> {
    Ok(Source::Memory(Bytes(read_whole(stream)?.into())))
}

fn large_file(name: &CStr) -> Option<File> {
    // SAFETY: it is a string.
    let path = unsafe { args::path(name.as_ptr(), "file") }.ok()?;
    path.metadata().ok().filter(|file| file.is_file() && file.len() > KEPT_BYTES).and_then(|_| File::open(path).ok())
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Mix_LoadMUS(file: *const c_char) -> *mut c_void {
    guard(null_mut(), || {
        // SAFETY: the caller gives null or a string.
        let name = unsafe { args::text(file, "file") }?;
        let source = match large_file(name) {
            Some(file) => Source::File(Mutex::new(file)),
            // SAFETY: SDL has just opened the stream.
            None => in_memory(&mut unsafe { files::adopt(files::open(name)?, true) }?)?,
        };
        let file_name = name.to_bytes().rsplit(|byte| std::path::is_separator(char::from(*byte))).next();
        Ok(register(Music::new(source, file_name.unwrap_or_default())?, None))
    })
}

/// The format is told from the content, whatever `_kind` says.
#[unsafe(no_mangle)]
unsafe extern "C" fn Mix_LoadMUSType_RW(src: *mut AULOS_IOStream, _kind: c_int, freesrc: c_int) -> *mut c_void {
    guard(null_mut(), || {
        // SAFETY: the caller gives null or a stream.
        let mut stream = unsafe { files::adopt(src, freesrc != 0) }?;
        let start = stream.stream_position();
        match in_memory(&mut stream).and_then(|source| Music::new(source, b"")) {
            Ok(music) => Ok(register(music, Some(stream))),
            Err(error) => {
                // The program may try the stream as something else.
                let _ = start.and_then(|start| stream.seek(std::io::SeekFrom::Start(start)));
                Err(error)
            }
        }
    })
}

/// SDL_mixer 1.2's has no second parameter, and leaves the stream to the program.
#[unsafe(no_mangle)]
unsafe extern "C" fn Mix_LoadMUS_RW(src: *mut AULOS_IOStream, freesrc: c_int) -> *mut c_void {
    // SAFETY: passed on.
    unsafe { Mix_LoadMUSType_RW(src, Kind::None as c_int, if is_sdl1() { 0 } else { freesrc }) }
}

#[unsafe(no_mangle)]
extern "C" fn Mix_FreeMusic(handle: *mut c_void) {
    quietly(|| {
        if handle.is_null() {
            return Ok(());
        }
        let music = find(handle)?;
        if music.is_playing() {
            await_fade_out();
        }
        let lock = device::lock();
        if music.is_playing() {
            stop();
            output()?.music.track.clear_input();
        }
        drop(lock);
        // Closing the stream may run the program's code, so no lock is held.
        let entry = LOADED.lock().remove(&handle.addr());
        drop(entry);
        Ok(())
    });
}

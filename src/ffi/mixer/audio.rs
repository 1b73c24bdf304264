//! Loading sound into memory.

use std::{
    ffi::{CStr, c_char, c_int, c_void},
    io::Cursor,
    ptr::null_mut,
    slice,
    sync::{
        Arc, Weak,
        atomic::{AtomicBool, Ordering::SeqCst},
    },
};

use parking_lot::Mutex;

use super::{AULOS_MIX_Mixer, MIXERS, check_started};
use crate::{
    decode::{DecoderOptions, Length},
    error::{Error, Result},
    ffi::{
        AULOS_AudioSpec, AULOS_IOStream, AULOS_MIX_PROP_AUDIO_DECODER_STRING, AULOS_MIX_PROP_DECODER_FREQ_NUMBER,
        AULOS_MIX_PROP_METADATA_DURATION_FRAMES_NUMBER, AULOS_MIX_PROP_METADATA_DURATION_INFINITE_BOOLEAN,
        AULOS_PropertiesID, AULOS_free, IoSource, Kind, LazyProperties, Properties, Table,
        args::{self, UserData},
        decoder_options, describe_decoder, duration_number, frame_number, guard, quietly, succeeds,
    },
    mixer::{Audio, Content, Span, read_file, read_whole},
};

/// The I/O stream to load from, which begins at its present position. It is required.
pub const AULOS_MIX_PROP_AUDIO_LOAD_IOSTREAM_POINTER: &CStr = c"SDL_mixer.audio.load.iostream";
/// Closes that stream before the load returns, whether it works or not.
pub const AULOS_MIX_PROP_AUDIO_LOAD_CLOSEIO_BOOLEAN: &CStr = c"SDL_mixer.audio.load.closeio";
/// Decodes the sound while loading, rather than each time that it plays.
pub const AULOS_MIX_PROP_AUDIO_LOAD_PREDECODE_BOOLEAN: &CStr = c"SDL_mixer.audio.load.predecode";
/// The mixer at whose rate a module or a MIDI file is rendered.
pub const AULOS_MIX_PROP_AUDIO_LOAD_PREFERRED_MIXER_POINTER: &CStr = c"SDL_mixer.audio.load.preferred_mixer";

/// Sound in memory, which any number of tracks on any mixers can play at once.
pub struct AULOS_MIX_Audio;

static AUDIOS: Table<AULOS_MIX_Audio, Entry> = Table::new(Kind::Audio, "audio");

/// A handle lasts as long as its sound, because a track that still plays it can be asked for it.
struct Entry {
    /// The application's reference, until it destroys the audio.
    owned: Mutex<Option<Audio>>,
    content: Weak<Content>,
    properties: LazyProperties,
}

/// Kept by the sound, to end the handle when the sound goes.
struct Attachment(UserData);

impl Drop for Attachment {
    fn drop(&mut self) {
        drop(AUDIOS.remove(self.0.get()));
    }
}

fn destroyed() -> Error {
    Error::InvalidArgument("the audio has been destroyed".into())
}

pub(super) fn find_audio(handle: *mut AULOS_MIX_Audio) -> Result<Audio> {
    AUDIOS.get(handle)?.content.upgrade().map(Audio).ok_or_else(destroyed)
}

pub(super) fn audio_handle(audio: &Audio) -> Option<*mut AULOS_MIX_Audio> {
    Some(audio.0.attachment.get()?.downcast_ref::<Attachment>()?.0.get())
}

fn adopt(audio: Audio, properties: LazyProperties) -> Result<*mut AULOS_MIX_Audio> {
    let entry = Entry { content: Arc::downgrade(&audio.0), owned: Mutex::new(Some(audio.clone())), properties };
    let handle = AUDIOS.insert(entry)?;
    audio.0.attachment.get_or_init(|| Box::new(Attachment(UserData::new(handle))));
    Ok(handle)
}

fn destroy(handle: *mut AULOS_MIX_Audio) -> Result<()> {
    let audio = AUDIOS.get(handle)?.owned.lock().take();
    audio.map(drop).ok_or_else(destroyed)
}

pub(super) fn destroy_all() {
    AUDIOS.handles().into_iter().for_each(|audio| drop(destroy(audio)));
}

/// The rate of a mixer that may be null. Every load begins here.
fn preferred_rate(mixer: *mut AULOS_MIX_Mixer) -> Result<u32> {
    check_started()?;
    if mixer.is_null() { Ok(48_000) } else { Ok(MIXERS.get(mixer)?.spec().rate()) }
}

/// # Safety
/// The properties have the documented types.
pub(super) unsafe fn load_options(mixer: *mut AULOS_MIX_Mixer, props: Properties) -> Result<DecoderOptions> {
    // SAFETY: passed on.
    let (rate, options) = (preferred_rate(mixer)?, unsafe { decoder_options(props) }?);
    Ok(if props.has(AULOS_MIX_PROP_DECODER_FREQ_NUMBER) { options } else { options.synthesis_rate(rate) })
}

fn load(
    bytes: impl AsRef<[u8]> + Send + Sync + 'static,
    options: DecoderOptions,
    settle: impl FnOnce(Audio) -> Result<Audio>,
) -> Result<*mut AULOS_MIX_Audio> {
    let (audio, decoder) = Audio::with_decoder(bytes, options)?;
    let (audio, properties) = (settle(audio)?, LazyProperties::default());
    properties.get_or_fill(|group| describe_decoder(&decoder, group).and_then(|()| describe(&audio, group)))?;
    adopt(audio, properties)
}

fn load_copy(bytes: Vec<u8>, options: DecoderOptions, predecode: bool) -> Result<*mut AULOS_MIX_Audio> {
    load(bytes, options, |audio| if predecode { audio.predecoded() } else { Ok(audio.decoded_if_no_larger()) })
}

fn describe(audio: &Audio, group: Properties) -> Result<()> {
    group.set_string(AULOS_MIX_PROP_AUDIO_DECODER_STRING, audio.format_name())?;
    match audio.length() {
        Length::Frames(frames) => {
            group.set_number(AULOS_MIX_PROP_METADATA_DURATION_FRAMES_NUMBER, frame_number(frames))
        }
        Length::Endless => group.set_boolean(AULOS_MIX_PROP_METADATA_DURATION_INFINITE_BOOLEAN, true),
        Length::Unknown => Ok(()),
    }
}

/// The application's own buffer.
struct Lent {
    start: UserData,
    len: usize,
    must_free: Arc<AtomicBool>,
}

impl Lent {
    /// Gives the buffer to `load`. It is freed when the sound goes, if asked and if the load works.
    ///
    /// # Safety
    /// `data` is null, or has `len` bytes for as long as the sound lives.
    unsafe fn to<T>(data: *const c_void, len: usize, free: bool, load: impl FnOnce(Self) -> Result<T>) -> Result<T> {
        // SAFETY: passed on.
        unsafe { args::bytes(data, len, "data") }?;
        let must_free = Arc::new(AtomicBool::new(false));
        let lent = Self { start: UserData::new(data.cast_mut()), len, must_free: must_free.clone() };
        load(lent).inspect(|_| must_free.store(free, SeqCst))
    }
}

impl AsRef<[u8]> for Lent {
    fn as_ref(&self) -> &[u8] {
        // SAFETY: promised to `to`, which checked the pointer.
        unsafe { slice::from_raw_parts(self.start.get(), self.len) }
    }
}

impl Drop for Lent {
    fn drop(&mut self) {
        if self.must_free.load(SeqCst) {
            // SAFETY: the application gave the buffer up.
            unsafe { AULOS_free(self.start.get()) };
        }
    }
}

/// Reads the rest of `io` into memory as a sound file. With `predecode` it is decoded now, unless it
/// is endless; without, each time that it plays. `mixer` may be null, and only suggests a rate.
///
/// The caller destroys the audio. With `closeio`, `io` is closed in any case. Returns null if the
/// file cannot be read or understood. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_LoadAudio_IO(
    mixer: *mut AULOS_MIX_Mixer,
    io: *mut AULOS_IOStream,
    predecode: bool,
    closeio: bool,
) -> *mut AULOS_MIX_Audio {
    guard(null_mut(), || {
        // SAFETY: the caller gives an open stream.
        let (source, options) = unsafe { (IoSource::new(io, closeio)?, load_options(mixer, Properties(0))?) };
        load_copy(read_whole(source)?, options, predecode)
    })
}

/// `AULOS_MIX_LoadAudio_IO` for the file at `path`. The caller destroys the audio. Returns null if
/// the file cannot be read or understood. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_LoadAudio(
    mixer: *mut AULOS_MIX_Mixer,
    path: *const c_char,
    predecode: bool,
) -> *mut AULOS_MIX_Audio {
    guard(null_mut(), || {
        // SAFETY: the caller gives a string.
        let (path, options) = unsafe { (args::path(path, "path")?, load_options(mixer, Properties(0))?) };
        let (bytes, options) = read_file(path, options)?;
        load_copy(bytes, options, predecode)
    })
}

/// Takes a sound file in memory without copying it, to be decoded each time that it plays.
///
/// `data` must last until the audio is destroyed and no track has it. With `free_when_done`, it is
/// then given to `AULOS_free`. Returns null, and frees nothing, if the file cannot be understood.
/// Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_LoadAudioNoCopy(
    mixer: *mut AULOS_MIX_Mixer,
    data: *const c_void,
    datalen: usize,
    free_when_done: bool,
) -> *mut AULOS_MIX_Audio {
    // SAFETY: passed on.
    guard(null_mut(), || unsafe {
        Lent::to(data, datalen, free_when_done, |bytes| load(bytes, load_options(mixer, Properties(0))?, Ok))
    })
}

/// `AULOS_MIX_LoadAudio_IO`, told what to do by the `AULOS_MIX_PROP_AUDIO_*` and
/// `AULOS_MIX_PROP_DECODER_*` properties. The caller destroys the audio. Returns null if the file
/// cannot be read or understood. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_LoadAudioWithProperties(props: AULOS_PropertiesID) -> *mut AULOS_MIX_Audio {
    guard(null_mut(), || {
        let props = Properties(props);
        let is_set = |name| props.boolean(name).unwrap_or(false);
        let io = args::required(
            props.pointer(AULOS_MIX_PROP_AUDIO_LOAD_IOSTREAM_POINTER),
            "AULOS_MIX_PROP_AUDIO_LOAD_IOSTREAM_POINTER",
        )?;
        let mixer = props.pointer(AULOS_MIX_PROP_AUDIO_LOAD_PREFERRED_MIXER_POINTER).unwrap_or_default();
        // SAFETY: the caller gives properties of the documented types.
        let (source, options) = unsafe {
            (
                IoSource::new(io.cast(), is_set(AULOS_MIX_PROP_AUDIO_LOAD_CLOSEIO_BOOLEAN))?,
                load_options(mixer.cast(), props)?,
            )
        };
        load_copy(read_whole(source)?, options, is_set(AULOS_MIX_PROP_AUDIO_LOAD_PREDECODE_BOOLEAN))
    })
}

fn load_raw<B: AsRef<[u8]> + Send + Sync + 'static>(
    mixer: *mut AULOS_MIX_Mixer,
    spec: Option<&AULOS_AudioSpec>,
    bytes: impl FnOnce() -> Result<B>,
) -> Result<*mut AULOS_MIX_Audio> {
    preferred_rate(mixer)?;
    adopt(Audio::raw(AULOS_AudioSpec::read(spec, "spec")?, bytes()?), LazyProperties::default())
}

/// Reads the rest of `io` into memory as frames in `spec`. A partial last frame is left out.
///
/// The caller destroys the audio. With `closeio`, `io` is closed in any case. Returns null if the
/// spec is invalid or reading fails. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_LoadRawAudio_IO(
    mixer: *mut AULOS_MIX_Mixer,
    io: *mut AULOS_IOStream,
    spec: Option<&AULOS_AudioSpec>,
    closeio: bool,
) -> *mut AULOS_MIX_Audio {
    guard(null_mut(), || {
        // SAFETY: the caller gives an open stream.
        let source = unsafe { IoSource::new(io, closeio) }?;
        load_raw(mixer, spec, || read_whole(source))
    })
}

/// Copies frames in `spec`. The caller destroys the audio. Returns null if a parameter is invalid.
/// Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_LoadRawAudio(
    mixer: *mut AULOS_MIX_Mixer,
    data: *const c_void,
    datalen: usize,
    spec: Option<&AULOS_AudioSpec>,
) -> *mut AULOS_MIX_Audio {
    // SAFETY: the caller gives `datalen` bytes.
    let copy = || read_whole(Cursor::new(unsafe { args::bytes(data, datalen, "data") }?));
    guard(null_mut(), || load_raw(mixer, spec, copy))
}

/// Takes frames in `spec` without copying them. `data` is treated as by `AULOS_MIX_LoadAudioNoCopy`,
/// and may be changed while the mixers that play it are locked.
///
/// Returns null, and frees nothing, if a parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_LoadRawAudioNoCopy(
    mixer: *mut AULOS_MIX_Mixer,
    data: *const c_void,
    datalen: usize,
    spec: Option<&AULOS_AudioSpec>,
    free_when_done: bool,
) -> *mut AULOS_MIX_Audio {
    // SAFETY: passed on.
    guard(null_mut(), || unsafe {
        Lent::to(data, datalen, free_when_done, |bytes| load_raw(mixer, spec, || Ok(bytes)))
    })
}

/// Makes a mono sine at the mixer's rate, or at 48 kHz for null. It is endless if `ms` is negative.
///
/// The caller destroys the audio. Returns null unless `hz` is above 0 and `amplitude` is from 0 to
/// 1. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_CreateSineWaveAudio(
    mixer: *mut AULOS_MIX_Mixer,
    hz: c_int,
    amplitude: f32,
    ms: i64,
) -> *mut AULOS_MIX_Audio {
    guard(null_mut(), || {
        let length = ms.try_into().ok().map(Span::sdl_ms);
        adopt(Audio::sine(hz.into(), amplitude, preferred_rate(mixer)?, length)?, LazyProperties::default())
    })
}

/// Returns the audio's properties, which it owns, or 0 on failure. They hold the
/// `AULOS_MIX_PROP_METADATA_*` values that the file has. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetAudioProperties(audio: *mut AULOS_MIX_Audio) -> AULOS_PropertiesID {
    guard(0, || Ok(AUDIOS.get(audio)?.properties.get_or_fill(|group| describe(&find_audio(audio)?, group))?.0))
}

/// Returns the length in the audio's own frames, `AULOS_MIX_DURATION_INFINITE`, or
/// `AULOS_MIX_DURATION_UNKNOWN`, which is also the failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetAudioDuration(audio: *mut AULOS_MIX_Audio) -> i64 {
    guard(-1, || Ok(duration_number(find_audio(audio)?.length())))
}

/// Stores the audio's own spec. Returns false if a parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetAudioFormat(audio: *mut AULOS_MIX_Audio, spec: Option<&mut AULOS_AudioSpec>) -> bool {
    succeeds(|| {
        *args::required(spec, "spec")? = find_audio(audio)?.spec().into();
        Ok(())
    })
}

/// Gives up the caller's reference. The sound is freed once no track has it. Null is ignored. Any
/// thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_DestroyAudio(audio: *mut AULOS_MIX_Audio) {
    quietly(|| if audio.is_null() { Ok(()) } else { destroy(audio) });
}

//! What can be decoded, and the SoundFont for MIDI.

use std::{
    ffi::{CStr, CString, c_char, c_int, c_void},
    io::Read,
    path::{Path, PathBuf},
    ptr::null,
    sync::LazyLock,
};

use aulos::{
    Decoder, DecoderOptions, Error, Result,
    ffi::{args, guard, quietly, to_c_string},
};
use aulos_classic::sdl_hint;
use parking_lot::Mutex;

use crate::{effects::truth, sdl::is_sdl1};

/// Its clones share the SoundFont that was last loaded.
static OPTIONS: LazyLock<DecoderOptions> = LazyLock::new(DecoderOptions::new);

static SOUNDFONTS: Mutex<Option<CString>> = Mutex::new(None);
/// What `Mix_GetSoundFonts` last gave.
static REPORTED_SOUNDFONTS: Mutex<Option<CString>> = Mutex::new(None);
static TIMIDITY_CFG: Mutex<Option<CString>> = Mutex::new(None);
/// The flags of `Mix_Init`. They only have to be given back, since every decoder is always there.
static INITIALISED: Mutex<c_int> = Mutex::new(0);

/// The list that the program or the player has given to SDL_mixer.
fn given_soundfonts() -> Option<CString> {
    let is_forced = sdl_hint(c"SDL_FORCE_SOUNDFONTS").is_some_and(|value| value != "0" && value != "false");
    let programs = SOUNDFONTS.lock().clone();
    let players = sdl_hint(c"SDL_SOUNDFONTS").filter(|_| is_forced || programs.is_none());
    players.map(|list| to_c_string(list.as_bytes())).or(programs)
}

/// A distribution's SDL_mixer names the system's SoundFont when none is given, so programs do not expect null.
fn reported_soundfonts() -> Option<CString> {
    const DEFAULTS: [&str; 2] = ["/usr/share/sounds/sf2/default-GM.sf2", "/usr/share/soundfonts/default.sf2"];
    given_soundfonts().or_else(|| {
        let systems = || DEFAULTS.into_iter().find(|path| Path::new(path).is_file()).map(String::from);
        Some(to_c_string(sdl_hint(c"AULOS_SOUNDFONTS").or_else(systems)?.as_bytes()))
    })
}

fn paths_in(list: Option<CString>) -> Vec<CString> {
    let list = list.unwrap_or_default();
    let paths = list.to_bytes().split(|byte| *byte == b';' || (cfg!(unix) && *byte == b':'));
    paths.filter(|path| !path.is_empty()).map(to_c_string).collect()
}

/// Whether the file is a SoundFont of version 2. The samples of version 3 are compressed, and cannot be played.
fn is_playable_soundfont(path: &Path) -> bool {
    let mut head = [0; 34];
    let is_read = path.is_file() && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok();
    is_read && &head[8..12] == b"sfbk" && !(&head[24..28] == b"ifil" && head[32] >= 3)
}

/// The last of the program's list, whose instruments would hide those of the others.
fn chosen_soundfont() -> Option<PathBuf> {
    // SAFETY: it is a string.
    let path = |name: &CString| unsafe { args::path(name.as_ptr(), "path") }.ok().map(Path::to_owned);
    paths_in(given_soundfonts()).iter().rev().filter_map(path).find(|path| is_playable_soundfont(path))
}

/// Opens a file, which is rendered at `rate` if it is a song.
pub fn open(rate: u32, open: impl FnOnce(DecoderOptions) -> Result<Decoder>) -> Result<Decoder> {
    // Neither an `SDL_RWops` nor an Amiga's file names have an extension, and the oldest modules have no signature.
    let options = OPTIONS.clone().synthesis_rate(rate).extension("mod");
    open(match chosen_soundfont() {
        Some(path) => options.soundfont(path),
        None => options,
    })
}

#[unsafe(no_mangle)]
extern "C" fn Mix_Linked_Version() -> &'static [u8; 3] {
    if is_sdl1() { &[1, 2, 12] } else { &[2, 8, 0] }
}

#[unsafe(no_mangle)]
extern "C" fn Mix_Init(flags: c_int) -> c_int {
    // FLAC, MOD, MP3, OGG and MIDI, and in SDL2_mixer OPUS.
    let known = if is_sdl1() { 0x1F } else { 0x7B };
    let initialised = {
        let mut initialised = INITIALISED.lock();
        *initialised |= flags & known;
        *initialised
    };
    if flags & !known != 0 {
        quietly(|| Err(Error::Unsupported(format!("there is no decoder for the flags 0x{:X}", flags & !known))));
    }
    if is_sdl1() && flags != 0 { flags & known } else { initialised }
}

#[unsafe(no_mangle)]
extern "C" fn Mix_Quit() {
    (*INITIALISED.lock(), *SOUNDFONTS.lock(), *TIMIDITY_CFG.lock()) = (0, None, None);
}

/// SDL_mixer's names, which programs look for.
const CHUNK_DECODERS: &[&CStr] = &[c"WAVE", c"AIFF", c"VOC", c"OGG", c"FLAC", c"MP3", c"OPUS", c"MOD", c"MID"];
const MUSIC_DECODERS: &[&CStr] =
    &[c"WAVE", c"OGG", c"FLAC", c"MP3", c"OPUS", c"MOD", c"MODPLUG", c"MIKMOD", c"MIDI", c"FLUIDSYNTH"];

fn name_at(names: &[&CStr], index: c_int) -> *const c_char {
    usize::try_from(index).ok().and_then(|index| names.get(index)).map_or(null(), |name| name.as_ptr())
}

unsafe fn has(names: &[&CStr], name: *const c_char) -> c_int {
    guard(0, || {
        // SAFETY: the caller gives null or a string.
        let name = unsafe { args::text(name, "name") }?;
        Ok(names.iter().any(|known| known.to_bytes().eq_ignore_ascii_case(name.to_bytes())).into())
    })
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GetNumChunkDecoders() -> c_int {
    CHUNK_DECODERS.len() as c_int
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GetChunkDecoder(index: c_int) -> *const c_char {
    name_at(CHUNK_DECODERS, index)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Mix_HasChunkDecoder(name: *const c_char) -> c_int {
    // SAFETY: passed on.
    unsafe { has(CHUNK_DECODERS, name) }
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GetNumMusicDecoders() -> c_int {
    MUSIC_DECODERS.len() as c_int
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GetMusicDecoder(index: c_int) -> *const c_char {
    name_at(MUSIC_DECODERS, index)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Mix_HasMusicDecoder(name: *const c_char) -> c_int {
    // SAFETY: passed on.
    unsafe { has(MUSIC_DECODERS, name) }
}

unsafe fn keep(place: &Mutex<Option<CString>>, text: *const c_char) -> c_int {
    truth(|| {
        // SAFETY: the caller gives null or a string, which is copied before the old one is freed.
        *place.lock() = unsafe { args::optional_text(text) }.map(CStr::to_owned);
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Mix_SetSoundFonts(paths: *const c_char) -> c_int {
    // SAFETY: passed on.
    unsafe { keep(&SOUNDFONTS, paths) }
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GetSoundFonts() -> *const c_char {
    guard(null(), || {
        let Some(list) = reported_soundfonts() else { return Ok(null()) };
        let mut kept = REPORTED_SOUNDFONTS.lock();
        kept.take_if(|kept| *kept != list);
        Ok(kept.get_or_insert(list).as_ptr())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Mix_EachSoundFont(
    function: Option<unsafe extern "C" fn(*const c_char, *mut c_void) -> c_int>,
    data: *mut c_void,
) -> c_int {
    guard(0, || {
        let (function, paths) = (args::required(function, "function")?, paths_in(reported_soundfonts()));
        if paths.is_empty() {
            return Err(Error::InvalidState("no SoundFonts have been set".into()));
        }
        // SAFETY: the program gave the function for this data.
        Ok((paths.iter().filter(|path| unsafe { function(path.as_ptr(), data) } != 0).count() > 0).into())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Mix_SetTimidityCfg(path: *const c_char) -> c_int {
    // SAFETY: passed on.
    unsafe { keep(&TIMIDITY_CFG, path) }
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GetTimidityCfg() -> *const c_char {
    TIMIDITY_CFG.lock().as_ref().map_or(null(), |text| text.as_ptr())
}

//! Hints that the application sets, over those of the environment and of a drop-in's SDL.

use std::{
    collections::BTreeMap,
    ffi::{CStr, CString, c_char, c_uint},
    ptr::null,
    sync::LazyLock,
};

use parking_lot::Mutex;

use super::{Text, args, guard, host, quietly, succeeds};
use crate::{
    dsp::Quality,
    error::{Result, fail},
    hints::{Hints, is_true},
};

/// "1" writes a line to stderr when audio starts, to show that a drop-in is answering.
pub const AULOS_HINT_ANNOUNCE: &CStr = c"AULOS_ANNOUNCE";
/// The drivers to try, in order, with commas between them. Read at init.
pub const AULOS_HINT_AUDIO_DRIVER: &CStr = c"AULOS_AUDIO_DRIVER";
/// The sample format of a device that is opened without a spec, such as "S16" or "F32LE".
pub const AULOS_HINT_AUDIO_FORMAT: &CStr = c"AULOS_AUDIO_FORMAT";
/// The channel count of a device that is opened without a spec.
pub const AULOS_HINT_AUDIO_CHANNELS: &CStr = c"AULOS_AUDIO_CHANNELS";
/// The rate in Hz of a device that is opened without a spec.
pub const AULOS_HINT_AUDIO_FREQUENCY: &CStr = c"AULOS_AUDIO_FREQUENCY";
/// The period, in frames, to ask of a device when it is opened.
pub const AULOS_HINT_AUDIO_DEVICE_SAMPLE_FRAMES: &CStr = c"AULOS_AUDIO_DEVICE_SAMPLE_FRAMES";
/// "1" lists the monitors of playback devices among the recording devices. Read at init.
pub const AULOS_HINT_AUDIO_INCLUDE_MONITORS: &CStr = c"AULOS_AUDIO_INCLUDE_MONITORS";
/// The file that the disk driver records from.
pub const AULOS_HINT_AUDIO_DISK_INPUT_FILE: &CStr = c"AULOS_AUDIO_DISK_INPUT_FILE";
/// The file that the disk driver plays into: a WAV file if the name ends in .wav, or else raw.
pub const AULOS_HINT_AUDIO_DISK_OUTPUT_FILE: &CStr = c"AULOS_AUDIO_DISK_OUTPUT_FILE";
/// Scales the time that the disk driver takes for a period; "0" does not wait.
pub const AULOS_HINT_AUDIO_DISK_TIMESCALE: &CStr = c"AULOS_AUDIO_DISK_TIMESCALE";
/// Scales the time that the dummy driver takes for a period; "0" does not wait.
pub const AULOS_HINT_AUDIO_DUMMY_TIMESCALE: &CStr = c"AULOS_AUDIO_DUMMY_TIMESCALE";
/// "1" has a stereo device take 7.1 sound and fold it for headphones, and a stereo mixer place tracks for them.
pub const AULOS_HINT_HEADPHONES: &CStr = c"AULOS_HEADPHONES";
/// The resampling quality of new streams and of conversions: "fast", "good" or "best".
pub const AULOS_HINT_RESAMPLE_QUALITY: &CStr = c"AULOS_RESAMPLE_QUALITY";
/// SoundFonts for MIDI files, with semicolons between them. The first that exists is used.
pub const AULOS_HINT_SOUNDFONTS: &CStr = c"AULOS_SOUNDFONTS";
/// What a WAV file's fact chunk is used for: "truncate", "strict", "ignorezero" or "ignore".
pub const AULOS_HINT_WAVE_FACT_CHUNK: &CStr = c"AULOS_WAVE_FACT_CHUNK";
/// The most chunks that a WAV file may have.
pub const AULOS_HINT_WAVE_CHUNK_LIMIT: &CStr = c"AULOS_WAVE_CHUNK_LIMIT";
/// How far a WAV file's RIFF size is believed: "force", "ignorezero", "ignore" or "maximum".
pub const AULOS_HINT_WAVE_RIFF_CHUNK_SIZE: &CStr = c"AULOS_WAVE_RIFF_CHUNK_SIZE";
/// What becomes of a WAV file that is cut off: "verystrict", "strict", "dropframe" or "dropblock".
pub const AULOS_HINT_WAVE_TRUNCATION: &CStr = c"AULOS_WAVE_TRUNCATION";

/// How firmly a hint is set.
pub type AULOS_HintPriority = c_uint;
/// Gives way to the environment and to every other setting.
pub const AULOS_HINT_DEFAULT: AULOS_HintPriority = 0;
/// Gives way to the environment.
pub const AULOS_HINT_NORMAL: AULOS_HintPriority = 1;
/// Gives way to nothing.
pub const AULOS_HINT_OVERRIDE: AULOS_HintPriority = 2;

#[derive(Default)]
struct Hint {
    value: Option<Text>,
    priority: AULOS_HintPriority,
    /// The owner of what `AULOS_GetHint` last returned.
    shown: Option<Text>,
}

static HINTS: Mutex<BTreeMap<CString, Hint>> = Mutex::new(BTreeMap::new());

/// The hints of the C API, always as they are now.
pub fn hints() -> &'static Hints {
    static LIVE: LazyLock<Hints> = LazyLock::new(|| Hints::from_lookup(|name| look_up(&CString::new(name).ok()?)));
    &LIVE
}

/// The resampling quality that the hints ask for now.
pub fn hinted_quality() -> Result<Quality> {
    Quality::from_hints(hints())
}

fn from_environment(name: &CStr) -> Option<String> {
    Some(std::env::var_os(name.to_str().ok()?)?.to_string_lossy().into_owned())
}

fn look_up(name: &CStr) -> Option<String> {
    let own = |hint: &Hint| (hint.priority, hint.value.as_ref().map(|text| text.get().to_string_lossy().into_owned()));
    let set = HINTS.lock().get(name).map(own);
    match set.unwrap_or_default() {
        (AULOS_HINT_OVERRIDE, value) => value,
        (_, value) => from_environment(name).or(value).or_else(|| host()?.hint(name)),
    }
}

fn set(name: &CStr, value: Option<&CStr>, priority: AULOS_HintPriority) -> Result<()> {
    if name.is_empty() {
        fail!(InvalidArgument, "the hint's name is empty");
    } else if priority > AULOS_HINT_OVERRIDE {
        fail!(InvalidArgument, "{priority} is not a hint priority");
    } else if priority < AULOS_HINT_OVERRIDE && from_environment(name).is_some() {
        fail!(InvalidState, "the environment sets the hint {name:?}, and takes priority");
    }
    let mut hints = HINTS.lock();
    let hint = hints.entry(name.to_owned()).or_default();
    if priority < hint.priority {
        fail!(InvalidState, "the hint {name:?} is already set at a higher priority");
    }
    *hint = Hint { value: value.map(|value| Text::new(value.to_bytes())), priority, shown: None };
    Ok(())
}

/// Sets a hint to a copy of `value`, which may be null for no value.
///
/// Returns false if the environment or an earlier call has set it more firmly. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_SetHintWithPriority(
    name: *const c_char,
    value: *const c_char,
    priority: AULOS_HintPriority,
) -> bool {
    // SAFETY: the caller gives strings.
    succeeds(|| unsafe { set(args::text(name, "name")?, args::optional_text(value), priority) })
}

/// `AULOS_SetHintWithPriority` at `AULOS_HINT_NORMAL`: it returns false if the environment has the
/// hint. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_SetHint(name: *const c_char, value: *const c_char) -> bool {
    // SAFETY: the caller gives strings.
    succeeds(|| unsafe { set(args::text(name, "name")?, args::optional_text(value), AULOS_HINT_NORMAL) })
}

/// Forgets what calls have set for a hint, which leaves the environment's value or none.
///
/// Returns false if `name` is null. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_ResetHint(name: *const c_char) -> bool {
    succeeds(|| {
        // SAFETY: the caller gives a string.
        HINTS.lock().remove(unsafe { args::text(name, "name") }?);
        Ok(())
    })
}

/// Does `AULOS_ResetHint` for every hint. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_ResetHints() {
    quietly(|| {
        *HINTS.lock() = BTreeMap::new();
        Ok(())
    });
}

/// Returns a hint's value, or null if it has none.
///
/// The string lasts until the first event pump or quit after the hint has changed. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_GetHint(name: *const c_char) -> *const c_char {
    guard(null(), || {
        // SAFETY: the caller gives a string.
        let name = unsafe { args::text(name, "name") }?;
        let Some(value) = look_up(name) else { return Ok(null()) };
        let mut hints = HINTS.lock();
        let shown = &mut hints.entry(name.to_owned()).or_default().shown;
        shown.take_if(|shown| shown.get().to_bytes() != value.as_bytes());
        Ok(shown.get_or_insert_with(|| Text::new(value)).lend())
    })
}

/// Returns false if a hint is "0" or "false", `default_value` if it is unset or empty, and
/// otherwise true. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_GetHintBoolean(name: *const c_char, default_value: bool) -> bool {
    guard(default_value, || {
        // SAFETY: the caller gives a string.
        let value = look_up(unsafe { args::text(name, "name") }?);
        Ok(value.filter(|value| !value.is_empty()).map_or(default_value, |value| is_true(&value)))
    })
}

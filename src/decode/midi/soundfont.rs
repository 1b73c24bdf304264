//! Finding and loading the SoundFont.

use std::{
    fs::{self, File},
    io::{BufReader, Read},
    path::{Path, PathBuf},
    sync::Arc,
};

use parking_lot::Mutex;
use rustysynth::SoundFont;

use crate::{
    decode::{DecoderOptions, options::SoundFontSource},
    error::{Error, Result, fail},
};

const HINT: &str = "AULOS_SOUNDFONTS";
const FOLDERS: [&str; 6] = [
    "/usr/share/sounds/sf2",
    "/usr/share/soundfonts",
    "/usr/local/share/soundfonts",
    "/usr/local/share/sounds/sf2",
    "/opt/homebrew/share/soundfonts",
    "/Library/Audio/Sounds/Banks",
];

/// The SoundFont that was last loaded. The clones of one set of options share it.
#[derive(Clone, Default)]
pub(in crate::decode) struct SoundFontCache(Arc<Mutex<Option<Loaded>>>);

type Loaded = (SoundFontSource, Arc<SoundFont>);

pub(super) fn load(options: &DecoderOptions) -> Result<Arc<SoundFont>> {
    let source = options.soundfont.clone().map_or_else(|| find(options).map(SoundFontSource::Path), Ok)?;
    let mut cache = options.loaded_soundfont.0.lock();
    if let Some((_, font)) = cache.as_ref().filter(|(loaded, _)| *loaded == source) {
        return Ok(font.clone());
    }
    let font = match &source {
        SoundFontSource::Bytes(bytes) => parse(&mut &bytes[..], "in memory")?,
        SoundFontSource::Path(path) => {
            let failed = |cause| Error::io(format_args!("cannot open the SoundFont {}", path.display()), &cause);
            parse(&mut BufReader::new(File::open(path).map_err(failed)?), path.display())?
        }
    };
    Ok(cache.insert((source, font)).1.clone())
}

fn parse(mut bytes: &mut dyn Read, name: impl std::fmt::Display) -> Result<Arc<SoundFont>> {
    match SoundFont::new(&mut bytes) {
        Ok(font) => Ok(Arc::new(font)),
        Err(cause) => fail!(Malformed, "cannot play MIDI with the SoundFont {name}: {cause}"),
    }
}

fn find(options: &DecoderOptions) -> Result<PathBuf> {
    if let Some(list) = options.hints.text(HINT) {
        let Some(path) = list.split(';').map(Path::new).find(|path| path.is_file()) else {
            fail!(Unsupported, "MIDI needs a SoundFont, and the hint {HINT} names none that exists: {list}");
        };
        return Ok(path.into());
    }
    let is_font =
        |path: &PathBuf| path.extension().is_some_and(|end| end.eq_ignore_ascii_case("sf2")) && path.is_file();
    // Distributions link their choice under a name that begins with "default".
    let rank = |path: &PathBuf| {
        (!path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"default")), path.clone())
    };
    let best_in =
        |folder| fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path()).filter(is_font).min_by_key(rank);
    FOLDERS.into_iter().find_map(best_in).ok_or_else(|| {
        Error::Unsupported(format!("MIDI needs a SoundFont: set {HINT} to an .sf2 file, or put one in {}", FOLDERS[0]))
    })
}

//! WAV, AIFF, AU, VOC and Shorten, and the ID3 and APE tags around any file.
#![no_main]

use std::io::Cursor;

use aulos::{DecoderOptions, Hints};

const HINTS: [(&str, [&str; 4]); 3] = [
    ("AULOS_WAVE_RIFF_CHUNK_SIZE", ["force", "ignorezero", "ignore", "maximum"]),
    ("AULOS_WAVE_TRUNCATION", ["verystrict", "strict", "dropframe", "dropblock"]),
    ("AULOS_WAVE_FACT_CHUNK", ["truncate", "strict", "ignorezero", "ignore"]),
];

libfuzzer_sys::fuzz_target!(init: aulos_fuzz::allow_panics_in_dependencies(), |file: &[u8]| {
    let mut choices = usize::from(file.last().copied().unwrap_or(0));
    let hints = HINTS.into_iter().fold(Hints::new(), |hints, (name, values)| {
        let value = values.get(choices % 6).unwrap_or(&"");
        choices /= 6;
        hints.with(name, value)
    });
    if let Ok(sound) = aulos::read_wav(Cursor::new(file), &hints) {
        assert!(sound.bytes().len() <= 10 * file.len());
    }
    if let Some(mut decoder) = aulos_fuzz::open(&DecoderOptions::new().hints(hints), file, "au") {
        let exact = matches!(decoder.format_name(), "WAV" | "AIFF" | "AU" | "VOC" | "SHORTEN");
        aulos_fuzz::exercise(&mut decoder, exact);
    }
});

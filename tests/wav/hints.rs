//! SDL's four WAVE hints.

use aulos::{Hints, read_wav};

use crate::build::*;

/// The frames loaded under each value of the hint; `None` is an error.
fn frames<const N: usize>(file: &[u8], hint: &str, values: [&str; N]) -> [Option<u64>; N] {
    values.map(|value| {
        let hints = Hints::new().with(&format!("AULOS_WAVE_{hint}"), value);
        read_wav(std::io::Cursor::new(file), &hints).ok().map(|sound| sound.frames())
    })
}

#[test]
fn the_riff_size_bounds_the_search_when_asked_to() {
    let load = |size| {
        frames(&patched(clean(), RIFF_SIZE_AT, size), "RIFF_CHUNK_SIZE", ["force", "ignorezero", "ignore", "maximum"])
    };
    assert_eq!(load(436), [Some(100); 4]);
    assert_eq!(load(0), [None, Some(100), Some(100), Some(100)]);
    assert_eq!(load(28), [None, None, Some(100), Some(100)]);
}

#[test]
fn truncation_is_an_error_or_drops_a_frame_or_a_block() {
    let load = |file: &[u8]| frames(file, "TRUNCATION", ["verystrict", "strict", "dropframe", "dropblock", ""]);
    assert_eq!(load(&clean()), [Some(100); 5]);
    assert_eq!(load(&clean()[..442]), [None, None, Some(99), Some(99), Some(99)]);
    assert_eq!(load(&patched(clean(), RIFF_SIZE_AT, 500)), [None, Some(100), Some(100), Some(100), Some(100)]);
    // A block has a frame in its 4-byte header and two in each other byte.
    let ima = riff(&[fmt(0x11, 1, 36, 4), chunk(b"data", &[0; 36 + 10])]);
    assert_eq!(load(&ima), [None, None, Some(65 + 13), Some(65), Some(65)]);
}

#[test]
fn the_fact_chunk_shortens_the_sound_when_asked_to() {
    let load = |fact: Vec<u8>| {
        let file = riff(&[fmt(7, 1, 1, 8), fact, chunk(b"data", &[0; 100])]);
        frames(&file, "FACT_CHUNK", ["truncate", "strict", "ignorezero", "ignore", ""])
    };
    let fact = |frames: u32| chunk(b"fact", &frames.to_le_bytes());
    assert_eq!(load(fact(60)), [60, 60, 60, 100, 100].map(Some));
    assert_eq!(load(fact(0)), [0, 0, 100, 100, 100].map(Some));
    for bad in [fact(101), chunk(b"fact", &[1, 0]), vec![]] {
        assert_eq!(load(bad), [Some(100), None, Some(100), Some(100), Some(100)]);
    }
}

#[test]
fn the_chunk_limit_stops_the_search() {
    let file = |junk| riff(&[chunk(b"JUNK", &[]).repeat(junk), stereo(), chunk(b"data", &samples())]);
    assert_eq!(frames(&file(3), "CHUNK_LIMIT", ["4", "5"]), [None, Some(100)]);
    assert_eq!(frames(&file(9999), "CHUNK_LIMIT", ["", "10001"]), [None, Some(100)]);
}

#[test]
fn a_misspelt_value_is_an_error_that_lists_the_right_ones() {
    let hints = Hints::new().with("AULOS_WAVE_TRUNCATION", "stict");
    let error = read_wav(std::io::Cursor::new(clean()), &hints).unwrap_err().to_string();
    assert!(error.contains("stict") && error.contains("dropblock"), "{error}");
}

//! MIDI files, with Debian's SoundFont.

use std::sync::LazyLock;

use aulos::{Decoder, DecoderOptions, Error, Hints};
use aulos_test_support::measure::{Tone, channel, rms};

use crate::{check::*, damage::assert_survives_mutation, tools::Folder};

const SOUNDFONT: &str = "/usr/share/sounds/sf2/TimGM6mb.sf2";

/// An ocarina rests for a beat of half a second, and plays A for two beats at half that tempo.
pub fn tune() -> Vec<u8> {
    let track =
        b"\0\xFF\x03\x04Tun\xE9\0\xC0\x4F\x60\xFF\x51\x03\x0F\x42\x40\0\x90\x45\x7F\x81\x40\x45\0\x60\xFF\x2F\0";
    file_of(&[track])
}

/// With 96 ticks in a beat.
pub fn file_of(tracks: &[&[u8]]) -> Vec<u8> {
    let chunks = tracks.iter().map(|track| [b"MTrk", &(track.len() as u32).to_be_bytes(), *track].concat());
    [&b"MThd\0\0\0\x06\0\x01\0"[..], &[tracks.len() as u8, 0, 96], &chunks.collect::<Vec<_>>().concat()].concat()
}

/// A track from its bytes in hexadecimal, with its end added.
fn track(hex: &str) -> Vec<u8> {
    hex.split_whitespace().chain(["0", "FF", "2F", "0"]).map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

fn open_midi(file: &[u8]) -> Decoder {
    static OPTIONS: LazyLock<DecoderOptions> =
        LazyLock::new(|| DecoderOptions::new().soundfont(SOUNDFONT).synthesis_rate(16_000));
    OPTIONS.open_bytes(file.to_vec()).unwrap()
}

fn sound_of(hex: &str) -> Vec<f32> {
    let sound = samples_of(&mut open_midi(&file_of(&[&track(hex)])));
    assert!(rms(&sound) > 0.001, "{hex}");
    sound
}

#[test]
#[cfg(unix)]
fn running_status_lasts_through_meta_and_sysex_events() {
    let expected = sound_of("0 90 3C 7F  30 90 3C 0  0 90 43 7F  30 90 43 0");
    for between in ["0 FF 1 1 41", "0 F0 3 7D 1 F7", "0 F7 1 F8", "0 F8", "0 F2 1 2"] {
        assert!(sound_of(&format!("0 90 3C 7F  30 3C 0  {between}  0 43 7F  30 43 0")) == expected, "{between}");
    }
    assert!(sound_of("0 90 3C C8  30 3C 0  0 43 FF  30 43 0") == expected, "a velocity above 127");
}

#[test]
#[cfg(unix)]
fn resets_and_drum_channels_are_those_of_gs_and_xg() {
    let (gm, gm2) = ("0 F0 5 7E 7F 9 1 F7", "0 F0 5 7E 7F 9 3 F7");
    let (gs, xg) = ("0 F0 A 41 10 42 12 40 0 7F 0 41 F7", "0 F0 8 43 10 4C 0 0 7E 0 F7");
    let gs_part = |part: &str, map: u8| format!("0 F0 A 41 10 42 12 40 {part} 15 {map} 0 F7");
    let note = |setup: &str, channel: u8| sound_of(&format!("{setup} 0 9{channel:X} 26 7F  30 26 0"));
    let (piano, snare) = (note("", 0), note("", 9));
    assert!(piano != snare);
    let spoiled = "0 C0 30  0 B0 7 20  0 A 0  0 65 0  0 64 2  0 6 45  0 E0 0 10";
    for (setup, channel, expected) in [
        (format!("{gs} {}", gs_part("11", 2)), 0, &snare),
        (format!("{gs} {} 0 BA 0 0  0 CA 0", gs_part("1A", 1)), 10, &snare),
        (format!("{gs} {}", gs_part("10", 0)), 9, &piano),
        (format!("{gs} 0 B0 0 7F  0 C0 0"), 0, &piano),
        (format!("{xg} 0 B2 0 7F  0 C2 0"), 2, &snare),
        (format!("{xg} 0 F0 8 43 10 4C 8 3 7 2 F7"), 3, &snare),
        (format!("{xg} 0 C9 0"), 9, &snare),
        (format!("{gm2} 0 B1 0 78  0 C1 0"), 1, &snare),
        (format!("{} {gs}", gs_part("11", 1)), 0, &piano),
        (format!("{spoiled} {gm}"), 0, &piano),
        (format!("{spoiled} {gs}"), 0, &piano),
        (format!("{spoiled} {xg}"), 0, &piano),
    ] {
        assert!(note(&setup, channel) == *expected, "{setup}");
    }
}

#[test]
#[cfg(unix)]
fn wrappers_and_wrong_lengths_change_nothing() {
    let (first, second) = (track("0 90 3C 7F  30 3C 0"), track("18 91 43 7F  30 43 0"));
    let (file, last) = (file_of(&[&first, &second]), 29 + first.len());
    let changed = |at: usize, value: u8| [&file[..at], &[value], &file[at + 1..]].concat();
    let size = (file.len() as u32).to_le_bytes();
    let expected = samples_of(&mut open_midi(&file));
    for (what, file) in [
        ("RMID", [b"RIFF\0\0\0\0RMIDDISP\x02\0\0\0abdata", &size[..], &file, b"LIST\x04\0\0\0INFO"].concat()),
        ("MacBinary", [&[0; 128], &file[..]].concat()),
        ("a first track that claims too little", changed(21, 3)),
        ("a first track that claims too much", changed(21, 15)),
        ("a first track that claims far too much", changed(18, 0x7F)),
        ("a last track that claims nothing", changed(last, 0)),
        ("a last track that claims too much", changed(last, 99)),
        ("a track without its end", file_of(&[&first[..first.len() - 4], &second])),
        ("a track that stops in an event", file_of(&[&[&first[..first.len() - 4], &[0, 0xB0, 7]].concat(), &second])),
        ("a chunk of another kind", [&file[..14], b"XFIH\0\0\0\x02ab", &file[14..]].concat()),
    ] {
        assert!(samples_of(&mut open_midi(&file)) == expected, "{what}");
    }
}

#[test]
#[cfg(unix)]
fn a_seek_sets_the_channels_up_and_plays_nothing_from_before() {
    // With no reverb, a note is over soon. The second comes after ten minutes, and is held for a second.
    let setup = "0 B0 5B 0  0 C0 4F  0 B0 7 50  0 A 10  0 65 0  0 64 0  0 6 C  0 E0 0 50";
    let mut decoder =
        open_midi(&file_of(&[&track(&format!("{setup} 0 90 30 7F  60 30 0  87 83 20 45 7F  81 40 45 0"))]));
    let expected = sound_of(&format!("{setup} 0 90 45 7F  81 40 45 0"));
    decoder.seek(600 * 16_000 - 1001).unwrap();
    let heard = samples_of(&mut decoder);
    assert!(rms(&heard[..2002]) == 0.0 && heard[2002..] == expected);
    // A key that is down is struck again.
    decoder.seek(600 * 16_000 + 6400).unwrap();
    assert!(read_frames(&mut decoder, 4000) == expected[..8000]);
}

#[test]
#[cfg(unix)]
fn a_note_sounds_at_its_time_and_pitch() {
    let mut decoder = DecoderOptions::new().soundfont(SOUNDFONT).synthesis_rate(32_000).open_bytes(tune()).unwrap();
    assert_eq!((decoder.tags().title(), decoder.duration().unwrap().as_millis()), (Some("Tuné"), 3500));
    let whole = samples_of(&mut decoder);
    let left = channel(&whole, 2, 0);
    assert!(rms(&left[..16_000]) == 0.0 && rms(&left[16_000..18_000]) > 0.005);
    let noise = |hertz: &i32| Tone::fit(&left[20_000..24_000], f64::from(*hertz), 32_000).noise_db();
    let pitch = (200..900).min_by(|a, b| noise(a).total_cmp(&noise(b))).unwrap();
    assert!((436..=444).contains(&pitch), "{pitch} Hz");
    decoder.rewind().unwrap();
    assert!(samples_of(&mut decoder) == whole);
}

#[test]
#[cfg(unix)]
fn the_soundfont_comes_from_the_options_a_hint_or_the_system() {
    let sound =
        |options: DecoderOptions| options.open_bytes(tune()).map(|mut decoder| read_frames(&mut decoder, 30_000));
    let hinted = |list: &str| DecoderOptions::new().hints(Hints::new().with("AULOS_SOUNDFONTS", list));
    let expected = sound(hinted("none.sf2").soundfont(SOUNDFONT)).unwrap();
    assert!(sound(hinted(&format!("none.sf2;{SOUNDFONT}"))).unwrap() == expected);
    assert!(sound(hinted("none.sf2").soundfont_bytes(std::fs::read(SOUNDFONT).unwrap())).unwrap() == expected);
    assert!(rms(&sound(hinted("")).unwrap()) > 0.001);
    for options in [hinted("none.sf2"), hinted("").soundfont("none.sf2"), hinted("").soundfont_bytes(*b"RIFF")] {
        assert!(sound(options).unwrap_err().to_string().contains("SoundFont"));
    }
}

#[test]
#[cfg(unix)]
fn the_songs_of_a_game_play() {
    let paths = String::from_utf8(Folder::new().run("dpkg -L openttd-openmsx | grep '[.]mid$'")).unwrap();
    let options = DecoderOptions::new().synthesis_rate(16_000);
    for path in paths.lines() {
        let mut decoder = options.open(path).unwrap();
        assert!((30..600).contains(&decoder.duration().unwrap().as_secs()), "{path}");
        assert!(rms(&read_frames(&mut decoder, 5 * 16_000)) > 0.0005, "{path}");
    }
}

#[test]
#[cfg(unix)]
fn a_broken_file_gives_what_it_has_or_an_error() {
    let (samples, error) = read_on(&mut open(&tune()[..tune().len() - 4]));
    assert!(rms(&samples) > 0.005 && matches!(error, Some(Error::CutOff(_))), "{error:?}");
    assert_survives_mutation("MIDI", &tune(), 200, true);
}

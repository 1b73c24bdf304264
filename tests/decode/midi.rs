//! MIDI files, with Debian's SoundFont.

use aulos::{DecoderOptions, Error, Hints};
use aulos_test_support::measure::{Tone, channel, rms};

use crate::{check::*, damage::assert_survives_mutation, tools::Folder};

const SOUNDFONT: &str = "/usr/share/sounds/sf2/TimGM6mb.sf2";

/// An ocarina rests for a beat of half a second, and plays A for two beats at half that tempo.
fn tune() -> Vec<u8> {
    let track =
        b"\0\xFF\x03\x04Tun\xE9\0\xC0\x4F\x60\xFF\x51\x03\x0F\x42\x40\0\x90\x45\x7F\x81\x40\x45\0\x60\xFF\x2F\0";
    [&b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0"[..], &[track.len() as u8], track].concat()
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
    assert_seeks_exactly("MIDI", &mut decoder, &whole);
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

//! Files that are cut off or broken.

use aulos::{Decoder, DecoderOptions, Error};

use crate::{check::*, pages::seal, tools::*};

#[test]
#[cfg(unix)]
fn a_cut_file_yields_what_it_has_and_then_says_so() {
    for (name, file) in &*SAMPLES {
        let (whole, cut) = (samples_of(&mut open(file)), &file[..file.len() * 3 / 4 + 1]);
        for seekable in [true, false] {
            let mut decoder = Decoder::from_reader(Awkward::new(cut, seekable)).unwrap();
            let (samples, error) = read_on(&mut decoder);
            assert!(samples.len() > whole.len() / 3 && whole.starts_with(&samples), "{name}");
            assert!(matches!(error, Some(Error::CutOff(_))) && decoder.is_cut_off(), "{name}: {error:?}");
            assert_eq!(decoder.read(&mut [0_i16; 2]).unwrap(), 0);

            let mut decoder = open(cut);
            assert_eq!(decoder.decode_all().unwrap().frames(), samples.len() as u64 / 2, "{name}");
            assert!(decoder.is_cut_off());
        }
    }
}

#[test]
fn errors_name_the_cause() {
    let au =
        |encoding: u32, channels: u32| [0x2E73_6E64, 24, 0, encoding, 8000, channels].map(u32::to_be_bytes).concat();
    for (file, message) in [
        (vec![], "is empty"),
        (b"<html>".to_vec(), "unknown sound format: it begins with \"<html>\""),
        (au(24, 1), "AU encoding 24 (G.722) is not supported"),
        (au(23, 2), "the AU file has 2 channels of G.72x"),
        (au(3, 9), "the AU file has 9 channels"),
        (b"FORM\0\0\0\x04AIFF".to_vec(), "the AIFF file has no COMM chunk"),
        (b"fLaC\x80\0\0\x22".to_vec(), "the FLAC file has no whole STREAMINFO"),
        (b"ajkg\x09".to_vec(), "Shorten version 9"),
        (b"MThd\0\0\0\x06\0".to_vec(), "the MIDI file is damaged"),
    ] {
        let error = Decoder::from_bytes(file).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    assert!(Decoder::open("no/such.ogg").unwrap_err().to_string().contains("no/such.ogg"));
}

/// Recomputes the checksums of an Ogg file, so that damage gets through to the codec.
fn reseal(file: &mut [u8]) {
    let starts: Vec<_> = (0..file.len().saturating_sub(27)).filter(|&at| file[at..].starts_with(b"OggS")).collect();
    for (index, &start) in starts.iter().enumerate() {
        let end = starts.get(index + 1).copied().unwrap_or(file.len());
        if end - start >= 27 {
            seal(&mut file[start..end]);
        }
    }
}

/// Opens, reads and seeks. A panic that was caught counts only if it came from another's code.
pub fn assert_survives_mutation(name: &str, file: &[u8], rounds: usize, may_panic_inside: bool) {
    let (mut random, options) =
        (fastrand::Rng::with_seed(5), DecoderOptions::new().synthesis_rate(16_000).follow_loops(true));
    let factor = std::env::var("AULOS_TEST_MUTATIONS").map_or(1, |factor| factor.parse().unwrap());
    for round in 0..rounds * factor {
        let mut file = mutate(file, &mut random);
        reseal(&mut file);
        let outcome = options.open_reader(Awkward::new(&file, random.u8(..4) > 0)).and_then(|mut decoder| {
            decoder.read(&mut [0_i16; 16_000])?;
            decoder.seek(random.u64(..20_000))?;
            decoder.read(&mut [0_i16; 16_000])
        });
        let error = outcome.err().map(|error| error.to_string()).unwrap_or_default();
        assert!(may_panic_inside || !error.contains("gave up"), "{name}, round {round}: {error}");
    }
}

#[test]
#[cfg(unix)]
fn a_mutated_file_gives_sound_or_an_error() {
    for (name, file) in &*SAMPLES {
        let has_outside_codec = ["a.flac", "a.oga", "a.ogg", "a.opus", "a.mp3"].contains(name);
        assert_survives_mutation(name, &file[..file.len().min(30_000)], 150, has_outside_codec);
    }
}

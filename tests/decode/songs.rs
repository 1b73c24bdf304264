//! The song formats that the system's libxmp and libopenmpt play.

use aulos::{Decoder, DecoderOptions, Error, Length};
use aulos_test_support::measure::rms;

use crate::{check::*, module_rules::pitch, song_files::songs};

const RATE: usize = 16_000;

fn open_song(name: &str, file: &[u8]) -> Decoder {
    let opened = DecoderOptions::new().synthesis_rate(RATE as u32).open_bytes(file.to_vec());
    opened.unwrap_or_else(|error| panic!("{name}: {error}"))
}

#[test]
#[cfg(unix)]
fn each_format_plays_its_note_and_seeks_exactly() {
    for (name, file) in songs() {
        let mut decoder = open_song(name, &file);
        let whole = samples_of(&mut decoder);
        let (seconds, hertz) = (whole.len() as f64 / 2.0 / RATE as f64, pitch(&whole[RATE..2 * RATE], RATE));
        // 128 rows of about an eighth of a second, and 32 frames at about 8,363 a second, in some octave.
        let octaves = (hertz / (8363.0 / 32.0)).log2();
        assert!(
            (14.5..17.0).contains(&seconds) && (octaves - octaves.round()).abs() < 0.03,
            "{name}: {seconds} s, {hertz} Hz"
        );
        assert!(decoder.format_name() == name && rms(&whole) > 0.005, "{name}");
        assert_seeks_exactly(name, &mut decoder, &whole);
    }
}

#[test]
#[cfg(unix)]
fn the_controls_work_on_each_format() {
    for (name, file) in songs() {
        let mut decoder = open_song(name, &file);
        let (frames, start) = (decoder.length().frames().unwrap(), read_frames(&mut decoder, RATE));
        let mut module = decoder.module().unwrap();
        assert!(
            (module.order_count(), module.order(), module.pattern()) == (2, 0, 0) && (6..9).contains(&module.row()),
            "{name}"
        );
        module.next_order().unwrap();
        assert_eq!((module.order(), module.row()), (1, 0), "{name}");
        assert!(decoder.position().abs_diff(frames / 2) < 1200, "{name}: {} of {frames}", decoder.position());

        let mut level = |change: &dyn Fn(&mut aulos::Module) -> aulos::Result<()>| {
            change(&mut decoder.module().unwrap()).unwrap();
            decoder.rewind().unwrap();
            rms(&read_frames(&mut decoder, RATE)) / rms(&start)
        };
        assert_eq!(
            [level(&|song| song.set_muted(0, true)), level(&|song| song.set_muted(0, false))],
            [0.0, 1.0],
            "{name}"
        );
        assert_eq!(level(&|song| song.set_volume(0.5)), 0.5, "{name}");

        let mut module = decoder.module().unwrap();
        let (row, speed, tempo) = (module.row(), module.speed(), module.tempo());
        module.set_speed(2 * speed).and_then(|()| module.set_tempo((tempo / 2).max(32))).unwrap();
        read_frames(&mut decoder, RATE);
        let module = decoder.module().unwrap();
        assert!(module.speed() == 2 * speed && (1..=4).contains(&(module.row() - row)), "{name}: {module:?}");

        decoder.seek(frames - 100).unwrap();
        assert_eq!(samples_of(&mut decoder).len(), 200, "{name}");
        decoder.module().unwrap().set_looping(true);
        assert!(
            decoder.length() == Length::Endless && rms(&read_frames(&mut decoder, RATE)) > rms(&start) / 4.0,
            "{name}"
        );
        assert_eq!(decoder.module().unwrap().order(), 0, "{name}");
    }
}

#[test]
#[cfg(unix)]
fn a_cut_song_gives_sound_or_an_error_that_names_it() {
    for (name, file) in songs().into_iter().filter(|(name, _)| *name != "MODULE") {
        match Decoder::from_bytes(file[..file.len() - 300].to_vec()) {
            Ok(mut decoder) => assert_eq!(read_frames(&mut decoder, 1000).len(), 2000, "{name}"),
            Err(error) => assert!(error.to_string().contains(name), "{name}: {error}"),
        }
    }
}

#[test]
fn a_song_that_cannot_be_played_is_named() {
    for (file, message) in [(&b"UN05 a song"[..], "UNI, which only MikMod plays"), (b"OKTASONG", "the file is OKT")] {
        let error = Decoder::from_bytes(file).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

fn assert_each_names_its_package() {
    for (name, file) in songs().into_iter().filter(|(name, _)| *name != "MODULE") {
        let Err(Error::Unsupported(error)) = Decoder::from_bytes(file) else { panic!("{name} opens") };
        assert!(
            error.contains(name) && error.contains(if name == "DSM" { "libopenmpt0" } else { "libxmp4" }),
            "{error}"
        );
    }
}

/// Wine has neither library.
#[test]
#[cfg(windows)]
fn without_the_libraries_the_error_names_the_format_and_the_package() {
    assert_each_names_its_package();
}

#[cfg(target_os = "linux")]
mod programs {
    use crate::tools::Folder;

    /// The test starts itself again, where empty files hide the libraries.
    #[test]
    fn without_the_libraries_the_error_names_the_format_and_the_package() {
        if std::env::var_os("AULOS_TEST_NO_LIBRARIES").is_some() {
            return super::assert_each_names_its_package();
        }
        let program = std::env::current_exe().unwrap();
        let said = Folder::new().run(&format!(
            "touch libxmp.so.4 libopenmpt.so.0; AULOS_TEST_NO_LIBRARIES=1 LD_LIBRARY_PATH=. '{}' without_the_libraries >out || cat out >&2; cat out",
            program.display()
        ));
        assert!(String::from_utf8_lossy(&said).contains("ok. 1 passed"), "{}", String::from_utf8_lossy(&said));
    }
}

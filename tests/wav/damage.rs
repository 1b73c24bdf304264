//! Files that are untidy, unfinished or broken.

use aulos::{Error, Hints, read_wav};

use crate::{build::*, tools::*};

#[test]
fn untidy_files_load_like_a_clean_one_also_from_a_pipe() {
    let data = chunk(b"data", &samples());
    let sizes = |riff, data| patched(patched(clean(), RIFF_SIZE_AT, riff), DATA_SIZE_AT, data);
    for (what, file) in [
        ("zero sizes", sizes(0, 0)),
        ("sizes of an empty file", sizes(36, 0)),
        ("largest sizes", sizes(u32::MAX, u32::MAX)),
        ("a small RIFF size", sizes(4, 400)),
        ("sizes of gigabytes", sizes(0xC000_0024, 0xC000_0000)),
        ("odd chunks", riff(&[chunk(b"abcd", b"x"), stereo(), chunk(b"LIST", b"xyz"), data.clone()])),
        ("no pad byte", riff(&[stereo(), b"abcd\x01\0\0\0x".to_vec(), data.clone()])),
        ("a chunk after", riff(&[stereo(), data.clone(), chunk(b"LIST", b"INFO")])),
        ("a wrong block size", riff(&[fmt(1, 2, 1, 16), data.clone()])),
        ("a partial frame", riff(&[stereo(), chunk(b"data", &[samples(), vec![1, 2, 3]].concat())])),
        ("tags before", [id3v2(3, &[0; 70_000]), vec![0; 9], ape("a", "b"), clean()].concat()),
        ("tags after", [clean(), ape("a", "b"), id3v1(b"c")].concat()),
    ] {
        for seekable in [true, false] {
            let sound = read_wav(Awkward::new(&file, seekable), &Hints::new());
            assert_eq!(sound.unwrap_or_else(|error| panic!("{what}: {error}")).bytes(), samples(), "{what}");
        }
    }
    assert_eq!(load(&[sizes(0, 0), ape("a", "b"), id3v1(b"c")].concat()).unwrap().bytes(), samples());
    assert_eq!(load(&riff(&[data, stereo()])).unwrap().bytes(), samples());
}

#[test]
#[cfg(unix)]
fn what_sox_and_ffmpeg_write_to_a_pipe_loads_whole() {
    let folder = Folder::with_sound(2, 8000, 3000);
    let expected = folder.run("sox in.wav -b 16 a.wav; sox a.wav -L -t s16 - | tee a.raw");
    for script in [
        "ff -i a.wav -f wav - | cat",
        "ff -i a.wav -rf64 always -f wav - | cat",
        "cat a.raw | sox -t s16 -L -r 8000 -c 2 - -t wav - | cat",
    ] {
        assert!(load(&folder.run(script)).unwrap().bytes() == expected, "{script}");
    }
}

#[test]
fn a_file_without_sound_is_empty_whatever_follows() {
    let empty = [stereo(), chunk(b"data", &[])];
    let with_list = riff(&[empty.concat(), chunk(b"LIST", b"INFO")]);
    for file in [riff(&empty), with_list, [riff(&empty), id3v1(b"a")].concat(), [riff(&empty), clean()].concat()] {
        assert_eq!(load(&file).unwrap().frames(), 0);
    }
}

#[test]
fn errors_name_the_cause() {
    let with = |format| riff(&[format, chunk(b"data", &[9; 64])]);
    for (file, message) in [
        (vec![], "it is empty"),
        (b"OggS\0\x02".to_vec(), "begins with \"OggS\\x00\\x02\""),
        (riff(&[stereo()]), "no data chunk"),
        (with(vec![]), "no fmt chunk"),
        (with(chunk(b"fmt ", &[1, 0])), "has 2 bytes"),
        (with(fmt(0x20, 1, 65, 0)), "WAV format 0x0020 (Yamaha ADPCM) is not supported"),
        (with(fmt(1, 0, 2, 16)), "0 channels"),
        (with(fmt(1, 9, 18, 16)), "9 channels"),
        (with(fmt(3, 1, 2, 16)), "float of 16 bits"),
        (with(fmt(2, 2, 6, 4)), "block of 6 bytes"),
        (with(fmt(2, 1, 32, 4)), "predictor 9"),
        (patched(clean(), 24, 0), "at 0 Hz"),
    ] {
        let error = load(&file).unwrap_err().to_string();
        assert!(error.contains(message) && error.contains("WAV"), "{error}");
    }
}

#[test]
#[cfg(unix)]
fn a_cut_file_yields_the_start_of_the_sound_and_a_mutated_one_never_panics() {
    let (folder, mut random) = (Folder::with_sound(2, 8000, 1500), fastrand::Rng::with_seed(3));
    for options in ["-b 24", "-B -e float -b 64", "-e ms-adpcm", "-e ima-adpcm", "-e a-law"] {
        folder.run(&format!("sox in.wav {options} a.wav"));
        let file = folder.read("a.wav");
        let whole = load(&file).unwrap();
        let hints = Hints::new().with("AULOS_WAVE_TRUNCATION", "dropframe");
        for _ in 0..2000 {
            let cut = read_wav(std::io::Cursor::new(&file[..random.usize(100..file.len())]), &hints).unwrap();
            assert!(whole.bytes().starts_with(cut.bytes()), "{options}");
            match read_wav(Awkward::new(&mutate(&file, &mut random), random.bool()), &hints) {
                Ok(sound) => assert!(sound.into_bytes().capacity() <= 4 * file.len()),
                Err(error) => assert!(matches!(error, Error::Malformed(_) | Error::Unsupported(_)), "{error}"),
            }
        }
    }
}

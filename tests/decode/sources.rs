//! Files as they come: wrapped, piped, joined, misnamed, or inside an archive.

use std::io::{Cursor, Seek, SeekFrom};

use aulos::{Decoder, DecoderOptions, Error, Quality};
use aulos_test_support::measure::floats;

use crate::{check::*, tools::*};

#[test]
fn short_reads_pipes_archives_and_tags_change_nothing() {
    for (name, file) in &*SAMPLES {
        let whole = samples_of(&mut open(file));
        let wrapped = [&id3v2(4, &[0; 70_000])[..], file, &ape("Title", "b"), &id3v1(b"c")].concat();
        let mut archive = Cursor::new([&[0xFF; 1001][..], file].concat());
        archive.seek(SeekFrom::Start(1001)).unwrap();
        for mut decoder in
            [Decoder::from_reader(archive), Decoder::from_reader(Awkward::new(&wrapped, true))].map(Result::unwrap)
        {
            assert!(samples_of(&mut decoder) == whole, "{name}");
            decoder.seek(50_000).unwrap();
            assert!(read_frames(&mut decoder, 99) == whole[100_000..100_198], "{name}");
        }
        let mut pipe = Decoder::from_reader(Awkward::new(&wrapped, false)).unwrap();
        pipe.seek(1000).unwrap();
        assert!(matches!(pipe.rewind(), Err(Error::Unsupported(_))) && !pipe.can_seek(), "{name}");
        assert!(samples_of(&mut pipe) == whole[2000..], "{name}");
    }
}

#[test]
fn the_extension_does_not_decide() {
    let folder = Folder::new();
    let formats = ["WAV", "AIFF", "AIFF", "AU", "VOC", "FLAC", "FLAC", "VORBIS", "OPUS", "SPEEX", "MP3", "SHORTEN"];
    for ((name, file), format) in SAMPLES.iter().zip(formats) {
        for wrong in ["b.au", "b.mod", "b"] {
            std::fs::write(folder.path(wrong), file).unwrap();
            assert_eq!(Decoder::open(folder.path(wrong)).unwrap().format_name(), format, "{name}");
        }
    }
}

#[test]
fn what_tools_write_to_a_pipe_has_its_length_and_seeks() {
    let folder = Folder::with_sound(2, 16_000, FRAMES as u32);
    let expected = floats(&folder.run("sox in.wav -b 16 a.wav; sox a.wav -L -t s16 a.raw; ff -i a.wav -f f32le -"));
    for format in ["wav", "aiff", "au", "flac"] {
        for script in
            [format!("ff -i a.wav -f {format} -"), format!("cat a.raw | sox -t s16 -L -r 16000 -c 2 - -t {format} -")]
        {
            let file = folder.run(&format!("{script} | cat"));
            assert_seeks_exactly(&script, &mut open(&file), &expected);
            assert!(
                samples_of(&mut DecoderOptions::new().open_pipe(Cursor::new(file)).unwrap()) == expected,
                "{script}"
            );
        }
    }
}

#[test]
fn joined_files_play_one_after_another_in_the_first_spec() {
    let folder = Folder::with_sound(2, 48_000, 40_001);
    folder.run("ff -i in.wav a.ogg a.opus a.oga a.mp3 -ac 1 mono.ogg -ar 22050 low.ogg -ar 32000 low.mp3");
    for names in [
        &["a.ogg", "a.ogg"][..],
        &["a.opus", "mono.ogg", "low.ogg", "a.oga", "a.ogg"],
        &["a.mp3", "a.mp3", "low.mp3", "a.mp3"],
    ] {
        let spec = open(&folder.read(names[0])).spec();
        let part =
            |name: &&str| open(&folder.read(name)).decode_all().unwrap().convert(spec, Quality::default()).unwrap();
        let expected: Vec<f32> = names.iter().flat_map(|name| floats(part(name).bytes())).collect();
        let file: Vec<u8> = names.iter().flat_map(|name| folder.read(name)).collect();
        assert!(
            samples_of(&mut DecoderOptions::new().open_pipe(Cursor::new(file.clone())).unwrap()) == expected,
            "{names:?}"
        );
        assert_seeks_exactly(&names.join(" "), &mut open(&file), &expected);
    }
}

#[test]
fn sound_is_found_beside_video_and_in_a_stream_that_was_joined_late() {
    let folder = Folder::with_sound(2, 16_000, FRAMES as u32);
    folder.run("ff -f lavfi -i testsrc=d=4:s=32x32 -i in.wav -c:a libvorbis a.ogv; ff -i in.wav a.ogg a.mp3");
    let whole = samples_of(&mut open(&folder.read("a.ogg")));
    assert_seeks_exactly("video", &mut open(&folder.read("a.ogv")), &whole);

    let file = folder.read("a.ogg");
    let pages: Vec<_> = (0..file.len()).filter(|&at| file[at..].starts_with(b"OggS")).collect();
    let mut late = open(&[&file[..pages[2]], &file[pages[3]..]].concat());
    let rest = samples_of(&mut late);
    assert!(rest.len() > 80_000 && whole.ends_with(&rest));
    assert_seeks_exactly("late", &mut late, &rest);

    let (file, whole) = (folder.read("a.mp3"), samples_of(&mut open(&folder.read("a.mp3"))));
    let rest = samples_of(&mut open(&file[3001..]));
    assert!(rest.windows(1000).any(|window| window == &whole[100_000..101_000]));
}

//! Files that are whole, but not as the standards have them.

use aulos::{Decoder, Quality, SampleFormat};
use aulos_test_support::measure::{agreement_db, floats, rms};

use crate::{check::*, pages::*, recovery::*, song_files::bytes, tools::*};

fn noise(bytes: usize, seed: u64) -> Vec<u8> {
    let mut noise = vec![0; bytes];
    fastrand::Rng::with_seed(seed).fill(&mut noise);
    noise
}

#[test]
fn padding_or_junk_may_come_before_the_sound() {
    for (name, file) in &*STREAMS {
        let expected = samples_of(&mut open(file));
        for junk in [vec![0; 417], noise(1, 1), noise(100_000, 2), [id3v2(3, &[0; 9]), vec![0; 9000]].concat()] {
            let (decoder, whole) = play(name, &[&junk[..], file].concat());
            assert!(whole == expected && decoder.format_name() == open(file).format_name(), "{name}, {}", junk.len());
            assert!(junk.starts_with(b"ID3") || decoder.damage()[0].skipped_bytes == junk.len() as u64, "{name}");
        }
    }
}

#[test]
fn what_holds_no_sound_is_refused() {
    let picture =
        Folder::new().run("ff -f lavfi -i 'testsrc2=s=640x480,noise=alls=40' -frames:v 1 -c:v png -f image2 -");
    let text = "if a line of text begins as a song might, it is text all the same.\n".repeat(300).into_bytes();
    let mut random = fastrand::Rng::with_seed(3);
    let quiet_samples: Vec<u8> = (0..100_000).flat_map(|_| random.i16(-2..2).to_le_bytes()).collect();
    // A white square in a bitmap has a header of free format at its edge in each row.
    let bitmap = [[0; 64], [0xFF; 64]].concat().repeat(200);
    // A program that writes MIDI holds the start of a file.
    let program = [&noise(999, 5)[..], b"MThd\0\0\0\x06\0\0\0\x01\0\x46MTrk\0\0\0\0", &noise(999, 6)].concat();
    // A table of jumps in machine code can have a header of layer I at each step.
    let jumps = (0..40).flat_map(|step| [vec![0xFF, 0xFF, 0xB8, 0x60 + step], noise(524, step.into())].concat());
    let code = noise(999, 7).into_iter().chain(jumps).collect();
    let noises = (0..40).map(|seed| noise(if seed == 0 { 1_200_000 } else { 700 * seed as usize }, seed));
    for (index, file) in [picture, text, quiet_samples, bitmap, program, code, vec![0; 50_000], vec![0xFF; 50_000]]
        .into_iter()
        .chain(noises)
        .enumerate()
    {
        let error = Decoder::from_bytes(file).unwrap_err().to_string();
        assert!(error.starts_with("unknown sound format"), "{index}: {error}");
    }
}

#[test]
fn a_stream_may_be_joined_in_the_middle() {
    for (name, file) in &*STREAMS {
        let (expected, tail) = (samples_of(&mut open(file)), &file[file.len() / 2 + 1..]);
        if file.starts_with(b"OggS") {
            // Nothing can be decoded without the headers, so the sound begins with the next link.
            assert!(play(name, &[tail, file].concat()).1 == expected, "{name}");
            assert!(Decoder::from_bytes(tail.to_vec()).unwrap_err().to_string().contains("lost their headers"));
        } else {
            let (mut decoder, whole) = play(name, tail);
            assert!(whole.windows(RATE).any(|part| part == &expected[2 * RATE..3 * RATE]), "{name}");
            assert!(whole.len() < expected.len() * 6 / 10, "{name}");
            assert_seeks_exactly(name, &mut decoder, &whole);
        }
    }
}

#[test]
fn wrong_page_numbers_flags_and_granules_change_nothing() {
    type Mistake = fn(usize, &mut Page);
    // With each, whether the granules still say how much to trim.
    let mistakes: [(&str, bool, Mistake); 13] = [
        ("a gap in the numbers", true, |index, page| page.sequence += u32::from(index >= 12)),
        ("every other number", true, |_, page| page.sequence *= 2),
        ("no numbers", true, |_, page| page.sequence = 0),
        ("no flags", true, |_, page| page.flags = 0),
        ("every flag", true, |_, page| page.flags = 7),
        ("an early last page", true, |index, page| page.flags |= 4 * u8::from(index == 9)),
        ("one granule too large", true, |index, page| page.granule += 99_999 * i64::from(index == 9)),
        ("one granule too small", true, |index, page| page.granule /= 1 + i64::from(index == 9)),
        ("granules that jump", true, |index, page| page.granule += 1_000_000 * i64::from(index >= 9)),
        ("granules of 0", false, |_, page| page.granule = 0),
        ("no granules", false, |_, page| page.granule = -1),
        ("granules at another rate", false, |_, page| page.granule *= 3),
        ("a last granule of 1", false, |_, page| page.granule = if page.flags & 4 == 0 { page.granule } else { 1 }),
    ];
    let spanning = ("spanning pages", split_pages(&pages_of(&stream("a.oga")), 2));
    for (name, clean) in oggs().chain([spanning]) {
        let expected = samples_of(&mut open(&file_of(&clean)));
        for (mistake, trims, make) in mistakes {
            let (what, mut pages) = (format!("{name} with {mistake}"), clean.clone());
            pages
                .iter_mut()
                .enumerate()
                .filter(|(_, page)| page.granule >= 0 || mistake.contains("flag"))
                .for_each(|(index, page)| make(index, page));
            let mut decoder = open(&file_of(&pages));
            let whole = samples_of(&mut decoder);
            let holds_all = whole.windows(expected.len()).any(|part| part == expected);
            let extra = whole.len() as i64 - expected.len() as i64;
            assert!(
                holds_all && extra <= if trims { 0 } else { 1024 } && decoder.damage().is_empty(),
                "{what}: {extra}"
            );
            if !trims && name == "a.ogg" {
                assert_seeks_exactly(&what, &mut decoder, &whole);
            }
        }
    }
}

#[test]
fn a_muxer_may_write_no_checksums() {
    for (name, pages) in oggs() {
        let unsealed = |page: &Page| bytes(file_of(std::slice::from_ref(page))).at(22, [0; 4]).0;
        let file: Vec<u8> = pages.iter().flat_map(unsealed).collect();
        assert!(play(name, &file).1 == samples_of(&mut open(&stream(name))), "{name}");
    }
}

#[test]
fn sound_may_share_a_page_with_the_headers() {
    for (name, mut pages) in oggs() {
        let expected = samples_of(&mut open(&file_of(&pages)));
        let sound = pages.remove(2);
        pages[1].lacing.extend(sound.lacing);
        pages[1].body.extend(sound.body);
        for granule in [sound.granule, 0] {
            pages[1].granule = granule;
            let (mut decoder, whole) = play(name, &file_of(&pages));
            assert!(
                whole.ends_with(&expected) && whole.len() - expected.len() < if granule > 0 { 1 } else { 600 },
                "{name}"
            );
            assert_seeks_exactly(name, &mut decoder, &whole);
        }
    }
}

#[test]
fn a_wav_may_hold_ogg_or_mpeg_audio() {
    for (name, tag) in [("a.ogg", 0x674F), ("a.ogg", 0x6771), ("a.mp2", 0x50), ("bare.mp3", 0x55)] {
        let inner = stream(name);
        let format = [16, 0x1_0000 + tag, 16_000, 8000, 0x10_0001].map(u32::to_le_bytes);
        let size = (inner.len() as u32).to_le_bytes();
        let file = [
            b"RIFF\0\0\0\0WAVEJUNK\x01\0\0\0\0\0fmt ",
            format.as_flattened(),
            b"data",
            &size,
            &inner,
            b"LIST\x04\0\0\0INFO",
        ]
        .concat();
        let (decoder, whole) = play(name, &file);
        assert!(whole == samples_of(&mut open(&inner)) && decoder.damage().is_empty(), "{name}");
    }
}

/// Frames of layer I at 44.1 kHz and 128 kbit/s, with random samples in the lowest four bands.
fn layer_one(random: &mut fastrand::Rng) -> Vec<Vec<u8>> {
    let frame = |index: usize| {
        let is_padded = (index + 1) * 367 / 441 > index * 367 / 441;
        let mut frame = vec![0xFF, 0xFF, 0x40 | u8::from(is_padded) << 1, 0xC0, 0x77, 0x77];
        frame.resize(20, 0);
        frame.extend([0x30, 0xC3, 0x0C].into_iter().chain((0..48).map(|_| random.u8(..255))));
        frame.resize(if is_padded { 140 } else { 136 }, 0);
        frame
    };
    (0..100).map(frame).collect()
}

#[test]
fn free_format_plays_in_all_three_layers() {
    let (folder, mut frames) = (Folder::with_sound(2, 44_100, 30_001), layer_one(&mut fastrand::Rng::with_seed(7)));
    std::fs::write(folder.path("a.mp1"), frames.concat()).unwrap();
    frames.iter_mut().for_each(|frame| frame[2] &= 15);
    std::fs::write(folder.path("free.mp1"), frames.concat()).unwrap();
    folder.run(
        "sox in.wav -b 16 b.wav; ff -i b.wav -ar 48000 -b:a 192k a.mp2
         lame --quiet --freeformat -b 400 b.wav free.mp3; lame --quiet --freeformat -b 640 b.wav most.mp3",
    );
    let mut layer_two = folder.read("a.mp2");
    layer_two.chunks_mut(576).for_each(|frame| frame[2] &= 15);
    std::fs::write(folder.path("free.mp2"), layer_two).unwrap();
    for name in ["a.mp1", "free.mp1", "free.mp2", "free.mp3", "most.mp3"] {
        // mpg123 misreads free format in layers I and II, so it is given the same frames with their bit rate.
        let expected =
            floats(&folder.run(&format!(
                "mpg123 -q -e f32 -s {}",
                name.replace("free.mp1", "a.mp1").replace("free.mp2", "a.mp2")
            )));
        let (mut decoder, whole) = play(name, &folder.read(name));
        assert!(
            whole.len() == expected.len() && agreement_db(&expected, &whole) > 80.0 && rms(&whole) > 0.01,
            "{name}"
        );
        assert_seeks_exactly(name, &mut decoder, &whole);
        assert!(play(name, &[noise(999, 4), folder.read(name)].concat()).1 == whole, "{name}");
    }
}

#[test]
fn an_mp3_whose_last_frame_is_partial_just_ends() {
    for name in ["a.mp3", "bare.mp3"] {
        let (file, expected) = (stream(name), samples_of(&mut open(&stream(name))));
        let (decoder, whole) = play(name, &file[..file.len() - 100]);
        assert!(expected.starts_with(&whole) && expected.len() - whole.len() <= MP3_FRAMES, "{name}");
        assert!(!decoder.is_cut_off() && decoder.damage().is_empty(), "{name}");
    }
}

#[test]
fn the_rate_channels_and_sample_size_may_change_on_the_way() {
    let folder = Folder::with_sound(2, 32_000, 20_001);
    folder.run(
        "s='-sample_fmt s16' b='-write_xing 0 -id3v2_version 0'
         ff -i in.wav $s 0.flac $s -ac 1 1.flac $s -ar 22050 2.flac 3.flac $b 0.mp3 $b -ac 1 1.mp3 $b -ar 22050 2.mp3 $b 3.mp3",
    );
    for extension in ["flac", "mp3"] {
        let parts = [0, 1, 2, 3, 0].map(|part| folder.read(&format!("{part}.{extension}")));
        let spec = open(&parts[0]).spec();
        let sound = |part: &Vec<u8>| {
            let sound = open(part).decode_all().unwrap().convert(spec, Quality::default()).unwrap();
            floats(sound.convert(spec.with_format(SampleFormat::F32), Quality::default()).unwrap().bytes())
        };
        let expected: Vec<f32> = parts.iter().flat_map(sound).collect();
        let frames_of = |part: &Vec<u8>| {
            part[part.windows(2).position(|pair| pair[0] == 0xFF && pair[1] >= 0xF0).unwrap()..].to_vec()
        };
        let file: Vec<u8> = parts[0].iter().copied().chain(parts[1..].iter().flat_map(frames_of)).collect();
        let (mut decoder, whole) = play(extension, &file);
        assert!(whole.len() == expected.len() && agreement_db(&expected, &whole) > 80.0, "{extension}");
        assert_seeks_exactly(extension, &mut decoder, &whole);
    }
}

#[test]
fn a_flac_file_in_an_archive_ends_where_it_says() {
    let file = stream("a.flac");
    assert!(play("archive", &file.repeat(2)).1 == samples_of(&mut open(&file)));
}

#[test]
fn quicktimes_rates_in_au_are_unsigned() {
    for (stored, rate) in [(0xFFFF_AC44, 44_100), (0xFFFF_BB80, 48_000), (96_000, 96_000)] {
        assert_eq!(open(&[0x2E73_6E64, 24, 4, 3, stored, 1, 0].map(u32::to_be_bytes).concat()).spec().rate(), rate);
    }
}

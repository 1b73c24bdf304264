//! Damage costs only the damaged part.

use std::{io::Cursor, ops::Range, sync::LazyLock};

use aulos::{Decoder, DecoderOptions, Error};
use aulos_test_support::measure::{agreement_db, floats};

use crate::{check::*, pages::*, tools::Folder};

pub const RATE: usize = 16_000;
/// A frame of the sample MP3 files, at 64 kbit/s, and what it decodes to.
pub const MP3_BYTES: usize = 288;
pub const MP3_FRAMES: usize = 576;

/// Three seconds of one channel in each format that can find its way on, with pages of a tenth of a second.
/// There is no dither, since how soon libspeex recovers from a hole in a tone varies by 10 dB with that.
pub static STREAMS: LazyLock<Vec<(&str, Vec<u8>)>> = LazyLock::new(|| {
    let folder = Folder::with_sound(1, RATE as u32, 3 * RATE as u32 + 1);
    folder.run(
        "sox -D in.wav -b 16 b.wav; p='-page_duration 100000' s='-sample_fmt s16 -frame_size 576'
         ff -i b.wav $p a.ogg $p -b:a 24k a.opus $p a.spx $p $s a.oga $s -metadata_header_padding 0 a.flac \
            -b:a 64k -id3v2_version 0 a.mp3 -b:a 64k -id3v2_version 0 -write_xing 0 bare.mp3 -b:a 64k a.mp2",
    );
    ["a.ogg", "a.opus", "a.spx", "a.oga", "a.flac", "a.mp3", "bare.mp3", "a.mp2"]
        .map(|name| (name, folder.read(name)))
        .into()
});

pub fn stream(name: &str) -> Vec<u8> {
    STREAMS.iter().find(|(each, _)| *each == name).unwrap().1.clone()
}

pub fn oggs() -> impl Iterator<Item = (&'static str, Vec<Page>)> {
    STREAMS[..4].iter().map(|(name, file)| (*name, pages_of(file)))
}

/// Decodes in pieces, and checks that decoding all at once and from a pipe give the same.
pub fn play(what: &str, file: &[u8]) -> (Decoder, Vec<f32>) {
    let mut decoder = Decoder::from_bytes(file.to_vec()).unwrap_or_else(|error| panic!("{what}: {error}"));
    let (whole, error) = read_on(&mut decoder);
    assert!(error.is_none(), "{what}: {error:?}");
    let mut pipe = DecoderOptions::new().open_pipe(Cursor::new(file.to_vec())).unwrap();
    pipe.set_output_spec(pipe.spec().with_format(aulos::SampleFormat::F32));
    assert!(floats(pipe.decode_all().unwrap().bytes()) == whole && pipe.damage() == decoder.damage(), "{what}");
    (decoder, whole)
}

/// Outside `spoiled`, the sound is as it was. Opus and Speex only come near that again, as they predict.
fn assert_unchanged_outside(what: &str, whole: &[f32], expected: &[f32], spoiled: Range<usize>) {
    assert_eq!(whole.len(), expected.len(), "{what}");
    assert!(whole[..spoiled.start] == expected[..spoiled.start], "{what}: before {spoiled:?}");
    let least_db = if what.contains("spx") {
        10.0
    } else if what.contains("opus") {
        40.0
    } else {
        f64::INFINITY
    };
    let after = whole.len().min(spoiled.end + if least_db.is_finite() { whole.len() / 12 } else { 0 });
    let agreement = agreement_db(&expected[after..], &whole[after..]);
    assert!(whole[after..] == expected[after..] || agreement >= least_db, "{what}: {agreement} dB after {spoiled:?}");
}

#[test]
fn overwritten_bytes_cost_only_their_own_sound() {
    let mut random = fastrand::Rng::with_seed(6);
    for (name, clean) in &*STREAMS {
        let expected = samples_of(&mut open(clean));
        for round in 0..8 {
            let (mut file, size) = (clean.clone(), random.choice([1, 30, clean.len() / 25]).unwrap());
            let at = random.usize(file.len() * 3 / 10..file.len() * 7 / 10);
            file[at..at + size]
                .iter_mut()
                .for_each(|byte| *byte = if round % 4 == 0 { 0 } else { !*byte ^ random.u8(..128) });
            let what = format!("{name}, {size} bytes at {at}");
            let (mut decoder, whole) = play(&what, &file);
            let first = whole.iter().zip(&expected).position(|(ours, theirs)| ours != theirs).unwrap_or(0);
            // A twenty-fifth of the file, the pages at its two ends, and what overlaps those.
            assert_unchanged_outside(&what, &whole, &expected, first..first + expected.len() / 7);
            // MPEG audio has no checksum to show that a frame is wrong.
            assert!(!decoder.damage().is_empty() || first == 0 || name.contains("mp"), "{what}");
            for place in decoder.damage() {
                assert!(place.frame as usize >= first && place.skipped_bytes > 0, "{what}: {place:?}");
                assert!(
                    whole[place.frame as usize..][..place.silent_frames as usize].iter().all(|&sample| sample == 0.0)
                );
            }
            if round < 2 {
                let damage = decoder.damage();
                assert_seeks_exactly(&what, &mut decoder, &whole);
                assert_eq!(decoder.damage(), damage, "{what}");
            }
        }
    }
}

#[test]
fn a_bad_mp3_frame_is_one_frame_of_silence() {
    let expected = samples_of(&mut open(&stream("bare.mp3")));
    let mut file = stream("bare.mp3");
    file[40 * MP3_BYTES + 4..][..9].fill(0xFF);
    let (decoder, whole) = play("side information", &file);
    let [place] = decoder.damage()[..] else { panic!("{:?}", decoder.damage()) };
    assert_eq!(
        [place.frame, place.silent_frames, place.skipped_bytes],
        [40 * MP3_FRAMES, MP3_FRAMES, MP3_BYTES].map(|it| it as u64)
    );
    assert_unchanged_outside("side information", &whole, &expected, 40 * MP3_FRAMES..43 * MP3_FRAMES);

    let mut file = stream("bare.mp3");
    file.drain(40 * MP3_BYTES + 50..40 * MP3_BYTES + 150);
    assert_unchanged_outside(
        "bytes missing",
        &play("bytes missing", &file).1,
        &expected,
        40 * MP3_FRAMES..45 * MP3_FRAMES,
    );
}

#[test]
fn an_mp3_that_lacks_bytes_in_the_middle_is_not_cut_off() {
    let (mut file, expected) = (stream("a.mp3"), samples_of(&mut open(&stream("a.mp3"))));
    file.drain(file.len() / 2..file.len() / 2 + 1500);
    let (decoder, whole) = play("bytes missing", &file);
    assert!(!decoder.is_cut_off() && decoder.damage().len() == 1);
    assert!(whole.windows(RATE).any(|part| part == &expected[expected.len() - RATE..]));
}

#[test]
fn an_mp3_frame_that_decodes_to_a_blast_is_silent() {
    let mut file = stream("bare.mp3");
    // These eight bits are the gain of the frame.
    file[40 * MP3_BYTES + 7] |= 0x03;
    file[40 * MP3_BYTES + 8] |= 0xFC;
    let (decoder, whole) = play("gain", &file);
    assert!(decoder.damage()[0].frame == 40 * MP3_FRAMES as u64 && whole.iter().all(|sample| sample.abs() < 1.0));
}

#[test]
fn a_lost_header_at_a_variable_bit_rate_is_one_frame_of_silence() {
    let folder = Folder::with_sound(1, 44_100, 44_100);
    let places = folder
        .run("ff -i in.wav -ac 1 -q:a 4 a.mp3; ffprobe -v error -show_entries packet=pos -of default=nw=1:nk=1 a.mp3");
    let expected = samples_of(&mut open(&folder.read("a.mp3")));
    for place in String::from_utf8(places).unwrap().lines().skip(5).step_by(7).take(4) {
        let mut file = folder.read("a.mp3");
        file[place.parse::<usize>().unwrap()] = 0;
        let (decoder, whole) = play(place, &file);
        // The smallest frames reach back over six others for their bytes.
        let start = decoder.damage()[0].frame as usize;
        assert_unchanged_outside(place, &whole, &expected, start..start + 10 * 1152);
    }
}

#[test]
fn a_missing_page_or_frame_is_silence_of_its_length() {
    for (name, mut pages) in oggs() {
        let expected = samples_of(&mut open(&file_of(&pages)));
        let frames = (pages[12].granule - pages[10].granule) as usize;
        pages.drain(11..13);
        let (mut decoder, whole) = play(name, &file_of(&pages));
        let [place] = decoder.damage()[..] else { panic!("{name}: {:?}", decoder.damage()) };
        // Vorbis also loses the packet that overlaps the last lost one.
        assert!(
            (frames..=frames + 1024).contains(&(place.silent_frames as usize)) && place.skipped_bytes == 0,
            "{name}"
        );
        assert_unchanged_outside(
            name,
            &whole,
            &expected,
            place.frame as usize..(place.frame + place.silent_frames) as usize,
        );
        assert_seeks_exactly(name, &mut decoder, &whole);
    }
    let mut file = stream("a.flac");
    let expected = samples_of(&mut open(&file));
    let first = file.windows(2).position(|pair| pair == [0xFF, 0xF8]).unwrap();
    let start_of =
        |number: u8| file.windows(5).position(|head| head[..4] == file[first..][..4] && head[4] == number).unwrap();
    let (missing, second) = (start_of(20)..start_of(23), start_of(1));
    file.drain(missing);
    file[first + 9..second].fill(1);
    let whole = play("FLAC", &file).1;
    assert!(whole[..576].iter().chain(&whole[20 * 576..23 * 576]).all(|&sample| sample == 0.0));
    assert_unchanged_outside("FLAC", &whole[576..], &expected[576..], 19 * 576..22 * 576);
}

#[test]
fn a_hole_among_packets_that_span_pages_keeps_the_time() {
    let pages = split_pages(&pages_of(&stream("a.oga")), 2);
    let expected = samples_of(&mut open(&stream("a.oga")));
    assert!(play("whole", &file_of(&pages)).1 == expected);
    for lost in 40..48 {
        let (mut decoder, whole) = play("a hole", &file_of(&[&pages[..lost], &pages[lost + 1..]].concat()));
        let start = decoder.damage()[0].frame as usize;
        assert_unchanged_outside(
            &format!("page {lost}"),
            &whole,
            &expected,
            start.saturating_sub(4 * 576)..start + 5 * 576,
        );
        assert_seeks_exactly("a hole", &mut decoder, &whole);
    }
}

#[test]
fn a_packet_that_will_not_decode_is_silence_of_its_length() {
    for (name, first_byte) in [("a.ogg", 1), ("a.oga", 0)] {
        let mut pages = pages_of(&stream(name));
        pages[10].body[0] = first_byte;
        let (decoder, whole) = play(name, &file_of(&pages));
        let start = decoder.damage()[0].frame as usize;
        assert_unchanged_outside(name, &whole, &samples_of(&mut open(&stream(name))), start..start + 1024);
    }
}

#[test]
fn junk_between_frames_is_reported_and_changes_nothing() {
    for (name, clean) in &*STREAMS {
        let at = match *name {
            "a.flac" => {
                clean.len()
                    - clean.windows(4).rev().position(|head| head[..2] == [0xFF, 0xF8] && head[3] == 8).unwrap()
                    - 4
            }
            _ if name.contains("mp") => clean.len() - 10 * 2 * MP3_BYTES,
            _ => file_of(&pages_of(clean)[..9]).len(),
        };
        let (decoder, whole) = play(name, &[&clean[..at], &[0x55; 1001], &clean[at..]].concat());
        let [place] = decoder.damage()[..] else { panic!("{name}: {:?}", decoder.damage()) };
        assert!(
            whole == samples_of(&mut open(clean)) && (place.silent_frames, place.skipped_bytes) == (0, 1001),
            "{name}"
        );
    }
}

#[test]
fn a_link_with_damaged_headers_is_passed_over() {
    let (good, mut bad) = (stream("a.opus"), stream("a.ogg"));
    bad[300] ^= 1;
    let expected = samples_of(&mut open(&good));
    let (decoder, whole) = play("chain", &[&good[..], &bad, &good].concat());
    assert!(whole == expected.repeat(2) && decoder.damage()[0].frame == expected.len() as u64);
}

#[test]
fn a_file_with_no_sound_left_is_an_error() {
    let mut mp3 = stream("bare.mp3");
    mp3.chunks_mut(MP3_BYTES).for_each(|frame| frame[4..13].fill(0xFF));
    let (mut ogg, mut flac) = (stream("a.ogg"), stream("a.flac"));
    let headers = file_of(&pages_of(&ogg)[..2]).len();
    ogg[headers..].iter_mut().step_by(20).for_each(|byte| *byte ^= 0x10);
    flac[200..].iter_mut().step_by(20).for_each(|byte| *byte ^= 0x10);
    for (name, file) in [("MP3", mp3), ("Ogg", ogg), ("FLAC", flac)] {
        let error = Decoder::from_bytes(file).unwrap_err();
        assert!(matches!(error, Error::Malformed(_)) && error.to_string().contains(name), "{error}");
    }
}

/// To check each of these false starts over the length that it claims would take hours.
#[test]
fn a_megabyte_of_false_starts_is_searched_through() {
    let flac = stream("a.flac");
    let header = &flac[flac.windows(2).position(|pair| pair == [0xFF, 0xF8]).unwrap()..][..7];
    let page = [&b"OggS"[..], &[0xFF; 28]].concat();
    for (name, false_start) in [("a.ogg", &page[..]), ("a.flac", header), ("bare.mp3", &[0xFF, 0xF3, 0x08, 0xC0, 1])] {
        let (clean, junk) = (stream(name), false_start.repeat((1 << 20) / false_start.len()));
        let (front, back) = clean.split_at(clean.len() / 2);
        let whole = samples_of(&mut Decoder::from_reader(Cursor::new([front, &junk, back].concat())).unwrap());
        assert!(whole.ends_with(&samples_of(&mut open(&clean))[2 * RATE..]), "{name}");
    }
}

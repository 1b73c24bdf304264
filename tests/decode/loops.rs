//! Loop points: finding them, and playing them.

use aulos::{Decoder, DecoderOptions, Length, Loop};

use crate::{check::*, tools::Folder};

/// 100 frames that hold their own numbers, with a `smpl` chunk of first frame, last frame and count.
pub fn counting_wav(loops: &[[u32; 3]]) -> Vec<u8> {
    let mut sampler = vec![0, 0, 0, 0, 0, 0, 0, loops.len() as u32, 0];
    sampler.extend(loops.iter().flat_map(|&[first, last, count]| [0, 0, first, last, 0, count]));
    let mut file =
        b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0\x01\0\x01\0\x40\x1f\0\0\x40\x1f\0\0\x01\0\x08\0data\x64\0\0\0".to_vec();
    file.extend((0..100).chain(*b"smpl"));
    file.extend([4 * sampler.len() as u32].iter().chain(&sampler).flat_map(|field| field.to_le_bytes()));
    let size = file.len() as u32 - 8;
    file[4..8].copy_from_slice(&size.to_le_bytes());
    file
}

fn following(file: Vec<u8>) -> Decoder {
    DecoderOptions::new().follow_loops(true).open_bytes(file).unwrap()
}

#[test]
#[cfg(unix)]
fn comments_give_a_loop_in_any_letter_case() {
    let folder = Folder::with_sound(1, 8000, 9000);
    for (comments, expected) in [
        ("LOOPSTART=100 LOOPLENGTH=50", Some((100, 150, None))),
        ("loopstart=100 LoopEnd=8000 loopcount=3", Some((100, 8000, Some(3)))),
        ("LOOP_START=0:00.5", Some((4000, 9000, None))),
        ("LOOPSTART=100 LOOPEND=99999", Some((100, 9000, None))),
        ("LOOPSTART=100 LOOPEND=100", None),
        ("LOOPSTART=9000", None),
        ("LOOPSTART=soon", None),
    ] {
        let options: String = comments.split(' ').map(|comment| format!("-metadata {comment} ")).collect();
        folder.run(&format!("ff -i in.wav {options} a.ogg {options} a.flac {options} a.mp3"));
        for name in ["a.ogg", "a.flac", "a.mp3"] {
            let expected = expected.map(|(start, end, plays)| Loop::new(start, end, plays));
            assert_eq!(open(&folder.read(name)).loop_points(), expected.as_slice(), "{comments} {name}");
        }
    }
}

#[test]
fn counted_loops_are_played_out_only_when_asked_and_seek_exactly() {
    let file = counting_wav(&[[50, 99, 2], [10, 19, 3], [15, 30, 2], [200, 300, 0]]);
    assert_eq!(open(&file).loop_points(), [Loop::new(10, 20, Some(3)), Loop::new(50, 100, Some(2))]);
    assert_eq!(open(&file).decode_all().unwrap().bytes(), Vec::from_iter(0..100));
    let expected: Vec<u8> = [0..20, 10..20, 10..100, 50..100].into_iter().flatten().collect();
    let mut decoder = following(file);
    assert_eq!(decoder.length(), Length::Frames(expected.len() as u64));
    for frame in 0..=expected.len() {
        decoder.seek(frame as u64).unwrap();
        assert_eq!(decoder.decode_all().unwrap().bytes(), &expected[frame..]);
    }
}

#[test]
fn an_endless_loop_goes_on_but_does_not_hang_a_decode_all() {
    let (mut decoder, mut bytes) = (following(counting_wav(&[[10, 12, 0]])), [0; 20]);
    assert_eq!((decoder.length(), decoder.duration()), (Length::Endless, None));
    assert_eq!(decoder.decode_all().unwrap().bytes(), Vec::from_iter(0..100));
    decoder.seek(3_000_000_011).unwrap();
    decoder.read_bytes(&mut bytes).unwrap();
    assert_eq!((&bytes[..5], decoder.position()), (&[11, 12, 10, 11, 12][..], 3_000_000_031));
}

#[test]
fn the_blocks_of_voc_give_silence_text_and_repeats() {
    let blocks: [&[u8]; 7] = [
        b"Creative Voice File\x1A\x1A\0\x0A\x01\x29\x11",
        b"\x03\x03\0\0\x01\0\x83",
        b"\x05\x03\0\0hi\0",
        b"\x06\x02\0\0\x02\0",
        b"\x01\x04\0\0\x83\0ab",
        b"\x07\0\0\0",
        b"\x02\x01\0\0c\0",
    ];
    let mut decoder = following(blocks.concat());
    assert_eq!((decoder.spec().rate(), decoder.tags().get("comment")), (8000, Some("hi")));
    assert_eq!(decoder.decode_all().unwrap().bytes(), b"\x80\x80abababc");
}

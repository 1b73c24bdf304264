//! Tags of every kind come out as the same UTF-8.

use aulos::DecoderOptions;

use crate::{check::*, tools::*};

const TITLE: &str = "Ünï ♫ %s";

#[test]
fn what_ffmpeg_tags_is_read() {
    let folder = Folder::with_sound(2, 16_000, 4000);
    let tags = format!(
        "-metadata 'title={TITLE}' -metadata artist=Aulos -metadata album=Reeds -metadata track=3/12 -metadata date=1999"
    );
    let mut outputs = vec![
        "a.wav",
        "-write_id3v2 1 a.aiff",
        "a.flac",
        "a.oga",
        "a.ogg",
        "a.opus",
        "a.spx",
        "a.mp3",
        "-id3v2_version 3 b.mp3",
    ];
    outputs.extend(cfg!(feature = "aac").then_some("a.m4a"));
    folder
        .run(&format!("ff -i in.wav {}", outputs.iter().map(|output| format!("{tags} {output} ")).collect::<String>()));
    for output in outputs {
        let decoder = open(&folder.read(output.rsplit(' ').next().unwrap()));
        let tags = decoder.tags();
        assert_eq!(
            (tags.title(), tags.artist(), tags.album()),
            (Some(TITLE), Some("Aulos"), Some("Reeds")),
            "{output}"
        );
        assert_eq!((tags.track(), tags.year()), (Some(3), Some(1999)), "{output}");
        assert!(tags.total_tracks() == Some(12) || output == "a.m4a", "{output}");
    }
}

fn frame(id: &[u8], body: &[u8]) -> Vec<u8> {
    let size = (body.len() as u32).to_be_bytes();
    if id.len() == 3 { [id, &size[1..], body].concat() } else { [id, &size, &[0, 0], body].concat() }
}

#[test]
fn every_encoding_of_id3_and_ape_is_read() {
    let sound = &SAMPLES.iter().find(|(name, _)| *name == "a.mp3").unwrap().1;
    let utf16 = |order: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let mut escaped =
        id3v2(3, &[&b"TIT2\0\0\0\x0B\0\0\x01\xFF\0"[..], &utf16(u16::to_le_bytes, "\u{feff}Café")[1..]].concat());
    escaped[5] = 0x80;
    for (before, after) in [
        (id3v2(2, &frame(b"TT2", b"\0Caf\xE9")), vec![]),
        (id3v2(3, &[frame(b"APIC", &[0xFF; 300_000]), frame(b"TIT2", b"\0Caf\xE9\0")].concat()), id3v1(b"other")),
        (id3v2(3, &frame(b"TIT2", &[vec![1], utf16(u16::to_le_bytes, "\u{feff}Café")].concat())), vec![]),
        (id3v2(3, &frame(b"TIT2", &[vec![1], utf16(u16::to_be_bytes, "\u{feff}Café")].concat())), vec![]),
        (id3v2(4, &frame(b"TIT2", &[vec![2], utf16(u16::to_be_bytes, "Café")].concat())), vec![]),
        (id3v2(4, &frame(b"TIT2", "\x03Café".as_bytes())), vec![]),
        (escaped, vec![]),
        (vec![], id3v1(b"Caf\xE9   ")),
        (vec![], [ape("TITLE", "Café"), id3v1(b"other")].concat()),
    ] {
        let file = [&before[..], sound, &after].concat();
        assert_eq!(open(&file).tags().title(), Some("Café"), "{}", file[..30].escape_ascii());
        assert_eq!(DecoderOptions::new().read_tags(false).open_bytes(file).unwrap().tags().title(), None);
    }
}

//! Memory does not grow with a file's length, or with its cover art.

use aulos::Decoder;
use aulos_test_support::allocator::peak_bytes;

use crate::{check::*, tools::Folder};

/// Streams the file, and returns its decoder once it is known to have taken under 8 MB.
fn stream(folder: &Folder, name: &str) -> Decoder {
    let (decoder, bytes) = peak_bytes(|| {
        let (mut decoder, mut piece) = (Decoder::open(folder.path(name)).unwrap(), [0; 32_768]);
        while decoder.read_bytes(&mut piece).unwrap() > 0 {}
        decoder
    });
    println!("{name}: {bytes} bytes");
    assert!(bytes < 8_000_000, "{name}: {bytes} bytes");
    decoder
}

#[test]
fn an_hour_streams_in_under_8_mb() {
    let folder = Folder::with_sound(1, 8000, 480_000);
    folder.run(
        "ff -i in.wav b.ogg b.mp3 -c:a pcm_s16le b.wav
         for name in ogg mp3 wav; do ff -stream_loop 60 -i b.$name -c copy a.$name; done
         flac -s -0 a.wav",
    );
    for name in ["a.wav", "a.flac", "a.ogg", "a.mp3"] {
        assert!(stream(&folder, name).position() >= 3600 * 8000, "{name}");
    }
}

#[test]
fn large_cover_art_is_passed_over() {
    let folder = Folder::with_sound(2, 48_000, 5000);
    folder.run(
        "ff -f lavfi -i color=s=2000x1600 -frames:v 1 art.bmp
         for name in mp3 flac; do ff -i in.wav -i art.bmp -map 0 -map 1 -c:v copy -disposition:v attached_pic -metadata title=Art a.$name; done
         { printf ';FFMETADATA1\\nMETADATA_BLOCK_PICTURE='; base64 -w0 art.bmp | tr -d =; printf '\\ntitle=Art\\n'; } > tags
         ff -i in.wav -i tags -map_metadata 1 a.ogg -map_metadata 1 a.opus",
    );
    for name in ["a.mp3", "a.flac", "a.ogg", "a.opus"] {
        assert!(folder.read(name).len() > 9_000_000, "{name}");
        let mut decoder = stream(&folder, name);
        assert_eq!((decoder.tags().title(), decoder.position()), (Some("Art"), 5000), "{name}");
        decoder.rewind().unwrap();
        assert_eq!(samples_of(&mut decoder).len(), 10_000);
    }
}

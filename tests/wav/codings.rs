//! Every sample coding, against the tools that wrote it.

use aulos::{SampleFormat::*, load_wav};

use crate::{build::*, tools::Folder};

#[test]
#[cfg(unix)]
fn files_from_ffmpeg_hold_what_ffmpeg_decodes() {
    let folder = Folder::with_sound(2, 22050, 9001);
    for (options, format) in [
        ("pcm_u8", U8),
        ("pcm_s16le", S16Le),
        ("pcm_s24le", S32Le),
        ("pcm_s32le", S32Le),
        ("pcm_f32le", F32Le),
        ("pcm_f64le", F32Le),
        ("pcm_alaw", S16Le),
        ("pcm_mulaw", S16Le),
        ("adpcm_ms", S16Le),
        ("adpcm_ms -ac 1", S16Le),
        ("pcm_s16le -rf64 always", S16Le),
        ("pcm_s16le -write_bext 1 -write_peak on", S16Le),
    ] {
        let raw = format.to_string().to_lowercase();
        let expected = folder.run(&format!("ff -i in.wav -c:a {options} a.wav; ff -i a.wav -f {raw} -"));
        let sound = load_wav(folder.path("a.wav")).unwrap();
        assert_eq!((sound.spec().format(), sound.spec().rate()), (format, 22050), "{options}");
        assert!(sound.bytes() == expected, "{options}");
    }
}

#[test]
#[cfg(unix)]
fn files_from_sox_hold_what_sox_decodes() {
    let folder = Folder::with_sound(2, 8000, 5001);
    for (options, raw) in [
        ("-b 8 -c 1", "u8"),
        ("-b 24 -t wavpcm", "s32"),
        ("-b 16 -c 8", "s16"),
        ("-B -b 16", "s16"),
        ("-B -b 24", "s32"),
        ("-B -b 32", "s32"),
        ("-B -e float -b 32", "f32"),
        ("-B -e float -b 64", "f32"),
        ("-e ima-adpcm", "s16"),
        ("-e ima-adpcm -c 1", "s16"),
    ] {
        let expected = folder.run(&format!("sox in.wav {options} a.wav; sox -D a.wav -L -t {raw} -"));
        assert!(load_wav(folder.path("a.wav")).unwrap().bytes() == expected, "{options}");
    }
}

#[test]
#[cfg(unix)]
fn every_g711_code_expands_as_in_sox() {
    let (folder, codes) = (Folder::new(), Vec::from_iter(0..=255));
    for tag in [6, 7] {
        let file = riff(&[fmt(tag, 1, 1, 8), chunk(b"data", &codes)]);
        std::fs::write(folder.path("a.wav"), &file).unwrap();
        assert_eq!(load(&file).unwrap().bytes(), folder.run("sox a.wav -L -t s16 -"));
    }
}

#[test]
#[cfg(unix)]
fn the_sample_of_sdl_matches_ffmpeg() {
    let script = r#"cp "$(dpkg -L libsdl2-tests | grep -m1 '/sample.wav$')" a.wav; ff -i a.wav -f s16le -"#;
    let folder = Folder::new();
    let expected = folder.run(script);
    assert!(load_wav(folder.path("a.wav")).unwrap().bytes() == expected);
}

#[test]
fn odd_bit_depths_keep_their_place_at_the_top() {
    let data = chunk(b"data", &[0x10, 0x32, 0x54, 0x76]);
    let bytes = |block, bits| load(&riff(&[fmt(1, 1, block, bits), data.clone()])).unwrap().into_bytes();
    assert_eq!(bytes(2, 12), [0x10, 0x32, 0x54, 0x76]);
    assert_eq!(bytes(3, 20), [0, 0x10, 0x32, 0x54]);
    assert_eq!(bytes(4, 24), [0x10, 0x32, 0x54, 0x76]);
}

#[test]
#[cfg(unix)]
fn a_speaker_mask_is_put_in_the_order_of_sdl() {
    let folder = Folder::with_sound(7, 8000, 100);
    let expected = folder.run(
        "ff -i in.wav -af 'channelmap=0|1|2|3|4|5|6:6.1(back)' a.wav
         ff -i a.wav -af 'channelmap=FL|FR|FC|LFE|BC|BL|BR:6.1' -f s16le -",
    );
    assert_eq!(load_wav(folder.path("a.wav")).unwrap().bytes(), expected);
}

//! Each family and each of its codings.

use aulos::{Decoder, DecoderOptions, SampleFormat, Spec};

use crate::{check::*, shorten::shorten, tools::Folder};

fn folder() -> Folder {
    Folder::with_sound(2, 44_100, FRAMES as u32)
}

fn assert_lossless_from_ffmpeg(name: &str, codecs: &[&str]) {
    let folder = folder();
    for codec in codecs {
        folder.assert_lossless(&format!("ff -i in.wav -c:a {codec} {name}"), name, "ff");
    }
}

#[test]
fn wav_is_exact() {
    assert_lossless_from_ffmpeg("a.wav", &["pcm_s24le", "pcm_mulaw", "adpcm_ms"]);
}

#[test]
fn aiff_is_exact() {
    let codecs = ["pcm_s8", "pcm_u8", "pcm_s16be", "pcm_s16le", "pcm_s24be", "pcm_s32be", "pcm_f32be", "pcm_f64be"];
    assert_lossless_from_ffmpeg("a.aiff", &[&codecs[..], &["pcm_alaw", "pcm_mulaw", "adpcm_ima_qt"]].concat());
    folder().assert_lossless("sox in.wav -c 1 a.aifc", "a.aifc", "sox");
}

#[test]
fn au_is_exact() {
    let codecs = ["pcm_mulaw", "pcm_alaw", "pcm_s8", "pcm_s16be", "pcm_s24be", "pcm_s32be", "pcm_f32be", "pcm_f64be"];
    assert_lossless_from_ffmpeg("a.au", &codecs);
    let folder = folder();
    let expected = folder.run("sox -D in.wav -L -b 16 a.au; sox -D in.wav -L -t s16 -");
    assert!(open(&folder.read("a.au")).decode_all().unwrap().bytes() == expected);
    let expected = folder.run("sox in.wav -r 8000 -c 1 -t ul bare.au; sox -t ul -r 8000 -c 1 bare.au -L -t s16 -");
    assert!(Decoder::open(folder.path("bare.au")).unwrap().decode_all().unwrap().bytes() == expected);
}

#[test]
fn voc_is_exact() {
    assert_lossless_from_ffmpeg("a.voc", &["pcm_u8", "pcm_u8 -ac 1", "pcm_s16le", "pcm_alaw", "pcm_mulaw"]);
    let folder = folder();
    folder.assert_lossless("sox in.wav -b 8 a.voc", "a.voc", "sox");
    let expected = folder.run("sox -D in.wav -b 16 a.voc; sox -D in.wav -L -t s16 -");
    assert!(open(&folder.read("a.voc")).decode_all().unwrap().bytes() == expected);
}

#[test]
fn raw_is_every_byte_as_it_is() {
    let bytes = [b"ID3\x03\0\0\0\0\0\x02".to_vec(), vec![7; 301]].concat();
    let mut decoder =
        DecoderOptions::new().raw(Spec::new(SampleFormat::S24Be, 2, 100).unwrap()).open_bytes(bytes.clone()).unwrap();
    assert_eq!(decoder.decode_all().unwrap().bytes(), &bytes[..306]);
}

#[test]
fn flac_is_exact() {
    assert_lossless_from_ffmpeg(
        "a.flac",
        &["flac", "flac -sample_fmt s16 -compression_level 12", "flac -ac 1 -frame_size 1000"],
    );
    let folder = folder();
    for (script, name) in [
        ("sox in.wav -b 8 b.wav; flac -sf b.wav", "b.flac"),
        ("sox in.wav -b 16 -r 11111 b.wav; flac -sf -b 192 b.wav", "b.flac"),
        ("flac -sf --ogg in.wav", "in.oga"),
        ("flac -sf --ogg --lax -b 32768 in.wav", "in.oga"),
        ("ff -i in.wav a.oga", "a.oga"),
        ("sox -n -b 16 quiet.flac trim 0 3", "quiet.flac"),
    ] {
        folder.assert_lossless(script, name, "ff");
    }
    let expected = folder.run("sox in.wav -b 32 b.wav vol 2.3; flac -sf b.wav; sox b.wav -L -t s32 -");
    assert!(open(&folder.read("b.flac")).decode_all().unwrap().bytes() == expected, "32 bits");
}

#[test]
fn shorten_is_exact() {
    let folder = folder();
    for (channels, means, shift) in [(2, 4, 0), (1, 0, 0), (1, 4, 2)] {
        let wav = folder.run(&format!("sox in.wav -b 16 -c {channels} b.wav repeat 4 dcshift -0.1; cat b.wav"));
        std::fs::write(folder.path("a.shn"), shorten(&wav, channels, means, shift)).unwrap();
        folder.assert_lossless("true", "a.shn", "ff");
    }
}

/// Bursts make the encoders switch between long and short blocks.
fn folder_with_bursts(rate: u32, frames: usize) -> Folder {
    let folder = Folder::with_sound(2, rate, frames as u32);
    folder.run("ff -i in.wav -af 'aeval=val(ch)*gt(mod(t\\,0.31)\\,0.1)+0.3*random(0)*lt(mod(t\\,0.17)\\,0.01):c=same' b.wav; mv b.wav in.wav");
    folder
}

#[test]
fn vorbis_matches_ffmpeg_at_the_true_length() {
    let folder = folder_with_bursts(44_100, 300_007);
    for script in ["ff -i in.wav a.ogg", "sox in.wav -C 8 a.ogg", "ff -i in.wav -ac 1 -page_duration 20000 a.ogg"] {
        assert_eq!(folder.assert_lossy(script, "a.ogg", ""), 300_007, "{script}");
    }
    assert_eq!(folder.assert_lossy("sox in.wav a.ogg trim 0 3001s", "a.ogg", ""), 3001);
}

#[test]
fn opus_matches_ffmpeg_at_the_true_length() {
    let folder = folder_with_bursts(48_000, 300_007);
    for options in ["-b:a 96k", "-b:a 12k -ac 1 -application voip", "-b:a 28k -application voip -frame_duration 60"] {
        let script = format!("ff -i in.wav {options} a.opus");
        assert_eq!(folder.assert_lossy(&script, "a.opus", "-c:a libopus -request_sample_fmt flt"), 300_007);
    }
}

#[test]
fn speex_matches_ffmpeg_at_the_true_length() {
    for (rate, channels, options) in [(8000, 1, "--nframes 3"), (16_000, 1, "--vbr"), (32_000, 2, "")] {
        let script = format!("sox in.wav -b 16 b.wav; speexenc {options} b.wav a.spx");
        assert_eq!(Folder::with_sound(channels, rate, 30_011).assert_lossy(&script, "a.spx", "-c:a libspeex"), 30_011);
    }
}

#[test]
fn mp3_matches_ffmpeg_without_a_gap() {
    for (rate, options) in [(44_100, "-b:a 320k"), (48_000, "-q:a 5"), (22_050, "-ac 1 -b:a 32k"), (8000, "-b:a 8k")] {
        let script = format!("ff -i in.wav {options} a.mp3");
        assert_eq!(folder_with_bursts(rate, FRAMES).assert_lossy(&script, "a.mp3", ""), FRAMES, "{script}");
    }
}

#[test]
fn mpeg_audio_that_does_not_state_its_padding_is_whole_blocks() {
    for name in ["a.mp2", "a.mp3"] {
        let script = format!("ff -i in.wav -f {} - | cat > {name}", &name[2..]);
        assert!(folder().assert_lossy(&script, name, "").is_multiple_of(1152));
    }
    assert!(folder().assert_lossy("ff -i in.wav -c:a mp3 a.wav", "a.wav", "") >= FRAMES);
}

#[test]
#[cfg(all(feature = "aac", feature = "alac", feature = "caf"))]
fn the_opt_in_formats_match_ffmpeg() {
    assert_lossless_from_ffmpeg("a.m4a", &["alac", "alac -sample_fmt s16p"]);
    assert_lossless_from_ffmpeg("a.caf", &["pcm_s16be", "pcm_f32le"]);
    assert_eq!(folder().assert_lossy("ff -i in.wav -aac_pns 0 a.m4a", "a.m4a", ""), FRAMES);
    let folder = folder();
    // ffmpeg's header counts the last packet as whole, so only the sound can be compared.
    let expected = folder.run("ff -i in.wav -c:a alac a.caf; ff -i a.caf -f s32le -");
    assert!(open(&folder.read("a.caf")).decode_all().unwrap().bytes() == expected);
    let expected =
        aulos_test_support::measure::floats(&folder.run("ff -i in.wav -aac_pns 0 a.aac; ff -i a.aac -f f32le -"));
    assert!(aulos_test_support::measure::agreement_db(&samples_of(&mut open(&folder.read("a.aac"))), &expected) > 40.0);
}

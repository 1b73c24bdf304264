//! The old codings of speech and games.

use aulos_test_support::measure::{agreement_db, floats};

use crate::{check::*, tools::Folder};

/// Holds the file to libsndfile's decoding, bit for bit. That pads the last block in its own way.
fn assert_as_in_libsndfile(folder: &Folder, name: &str) {
    let expected = floats(&folder.run(&format!("sndfile-convert -pcm16 {name} out.wav >&2; sox out.wav -t f32 -")));
    let mut decoder = open(&folder.read(name));
    let whole = samples_of(&mut decoder);
    let first = whole.iter().zip(&expected).position(|(ours, theirs)| ours != theirs);
    assert!(whole.len().min(expected.len()) >= 20_000 && first.is_none_or(|at| at >= 20_000), "{name}: {first:?}");
    assert_seeks_exactly(name, &mut decoder, &whole);
}

/// Tones, bursts of noise and silence, so that each way of adapting is used.
fn folder() -> Folder {
    let folder = Folder::new();
    let sound = "0.25*sin(t*(2000+9000*floor(2*t)))*gt(mod(t\\,0.7)\\,0.1)+0.2*random(0)*lt(mod(t\\,0.45)\\,0.05)";
    folder.run(&format!("ff -f lavfi -i 'aevalsrc={sound}:s=8000:d=2.5' in.wav"));
    folder
}

#[test]
fn gsm_is_exact_in_wav_and_aifc() {
    let folder = folder();
    folder.assert_lossless("ff -i in.wav -c:a gsm_ms a.wav", "a.wav", "ff");
    folder.run("sndfile-convert -gsm610 in.wav b.wav; sndfile-convert -gsm610 in.wav b.aifc");
    ["b.wav", "b.aifc"].into_iter().for_each(|name| assert_as_in_libsndfile(&folder, name));
    assert_eq!(aulos::load_wav(folder.path("a.wav")).unwrap(), open(&folder.read("a.wav")).decode_all().unwrap());
}

#[test]
fn g721_and_g723_in_au_are_as_in_sox() {
    let folder = folder();
    let source = samples_of(&mut open(&folder.read("in.wav")));
    for (encoding, bits) in [(23, 4), (25, 3), (26, 5)] {
        let codes = folder.run(&format!("ff -i in.wav -c:a g726le -code_size {bits} -f g726le -"));
        let head = [0x2E73_6E64, 24, codes.len() as u32, encoding, 8000, 1].map(u32::to_be_bytes);
        std::fs::write(folder.path("a.au"), [head.as_flattened(), &codes].concat()).unwrap();
        let (mut decoder, expected) = (open(&folder.read("a.au")), floats(&folder.run("sox a.au -t f32 -")));
        let whole = samples_of(&mut decoder);
        // sox strays from the standard once the predictor has been reset, at the second burst.
        assert!(whole.len() == expected.len() && whole[..3600] == expected[..3600], "{bits} bits");
        assert_seeks_exactly("G.72x", &mut decoder, &whole);
        // With five bits, ffmpeg's encoder strays too.
        assert!(bits == 5 || agreement_db(&source, &whole) > 3.0 * f64::from(bits), "{bits} bits");
    }
}

#[test]
fn creatives_adpcm_is_as_in_ffmpeg() {
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(8));
    for (coding, channels) in [(1_u16, 1), (2, 1), (3, 1), (0x200, 1), (1, 2), (0x200, 2)] {
        // Each step up is followed by one down, so that the sound stays clear of the limits.
        let mut codes = vec![0x80; channels as usize];
        let signs = [0x88, 0x92, 0xAA].get(usize::from(coding) - 1).unwrap_or(&0x88);
        codes.extend((0..2000).flat_map(|_| {
            let byte = random.u8(..) & if coding == 1 { 0xBB } else { 0xFF };
            [byte, byte ^ signs]
        }));
        let (first, rest) = codes.split_at(1500);
        let block = |kind: u32, body: &[u8]| [&((body.len() as u32) << 8 | kind).to_le_bytes()[..], body].concat();
        let format = [&8000_u32.to_le_bytes()[..], &[4, channels], &coding.to_le_bytes(), &[0; 4], first].concat();
        let file =
            [&b"Creative Voice File\x1A\x1A\0\x14\x01\x1F\x11"[..], &block(9, &format), &block(2, rest), &[0]].concat();
        std::fs::write(folder.path("a.voc"), &file).unwrap();
        // ffmpeg gives the 8-bit codings at half their size.
        let scale = if coding == 0x200 { 1.0 } else { 2.0 };
        let expected: Vec<f32> =
            floats(&folder.run("ff -i a.voc -f f32le -")).iter().map(|sample| scale * sample).collect();
        let mut decoder = open(&file);
        let whole = samples_of(&mut decoder);
        assert!(whole == expected, "coding {coding}, {channels} channels: {} dB", agreement_db(&expected, &whole));
        assert_seeks_exactly("VOC", &mut decoder, &whole);
    }
}

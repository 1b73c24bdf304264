//! What every format must pass, and a file of each to try it on.

use std::sync::LazyLock;

use aulos::{Decoder, Error, Length, SampleFormat};
use aulos_test_support::measure::{agreement_db, floats};

use crate::{shorten::shorten, tools::Folder};

pub const FRAMES: usize = 70_001;

/// A file of each family, all of the same sound: two channels at 16 kHz.
pub static SAMPLES: LazyLock<Vec<(&str, Vec<u8>)>> = LazyLock::new(|| {
    let folder = Folder::with_sound(2, 16_000, FRAMES as u32);
    folder.run(
        "ff -i in.wav a.wav a.aiff a.au -c:a pcm_s16le a.voc a.flac a.oga -q:a 6 a.ogg a.opus a.spx -b:a 64k a.mp3 \
         -c:a adpcm_ima_qt a.aifc",
    );
    let names = ["a.wav", "a.aiff", "a.aifc", "a.au", "a.voc", "a.flac", "a.oga", "a.ogg", "a.opus", "a.spx", "a.mp3"];
    let mut files = Vec::from(names.map(|name| (name, folder.read(name))));
    files.push(("a.shn", shorten(&folder.run("sox in.wav -b 16 -t wav -"), 2, 4, 0)));
    files
});

pub fn open(file: &[u8]) -> Decoder {
    Decoder::from_bytes(file.to_vec()).unwrap()
}

/// Reads in pieces to the end, or to the error.
pub fn read_on(decoder: &mut Decoder) -> (Vec<f32>, Option<Error>) {
    let (mut samples, mut piece) = (Vec::new(), [0.0_f32; 1000]);
    loop {
        match decoder.read(&mut piece) {
            Ok(0) => return (samples, None),
            Ok(frames) => samples.extend(&piece[..frames * decoder.output_spec().channels()]),
            Err(error) => return (samples, Some(error)),
        }
    }
}

#[track_caller]
pub fn samples_of(decoder: &mut Decoder) -> Vec<f32> {
    let (samples, error) = read_on(decoder);
    assert!(error.is_none(), "{error:?}");
    samples
}

pub fn read_frames(decoder: &mut Decoder, frames: usize) -> Vec<f32> {
    let channels = decoder.output_spec().channels();
    let mut samples = vec![0.0; frames * channels];
    let read = decoder.read(&mut samples).unwrap();
    samples.truncate(read * channels);
    samples
}

/// The stated length is the true one, and each seek gives what decoding from the start gave.
pub fn assert_seeks_exactly(what: &str, decoder: &mut Decoder, whole: &[f32]) {
    let (channels, mut random) = (decoder.spec().channels(), fastrand::Rng::with_seed(4));
    let frames = whole.len() / channels;
    assert_eq!(decoder.length(), Length::Frames(frames as u64), "{what}");
    // Opus and the filters of modules only converge on the state that they would have had.
    let tolerance = if matches!(decoder.format_name(), "OPUS" | "IT") { 1e-5 } else { 0.0 };
    for frame in [frames, 1, frames - 1, 0].into_iter().chain((0..8).map(|_| random.usize(..frames))) {
        decoder.seek(frame as u64).unwrap_or_else(|error| panic!("{what}: {error}"));
        assert_eq!(decoder.position(), frame as u64, "{what}");
        let (got, expected) =
            (read_frames(decoder, 1500), &whole[frame * channels..whole.len().min((frame + 1500) * channels)]);
        let worst = got.iter().zip(expected).fold(0.0_f32, |worst, (got, expected)| worst.max((got - expected).abs()));
        assert!(got.len() == expected.len() && worst <= tolerance, "{what}: off by {worst} at {frame} of {frames}");
    }
}

impl Folder {
    /// Runs a script that writes `name`, and holds it to the peer's decoding, bit for bit.
    pub fn assert_lossless(&self, script: &str, name: &str, peer: &str) {
        self.run(script);
        let mut decoder = Decoder::open(self.path(name)).unwrap_or_else(|error| panic!("{script}: {error}"));
        let whole = samples_of(&mut decoder);
        assert_seeks_exactly(script, &mut decoder, &whole);
        decoder.rewind().unwrap();
        let format = decoder.spec().format();
        let expected = self.run(&match (peer, format) {
            ("sox", SampleFormat::U8) => format!("sox -D {name} -t u8 -"),
            ("sox", _) => format!("sox -D {name} -L -t {} -", &format.to_string().to_lowercase()[..3]),
            _ => format!("ff -i {name} -f {} -", format.to_string().to_lowercase()),
        });
        let sound = decoder.decode_all().unwrap();
        assert!(sound.bytes() == expected, "{script}: {} bytes, not {}", sound.bytes().len(), expected.len());
    }

    /// The same within 40 dB, given ffmpeg's options for decoding. Returns the frames.
    pub fn assert_lossy(&self, script: &str, name: &str, options: &str) -> usize {
        let expected = floats(&self.run(&format!("{script}; ff {options} -i {name} -f f32le -")));
        let mut decoder = Decoder::open(self.path(name)).unwrap_or_else(|error| panic!("{script}: {error}"));
        let (whole, channels) = (samples_of(&mut decoder), decoder.spec().channels());
        // ffmpeg leaves in some of the delay or padding that the container says to drop.
        let shared = whole.len().min(expected.len());
        let delay = if decoder.format_name() == "SPEEX" { 600 } else { 0 };
        let at = |skip: usize| agreement_db(&whole[..shared - skip * channels], &expected[skip * channels..shared]);
        let start = |skip: usize| agreement_db(&whole[..2000], &expected[skip * channels..][..2000]);
        let agreement = at((0..=delay).max_by(|&a, &b| start(a).total_cmp(&start(b))).unwrap());
        println!("{script}: {agreement:.0} dB");
        assert!(agreement >= 40.0, "{script}: {agreement} dB");
        assert_seeks_exactly(script, &mut decoder, &whole);
        whole.len() / channels
    }
}

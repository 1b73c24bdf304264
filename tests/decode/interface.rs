//! Conversion, limits, and an application's own formats.

use std::{io::Read, sync::Arc};

use aulos::{Decode, Decoder, DecoderOptions, Error, FileFormat, FileSource, Quality, Result, SampleFormat, Spec};

use crate::{check::*, loops::counting_wav};

#[test]
#[cfg(unix)]
fn any_spec_in_any_pieces_equals_converting_the_whole() {
    let (file, mut random) = (&SAMPLES[0].1, fastrand::Rng::with_seed(6));
    let sound = open(file).decode_all().unwrap();
    for (format, channels, rate) in
        [(SampleFormat::F32, 2, 16_000), (SampleFormat::S24Be, 6, 44_100), (SampleFormat::U8, 1, 3000)]
    {
        let (spec, mut decoder, mut bytes) = (Spec::new(format, channels, rate).unwrap(), open(file), Vec::<u8>::new());
        decoder.set_output_spec(spec);
        decoder.set_quality(Quality::Fast);
        let mut piece = [0; 5001];
        while let count @ 1.. = decoder.read_bytes(&mut piece[1..random.usize(30..5000)]).unwrap() {
            bytes.extend(&piece[1..=count]);
        }
        let expected = sound.convert(spec, Quality::Fast).unwrap();
        assert!(bytes == expected.bytes() && decoder.position() == FRAMES as u64, "{spec}");
        decoder.rewind().unwrap();
        assert!(decoder.decode_all().unwrap() == expected, "{spec}");
    }
}

#[test]
fn the_spec_may_change_between_reads_without_losing_a_frame() {
    let mut decoder = open(&counting_wav(&[]));
    let (mut wide, mut narrow) = ([0_i16; 3], [0_u8; 97]);
    assert_eq!((decoder.read(&mut wide).unwrap(), decoder.position()), (3, 3));
    assert_eq!(decoder.read(&mut narrow).unwrap(), 97);
    assert_eq!((wide[2], narrow[0], narrow[96]), ((2 - 128) << 8, 3, 99));
}

#[test]
#[cfg(unix)]
fn a_failed_call_changes_nothing() {
    let mut decoder = DecoderOptions::new().max_decoded_bytes(100_000).open_bytes(SAMPLES[7].1.clone()).unwrap();
    decoder.seek(1234).unwrap();
    assert!(matches!(decoder.decode_all(), Err(Error::TooLarge(message)) if message.contains("100000")));
    assert!(matches!(decoder.seek(FRAMES as u64 + 1), Err(Error::InvalidArgument(_))));
    assert!(matches!(decoder.read(&mut [0.0_f32]), Err(Error::InvalidArgument(_))));
    assert!(samples_of(&mut decoder) == samples_of(&mut open(&SAMPLES[7].1))[2468..]);
}

#[test]
fn only_holds_a_file_to_one_format() {
    let error = |name| {
        DecoderOptions::new().only_format(name).open_bytes(counting_wav(&[])).err().map(|error| error.to_string())
    };
    assert_eq!(error("wav"), None);
    assert_eq!(error("FLAC").unwrap(), "the file is WAV, not FLAC");
    assert!(error("nonesuch").unwrap().contains("VORBIS"));
}

/// "OWN!" and then bytes: 0 yields nothing for ever, 1 panics, and any other is a frame.
struct Own;
struct OwnFile(FileSource, bool);

impl FileFormat for Own {
    fn name(&self) -> &str {
        "OWN"
    }

    fn detect(&self, head: &[u8], _: &str) -> bool {
        head.starts_with(b"OWN!")
    }

    fn open(&self, mut source: FileSource, _: &DecoderOptions) -> Result<Box<dyn Decode>> {
        source.read_exact(&mut [0; 4])?;
        Ok(Box::new(OwnFile(source, false)))
    }
}

impl Decode for OwnFile {
    fn spec(&self) -> Spec {
        Spec::new(SampleFormat::U8, 1, 8000).unwrap()
    }

    fn decode(&mut self, output: &mut Vec<u8>) -> Result<bool> {
        let mut byte = [0];
        if !self.1 && self.0.read(&mut byte)? == 0 {
            return Ok(false);
        }
        assert!(byte != [1], "a bad byte");
        self.1 = byte == [0];
        output.extend(byte.iter().filter(|_| !self.1));
        Ok(true)
    }
}

#[test]
fn an_application_adds_a_format_whose_faults_become_errors() {
    let options = DecoderOptions::new().register(Arc::new(Own));
    assert_eq!(options.format_names().take(2).collect::<Vec<_>>(), ["OWN", "WAV"]);
    assert!(Decoder::from_bytes(b"OWN!abc").is_err());
    let mut decoder = options.open_bytes([&crate::tools::id3v2(3, &[])[..], b"OWN!abcd"].concat()).unwrap();
    decoder.seek(1).unwrap();
    assert!(decoder.rewind().is_err());
    assert_eq!((decoder.decode_all().unwrap().bytes(), decoder.format_name()), (&b"bcd"[..], "OWN"));
    for (file, message) in
        [(b"OWN!a\x01", "the OWN decoder gave up on the file: a bad byte"), (b"OWN!a\0", "without yielding")]
    {
        let (samples, error) = read_on(&mut options.open_bytes(file).unwrap());
        assert!(samples.len() == 1 && error.unwrap().to_string().contains(message));
    }
}

//! Decodes one file, a piece at a time. Each file gets an instance of its own, and so cannot harm another.

use std::cell::RefCell;

use aulos::{Decoder, DecoderOptions, Error, Result, SampleFormat};

use crate::reply::{self, succeeds};

/// An audio worklet takes one in between two blocks, so it must be quick to copy.
const PIECE_BYTES: usize = 1 << 17;
const MAX_DECODED_BYTES: u64 = 1 << 30;
const LACKS_FEATURE: &str = ", which needs the cargo feature";

#[derive(Default)]
struct Job {
    /// The file, its extension and a SoundFont.
    inputs: [Vec<u8>; 3],
    decoder: Option<Decoder>,
    piece: Vec<u8>,
}

thread_local! {
    static JOB: RefCell<Job> = RefCell::default();
}

/// Replies with the address at which that input is to be written.
#[unsafe(no_mangle)]
extern "C" fn decoder_input(index: usize, bytes: usize) -> bool {
    succeeds(|| {
        JOB.with_borrow_mut(|job| {
            let input = &mut job.inputs[index];
            reply::reserve(input, bytes)?;
            input.resize(bytes, 0);
            reply::set(&(input.as_mut_ptr() as usize as f64).to_le_bytes());
            Ok(())
        })
    })
}

/// Replies with fields between zero bytes: the format, the rate, the channels, the bytes in a sample, the loop's start
/// and end, and each tag's name and value.
#[unsafe(no_mangle)]
extern "C" fn decoder_open() -> bool {
    succeeds(|| {
        let mut decoder = open(JOB.with_borrow_mut(|job| std::mem::take(&mut job.inputs))).map_err(in_web_terms)?;
        let own = decoder.spec();
        let spec =
            own.with_format(if own.format().sample_bytes() <= 2 { SampleFormat::S16 } else { SampleFormat::F32 });
        decoder.set_output_spec(spec);
        check_size(&decoder, decoder.length().frames().unwrap_or(0))?;
        let (start, end) = decoder.loop_points().first().map_or((0, 0), |first| (first.start, first.end));
        let (name, sample_bytes) = (decoder.format_name(), spec.format().sample_bytes());
        let mut fields = format!("{name}\0{}\0{}\0{sample_bytes}\0{start}\0{end}", spec.rate(), spec.channels());
        for text in decoder.tags().iter().flat_map(<[&str; 2]>::from) {
            fields.push('\0');
            fields.push_str(&text.replace('\0', " "));
        }
        reply::set(fields.as_bytes());
        let piece = vec![0; PIECE_BYTES / spec.frame_bytes() * spec.frame_bytes()];
        JOB.set(Job { decoder: Some(decoder), piece, ..Job::default() });
        Ok(())
    })
}

/// Replies with the next frames, and at the end with none.
#[unsafe(no_mangle)]
extern "C" fn decoder_read() -> bool {
    succeeds(|| {
        JOB.with_borrow_mut(|Job { decoder, piece, .. }| {
            let decoder = decoder.as_mut().ok_or_else(|| Error::InvalidState("no file is open".into()))?;
            let bytes = decoder.read_bytes(piece)?;
            reply::set(&piece[..bytes]);
            check_size(decoder, decoder.position())
        })
    })
}

fn open([file, extension, soundfont]: [Vec<u8>; 3]) -> Result<Decoder> {
    let options = DecoderOptions::new().extension(&String::from_utf8_lossy(&extension));
    if soundfont.is_empty() { options } else { options.soundfont_bytes(soundfont) }.open_bytes(file)
}

/// `web/src/decode.ts` knows the first of these messages, and then tries the other module.
fn in_web_terms(error: Error) -> Error {
    let message = error.to_string();
    if let Some((what, _)) = message.split_once(LACKS_FEATURE) {
        Error::Unsupported(format!("{what}, which has no decoder here"))
    } else if message.contains("AULOS_SOUNDFONTS") {
        Error::Unsupported("a MIDI file needs the option `soundFont`".into())
    } else {
        error
    }
}

fn check_size(decoder: &Decoder, frames: u64) -> Result<()> {
    if frames.saturating_mul(decoder.output_spec().frame_bytes() as u64) > MAX_DECODED_BYTES {
        return Err(Error::TooLarge(format!("the sound decodes to more than {MAX_DECODED_BYTES} bytes")));
    }
    Ok(())
}

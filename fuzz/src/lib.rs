//! What the targets that read files share.

use std::{io::Cursor, panic};

use aulos::{Decoder, DecoderOptions, SampleFormat, Spec};

const PIECE_FRAMES: usize = 700;
const PIECES: usize = 6;

/// Lets a dependency's panic unwind, as it does in use, where it must come out as an error.
/// A panic in Aulos's own code is still a finding.
pub fn allow_panics_in_dependencies() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|place| place.file().contains("/registry/")) {
            report(panic);
        }
    }));
}

/// The choices come from the file's size, so that any sound file is an input as it is.
pub fn open(options: &DecoderOptions, file: &[u8], extension: &str) -> Option<Decoder> {
    let options = options.clone().extension(extension).follow_loops(file.len() % 3 == 0).max_decoded_bytes(1 << 16);
    let bytes = Cursor::new(file.to_vec());
    if file.len() % 5 == 4 { options.open_pipe(bytes) } else { options.open_reader(bytes) }.ok()
}

/// Reads up to the end or an error, and holds the position to what was read.
fn read(decoder: &mut Decoder, pieces: usize) -> Vec<u8> {
    let (frame_bytes, start) = (decoder.spec().frame_bytes(), decoder.position());
    let (mut bytes, mut piece) = (Vec::new(), vec![0; PIECE_FRAMES * frame_bytes]);
    for _ in 0..pieces {
        let Ok(count @ 1..) = decoder.read_bytes(&mut piece) else { break };
        bytes.extend(&piece[..count]);
    }
    assert_eq!(decoder.position(), start + (bytes.len() / frame_bytes) as u64);
    bytes
}

/// Reads, seeks and converts. With `exact`, a seek must give what reading from the start gave.
pub fn exercise(decoder: &mut Decoder, exact: bool) {
    let _ = (decoder.duration(), decoder.tags().year(), decoder.tags().track(), decoder.tags().total_tracks());
    let (start, frame_bytes) = (read(decoder, PIECES), decoder.spec().frame_bytes());
    let middle = start.len() / frame_bytes / 2;
    if decoder.seek(middle as u64).is_ok() {
        assert_eq!(decoder.position(), middle as u64);
        let (again, expected) = (read(decoder, 1), &start[middle * frame_bytes..]);
        let count = expected.len().min(PIECE_FRAMES * frame_bytes);
        assert!(!exact || again.starts_with(&expected[..count]), "a seek to frame {middle} gives other sound");
    }
    if decoder.seek(decoder.length().frames().unwrap_or(u64::MAX).min(30_000)).is_ok() {
        read(decoder, 1);
    }
    assert!(decoder.damage().is_sorted_by_key(|place| place.frame));
    let _ = decoder.rewind();
    // A step is bounded in frames of output, so a far lower rate than the file's would read it all.
    let rate = decoder.spec().rate().max(22_050);
    decoder.set_output_spec(Spec::new(SampleFormat::F32, 2, rate).unwrap());
    let _ = decoder.decode_all();
}

//! Seeded random sequences of calls, made on the installed SDL2 and on the drop-in.

use aulos_test_support::{artefacts::SAMPLE_WAV, program::Program, trace::assert_same_sequences};

use crate::{program, sox};

fn sequences() -> Program {
    program("sequences")
}

#[test]
fn cvt_has_the_same_fields_and_lengths_and_stays_in_its_buffer() {
    assert_same_sequences(&sequences(), "cvt_fields", 2000);
}

#[test]
fn cvt_gives_the_same_floats_for_all_64_channel_conversions() {
    assert_same_sequences(&sequences(), "cvt_samples", 64 * 6);
}

#[test]
fn streams_give_the_same_counts_and_floats() {
    assert_same_sequences(&sequences(), "streams", 200);
}

#[test]
fn mixing_is_bit_exact() {
    assert_same_sequences(&sequences(), "mixing", 1000);
}

#[test]
fn the_obtained_specs_are_the_same() {
    assert_same_sequences(&sequences(), "specs", 120);
}

#[test]
fn init_ids_statuses_and_queues_are_the_same() {
    assert_same_sequences(&sequences(), "devices", 20);
}

#[test]
fn wav_files_load_to_the_same_specs_and_bytes() {
    let program = sequences();
    let codings = ["-b 8", "-b 16", "-b 24", "-b 32", "-e float -b 32", "-e a-law", "-e u-law", "-e ima-adpcm"];
    for (number, coding) in codings.iter().enumerate() {
        sox(&program.sandbox, &format!("-n -r 22050 -c 2 {coding} {number}.wav synth 0.1 sine 440 vol 0.5"));
    }
    std::fs::copy(SAMPLE_WAV, program.sandbox.file("8.wav")).unwrap();
    assert_same_sequences(&program, "files", 9);
}

//! Seeded random sequences of calls, made on the released SDL3 and on the drop-in.

use aulos_test_support::trace::assert_same_sequences;

use crate::program;

fn compare(kind: &str, seeds: u32) {
    assert_same_sequences(&program("sequences"), kind, seeds);
}

#[test]
fn sample_formats_are_bit_exact_through_any_sequence_of_calls() {
    compare("formats", 400);
}

#[test]
fn all_64_channel_conversions_agree_within_a_millionth() {
    compare("channels", 64 * 3);
}

#[test]
fn resampling_gives_the_same_flushed_totals() {
    compare("totals", 600);
}

#[test]
fn mixing_is_bit_exact() {
    compare("mixing", 1000);
}

#[test]
fn init_open_bind_and_close_give_the_same_results() {
    compare("devices", 30);
}

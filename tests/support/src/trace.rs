//! Comparing what one program prints on two libraries.

use std::process::Command;

use crate::{
    process::{run, text},
    program::Program,
};

/// Compares one kind of the sequences of a program that is built on `trace.h`.
#[track_caller]
pub fn assert_same_sequences(program: &Program, kind: &str, seeds: u32) {
    let arguments = [kind, &seeds.to_string()];
    assert_same_traces(program.command().args(arguments), program.with("LD_PRELOAD").args(arguments));
}

/// The first line of each trace names the library. After it they must be equal, except that the
/// numbers on a line that begins with `~` may differ by a millionth. A line that begins with `#`
/// starts a new sequence.
#[track_caller]
pub fn assert_same_traces(on_sdl: &mut Command, on_aulos: &mut Command) {
    let [theirs, ours] = [on_sdl, on_aulos].map(|command| text(&run(command).stdout));
    let [theirs, ours] = [&theirs, &ours].map(|trace| trace.lines().collect::<Vec<_>>());
    assert_eq!([theirs[0], ours[0]], ["SDL", "Aulos"]);
    let numbers = |line: &str| -> Option<Vec<f64>> {
        line.strip_prefix("~")?.split_whitespace().map(|word| word.parse().ok()).collect()
    };
    let near = |a: Vec<f64>, b: Vec<f64>| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 1e-6);
    let agree = |a: &str, b: &str| a == b || numbers(a).zip(numbers(b)).is_some_and(|(a, b)| near(a, b));
    if let Some(line) = (1..theirs.len().min(ours.len())).find(|line| !agree(theirs[*line], ours[*line])) {
        let start = theirs[..line].iter().rposition(|line| line.starts_with('#')).unwrap_or(0);
        panic!("after\n{}\nSDL:   {}\nAulos: {}", theirs[start..line].join("\n"), theirs[line], ours[line]);
    }
    assert!(theirs.len() == ours.len() && ours.len() > 10, "{} and {} lines", theirs.len(), ours.len());
}

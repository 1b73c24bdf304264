//! Comparing what a program prints on a real library and on a drop-in, where samples may differ a little.
//!
//! A line of samples is `~`, the most by which they may differ, and the samples. All other lines must be equal.

use std::process::Command;

use crate::process::{run, text};

fn samples(line: &str) -> Option<Vec<i64>> {
    Some(line.strip_prefix("~ ")?.split(' ').map(|number| number.parse().unwrap()).collect())
}

fn are_near(real: &str, ours: &str) -> bool {
    match (samples(real), samples(ours)) {
        (Some(real), Some(ours)) => {
            real.len() == ours.len() && real.iter().zip(&ours).all(|(a, b)| (a - b).abs() <= real[0])
        }
        _ => real == ours,
    }
}

/// Runs both. Only `ours` may announce Aulos, and some samples must be louder than what they may differ by.
#[track_caller]
pub fn assert_prints_nearly_the_same(real: &mut Command, ours: &mut Command) {
    let what = format!("{:?}", ours.get_args());
    let [real, ours] = [real, ours].map(|command| run(command.env("AULOS_ANNOUNCE", "1")));
    assert_eq!([&real, &ours].map(|output| text(&output.stderr).contains("stands in for")), [false, true]);
    let (real, ours) = (text(&real.stdout), text(&ours.stdout));
    let lines: Vec<_> = real.lines().collect();
    for (index, (real, ours)) in lines.iter().zip(ours.lines()).enumerate() {
        let before = || lines[index.saturating_sub(12)..index].join("\n");
        assert!(are_near(real, ours), "{what}, line {index}, after\n{}\nreal: {real}\nours: {ours}", before());
    }
    assert_eq!(lines.len(), ours.lines().count(), "{what}");
    let is_loud = |samples: Vec<i64>| samples[1..].iter().any(|sample| sample.abs() > 2 * samples[0]);
    assert!(lines.iter().filter_map(|line| samples(line)).any(is_loud), "{what} made no sound");
}

//! Ratios from short rounds that the two contenders take in turn.

use crate::{cases, work::nanoseconds_per_frame};

const ROUNDS: usize = 31;
/// The processor time that the slower contender gets in a round.
const ROUND_NANOSECONDS: f64 = 15e6;

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Prints the cases whose names contain one of the words, or all if there are none.
pub fn print(words: &[String]) {
    println!("| case | peer, ns a frame | Aulos | ratio | target |\n|---|--:|--:|--:|--:|");
    for case in cases::all().filter(|case| words.is_empty() || words.iter().any(|word| case.name.contains(word))) {
        let mut works = [(case.theirs)(), (case.ours)()];
        let mut round = |frames| works.each_mut().map(|work| nanoseconds_per_frame(work, frames));
        round(4_096);
        let frames = (ROUND_NANOSECONDS / round(16_384).into_iter().fold(0.0, f64::max)) as u64 + 1;
        let rounds: Vec<[f64; 2]> = (0..ROUNDS).map(|_| round(frames)).collect();
        let [theirs, ours] = [0, 1].map(|side| median(rounds.iter().map(|round| round[side])));
        let ratio = median(rounds.iter().map(|[theirs, ours]| theirs / ours));
        let target = match case.target {
            Some(target) if ratio < target => format!("{target:?}x, missed"),
            Some(target) => format!("{target:?}x"),
            None => String::new(),
        };
        let decimals = if theirs < 100.0 { 2 } else { 0 };
        println!("| {} | {theirs:.decimals$} | {ours:.decimals$} | {ratio:.2}x | {target} |", case.name);
    }
}

//! What has been released stays: each list in this folder may only grow.
//!
//! `scripts/record-api` adds to the lists what is new. Nothing takes a line out.
#![cfg(all(target_os = "linux", target_pointer_width = "64", feature = "capi", feature = "mixer"))]

mod c;
mod rust;

use std::{collections::BTreeSet, env, fs};

use aulos_test_support::artefacts::root;

#[track_caller]
fn assert_only_grows(list: &str, present: impl IntoIterator<Item = String>) {
    let path = root().join("tests/promises").join(list);
    let promised: BTreeSet<_> = fs::read_to_string(&path).unwrap().lines().map(String::from).collect();
    let present: BTreeSet<_> = present.into_iter().collect();
    let broken: Vec<_> = promised.difference(&present).collect();
    assert!(broken.is_empty(), "these were promised in {list}, and have gone or changed: {broken:#?}");
    if env::var_os("RECORD_API").is_some() {
        return fs::write(path, present.iter().flat_map(|line| [line, "\n"]).collect::<String>()).unwrap();
    }
    let new: Vec<_> = present.difference(&promised).collect();
    assert!(new.is_empty(), "if these are meant to be public for ever, run scripts/record-api: {new:#?}");
}

/// One space between words, and none beside punctuation where line breaks could put one.
fn squeezed(text: &str) -> String {
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    text.replace("( ", "(").replace(", )", ")").replace(" )", ")")
}

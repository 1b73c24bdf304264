//! What a shared library exports.

use std::{collections::BTreeSet, path::Path, process::Command};

use crate::process::{run, text};

/// The names that the library defines, without their versions.
pub fn exported(library: &Path) -> BTreeSet<String> {
    let listing = text(&run(Command::new("nm").args(["--dynamic", "--defined-only"]).arg(library)).stdout);
    listing.lines().filter_map(|line| Some(line.rsplit(' ').next()?.split('@').next()?.to_owned())).collect()
}

/// The functions that one of SDL's headers declares.
pub fn declared(header: &Path) -> BTreeSet<String> {
    let header = std::fs::read_to_string(header).unwrap();
    let declarations = header.lines().filter(|line| line.starts_with("extern ") && line.contains("DECLSPEC"));
    declarations.filter_map(|line| Some(line.split_once("SDLCALL ")?.1.split_once('(')?.0.to_owned())).collect()
}

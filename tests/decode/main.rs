//! The decoders, against ffmpeg, sox and openmpt123, on files that those tools make and games ship.

// The tests that run those tools are for Unix alone.
#![cfg_attr(not(unix), allow(dead_code, unused_imports))]

mod check;
#[cfg(unix)]
mod codings;
mod damage;
#[cfg(unix)]
mod formats;
mod interface;
mod loops;
#[cfg(unix)]
mod memory;
mod midi;
mod module_files;
mod module_rules;
mod modules;
#[cfg(unix)]
mod opening;
mod pages;
#[cfg(all(target_os = "linux", feature = "capi"))]
mod programs;
#[cfg(unix)]
mod recovery;
mod shorten;
#[cfg(unix)]
mod sloppy;
mod song_files;
mod songs;
#[cfg(unix)]
mod sources;
#[cfg(unix)]
mod surround;
#[cfg(unix)]
mod tags;
#[path = "../wav/tools.rs"]
mod tools;

#[global_allocator]
static ALLOCATOR: aulos_test_support::allocator::Counting = aulos_test_support::allocator::Counting;

//! The WAV loader, against sox and ffmpeg and on files as real tools leave them.

// The tests that run those tools are for Unix alone.
#![cfg_attr(not(unix), allow(dead_code, unused_imports))]

mod build;
mod codings;
mod damage;
mod hints;
mod sources;
mod tools;

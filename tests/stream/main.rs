//! Streams, through the Rust API and against mathematics.

mod callbacks;
mod channels;
mod common;
mod flow;
mod formats;
mod memory;
mod queueing;
mod resampling;
mod voices;

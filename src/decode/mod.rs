//! Decoders: a file or folder for each format family.

// Several families share each helper, so a build that leaves some out does not use them all.
#![cfg_attr(not(feature = "formats"), allow(dead_code, unused_imports))]

#[cfg(feature = "aiff")]
mod aiff;
#[cfg(feature = "au")]
mod au;
mod blocks;
mod builtin;
mod coding;
mod contract;
mod damage;
mod decoder;
#[cfg(any(feature = "aac", feature = "alac", feature = "caf"))]
mod extra;
#[cfg(feature = "flac")]
mod flac;
mod frames;
mod indexed;
mod input;
#[cfg(any(feature = "speex", feature = "modules", all(feature = "opus", target_arch = "x86")))]
mod library;
mod loops;
#[cfg(feature = "midi")]
mod midi;
#[cfg(feature = "mp3")]
mod mp3;
mod mpeg_header;
#[cfg(any(feature = "flac", feature = "vorbis", feature = "opus", feature = "speex"))]
mod ogg;
mod options;
mod order;
#[cfg(any(feature = "flac", feature = "vorbis", feature = "aac", feature = "alac", feature = "caf"))]
mod packet_decoder;
mod player;
mod search;
#[cfg(feature = "shorten")]
mod shorten;
mod signature;
#[cfg(feature = "sofa")]
mod sofa;
mod song_formats;
#[cfg(feature = "modules")]
mod songs;
mod tags;
mod tally;
#[cfg(feature = "modules")]
mod tracker;
#[cfg(feature = "voc")]
mod voc;
mod wav;
mod wrapping;

pub use contract::{Decode, FileFormat, FileSource, Length};
pub use damage::Damage;
pub use decoder::Decoder;
pub use loops::Loop;
pub use options::DecoderOptions;
pub use player::Module;
pub use tags::Tags;
pub use wav::{load_wav, read_wav};

/// Sixteen tables check a file faster than one, but a web page would have to download them.
#[cfg(any(feature = "flac", feature = "opus", feature = "speex", feature = "vorbis"))]
type CrcTable = crc::Table<{ if cfg!(target_family = "wasm") { 1 } else { 16 } }>;

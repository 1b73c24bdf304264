//! Converting what may be one block of a longer sound, with no knowledge of the blocks around it.
//!
//! A filter that took the rest for silence would dent both ends, and the blocks would buzz when joined.
//! So it is given a guess at what comes before and after.

use super::pool::allocate;
use crate::{
    dsp::{Quality, predict::continuation},
    error::Result,
    format::{SampleFormat, Sound, Spec},
};

/// How much of each end a guess is based on.
const STUDIED_FRAMES: usize = 256;
/// Frames at the lower rate that any filter reads on either side, near enough.
const REACH_FRAMES: u64 = 64;
/// More than the period of any two common rates.
const SEARCHED_FRAMES: u64 = 1024;

/// Source frames to guess: enough for the filter, and as near as may be to a whole number of output frames.
fn margin_frames(from: Spec, to: Spec) -> u64 {
    let (from, to) = (u64::from(from.rate()), u64::from(to.rate()));
    let least = REACH_FRAMES * from.div_ceil(to).min(256);
    (least..least + SEARCHED_FRAMES).min_by_key(|frames| frames * to % from).unwrap_or(least)
}

/// The frames that are likely to follow `end`, or to come before it.
fn guess(spec: Spec, end: &[u8], frames: usize, backwards: bool) -> Result<Sound> {
    let (channels, in_floats) = (spec.channels(), Spec::new(SampleFormat::F32Le, spec.channels(), spec.rate())?);
    let known = Sound::new(spec, end.to_vec())?.convert(in_floats, Quality::Fast)?;
    let mut guessed = vec![[0; 4]; frames * channels];
    for channel in 0..channels {
        let samples = known.bytes().as_chunks().0.iter().skip(channel).step_by(channels);
        let samples = samples.map(|bytes| f64::from(f32::from_le_bytes(*bytes)));
        let samples = if backwards { samples.rev().collect() } else { samples.collect() };
        for (distance, sample) in continuation(samples, frames).into_iter().enumerate() {
            let frame = if backwards { frames - 1 - distance } else { distance };
            guessed[frame * channels + channel] = (sample as f32).to_le_bytes();
        }
    }
    Sound::new(in_floats, guessed.into_flattened())?.convert(spec, Quality::Fast)
}

/// Converts whole frames. The result's length is rounded down.
pub fn convert_excerpt(from: Spec, bytes: &[u8], to: Spec, quality: Quality) -> Result<Vec<u8>> {
    let frames = from.whole_frames(bytes.len())? as u64;
    let margin_frames = if from.rate() == to.rate() { 0 } else { margin_frames(from, to) };
    let mut padded = allocate(bytes.len() + 2 * margin_frames as usize * from.frame_bytes())?;
    if margin_frames == 0 {
        padded.extend(bytes);
    } else {
        let end_bytes = bytes.len().min(STUDIED_FRAMES * from.frame_bytes());
        padded.extend(guess(from, &bytes[..end_bytes], margin_frames as usize, true)?.bytes());
        padded.extend(bytes);
        padded.extend(guess(from, &bytes[bytes.len() - end_bytes..], margin_frames as usize, false)?.bytes());
    }
    let mut converted = Sound::new(from, padded)?.convert(to, quality)?.into_bytes();
    let output_bytes =
        |frames: u64| (frames * u64::from(to.rate()) / u64::from(from.rate())) as usize * to.frame_bytes();
    converted.drain(..output_bytes(margin_frames));
    converted.truncate(output_bytes(frames));
    Ok(converted)
}

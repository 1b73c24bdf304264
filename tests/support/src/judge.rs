//! Judges a whole recording of tones. Only a stall of the machine excuses a break.

use std::{
    sync::LazyLock,
    time::{Duration, Instant},
};

use crate::{
    measure::{Tone, breaks, channel},
    process::wait_for,
    stalls::Stalls,
};

/// The recorders and servers of the tests have buffers of 10 ms and more.
pub static STALLS: LazyLock<Stalls> = LazyLock::new(|| Stalls::of_ordinary_threads(Duration::from_millis(8)));
/// How closely a place in a recording can be matched to the clock.
const SLACK: Duration = Duration::from_millis(300);
/// Servers fade a stream in, and resamplers ring at its start.
const ONSET_FRAMES: usize = 2_048;

/// Records until each channel has half a second of the tone whose frequency `hertz` gives, or of silence
/// for `None`. Gives the channels' tones in each stretch between breaks, from where the tones began.
#[track_caller]
pub fn unbroken_tones(rate: u32, hertz: &[Option<f64>], mut recording: impl FnMut() -> Vec<f32>) -> Vec<Vec<Tone>> {
    LazyLock::force(&STALLS);
    let caller = std::panic::Location::caller();
    let (channels, is_sounding) = (hertz.len(), hertz.iter().any(Option::is_some));
    // Silence is silent at any frequency.
    let frequencies = || hertz.iter().map(|hertz| hertz.unwrap_or(400.0));
    let (planes, pieces) = wait_for("half a second of the tones", || {
        let (samples, now) = (recording(), Instant::now());
        let onset =
            |index| Some(samples.iter().skip(index).step_by(channels).position(|x| x.abs() > 0.01)? + ONSET_FRAMES);
        let onsets: Option<Vec<_>> = (0..channels).filter(|index| hertz[*index].is_some()).map(onset).collect();
        let (first, end) = (onsets?.into_iter().max().unwrap_or(0), samples.len() / channels);
        (end > first + rate as usize / 2).then_some(())?;
        let planes: Vec<_> =
            (0..channels).map(|index| channel(&samples[first * channels..end * channels], channels, index)).collect();
        let mut edges = vec![0, end - first];
        for (plane, hertz) in planes.iter().zip(frequencies()) {
            for frame in breaks(plane, hertz, rate, 1e-4) {
                let age = Duration::from_secs_f64((plane.len() - frame) as f64 / f64::from(rate));
                let stall = STALLS.longest_near(now - age, SLACK);
                let (length, around) = (plane.len(), &plane[frame - 1..frame + 2]);
                assert!(stall.is_some(), "{caller}: {around:?} at frame {frame} of {length} is a break of ours");
                edges.push(frame);
            }
        }
        edges.sort_unstable();
        // Between two breaks lies either a gap or more of the tones.
        let is_gap = |from: usize, to: usize| {
            is_sounding && edges.len() > 2 && planes.iter().all(|it| it[from..to].iter().all(|x| x.abs() < 1e-3))
        };
        let pieces = edges.windows(2).map(|pair| pair[0] + 2..pair[1].saturating_sub(2));
        let pieces: Vec<_> = pieces.filter(|it| it.len() > ONSET_FRAMES && !is_gap(it.start, it.end)).collect();
        (pieces.iter().map(ExactSizeIterator::len).sum::<usize>() > rate as usize / 2).then_some((planes, pieces))
    });
    let tones_in = |piece: std::ops::Range<usize>| {
        planes.iter().zip(frequencies()).map(|(plane, hertz)| Tone::fit(&plane[piece.clone()], hertz, rate)).collect()
    };
    pieces.into_iter().map(tones_in).collect()
}

/// What a recording holds from now on, for a test that has broken the sound on purpose.
pub fn from_now(channels: usize, mut recording: impl FnMut() -> Vec<f32>) -> impl FnMut() -> Vec<f32> {
    let skipped = recording().len() / channels * channels;
    move || recording().split_off(skipped)
}

/// Whether the machine has stalled since a time, so that a buffer may have grown for a reason of its own.
pub fn has_stalled_since(time: Instant) -> bool {
    STALLS.all().iter().any(|stall| stall.end > time)
}

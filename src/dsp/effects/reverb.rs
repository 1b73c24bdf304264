//! A feedback delay network of sixteen lines.
//!
//! ```text
//! left, right -> pre-delay -> low-pass -> all-passes -> + -> lines -> loss -> Hadamard matrix -> speakers
//!                                                       ^----------------------------'
//! ```
//!
//! The matrix loses nothing, and each line loses in proportion to its length. So every mode dies at
//! the same rate, and none is left ringing. No line is shorter than a chunk, which lets each stage
//! take a whole chunk at once.
#![allow(clippy::needless_range_loop, reason = "a line's number picks its row, its tap and its gains")]

use std::{f32::consts::PI, time::Duration};

use super::{
    Gliding, QUIET, Reverb, frames_of,
    line::{Line, Tap},
    reverb_settings::LONGEST_PRE_DELAY_MS,
};
use crate::{
    dsp::{Isa, check_effect_rate, finite_or_silent, isa::vectorised},
    error::Result,
    format::{Speaker, speakers},
};

const LINES: usize = 16;
const CHUNK_FRAMES: usize = 64;
/// The middle line's length at the least size and at the greatest.
const MIDDLE_SECONDS: [f32; 2] = [0.012, 0.09];
/// The longest line over the shortest.
const SPREAD: f32 = 3.0;
/// The corner of the input's low-pass, and of the shelf that damps each line.
const TREBLE_HERTZ: f32 = 7_000.0;
/// The all-passes of each side, which thicken the first reflections. They are too short to outlast any decay.
const DIFFUSER_MICROSECONDS: [[u64; 4]; 2] = [[1_130, 1_870, 3_010, 4_730], [1_270, 2_090, 2_810, 4_390]];
const DIFFUSION: f32 = 0.6;
/// The sign with which each line takes the input. They match no row of the matrix, so the input reaches every speaker.
const INPUT_SIGNS: u16 = 0b0111_1000_1110_1101;

type Chunk = [f32; CHUNK_FRAMES];

/// The lines' lengths, which are primes so that their echoes seldom coincide.
fn lengths(size: f32, rate: u32) -> [usize; LINES] {
    let middle = MIDDLE_SECONDS[0] * (MIDDLE_SECONDS[1] / MIDDLE_SECONDS[0]).powf(size) * rate as f32;
    let is_prime = |number: &usize| (2..=number.isqrt()).all(|factor| !number.is_multiple_of(factor));
    let (mut lengths, mut previous) = ([0; LINES], 0);
    for rank in 0..LINES {
        let least = (middle * SPREAD.powf(rank as f32 / (LINES - 1) as f32 - 0.5)) as usize;
        previous = (least.max(previous + 1)..).find(is_prime).unwrap_or(least);
        lengths[rank * 7 % LINES] = previous;
    }
    lengths
}

/// What the settings come to at one rate.
struct Design {
    lengths: [usize; LINES],
    /// Each line's gain for the bass, and for the treble.
    losses: [[f32; 2]; LINES],
    /// Into the lines, wet and dry.
    gains: [f32; 3],
}

impl Design {
    fn new(settings: &Reverb, rate: u32) -> Self {
        let decay = settings.decay.as_secs_f32();
        // A short decay in a large space would be a few separate echoes, and no slope.
        let largest = (decay / 16.0 / MIDDLE_SECONDS[0]).log(MIDDLE_SECONDS[1] / MIDDLE_SECONDS[0]);
        let lengths = lengths(settings.size.min(largest), rate);
        let losses = lengths.map(|frames| {
            let gain = 0.001f32.powf(frames as f32 / (decay * rate as f32));
            [gain, gain.powf(4f32.powf(settings.damping))]
        });
        // Each round keeps this share of the energy, and a speaker hears the sum of all rounds.
        let kept = losses.iter().map(|[gain, _]| gain * gain).sum::<f32>() / LINES as f32;
        Self { lengths, losses, gains: [((1.0 - kept) / kept).sqrt(), settings.wet, settings.dry] }
    }
}

/// A first-order low-pass with a trapezoidal integrator.
#[inline(always)]
fn low_pass(state: &mut f32, share: f32, input: f32) -> f32 {
    let step = (input - *state) * share;
    let output = *state + step;
    *state = output + step;
    output
}

/// The way of the left or the right speakers into the lines.
struct Side {
    pre_delay: Line,
    low: f32,
    diffusers: [(Line, usize); 4],
}

impl Side {
    #[inline(always)]
    fn run(&mut self, pre_delay: &Tap, treble_share: f32, samples: &mut [f32]) {
        self.pre_delay.write(samples);
        self.pre_delay.read_tap(pre_delay, samples.len(), samples);
        samples.iter_mut().for_each(|sample| *sample = low_pass(&mut self.low, treble_share, *sample));
        let mut delayed = [0.0; CHUNK_FRAMES];
        for (line, frames) in &mut self.diffusers {
            for samples in samples.chunks_mut(*frames) {
                let delayed = &mut delayed[..samples.len()];
                line.read(*frames, delayed);
                for (sample, delayed) in samples.iter_mut().zip(&mut *delayed) {
                    let stored = *sample + *delayed * DIFFUSION;
                    (*sample, *delayed) = (*delayed - stored * DIFFUSION, stored);
                }
                line.write(delayed);
            }
        }
    }
}

pub(crate) struct ReverbState {
    rate: u32,
    speakers: &'static [Speaker],
    treble_share: f32,
    sides: [Side; 2],
    pre_delay: Tap,
    lines: [Line; LINES],
    taps: [Tap; LINES],
    losses: [Gliding<2>; LINES],
    lows: [f32; LINES],
    gains: Gliding<3>,
    /// For how long nothing loud has gone into the pre-delay or come out of a line.
    quiet_frames: usize,
    /// The most that any settings can keep sound out of sight of `quiet_frames`.
    longest_path_frames: usize,
}

impl ReverbState {
    pub fn new(settings: &Reverb, channels: usize, rate: u32) -> Result<Self> {
        settings.check()?;
        check_effect_rate(rate)?;
        let (design, longest) = (Design::new(settings, rate), lengths(1.0, rate));
        let pre_delay_frames = frames_of(Duration::from_millis(LONGEST_PRE_DELAY_MS), rate) + CHUNK_FRAMES;
        let warped = (PI * (TREBLE_HERTZ / rate as f32).min(0.4)).tan();
        Ok(Self {
            rate,
            speakers: speakers(channels),
            treble_share: warped / (1.0 + warped),
            sides: DIFFUSER_MICROSECONDS.map(|times| Side {
                pre_delay: Line::new(pre_delay_frames),
                low: 0.0,
                diffusers: times.map(|time| frames_of(Duration::from_micros(time), rate)).map(|n| (Line::new(n), n)),
            }),
            pre_delay: Tap::new(frames_of(settings.pre_delay, rate), rate),
            lines: longest.map(Line::new),
            taps: design.lengths.map(|frames| Tap::new(frames, rate)),
            losses: design.losses.map(|losses| Gliding::new(losses, rate)),
            lows: [0.0; LINES],
            gains: Gliding::new(design.gains, rate),
            quiet_frames: usize::MAX,
            longest_path_frames: pre_delay_frames + longest.iter().max().unwrap_or(&0),
        })
    }

    pub fn set(&mut self, settings: &Reverb) {
        let design = Design::new(settings, self.rate);
        for line in 0..LINES {
            self.taps[line].set(design.lengths[line]);
            self.losses[line].set(design.losses[line]);
        }
        self.pre_delay.set(frames_of(settings.pre_delay, self.rate));
        self.gains.set(design.gains);
    }

    pub fn process(&mut self, isa: Isa, samples: &mut [f32], stride: usize, frames: usize) {
        run(isa, self, samples, stride, frames);
    }

    pub fn is_quiet(&self) -> bool {
        self.quiet_frames >= self.longest_path_frames
    }

    pub fn reset(&mut self) {
        for side in &mut self.sides {
            side.pre_delay.clear();
            side.diffusers.iter_mut().for_each(|(line, _)| line.clear());
            side.low = 0.0;
        }
        self.lines.iter_mut().for_each(Line::clear);
        self.taps.iter_mut().chain([&mut self.pre_delay]).for_each(Tap::arrive);
        self.losses.iter_mut().for_each(Gliding::arrive);
        self.gains.arrive();
        (self.lows, self.quiet_frames) = ([0.0; LINES], usize::MAX);
    }

    /// Sums the speakers of each side, and makes what is not finite silent.
    #[inline(always)]
    fn gather(&self, samples: &mut [f32], stride: usize, frames: usize) -> [Chunk; 2] {
        let mut sides = [[0.0; CHUNK_FRAMES]; 2];
        for (channel, speaker) in self.speakers.iter().enumerate() {
            let levels = match speaker {
                Speaker::FrontLeft | Speaker::BackLeft | Speaker::SideLeft => [1.0, 0.0],
                Speaker::FrontRight | Speaker::BackRight | Speaker::SideRight => [0.0, 1.0],
                Speaker::Centre | Speaker::BackCentre => [0.5f32.sqrt(); 2],
                Speaker::Lfe => [0.0; 2],
            };
            for (frame, sample) in samples[channel * stride..][..frames].iter_mut().enumerate() {
                *sample = finite_or_silent(*sample);
                sides[0][frame] += *sample * levels[0];
                sides[1][frame] += *sample * levels[1];
            }
        }
        sides
    }

    /// Fills the rows with what comes out of the lines, after the losses and the matrix.
    #[inline(always)]
    fn read_lines(&mut self, rows: &mut [Chunk; LINES], frames: usize) {
        let (mut bass, mut treble) = ([[0.0; LINES]; 2], [[0.0; LINES]; 2]);
        for line in 0..LINES {
            self.lines[line].read_tap(&self.taps[line], 0, &mut rows[line][..frames]);
            self.taps[line].advance(frames);
            // The matrix gains 4, which is taken off here.
            let (from, to) = (self.losses[line].now, self.losses[line].advance(frames));
            (bass[0][line], bass[1][line]) = (from[0] / 4.0, (to[0] - from[0]) / (4 * frames) as f32);
            (treble[0][line], treble[1][line]) = (from[1] / 4.0, (to[1] - from[1]) / (4 * frames) as f32);
        }
        // Frame by frame, so that the sixteen filters run side by side.
        let (mut lows, mut filtered) = (self.lows, [[0.0; CHUNK_FRAMES]; LINES]);
        for frame in 0..frames.min(CHUNK_FRAMES) {
            for line in 0..LINES {
                filtered[line][frame] = low_pass(&mut lows[line], self.treble_share, rows[line][frame]);
            }
        }
        self.lows = lows;
        for line in 0..LINES {
            for frame in 0..CHUNK_FRAMES {
                let (low, gone) = (filtered[line][frame], frame as i32 as f32);
                let mixed = low * (bass[0][line] + bass[1][line] * gone)
                    + (rows[line][frame] - low) * (treble[0][line] + treble[1][line] * gone);
                rows[line][frame] = if frame < frames { mixed } else { 0.0 };
            }
        }
        for distance in [1, 2, 4, 8] {
            for pair in rows.chunks_exact_mut(2 * distance) {
                let (upper, lower) = pair.split_at_mut(distance);
                for (a, b) in upper.as_flattened_mut().iter_mut().zip(lower.as_flattened_mut()) {
                    (*a, *b) = (*a + *b, *a - *b);
                }
            }
        }
    }

    #[inline(always)]
    fn run_chunk(&mut self, rows: &mut [Chunk; LINES], samples: &mut [f32], stride: usize, frames: usize) {
        let mut sides = self.gather(samples, stride, frames);
        self.read_lines(rows, frames);
        let is_loud = |chunks: &[Chunk]| chunks.as_flattened().iter().fold(false, |loud, x| loud | (x.abs() > QUIET));
        let loud = is_loud(&sides) || is_loud(rows);
        self.quiet_frames = if loud { 0 } else { self.quiet_frames.saturating_add(frames) };

        let [mut into_lines, mut wet, mut dry] = [[0.0; CHUNK_FRAMES]; 3];
        for frame in 0..frames {
            [into_lines[frame], wet[frame], dry[frame]] = self.gains.advance(1);
        }
        // Half the lines carry each side, and the speakers share the energy.
        let level = (2.0 / self.speakers.iter().filter(|speaker| **speaker != Speaker::Lfe).count() as f32).sqrt();
        for (channel, speaker) in self.speakers.iter().enumerate() {
            let (level, row) = (if *speaker == Speaker::Lfe { 0.0 } else { level }, &rows[2 * channel + 1]);
            for (frame, sample) in samples[channel * stride..][..frames].iter_mut().enumerate() {
                *sample = *sample * dry[frame] + row[frame] * wet[frame] * level;
            }
        }

        for (side, samples) in self.sides.iter_mut().zip(&mut sides) {
            side.run(&self.pre_delay, self.treble_share, &mut samples[..frames]);
        }
        self.pre_delay.advance(frames);
        for line in 0..LINES {
            let sign = if INPUT_SIGNS >> line & 1 == 0 { 1.0 } else { -1.0 };
            for frame in 0..CHUNK_FRAMES {
                rows[line][frame] += sides[line % 2][frame] * into_lines[frame] * sign;
            }
            self.lines[line].write(&rows[line][..frames]);
        }
    }
}

vectorised! {
    fn run(state: &mut ReverbState, samples: &mut [f32], stride: usize, frames: usize) {
        let (mut done, mut rows) = (0, [[0.0; CHUNK_FRAMES]; LINES]);
        while done < frames {
            let count = state.taps.iter().map(Tap::shortest).fold((frames - done).min(CHUNK_FRAMES), usize::min);
            state.run_chunk(&mut rows, &mut samples[done..], stride, count);
            done += count;
        }
    }
}

//! Making the mixer's output. A block goes through these files in order:
//!
//! | file | what it does |
//! |---|---|
//! | this one | Asks for blocks, and plays them at the mixer's own frequency ratio. |
//! | `block` | Mixes the tracks into their groups' buses, has the groups finished, and finishes the output. |
//! | `sync` | Finds the tracks that have to wait for each other's inputs. |
//! | `track` | Takes one track through the block, from event to event. |
//! | `read` | From its input into its voice. |
//! | `stretch` | The same by way of a stretcher, for a tempo or a pitch. |
//! | `emit` | From its voice onto its bus. |
//! | `place` | The same, for a track with a listener, headphones or sends. |
//! | `group` | From each group's bus to its parent's. |
//! | `effects` | Runs the chain of a track, a group or the output. |

mod block;
mod effects;
mod emit;
mod group;
mod place;
mod read;
#[cfg(feature = "stretch")]
mod stretch;
mod sync;
mod track;

use std::{array, time::Duration};

use super::{
    Mixer, MixerLock,
    shared::{Callee, Shared, StateGuard},
    state::State,
};
use crate::{
    dsp::{
        BLOCK_FRAMES, BLOCK_STRIDE, FlushDenormals, Isa, Write, pcm,
        planes::{self, Planes},
        resample::MAX_WIDTH,
        sum::{Layout, Sums},
        voice::BufferedVoice,
    },
    error::{Result, fail},
    format::{MAX_CHANNELS, Matrix, Spec},
    time::Instant,
};

const READ_FRAMES: usize = BufferedVoice::MAX_APPEND_FRAMES;

/// Working memory that all tracks share, sized for any layout so that a device may change its own.
pub(super) struct Scratch {
    /// Interleaved: what is read, and what the callbacks of tracks and groups are shown.
    frames: Vec<f32>,
    /// The same frames split into planes.
    planes: Vec<f32>,
    /// Planes that have just been resampled.
    resampled: Vec<f32>,
    /// Interleaved: the sum of the groups.
    mix: Vec<f32>,
    /// For the filter. The pages that only extreme ratios reach cost nothing until then.
    spare: Vec<f32>,
    sums: Sums,
}

impl Scratch {
    pub fn new() -> Self {
        let planes_of = |frames: usize| vec![0.0; MAX_CHANNELS * frames];
        Self {
            frames: planes_of(READ_FRAMES),
            planes: planes_of(READ_FRAMES),
            resampled: planes_of(BLOCK_STRIDE),
            mix: planes_of(BLOCK_FRAMES),
            spare: vec![0.0; 2 * MAX_WIDTH + 4 * READ_FRAMES],
            sums: Sums::new(Layout::Planar),
        }
    }
}

/// Holds both locks. It lets go of the state between tracks, and for every call out of the mixer.
struct Renderer<'a> {
    mixer: &'a Mixer,
    shared: &'a Shared,
    state: StateGuard<'a>,
    scratch: &'a mut Scratch,
    spec: Spec,
    /// Until when a device can wait for decoders that are late.
    decode_deadline: Option<Instant>,
}

/// Hands `frames` frames to `deliver` in pieces, and returns how many of them come before the
/// silence that follows the last track.
pub(super) fn render(
    mixer: &Mixer,
    lock: &MixerLock<'_>,
    frames: usize,
    decode_deadline: Option<Instant>,
    mut deliver: impl FnMut(&[f32]),
) -> Result<usize> {
    let Ok(mut scratch) = lock.scratch.try_borrow_mut() else {
        fail!(InvalidState, "a mixer cannot generate from one of its own callbacks");
    };
    let _flush = FlushDenormals::enable();
    let (shared, state) = (&*mixer.shared, mixer.shared.state.lock());
    let mut renderer =
        Renderer { mixer, shared, spec: state.context.spec, state, scratch: &mut scratch, decode_deadline };
    let (mut done, mut sounding) = (0, 0);
    while done < frames {
        let count = renderer.fill_output_voice(frames - done)?;
        let Renderer { state, scratch: Scratch { resampled, spare, mix, .. }, .. } = &mut renderer;
        if let audible @ 1.. = state.audible_frames() {
            sounding = done + audible.min(count as u64) as usize;
        }
        let samples = interleave(state.voice.render(count, resampled, spare), mix);
        if state.voice.voice().is_resampling() {
            // The filter can overshoot what was clipped or limited before it.
            pcm::clip(Isa::best(), samples);
        }
        state.voice.advance(count);
        StateGuard::unlocked(state, || deliver(samples));
        done += count;
    }
    Ok(sounding)
}

impl Renderer<'_> {
    /// Mixes blocks until the mixer's own voice can give some of `frames`, and returns how many.
    fn fill_output_voice(&mut self, frames: usize) -> Result<usize> {
        let channels = self.spec.channels();
        loop {
            let (quality, step) = (self.state.context.quality, self.state.step(self.state.ratio));
            let voice = &mut self.state.voice;
            if voice.channels() != channels {
                voice.remix(&Matrix::standard(voice.channels().max(1), channels))?;
            }
            voice.tune(quality, step, None)?;
            let wanted = voice.max_outputs().min(frames as u64);
            let lacking = voice.frames_lacking(wanted).min(BLOCK_FRAMES);
            if lacking == 0 {
                return Ok(wanted as usize);
            }
            self.mix_block(lacking);
            let mix = &self.scratch.mix[..lacking * channels];
            self.state
                .voice
                .append(lacking, |planes, stride| planes::split(Isa::best(), mix, channels, planes, stride));
        }
    }

    /// Until when an input is waited for. A mixer in memory has no listener to keep waiting, but the
    /// thread that holds the input may be waiting for it.
    fn input_deadline(&self) -> Instant {
        self.decode_deadline.unwrap_or_else(|| Instant::now() + Duration::from_secs(1))
    }

    /// Runs code that is not the mixer's. Afterwards, nothing that was known of the state holds.
    fn call_out<R>(&mut self, callee: Callee, call: impl FnOnce(&mut Scratch) -> R) -> R {
        self.shared.call_out(&mut self.state, callee, || call(self.scratch))
    }
}

fn interleave<'a>(planes: Planes<'_>, samples: &'a mut [f32]) -> &'a mut [f32] {
    let sources: [_; MAX_CHANNELS] = array::from_fn(|channel| (planes.channel(channel.min(planes.channels - 1)), 1.0));
    let samples = &mut samples[..planes.frames * planes.channels];
    planes::join(Isa::best(), &sources[..planes.channels], samples, Write::Replace);
    samples
}

/// The first `frames` frames of each of the planes.
fn planes_mut(samples: &mut [f32], stride: usize, channels: usize, frames: usize) -> impl Iterator<Item = &mut [f32]> {
    samples.chunks_mut(stride).take(channels).map(move |plane| &mut plane[..frames])
}

impl State {
    /// The output frames in the mixer's voice that a track has had a part in.
    fn audible_frames(&self) -> u64 {
        let delay = self.limiter.as_ref().filter(|_| self.sound_until > 0).map_or(0, |limiter| limiter.delay_frames());
        self.voice.outputs_sparing(self.context.block.start.saturating_sub(self.sound_until + delay as u64))
    }
}

//! [`Insert`]: a built-in effect in its place in a chain.

use std::sync::Arc;

use super::Effect;
use crate::{
    dsp::{
        BLOCK_STRIDE, Isa,
        effects::{CompressorState, DelayState, EqualizerState, ReverbState},
        gain,
        planes::Planes,
    },
    error::{Result, fail},
    mixer::{glide::Glide, group::GroupId, state::Context},
    stream::{Garbage, retire},
};

/// An effect that comes or goes during play is faded in or out over this share of a second.
const FADES_PER_SECOND: u32 = 50;

#[allow(clippy::large_enum_variant, reason = "it is on the heap")]
enum Processor {
    Reverb(ReverbState),
    Equalizer(EqualizerState),
    Delay(DelayState),
    Compressor(CompressorState),
}

macro_rules! each {
    ($processor:expr, $state:ident => $body:expr) => {
        match $processor {
            Processor::Reverb($state) => $body,
            Processor::Equalizer($state) => $body,
            Processor::Delay($state) => $body,
            Processor::Compressor($state) => $body,
        }
    };
}

impl Processor {
    fn new(effect: &Effect, channels: usize, rate: u32) -> Result<Arc<Self>> {
        Ok(Arc::new(match effect {
            Effect::Reverb(settings) => Self::Reverb(ReverbState::new(settings, channels, rate)?),
            Effect::Equalizer(settings) => Self::Equalizer(EqualizerState::new(settings, channels, rate)?),
            Effect::Delay(settings) => Self::Delay(DelayState::new(settings, channels, rate)?),
            Effect::Compressor(settings) => Self::Compressor(CompressorState::new(settings, channels, rate)?),
        }))
    }
}

/// `processor` is of the kind of `settings`, and made for `channels` and `rate`.
pub(in crate::mixer) struct Insert {
    settings: Effect,
    /// Never shared. An `Arc` is what a mixer thread can hand to another to be freed.
    processor: Arc<Processor>,
    channels: usize,
    rate: u32,
    /// The group that a compressor listens to instead of its own input.
    pub key: Option<GroupId>,
    /// How much of the sound goes through it and not past it, on a clock of the frames that it has had.
    share: Glide<f32>,
    clock: u64,
    /// Whether the last frames that it was given had any sound.
    has_input: bool,
}

impl Insert {
    pub fn new(settings: Effect, channels: usize, rate: u32) -> Result<Self> {
        let (processor, share) = (Processor::new(&settings, channels, rate)?, Glide::fixed(1.0));
        Ok(Self { settings, processor, channels, rate, key: None, share, clock: 0, has_input: false })
    }

    fn processor(&mut self) -> &mut Processor {
        Arc::get_mut(&mut self.processor).expect("it is never shared")
    }

    pub fn settings(&self) -> Effect {
        self.settings
    }

    /// The settings have been checked.
    pub fn set(&mut self, settings: Effect) -> Result<()> {
        let (old, is_heard) = (self.settings, self.is_heard());
        match (self.processor(), &settings) {
            (Processor::Reverb(state), Effect::Reverb(settings)) => state.set(settings),
            (Processor::Equalizer(state), Effect::Equalizer(settings)) => state.set(settings),
            (Processor::Delay(state), Effect::Delay(settings)) => state.set(settings),
            (Processor::Compressor(state), Effect::Compressor(settings)) => state.set(settings),
            _ => fail!(InvalidArgument, "the effect is {}, and cannot become {}", old.name(), settings.name()),
        }
        self.settings = settings;
        if !is_heard {
            // The next sound is not to hear the settings on their way.
            self.reset();
        }
        Ok(())
    }

    /// For one that is put into sound that is under way.
    pub fn fade_in(&mut self) {
        self.share = Glide::new(0.0, 1.0, self.clock, (self.rate / FADES_PER_SECOND).into());
        self.has_input = true;
    }

    pub fn remove(&mut self, context: &Context) {
        let frames = if self.is_heard() { context.spec.rate() / FADES_PER_SECOND } else { 0 };
        self.share = Glide::new(self.share.linear(self.clock), 0.0, self.clock, frames.into());
        self.key = None;
    }

    pub fn is_removed(&self) -> bool {
        self.share.to == 0.0
    }

    pub fn has_faded(&self) -> bool {
        self.is_removed() && self.share.has_ended(self.clock)
    }

    pub fn retire(self) {
        retire(Garbage::Object(self.processor));
    }

    fn is_quiet(&self) -> bool {
        each!(&*self.processor, state => state.is_quiet())
    }

    fn is_heard(&self) -> bool {
        self.has_input || !self.is_quiet()
    }

    pub fn is_ringing(&self) -> bool {
        self.is_heard() || !self.share.has_ended(self.clock)
    }

    pub fn reset(&mut self) {
        each!(self.processor(), state => state.reset());
        (self.share, self.has_input) = (Glide::fixed(self.share.to), false);
    }

    /// Starts afresh if it is for another rate, for fewer channels or, with `may_shrink`, for more.
    pub fn fit(&mut self, channels: usize, may_shrink: bool, rate: u32) -> Result<()> {
        if rate != self.rate || channels > self.channels || (may_shrink && channels < self.channels) {
            let old = std::mem::replace(&mut self.processor, Processor::new(&self.settings, channels, rate)?);
            retire(Garbage::Object(old));
            (self.channels, self.rate) = (channels, rate);
        }
        Ok(())
    }

    /// Works on `block`, and returns whether a tail of it may be there. `block` and `spare` hold
    /// planes for any layout, `BLOCK_STRIDE` apart.
    pub fn run(&mut self, block: Block<'_>, key: Option<Planes<'_>>, spare: &mut [f32]) -> bool {
        let (isa, Block { samples, channels, frames, rate }) = (Isa::best(), block);
        let (share, is_fading) = (self.share.ramp(self.clock), !self.share.has_ended(self.clock));
        self.clock += frames as u64;
        self.has_input = has_sound(Planes { samples, stride: BLOCK_STRIDE, channels, frames });
        // Only a device that changes its format makes this allocate. If it fails, the sound goes past.
        if !(self.is_heard() || key.is_some_and(has_sound)) || self.fit(channels, false, rate).is_err() {
            return false;
        }
        for extra in channels..self.channels {
            samples.copy_within(..frames, extra * BLOCK_STRIDE);
        }
        let len = (channels - 1) * BLOCK_STRIDE + frames;
        if is_fading {
            spare[..len].copy_from_slice(&samples[..len]);
        }
        match (self.processor(), key) {
            (Processor::Compressor(state), Some(key)) => state.process_keyed(key, samples, BLOCK_STRIDE, frames),
            (processor, _) => each!(processor, state => state.process(isa, samples, BLOCK_STRIDE, frames)),
        }
        for start in (0..len).step_by(BLOCK_STRIDE).filter(|_| is_fading) {
            gain::crossfade(isa, &spare[start..][..frames], share, &mut samples[start..]);
        }
        let has_tail = !self.has_input || !self.is_quiet();
        has_tail && !matches!(self.settings, Effect::Compressor(_))
    }
}

/// The planes that an effect works on.
pub(in crate::mixer) struct Block<'a> {
    pub samples: &'a mut [f32],
    pub channels: usize,
    pub frames: usize,
    pub rate: u32,
}

fn has_sound(planes: Planes<'_>) -> bool {
    (0..planes.channels).any(|channel| planes.channel(channel).iter().any(|sample| *sample != 0.0))
}

//! Placed tracks on headphones. Each bus convolves the sum of its own.

use super::{Mixer, bus::Bus, root::destroyed, state::State, strip::Role};
use crate::{
    dsp::{
        Isa,
        binaural::{Binaural, BinauralSource, Hrtf},
    },
    error::{Result, fail},
    format::Spec,
};

/// What a filter leaves of a sound may never come to exactly 0.
const SILENT: f32 = 1e-9;

/// While there is a `model`, every bus and every track has its ears.
#[derive(Default)]
pub(super) struct Headphones {
    hrtf: Option<Hrtf>,
    /// A silent bus for the others to be copied from. There is none while the mixer is not stereo.
    model: Option<Binaural>,
    /// Whether a device has asked for headphones yet. After that, the program's choice stands.
    has_followed_hint: bool,
}

#[derive(Default)]
pub(super) struct BusEars(Option<Box<Binaural>>);

#[derive(Default)]
pub(super) struct TrackEars {
    source: Option<Box<BinauralSource>>,
    /// The frames of silence after which the far ear has had all of the track.
    tail_frames: usize,
}

impl Headphones {
    fn new(hrtf: Option<&Hrtf>, spec: Spec) -> Result<Self> {
        if hrtf.is_some() && spec.channels() != 2 {
            fail!(InvalidState, "headphones need a stereo mixer, and this one has {} channels", spec.channels());
        }
        let model = hrtf.map(|hrtf| Binaural::new(hrtf, spec.rate())).transpose()?;
        Ok(Self { hrtf: hrtf.cloned(), model, has_followed_hint: false })
    }

    pub fn equip(&self, bus: &mut Bus) {
        bus.ears = BusEars(self.model.clone().map(Box::new));
    }

    pub fn track_ears(&self) -> TrackEars {
        TrackEars { source: self.model.as_ref().map(|_| Box::default()), tail_frames: 0 }
    }
}

impl BusEars {
    pub fn is_quiet(&self) -> bool {
        self.0.as_ref().is_none_or(|bus| bus.is_quiet())
    }

    pub fn reset(&mut self) {
        self.0.iter_mut().for_each(|bus| bus.reset());
    }

    /// As [`Binaural::add`].
    pub fn add(&mut self, track: &mut TrackEars, input: &[f32], offset: usize, way: [f32; 3], gain: f32, frames: u32) {
        if let (Some(bus), Some(source)) = (&mut self.0, &mut track.source) {
            bus.add(Isa::best(), source, input, offset, way, gain, frames);
            if input.iter().any(|sample| sample.abs() > SILENT) {
                track.tail_frames = BinauralSource::TAIL_FRAMES;
            }
        }
    }

    pub fn render(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.0.iter_mut().for_each(|bus| bus.render(Isa::best(), left, right));
    }
}

impl TrackEars {
    pub fn reset(&mut self) {
        self.source.iter_mut().for_each(|source| source.reset());
        self.tail_frames = 0;
    }

    #[inline]
    pub fn has_tail(&self) -> bool {
        self.tail_frames > 0
    }

    pub fn note_silence(&mut self, frames: usize) {
        self.tail_frames = self.tail_frames.saturating_sub(frames);
    }
}

impl State {
    fn put_on(&mut self, headphones: Headphones) {
        self.groups.buses().for_each(|bus| headphones.equip(bus));
        for strip in self.strips.values_mut() {
            strip.spatial.ears = if strip.role == Role::Track { headphones.track_ears() } else { TrackEars::default() };
        }
        self.context.space.set_headphones(headphones.model.is_some());
        (self.headphones.hrtf, self.headphones.model) = (headphones.hrtf, headphones.model);
    }

    /// Follows a device to a new spec. The set is kept for when that is stereo again. The first time that
    /// the device asks for headphones, a mixer without a set takes the built-in one.
    pub fn fit_headphones(&mut self, is_new_spec: bool, is_asked: bool) {
        let is_new_wish = is_asked && !std::mem::replace(&mut self.headphones.has_followed_hint, true);
        if (is_new_spec || is_new_wish)
            && let Some(hrtf) = self.headphones.hrtf.take().or_else(|| is_new_wish.then(Hrtf::built_in))
        {
            let fitted = Headphones::new(Some(&hrtf), self.context.spec);
            self.put_on(fitted.unwrap_or(Headphones { hrtf: Some(hrtf), ..Headphones::default() }));
        }
    }
}

impl Mixer {
    /// The hint is the listener's wish for every program, so a mixer that cannot meet it goes without.
    pub(super) fn follow_headphones_hint(&self, is_set: bool) {
        if is_set {
            let _not_stereo = self.set_headphones(Some(&Hrtf::built_in()));
        }
    }

    /// Whether placed tracks are being rendered for headphones.
    pub fn has_headphones(&self) -> bool {
        self.edit(|state| state.context.space.has_headphones())
    }

    /// Renders the tracks that are placed at a point or a bearing for headphones, through a set of
    /// measured ears, or with `None` for speakers. Other tracks, such as stereo music, pass untouched.
    /// The hint `AULOS_HEADPHONES` gives a new mixer the built-in set.
    ///
    /// The change is a jump, which can click. Fails unless the mixer is stereo, at 4 to 384 kHz. If its
    /// device later leaves such a format, it plays for speakers until that is back.
    pub fn set_headphones(&self, hrtf: Option<&Hrtf>) -> Result<()> {
        let spec = self.spec();
        let headphones = Headphones::new(hrtf, spec)?;
        self.edit(|state| {
            if state.closed {
                return Err(destroyed("mixer"));
            }
            state.put_on(headphones);
            state.fit_headphones(state.output != spec, false);
            Ok(())
        })
    }
}

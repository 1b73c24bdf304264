//! The built-in effects, and the calls that put them on a track, a group or the output.

mod insert;

pub(super) use self::insert::{Block, Insert};
use super::{
    EffectId, Group, Mixer, Track,
    bus::Bus,
    chain::{Chain, Link},
    group::GroupId,
    root::destroyed,
    state::State,
    strip::StripId,
};
use crate::{
    dsp::effects::{Compressor, Delay, Equalizer, Reverb},
    error::{Error, Result, fail},
};

const MAX_DUCKING_DB: f32 = 60.0;

/// A built-in effect, with its settings. Each of those converts to one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Effect {
    /// The sound of a room.
    Reverb(Reverb),
    /// Filters, one after another.
    Equalizer(Equalizer),
    /// Echoes.
    Delay(Delay),
    /// Turns the sound down while it, or another group, is loud.
    Compressor(Compressor),
}

macro_rules! from_settings {
    ($($kind:ident),*) => {$(
        impl From<$kind> for Effect {
            fn from(settings: $kind) -> Self {
                Self::$kind(settings)
            }
        }
    )*};
}
from_settings!(Reverb, Equalizer, Delay, Compressor);

impl Effect {
    fn check(&self) -> Result<()> {
        match self {
            Self::Reverb(settings) => settings.check(),
            Self::Equalizer(settings) => settings.check(),
            Self::Delay(settings) => settings.check(),
            Self::Compressor(settings) => settings.check(),
        }
    }

    fn name(&self) -> &'static str {
        match self {
            Self::Reverb(_) => "a reverb",
            Self::Equalizer(_) => "an equalizer",
            Self::Delay(_) => "a delay",
            Self::Compressor(_) => "a compressor",
        }
    }
}

/// Whose chain a call is for.
#[derive(Clone, Copy)]
enum Owner {
    Track(StripId),
    Group(GroupId),
    Output,
}

impl State {
    fn chain(&mut self, owner: Owner) -> Result<&mut Chain> {
        match owner {
            Owner::Track(id) => Ok(&mut self.track(id).ok_or_else(|| destroyed("track"))?.0.effects),
            Owner::Group(id) => Ok(&mut self.group(id)?.0.effects),
            Owner::Output if self.closed => Err(destroyed("mixer")),
            Owner::Output => Ok(&mut self.effects),
        }
    }

    fn built_in(&mut self, owner: Owner, id: EffectId) -> Result<&mut Insert> {
        let missing = || Error::InvalidArgument(format!("there is no built-in effect {} in the chain", id.0));
        self.chain(owner)?.insert(id).ok_or_else(missing)
    }

    /// Whether sound may be going through the chain.
    fn is_sounding(&self, owner: Owner) -> bool {
        let until = match owner {
            Owner::Track(id) => {
                return self.strips.get(id).is_some_and(|strip| !strip.is_idle() && strip.schedule.start_at.is_none());
            }
            // One without a bus has not been watched.
            Owner::Group(id) => self.groups.get(id).filter(|group| group.bus.is_some()).map(|group| group.sound_until),
            Owner::Output => None,
        };
        until.unwrap_or(self.sound_until) >= self.context.block.start.max(1)
    }

    /// Makes ready for a compressor of `group` to listen to `key`.
    fn open_key(&mut self, key: GroupId, group: GroupId) -> Result<()> {
        self.group(group)?;
        self.groups.check_link(key, group, self.context.block.start)?;
        let (key, context) = self.group_with_bus(key)?;
        key.key.get_or_insert_with(|| Bus::new(context.spec.channels()));
        Ok(())
    }
}

impl Mixer {
    fn insert_into(&self, owner: Owner, effect: Effect, key: Option<GroupId>) -> Result<EffectId> {
        let (channels, rate) = self.edit(|State { strips, context, .. }| {
            let (outputs, strip) =
                (context.spec.channels(), if let Owner::Track(id) = owner { strips.get(id) } else { None });
            (strip.map_or(outputs, |strip| strip.panner.most_channels(outputs)), context.spec.rate())
        });
        let mut insert = Insert::new(effect, channels, rate)?;
        insert.key = key;
        self.edit(|state| {
            state.chain(owner)?;
            if state.is_sounding(owner) {
                insert.fade_in();
            }
            if let Owner::Group(group) = owner {
                key.map_or(Ok(()), |key| state.open_key(key, group))?;
                state.group_with_bus(group)?;
            }
            let id = state.new_effect_id();
            state.chain(owner)?.0.push((id, Link::BuiltIn(insert)));
            if key.is_some() {
                state.groups.link_side_chains();
            }
            Ok(id)
        })
    }
}

/// The calls that are the same for each kind of owner.
macro_rules! effect_calls {
    ($type:ty, |$self:ident| $owner:expr, $remark:literal) => {
        impl $type {
            /// Adds a built-in effect to the end of the chain that [`add_effect`](Self::add_effect) adds to.
            /// During play it fades in, and [`remove_effect`](Self::remove_effect) fades it out.
            ///
            #[doc = $remark]
            ///
            /// Fails if a setting is out of its range.
            pub fn insert_effect(&$self, effect: impl Into<Effect>) -> Result<EffectId> {
                let (mixer, owner) = $owner;
                mixer.insert_into(owner, effect.into(), None)
            }

            /// Moves a built-in effect to new settings, without a click. Fails if one is out of its
            /// range, or if the chain has no such effect of that kind.
            pub fn set_effect(&$self, id: EffectId, effect: impl Into<Effect>) -> Result<()> {
                let ((mixer, owner), effect) = ($owner, effect.into());
                effect.check()?;
                mixer.edit(|state| state.built_in(owner, id)?.set(effect))
            }

            /// The settings that a built-in effect was last given. Fails if it is not in the chain.
            pub fn effect(&$self, id: EffectId) -> Result<Effect> {
                let (mixer, owner) = $owner;
                mixer.edit(|state| Ok(state.built_in(owner, id)?.settings()))
            }
        }
    };
}

effect_calls!(
    Track,
    |self| (self.mixer(), Owner::Track(self.id())),
    "It stays from one play to the next, and its tail outlasts a stop or a pause."
);
effect_calls!(Group, |self| (self.mixer(), Owner::Group(self.id)), "It works on the group's sum, before its gain.");
effect_calls!(Mixer, |self| (self, Owner::Output), "It works on the sum of all tracks, before the limiter.");

impl Group {
    /// Has one of the group's compressors listen to another group, after that one's effects and gain.
    /// With `None` it listens to its own input again. A key that has been dropped is silent.
    ///
    /// Fails if the chain has no such compressor, if the key is another mixer's, or if this group's
    /// sound or side chains reach the key, which would be a cycle.
    pub fn set_side_chain(&self, compressor: EffectId, key: Option<&Group>) -> Result<()> {
        let (key, owner) = (key.map(|key| key.id_in(self.mixer(), "key")).transpose()?, Owner::Group(self.id));
        self.mixer().edit(|state| {
            let settings = state.built_in(owner, compressor)?.settings();
            if !matches!(settings, Effect::Compressor(_)) {
                fail!(InvalidArgument, "only a compressor has a side chain, and the effect is {}", settings.name());
            }
            key.map_or(Ok(()), |key| state.open_key(key, self.id))?;
            state.built_in(owner, compressor)?.key = key;
            state.groups.link_side_chains();
            Ok(())
        })
    }

    /// Turns the group down by so many decibels while `key` sounds, as music is under speech.
    ///
    /// It inserts [`Compressor::ducking`] with `key` as its side chain. Fails outside 0 to 60 dB, and
    /// as [`set_side_chain`](Self::set_side_chain) does.
    pub fn duck_under(&self, key: &Group, decibels: f32) -> Result<EffectId> {
        if !(0.0..=MAX_DUCKING_DB).contains(&decibels) {
            fail!(InvalidArgument, "a group can duck by 0 to {MAX_DUCKING_DB} dB, not {decibels}");
        }
        let key = key.id_in(self.mixer(), "key")?;
        self.mixer().insert_into(Owner::Group(self.id), Compressor::ducking(decibels).into(), Some(key))
    }
}

//! [`Chain`]: the effects of a track, a group or the output.

use std::sync::Arc;

#[cfg(feature = "effects")]
use super::effects::Insert;
use super::{
    EffectId, callback::ProgramEffect, deferred::DeferredAction, group::GroupId, shared::Callee, state::Context,
};

pub(super) enum Link {
    Program(Arc<ProgramEffect>),
    #[cfg(feature = "effects")]
    BuiltIn(Insert),
}

impl Link {
    fn program(&self) -> Option<&Arc<ProgramEffect>> {
        match self {
            Self::Program(effect) => Some(effect),
            #[cfg(feature = "effects")]
            Self::BuiltIn(_) => None,
        }
    }
}

/// Effects in the order in which they were added, which is that of their IDs.
#[derive(Default)]
pub(super) struct Chain(pub Vec<(EffectId, Link)>);

impl Chain {
    pub fn push(&mut self, id: EffectId, effect: Arc<ProgramEffect>) {
        self.0.push((id, Link::Program(effect)));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn newest(&self) -> Option<EffectId> {
        self.0.last().map(|(id, _)| *id)
    }

    /// The newest of the program's own.
    pub fn newest_program(&self) -> Option<EffectId> {
        self.0.iter().rfind(|(_, link)| link.program().is_some()).map(|(id, _)| *id)
    }

    /// The index of the first effect that is newer than `after`, and no newer than `newest`.
    pub fn first_within(&self, after: EffectId, newest: EffectId) -> Option<usize> {
        Some(self.0.partition_point(|(id, _)| *id <= after))
            .filter(|index| self.0.get(*index).is_some_and(|(id, _)| *id <= newest))
    }

    /// Removes some of the program's own, each of which is left to be finished, and returns how many.
    pub fn remove_programs(
        &mut self,
        which: impl Fn(EffectId) -> bool,
        callee: Callee,
        context: &mut Context,
    ) -> usize {
        let before = self.0.len();
        self.0.retain(|(id, link)| {
            let Some(effect) = link.program().filter(|_| which(*id)).cloned() else { return true };
            context.deferred.extend([DeferredAction::AwaitCalls(callee), DeferredAction::FinishEffect(callee, effect)]);
            false
        });
        before - self.0.len()
    }

    /// Removes effects of both kinds, and returns how many. A built-in one fades out first.
    pub fn remove(&mut self, which: impl Fn(EffectId) -> bool, callee: Callee, context: &mut Context) -> usize {
        self.remove_built_in(&which, context) + self.remove_programs(which, callee, context)
    }

    /// Removes all at once.
    pub fn discard(&mut self, callee: Callee, context: &mut Context) {
        self.remove_programs(|_| true, callee, context);
        self.0.clear();
    }
}

/// What a chain without built-in effects has to say of them.
#[cfg(not(feature = "effects"))]
impl Chain {
    fn remove_built_in(&mut self, _: impl Fn(EffectId) -> bool, _: &Context) -> usize {
        0
    }

    pub fn keys(&self) -> impl Iterator<Item = GroupId> {
        std::iter::empty()
    }

    pub fn is_ringing(&self) -> bool {
        false
    }

    pub fn reset(&mut self) {}

    pub fn fit(&mut self, _: usize, _: bool, _: &Context) -> crate::Result<()> {
        Ok(())
    }
}

#[cfg(feature = "effects")]
impl Chain {
    fn inserts(&self) -> impl Iterator<Item = &Insert> {
        self.0.iter().filter_map(|(_, link)| if let Link::BuiltIn(insert) = link { Some(insert) } else { None })
    }

    fn inserts_mut(&mut self) -> impl Iterator<Item = (EffectId, &mut Insert)> {
        self.0
            .iter_mut()
            .filter_map(|(id, link)| if let Link::BuiltIn(insert) = link { Some((*id, insert)) } else { None })
    }

    /// A built-in effect that has not been removed.
    pub fn insert(&mut self, id: EffectId) -> Option<&mut Insert> {
        self.inserts_mut().find(|(other, insert)| *other == id && !insert.is_removed()).map(|(_, insert)| insert)
    }

    fn remove_built_in(&mut self, which: impl Fn(EffectId) -> bool, context: &Context) -> usize {
        let chosen = self.inserts_mut().filter(|(id, insert)| which(*id) && !insert.is_removed());
        let removed = chosen.map(|(_, insert)| insert.remove(context)).count();
        self.drop_faded();
        removed
    }

    /// Lets go of those that have been removed and can no longer be heard.
    pub fn drop_faded(&mut self) {
        for (_, link) in self.0.extract_if(.., |(_, link)| matches!(link, Link::BuiltIn(insert) if insert.has_faded()))
        {
            if let Link::BuiltIn(insert) = link {
                insert.retire();
            }
        }
    }

    /// The groups that its compressors listen to.
    pub fn keys(&self) -> impl Iterator<Item = GroupId> {
        self.inserts().filter_map(|insert| insert.key)
    }

    /// Whether a built-in effect has work to do even in silence.
    #[inline]
    pub fn is_ringing(&self) -> bool {
        self.inserts().any(Insert::is_ringing)
    }

    /// Ends all tails at once.
    pub fn reset(&mut self) {
        self.inserts_mut().for_each(|(_, insert)| insert.reset());
        self.drop_faded();
    }

    /// Makes the built-in effects ready for this many channels. With `may_shrink`, it is for no more.
    pub fn fit(&mut self, channels: usize, may_shrink: bool, context: &Context) -> crate::Result<()> {
        self.inserts_mut().try_for_each(|(_, insert)| insert.fit(channels, may_shrink, context.spec.rate()))
    }
}

//! Running a chain of effects.

use super::{Renderer, Scratch};
use crate::{
    format::Spec,
    mixer::{
        EffectId,
        chain::{Chain, Link},
        shared::Callee,
        state::State,
    },
};

/// Which of a chain's effects are run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effects {
    All,
    /// For the tail of a track, which the program's own are not shown.
    BuiltIn,
}

impl State {
    fn chain_of(&mut self, callee: Callee) -> Option<&mut Chain> {
        match callee {
            Callee::Track(id, _) => Some(&mut self.strips.get_mut(id)?.effects),
            Callee::Group(id) => Some(&mut self.groups.get_mut(id)?.effects),
            Callee::Output | Callee::Other => Some(&mut self.effects),
        }
    }
}

/// The interleaved samples that a chain works on: the mix for the output's, and else the scratch frames.
fn samples_of<'a>(callee: Callee, mix: &'a mut [f32], frames: &'a mut [f32]) -> &'a mut [f32] {
    if callee == Callee::Output { mix } else { frames }
}

impl Renderer<'_> {
    /// Runs the effects that are in the callee's chain now, and are still there when they are reached.
    /// The scratch planes are overwritten, and so are the resampled ones.
    pub(super) fn run_effects(&mut self, callee: Callee, which: Effects, spec: Spec, frames: usize) {
        let Some(newest) = self.state.chain_of(callee).and_then(|chain| chain.newest()) else { return };
        let (mut done, len) = (EffectId(0), frames * spec.channels());
        while let Some(chain) = self.state.chain_of(callee)
            && let Some(index) = chain.first_within(done, newest)
        {
            done = chain.0[index].0;
            match &chain.0[index].1 {
                Link::Program(effect) if which == Effects::All => {
                    let effect = effect.clone();
                    self.call_out(callee, move |Scratch { mix, frames, .. }| {
                        effect.run(spec, &mut samples_of(callee, mix, frames)[..len]);
                    });
                }
                Link::Program(_) => {}
                #[cfg(feature = "effects")]
                Link::BuiltIn(_) => self.run_built_in(callee, index, spec, frames),
            }
        }
    }

    #[cfg(feature = "effects")]
    fn run_built_in(&mut self, callee: Callee, index: usize, spec: Spec, frames: usize) {
        use crate::{
            dsp::{BLOCK_STRIDE, Isa, planes},
            mixer::effects::Block,
        };

        let (state, channels) = (&mut *self.state, spec.channels());
        let Scratch { mix, frames: interleaved, planes: block, resampled: spare, .. } = &mut *self.scratch;
        let samples = &mut samples_of(callee, mix, interleaved)[..frames * channels];
        // The chain is taken out for the moment, so that another group can be read beside it.
        let Some(mut chain) = state.chain_of(callee).map(std::mem::take) else { return };
        if let Link::BuiltIn(insert) = &mut chain.0[index].1 {
            let silence = planes::Planes { samples: &[], stride: 0, channels: 0, frames };
            let heard = |id| Some(state.groups.get(id)?.key.as_ref()?.planes(channels, frames));
            let key = insert.key.map(|id| heard(id).unwrap_or(silence));
            planes::split(Isa::best(), samples, channels, block, BLOCK_STRIDE);
            if insert.run(Block { samples: block, channels, frames, rate: spec.rate() }, key, spare) {
                state.sound_until = state.sound_until.max(state.context.block.end);
            }
            super::interleave(planes::Planes { samples: block, stride: BLOCK_STRIDE, channels, frames }, samples);
        }
        chain.drop_faded();
        if let Some(place) = state.chain_of(callee) {
            *place = chain;
        }
    }
}

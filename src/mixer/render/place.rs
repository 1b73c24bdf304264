//! The longer way from a track's own planes to the buses: for a listener, headphones, sends and fading voices.

use super::{Renderer, Scratch, planes_mut};
use crate::{
    dsp::{
        BLOCK_STRIDE, Isa,
        gain::{self, Target},
        planes::Planes,
    },
    mixer::{
        state::State,
        strip::{Destinations, Panner, StripId},
    },
};

/// Frames of a track that lie in the resampled planes.
pub(super) struct Piece<'a> {
    pub clock: u64,
    pub channels: usize,
    pub frames: usize,
    pub stage: Stage<'a>,
}

pub(super) enum Stage<'a> {
    /// They are yet to have this gain and the channel map.
    Resampled(f32),
    /// They have been through the track's effects, which may have changed its panner from this one.
    /// That is `None` if the listener or headphones placed it.
    Own(Option<&'a mut Panner>),
}

impl Renderer<'_> {
    pub(super) fn place(&mut self, id: StripId, Piece { clock, channels, frames, stage }: Piece<'_>) {
        let State { strips, groups, context, .. } = &mut *self.state;
        let Some(strip) = strips.get_mut(id).filter(|strip| !strip.presence.is_silent(clock)) else { return };
        let Scratch { resampled, planes: placed, .. } = &mut *self.scratch;
        let (offset, outputs) = ((clock - context.block.start) as usize, self.spec.channels());
        if !strip.presence.level.has_ended(clock) {
            planes_mut(resampled, BLOCK_STRIDE, channels, frames)
                .for_each(|plane| gain::scale(Isa::best(), strip.presence.level.ramp(clock), plane));
        }
        let is_spatial = match &stage {
            Stage::Resampled(_) => strip.spatial.is_active,
            Stage::Own(panner) => panner.is_none(),
        };
        let (is_binaural, has_sends) = (is_spatial && context.space.has_headphones(), strip.has_sends(clock));

        // With sends it is placed once, on planes of its own, and those are added to each bus.
        let bus = groups.input_of(strip.group).1;
        let own = has_sends.then(|| {
            planes_mut(placed, BLOCK_STRIDE, outputs, frames).for_each(|plane| plane.fill(0.0));
            Target { samples: placed, stride: BLOCK_STRIDE, channels: outputs }
        });
        let to = match own {
            speakers if is_binaural => Destinations { speakers, ears: Some((&mut bus.ears, offset)) },
            speakers => Destinations { speakers: speakers.or_else(|| Some(bus.target(offset, outputs))), ears: None },
        };
        let planes = Planes { samples: resampled, stride: BLOCK_STRIDE, channels, frames };
        match (stage, to) {
            (Stage::Resampled(gain), to) if is_spatial => {
                strip.place(&mut resampled[..frames], clock, strip.mapped(gain), to, context);
            }
            (Stage::Own(None), to) => strip.place(&mut resampled[..frames], clock, 1.0, to, context),
            (Stage::Resampled(gain), Destinations { speakers: Some(target), .. }) => {
                strip.panner.add_resampled(planes, clock, gain, target);
            }
            (Stage::Own(Some(panner)), Destinations { speakers: Some(target), .. }) => {
                panner.add_own(planes, clock, target);
            }
            (_, Destinations { speakers: None, .. }) => {}
        }
        if has_sends {
            let placed = Planes { samples: placed, stride: BLOCK_STRIDE, channels: outputs, frames };
            if !is_binaural {
                groups.input_of(strip.group).1.add(placed, offset);
            }
            for (to, level) in strip.sends.open(clock) {
                if let Some(bus) = groups.bus_after(None, to) {
                    bus.add_scaled(placed, offset, level.ramp(clock));
                }
            }
        }
    }
}

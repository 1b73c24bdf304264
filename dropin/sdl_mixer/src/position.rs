//! Panning, distance, position and reversed stereo. They are effects, and end when the channel's others do.

use std::ffi::c_int;

use aulos::{Error, Spec, ffi::Remix};

use crate::{
    device,
    effects::{Effect, not_registered, truth},
    sdl::is_sdl1,
    state::{output, state},
    voices::Sides,
};

const FULL: u8 = u8::MAX;

/// Levels from 0 to [`FULL`].
#[derive(Clone, Copy)]
pub struct Position {
    /// Of the sound's own left and right.
    sides: [u8; 2],
    nearness: u8,
    /// Whether the two sides are then exchanged.
    swapped: bool,
    /// With more than two speakers, it stands in for `sides`.
    degrees: Option<u16>,
}

impl Position {
    const NEUTRAL: Self = Self { sides: [FULL; 2], nearness: FULL, swapped: false, degrees: None };

    pub fn sides(self) -> Sides {
        let share = |level: u8| f32::from(level) / f32::from(FULL);
        Sides { gains: self.sides.map(|side| share(side) * share(self.nearness)), swapped: self.swapped }
    }

    pub fn remix(self, spec: Spec) -> Remix {
        let Sides { gains: [left, right], swapped } = self.sides();
        match self.degrees {
            Some(degrees) => Remix::bearing(spec, degrees.into(), f32::from(self.nearness) / f32::from(FULL)),
            None => Remix::sides(spec, left, right).swapping(swapped),
        }
    }

    fn is_neutral(self) -> bool {
        self.sides == [FULL; 2] && self.nearness == FULL && self.degrees.is_none()
    }
}

/// `change` returns whether the effect is still wanted. It keeps the place in the chain at which it was first set.
fn change_position(number: c_int, change: impl FnOnce(&mut Position, Spec) -> bool) -> c_int {
    truth(|| {
        // A channel that is just ending would take the effect with it.
        let _lock = device::lock();
        let (spec, mut state) = (output()?.spec, state());
        let chain = state.chain(number)?;
        let found = chain.0.iter_mut().find_map(|(_, effect)| match effect {
            Effect::Position(position) => Some(position),
            _ => None,
        });
        match found {
            Some(position) => {
                if !change(position, spec) {
                    chain.take(|effect| matches!(effect, Effect::Position(_)));
                }
                Ok(())
            }
            None => {
                let mut position = Position::NEUTRAL;
                if change(&mut position, spec) { state.add_effect(number, Effect::Position(position)) } else { Ok(()) }
            }
        }
    })
}

#[unsafe(no_mangle)]
extern "C" fn Mix_SetPanning(channel: c_int, left: u8, right: u8) -> c_int {
    change_position(channel, |position, spec| {
        // One speaker has no sides.
        let sides = if spec.channels() == 1 { [FULL; 2] } else { [left, right] };
        *position = Position { sides, nearness: position.nearness, ..Position::NEUTRAL };
        !position.is_neutral()
    })
}

#[unsafe(no_mangle)]
extern "C" fn Mix_SetDistance(channel: c_int, distance: u8) -> c_int {
    change_position(channel, |position, _| {
        position.nearness = FULL - distance;
        !position.is_neutral()
    })
}

/// The level of the ear that faces away from a sound. It falls in a straight line from straight ahead to the side,
/// which is reached at 89 degrees, and rises again behind.
fn far_ear(degrees: u16) -> u8 {
    let risen = (f32::from(FULL) * (f32::from(degrees % 90) / 89.0)) as u8;
    if degrees % 180 < 90 { FULL - risen } else { risen }
}

#[unsafe(no_mangle)]
extern "C" fn Mix_SetPosition(channel: c_int, angle: i16, distance: u8) -> c_int {
    // SDL_mixer 1.2 drops the sign.
    let degrees = if is_sdl1() { angle.unsigned_abs() % 360 } else { angle.rem_euclid(360) as u16 };
    change_position(channel, |position, spec| {
        *position = Position { nearness: FULL - distance, ..Position::NEUTRAL };
        match spec.channels() {
            1 => {}
            2 | 3 => {
                // On the left, the sound's two sides change places too.
                position.swapped = degrees > 180;
                position.sides[usize::from(degrees == 180)] = far_ear(degrees);
            }
            _ => position.degrees = Some(degrees),
        }
        degrees != 0 || distance != 0
    })
}

#[unsafe(no_mangle)]
extern "C" fn Mix_SetReverseStereo(channel: c_int, flip: c_int) -> c_int {
    truth(|| match output()?.spec.channels() {
        2 if flip != 0 => state().add_effect(channel, Effect::ReverseStereo),
        2 => {
            let removed = state().chain(channel)?.take(|effect| matches!(effect, Effect::ReverseStereo));
            removed.map(drop).ok_or_else(|| not_registered(channel))
        }
        _ if is_sdl1() => Ok(()),
        channels => Err(Error::InvalidState(format!("stereo cannot be reversed on a device of {channels} channels"))),
    })
}

//! The chains of effects on each channel and on the whole mix, and the postmix.

use std::{
    ffi::{c_int, c_void},
    ptr::fn_addr_eq,
};

use aulos::{
    Error, Result,
    ffi::{
        Remix,
        args::{self, UserData},
        guard, quietly,
    },
};

use crate::{
    device::{self, Output},
    position::Position,
    state::{Hook, MixFunction, State, edit, state},
};

/// `MIX_CHANNEL_POST`: in place of a channel's number, the whole mix.
pub const POST: c_int = -2;

type Process = unsafe extern "C" fn(c_int, *mut c_void, c_int, *mut c_void);
type Done = unsafe extern "C" fn(c_int, *mut c_void);

#[derive(Clone, Copy)]
pub enum Effect {
    Programs(Process, Option<Done>, UserData),
    Position(Position),
    ReverseStereo,
}

impl Effect {
    fn run(self, number: c_int, output: &Output, bytes: &mut [u8]) {
        let remix = match self {
            Self::Programs(process, _, data) => {
                // SAFETY: the program gave the function for this data.
                return unsafe { process(number, bytes.as_mut_ptr().cast(), bytes.len() as c_int, data.get()) };
            }
            Self::Position(position) => position.remix(output.spec),
            Self::ReverseStereo => Remix::sides(output.spec, 1.0, 1.0).swapping(true),
        };
        output.format.flip(bytes);
        remix.apply(bytes);
        output.format.flip(bytes);
    }

    fn finish(self, number: c_int) {
        if let Self::Programs(_, Some(done), data) = self {
            // SAFETY: as in `run`.
            unsafe { done(number, data.get()) }
        }
    }
}

/// Effects in the order in which they were added, each with its serial number.
pub struct Chain(pub Vec<(u64, Effect)>);

impl Chain {
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    /// The serial number of the newest.
    pub fn end(&self) -> u64 {
        self.0.last().map_or(0, |(serial, _)| *serial)
    }

    /// Removes the first that is `chosen`.
    pub fn take(&mut self, chosen: impl Fn(&Effect) -> bool) -> Option<Effect> {
        self.0.iter().position(|(_, effect)| chosen(effect)).map(|index| self.0.remove(index).1)
    }
}

impl State {
    pub fn chain(&mut self, number: c_int) -> Result<&mut Chain> {
        match number {
            POST => Ok(&mut self.post_effects),
            _ => self.index_of(number).map(|index| &mut self.channels[index].effects),
        }
    }

    pub fn add_effect(&mut self, number: c_int, effect: Effect) -> Result<()> {
        let serial = self.next_serial();
        self.chain(number).map(|chain| chain.0.push((serial, effect)))
    }
}

/// Runs a chain up to the serial number `last`. An effect may change the chain.
pub fn run(number: c_int, last: u64, output: &Output, bytes: &mut [u8]) {
    let mut done = 0;
    while done < last {
        let next = edit(|state| state.chain(number).ok()?.0.iter().copied().find(|(serial, _)| *serial > done));
        let Some((serial, effect)) = next.filter(|(serial, _)| *serial <= last) else { break };
        effect.run(number, output, bytes);
        done = serial;
    }
}

/// Empties a chain, but for what its `done` functions add. The caller holds the device's lock.
pub fn remove_all(number: c_int) {
    let Ok(last) = edit(|state| state.chain(number).map(|chain| chain.end())) else { return };
    let take_oldest = |state: &mut State| {
        let chain = &mut state.chain(number).ok()?.0;
        (chain.first()?.0 <= last).then(|| chain.remove(0).1)
    };
    while let Some(effect) = edit(take_oldest) {
        effect.finish(number);
    }
}

pub fn not_registered(number: c_int) -> Error {
    Error::InvalidArgument(format!("the effect is not registered on channel {number}"))
}

/// The guard of an export that returns 1, or 0 on failure.
pub fn truth(body: impl FnOnce() -> Result<()>) -> c_int {
    guard(0, || body().map(|()| 1))
}

#[unsafe(no_mangle)]
extern "C" fn Mix_RegisterEffect(chan: c_int, f: Option<Process>, d: Option<Done>, arg: *mut c_void) -> c_int {
    truth(|| {
        let _lock = device::lock();
        state().add_effect(chan, Effect::Programs(args::required(f, "f")?, d, UserData::new(arg)))
    })
}

#[unsafe(no_mangle)]
extern "C" fn Mix_UnregisterEffect(channel: c_int, f: Option<Process>) -> c_int {
    truth(|| {
        let (_lock, f) = (device::lock(), args::required(f, "f")?);
        let is_it = |effect: &Effect| matches!(effect, Effect::Programs(process, ..) if fn_addr_eq(*process, f));
        let effect = edit(|state| state.chain(channel)?.take(is_it).ok_or_else(|| not_registered(channel)))?;
        effect.finish(channel);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn Mix_UnregisterAllEffects(channel: c_int) -> c_int {
    truth(|| {
        let _lock = device::lock();
        edit(|state| state.chain(channel).map(drop)).map(|()| remove_all(channel))
    })
}

#[unsafe(no_mangle)]
extern "C" fn Mix_SetPostMix(function: Option<MixFunction>, arg: *mut c_void) {
    quietly(|| {
        let _lock = device::lock();
        state().postmix = function.map(|function| Hook(function, UserData::new(arg)));
        Ok(())
    });
}

//! Groups, which are the channels that have one tag.

use std::ffi::c_int;

use aulos::ffi::guard;
use aulos_classic::status;

use crate::{
    channel::{self, Channel},
    device,
    state::{ALL, state},
};

#[unsafe(no_mangle)]
extern "C" fn Mix_GroupChannel(which: c_int, tag: c_int) -> c_int {
    guard(0, || {
        let mut state = state();
        let index = state.index_of(which)?;
        state.channels[index].tag = tag;
        Ok(1)
    })
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GroupChannels(from: c_int, to: c_int, tag: c_int) -> c_int {
    let last = to.min(state().channels.len() as c_int - 1);
    (from.max(0)..=last).map(|which| Mix_GroupChannel(which, tag)).sum()
}

/// The members, with their numbers. In a question, the tag -1 stands for every channel.
type Members<'a> = &'a mut dyn Iterator<Item = (&'a Channel, c_int)>;

fn ask(tag: c_int, question: impl FnOnce(Members<'_>) -> Option<c_int>) -> c_int {
    guard(-1, || {
        let state = state();
        let mut members = state.channels.iter().zip(0..).filter(|(channel, _)| tag == ALL || channel.tag == tag);
        Ok(question(&mut members).unwrap_or(-1))
    })
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GroupAvailable(tag: c_int) -> c_int {
    ask(tag, |members| members.filter(|(channel, _)| !channel.is_playing()).map(|(_, number)| number).next())
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GroupCount(tag: c_int) -> c_int {
    ask(tag, |members| Some(members.count() as c_int))
}

/// When it began, and its number.
fn age((channel, number): (&Channel, c_int)) -> Option<(u64, c_int)> {
    channel.is_playing().then_some((channel.serial, number))
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GroupOldest(tag: c_int) -> c_int {
    ask(tag, |members| Some(members.filter_map(age).min()?.1))
}

#[unsafe(no_mangle)]
extern "C" fn Mix_GroupNewer(tag: c_int) -> c_int {
    ask(tag, |members| Some(members.filter_map(age).max()?.1))
}

#[unsafe(no_mangle)]
extern "C" fn Mix_HaltGroup(tag: c_int) -> c_int {
    status(|| {
        let _lock = device::lock();
        channel::halt_where(ALL, |channel| channel.tag == tag)
    })
}

#[unsafe(no_mangle)]
extern "C" fn Mix_FadeOutGroup(tag: c_int, ms: c_int) -> c_int {
    guard(0, || {
        let mut state = state();
        let (clock, frames) = (state.clock, state.frames_in(ms));
        let members = state.channels.iter_mut().filter(|channel| channel.tag == tag);
        Ok(members.map(|channel| c_int::from(channel.fade_out(clock, frames))).sum())
    })
}

//! All that SDL_mixer's interface keeps in globals.

use std::{
    ffi::{c_int, c_void},
    ops::Range,
    sync::Arc,
};

use aulos::{Error, Result, SampleFormat, ffi::args::UserData};
use aulos_classic::format::Format;
use parking_lot::{Mutex, MutexGuard};

use crate::{channel::Channel, device::Output, effects::Chain, music::Playback};

pub const MAX_VOLUME: c_int = 128;
/// In place of a channel's number: every channel, or any.
pub const ALL: c_int = -1;

pub type MixFunction = unsafe extern "C" fn(*mut c_void, *mut u8, c_int);

/// A function of the program's that is shown the device's buffer.
#[derive(Clone, Copy)]
pub struct Hook(pub MixFunction, pub UserData);

impl Hook {
    pub fn call(self, stream: &mut [u8]) {
        // SAFETY: the program gave the function for this data.
        unsafe { (self.0)(self.1.get(), stream.as_mut_ptr(), stream.len() as c_int) }
    }
}

/// There are channels only while there is an output.
pub struct State {
    pub output: Option<Arc<Output>>,
    /// Of the output, or of the last one while SDL may still call for sound.
    pub last_format: Format,
    /// How often the output has been opened and not closed.
    pub opens: c_int,
    /// The frames mixed so far, by which fades and expiry are timed.
    pub clock: u64,
    /// The last number that was given to a play or an effect.
    serial: u64,
    pub channels: Vec<Channel>,
    pub reserved: usize,
    pub master_volume: c_int,
    pub on_channel_finished: Option<extern "C" fn(c_int)>,
    pub post_effects: Chain,
    pub postmix: Option<Hook>,
    pub music: Playback,
}

static STATE: Mutex<State> = Mutex::new(State {
    output: None,
    last_format: Format { inner: SampleFormat::S16, is_u16: false },
    opens: 0,
    clock: 0,
    serial: 0,
    channels: Vec::new(),
    reserved: 0,
    master_volume: MAX_VOLUME,
    on_channel_finished: None,
    post_effects: Chain::new(),
    postmix: None,
    music: Playback::new(),
});

pub fn state() -> MutexGuard<'static, State> {
    STATE.lock()
}

/// Changes the state, and lets go of it before the result is used.
pub fn edit<R>(change: impl FnOnce(&mut State) -> R) -> R {
    change(&mut state())
}

/// The open device.
pub fn output() -> Result<Arc<Output>> {
    state().output.clone().ok_or_else(|| Error::InvalidState("the audio device has not been opened".into()))
}

/// Sets a volume unless the new one is negative, and returns what it was.
pub fn replace_volume(volume: &mut c_int, new: c_int) -> c_int {
    std::mem::replace(volume, if new < 0 { *volume } else { new.min(MAX_VOLUME) })
}

impl State {
    pub fn next_serial(&mut self) -> u64 {
        self.serial += 1;
        self.serial
    }

    pub fn index_of(&self, number: c_int) -> Result<usize> {
        let count = self.channels.len();
        let index = usize::try_from(number).ok().filter(|index| *index < count);
        index.ok_or_else(|| Error::InvalidArgument(format!("there is no channel {number}: {count} are allocated")))
    }

    /// The channel of that number, or all of them.
    pub fn select(&self, number: c_int) -> Result<Range<usize>> {
        if number == ALL { Ok(0..self.channels.len()) } else { self.index_of(number).map(|index| index..index + 1) }
    }

    pub fn selected(&mut self, number: c_int) -> Result<&mut [Channel]> {
        self.select(number).map(|range| &mut self.channels[range])
    }

    /// A negative time is none.
    pub fn frames_in(&self, ms: c_int) -> u64 {
        let rate = self.output.as_ref().map_or(0, |output| output.spec.rate());
        ms.max(0) as u64 * u64::from(rate) / 1000
    }
}

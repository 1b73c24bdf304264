//! Opening, closing and locking the device.

use std::{
    cell::Cell,
    ffi::{c_char, c_int},
    ptr::null,
    sync::Arc,
};

use aulos::{
    Error, Result, Spec,
    ffi::{args, guard, quietly},
};
use aulos_classic::{
    format::{AudioSpec, Format},
    status,
};
use parking_lot::Mutex;

use crate::{
    channel, effects,
    music::{self, Player},
    render,
    sdl::{SdlDevice, is_sdl1},
    state::{MAX_VOLUME, edit, output, state},
    voices::Voices,
};

const DEFAULT_CHANNELS: usize = 8;
const ALLOW_FREQUENCY_AND_CHANNELS_CHANGE: c_int = 0x1 | 0x4;

/// An open device, and the mixers that feed it.
pub struct Output {
    device: SdlDevice,
    /// As the program knows it.
    format_number: u16,
    pub format: Format,
    pub spec: Spec,
    pub period_frames: u64,
    pub music: Player,
    /// Only a holder of the device's lock takes this.
    pub voices: Mutex<Voices>,
}

impl Output {
    fn new(device: SdlDevice, obtained: &AudioSpec) -> Result<Self> {
        let (format, spec) = obtained.format_and_spec("obtained")?;
        let period_frames = obtained.samples.max(1);
        let (music, voices) = (Player::new(spec)?, Mutex::new(Voices::new(spec, period_frames.into())?));
        Ok(Self {
            device,
            format_number: obtained.format,
            format,
            spec,
            period_frames: period_frames.into(),
            music,
            voices,
        })
    }
}

thread_local! {
    static LOCK_DEPTH: Cell<u32> = const { Cell::new(0) };
}

/// Until it is dropped, no other thread mixes or runs a callback.
pub struct DeviceLock(Option<SdlDevice>);

impl DeviceLock {
    /// For SDL's callback, around which SDL holds the lock.
    pub fn already_held() -> Self {
        LOCK_DEPTH.set(LOCK_DEPTH.get() + 1);
        Self(None)
    }
}

impl Drop for DeviceLock {
    fn drop(&mut self) {
        self.0.inspect(|device| device.unlock());
        LOCK_DEPTH.set(LOCK_DEPTH.get() - 1);
    }
}

pub fn lock() -> DeviceLock {
    let device = edit(|state| Some(state.output.as_ref()?.device)).filter(|_| !holds_lock());
    device.inspect(|device| device.lock());
    LOCK_DEPTH.set(LOCK_DEPTH.get() + 1);
    DeviceLock(device)
}

/// In an export, this tells that a callback of the program's has called it.
pub fn holds_lock() -> bool {
    LOCK_DEPTH.get() > 0
}

/// A device that was closed from a callback, which SDL would wait for. It plays silence until the next open or close.
static LEFT_OPEN: Mutex<Option<SdlDevice>> = Mutex::new(None);

fn close_what_was_left_open() {
    let device = LEFT_OPEN.lock().take_if(|_| !holds_lock());
    device.inspect(|device| device.close());
}

fn close() {
    let lock = lock();
    // The program's callbacks still find the device open.
    let count = state().channels.len();
    (0..count as c_int).chain([effects::POST]).for_each(effects::remove_all);
    music::halt();
    (0..count).for_each(channel::halt);
    let output = edit(|state| {
        (state.opens, state.channels) = (0, Vec::new());
        state.music.forget();
        state.output.take()
    });
    drop(lock);
    if let Some(output) = output {
        *LEFT_OPEN.lock() = Some(output.device);
    }
}

#[unsafe(no_mangle)]
extern "C" fn Mix_OpenAudio(frequency: c_int, format: u16, channels: c_int, chunksize: c_int) -> c_int {
    // SAFETY: there is no name.
    unsafe { Mix_OpenAudioDevice(frequency, format, channels, chunksize, null(), ALLOW_FREQUENCY_AND_CHANNELS_CHANGE) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Mix_OpenAudioDevice(
    frequency: c_int,
    format: u16,
    channels: c_int,
    chunksize: c_int,
    name: *const c_char,
    allowed_changes: c_int,
) -> c_int {
    status(|| {
        let is_alike = |open: &Arc<Output>| open.format_number == format && open.spec.channels() as c_int == channels;
        if edit(|state| state.output.as_ref().is_some_and(is_alike).then(|| state.opens += 1)).is_some() {
            return Ok(());
        } else if holds_lock() {
            return Err(Error::InvalidState("the audio device cannot be opened from a callback".into()));
        }
        let channels = u8::try_from(channels)
            .map_err(|_| Error::InvalidArgument(format!("a device cannot have {channels} channels")))?;
        if output().is_ok() {
            close();
        }
        close_what_was_left_open();
        // A size that does not fit is cut to its low bits, where 0 lets SDL choose.
        let (samples, callback) = (chunksize as u16, Some(render::fill as _));
        let desired = AudioSpec { freq: frequency, format, channels, samples, callback, ..AudioSpec::default() };
        // SAFETY: the caller gives null or a string.
        let (device, obtained) = unsafe { SdlDevice::open(name, desired, allowed_changes) }?;
        let output = Arc::new(Output::new(device, &obtained).inspect_err(|_| device.close())?);
        edit(|state| {
            state.last_format = output.format;
            (state.output, state.opens, state.music.volume) = (Some(output), 1, MAX_VOLUME);
            state.channels.resize_with(DEFAULT_CHANNELS, Default::default);
        });
        aulos_host::report::answered(if is_sdl1() { "SDL_mixer 1.2" } else { "SDL2_mixer" });
        device.pause(0);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn Mix_CloseAudio() {
    quietly(|| {
        let opens = edit(|state| std::mem::replace(&mut state.opens, 0));
        if opens == 1 {
            close();
        } else {
            state().opens = (opens - 1).max(0);
        }
        close_what_was_left_open();
        Ok(())
    });
}

#[unsafe(no_mangle)]
extern "C" fn Mix_QuerySpec(
    frequency: Option<&mut c_int>,
    format: Option<&mut u16>,
    channels: Option<&mut c_int>,
) -> c_int {
    guard(0, || {
        let output = output()?;
        args::give(frequency, output.spec.rate() as c_int);
        args::give(format, output.format_number);
        args::give(channels, output.spec.channels() as c_int);
        Ok(state().opens.max(1))
    })
}

#[unsafe(no_mangle)]
extern "C" fn Mix_PauseAudio(pause_on: c_int) {
    quietly(|| output().map(|output| output.device.pause(pause_on)));
}

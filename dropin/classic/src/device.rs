//! Open devices: each is one of Aulos's callbacks for blocks, which calls the program's or moves its queue.

use std::{
    ffi::{c_int, c_void},
    process, slice,
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, Ordering::SeqCst},
    },
};

use aulos::{
    AudioStream, DeviceId, Direction, Error, Result, SampleFormat, Spec,
    ffi::{args::UserData, *},
};
use parking_lot::Mutex;

use crate::{
    format::{AudioSpec, Format},
    status,
};

/// The ID of the device that `SDL_OpenAudio` opens, and the highest ID.
pub const FIRST: u32 = 1;
pub const LAST: u32 = 16;

const STOPPED: c_int = 0;
const PLAYING: c_int = 1;
const PAUSED: c_int = 2;

/// Of recorded sound that is not dequeued, this much of the newest is kept.
const RECORDING_LIMIT_SECONDS: usize = 300;

enum Feed {
    Callback(unsafe extern "C" fn(*mut c_void, *mut u8, c_int), UserData),
    /// Plain bytes, because SDL2 lets a program queue part of a frame.
    Queue(AudioStream),
}

pub struct Device {
    /// As the program knows it.
    pub format: u16,
    direction: Direction,
    opened_on: DeviceId,
    samples: Format,
    feed: Feed,
    queue_limit_bytes: usize,
    /// Aulos's stream and logical device.
    opened: OnceLock<(UserData, AULOS_AudioDeviceID)>,
    block_ms: i32,
    /// A forked child has no mixer thread to play anything out.
    process_id: u32,
    /// A pause gives silent blocks and does not stop the stream, so that no stale sound waits there.
    paused: AtomicBool,
    /// Whether it has ever been unpaused.
    started: AtomicBool,
    lost: AtomicBool,
}

static DEVICES: Mutex<[Option<Arc<Device>>; LAST as usize + 1]> = Mutex::new([const { None }; _]);

fn not_open(number: u32) -> Error {
    Error::InvalidArgument(format!("the audio device ID {number} is not open"))
}

pub fn find(number: u32) -> Result<Arc<Device>> {
    DEVICES.lock().get(number as usize).cloned().flatten().ok_or_else(|| not_open(number))
}

/// The format of the device that `SDL_OpenAudio` opened. This is called in callbacks, and never allocates.
pub fn first_format() -> Option<u16> {
    DEVICES.lock()[FIRST as usize].as_ref().map(|device| device.format)
}

/// Opens a device, paused, under a number that is free.
pub fn start(number: u32, id: DeviceId, obtained: &AudioSpec) -> Result<()> {
    let (samples, spec) = obtained.format_and_spec("desired")?;
    let bytes = Spec::new(SampleFormat::U8, 1, 1)?;
    let device = Arc::new(Device {
        format: obtained.format,
        direction: id.direction(),
        opened_on: id,
        samples,
        feed: match obtained.callback {
            Some(callback) => Feed::Callback(callback, UserData::new(obtained.userdata)),
            None => Feed::Queue(AudioStream::new(bytes, bytes)),
        },
        queue_limit_bytes: (spec.rate() as usize).saturating_mul(RECORDING_LIMIT_SECONDS * spec.frame_bytes()),
        opened: OnceLock::new(),
        block_ms: i32::from(obtained.samples) * 1000 / obtained.freq,
        process_id: process::id(),
        paused: AtomicBool::new(true),
        started: AtomicBool::new(false),
        lost: AtomicBool::new(false),
    });
    let userdata = Arc::as_ptr(&device).cast_mut().cast();
    // SAFETY: the device is kept until its stream has been destroyed.
    let stream = unsafe {
        AULOS_OpenAudioDeviceBlocks(id.get(), Some(&spec.into()), obtained.samples.into(), Some(on_block), userdata)
    };
    if stream.is_null() {
        return Err(Error::Driver(last_error()));
    }
    device.opened.get_or_init(|| (UserData::new(stream), AULOS_GetAudioStreamDevice(stream)));
    DEVICES.lock()[number as usize] = Some(device);
    Ok(())
}

unsafe extern "C" fn on_block(device: *mut c_void, block: *mut u8, bytes: c_int) {
    // SAFETY: `start` gave the device. This reference keeps it if the program closes it in its callback.
    let (device, block) = unsafe {
        Arc::increment_strong_count(device.cast::<Device>());
        (Arc::from_raw(device.cast::<Device>()), slice::from_raw_parts_mut(block, bytes as usize))
    };
    if device.paused.load(SeqCst) {
        return;
    }
    device.samples.flip(block);
    // A queue of bytes refuses only if memory has run out, and then the block is lost.
    match (&device.feed, device.direction) {
        // SAFETY: the program gave the callback for this data.
        (Feed::Callback(callback, userdata), _) => unsafe { callback(userdata.get(), block.as_mut_ptr(), bytes) },
        (Feed::Queue(queue), Direction::Playback) => drop(queue.get_bytes(block)),
        (Feed::Queue(queue), Direction::Recording) => {
            if queue.put_bytes(block).is_ok() && queue.queued_bytes() > device.queue_limit_bytes {
                drop(queue.get_bytes(block));
            }
        }
    }
    device.samples.flip(block);
}

impl Device {
    fn stream(&self) -> *mut AULOS_AudioStream {
        self.opened.get().map_or(std::ptr::null_mut(), |(stream, _)| stream.get())
    }

    /// Does not wait for a callback that is running.
    pub fn set_paused(&self, paused: bool) {
        self.paused.store(paused, SeqCst);
        if !paused && !self.started.swap(true, SeqCst) {
            AULOS_ResumeAudioStreamDevice(self.stream());
        }
    }

    /// Lets the rest of the last block be heard. A program takes it for played once it has given it.
    fn play_out(&self) {
        let stream = self.stream();
        if self.direction == Direction::Playback
            && self.process_id == process::id()
            && !AULOS_AudioStreamDevicePaused(stream)
        {
            // SAFETY: there is no callback.
            unsafe { AULOS_SetAudioStreamGetCallback(stream, None, std::ptr::null_mut()) };
            // It fails at once in the callback and under the lock, and then the rest is cut off.
            AULOS_DrainAudioStream(stream, 3 * self.block_ms.min(1000) + 200);
        }
    }

    fn queue(&self, direction: Direction) -> Result<&AudioStream> {
        match &self.feed {
            _ if direction != self.direction => {
                Err(Error::InvalidState(format!("the audio device is not for {direction}")))
            }
            Feed::Callback(..) => Err(Error::InvalidState("the audio device has a callback, and so no queue".into())),
            Feed::Queue(queue) => Ok(queue),
        }
    }
}

/// Whether a device that is open was opened by this physical one's name.
pub fn is_open_on(physical: AULOS_AudioDeviceID) -> bool {
    DEVICES.lock().iter().flatten().any(|device| device.opened_on == device_id(physical))
}

/// Notes that a logical device has lost its physical one, and returns the number that it is open under.
pub fn lose(logical: AULOS_AudioDeviceID) -> Option<u32> {
    let is_it = |device: &Arc<Device>| device.opened.get().is_some_and(|(_, id)| *id == logical);
    let (number, device) = (FIRST..=LAST).find_map(|number| Some((number, find(number).ok().filter(is_it)?)))?;
    device.lost.store(true, SeqCst);
    Some(number)
}

/// The ID stays valid for a callback that is still running.
fn close_now(number: u32) -> Result<()> {
    let device = find(number)?;
    device.play_out();
    AULOS_DestroyAudioStream(device.stream());
    DEVICES.lock()[number as usize].take_if(|listed| Arc::ptr_eq(listed, &device));
    Ok(())
}

pub fn close_all() {
    (FIRST..=LAST).for_each(|number| drop(close_now(number)));
}

pub extern "C" fn close(number: u32) {
    quietly(|| close_now(number));
}

pub extern "C" fn device_status(number: u32) -> c_int {
    guard(STOPPED, || {
        let device = find(number)?;
        let running = if device.paused.load(SeqCst) { PAUSED } else { PLAYING };
        Ok(if device.lost.load(SeqCst) { STOPPED } else { running })
    })
}

/// Once a pause has returned, the callback is not running.
pub extern "C" fn pause(number: u32, pause_on: c_int) {
    quietly(|| {
        let device = find(number)?;
        device.set_paused(pause_on != 0);
        if pause_on != 0 && AULOS_LockAudioStream(device.stream()) {
            AULOS_UnlockAudioStream(device.stream());
        }
        Ok(())
    });
}

pub extern "C" fn lock(number: u32) {
    quietly(|| find(number).map(|device| _ = AULOS_LockAudioStream(device.stream())));
}

pub extern "C" fn unlock(number: u32) {
    quietly(|| find(number).map(|device| _ = AULOS_UnlockAudioStream(device.stream())));
}

pub unsafe extern "C" fn queue(number: u32, data: *const c_void, len: u32) -> c_int {
    status(|| {
        let device = find(number)?;
        let queue = device.queue(Direction::Playback)?;
        // SAFETY: the caller gives `len` bytes.
        if len == 0 { Ok(()) } else { queue.put_bytes(unsafe { args::bytes(data, len as usize, "data") }?) }
    })
}

pub unsafe extern "C" fn dequeue(number: u32, data: *mut c_void, len: u32) -> u32 {
    guard(0, || {
        // SAFETY: the caller gives room for `len` bytes.
        let room = unsafe { args::bytes_mut(data, len as usize, "data") }?;
        Ok(find(number)?.queue(Direction::Recording)?.get_bytes(room)? as u32)
    })
}

pub extern "C" fn queued_bytes(number: u32) -> u32 {
    guard(0, || {
        let Feed::Queue(queue) = &find(number)?.feed else { return Ok(0) };
        Ok(queue.queued_bytes().try_into().unwrap_or(u32::MAX))
    })
}

pub extern "C" fn clear_queued(number: u32) {
    quietly(|| {
        if let Feed::Queue(queue) = &find(number)?.feed {
            queue.clear();
        }
        Ok(())
    });
}

pub extern "C" fn close_first() {
    close(FIRST);
}

pub extern "C" fn first_status() -> c_int {
    device_status(FIRST)
}

pub extern "C" fn pause_first(pause_on: c_int) {
    pause(FIRST, pause_on);
}

pub extern "C" fn lock_first() {
    lock(FIRST);
}

pub extern "C" fn unlock_first() {
    unlock(FIRST);
}

//! The event queue.

use std::{
    collections::VecDeque,
    ffi::c_char,
    sync::{Arc, LazyLock},
    time::{Duration, Instant},
};

use parking_lot::{Condvar, Mutex};

use super::{AULOS_AudioDeviceID, Text, guard, host, quietly, strings::free_orphans};
use crate::{
    Direction,
    device::{AudioSystem, DeviceId, Event},
};

/// Beyond this many unread events, the oldest is dropped.
const MAX_QUEUED: usize = 1024;

/// What an event is about.
pub type AULOS_EventType = u32;
/// A physical device has appeared, or was there at init.
pub const AULOS_EVENT_AUDIO_DEVICE_ADDED: AULOS_EventType = 0x1100;
/// A physical device has gone, or a logical one has lost the device that it was opened on.
pub const AULOS_EVENT_AUDIO_DEVICE_REMOVED: AULOS_EventType = 0x1101;
/// A physical or logical device has a new spec or period. Bound streams adapt by themselves.
pub const AULOS_EVENT_AUDIO_DEVICE_FORMAT_CHANGED: AULOS_EventType = 0x1102;
/// This physical device has become the default of its direction. SDL does not have this event.
pub const AULOS_EVENT_AUDIO_DEVICE_DEFAULT_CHANGED: AULOS_EventType = 0x1180;
/// This physical device's system volume or mute has changed. SDL does not have this event.
pub const AULOS_EVENT_AUDIO_DEVICE_VOLUME_CHANGED: AULOS_EventType = 0x1181;
/// Something failed outside any call; see `aerror`. SDL does not have this event.
pub const AULOS_EVENT_AUDIO_ERROR: AULOS_EventType = 0x1182;

/// Something that has happened to a device.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct AULOS_AudioDeviceEvent {
    /// One of the `AULOS_EVENT_AUDIO_DEVICE_*` types.
    pub r#type: AULOS_EventType,
    /// Zero.
    pub reserved: u32,
    /// When it was queued, in nanoseconds since audio was first started.
    pub timestamp: u64,
    /// The device.
    pub which: AULOS_AudioDeviceID,
    /// Whether the device records.
    pub recording: bool,
    /// Zero.
    pub padding1: u8,
    /// Zero.
    pub padding2: u8,
    /// Zero.
    pub padding3: u8,
}

/// A failure outside any call. Aulos recovers by itself where it can.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct AULOS_AudioErrorEvent {
    /// `AULOS_EVENT_AUDIO_ERROR`.
    pub r#type: AULOS_EventType,
    /// Zero.
    pub reserved: u32,
    /// When it was queued, in nanoseconds since audio was first started.
    pub timestamp: u64,
    /// The physical device, or 0 for the sound system as a whole.
    pub which: AULOS_AudioDeviceID,
    /// The cause. It lasts until the next event pump or quit.
    pub message: *const c_char,
}

/// Any event; `type` says which member holds it.
#[repr(C)]
#[derive(Clone, Copy)]
pub union AULOS_Event {
    /// One of the `AULOS_EVENT_*` types. Ignore those that you do not know.
    pub r#type: AULOS_EventType,
    /// For the `AULOS_EVENT_AUDIO_DEVICE_*` types.
    pub adevice: AULOS_AudioDeviceEvent,
    /// For `AULOS_EVENT_AUDIO_ERROR`.
    pub aerror: AULOS_AudioErrorEvent,
    /// Fixes the size.
    pub padding: [u8; 128],
}

static QUEUE: Mutex<VecDeque<(AULOS_AudioDeviceEvent, Option<Text>)>> = Mutex::new(VecDeque::new());
static QUEUED: Condvar = Condvar::new();
static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);

pub(super) fn listen_to(system: &AudioSystem) {
    LazyLock::force(&EPOCH);
    let source = system.clone();
    system.set_event_listener(Some(Arc::new(move || std::iter::from_fn(|| source.poll_event()).for_each(deliver))));
}

/// In a drop-in, the events that SDL has go to SDL's queue, and the others stay in this one.
fn deliver(event: Event) {
    let (kind, device, message) = match event {
        Event::Added(id) => (AULOS_EVENT_AUDIO_DEVICE_ADDED, Some(id), None),
        Event::Removed(id) => (AULOS_EVENT_AUDIO_DEVICE_REMOVED, Some(id), None),
        Event::FormatChanged(id) => (AULOS_EVENT_AUDIO_DEVICE_FORMAT_CHANGED, Some(id), None),
        Event::DefaultChanged(id) => (AULOS_EVENT_AUDIO_DEVICE_DEFAULT_CHANGED, Some(id), None),
        Event::VolumeChanged(id) => (AULOS_EVENT_AUDIO_DEVICE_VOLUME_CHANGED, Some(id), None),
        Event::Error { device, message } => (AULOS_EVENT_AUDIO_ERROR, device, Some(Text::new(message))),
    };
    let mut event = AULOS_AudioDeviceEvent {
        r#type: kind,
        which: device.map_or(0, DeviceId::get),
        recording: device.is_some_and(|id| id.direction() == Direction::Recording),
        ..Default::default()
    };
    if let Some(host) = host().filter(|_| kind <= AULOS_EVENT_AUDIO_DEVICE_FORMAT_CHANGED) {
        return host.push_event(event);
    }
    event.timestamp = EPOCH.elapsed().as_nanos() as u64;
    let mut queue = QUEUE.lock();
    if queue.len() == MAX_QUEUED {
        queue.pop_front();
    }
    queue.push_back((event, message));
    QUEUED.notify_all();
}

pub(super) fn discard() {
    *QUEUE.lock() = VecDeque::new();
}

/// Pumps, then waits for an event, and takes it if there is a place to put it.
fn next(place: Option<&mut AULOS_Event>, timeout: Duration) -> bool {
    free_orphans();
    let mut queue = QUEUE.lock();
    if !timeout.is_zero() {
        QUEUED.wait_while_for(&mut queue, |queue| queue.is_empty(), timeout);
    }
    let Some(place) = place else { return !queue.is_empty() };
    let Some((event, message)) = queue.pop_front() else { return false };
    *place = AULOS_Event { padding: [0; _] };
    let AULOS_AudioDeviceEvent { r#type, reserved, timestamp, which, .. } = event;
    match message {
        Some(message) => {
            place.aerror = AULOS_AudioErrorEvent { r#type, reserved, timestamp, which, message: message.lend() }
        }
        None => place.adevice = event,
    }
    true
}

/// Frees the returned strings whose owners have gone. Events are queued without it.
///
/// Any thread may call it, while no other still reads such a string. It cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_PumpEvents() {
    quietly(|| {
        free_orphans();
        Ok(())
    });
}

/// Pumps, then takes the oldest event, or returns false if there is none. The queue holds the last 1,024.
///
/// With a null `event` it only tells whether there is one. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_PollEvent(event: Option<&mut AULOS_Event>) -> bool {
    guard(false, || Ok(next(event, Duration::ZERO)))
}

/// `AULOS_PollEvent` that waits up to `timeout_ms` for an event, or for ever if that is negative.
///
/// Returns false if none came. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_WaitEventTimeout(event: Option<&mut AULOS_Event>, timeout_ms: i32) -> bool {
    guard(false, || Ok(next(event, timeout_ms.try_into().map_or(Duration::MAX, Duration::from_millis))))
}

//! One stream, on a connection of its own so that a blocked callback stalls no other device.

use std::{
    ffi::{CStr, c_void},
    ptr::{null, null_mut},
    slice,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use super::{
    connection::{Connection, userdata},
    properties::Properties,
    sys::*,
};
use crate::{
    backend::{Direction, identity::Identity},
    error::Result,
    format::{SampleFormat, Speaker, Spec, speakers},
};

/// Whoever opens the device gives up sooner, but takes one that is only slow when it comes.
const CREATE_TIMEOUT: Duration = Duration::from_secs(20);

/// The formats that a stream can have, best first.
pub(super) const FORMATS: [(SampleFormat, pa_sample_format_t); 4] = [
    (SampleFormat::F32, PA_SAMPLE_FLOAT32NE),
    (SampleFormat::S32, PA_SAMPLE_S32NE),
    (SampleFormat::S16, PA_SAMPLE_S16NE),
    (SampleFormat::U8, PA_SAMPLE_U8),
];

pub(super) struct StreamConfig<'a> {
    pub direction: Direction,
    /// Without one, the environment or else the server chooses.
    pub device: Option<&'a CStr>,
    pub spec: Spec,
    /// Channels go to the device's by number, not by place.
    pub by_number: bool,
    pub buffer: pa_buffer_attr,
}

/// What the server has said since each was last taken.
#[derive(Default)]
pub(super) struct Notices {
    pub underflow: AtomicBool,
    pub moved: AtomicBool,
    timing: AtomicBool,
}

pub(super) struct Stream {
    raw: *mut pa_stream,
    // Before the notices, which its callbacks write to.
    pub connection: Connection,
    pub notices: Arc<Notices>,
}

// SAFETY: it moves with its connection.
unsafe impl Send for Stream {}

/// Part of what has been recorded.
pub(super) enum Fragment<'a> {
    Sound(&'a [u8]),
    /// This many bytes were lost.
    Hole(usize),
}

unsafe extern "C" fn set_flag(_: *mut pa_stream, flag: *mut c_void) {
    // SAFETY: the notices outlive the connection.
    unsafe { &*flag.cast::<AtomicBool>() }.store(true, Relaxed);
}

fn channel_map(channels: usize) -> pa_channel_map {
    let mut map = [PA_CHANNEL_POSITION_MONO; _];
    for (place, speaker) in map.iter_mut().zip(speakers(channels)).filter(|_| channels > 1) {
        *place = match speaker {
            Speaker::FrontLeft => PA_CHANNEL_POSITION_FRONT_LEFT,
            Speaker::FrontRight => PA_CHANNEL_POSITION_FRONT_RIGHT,
            Speaker::Centre => PA_CHANNEL_POSITION_FRONT_CENTER,
            Speaker::Lfe => PA_CHANNEL_POSITION_LFE,
            Speaker::BackLeft => PA_CHANNEL_POSITION_REAR_LEFT,
            Speaker::BackRight => PA_CHANNEL_POSITION_REAR_RIGHT,
            Speaker::BackCentre => PA_CHANNEL_POSITION_REAR_CENTER,
            Speaker::SideLeft => PA_CHANNEL_POSITION_SIDE_LEFT,
            Speaker::SideRight => PA_CHANNEL_POSITION_SIDE_RIGHT,
        };
    }
    pa_channel_map { channels: channels as u8, map }
}

impl Stream {
    /// Returns once the server has made the stream, whether or not sound flows yet.
    pub fn connect(identity: &Identity, config: &StreamConfig<'_>) -> Result<Self> {
        let (connection, spec) = (Connection::open(identity)?, config.spec);
        let (_, format) = FORMATS.into_iter().find(|(ours, _)| *ours == spec.format()).expect("it is one of them");
        let sample_spec = pa_sample_spec { format, rate: spec.rate(), channels: spec.channels() as u8 };
        let (api, map) = (connection.api, channel_map(spec.channels()));
        let properties = Properties::of_stream(api, identity, config.direction);
        // SAFETY: it copies all that it is given.
        let raw = unsafe {
            (api.pa_stream_new_with_proplist)(connection.context, null(), &sample_spec, &map, properties.as_ptr())
        };
        if raw.is_null() {
            return Err(connection.error());
        }
        let stream = Self { raw, connection, notices: Arc::default() };
        let mut flags = PA_STREAM_ADJUST_LATENCY | PA_STREAM_AUTO_TIMING_UPDATE | PA_STREAM_NOT_MONOTONIC;
        if config.by_number {
            flags |= PA_STREAM_NO_REMAP_CHANNELS;
        }
        let (device, notices) = (config.device.map_or(null(), CStr::as_ptr), &*stream.notices);
        // SAFETY: the callback takes those flags. With no volume given, the server uses the one it remembers.
        stream.connection.check(unsafe {
            (api.pa_stream_set_underflow_callback)(raw, Some(set_flag), userdata(&notices.underflow));
            (api.pa_stream_set_moved_callback)(raw, Some(set_flag), userdata(&notices.moved));
            (api.pa_stream_set_latency_update_callback)(raw, Some(set_flag), userdata(&notices.timing));
            match config.direction {
                Direction::Playback => {
                    (api.pa_stream_connect_playback)(raw, device, &config.buffer, flags, null(), null_mut())
                }
                Direction::Recording => (api.pa_stream_connect_record)(raw, device, &config.buffer, flags),
            }
        })?;
        stream.connection.run_until(CREATE_TIMEOUT, || stream.state() != PA_STREAM_CREATING)?;
        stream.check_ready()?;
        Ok(stream)
    }

    fn api(&self) -> &'static Api {
        self.connection.api
    }

    fn state(&self) -> pa_stream_state_t {
        // SAFETY: here and below, the stream lives as long as this.
        unsafe { (self.api().pa_stream_get_state)(self.raw) }
    }

    fn check_ready(&self) -> Result<()> {
        if self.state() == PA_STREAM_READY { Ok(()) } else { Err(self.connection.error()) }
    }

    /// Runs the connection once. Fails if the stream has ended.
    pub fn iterate(&self, timeout: Duration) -> Result<()> {
        self.connection.iterate(timeout)?;
        self.check_ready()
    }

    pub fn device_index(&self) -> u32 {
        // SAFETY: as above.
        unsafe { (self.api().pa_stream_get_device_index)(self.raw) }
    }

    /// The sizes that the server has granted. They change when the stream moves or its sink does.
    pub fn buffer(&self) -> Result<pa_buffer_attr> {
        // SAFETY: as above; it gives null or its own struct.
        unsafe { (self.api().pa_stream_get_buffer_attr)(self.raw).as_ref() }
            .copied()
            .ok_or_else(|| self.connection.error())
    }

    /// Asks for other sizes, without waiting for the answer. libpulse reads the environment here, so this is only for
    /// while the program waits.
    pub fn resize(&self, buffer: &pa_buffer_attr) {
        // SAFETY: as above. The request goes on without our reference to it.
        unsafe {
            let operation = (self.api().pa_stream_set_buffer_attr)(self.raw, buffer, None, null_mut());
            if !operation.is_null() {
                (self.api().pa_operation_unref)(operation);
            }
        }
    }

    /// From now on, keeps this many more bytes queued than the server asks for, or fewer. What is queued plays on.
    ///
    /// libpulse counts a seek backwards as that much more to be written, and sends no write that is empty. The second
    /// seek, which it does not count, has it ask for the timing again. If both were sent, they would undo each other.
    pub fn lengthen_queue(&self, bytes: i64, frame_bytes: usize) -> Result<()> {
        let seek = |offset, mode| {
            // SAFETY: as above. The pointer may not be null, and nothing is read from it.
            self.connection
                .check(unsafe { (self.api().pa_stream_write)(self.raw, c"".as_ptr().cast(), 0, None, offset, mode) })
        };
        // A 64-bit libpulse takes the offset for unsigned when it checks for whole frames, which matters for 5.1.
        let remainder = (-bytes).cast_unsigned() % frame_bytes as u64;
        seek(-bytes, PA_SEEK_RELATIVE).or_else(|_| seek(-bytes - remainder as i64, PA_SEEK_RELATIVE))?;
        seek(0, PA_SEEK_RELATIVE_END)
    }

    /// If the server has just told its timing: when the next frame that we write will be heard, or the
    /// first of the fragment that we are reading was.
    pub fn take_timing(&self, direction: Direction) -> Option<Instant> {
        self.notices.timing.swap(false, Relaxed).then_some(())?;
        let (mut microseconds, mut negative) = (0, 0);
        // SAFETY: as above.
        (unsafe { (self.api().pa_stream_get_latency)(self.raw, &mut microseconds, &mut negative) } == 0)
            .then_some(())?;
        let (now, latency) = (Instant::now(), Duration::from_micros(microseconds));
        let is_ahead = (direction == Direction::Playback) == (negative == 0);
        if is_ahead { now.checked_add(latency) } else { now.checked_sub(latency) }
    }

    /// The bytes that the server has asked for, or that it has given.
    pub fn available_bytes(&self, direction: Direction) -> Result<usize> {
        let api = self.api();
        let size =
            if direction == Direction::Playback { api.pa_stream_writable_size } else { api.pa_stream_readable_size };
        // SAFETY: as above.
        Some(unsafe { size(self.raw) }).filter(|bytes| *bytes != usize::MAX).ok_or_else(|| self.connection.error())
    }

    /// Queues whole frames, which the next iteration sends. They may be more than the server asked for.
    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        // SAFETY: as above. Without a function to free them, the bytes are copied.
        self.connection.check(unsafe {
            (self.api().pa_stream_write)(self.raw, bytes.as_ptr().cast(), bytes.len(), None, 0, PA_SEEK_RELATIVE)
        })
    }

    /// Waits until all that was written has been heard, unless the sink is suspended.
    pub fn drain(&self, timeout: Duration) -> Result<()> {
        // SAFETY: as above.
        unsafe {
            if (self.api().pa_stream_is_suspended)(self.raw) != 0 {
                return Ok(());
            }
            self.connection.complete((self.api().pa_stream_drain)(self.raw, None, null_mut()), timeout)
        }
    }

    /// The oldest fragment, which stays the same until it is dropped. It is empty if there is none.
    pub fn peek(&mut self) -> Result<Fragment<'_>> {
        let (mut data, mut length) = (null(), 0);
        // SAFETY: as above.
        self.connection.check(unsafe { (self.api().pa_stream_peek)(self.raw, &mut data, &mut length) })?;
        if data.is_null() {
            return Ok(Fragment::Hole(length));
        }
        // SAFETY: the bytes last until the fragment is dropped, which the borrow keeps from happening.
        Ok(Fragment::Sound(unsafe { slice::from_raw_parts(data.cast(), length) }))
    }

    pub fn drop_fragment(&mut self) -> Result<()> {
        // SAFETY: as above.
        self.connection.check(unsafe { (self.api().pa_stream_drop)(self.raw) })
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        // SAFETY: the reference is ours. The context has another, which goes as the connection closes.
        unsafe { (self.api().pa_stream_unref)(self.raw) };
    }
}

//! Periods, delay, clocks and health.

use std::{ffi::c_int, time::Duration};

use crate::{
    DeviceId, OpenOptions,
    ffi::{
        AULOS_AudioDeviceID, AULOS_AudioSpec, AULOS_AudioStream, STREAMS, args, device, device_id, guard, succeeds,
        system, wished_spec,
    },
};

/// How a logical device is doing.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct AULOS_AudioDeviceStatus {
    /// How long a frame put now into an empty stream takes to be heard. When recording, how long
    /// ago the last frame given to the streams was at the microphone.
    pub latency_ns: u64,
    /// The frames heard or recorded since it was opened. It runs on while it is paused or lost.
    pub clock_frames: u64,
    /// How often the physical device has lacked sound. The count goes on when this device moves.
    pub underruns: u64,
    /// How often the physical device has had to drop recorded sound, counted in the same way.
    pub overruns: u64,
    /// The physical device that it is on, or 0 while it only keeps time.
    pub physical: AULOS_AudioDeviceID,
    /// The share of each period's time that the mixer thread needs. Near 1 it cannot keep up.
    pub load: f32,
    /// Whether the mixer thread was given real-time priority.
    pub real_time: bool,
    /// Zero; room for later versions.
    pub reserved: [u64; 4],
}

/// `AULOS_OpenAudioDevice` with a wish for a period of 1 to 65,536 frames, or 0 for none. The wish
/// counts only if the physical device is not open yet; `AULOS_GetAudioDeviceFormat` tells what was granted.
///
/// The caller closes the device. Returns 0 if it cannot be opened. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_OpenAudioDeviceWithPeriod(
    devid: AULOS_AudioDeviceID,
    spec: Option<&AULOS_AudioSpec>,
    sample_frames: c_int,
) -> AULOS_AudioDeviceID {
    guard(0, || {
        let period_frames = Some(args::count(sample_frames, "sample_frames")?).filter(|frames| *frames > 0);
        let options = OpenOptions::new().spec(wished_spec(devid, spec)?).period_frames(period_frames);
        Ok(system()?.open_with(device_id(devid), options)?.into_id().get())
    })
}

/// Gives a logical device's delay, clock and health at this moment.
///
/// Returns false if the device is not open. Any thread may call it, also from a callback.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioDeviceStatus(
    devid: AULOS_AudioDeviceID,
    status: Option<&mut AULOS_AudioDeviceStatus>,
) -> bool {
    succeeds(|| {
        let (place, status) = (args::required(status, "status")?, device(devid)?.status());
        *place = AULOS_AudioDeviceStatus {
            latency_ns: status.latency.as_nanos() as u64,
            clock_frames: status.clock_frames,
            underruns: status.underruns,
            overruns: status.overruns,
            physical: status.physical.map_or(0, DeviceId::get),
            load: status.load,
            real_time: status.real_time,
            reserved: [0; _],
        };
        Ok(())
    })
}

/// Returns how many of the frames put into a stream have been heard by now, to time a picture by.
/// It leaves out frames that were cleared, and never goes back.
///
/// Returns -1 unless the stream is bound to a playback device. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioStreamAudibleFrames(stream: *mut AULOS_AudioStream) -> i64 {
    guard(-1, || Ok(STREAMS.get(stream)?.audio.audible_frames()? as i64))
}

/// Flushes a stream, and waits until all that has been put so far has been heard: for at most
/// `timeout_ms`, or for as long as it takes if that is negative.
///
/// Returns false if the time passes, or the stream is not bound to a running playback device. Any
/// thread may call it; from a callback or under the stream's lock it fails at once.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_DrainAudioStream(stream: *mut AULOS_AudioStream, timeout_ms: i32) -> bool {
    succeeds(|| STREAMS.get(stream)?.audio.drain(timeout_ms.try_into().ok().map(Duration::from_millis)))
}

/// Sets how much unread sound a recording device may leave in a stream; five minutes at first.
/// Beyond that the oldest is dropped.
///
/// Returns false if `limit_ms` is negative. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_SetAudioStreamRecordingLimit(stream: *mut AULOS_AudioStream, limit_ms: i32) -> bool {
    succeeds(|| {
        let limit = Duration::from_millis(args::count(limit_ms, "limit_ms")? as u64);
        STREAMS.get(stream).map(|stream| stream.audio.set_recording_limit(limit))
    })
}

/// Returns how many recorded frames a stream has lost because it was full, or locked for too long.
///
/// Returns -1 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioStreamDroppedFrames(stream: *mut AULOS_AudioStream) -> i64 {
    guard(-1, || Ok(STREAMS.get(stream)?.audio.dropped_frames() as i64))
}

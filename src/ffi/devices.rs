//! Logical devices, and binding streams to them.

use std::{
    ffi::{c_int, c_void},
    ptr::null_mut,
};

use super::{
    AULOS_AudioDeviceID, AULOS_AudioSpec, AULOS_AudioStream, AULOS_AudioStreamCallback,
    AULOS_SetAudioStreamGetCallback, AULOS_SetAudioStreamPutCallback, STREAMS, Stream,
    args::{self, UserData},
    device_id,
    drivers::device_format,
    guard, quietly, succeeds, system,
};
use crate::{
    Direction,
    device::{Device, OpenOptions},
    error::{Result, fail},
    format::{SampleFormat, Spec},
};

/// May read and change one period of a logical device's sound: `buflen` bytes of floats.
///
/// It runs on the mixer thread, after the device's gain. Both pointers last for the call.
pub type AULOS_AudioPostmixCallback =
    Option<unsafe extern "C" fn(userdata: *mut c_void, spec: *const AULOS_AudioSpec, buffer: *mut f32, buflen: c_int)>;

/// An open logical device. Dropping this handle does not close it.
pub fn device(devid: AULOS_AudioDeviceID) -> Result<Device> {
    system()?.device(device_id(devid))
}

fn device_of(stream: *mut AULOS_AudioStream) -> Result<Device> {
    let device = STREAMS.get(stream)?.audio.device();
    device.map_or_else(|| fail!(InvalidState, "the audio stream is not bound to a device"), Ok)
}

/// The spec to ask of a device. Fields that are zero are the device's to choose.
pub fn wished_spec(devid: AULOS_AudioDeviceID, spec: Option<&AULOS_AudioSpec>) -> Result<Option<Spec>> {
    let Some(mut spec) = spec.copied().filter(|spec| *spec != AULOS_AudioSpec::default()) else { return Ok(None) };
    if spec.format == 0 || spec.channels == 0 || spec.freq == 0 {
        let own = AULOS_AudioSpec::from(device_format(devid)?.0);
        spec.format = if spec.format == 0 { own.format } else { spec.format };
        spec.channels = if spec.channels == 0 { own.channels } else { spec.channels };
        spec.freq = if spec.freq == 0 { own.freq } else { spec.freq };
    }
    AULOS_AudioSpec::read_optional(Some(&spec), "spec")
}

/// # Safety
/// `streams` is null or has `count` entries.
unsafe fn handles<'a>(streams: *const *mut AULOS_AudioStream, count: c_int) -> Result<&'a [*mut AULOS_AudioStream]> {
    match args::count(count, "num_streams")? {
        0 => Ok(&[]),
        // SAFETY: passed on.
        count => unsafe { args::items(streams, count, "streams") },
    }
}

fn bind(devid: AULOS_AudioDeviceID, handles: &[*mut AULOS_AudioStream]) -> Result<()> {
    if handles.is_empty() {
        return Ok(());
    }
    let device = device(devid)?;
    let streams = handles.iter().map(|handle| STREAMS.get(*handle)).collect::<Result<Vec<_>>>()?;
    if streams.iter().any(|stream| stream.dedicated && stream.audio.device().is_none()) {
        fail!(InvalidState, "the audio stream came with a device of its own, and cannot be bound to another");
    }
    device.bind(&streams.iter().map(|stream| &stream.audio).collect::<Vec<_>>())
}

/// A stale handle is reported, and does not keep the others bound.
fn unbind(handles: &[*mut AULOS_AudioStream]) -> Result<()> {
    let found: Vec<_> = handles.iter().filter(|handle| !handle.is_null()).map(|handle| STREAMS.get(*handle)).collect();
    let streams: Vec<_> = found.iter().flatten().map(|stream| &stream.audio).collect();
    let mut devices: Vec<_> = streams.iter().filter_map(|stream| stream.device()).collect();
    devices.sort_by_key(Device::id);
    devices.dedup_by_key(|device| device.id());
    devices.iter().for_each(|device| device.unbind(&streams));
    found.into_iter().try_for_each(|stream| stream.map(drop))
}

/// Opens a logical device, running, on a physical device, a default, or the one under another
/// logical device. `spec` is a wish, and may be null or have zeros: streams convert to what is granted.
///
/// The caller closes it with `AULOS_CloseAudioDevice`. Returns 0 if there is no such device or it
/// cannot be opened. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_OpenAudioDevice(
    devid: AULOS_AudioDeviceID,
    spec: Option<&AULOS_AudioSpec>,
) -> AULOS_AudioDeviceID {
    guard(0, || {
        Ok(system()?.open_with(device_id(devid), OpenOptions::new().spec(wished_spec(devid, spec)?))?.into_id().get())
    })
}

/// Opens a logical device, **paused**, with one stream that has `spec` on the program's side, or the
/// device's spec if that is null. `callback`, unless null, becomes the stream's get callback for
/// playback and its put callback for recording.
///
/// The stream cannot be unbound. The caller destroys it with `AULOS_DestroyAudioStream`, which
/// closes the device. Returns null if the device cannot be opened. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_OpenAudioDeviceStream(
    devid: AULOS_AudioDeviceID,
    spec: Option<&AULOS_AudioSpec>,
    callback: AULOS_AudioStreamCallback,
    userdata: *mut c_void,
) -> *mut AULOS_AudioStream {
    guard(null_mut(), || {
        let (system, id) = (system()?, device_id(devid));
        let options = OpenOptions::new().spec(AULOS_AudioSpec::read_optional(spec, "spec")?).paused(true);
        let stream = Stream::adopt(system.open_stream_with(id, options)?)?;
        let set_callback = match id.direction() {
            Direction::Playback => AULOS_SetAudioStreamGetCallback,
            Direction::Recording => AULOS_SetAudioStreamPutCallback,
        };
        // SAFETY: passed on.
        unsafe { set_callback(stream, callback, userdata) };
        Ok(stream)
    })
}

/// Closes a logical device and unbinds its streams. What was already mixed is still heard.
///
/// An ID that is not open only sets the error. Any thread may call it, also from a callback. From
/// elsewhere it waits for the device's running callbacks, and none runs afterwards.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_CloseAudioDevice(devid: AULOS_AudioDeviceID) {
    quietly(|| device(devid).map(|device| device.close()));
}

/// Stops a logical device from reading or filling its streams. Returns false if it is not open.
///
/// Any thread may call it, also from a callback or under a stream's lock.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_PauseAudioDevice(devid: AULOS_AudioDeviceID) -> bool {
    succeeds(|| device(devid).map(|device| device.pause()))
}

/// Undoes `AULOS_PauseAudioDevice`. Returns false if the device is not open.
///
/// Any thread may call it, also from a callback or under a stream's lock.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_ResumeAudioDevice(devid: AULOS_AudioDeviceID) -> bool {
    succeeds(|| device(devid).map(|device| device.resume()))
}

/// Returns whether a logical device is paused, or false on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_AudioDevicePaused(devid: AULOS_AudioDeviceID) -> bool {
    guard(false, || Ok(device(devid)?.is_paused()))
}

/// Returns the factor by which a logical device scales its streams, or -1 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioDeviceGain(devid: AULOS_AudioDeviceID) -> f32 {
    guard(-1.0, || Ok(device(devid)?.gain()))
}

/// Sets the factor by which a logical device scales its streams.
///
/// Returns false if it is not open, or `gain` is negative or not finite. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_SetAudioDeviceGain(devid: AULOS_AudioDeviceID, gain: f32) -> bool {
    succeeds(|| device(devid)?.set_gain(gain))
}

/// Sets a logical device's postmix callback. Null removes it.
///
/// Returns false if the device is not open. Any thread may call it; it waits for a callback that is
/// running on another.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_SetAudioPostmixCallback(
    devid: AULOS_AudioDeviceID,
    callback: AULOS_AudioPostmixCallback,
    userdata: *mut c_void,
) -> bool {
    succeeds(|| {
        let (device, userdata) = (device(devid)?, UserData::new(userdata));
        match callback {
            None => device.clear_postmix(),
            Some(callback) => device.set_postmix(move |spec, mix| {
                let spec = spec.with_format(SampleFormat::F32).into();
                // SAFETY: the caller gave a callback for this data and any thread.
                unsafe { callback(userdata.get(), &spec, mix.as_mut_ptr(), size_of_val(mix) as c_int) }
            }),
        }
        Ok(())
    })
}

/// Binds streams to a logical device, so that they start in the same period. They stay the caller's.
///
/// The end of each that faces the device takes the device's spec, and so does the other end if it
/// has none. Returns false, and binds none, if one is invalid or already bound, or if it or the device
/// came from `AULOS_OpenAudioDeviceStream`. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_BindAudioStreams(
    devid: AULOS_AudioDeviceID,
    streams: *const *mut AULOS_AudioStream,
    num_streams: c_int,
) -> bool {
    // SAFETY: passed on.
    succeeds(|| bind(devid, unsafe { handles(streams, num_streams) }?))
}

/// `AULOS_BindAudioStreams` for one stream: it returns false if that is invalid or already bound.
/// Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_BindAudioStream(devid: AULOS_AudioDeviceID, stream: *mut AULOS_AudioStream) -> bool {
    succeeds(|| bind(devid, &[stream]))
}

/// Unbinds streams, so that those of one device stop in the same period. They keep their sound.
///
/// Null and unbound streams are passed over, and an invalid one only sets the error. Any thread may
/// call it; it waits for their callbacks that are running on another.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_UnbindAudioStreams(streams: *const *mut AULOS_AudioStream, num_streams: c_int) {
    // SAFETY: passed on.
    quietly(|| if streams.is_null() { Ok(()) } else { unbind(unsafe { handles(streams, num_streams) }?) });
}

/// `AULOS_UnbindAudioStreams` for one stream: an invalid one only sets the error. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_UnbindAudioStream(stream: *mut AULOS_AudioStream) {
    quietly(|| unbind(&[stream]));
}

/// Returns the logical device that a stream is bound to, or 0 with an error. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioStreamDevice(stream: *mut AULOS_AudioStream) -> AULOS_AudioDeviceID {
    guard(0, || Ok(device_of(stream)?.id().get()))
}

/// Pauses the device that a stream is bound to, or returns false if there is none.
///
/// Any thread may call it, also from a callback or under a stream's lock.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_PauseAudioStreamDevice(stream: *mut AULOS_AudioStream) -> bool {
    succeeds(|| device_of(stream).map(|device| device.pause()))
}

/// Resumes the device that a stream is bound to, or returns false if there is none.
///
/// Any thread may call it, also from a callback or under a stream's lock.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_ResumeAudioStreamDevice(stream: *mut AULOS_AudioStream) -> bool {
    succeeds(|| device_of(stream).map(|device| device.resume()))
}

/// Returns whether the device that a stream is bound to is paused, or false if there is none. Any
/// thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_AudioStreamDevicePaused(stream: *mut AULOS_AudioStream) -> bool {
    guard(false, || Ok(device_of(stream)?.is_paused()))
}

//! Putting sound into a stream and reading it out, with the callbacks around both.

use std::ffi::{c_int, c_void};

use super::{AULOS_AudioStream, STREAMS};
use crate::{
    error::{Result, fail},
    ffi::{
        args::{self, UserData},
        frames_to_bytes, guard, succeeds,
    },
    format::{MAX_CHANNELS, Spec},
    stream::{AudioStream, Loan, foreign},
};

/// Runs before a read or after a put, on that thread, with the stream locked. It may call any
/// function of the stream.
///
/// Before a read, `additional_amount` is the bytes of input that must be put to fill the read, and
/// `total_amount` is those that the read takes in all. After a put, both are the bytes of output
/// that the put made available.
pub type AULOS_AudioStreamCallback = Option<
    unsafe extern "C" fn(
        userdata: *mut c_void,
        stream: *mut AULOS_AudioStream,
        additional_amount: c_int,
        total_amount: c_int,
    ),
>;

/// Runs when a stream has finished with a buffer that it did not copy, on the thread that read,
/// cleared or destroyed the stream.
pub type AULOS_AudioStreamDataCompleteCallback =
    Option<unsafe extern "C" fn(userdata: *mut c_void, buf: *const c_void, buflen: c_int)>;

fn input_of(stream: &AudioStream) -> Result<Spec> {
    stream.input_spec().map_or_else(|| fail!(InvalidState, "the stream has no input format"), Ok)
}

fn output_of(stream: &AudioStream) -> Result<Spec> {
    stream.output_spec().map_or_else(|| fail!(InvalidState, "the stream has no output format"), Ok)
}

/// Queues a copy of `len` bytes in the input spec.
///
/// Returns false if they end in a partial frame, a spec is unset, or memory runs out. Any thread may
/// call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_PutAudioStreamData(
    stream: *mut AULOS_AudioStream,
    buf: *const c_void,
    len: c_int,
) -> bool {
    // SAFETY: the caller gives `len` bytes.
    succeeds(|| STREAMS.get(stream)?.audio.put_bytes(unsafe { args::bytes(buf, args::count(len, "len")?, "buf") }?))
}

/// Queues `len` bytes without copying them. They stay the caller's, and must not change until
/// `callback` has run; without a callback, until they have been read or cleared.
///
/// Returns false as `AULOS_PutAudioStreamData` does, and then the callback never runs. Any thread
/// may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_PutAudioStreamDataNoCopy(
    stream: *mut AULOS_AudioStream,
    buf: *const c_void,
    len: c_int,
    callback: AULOS_AudioStreamDataCompleteCallback,
    userdata: *mut c_void,
) -> bool {
    succeeds(|| {
        let stream = STREAMS.get(stream)?;
        // SAFETY: the caller keeps `len` bytes until the callback has run.
        let buffer =
            unsafe { foreign::Buffer::new(args::bytes(buf, args::count(len, "len")?, "buf")?, callback, userdata) };
        stream.audio.put_loan(Loan::Foreign(buffer))
    })
}

/// Queues a copy of `num_samples` frames, from one array for each channel.
///
/// `num_channels` counts the arrays; -1 means as many as the input has channels. A channel whose
/// array is null or missing is silent, and extra arrays are ignored. Returns false if a spec is
/// unset or memory runs out. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_PutAudioStreamPlanarData(
    stream: *mut AULOS_AudioStream,
    channel_buffers: *const *const c_void,
    num_channels: c_int,
    num_samples: c_int,
) -> bool {
    succeeds(|| {
        let stream = &STREAMS.get(stream)?.audio;
        let frames = args::count(num_samples, "num_samples")?;
        let arrays = if num_channels == -1 { MAX_CHANNELS } else { args::count(num_channels, "num_channels")? };
        args::required((!channel_buffers.is_null()).then_some(()), "channel_buffers")?;
        if frames == 0 {
            return Ok(());
        }
        let lock = stream.lock();
        let spec = input_of(stream)?;
        let mut planes: [&[u8]; MAX_CHANNELS] = Default::default();
        // SAFETY: the caller gives that many arrays.
        let buffers = unsafe { args::items(channel_buffers, arrays.min(spec.channels()), "channel_buffers") }?;
        for (plane, buffer) in planes.iter_mut().zip(buffers).filter(|(_, buffer)| !buffer.is_null()) {
            let len = frames.saturating_mul(spec.format().sample_bytes());
            // SAFETY: each array has `frames` samples.
            *plane = unsafe { args::bytes(*buffer, len, "channel_buffers") }?;
        }
        lock.put_planes(frames, |channel| planes[channel])
    })
}

/// Reads as many whole frames in the output spec as are available and fit in `len` bytes.
///
/// Returns the bytes read, or -1 if a spec is unset or an argument is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_GetAudioStreamData(
    stream: *mut AULOS_AudioStream,
    buf: *mut c_void,
    len: c_int,
) -> c_int {
    guard(-1, || {
        let stream = STREAMS.get(stream)?;
        // SAFETY: the caller gives room for `len` bytes.
        Ok(stream.audio.get_bytes(unsafe { args::bytes_mut(buf, args::count(len, "len")?, "buf") }?)? as c_int)
    })
}

/// Returns exactly the bytes that a read would give now, up to what an `int` holds.
///
/// A resampling stream holds back its last few frames until more come or it is flushed. Returns -1
/// if the stream is invalid, and 0 with an error if a spec is unset. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioStreamAvailable(stream: *mut AULOS_AudioStream) -> c_int {
    guard(-1, || {
        let stream = &STREAMS.get(stream)?.audio;
        let _lock = stream.lock();
        Ok(guard(0, || {
            input_of(stream)?;
            Ok(frames_to_bytes(stream.available_frames(), output_of(stream)?.frame_bytes()))
        }))
    })
}

/// Returns the bytes that were put and have not been read, up to what an `int` holds, or -1 on
/// failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioStreamQueued(stream: *mut AULOS_AudioStream) -> c_int {
    guard(-1, || Ok(STREAMS.get(stream)?.audio.queued_bytes().try_into().unwrap_or(c_int::MAX)))
}

/// Marks the end of a sound, so that all of it can be read. What is put next starts afresh.
///
/// Returns false if the stream is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_FlushAudioStream(stream: *mut AULOS_AudioStream) -> bool {
    succeeds(|| STREAMS.get(stream).map(|stream| stream.audio.flush()))
}

/// Drops all queued sound. Returns false if the stream is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_ClearAudioStream(stream: *mut AULOS_AudioStream) -> bool {
    succeeds(|| STREAMS.get(stream).map(|stream| stream.audio.clear()))
}

/// Sets a callback that runs before each read and may put what the read lacks. Null removes it.
///
/// Returns false if the stream is invalid. Any thread may call it; it waits for a callback that is
/// running on another.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_SetAudioStreamGetCallback(
    stream: *mut AULOS_AudioStream,
    callback: AULOS_AudioStreamCallback,
    userdata: *mut c_void,
) -> bool {
    succeeds(|| {
        let audio = &STREAMS.get(stream)?.audio;
        let (handle, userdata) = (UserData::new(stream), UserData::new(userdata));
        match callback {
            None => audio.clear_get_callback(),
            Some(callback) => audio.set_get_callback(move |_, demand| {
                let bytes = |frames| frames_to_bytes(frames, demand.frame_bytes);
                // SAFETY: the caller gave a callback for this data and any thread.
                unsafe {
                    callback(userdata.get(), handle.get(), bytes(demand.additional_frames), bytes(demand.total_frames))
                }
            }),
        }
        Ok(())
    })
}

/// Sets a callback that runs after each put and may read what came. Null removes it.
///
/// Returns false if the stream is invalid. Any thread may call it; it waits for a callback that is
/// running on another.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_SetAudioStreamPutCallback(
    stream: *mut AULOS_AudioStream,
    callback: AULOS_AudioStreamCallback,
    userdata: *mut c_void,
) -> bool {
    succeeds(|| {
        let audio = &STREAMS.get(stream)?.audio;
        let (handle, userdata) = (UserData::new(stream), UserData::new(userdata));
        match callback {
            None => audio.clear_put_callback(),
            Some(callback) => audio.set_put_callback(move |audio, frames| {
                let bytes = audio.output_spec().map_or(0, |spec| frames_to_bytes(frames, spec.frame_bytes()));
                // SAFETY: the caller gave a callback for this data and any thread.
                unsafe { callback(userdata.get(), handle.get(), bytes, bytes) }
            }),
        }
        Ok(())
    })
}

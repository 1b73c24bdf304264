//! SDL2's `SDL_AudioStream`.

use std::{
    ffi::{c_int, c_void},
    ptr::null_mut,
};

use aulos::{AudioStream, Error, ffi::*};
use aulos_classic::{
    format::{Format, read_spec},
    status,
};

pub struct Stream {
    audio: AudioStream,
    input: Format,
    output: Format,
    output_frame_bytes: usize,
}

static STREAMS: Table<c_void, Stream> = Table::new(Kind::Sdl2Stream, "audio stream");

pub extern "C" fn new_stream(
    src_format: u16,
    src_channels: u8,
    src_rate: c_int,
    dst_format: u16,
    dst_channels: u8,
    dst_rate: c_int,
) -> *mut c_void {
    guard(null_mut(), || {
        let (input, from) = read_spec(src_format, src_channels, src_rate, "source")?;
        let (output, to) = read_spec(dst_format, dst_channels, dst_rate, "destination")?;
        let audio = AudioStream::new(from, to);
        audio.set_quality(hinted_quality()?);
        STREAMS.insert(Stream { audio, input, output, output_frame_bytes: to.frame_bytes() })
    })
}

pub unsafe extern "C" fn stream_put(stream: *mut c_void, buf: *const c_void, len: c_int) -> c_int {
    status(|| {
        let stream = STREAMS.get(stream)?;
        // SAFETY: the caller gives `len` bytes.
        let bytes = unsafe { args::bytes(buf, args::count(len, "len")?, "buf") }?;
        if !stream.input.is_u16 {
            return stream.audio.put_bytes(bytes);
        }
        let mut signed = Allocation::copy_of(bytes)?;
        stream.input.flip(signed.as_mut());
        stream.audio.put_bytes(signed.as_mut())
    })
}

pub unsafe extern "C" fn stream_get(stream: *mut c_void, buf: *mut c_void, len: c_int) -> c_int {
    guard(-1, || {
        let (stream, len) = (STREAMS.get(stream)?, len.max(0) as usize);
        // SAFETY: the caller gives room for `len` bytes.
        let room = unsafe { args::bytes_mut(buf, len, "buf") }?;
        if !len.is_multiple_of(stream.output_frame_bytes) {
            let frame_bytes = stream.output_frame_bytes;
            return Err(Error::InvalidArgument(format!(
                "{len} bytes end in a partial frame: a frame has {frame_bytes} bytes"
            )));
        }
        let bytes = stream.audio.get_bytes(room)?;
        stream.output.flip(&mut room[..bytes]);
        Ok(bytes as c_int)
    })
}

pub extern "C" fn stream_available(stream: *mut c_void) -> c_int {
    guard(0, || {
        STREAMS.get(stream).map(|stream| frames_to_bytes(stream.audio.available_frames(), stream.output_frame_bytes))
    })
}

pub extern "C" fn stream_flush(stream: *mut c_void) -> c_int {
    status(|| STREAMS.get(stream).map(|stream| stream.audio.flush()))
}

pub extern "C" fn stream_clear(stream: *mut c_void) {
    quietly(|| STREAMS.get(stream).map(|stream| stream.audio.clear()));
}

pub extern "C" fn free_stream(stream: *mut c_void) {
    quietly(|| if stream.is_null() { Ok(()) } else { STREAMS.remove(stream).map(drop) });
}

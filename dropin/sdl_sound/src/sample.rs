//! `Sound_Sample`: a decoder, a buffer and the flags of the last read.

use std::{
    collections::BTreeMap,
    ffi::{c_int, c_void},
    ptr::{NonNull, null_mut},
    sync::Arc,
    time::Duration,
};

use aulos::{Decoder, Error, Result, ffi::*};
use aulos_classic::format::Format;
use parking_lot::Mutex;

use crate::{
    decoders::{DecoderInfo, info_of},
    error::{attempt, truth},
    open::AudioInfo,
};

const CANSEEK: u32 = 1;
const EOF: u32 = 1 << 29;
const ERROR: u32 = 1 << 30;
const EAGAIN: u32 = 1 << 31;

/// `Sound_Sample`. The buffer comes from SDL's allocator, since programs take it for their own and leave null.
#[repr(C)]
pub struct Sample {
    opaque: *mut c_void,
    decoder: *const DecoderInfo,
    desired: AudioInfo,
    actual: AudioInfo,
    buffer: *mut c_void,
    buffer_size: u32,
    flags: u32,
}

/// What the program does not see of a sample.
struct Reader {
    decoder: Decoder,
    format: Format,
    /// The rest of a frame that did not fit the buffer.
    carried: Vec<u8>,
}

/// By the address of the sample.
static READERS: Mutex<BTreeMap<usize, Arc<Mutex<Reader>>>> = Mutex::new(BTreeMap::new());

impl Reader {
    /// Fills `room`, unless the sound ends first. `done` counts the bytes, also those before an error.
    fn read(&mut self, room: &mut [u8], done: &mut usize) -> Result<()> {
        let frame_bytes = self.decoder.output_spec().frame_bytes();
        loop {
            let carried = self.carried.len().min(room.len() - *done);
            room[*done..][..carried].copy_from_slice(self.carried.drain(..carried).as_slice());
            *done += carried;
            let rest = &mut room[*done..];
            let bytes = match rest.len() {
                0 => 0,
                len if len < frame_bytes => {
                    let frame = &mut [0; 32][..frame_bytes];
                    let bytes = self.read_frames(frame)?;
                    self.carried.extend_from_slice(&frame[..bytes]);
                    bytes
                }
                _ => self.read_frames(rest).inspect(|bytes| *done += bytes)?,
            };
            if bytes == 0 {
                return Ok(());
            }
        }
    }

    /// A file that is cut off just ends.
    fn read_frames(&mut self, room: &mut [u8]) -> Result<usize> {
        match self.decoder.read_bytes(room) {
            Err(Error::CutOff(_)) => Ok(0),
            outcome => outcome.inspect(|bytes| self.format.flip(&mut room[..*bytes])),
        }
    }

    /// The flags after a read. Only of WAV and AIFF does SDL_sound tell the end along with the last bytes. Of other
    /// formats, programs expect to be given those first.
    fn flags_after(&self, bytes: usize, room_bytes: usize) -> u32 {
        let decoder = &self.decoder;
        let is_used_up = || {
            let is_converted = decoder.spec().rate() != decoder.output_spec().rate();
            self.carried.is_empty() && !is_converted && decoder.length().frames() == Some(decoder.position())
        };
        match bytes {
            0 => EOF,
            _ if matches!(decoder.format_name(), "WAV" | "AIFF") && (bytes < room_bytes || is_used_up()) => EOF,
            _ if bytes < room_bytes => EAGAIN,
            _ => 0,
        }
    }
}

/// A buffer of `bytes` that begins with as much of `content` as fits, and goes on with zeros.
fn new_buffer(bytes: usize, content: &[u8]) -> Result<*mut c_void> {
    let buffer = NonNull::new(AULOS_malloc(bytes.max(1)).cast::<u8>());
    let buffer = buffer.ok_or_else(|| Error::TooLarge(format!("out of memory for a buffer of {bytes} bytes")))?;
    let kept = content.len().min(bytes);
    // SAFETY: it has just been allocated.
    unsafe {
        buffer.as_ptr().copy_from_nonoverlapping(content.as_ptr(), kept);
        buffer.add(kept).write_bytes(0, bytes - kept);
    }
    Ok(buffer.as_ptr().cast())
}

impl Sample {
    fn replace_buffer(&mut self, buffer: *mut c_void, bytes: u32) {
        // SAFETY: the old one is null, or came from `new_buffer`.
        unsafe { AULOS_free(std::mem::replace(&mut self.buffer, buffer)) };
        self.buffer_size = bytes;
    }

    fn bytes(&mut self) -> Result<&mut [u8]> {
        // SAFETY: the two fields go together.
        unsafe { args::bytes_mut(self.buffer, self.buffer_size as usize, "sample->buffer") }
    }

    fn require_more(&self) -> Result<()> {
        match self.flags & (ERROR | EOF) {
            0 => Ok(()),
            EOF => Err(Error::InvalidState("the sample has ended".into())),
            _ => Err(Error::InvalidState("an earlier read of the sample has failed".into())),
        }
    }
}

pub fn register(decoder: Decoder, format: Format, infos: [AudioInfo; 2], buffer_size: u32) -> Result<*mut Sample> {
    let ([desired, actual], buffer) = (infos, new_buffer(buffer_size as usize, &[])?);
    let (info, flags) = (info_of(decoder.format_name()), if decoder.can_seek() { CANSEEK } else { 0 });
    let reader = Arc::new(Mutex::new(Reader { decoder, format, carried: Vec::new() }));
    let opaque = Arc::as_ptr(&reader).cast_mut().cast();
    let sample = Box::into_raw(Box::new(Sample { opaque, decoder: info, desired, actual, buffer, buffer_size, flags }));
    READERS.lock().insert(sample.expose_provenance(), reader);
    Ok(sample)
}

fn unknown(sample: *mut Sample) -> Error {
    Error::InvalidArgument(format!("there is no sample at {sample:p}; it may have been freed"))
}

fn with<R>(sample: *mut Sample, work: impl FnOnce(&mut Sample, &mut Reader) -> Result<R>) -> Result<R> {
    let reader = READERS.lock().get(&sample.addr()).cloned().ok_or_else(|| unknown(sample))?;
    let mut reader = reader.lock();
    if !READERS.lock().contains_key(&sample.addr()) {
        return Err(unknown(sample));
    }
    // SAFETY: it is listed, and is freed only under its reader's lock.
    work(unsafe { &mut *sample }, &mut reader)
}

fn free(sample: *mut Sample) -> Result<()> {
    let reader = READERS.lock().remove(&sample.addr()).ok_or_else(|| unknown(sample))?;
    let _reader = reader.lock();
    // SAFETY: `register` made it, and nothing else can reach it now.
    unsafe { Box::from_raw(sample) }.replace_buffer(null_mut(), 0);
    Ok(())
}

pub fn free_all() {
    let addresses: Vec<_> = READERS.lock().keys().copied().collect();
    addresses.into_iter().for_each(|address| drop(free(std::ptr::with_exposed_provenance_mut(address))));
}

#[unsafe(no_mangle)]
extern "C" fn Sound_FreeSample(sample: *mut Sample) {
    attempt((), || free(sample));
}

#[unsafe(no_mangle)]
extern "C" fn Sound_SetBufferSize(sample: *mut Sample, new_size: u32) -> c_int {
    truth(|| {
        with(sample, |sample, _| {
            let buffer = new_buffer(new_size as usize, sample.bytes().unwrap_or_default())?;
            sample.replace_buffer(buffer, new_size);
            Ok(())
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn Sound_Decode(sample: *mut Sample) -> u32 {
    let mut done = 0;
    attempt((), || {
        with(sample, |sample, reader| {
            sample.require_more()?;
            let outcome = reader.read(sample.bytes()?, &mut done);
            let flags = if outcome.is_ok() { reader.flags_after(done, sample.buffer_size as usize) } else { ERROR };
            sample.flags = sample.flags & CANSEEK | flags;
            outcome
        })
    });
    done as u32
}

#[unsafe(no_mangle)]
extern "C" fn Sound_DecodeAll(sample: *mut Sample) -> u32 {
    attempt(0, || {
        with(sample, |sample, reader| {
            sample.require_more()?;
            sample.flags = sample.flags & CANSEEK | ERROR;
            let sound = reader.decoder.decode_all()?;
            let (carried, bytes) = (reader.carried.len(), reader.carried.len() + sound.bytes().len());
            sample.replace_buffer(new_buffer(bytes, &std::mem::take(&mut reader.carried))?, bytes as u32);
            let frames = &mut sample.bytes()?[carried..];
            frames.copy_from_slice(sound.bytes());
            reader.format.flip(frames);
            sample.flags ^= ERROR | EOF;
            Ok(sample.buffer_size)
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn Sound_Seek(sample: *mut Sample, ms: u32) -> c_int {
    truth(|| {
        with(sample, |sample, reader| {
            reader.decoder.seek(reader.decoder.spec().frames_in(Duration::from_millis(ms.into())))?;
            reader.carried.clear();
            sample.flags &= CANSEEK;
            Ok(())
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn Sound_Rewind(sample: *mut Sample) -> c_int {
    Sound_Seek(sample, 0)
}

/// In milliseconds, or -1 if it is not known.
#[unsafe(no_mangle)]
extern "C" fn Sound_GetDuration(sample: *mut Sample) -> i32 {
    attempt(-1, || {
        let duration = with(sample, |_, reader| Ok(reader.decoder.duration()))?;
        Ok(duration.map_or(-1, |duration| duration.as_millis().try_into().unwrap_or(i32::MAX)))
    })
}

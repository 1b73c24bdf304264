//! `Mix_Chunk`. Programs make, change and free these themselves, so nothing is kept about one but its address.

use std::{
    ffi::{c_char, c_int},
    io::{Read, Seek, SeekFrom},
    ptr::{self, NonNull, null_mut},
};

use aulos::{Error, Result, ffi::*};
use aulos_classic::files;

use crate::{
    decoders, device,
    state::{MAX_VOLUME, output, replace_volume, state},
};

/// `Mix_Chunk`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Chunk {
    allocated: c_int,
    pub abuf: *mut u8,
    pub alen: u32,
    pub volume: u8,
}

/// A chunk that the program keeps alive until it gives it to `Mix_FreeChunk`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ChunkRef(NonNull<Chunk>);

// SAFETY: the program hands its chunks to the thread that mixes.
unsafe impl Send for ChunkRef {}

impl ChunkRef {
    /// # Safety
    /// `chunk` is null, or it and its samples last for as long as they are played.
    pub unsafe fn new(chunk: *mut Chunk) -> Result<Self> {
        args::required(NonNull::new(chunk), "chunk").map(Self)
    }

    pub fn as_ptr(self) -> *mut Chunk {
        self.0.as_ptr()
    }

    /// Its fields at this moment.
    pub fn get(self) -> Chunk {
        // SAFETY: promised to `new`.
        unsafe { self.0.read() }
    }

    /// Shortens it to whole frames, and fails if there are none.
    pub fn trim(self, frame_bytes: usize) -> Result<()> {
        let Chunk { abuf, alen, .. } = self.get();
        let whole = alen - alen % frame_bytes as u32;
        if whole == 0 || abuf.is_null() {
            return Err(Error::InvalidArgument(format!("a chunk of {alen} bytes at {abuf:p} holds no frame")));
        } else if whole != alen {
            // SAFETY: promised to `new`.
            unsafe { (*self.as_ptr()).alen = whole };
        }
        Ok(())
    }
}

/// With SDL's allocator, since programs free both parts with that.
fn allocate<T>(bytes: usize) -> Result<*mut T> {
    let memory = NonNull::new(AULOS_malloc(bytes.max(1)));
    memory
        .map(|memory| memory.as_ptr().cast())
        .ok_or_else(|| Error::TooLarge(format!("out of memory for {bytes} bytes")))
}

fn new_chunk(allocated: bool, abuf: *mut u8, alen: u32) -> Result<*mut Chunk> {
    let chunk = allocate::<Chunk>(size_of::<Chunk>())?;
    // SAFETY: it has just been allocated.
    unsafe { chunk.write(Chunk { allocated: allocated.into(), abuf, alen, volume: MAX_VOLUME as u8 }) };
    Ok(chunk)
}

/// Where the RIFF or IFF file ends that begins at the source's position, which stays.
fn end_of_container(source: &mut IoSource) -> Option<u64> {
    let (start, mut head) = (source.stream_position().ok()?, [0; 8]);
    source.seek(SeekFrom::Start(start)).ok()?;
    let outcome = source.read_exact(&mut head);
    source.seek(SeekFrom::Start(start)).and(outcome).ok()?;
    let size = match head {
        [b'R', b'I', b'F', b'F', size @ ..] => u32::from_le_bytes(size),
        [b'F', b'O', b'R', b'M', size @ ..] => u32::from_be_bytes(size),
        _ => return None,
    };
    Some(start + 8 + u64::from(size))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Mix_LoadWAV_RW(src: *mut AULOS_IOStream, freesrc: c_int) -> *mut Chunk {
    guard(null_mut(), || {
        // SAFETY: the caller gives null or a stream.
        let (mut source, reader) = unsafe { (files::adopt(src, freesrc != 0)?, IoSource::new(src, false)?) };
        let output = output()?;
        let end = end_of_container(&mut source);
        let mut decoder = decoders::open(output.spec.rate(), |options| options.open_reader(reader))?;
        decoder.set_output_spec(output.spec);
        decoder.set_quality(hinted_quality()?);
        let sound = decoder.decode_all()?;
        // The next file of an archive may be loaded from the same stream.
        end.filter(|_| freesrc == 0).map(|end| source.seek(SeekFrom::Start(end)));

        let len = sound.bytes().len();
        let abuf = allocate::<u8>(len)?;
        // SAFETY: it has just been allocated, and is the chunk's only if that can be made.
        unsafe {
            ptr::copy_nonoverlapping(sound.bytes().as_ptr(), abuf, len);
            output.format.flip(std::slice::from_raw_parts_mut(abuf, len));
            new_chunk(true, abuf, len as u32).inspect_err(|_| AULOS_free(abuf.cast()))
        }
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Mix_LoadWAV(file: *const c_char) -> *mut Chunk {
    // SAFETY: the caller gives null or a string.
    guard(null_mut(), || unsafe { Ok(Mix_LoadWAV_RW(files::open(args::text(file, "file")?)?, 1)) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Mix_QuickLoad_WAV(mem: *mut u8) -> *mut Chunk {
    /// The interface gives no length, so this is all that ends a search through what is not a WAV file.
    const MAX_PARTS: usize = 64;
    guard(null_mut(), || {
        output()?;
        // SAFETY: the caller gives null or a whole WAV file.
        unsafe {
            if args::bytes(mem.cast(), 12, "mem")?.ends_with(b"WAVE") {
                let mut part = mem.add(12);
                for _ in 0..MAX_PARTS {
                    let [name, size] = part.cast::<[[u8; 4]; 2]>().read();
                    let size = u32::from_le_bytes(size);
                    if &name == b"data" {
                        return new_chunk(false, part.add(8), size);
                    }
                    part = part.add(8 + size as usize);
                    // Not every writer pads a part of odd size.
                    part = part.add(usize::from(size % 2 == 1 && *part == 0));
                }
            }
        }
        Err(Error::Malformed("the memory does not hold a WAV file with a data chunk".into()))
    })
}

#[unsafe(no_mangle)]
extern "C" fn Mix_QuickLoad_RAW(mem: *mut u8, len: u32) -> *mut Chunk {
    guard(null_mut(), || output().and_then(|_| new_chunk(false, mem, len)))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Mix_FreeChunk(chunk: *mut Chunk) {
    quietly(|| {
        // SAFETY: the caller gives null or a chunk.
        let Ok(chunk) = (unsafe { ChunkRef::new(chunk) }) else { return Ok(()) };
        let lock = device::lock();
        state().channels.iter_mut().for_each(|channel| channel.forget(chunk));
        drop(lock);
        let Chunk { allocated, abuf, .. } = chunk.get();
        // SAFETY: no channel refers to it now, and its fields say what came from SDL's allocator.
        unsafe {
            AULOS_free(if allocated != 0 { abuf.cast() } else { null_mut() });
            AULOS_free(chunk.as_ptr().cast());
        }
        Ok(())
    });
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Mix_VolumeChunk(chunk: *mut Chunk, volume: c_int) -> c_int {
    guard(-1, || {
        let _state = state();
        // SAFETY: the caller gives null or a chunk, which is not being mixed while the state is locked.
        let chunk = args::required(unsafe { chunk.as_mut() }, "chunk")?;
        let mut level = chunk.volume.into();
        let before = replace_volume(&mut level, volume);
        chunk.volume = level as u8;
        Ok(before)
    })
}

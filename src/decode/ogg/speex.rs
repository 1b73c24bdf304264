//! Speex in Ogg, through the system's libspeex: no Rust decoder comes near its output.
#![allow(unsafe_code)]

use std::{
    ffi::{c_char, c_int, c_void},
    ptr::NonNull,
};

use super::{
    codec::{Codec, Stream, read_comment_packet},
    packets::Packets,
};
use crate::{
    decode::{
        Tags,
        blocks::file_spec,
        indexed::Settling,
        input::Fields,
        library::{functions, needs},
    },
    error::{Error, Result, fail},
    format::SampleFormat,
};

const LIBRARY_NAMES: &[&str] = if cfg!(windows) {
    &["libspeex-1.dll", "libspeex.dll", "speex.dll"]
} else if cfg!(target_os = "macos") {
    &["libspeex.1.dylib"]
} else {
    &["libspeex.so.1"]
};

/// Requests to `speex_decoder_ctl`, and the in-band message that carries the stereo image.
const SET_ENHANCEMENT: c_int = 0;
const SET_HANDLER: c_int = 20;
const INBAND_STEREO: c_int = 9;
/// What `speex_decode` returns when a packet has no more frames.
const END_OF_PACKET: c_int = -1;
const MAX_FRAMES_IN_PACKET: u32 = 64;
const MAX_BLOCK_FRAMES: usize = 640;

type Pointer = *mut c_void;

/// `SpeexBits`: a pointer, six numbers and a pointer, all the library's own.
#[repr(C)]
#[derive(Default)]
struct Bits(Pointer, [c_int; 7], Pointer);

#[repr(C)]
struct Callback {
    id: c_int,
    function: unsafe extern "C" fn(Pointer, Pointer, Pointer) -> c_int,
    data: Pointer,
    reserved: Pointer,
    reserved_number: c_int,
}

functions! {
    speex_lib_get_mode: fn(c_int) -> *const c_void;
    speex_decoder_init: fn(*const c_void) -> Pointer;
    speex_decoder_ctl: fn(Pointer, c_int, Pointer) -> c_int;
    speex_decoder_destroy: fn(Pointer);
    speex_decode: fn(Pointer, *mut Bits, *mut f32) -> c_int;
    speex_bits_set_bit_buffer: fn(*mut Bits, *mut c_char, c_int);
    speex_bits_remaining: fn(*mut Bits) -> c_int;
    speex_stereo_state_init: fn() -> Pointer;
    speex_stereo_state_destroy: fn(Pointer);
    speex_std_stereo_request_handler: fn(Pointer, Pointer, Pointer) -> c_int;
    speex_decode_stereo: fn(*mut f32, c_int, Pointer);
}

struct Speex {
    library: Functions,
    state: NonNull<c_void>,
    stereo: NonNull<c_void>,
    channels: usize,
    block_frames: usize,
    blocks_in_packet: u32,
    packet: Vec<u8>,
}

// SAFETY: the two states belong to this value alone, and libspeex ties nothing to a thread.
unsafe impl Send for Speex {}

pub(super) fn open(header: &[u8], packets: &mut Packets, tags: &mut Tags) -> Result<Stream> {
    let fields = Fields::little(header);
    let (mode, channels, blocks_in_packet) = (fields.u32(40), fields.u32(48) as usize, fields.u32(64).max(1));
    let spec = file_spec("Speex", SampleFormat::F32Le, channels, fields.u32(36))?;
    if mode > 2 || channels > 2 || blocks_in_packet > MAX_FRAMES_IN_PACKET {
        fail!(
            Malformed,
            "the Speex file claims mode {mode}, {channels} channels and {blocks_in_packet} frames a packet"
        );
    }
    read_comment_packet(b"", packets, tags)?;
    for _ in 0..fields.u32(68) {
        if !packets.begin_packet_if(|_| true)? {
            break;
        }
    }
    let Some(library) = Functions::load(LIBRARY_NAMES) else {
        fail!(Unsupported, "the file is Speex, which {}", needs(LIBRARY_NAMES[0]));
    };
    // SAFETY: the mode exists, each state is checked before it is used, and both requests are given
    // the types that they take, which are copied.
    let (state, stereo) = unsafe {
        let made = |state| NonNull::new(state).ok_or_else(|| Error::TooLarge("out of memory for Speex".into()));
        let state = made((library.speex_decoder_init)((library.speex_lib_get_mode)(mode as c_int)))?;
        let stereo = made((library.speex_stereo_state_init)())?;
        let (function, reserved) = (library.speex_std_stereo_request_handler, Pointer::default());
        let mut callback =
            Callback { id: INBAND_STEREO, function, data: stereo.as_ptr(), reserved, reserved_number: 0 };
        let mut on: c_int = 1;
        (library.speex_decoder_ctl)(state.as_ptr(), SET_ENHANCEMENT, (&raw mut on).cast());
        (library.speex_decoder_ctl)(state.as_ptr(), SET_HANDLER, (&raw mut callback).cast());
        (state, stereo)
    };
    let speex =
        Speex { library, state, stereo, channels, block_frames: 160 << mode, blocks_in_packet, packet: Vec::new() };
    // Its noise generator never forgets, so a seek must decode from the start.
    Ok(Stream { codec: Box::new(speex), spec, skip_frames: 0, settling: Settling::Never })
}

impl Codec for Speex {
    fn frames_in(&self, _: &[u8], _: &mut Option<u32>) -> Option<u32> {
        Some(self.blocks_in_packet * self.block_frames as u32)
    }

    fn decode(&mut self, packet: &[u8], output: &mut Vec<u8>) -> Result<()> {
        let (library, mut bits, mut block) = (&self.library, Bits::default(), [0.0_f32; 2 * MAX_BLOCK_FRAMES]);
        // The library may look at the byte after the last.
        self.packet.clear();
        self.packet.extend(packet.iter().chain(&[0; 8]));
        // SAFETY: the bits borrow the packet's copy, which outlives them.
        unsafe {
            (library.speex_bits_set_bit_buffer)(&mut bits, self.packet.as_mut_ptr().cast(), packet.len() as c_int)
        };
        for _ in 0..self.blocks_in_packet {
            // SAFETY: the states are live, and the block has room for two channels of any mode.
            unsafe {
                match (library.speex_decode)(self.state.as_ptr(), &mut bits, block.as_mut_ptr()) {
                    END_OF_PACKET => break,
                    0 if (library.speex_bits_remaining)(&mut bits) >= 0 => {}
                    _ => fail!(Malformed, "the Speex file is damaged: a packet cannot be decoded"),
                }
                if self.channels == 2 {
                    (library.speex_decode_stereo)(block.as_mut_ptr(), self.block_frames as c_int, self.stereo.as_ptr());
                }
            }
            let samples = &block[..self.block_frames * self.channels];
            output.extend(samples.iter().flat_map(|sample| (sample / 32_768.0).to_le_bytes()));
        }
        Ok(())
    }

    /// After a hole it goes on as it is, and a seek makes a new one.
    fn reset(&mut self) {}
}

impl Drop for Speex {
    fn drop(&mut self) {
        // SAFETY: this is the last use of both.
        unsafe {
            (self.library.speex_decoder_destroy)(self.state.as_ptr());
            (self.library.speex_stereo_state_destroy)(self.stereo.as_ptr());
        }
    }
}

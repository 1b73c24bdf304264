//! The work of an `SDL_AudioCVT`: converting a sound in its own buffer.

use std::{
    borrow::Cow,
    ffi::{c_int, c_void},
};

use aulos::{Error, Result, Spec, ffi::*};

use crate::format::read_spec;

/// The format, channels and rate of the source, then of the result. If they are the same, nothing is done.
///
/// Programs may copy an `SDL_AudioCVT`, so this is kept in it, in the room of its last eight `filters`.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Conversion([[usize; 4]; 2]);

impl Conversion {
    /// The formats are as the program knows them.
    pub fn new(from_format: u16, from: Spec, to_format: u16, to: Spec) -> Self {
        let side = |format: u16, spec: Spec| [format.into(), spec.channels(), spec.rate() as usize, 0];
        Self([side(from_format, from), side(to_format, to)])
    }

    /// Converts the `len` bytes at `buf`, where there is room for `len * len_mult`, and returns their new length.
    pub unsafe fn apply(self, buf: *mut c_void, len: c_int, len_mult: c_int) -> Result<c_int> {
        // SAFETY: the caller gives `len` bytes of sound.
        let source = unsafe { args::bytes(buf, args::count(len, "cvt->len")?, "cvt->buf") }?;
        if self.0[0] == self.0[1] {
            return Ok(len);
        }
        let [from, to] = self.0.map(|side| read_spec(side[0] as u16, side[1] as u8, side[2] as c_int, "cvt"));
        let ((from_format, from), (to_format, to)) = (from?, to?);
        let mut source = Cow::from(&source[..source.len() - source.len() % from.frame_bytes()]);
        if from_format.is_u16 {
            from_format.flip(source.to_mut());
        }
        let result = convert_excerpt(from, &source, to, hinted_quality()?)?;
        let bytes = result.len().min((len as usize).saturating_mul(len_mult.max(1) as usize));
        let new_len =
            bytes.try_into().map_err(|_| Error::TooLarge(format!("{bytes} bytes do not fit cvt->len_cvt")))?;
        // SAFETY: the caller gives that much room, and the source is no longer borrowed.
        let room = unsafe { args::bytes_mut(buf, bytes, "cvt->buf") }?;
        room.copy_from_slice(&result[..bytes]);
        to_format.flip(room);
        Ok(new_len)
    }
}

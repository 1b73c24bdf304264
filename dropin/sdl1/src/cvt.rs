//! SDL 1.2's `SDL_AudioCVT`: converting a sound in its own buffer.

use std::ffi::{c_int, c_void};

use aulos::{Error, Spec, ffi::*};
use aulos_classic::{convert::Conversion, format::read_spec, status};

/// The fields are SDL2's, but are not packed.
#[repr(C)]
#[derive(Default)]
pub struct Cvt {
    needed: c_int,
    src_format: u16,
    dst_format: u16,
    rate_incr: f64,
    buf: *mut c_void,
    len: c_int,
    len_cvt: c_int,
    len_mult: c_int,
    len_ratio: f64,
    /// The first of SDL's `filters`, and the null that ends them.
    filters: [Option<unsafe extern "C" fn(Option<&mut Cvt>) -> c_int>; 2],
    /// The rest of their room.
    conversion: Conversion,
    filter_index: c_int,
}

pub extern "C" fn build_cvt(
    cvt: Option<&mut Cvt>,
    src_format: u16,
    src_channels: u8,
    src_rate: c_int,
    dst_format: u16,
    dst_channels: u8,
    dst_rate: c_int,
) -> c_int {
    guard(-1, || {
        let cvt = args::required(cvt, "cvt")?;
        let (_, from) = read_spec(src_format, src_channels, src_rate, "source")?;
        let (_, to) = read_spec(dst_format, dst_channels, dst_rate, "destination")?;
        let needed = from != to || src_format != dst_format;
        let factors = |spec: Spec| [spec.format().sample_bytes() as u64, spec.channels() as u64, spec.rate().into()];
        let steps = factors(from).into_iter().zip(factors(to));
        // Programs size buffers by it, so as in SDL 1.2 it leaves room for every step that grows.
        let len_mult = steps.clone().map(|(from, to)| to.div_ceil(from)).product::<u64>().try_into();
        // A program may have set `buf` and `len` already.
        *cvt = Cvt {
            needed: needed.into(),
            src_format,
            dst_format,
            rate_incr: 0.0,
            len_mult: len_mult.map_err(|_| Error::TooLarge(format!("{from} grows too much as {to}")))?,
            len_ratio: steps.map(|(from, to)| to as f64 / from as f64).product(),
            filters: [needed.then_some(convert), None],
            conversion: Conversion::new(src_format, from, dst_format, to),
            filter_index: needed.into(),
            ..*cvt
        };
        Ok(needed.into())
    })
}

pub unsafe extern "C" fn convert(cvt: Option<&mut Cvt>) -> c_int {
    status(|| {
        let cvt = args::required(cvt, "cvt")?;
        // SAFETY: the caller gives `len` bytes of sound, in room for `len * len_mult`.
        cvt.len_cvt = unsafe { cvt.conversion.apply(cvt.buf, cvt.len, cvt.len_mult) }?;
        Ok(())
    })
}

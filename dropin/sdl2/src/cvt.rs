//! `SDL_AudioCVT`: converting a whole sound in its own buffer.

use std::ffi::{c_int, c_void};

use aulos::{Error, Result, Spec, ffi::*};
use aulos_classic::{convert::Conversion, format::read_spec, status};

/// `SDL_AudioCVT`, which SDL2 packs. Programs may copy it, so it holds all that `convert` needs.
#[repr(C, packed)]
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

/// `len_mult`, and `len_ratio`. Programs size buffers by them, so they are SDL2's own figures, which
/// leave room for steps through floats.
fn growth(from: Spec, to: Spec) -> Result<(c_int, f64)> {
    let [from_bytes, to_bytes] = [from, to].map(|spec| spec.format().sample_bytes());
    let (from_rate, to_rate) = (f64::from(from.rate()), f64::from(to.rate()));
    let mut ratio = 4.0 / from_bytes as f64 * to.channels() as f64 / from.channels() as f64;
    ratio = if to_rate > from_rate { ratio * (to_rate / from_rate) } else { ratio / (from_rate / to_rate) };
    let widest = (4_usize.div_ceil(from_bytes) * to.channels().max(from.channels())).div_ceil(from.channels()) as u64;
    let room = if from.rate() == to.rate() { widest } else { 2 * widest * u64::from(to.rate().div_ceil(from.rate())) };
    let room = room.try_into().map_err(|_| Error::TooLarge(format!("{from} grows too much as {to}")))?;
    Ok((room, ratio * to_bytes as f64 / 4.0))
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
        // SDL2's own tests ask for these very words.
        let cvt = cvt.ok_or_else(|| Error::InvalidArgument("Parameter 'cvt' is invalid".into()))?;
        *cvt = Cvt::default();
        let (_, from) = read_spec(src_format, src_channels, src_rate, "source")?;
        let (_, to) = read_spec(dst_format, dst_channels, dst_rate, "destination")?;
        let needed = from != to || src_format != dst_format;
        let only_swaps = (src_channels, src_rate) == (dst_channels, dst_rate)
            && u32::from(src_format ^ dst_format) & !AULOS_AUDIO_MASK_BIG_ENDIAN == 0;
        let (len_mult, len_ratio) = if only_swaps { (1, 1.0) } else { growth(from, to)? };
        *cvt = Cvt {
            needed: needed.into(),
            src_format,
            dst_format,
            rate_incr: f64::from(dst_rate) / f64::from(src_rate),
            len_mult,
            len_ratio,
            filters: [needed.then_some(convert), None],
            conversion: Conversion::new(src_format, from, dst_format, to),
            filter_index: needed.into(),
            ..Cvt::default()
        };
        Ok(needed.into())
    })
}

pub unsafe extern "C" fn convert(cvt: Option<&mut Cvt>) -> c_int {
    status(|| {
        let cvt = args::required(cvt, "cvt")?;
        // SAFETY: the caller gives `len` bytes of sound, in room for `len * len_mult`.
        cvt.len_cvt = unsafe { { cvt.conversion }.apply(cvt.buf, cvt.len, cvt.len_mult) }?;
        Ok(())
    })
}

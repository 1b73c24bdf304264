//! `SDL_AudioCVT`: converting a whole sound in its own buffer.

use std::{
    ffi::{c_int, c_void},
    ptr::null_mut,
};

use aulos::{Error, Result, Spec, ffi::*};

use crate::{format::read_spec, status};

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
    /// The rest of their room: the channels and the rate of the source, then of the result.
    shape: [usize; 8],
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
            shape: [from.channels(), from.rate() as usize, to.channels(), to.rate() as usize, 0, 0, 0, 0],
            filter_index: needed.into(),
            ..Cvt::default()
        };
        Ok(needed.into())
    })
}

/// Divides the rate by a whole number as SDL2 does, by leaving frames out, unless a quality is hinted.
/// SDL2's own tests demand that a tone at the new Nyquist frequency passes, which no filter allows.
fn thin_out(sound: &mut [u8], spec: Spec, rate: u32) -> (AULOS_AudioSpec, &[u8]) {
    // SAFETY: the name is a string.
    let is_hinted = || !unsafe { AULOS_GetHint(AULOS_HINT_RESAMPLE_QUALITY.as_ptr()) }.is_null();
    if spec.rate() == rate || !spec.rate().is_multiple_of(rate) || is_hinted() {
        return (spec.into(), sound);
    }
    let (step, frame_bytes) = ((spec.rate() / rate) as usize, spec.frame_bytes());
    let kept_bytes = sound.len() / frame_bytes / step * frame_bytes;
    for start in (0..kept_bytes).step_by(frame_bytes) {
        sound.copy_within(start * step..start * step + frame_bytes, start);
    }
    (AULOS_AudioSpec { freq: rate as c_int, ..spec.into() }, &sound[..kept_bytes])
}

pub unsafe extern "C" fn convert(cvt: Option<&mut Cvt>) -> c_int {
    status(|| {
        let cvt = args::required(cvt, "cvt")?;
        let (len, [from_channels, from_rate, to_channels, to_rate, ..]) =
            (args::count(cvt.len, "cvt->len")?, cvt.shape);
        // SAFETY: the caller gives `len` bytes of sound.
        let source = unsafe { args::bytes(cvt.buf, len, "cvt->buf") }?;
        if { cvt.filters }[0].is_none() {
            cvt.len_cvt = cvt.len;
            return Ok(());
        }
        let (from_format, from) = read_spec(cvt.src_format, from_channels as u8, from_rate as c_int, "cvt")?;
        let (to_format, to) = read_spec(cvt.dst_format, to_channels as u8, to_rate as c_int, "cvt")?;
        let frames = len / from.frame_bytes();
        let mut copy = Allocation::copy_of(&source[..frames * from.frame_bytes()])?;
        from_format.flip(copy.as_mut());
        let (spec, source) = thin_out(copy.as_mut(), from, to.rate());
        let (mut result, mut result_len) = (null_mut(), 0);
        // SAFETY: `source` has that length.
        let converted = unsafe {
            let (start, len) = (source.as_ptr(), source.len() as c_int);
            AULOS_ConvertAudioSamples(
                Some(&spec),
                start,
                len,
                Some(&to.into()),
                Some(&mut result),
                Some(&mut result_len),
            )
        };
        if !converted {
            return Err(Error::TooLarge(last_error()));
        }
        // SDL2 rounds down where SDL3 rounds up.
        let wanted = (frames as u64 * u64::from(to.rate()) / u64::from(from.rate())) as usize * to.frame_bytes();
        let bytes = wanted.min(result_len as usize).min(len.saturating_mul(cvt.len_mult.max(1) as usize));
        // SAFETY: the result has that many bytes and is ours, and the caller gives room for `len * len_mult`.
        unsafe {
            cvt.buf.cast::<u8>().copy_from_nonoverlapping(result, bytes);
            AULOS_free(result.cast());
            to_format.flip(args::bytes_mut(cvt.buf, bytes, "cvt->buf")?);
        }
        cvt.len_cvt = bytes as c_int;
        Ok(())
    })
}

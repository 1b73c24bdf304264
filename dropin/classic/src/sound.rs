//! Loading and mixing whole sounds.

use std::{
    ffi::{c_int, c_void},
    ptr::null_mut,
};

use aulos::{SampleFormat, ffi::*, mix_audio};

use crate::{
    device::{self, FIRST},
    format::{AudioSpec, Format},
};

const MAX_VOLUME: f32 = 128.0;
/// What SDL2 says of every file.
const WAV_PERIOD_FRAMES: u16 = 4096;
/// Whole samples of every size.
const PIECE_BYTES: usize = 3 << 10;

pub unsafe extern "C" fn load_wav(
    src: *mut AULOS_IOStream,
    freesrc: c_int,
    spec: Option<&mut AudioSpec>,
    audio_buf: Option<&mut *mut u8>,
    audio_len: Option<&mut u32>,
) -> *mut AudioSpec {
    guard(null_mut(), || {
        // `SDL_LoadWAV` passes on the null of a file that would not open, whose error must stand.
        if src.is_null() && !last_error().is_empty() {
            return Ok(null_mut());
        }
        let mut loaded = AULOS_AudioSpec::default();
        // SAFETY: passed on.
        let worked =
            unsafe { AULOS_LoadWAV_IO(src, freesrc != 0, spec.is_some().then_some(&mut loaded), audio_buf, audio_len) };
        let Some(spec) = spec.filter(|_| worked) else { return Ok(null_mut()) };
        let loaded = AULOS_AudioSpec::read(Some(&loaded), "spec")?;
        *spec = AudioSpec { samples: WAV_PERIOD_FRAMES, ..AudioSpec::describing(loaded) };
        Ok(spec)
    })
}

/// Unlike SDL3, SDL2 lets a sum of floats go beyond full scale.
fn mix_floats(
    sums: &mut [u8],
    samples: &[u8],
    volume: f32,
    read: impl Fn([u8; 4]) -> f32,
    write: impl Fn(f32) -> [u8; 4],
) {
    for (sum, sample) in sums.as_chunks_mut().0.iter_mut().zip(samples.as_chunks().0) {
        *sum = write((read(*sum) + read(*sample) * volume).clamp(f32::MIN, f32::MAX));
    }
}

pub unsafe extern "C" fn mix(dst: *mut c_void, src: *const c_void, format: u16, len: u32, volume: c_int) {
    quietly(|| {
        let (format, volume) = (Format::read(format)?, volume as f32 / MAX_VOLUME);
        let len = if volume == 0.0 { 0 } else { len as usize - len as usize % format.inner.sample_bytes() };
        let mut copy = [0; PIECE_BYTES];
        // Each piece of the source is copied, because it may need flipping or be the destination.
        for start in (0..len).step_by(PIECE_BYTES) {
            let samples = &mut copy[..PIECE_BYTES.min(len - start)];
            // SAFETY: the caller gives `len` bytes of each, and the two are not borrowed at once.
            let sums = unsafe {
                samples.copy_from_slice(&args::bytes(src, len, "src")?[start..][..samples.len()]);
                &mut args::bytes_mut(dst, len, "dst")?[start..][..samples.len()]
            };
            format.flip(samples);
            format.flip(sums);
            match format.inner {
                SampleFormat::F32Le => mix_floats(sums, samples, volume, f32::from_le_bytes, f32::to_le_bytes),
                SampleFormat::F32Be => mix_floats(sums, samples, volume, f32::from_be_bytes, f32::to_be_bytes),
                integers => mix_audio(sums, samples, integers, volume)?,
            }
            format.flip(sums);
        }
        Ok(())
    });
}

/// `SDL_MixAudio`, which mixes in the format of the device that `SDL_OpenAudio` opened.
pub unsafe extern "C" fn mix_for_first(dst: *mut c_void, src: *const c_void, len: u32, volume: c_int) {
    // SAFETY: passed on.
    quietly(|| device::find(FIRST).map(|device| unsafe { mix(dst, src, device.format, len, volume) }));
}

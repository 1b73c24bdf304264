//! The two resampling libraries, taking floats from 44.1 to 48 kHz a block at a time.

use std::{
    ffi::{c_char, c_uint},
    ptr::null_mut,
};

use rubato::{
    Async, FixedAsync, Resampler, SincInterpolationParameters, SincInterpolationType, WindowFunction,
    audioadapter_buffers::direct::InterleavedSlice,
};

use crate::{
    library::{Handle, Quality},
    work::{BLOCK, Work, repeated, tones},
};

const INPUT_FRAMES: usize = BLOCK * 44_100 / 48_000;

/// libsoxr with its defaults: interleaved floats, high quality and one thread.
pub fn soxr(channels: usize) -> Work {
    type Create = unsafe extern "C" fn(f64, f64, c_uint, Handle, Handle, Handle, Handle) -> Handle;
    type Process =
        unsafe extern "C" fn(Handle, *const f32, usize, Handle, *mut f32, usize, &mut usize) -> *const c_char;
    // SAFETY: the types are those of soxr.h, null asks for a default, and nothing is ever freed.
    let (resampler, process) = unsafe {
        let library = libloading::Library::new("libsoxr.so").expect("libsoxr is installed");
        let library = Box::leak(Box::new(library));
        let create: Create = *library.get("soxr_create").unwrap();
        let process: Process = *library.get("soxr_process").unwrap();
        (create(44_100.0, 48_000.0, channels as c_uint, null_mut(), null_mut(), null_mut(), null_mut()), process)
    };
    assert!(!resampler.is_null());
    let mut output = vec![0.0; BLOCK * channels];
    repeated(move || {
        let (input, mut frames) = (tones().as_ptr(), 0);
        // SAFETY: both buffers hold the frames stated.
        let error =
            unsafe { process(resampler, input, INPUT_FRAMES, null_mut(), output.as_mut_ptr(), BLOCK, &mut frames) };
        assert!(error.is_null());
        frames
    })
}

/// rubato's own resampler, with the filter that Aulos has for this quality and its cheapest
/// interpolation between rows, since 160 rows fit the ratio.
pub fn rubato(channels: usize, quality: Quality) -> Work {
    let (sinc_len, cutoff, window) = match quality {
        Quality::Fast => (16, 1.0, WindowFunction::Blackman),
        Quality::Good => (32, 0.945, WindowFunction::BlackmanHarris),
        Quality::Best => (128, 0.95, WindowFunction::BlackmanHarris2),
    };
    let (f_cutoff, interpolation) = (Some(cutoff), SincInterpolationType::Nearest);
    let filter = SincInterpolationParameters { sinc_len, f_cutoff, oversampling_factor: 160, interpolation, window };
    let mut resampler = Async::new_sinc(160.0 / 147.0, 1.0, &filter, BLOCK, channels, FixedAsync::Output).unwrap();
    let mut output = vec![0.0; BLOCK * channels];
    repeated(move || {
        let input = InterleavedSlice::new(tones(), channels, 2 * BLOCK).unwrap();
        let mut output = InterleavedSlice::new_mut(&mut output, channels, BLOCK).unwrap();
        resampler.process_into_buffer(&input, &mut output, None).unwrap().1
    })
}

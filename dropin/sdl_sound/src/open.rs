//! Making a sample, and choosing its format.

use std::{
    ffi::{c_char, c_int},
    ptr::null_mut,
    sync::LazyLock,
};

use aulos::{Decoder, DecoderOptions, Error, Result, SampleFormat, Spec, ffi::*};
use aulos_classic::{
    files,
    format::{AudioSpec, Format, read_spec},
};

use crate::{
    error::attempt,
    init::require_started,
    is_sdl2,
    sample::{self, Sample},
};

/// The rate of a song, unless the program names one.
const SYNTHESIS_RATE: u32 = 44_100;

/// SDL_sound 1.0 plays songs 1.56 times as loud as SDL_mixer 1.2 does, at which some clip.
const SONG_SCALE: f32 = 1.4;

/// Its clones share the SoundFont.
static OPTIONS: LazyLock<DecoderOptions> = LazyLock::new(DecoderOptions::new);

/// `Sound_AudioInfo`. In a request, 0 leaves that field as the file has it.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct AudioInfo {
    format: u16,
    channels: u8,
    rate: u32,
}

impl AudioInfo {
    /// SDL 1.2 has no samples of more than 16 bits.
    fn of_file(spec: Spec) -> Self {
        let is_too_wide = spec.format().sample_bytes() > 2 && !is_sdl2();
        let spec = AudioSpec::describing(if is_too_wide { spec.with_format(SampleFormat::S16) } else { spec });
        Self { format: spec.format, channels: spec.channels, rate: spec.freq as u32 }
    }

    fn or(self, other: Self) -> Self {
        Self {
            format: if self.format == 0 { other.format } else { self.format },
            channels: if self.channels == 0 { other.channels } else { self.channels },
            rate: if self.rate == 0 { other.rate } else { self.rate },
        }
    }

    pub fn read(self) -> Result<(Format, Spec)> {
        read_spec(self.format, self.channels, self.rate.try_into().unwrap_or(c_int::MAX), "desired")
    }
}

/// The arguments that every way of making a sample has.
struct Request {
    extension: String,
    desired: AudioInfo,
    buffer_bytes: u32,
}

impl Request {
    /// # Safety
    /// `extension` is null or a string.
    unsafe fn new(extension: *const c_char, desired: Option<&AudioInfo>, buffer_bytes: u32) -> Self {
        // SAFETY: passed on.
        let extension = unsafe { args::optional_text(extension) }.unwrap_or_default().to_string_lossy().into_owned();
        Self { extension, desired: desired.copied().unwrap_or_default(), buffer_bytes }
    }

    fn open(self, open: impl FnOnce(DecoderOptions) -> Result<Decoder>) -> Result<*mut Sample> {
        require_started()?;
        let Self { extension, desired, buffer_bytes } = self;
        let rate = if desired.rate == 0 { SYNTHESIS_RATE } else { desired.rate };
        let mut options = OPTIONS.clone().extension(&extension).synthesis_rate(rate);
        let is_raw = extension.eq_ignore_ascii_case("raw");
        if is_raw {
            let lacking = |cause| Error::InvalidArgument(format!("raw sound needs its whole format given: {cause}"));
            options = options.raw(desired.read().map_err(lacking)?.1);
        }
        let mut decoder = open(options)?;
        if let Some(mut module) = decoder.module().filter(|_| !is_sdl2()) {
            module.set_volume_as_mikmod(SONG_SCALE, false)?;
        }
        let actual = if is_raw { desired } else { AudioInfo::of_file(decoder.spec()) };
        let desired = desired.or(actual);
        let (mut format, spec) = desired.read()?;
        // Raw samples are unsigned already if they are wanted so.
        format.is_u16 &= !is_raw;
        decoder.set_output_spec(spec);
        decoder.set_quality(hinted_quality()?);
        let sample = sample::register(decoder, format, [desired, actual], buffer_bytes)?;
        aulos_host::report::answered("SDL_sound");
        Ok(sample)
    }
}

/// The stream is closed with the sample, or at once if this fails.
#[unsafe(no_mangle)]
unsafe extern "C" fn Sound_NewSample(
    rw: *mut AULOS_IOStream,
    ext: *const c_char,
    desired: Option<&AudioInfo>,
    buffer_size: u32,
) -> *mut Sample {
    attempt(null_mut(), || {
        // SAFETY: the caller gives null or a stream, and null or a string.
        let (source, request) = unsafe { (files::adopt(rw, true)?, Request::new(ext, desired, buffer_size)) };
        request.open(|options| options.open_reader(source))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Sound_NewSampleFromFile(
    fname: *const c_char,
    desired: Option<&AudioInfo>,
    buffer_size: u32,
) -> *mut Sample {
    // SAFETY: the caller gives null or a string, and the extension is its end.
    attempt(null_mut(), || unsafe {
        let name = args::text(fname, "fname")?;
        let dot = name.to_bytes().iter().rposition(|byte| *byte == b'.');
        let extension = fname.add(dot.map_or(name.count_bytes(), |dot| dot + 1));
        Ok(Sound_NewSample(files::open(name)?, extension, desired, buffer_size))
    })
}

/// The memory is not copied, and must last as long as the sample.
#[unsafe(no_mangle)]
unsafe extern "C" fn Sound_NewSampleFromMem(
    data: *const u8,
    size: u32,
    ext: *const c_char,
    desired: Option<&AudioInfo>,
    buffer_size: u32,
) -> *mut Sample {
    // SAFETY: the caller gives that memory, and null or a string.
    attempt(null_mut(), || unsafe {
        let bytes: &'static [u8] = args::bytes(data.cast(), size as usize, "data")?;
        Request::new(ext, desired, buffer_size).open(|options| options.open_bytes(bytes))
    })
}

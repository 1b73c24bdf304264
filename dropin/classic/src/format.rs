//! SDL2's sample formats and specs. The unsigned 16-bit ones are signed ones with the top bit flipped.

use std::ffi::{c_int, c_void};

use aulos::{Error, Result, SampleFormat, Spec, ffi::*};

pub const AUDIO_U16LSB: u16 = 0x0010;
pub const AUDIO_U16MSB: u16 = 0x1010;

/// `SDL_AudioSpec`.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct AudioSpec {
    pub freq: c_int,
    pub format: u16,
    pub channels: u8,
    pub silence: u8,
    pub samples: u16,
    pub padding: u16,
    pub size: u32,
    pub callback: AULOS_AudioBlockCallback,
    pub userdata: *mut c_void,
}

impl AudioSpec {
    /// A spec with no period. SDL2 has no packed 24 bits, so they count as 32.
    pub fn describing(spec: Spec) -> Self {
        let format = if spec.format().sample_bytes() == 3 { SampleFormat::S32 } else { spec.format() };
        Self {
            freq: spec.rate() as c_int,
            format: format_number(format) as u16,
            channels: spec.channels() as u8,
            silence: format.silence_byte(),
            ..Self::default()
        }
    }

    pub fn format_and_spec(&self, name: &str) -> Result<(Format, Spec)> {
        read_spec(self.format, self.channels, self.freq, name)
    }
}

/// One of SDL2's formats.
#[derive(Clone, Copy)]
pub struct Format {
    /// What Aulos sees after [`flip`](Self::flip).
    pub inner: SampleFormat,
    pub is_u16: bool,
}

impl Format {
    pub fn read(format: u16) -> Result<Self> {
        let is_u16 = matches!(format, AUDIO_U16LSB | AUDIO_U16MSB);
        let signed = u32::from(format) | if is_u16 { AULOS_AUDIO_MASK_SIGNED } else { 0 };
        match read_format(signed)? {
            inner if inner.sample_bytes() != 3 => Ok(Self { inner, is_u16 }),
            _ => Err(Error::InvalidArgument(format!("0x{format:04X} is not a sample format of SDL2"))),
        }
    }

    /// The byte that SDL2 reports, although for 16 bits it is not quite silence.
    pub fn silence_byte(self) -> u8 {
        if self.is_u16 { 0x80 } else { self.inner.silence_byte() }
    }

    /// Turns samples of this format into the inner one, and back.
    pub fn flip(self, samples: &mut [u8]) {
        if self.is_u16 {
            let top = usize::from(!self.inner.is_big_endian());
            samples.as_chunks_mut::<2>().0.iter_mut().for_each(|sample| sample[top] ^= 0x80);
        }
    }
}

/// `name` says whose spec it is, in an error.
pub fn read_spec(format: u16, channels: u8, freq: c_int, name: &str) -> Result<(Format, Spec)> {
    let format = Format::read(format)?;
    let spec = AULOS_AudioSpec { format: format_number(format.inner), channels: channels.into(), freq };
    Ok((format, AULOS_AudioSpec::read(Some(&spec), name)?))
}

//! The disk driver's output file: raw frames, or a WAV.

use std::{
    fs::File,
    io::{self, BufWriter, Write},
    path::PathBuf,
};

use hound::{WavSpec, WavWriter};

use crate::{
    error::{Error, Result},
    format::{SampleFormat, Spec},
};

/// The sizes in a WAV header have 32 bits, and count the header too.
const MAX_WAV_BYTES: u64 = u32::MAX as u64 - 1024;

enum Output {
    Raw(BufWriter<File>),
    Wav(WavWriter<BufWriter<File>>),
}

pub(super) struct Writer {
    path: PathBuf,
    format: SampleFormat,
    output: Output,
}

impl Writer {
    /// For a WAV file, changes `spec` to the like format that WAV can hold.
    pub fn create(path: PathBuf, spec: &mut Spec) -> Result<Self> {
        let failed = |error: io::Error| Error::io(format_args!("cannot create {}", path.display()), &error);
        let file = BufWriter::with_capacity(1 << 16, File::create(&path).map_err(failed)?);
        let output = if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("wav")) {
            let (bytes, float) = (spec.format().sample_bytes(), spec.format().is_float());
            let integers = [SampleFormat::U8, SampleFormat::S16Le, SampleFormat::S24Le, SampleFormat::S32Le];
            *spec = spec.with_format(if float { SampleFormat::F32Le } else { integers[bytes - 1] });
            let header = WavSpec {
                channels: spec.channels() as u16,
                sample_rate: spec.rate(),
                bits_per_sample: 8 * bytes as u16,
                sample_format: if float { hound::SampleFormat::Float } else { hound::SampleFormat::Int },
            };
            Output::Wav(WavWriter::new(file, header).map_err(|error| failed(as_io(error)))?)
        } else {
            Output::Raw(file)
        };
        Ok(Self { path, format: spec.format(), output })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let written = match &mut self.output {
            Output::Raw(file) => file.write_all(bytes),
            Output::Wav(wav) => write_samples(wav, self.format, bytes),
        };
        self.explain(written)
    }

    /// Also brings a WAV header up to date, so that a program that is killed leaves a whole file.
    pub fn flush(&mut self) -> Result<()> {
        let flushed = match &mut self.output {
            Output::Raw(file) => file.flush(),
            Output::Wav(wav) => wav.flush().map_err(as_io),
        };
        self.explain(flushed)
    }

    fn explain(&self, result: io::Result<()>) -> Result<()> {
        result.map_err(|error| Error::io(format_args!("cannot write {}", self.path.display()), &error))
    }
}

fn write_samples(wav: &mut WavWriter<BufWriter<File>>, format: SampleFormat, bytes: &[u8]) -> io::Result<()> {
    let size = format.sample_bytes();
    if u64::from(wav.len()) * size as u64 + bytes.len() as u64 > MAX_WAV_BYTES {
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, "a WAV file holds at most 4 GB"));
    }
    let written = bytes.chunks_exact(size).try_for_each(|sample| {
        let mut word = [0; 4];
        word[4 - size..].copy_from_slice(sample);
        match format {
            SampleFormat::F32Le => wav.write_sample(f32::from_le_bytes(word)),
            SampleFormat::U8 => wav.write_sample((sample[0] ^ 0x80) as i8),
            _ => wav.write_sample(i32::from_le_bytes(word) >> (32 - 8 * size)),
        }
    });
    written.map_err(as_io)
}

fn as_io(error: hound::Error) -> io::Error {
    match error {
        hound::Error::IoError(error) => error,
        other => io::Error::other(other),
    }
}

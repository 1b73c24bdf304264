//! Outside tools and awkward sources, shared with the decoder tests.

use std::{
    io::{self, Cursor, Read, Seek, SeekFrom},
    process::{Command, Stdio},
};

/// A scratch folder in which shell commands run.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    /// Returns the standard output. `ff` is a quiet ffmpeg, and sox dithers alike in every run.
    pub fn run(&self, script: &str) -> Vec<u8> {
        let script = format!("set -e; export SOX_OPTS=-R; ff() {{ ffmpeg -nostdin -v error -y \"$@\"; }}; {script}");
        let output =
            Command::new("sh").args(["-c", &script]).current_dir(&self.0).stdin(Stdio::null()).output().unwrap();
        assert!(output.status.success(), "{script}\n{}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// Writes `in.wav`: 24 bits, with its own sweep and a little noise on each channel.
    pub fn with_sound(channels: u16, rate: u32, frames: u32) -> Self {
        let folder = Self::new();
        let format = hound::SampleFormat::Int;
        let spec = hound::WavSpec { channels, sample_rate: rate, bits_per_sample: 24, sample_format: format };
        let mut writer = hound::WavWriter::create(folder.path("in.wav"), spec).unwrap();
        let mut random = fastrand::Rng::with_seed(1);
        for frame in 0..frames {
            let time = f64::from(frame) / f64::from(rate);
            for channel in 0..channels {
                let cycles = time * (200.0 + 130.0 * f64::from(channel) + 40.0 * time);
                let value = 0.4 * (cycles * std::f64::consts::TAU).sin() + 0.01 * (random.f64() - 0.5);
                writer.write_sample((value * f64::from(1 << 23)) as i32).unwrap();
            }
        }
        writer.finalize().unwrap();
        folder
    }
}

/// Gives a few bytes at a time, is sometimes interrupted, and may refuse to seek.
pub struct Awkward {
    bytes: Cursor<Vec<u8>>,
    random: fastrand::Rng,
    seekable: bool,
}

impl Awkward {
    pub fn new(bytes: &[u8], seekable: bool) -> Self {
        Self { bytes: Cursor::new(bytes.to_vec()), random: fastrand::Rng::with_seed(2), seekable }
    }
}

impl Read for Awkward {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.random.usize(0..200) {
            0 => Err(io::ErrorKind::Interrupted.into()),
            most => {
                let count = most.min(buffer.len());
                self.bytes.read(&mut buffer[..count])
            }
        }
    }
}

impl Seek for Awkward {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        if self.seekable { self.bytes.seek(to) } else { Err(io::ErrorKind::NotSeekable.into()) }
    }
}

/// Cuts the file short or overwrites a few bytes, mostly near its start.
pub fn mutate(file: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut file = file.to_vec();
    for _ in 0..random.usize(1..5) {
        let reach = random.choice([64, 256, 2048, usize::MAX]).unwrap().min(file.len());
        let at = random.usize(..reach);
        let any = random.u8(..);
        file[at] = random.choice([0, 1, 0x7F, 0x80, 0xFF, any, any]).unwrap();
    }
    if random.u8(..4) == 0 {
        file.truncate(random.usize(..file.len()));
    }
    file
}

pub fn id3v2(version: u8, frames: &[u8]) -> Vec<u8> {
    let size = [21, 14, 7, 0].map(|shift| (frames.len() >> shift & 0x7F) as u8);
    [&b"ID3"[..], &[version, 0, 0], &size, frames].concat()
}

pub fn id3v1(title: &[u8]) -> Vec<u8> {
    let mut tag = [b"TAG", title].concat();
    tag.resize(128, 0);
    tag
}

pub fn ape(key: &str, value: &str) -> Vec<u8> {
    let item = [&(value.len() as u32).to_le_bytes()[..], &[0; 4], key.as_bytes(), &[0], value.as_bytes()].concat();
    let edge = |flags: u32| {
        let fields = [2000, item.len() as u32 + 32, 1, flags, 0, 0].map(u32::to_le_bytes);
        [b"APETAGEX", fields.as_flattened()].concat()
    };
    [edge(0xA000_0000), item.clone(), edge(0x8000_0000)].concat()
}

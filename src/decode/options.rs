//! Opening a file: the choices, and finding its format.

use std::{
    fmt,
    fs::File,
    io::{self, Cursor, Read, Seek},
    path::{Path, PathBuf},
    sync::Arc,
};

use super::{
    Decode, Decoder, FileFormat, FileSource, Tags,
    blocks::open_raw,
    builtin::{self, HEAD_BYTES},
    frames::{Frames, guarded},
    input::{FileInput, Input, Pipe},
    tags::strip_wrapping,
};
use crate::{
    error::{Error, Result, fail},
    format::Spec,
    hints::Hints,
};

/// How files are to be opened. One value can open any number of them, and is cheap to clone.
///
/// ```
/// use aulos::{DecoderOptions, SampleFormat, Spec};
///
/// let options = DecoderOptions::new().raw(Spec::new(SampleFormat::U8, 1, 8_000)?);
/// assert_eq!(options.open_bytes([0x80; 4_000])?.duration(), Some(std::time::Duration::from_millis(500)));
/// # Ok::<(), aulos::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
#[allow(dead_code, reason = "which are used depends on the formats in the build")]
pub struct DecoderOptions {
    pub(super) hints: Hints,
    pub(super) soundfont: Option<SoundFontSource>,
    #[cfg(feature = "midi")]
    pub(super) loaded_soundfont: super::midi::SoundFontCache,
    pub(super) synthesis_rate: u32,
    pub(super) follow_loops: bool,
    pub(super) max_decoded_bytes: usize,
    read_tags: bool,
    extension: String,
    only: Option<String>,
    raw: Option<Spec>,
    registered: Vec<Arc<dyn FileFormat>>,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum SoundFontSource {
    Path(PathBuf),
    Bytes(Arc<[u8]>),
}

impl Default for DecoderOptions {
    fn default() -> Self {
        Self {
            hints: Hints::from_env(),
            soundfont: None,
            #[cfg(feature = "midi")]
            loaded_soundfont: Default::default(),
            synthesis_rate: 48_000,
            follow_loops: false,
            max_decoded_bytes: 1 << 30,
            read_tags: true,
            extension: String::new(),
            only: None,
            raw: None,
            registered: Vec::new(),
        }
    }
}

impl DecoderOptions {
    /// The defaults, with hints taken from the environment.
    pub fn new() -> Self {
        Self::default()
    }

    /// Where `AULOS_SOUNDFONTS` and the `AULOS_WAVE_*` hints are read.
    pub fn hints(self, hints: Hints) -> Self {
        Self { hints, ..self }
    }

    /// The SoundFont that plays MIDI files, ahead of the hint and the system's folders.
    pub fn soundfont(self, path: impl Into<PathBuf>) -> Self {
        Self { soundfont: Some(SoundFontSource::Path(path.into())), ..self }
    }

    /// Like [`soundfont`](Self::soundfont), for one that is in memory.
    pub fn soundfont_bytes(self, bytes: impl Into<Arc<[u8]>>) -> Self {
        Self { soundfont: Some(SoundFontSource::Bytes(bytes.into())), ..self }
    }

    /// The rate at which modules and MIDI files are rendered: 48000 unless set, and kept within
    /// 16000 to 192000.
    pub fn synthesis_rate(self, rate: u32) -> Self {
        Self { synthesis_rate: rate.clamp(16_000, 192_000), ..self }
    }

    /// Whether the file's loop points are played, as SDL3_mixer plays them. Lengths and positions
    /// then count every repeat. It is off unless set, and has no effect on a source that cannot seek.
    pub fn follow_loops(self, follow_loops: bool) -> Self {
        Self { follow_loops, ..self }
    }

    /// The most that [`Decoder::decode_all`] may return: 1 GiB unless set.
    pub fn max_decoded_bytes(self, max_decoded_bytes: usize) -> Self {
        Self { max_decoded_bytes, ..self }
    }

    /// Whether ID3 and APE tags around the file are read, as they are unless this is unset. They
    /// are kept out of the sound either way.
    pub fn read_tags(self, read_tags: bool) -> Self {
        Self { read_tags, ..self }
    }

    /// The extension of a file that is not opened by its path. It only matters for a file whose
    /// content does not say what it is.
    pub fn extension(self, extension: &str) -> Self {
        Self { extension: extension.trim_start_matches('.').to_lowercase(), ..self }
    }

    /// Accepts only the format of this name, one of [`format_names`](Self::format_names), in any letter case.
    pub fn only_format(self, name: &str) -> Self {
        Self { only: Some(name.to_owned()), ..self }
    }

    /// Takes every byte of the file as samples in this spec.
    pub fn raw(self, spec: Spec) -> Self {
        Self { raw: Some(spec), ..self }
    }

    /// Adds a format, which is tried before those added earlier and those built in.
    pub fn register(mut self, format: Arc<dyn FileFormat>) -> Self {
        self.registered.insert(0, format);
        self
    }

    /// The names of the formats that can be opened, in the order in which they are tried.
    pub fn format_names(&self) -> impl Iterator<Item = &str> {
        self.registered.iter().map(|format| format.name()).chain(builtin::names().map(|name| name as &str))
    }

    /// Opens a file, which may be a named pipe. It is read as it is decoded.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Decoder> {
        let path = path.as_ref();
        let failed = |cause| Error::io(format_args!("cannot open {}", path.display()), &cause);
        let file = File::open(path).map_err(failed)?;
        if file.metadata().map_err(failed)?.is_dir() {
            return Err(failed(io::ErrorKind::IsADirectory.into()));
        }
        match path.extension() {
            Some(extension) => self.clone().extension(&extension.to_string_lossy()).open_reader(file),
            None => self.open_reader(file),
        }
    }

    /// Opens a file in memory. Many decoders can share one `Arc<[u8]>`.
    pub fn open_bytes(&self, bytes: impl AsRef<[u8]> + Send + 'static) -> Result<Decoder> {
        self.open_input(Input::new(Box::new(Cursor::new(bytes)) as _).map_err(unreadable)?, true)
    }

    /// Opens a file that can be read only once, from start to end.
    pub fn open_pipe(&self, reader: impl Read + Send + 'static) -> Result<Decoder> {
        self.open_reader(Pipe(reader))
    }

    /// Opens the file that begins at the reader's position. A reader whose `seek` fails is a pipe.
    ///
    /// Ogg and MP3 files can be joined, so in an archive of those the reader must end with the file.
    pub fn open_reader(&self, reader: impl Read + Seek + Send + 'static) -> Result<Decoder> {
        self.open_input(Input::new(Box::new(reader) as _).map_err(unreadable)?, false)
    }

    fn open_input(&self, mut input: FileInput, is_in_memory: bool) -> Result<Decoder> {
        let can_seek = input.len().is_some();
        let mut wrapping = Tags::default();
        let (name, file) = if let Some(spec) = self.raw {
            (builtin::RAW.to_owned(), open_raw(input, spec))
        } else {
            strip_wrapping(&mut input, self.read_tags.then_some(&mut wrapping)).map_err(unreadable)?;
            self.recognise(input)?
        };
        let (tags, loops) = guarded(&name, || Ok((file.tags(), file.loop_points())))?;
        let mut frames = Frames::new(name, file, can_seek)?;
        if is_in_memory {
            frames.measure()?;
        }
        Ok(Decoder::new(frames, tags.followed_by(wrapping), loops, self))
    }

    fn recognise(&self, mut input: FileInput) -> Result<(String, Box<dyn Decode>)> {
        let allowed = |name: &str| self.only.as_ref().is_none_or(|only| only.eq_ignore_ascii_case(name));
        if let Some(only) = &self.only {
            if !self.format_names().any(allowed) {
                let names = self.format_names().collect::<Vec<_>>().join(", ");
                fail!(Unsupported, "there is no decoder named {only:?}; there are {names}");
            } else if allowed(builtin::RAW) {
                fail!(InvalidArgument, "raw sound needs its format, channels and rate to be given");
            }
        }
        let head = input.peek(HEAD_BYTES).map_err(unreadable)?;
        for format in self.registered.iter().filter(|format| allowed(format.name())) {
            let name = format.name();
            if guarded(name, || Ok(format.detect(head, &self.extension)))? {
                return Ok((name.to_owned(), guarded(name, || format.open(FileSource(input), self))?));
            }
        }
        let format = builtin::recognise(&mut input, &self.extension)?;
        if let Some(only) = self.only.as_ref().filter(|_| !allowed(format.name)) {
            fail!(Unsupported, "the file is {}, not {only}", format.name);
        }
        Ok((format.name.to_owned(), guarded(format.name, || format.open(input, self))?))
    }
}

pub(super) fn unreadable(cause: io::Error) -> Error {
    Error::io("cannot read the sound file", &cause)
}

impl fmt::Debug for DecoderOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DecoderOptions")
            .field("formats", &self.format_names().collect::<Vec<_>>())
            .finish_non_exhaustive()
    }
}

//! [`Decoder`]: the one type through which every format is read.

use std::{
    cell::RefCell,
    fmt,
    io::{Read, Seek},
    path::Path,
    time::Duration,
};

use super::{Damage, DecoderOptions, Length, Loop, Module, Tags, frames::Frames, loops::Timeline};
use crate::{
    dsp::{Isa, Quality, Write, pcm},
    error::{Error, Result, fail, reserve},
    format::{Sample, SampleFormat, Sound, Spec},
    stream::AudioStream,
};

/// The most that is decoded or converted in one step.
const STEP_FRAMES: usize = 4096;

/// Reads a sound file of any format, in pieces or all at once. The format is recognised by content.
///
/// Positions, lengths and loop points count frames at the file's own rate. [`DecoderOptions`] has
/// more ways to open one.
///
/// ```no_run
/// let mut decoder = aulos::Decoder::open("theme.ogg")?;
/// println!("{:?}: {}, {:?}", decoder.tags().title(), decoder.spec(), decoder.duration());
/// let mut samples = [0.0_f32; 4096];
/// while let frames @ 1.. = decoder.read(&mut samples)? {
///     let _piece = &samples[..frames * decoder.spec().channels()];
/// }
/// # Ok::<(), aulos::Error>(())
/// ```
pub struct Decoder {
    /// In a cell, since asking for the length may have to read the file.
    pub(super) timeline: RefCell<Timeline>,
    format_name: String,
    tags: Tags,
    loops: Vec<Loop>,
    output: Spec,
    quality: Quality,
    max_decoded_bytes: usize,
    /// Made by the first read that needs it.
    converter: Option<AudioStream>,
    /// Met after some frames had been read, and kept for the read that has none.
    failure: Option<Error>,
    cut_off: bool,
}

impl Decoder {
    /// Opens a file with the default options.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        DecoderOptions::new().open(path)
    }

    /// Opens a file in memory with the default options. Many decoders can share one `Arc<[u8]>`.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + 'static) -> Result<Self> {
        DecoderOptions::new().open_bytes(bytes)
    }

    /// Opens the file that begins at the reader's position, with the default options.
    pub fn from_reader(reader: impl Read + Seek + Send + 'static) -> Result<Self> {
        DecoderOptions::new().open_reader(reader)
    }

    pub(super) fn new(frames: Frames, tags: Tags, mut loops: Vec<Loop>, options: &DecoderOptions) -> Self {
        let output = frames.spec;
        if loops.is_empty() {
            loops.extend(Loop::from_tags(&tags, output.rate()));
        }
        let loops = Loop::tidy(loops, frames.length());
        let followed = if options.follow_loops && frames.can_seek { loops.clone() } else { Vec::new() };
        let (timeline, quality, max_decoded_bytes) =
            (Timeline::new(frames, followed), Quality::default(), options.max_decoded_bytes);
        Self {
            format_name: timeline.frames.name.clone(),
            timeline: RefCell::new(timeline),
            tags,
            loops,
            output,
            quality,
            max_decoded_bytes,
            converter: None,
            failure: None,
            cut_off: false,
        }
    }

    /// The name of the file's format, one of [`DecoderOptions::format_names`].
    pub fn format_name(&self) -> &str {
        &self.format_name
    }

    /// The file's own spec. Parts of a file that have another are converted to it.
    pub fn spec(&self) -> Spec {
        self.timeline.borrow().frames.spec
    }

    /// The spec that reads give, which is the file's own unless set.
    pub fn output_spec(&self) -> Spec {
        self.output
    }

    /// Makes reads give this spec, from the next frame on.
    pub fn set_output_spec(&mut self, spec: Spec) {
        self.output = spec;
    }

    /// How well to resample when the output's rate is not the file's.
    pub fn set_quality(&mut self, quality: Quality) {
        self.quality = quality;
        self.converter.iter().for_each(|converter| converter.set_quality(quality));
    }

    /// The length in frames. If a file's head and tail do not show it, as with a long chained Ogg file, the
    /// first call reads through the file. Nothing is decoded, and the position stays.
    pub fn length(&self) -> Length {
        self.measure_length().unwrap_or(Length::Unknown)
    }

    /// Like [`length`](Self::length), but fails if the source does.
    pub(crate) fn measure_length(&self) -> Result<Length> {
        self.timeline.borrow_mut().frames.measure()?;
        Ok(self.known_length())
    }

    /// The length, as far as it is known without reading more.
    pub(crate) fn known_length(&self) -> Length {
        self.timeline.borrow().length()
    }

    /// The length in time, unless it is unknown or endless.
    pub fn duration(&self) -> Option<Duration> {
        self.length().frames().map(|frames| self.spec().duration_of(frames))
    }

    /// The title, the artist and so on.
    pub fn tags(&self) -> &Tags {
        &self.tags
    }

    /// The file's loop points, in order and not overlapping.
    pub fn loop_points(&self) -> &[Loop] {
        &self.loops
    }

    /// The player's controls, if the file is a module.
    pub fn module(&mut self) -> Option<Module<'_>> {
        Module::of(self)
    }

    /// Whether reading has reached the place where the file ends too soon.
    pub fn is_cut_off(&self) -> bool {
        self.cut_off
    }

    /// The places in an MP3, Ogg or FLAC file that reading has passed over so far, in order. Up to 1,024
    /// are kept.
    pub fn damage(&self) -> Vec<Damage> {
        self.timeline.borrow().frames.damage().to_vec()
    }

    /// Whether the source can seek. One that cannot is still able to skip forwards.
    pub fn can_seek(&self) -> bool {
        self.timeline.borrow().frames.can_seek
    }

    /// The next frame to be read.
    pub fn position(&self) -> u64 {
        let queued = self.converter.as_ref().map_or(0, AudioStream::queued_bytes) / self.spec().frame_bytes();
        self.timeline.borrow().position().saturating_sub(queued as u64)
    }

    /// Makes `frame` the next to be read. Fails, and stays where it is, if that is past the end.
    pub fn seek(&mut self, frame: u64) -> Result<()> {
        self.timeline.get_mut().seek(frame)?;
        self.forget_output();
        Ok(())
    }

    /// Goes back to the first frame.
    pub fn rewind(&mut self) -> Result<()> {
        self.seek(0)
    }

    pub(super) fn forget_output(&mut self) {
        self.converter.iter().for_each(AudioStream::clear);
        (self.failure, self.cut_off) = (None, false);
    }

    /// Reads interleaved samples of type `S`, with the output's channels and rate, and returns how
    /// many **frames** that was. It is fewer than fit only at the end, where it becomes 0.
    ///
    /// [Damage](Self::damage) is passed over where the format allows it. Otherwise, and in a file that is
    /// [cut off](Error::CutOff), all the sound before the fault comes first, then the error once, and then 0.
    pub fn read<S: Sample>(&mut self, samples: &mut [S]) -> Result<usize> {
        let spec = self.output.with_format(S::FORMAT);
        Ok(self.read_as(spec, bytemuck::cast_slice_mut(samples))? / spec.frame_bytes())
    }

    /// Like [`read`](Self::read), but in the output spec's own format, and counting **bytes**.
    pub fn read_bytes(&mut self, bytes: &mut [u8]) -> Result<usize> {
        self.read_as(self.output, bytes)
    }

    fn read_as(&mut self, spec: Spec, bytes: &mut [u8]) -> Result<usize> {
        if (1..spec.frame_bytes()).contains(&bytes.len()) {
            fail!(InvalidArgument, "{} bytes cannot hold a frame of {} bytes", bytes.len(), spec.frame_bytes());
        }
        match self.fill(spec, bytes)? {
            0 if !bytes.is_empty() => self.failure.take().map_or(Ok(0), Err),
            done => Ok(done),
        }
    }

    /// Leaves a fault in the file in `self.failure`.
    fn fill(&mut self, spec: Spec, bytes: &mut [u8]) -> Result<usize> {
        let (own, whole) = (self.spec(), bytes.len() - bytes.len() % spec.frame_bytes());
        let as_floats = spec == own.with_format(SampleFormat::F32) && bytes.as_ptr().cast::<f32>().is_aligned();
        let (mut done, mut ended) = (0, false);
        while done < whole {
            let rest = &mut bytes[done..whole];
            let queued = self.converter.as_ref().filter(|converter| converter.queued_bytes() > 0);
            let direct = (spec == own || as_floats) && queued.is_none();
            if let Some(converter) = queued {
                converter.set_output_spec(spec);
                if let got @ 1.. = converter.get_bytes(rest)? {
                    done += got;
                    continue;
                }
            }
            if ended || self.failure.is_some() {
                break;
            }
            let wanted = (rest.len() / spec.frame_bytes()).min(STEP_FRAMES);
            match self.timeline.get_mut().next(if direct { wanted } else { wanted.max(64) } as u64) {
                outcome @ (Ok([]) | Err(_)) => {
                    (self.failure, ended) = (outcome.err(), true);
                    self.cut_off |= matches!(self.failure, Some(Error::CutOff(_)));
                    self.converter.iter().for_each(AudioStream::flush);
                }
                Ok(piece) if direct => {
                    let rest = &mut rest[..piece.len() / own.frame_bytes() * spec.frame_bytes()];
                    if spec == own {
                        rest.copy_from_slice(piece);
                    } else {
                        pcm::decode(
                            Isa::best(),
                            own.format(),
                            piece,
                            bytemuck::cast_slice_mut(rest),
                            1.0,
                            Write::Replace,
                        );
                    }
                    done += rest.len();
                }
                Ok(piece) => {
                    let make = || AudioStream::with_quality(Some(own), Some(spec), self.quality);
                    self.converter.get_or_insert_with(make).put_bytes(piece)?;
                }
            }
        }
        Ok(done)
    }

    /// Decodes from the position to the end, in the output spec. An endless sound ends after one
    /// pass. A file that is cut off gives the sound that it has, and [`is_cut_off`](Self::is_cut_off)
    /// then says so.
    ///
    /// Fails, and stays where it was, if damage stops the decoding or the result would be larger than
    /// [`DecoderOptions::max_decoded_bytes`].
    pub fn decode_all(&mut self) -> Result<Sound> {
        let start = self.position();
        let was_looping = self.module().is_some_and(|module| module.is_looping());
        self.set_finite(true, was_looping);
        let outcome = self.decode_rest();
        self.set_finite(false, was_looping);
        if outcome.is_err() && self.position() != start {
            // The first error is the one to report, also if a pipe cannot go back.
            let _ = self.seek(start);
        }
        Sound::new(self.output, outcome?)
    }

    fn set_finite(&mut self, finite: bool, module_loops: bool) {
        self.timeline.get_mut().finite = finite;
        if let Some(mut module) = self.module() {
            module.set_looping(module_loops && !finite);
        }
    }

    fn decode_rest(&mut self) -> Result<Vec<u8>> {
        let (spec, name, limit) = (self.output, self.format_name().to_owned(), self.max_decoded_bytes);
        let too_large = || Error::TooLarge(format!("the {name} file decodes to more than the limit of {limit} bytes"));
        let mut bytes = Vec::new();
        // A header's length is only a claim, so memory grows with the sound that is really there.
        loop {
            let done = bytes.len();
            let step = STEP_FRAMES * spec.frame_bytes();
            reserve(&mut bytes, step)?;
            bytes.resize(done + step, 0);
            let got = self.fill(spec, &mut bytes[done..])?;
            bytes.truncate(done + got);
            if bytes.len() > limit {
                return Err(too_large());
            } else if got < step {
                break;
            }
        }
        bytes.shrink_to_fit();
        self.failure.take_if(|_| !self.cut_off).map_or(Ok(bytes), Err)
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("format", &self.format_name())
            .field("spec", &self.spec())
            .field("length", &self.known_length())
            .finish_non_exhaustive()
    }
}

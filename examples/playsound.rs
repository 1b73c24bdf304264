//! Plays sound files of any format, or converts them to a WAV file.

mod common;
#[path = "common/studio.rs"]
mod studio;

use std::{
    fs::File,
    io::{self, BufWriter, Write},
    num::NonZeroU64,
    path::{Path, PathBuf},
    process::ExitCode,
    time::Duration,
};

use aulos::{AudioStream, AudioSystem, Decoder, DecoderOptions, Direction, Event, SampleFormat, Spec};
use clap::Parser;
use common::{Result, Ticker};
use indicatif::{ProgressBar, ProgressStyle};
use studio::{Changes, Studio};

const PIECE_FRAMES: usize = 2048;
/// How much is decoded ahead of the device.
const LEAD: Duration = Duration::from_millis(400);
/// A WAV file counts its bytes, the header's too, in 32 bits.
const MAX_WAV_BYTES: u64 = u32::MAX as u64 - 100;

/// Plays sound files one after another, or converts them to a WAV file.
#[derive(Parser)]
#[command(name = "playsound", version)]
struct Arguments {
    /// Begin each file at this time, such as 90, 1:30 or 0:01:30.5
    #[arg(long, value_name = "TIME", value_parser = time)]
    seek: Option<Duration>,
    /// Play each file this many times; repeats begin at its start
    #[arg(long, value_name = "N", default_value = "1")]
    loops: NonZeroU64,
    /// Write the sound to this WAV file, in the first file's spec, and play nothing
    #[arg(long, value_name = "FILE.wav", conflicts_with = "device")]
    output: Option<PathBuf>,
    /// The device's name, or part of it, as testaudioinfo shows it
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// The SoundFont that plays MIDI files
    #[arg(long, value_name = "FILE.sf2")]
    soundfont: Option<PathBuf>,
    #[command(flatten)]
    changes: Changes,
    /// List the formats that can be decoded, and exit
    #[arg(long, exclusive = true)]
    formats: bool,
    /// The sound files; - is the standard input
    #[arg(value_name = "FILE", required_unless_present = "formats")]
    files: Vec<PathBuf>,
}

fn time(text: &str) -> std::result::Result<Duration, String> {
    let add = |sum: Duration, part| sum.checked_mul(60)?.checked_add(common::seconds(part).ok()?);
    text.split(':').try_fold(Duration::ZERO, add).ok_or_else(|| "it must be a time such as 90 or 1:30.5".into())
}

fn main() -> ExitCode {
    common::conclude("playsound", run(&Arguments::parse()))
}

fn run(arguments: &Arguments) -> Result {
    let mut options = DecoderOptions::new();
    if let Some(path) = &arguments.soundfont {
        options = options.soundfont(path);
    }
    if arguments.formats {
        return Ok(options.format_names().try_for_each(|name| writeln!(io::stdout(), "{name}"))?);
    }
    if let Some(output) = arguments.output.as_ref().and_then(|path| path.canonicalize().ok())
        && arguments.files.iter().any(|file| file.canonicalize().is_ok_and(|file| file == output))
    {
        return Err(format!("{} is both read and written", output.display()).into());
    }
    let (ticker, mut sink, mut failures) = (Ticker::new(None)?, None, 0);
    for path in &arguments.files {
        // A fault in a file is reported and passed over. One in the output ends the program.
        let fault = match open(path, &options, arguments.seek) {
            Ok(mut decoder) => {
                describe(path, &decoder);
                let sink = match &mut sink {
                    Some(sink) => sink,
                    none => none.insert(Output::open(arguments, decoder.spec())?),
                };
                let fault = play(&mut decoder, sink, arguments.loops, &ticker)?;
                report_damage(path, &decoder);
                // MP3 is made to be cut anywhere, and many songs lack their last bytes. That is worth a
                // word, but is no failure.
                let may_be_cut = matches!(decoder.format_name(), "MP3" | "MIDI") || decoder.module().is_some();
                match fault {
                    Some(cut @ aulos::Error::CutOff(_)) if may_be_cut => {
                        eprintln!("playsound: {}: {cut}", path.display());
                        None
                    }
                    fault => fault,
                }
            }
            Err(error) => Some(error),
        };
        if let Some(fault) = fault {
            eprintln!("playsound: {}: {fault}", path.display());
            failures += 1;
        }
        if ticker.is_interrupted() {
            break;
        }
    }
    sink.map_or(Ok(()), |sink| sink.finish(&ticker))?;
    if failures > 0 { Err(format!("{failures} of {} files failed", arguments.files.len()).into()) } else { Ok(()) }
}

fn open(path: &Path, options: &DecoderOptions, start: Option<Duration>) -> aulos::Result<Decoder> {
    let mut decoder = if path == "-" { options.open_pipe(io::stdin()) } else { options.open(path) }?;
    if let Some(start) = start {
        decoder.seek(decoder.spec().frames_in(start))?;
    }
    Ok(decoder)
}

fn clock(time: Duration) -> String {
    format!("{}:{:02}.{}", time.as_secs() / 60, time.as_secs() % 60, time.subsec_millis() / 100)
}

fn describe(path: &Path, decoder: &Decoder) {
    let length = decoder.duration().map_or_else(|| "length unknown".into(), clock);
    let mut text = format!("{}: {}, {}, {length}\n", path.display(), decoder.format_name(), decoder.spec());
    for name in ["title", "artist", "album"] {
        if let Some(value) = decoder.tags().get(name) {
            // A tag must not be able to steer the terminal.
            text += &format!("  {name}: {}\n", value.replace(char::is_control, " "));
        }
    }
    // The sound matters more than whether anyone reads this.
    let _ = io::stdout().write_all(text.as_bytes());
}

fn report_damage(path: &Path, decoder: &Decoder) {
    let damage = decoder.damage();
    let Some(first) = damage.first() else { return };
    let bytes: u64 = damage.iter().map(|place| place.skipped_bytes).sum();
    let silence = decoder.spec().duration_of(damage.iter().map(|place| place.silent_frames).sum());
    eprintln!(
        "playsound: {}: passed over {bytes} damaged bytes and {} ms of sound, from {} on",
        path.display(),
        silence.as_millis(),
        clock(decoder.spec().duration_of(first.frame))
    );
}

/// Returns the file's fault, if it has one.
fn play(decoder: &mut Decoder, sink: &mut Output, loops: NonZeroU64, ticker: &Ticker) -> Result<Option<aulos::Error>> {
    let (own, spec) = (decoder.spec(), sink.spec_for(decoder.spec()));
    decoder.set_output_spec(spec);
    let bar = ProgressBar::no_length().with_style(ProgressStyle::with_template("{msg} [{wide_bar}] {percent:>3}%")?);
    decoder.length().frames().inspect(|&frames| bar.set_length(frames));
    let (mut piece, mut pass, mut fault) = (vec![0; PIECE_FRAMES * spec.frame_bytes()], 1, None);
    while !ticker.is_interrupted() {
        match decoder.read_bytes(&mut piece) {
            Ok(0) if pass == loops.get() || decoder.position() == 0 => break,
            Ok(0) => match decoder.rewind() {
                Ok(()) => pass += 1,
                Err(error) => (fault, pass) = (Some(error), loops.get()),
            },
            Ok(bytes) => sink.put(&piece[..bytes], spec, ticker)?,
            Err(error) => fault = Some(error),
        }
        let heard = decoder.position().saturating_sub(sink.queued_frames(spec));
        bar.set_message(format!("{pass}/{loops} {}", clock(own.duration_of(heard))));
        bar.set_position(heard);
    }
    bar.finish_and_clear();
    Ok(fault)
}

/// A sink, and the studio before it if the sound is to be changed.
struct Output {
    studio: Option<Studio>,
    sink: Sink,
}

impl Output {
    fn open(arguments: &Arguments, first: Spec) -> Result<Self> {
        let sink = Sink::open(arguments, first)?;
        Ok(Self { studio: Studio::open(&arguments.changes, sink.spec_for(first))?, sink })
    }

    fn spec_for(&self, own: Spec) -> Spec {
        self.studio.as_ref().map_or_else(|| self.sink.spec_for(own), Studio::spec)
    }

    fn queued_frames(&self, spec: Spec) -> u64 {
        self.sink.queued_frames(spec) + self.studio.as_ref().map_or(0, Studio::queued_frames)
    }

    fn put(&mut self, bytes: &[u8], spec: Spec, ticker: &Ticker) -> Result {
        match &mut self.studio {
            Some(studio) => studio.put(bytes, |bytes| self.sink.put(bytes, spec, ticker)),
            None => self.sink.put(bytes, spec, ticker),
        }
    }

    fn finish(mut self, ticker: &Ticker) -> Result {
        if let Some(studio) = self.studio.filter(|_| !ticker.is_interrupted()) {
            let spec = studio.spec();
            studio.finish(|bytes| self.sink.put(bytes, spec, ticker))?;
        }
        self.sink.finish(ticker)
    }
}

enum Sink {
    Device { system: AudioSystem, stream: AudioStream },
    Wav { writer: hound::WavWriter<BufWriter<File>>, spec: Spec },
}

impl Sink {
    fn open(arguments: &Arguments, first: Spec) -> Result<Self> {
        let Some(path) = &arguments.output else {
            let system = AudioSystem::new()?;
            let id = common::find_device(&system, Direction::Playback, arguments.device.as_deref())?;
            return Ok(Self::Device { stream: system.open_stream(id, first)?, system });
        };
        let (format, sample_format) = match first.format().sample_bytes() {
            1 | 2 => (SampleFormat::S16Le, hound::SampleFormat::Int),
            _ if first.format().is_float() => (SampleFormat::F32Le, hound::SampleFormat::Float),
            _ => (SampleFormat::S32Le, hound::SampleFormat::Int),
        };
        let spec = first.with_format(format);
        if u64::from(spec.rate()) * spec.frame_bytes() as u64 > MAX_WAV_BYTES {
            return Err(format!("a WAV file cannot hold {spec}").into());
        }
        let (channels, bits_per_sample) = (spec.channels() as u16, 8 * format.sample_bytes() as u16);
        let header = hound::WavSpec { channels, sample_rate: spec.rate(), bits_per_sample, sample_format };
        let failed = |cause| format!("cannot write {}: {cause}", path.display());
        Ok(Self::Wav { writer: hound::WavWriter::create(path, header).map_err(failed)?, spec })
    }

    /// The spec in which a file's sound is to be put.
    fn spec_for(&self, own: Spec) -> Spec {
        match self {
            Self::Device { stream, .. } => {
                stream.set_input_spec(own);
                own
            }
            Self::Wav { spec, .. } => *spec,
        }
    }

    fn queued_frames(&self, spec: Spec) -> u64 {
        if let Self::Device { stream, .. } = self { (stream.queued_bytes() / spec.frame_bytes()) as u64 } else { 0 }
    }

    fn put(&mut self, bytes: &[u8], spec: Spec, ticker: &Ticker) -> Result {
        while spec.duration_of(self.queued_frames(spec)) > LEAD && ticker.tick() {}
        match self {
            Self::Device { system, stream } => {
                while let Some(event) = system.poll_event() {
                    if matches!(event, Event::Removed(id) if stream.device().is_some_and(|device| device.id() == id)) {
                        return Err("the device was lost".into());
                    }
                }
                Ok(stream.put_bytes(bytes)?)
            }
            Self::Wav { writer, .. } => {
                if u64::from(writer.len()) * spec.format().sample_bytes() as u64 + bytes.len() as u64 > MAX_WAV_BYTES {
                    return Err("the sound is too long for a WAV file, which holds 4 GB".into());
                }
                let (mut pairs, mut fours) = (bytes.as_chunks().0.iter(), bytes.as_chunks().0.iter());
                Ok(match spec.format() {
                    SampleFormat::S16Le => pairs.try_for_each(|&pair| writer.write_sample(i16::from_le_bytes(pair))),
                    SampleFormat::S32Le => fours.try_for_each(|&four| writer.write_sample(i32::from_le_bytes(four))),
                    _ => fours.try_for_each(|&four| writer.write_sample(f32::from_le_bytes(four))),
                }?)
            }
        }
    }

    fn finish(self, ticker: &Ticker) -> Result {
        match self {
            Self::Device { .. } if ticker.is_interrupted() => Ok(()),
            Self::Device { ref stream, .. } => Ok(stream.drain(Duration::from_secs(30))?),
            Self::Wav { writer, .. } => Ok(writer.finalize()?),
        }
    }
}

//! Songs in the formats that the system's libxmp plays, or failing that its libopenmpt.
//!
//! Neither library can say to the frame how long a song is, or go to a frame with the right notes sounding.
//! So both are done by playing from the top with every channel muted, which mixes nothing.

mod openmpt;
mod xmp;

use std::sync::Arc;

use super::{
    Decode, DecoderOptions, Length, Tags,
    builtin::name_of,
    input::FileInput,
    library::needs,
    player::{MAX_FILE_BYTES, Player, Status, fade_out},
};
use crate::{
    error::{Error, Result, fail},
    format::{SampleFormat, Spec},
};

/// A pass that is longer ends there.
const MAX_PASS_SECONDS: u64 = 2 * 3600;
/// A file with no signature that we know is shown to the libraries only up to this size.
const MAX_UNKNOWN_BYTES: usize = 16 << 20;
const ALL_CHANNELS: u64 = u64::MAX;

/// Where a library stands in its song.
#[derive(Clone, Copy, Default)]
struct Place {
    order: usize,
    row: usize,
    speed: u32,
    tempo: u32,
}

/// What does not change in a song.
struct Outline {
    rate: u32,
    channels: usize,
    /// The pattern of each order, or `None` for a marker.
    orders: Vec<Option<usize>>,
    tags: Tags,
    /// How long before a seek's frame the channels must be unmuted, to sound there as they should.
    lead_frames: u64,
}

/// A song that a library has loaded.
trait Engine: Send {
    /// Begins at an order, with nothing sounding. With `is_heard` unset, only the timing need be right.
    fn restart(&mut self, order: usize, is_heard: bool) -> Result<()>;
    /// Replaces `mix` with the next few frames. Returns whether they are the first of another pass.
    fn render(&mut self, mix: &mut Vec<[f32; 2]>) -> bool;
    fn place(&self) -> Place;
    fn set_speed(&mut self, speed: u32);
    fn set_tempo(&mut self, tempo: u32);
    fn set_muted(&mut self, channel: usize, muted: bool);
}

enum Refusal {
    NoLibrary,
    Unknown,
}

type Loaded = Result<(Box<dyn Engine>, Outline), Refusal>;

pub(super) struct LibrarySong {
    engine: Box<dyn Engine>,
    outline: Outline,
    spec: Spec,
    /// Where the pass begins, how long it is, and the frame at which it enters each order.
    first_order: usize,
    pass_frames: u64,
    entries: Vec<Option<u64>>,
    position: u64,
    /// Frames that have been rendered, and whether they are waiting because they begin another pass.
    mix: Vec<[f32; 2]>,
    is_pass_over: bool,
    pass_start: u64,
    /// Whether the application has changed the pace, so that `position` is not the song's own.
    off_pace: bool,
    shown: Place,
    volume: f32,
    muted: u64,
    looping: bool,
}

/// Whether a library takes a file for a song. Many of the Amiga's formats have no signature.
pub(super) fn is_song(input: &mut FileInput) -> std::io::Result<bool> {
    if input.len().is_some_and(|len| len > MAX_UNKNOWN_BYTES as u64) {
        return Ok(false);
    }
    let file = input.peek(MAX_UNKNOWN_BYTES + 1)?;
    Ok(file.len() <= MAX_UNKNOWN_BYTES && xmp::recognises(file))
}

pub(super) fn open(mut input: FileInput, options: &DecoderOptions) -> Result<Box<dyn Decode>> {
    let name = name_of(&mut input)?
        .map_or("a song of another tracker", |name| if name == "XM" { "XM before 1.04" } else { name });
    let (file, rate) = (Arc::new(input.read_whole("module", MAX_FILE_BYTES)?), options.synthesis_rate);
    let loaded = xmp::load(&file, rate).or_else(|first| openmpt::load(&file, rate).map_err(|second| (first, second)));
    let (engine, mut outline) = loaded.map_err(|refusals| refuse(name, refusals))?;
    while outline.orders.pop_if(|order| order.is_none()).is_some() {}
    if outline.orders.is_empty() {
        fail!(Malformed, "the file is {name}, but has no orders to play");
    }
    let mut song = LibrarySong {
        engine,
        spec: Spec::new(SampleFormat::F32, 2, outline.rate)?,
        outline,
        first_order: 0,
        pass_frames: 0,
        entries: Vec::new(),
        position: 0,
        mix: Vec::with_capacity(rate as usize / 8),
        is_pass_over: false,
        pass_start: 0,
        off_pace: false,
        shown: Place::default(),
        volume: 1.0,
        muted: 0,
        looping: false,
    };
    song.begin_at(0)?;
    Ok(Box::new(song))
}

fn refuse(name: &str, refusals: (Refusal, Refusal)) -> Error {
    let [xmp, openmpt] = [(xmp::LIBRARY_NAMES[0], "libxmp4"), (openmpt::LIBRARY_NAMES[0], "libopenmpt0")]
        .map(|(file, package)| format!("{file} (Debian's package {package})"));
    match refusals {
        (Refusal::NoLibrary, _) if name != "DSM" || cfg!(target_family = "wasm") => {
            Error::Unsupported(format!("the file is {name}, which {}", needs(&xmp)))
        }
        (_, Refusal::NoLibrary) => Error::Unsupported(format!(
            "the file is {name}, which libxmp cannot read: it needs {openmpt}, or is damaged"
        )),
        _ => Error::Malformed(format!("the file is {name}, but is damaged: neither libxmp nor libopenmpt can read it")),
    }
}

impl LibrarySong {
    fn mute(&mut self, muted: u64) {
        (0..self.outline.channels)
            .for_each(|channel| self.engine.set_muted(channel, muted >> channel.min(63) & 1 == 1));
    }

    fn max_pass_frames(&self) -> u64 {
        MAX_PASS_SECONDS * u64::from(self.spec.rate())
    }

    /// Measures the pass that begins at an order, and goes to its start.
    fn begin_at(&mut self, first_order: usize) -> Result<()> {
        self.engine.restart(first_order, false)?;
        self.mute(ALL_CHANNELS);
        (self.first_order, self.pass_frames, self.entries) = (first_order, 0, vec![None; self.outline.orders.len()]);
        while self.pass_frames < self.max_pass_frames() && !self.engine.render(&mut self.mix) && !self.mix.is_empty() {
            if let Some(entry) = self.entries.get_mut(self.engine.place().order) {
                entry.get_or_insert(self.pass_frames);
            }
            self.pass_frames += self.mix.len() as u64;
        }
        self.restart()
    }

    fn restart(&mut self) -> Result<()> {
        self.engine.restart(self.first_order, true)?;
        self.mute(self.muted);
        (self.position, self.pass_start, self.is_pass_over, self.off_pace) = (0, 0, false, false);
        self.shown = Place { order: self.first_order, row: 0, ..self.engine.place() };
        Ok(())
    }

    /// Puts the next frames in `self.mix`. Returns false at the end.
    fn advance(&mut self) -> bool {
        if !self.is_pass_over {
            self.is_pass_over =
                self.engine.render(&mut self.mix) || self.position - self.pass_start >= self.max_pass_frames();
        }
        if self.mix.is_empty() || (self.is_pass_over && !self.looping) {
            return false;
        } else if std::mem::take(&mut self.is_pass_over) {
            self.pass_start = self.position;
        }
        self.position += self.mix.len() as u64;
        self.shown = self.engine.place();
        true
    }

    /// Goes to a little before `frame`, so that the channels come in unheard.
    fn approach(&mut self, frame: u64) -> Result<()> {
        if frame < self.position || self.off_pace {
            self.restart()?;
        }
        let lead_frames = self.outline.lead_frames;
        if self.position + lead_frames <= frame {
            self.mute(ALL_CHANNELS);
            while self.position + lead_frames <= frame && self.advance() {}
            self.mute(self.muted);
        }
        Ok(())
    }

    fn go_to_order(&mut self, order: usize) -> Result<()> {
        let orders = &self.outline.orders;
        let order = (order..orders.len()).chain(0..order).find(|&order| orders[order].is_some()).unwrap_or(0);
        // An order that the song never reaches is the start of another.
        for first_order in [0, order] {
            if self.entries[order].is_none() && self.first_order != first_order {
                self.begin_at(first_order)?;
            }
        }
        let frame = self.entries[order].unwrap_or(0);
        self.approach(frame)?;
        while self.position < frame && self.advance() {}
        (self.shown.order, self.shown.row) = (order, 0);
        Ok(())
    }
}

impl Decode for LibrarySong {
    fn spec(&self) -> Spec {
        self.spec
    }

    fn decode(&mut self, output: &mut Vec<u8>) -> Result<bool> {
        if !self.advance() {
            return Ok(false);
        }
        self.mix.as_flattened_mut().iter_mut().for_each(|sample| *sample *= self.volume);
        if !self.looping && self.position == self.pass_frames && !self.off_pace {
            fade_out(&mut self.mix);
        }
        output.reserve(size_of::<[f32; 2]>() * self.mix.capacity());
        output.extend_from_slice(bytemuck::cast_slice(&self.mix));
        Ok(true)
    }

    fn seek(&mut self, frame: u64) -> Result<u64> {
        let limit = self.max_pass_frames().max(self.pass_frames).max(self.position);
        if frame > limit {
            fail!(TooLarge, "cannot seek to frame {frame}: the limit in a module that loops is {limit}");
        }
        self.approach(frame).map(|()| self.position)
    }

    fn length(&self) -> Length {
        if self.looping { Length::Endless } else { Length::Frames(self.pass_frames) }
    }

    fn tags(&self) -> Tags {
        self.outline.tags.clone()
    }
}

impl Player for LibrarySong {
    fn status(&self) -> Status {
        let (Place { order, row, speed, tempo }, orders) = (self.shown, &self.outline.orders);
        let order = order.min(orders.len() - 1);
        Status {
            orders: orders.len(),
            order,
            previous_order: orders[..order].iter().rposition(Option::is_some).unwrap_or(order),
            pattern: orders[order].unwrap_or(0),
            row,
            speed,
            tempo,
            channels: self.outline.channels.min(u64::BITS as usize),
            muted: self.muted,
            volume: self.volume,
            looping: self.looping,
        }
    }

    fn set_order(&mut self, order: usize) -> Result<u64> {
        self.go_to_order(order).map(|()| self.position)
    }

    fn set_speed(&mut self, speed: u32) {
        self.engine.set_speed(speed);
        (self.shown.speed, self.off_pace) = (speed, true);
    }

    fn set_tempo(&mut self, tempo: u32) {
        self.engine.set_tempo(tempo);
        (self.shown.tempo, self.off_pace) = (tempo, true);
    }

    fn set_volume(&mut self, volume: f32) {
        self.volume = volume;
    }

    fn set_muted(&mut self, channel: usize, muted: bool) {
        self.muted = self.muted & !(1 << channel) | u64::from(muted) << channel;
        self.mute(self.muted);
    }

    fn set_looping(&mut self, looping: bool) {
        self.looping = looping;
    }
}

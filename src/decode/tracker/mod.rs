//! Tracker modules: MOD, S3M, XM and IT.
//!
//! Each is loaded as a [`Song`]. The [`Sequencer`] walks through it a tick at a time, and the
//! [`Band`] plays each tick. A seek plays the ticks before it without mixing them.

mod band;
mod channel;
mod effects;
mod load;
mod notes;
mod oscillator;
mod pitch;
mod pitch_effects;
mod retrigger;
mod sampler;
mod sequencer;
mod song;
mod voice;

use band::{Band, Desk};
use sequencer::{MAX_PASS_TICKS, Place, Sequencer, playable_from};
use song::{Kind, Order, Song};

use super::{
    Decode, DecoderOptions, Length, Tags,
    input::FileInput,
    player::{MAX_FILE_BYTES, Player, Status, fade_out},
    signature,
    song_formats::is_early_xm,
    songs,
};
use crate::{
    error::{Result, fail},
    format::{SampleFormat, Spec},
};

pub(super) struct Tracker {
    song: Song,
    name: &'static str,
    spec: Spec,
    sequencer: Sequencer,
    band: Band,
    desk: Desk,
    looping: bool,
    /// Where the pass begins, which is not 0 in the later songs of a file that has several.
    first_order: usize,
    pass_frames: u64,
    position: u64,
    /// Whether the application has changed the pace, so that `position` is not the song's own.
    off_pace: bool,
    shown: Place,
    mix: Vec<[f32; 2]>,
}

pub(super) fn open(mut input: FileInput, options: &DecoderOptions) -> Result<Box<dyn Decode>> {
    let name = match input.peek(64)? {
        head if signature::xm(head) && is_early_xm(head) => return songs::open(input, options),
        head if signature::xm(head) => "XM",
        head if signature::it(head) => "IT",
        head if signature::s3m(head) => "S3M",
        _ => "MOD",
    };
    let (song, rate) = (load::load(&input.read_whole(name, MAX_FILE_BYTES)?, name)?, options.synthesis_rate);
    let muted = song.channels.iter().enumerate().map(|(index, setup)| u64::from(!setup.enabled) << index).sum();
    let mut tracker = Tracker {
        name,
        spec: Spec::new(SampleFormat::F32, 2, rate)?,
        sequencer: Sequencer::new(&song, 0),
        band: Band::new(&song),
        desk: Desk { rate, volume: 1.0, muted },
        song,
        looping: false,
        first_order: 0,
        pass_frames: 0,
        position: 0,
        off_pace: false,
        shown: Place::default(),
        mix: Vec::with_capacity(rate as usize / 12),
    };
    tracker.choose_timing();
    tracker.begin_at(0);
    Ok(Box::new(tracker))
}

impl Tracker {
    /// Walks through a pass, up to where it enters `wanted`. Returns the frames, and whether it did.
    fn measure(&mut self, first_order: usize, wanted: Option<usize>) -> (u64, bool) {
        let mut frames = 0;
        self.sequencer.restart(&self.song, first_order);
        while !self.sequencer.is_pass_over() && Some(self.sequencer.upcoming().order) != wanted {
            frames += self.sequencer.step(&self.song, self.desk.rate).frames as u64;
        }
        (frames, !self.sequencer.is_pass_over())
    }

    /// Trackers that counted the screen's frames had no tempo, and took a high value as a speed. A MOD does
    /// not say which it means, but a song that would be very long with tempos and is shorter without is one of those.
    fn choose_timing(&mut self) {
        const LONG_SECONDS: u64 = 480;
        let frames = if self.song.may_lack_tempo { self.measure(0, None).0 } else { 0 };
        if frames >= LONG_SECONDS * u64::from(self.desk.rate) {
            self.song.lacks_tempo = true;
            self.song.lacks_tempo = self.measure(0, None).0 < frames;
        }
    }

    fn begin_at(&mut self, first_order: usize) {
        (self.first_order, self.pass_frames) = (first_order, self.measure(first_order, None).0);
        self.restart();
    }

    fn restart(&mut self) {
        self.sequencer.restart(&self.song, self.first_order);
        self.band.restart(&mut self.song);
        (self.position, self.off_pace, self.shown) = (0, false, self.sequencer.upcoming());
    }

    fn is_over(&self) -> bool {
        !self.looping && self.sequencer.is_pass_over()
    }

    fn play_tick(&mut self, heard: bool) {
        let tick = self.sequencer.step(&self.song, self.desk.rate);
        self.mix.clear();
        self.mix.resize(if heard { tick.frames } else { 0 }, [0.0; 2]);
        self.band.play(&mut self.song, &self.sequencer, tick, self.desk, &mut self.mix);
        self.position += tick.frames as u64;
        self.shown = if heard { self.sequencer.place } else { self.sequencer.upcoming() };
    }
}

impl Decode for Tracker {
    fn spec(&self) -> Spec {
        self.spec
    }

    fn decode(&mut self, output: &mut Vec<u8>) -> Result<bool> {
        if self.is_over() && self.song.cut_off {
            fail!(CutOff, "the {} file is cut off, so some of its notes were silent", self.name);
        } else if self.is_over() {
            return Ok(false);
        }
        self.play_tick(true);
        if self.is_over() {
            fade_out(&mut self.mix);
        }
        output.reserve(size_of::<[f32; 2]>() * self.mix.capacity());
        output.extend_from_slice(bytemuck::cast_slice(&self.mix));
        Ok(true)
    }

    fn seek(&mut self, frame: u64) -> Result<u64> {
        let rate = u64::from(self.desk.rate);
        let limit = (u64::from(MAX_PASS_TICKS) * rate / 50).max(self.pass_frames).max(self.position);
        if frame > limit {
            fail!(TooLarge, "cannot seek to frame {frame}: the limit in a module that loops is {limit}");
        }
        // The longest tick must fit before the frame. Filters need a moment more to settle.
        let lead_frames = rate / 12 + if self.song.kind == Kind::It { rate / 2 } else { 0 };
        if frame < self.position || self.off_pace {
            self.restart();
        }
        while self.position + lead_frames <= frame && !self.is_over() {
            self.play_tick(false);
        }
        Ok(self.position)
    }

    fn length(&self) -> Length {
        if self.looping { Length::Endless } else { Length::Frames(self.pass_frames) }
    }

    fn tags(&self) -> Tags {
        let mut tags = Tags::default();
        tags.add("module", "title", &self.song.title);
        tags.add("module", "comment", &self.song.message);
        tags
    }
}

impl Player for Tracker {
    /// MikMod has one gain for each format, whatever the header and the channels. A global volume of under half is
    /// kept, since such a song may turn it up.
    fn mikmod_volume(&self, ignores_global_volume: bool) -> f32 {
        let global = match self.song.global_volume {
            volume @ 64.. if ignores_global_volume => volume as f32 / 128.0,
            _ => 1.0,
        };
        (if self.name == "XM" { 0.263 } else { 0.365 }) / (self.song.gain.max(0.125) * global)
    }

    fn status(&self) -> Status {
        let (Place { order, row }, orders) = (self.shown, &self.song.orders);
        Status {
            orders: orders.len(),
            order,
            previous_order: orders[..order].iter().rposition(|each| matches!(each, Order::Pattern(_))).unwrap_or(order),
            pattern: if let Order::Pattern(pattern) = orders[order] { pattern } else { 0 },
            row,
            speed: self.sequencer.speed,
            tempo: self.sequencer.tempo,
            channels: self.song.channels.len(),
            muted: self.desk.muted,
            volume: self.desk.volume,
            looping: self.looping,
        }
    }

    fn set_order(&mut self, order: usize) -> Result<u64> {
        let order = playable_from(&self.song, order);
        // An order that the song never reaches is the start of another.
        let reaches = |first: usize| Some((first, self.measure(first, Some(order)))).filter(|(_, (_, found))| *found);
        let (first_order, (frames, _)) = [0, order].into_iter().find_map(reaches).unwrap_or((order, (0, true)));
        self.begin_at(first_order);
        while self.position < frames {
            self.play_tick(false);
        }
        Ok(self.position)
    }

    fn set_speed(&mut self, speed: u32) {
        (self.sequencer.speed, self.off_pace) = (speed, true);
    }

    fn set_tempo(&mut self, tempo: u32) {
        (self.sequencer.tempo, self.off_pace) = (tempo, true);
    }

    fn set_volume(&mut self, volume: f32) {
        self.desk.volume = volume;
    }

    fn set_muted(&mut self, channel: usize, muted: bool) {
        self.desk.muted = self.desk.muted & !(1 << channel) | u64::from(muted) << channel;
    }

    fn set_looping(&mut self, looping: bool) {
        self.looping = looping;
    }
}

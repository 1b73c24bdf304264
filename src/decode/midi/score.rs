//! A standard MIDI file as commands in time.

use super::{
    file::{File, Item},
    instrument::Command,
};
use crate::{
    decode::{Tags, input::Fields, tags::text},
    error::{Error, Result},
};

/// How long the last note is given to die away, if the tracks end with it.
const RELEASE_SECONDS: f64 = 0.25;

const COPYRIGHT: u8 = 0x02;
const TRACK_NAME: u8 = 0x03;
const TEMPO: u8 = 0x51;

pub(super) struct Event {
    pub frame: u64,
    pub command: Command,
}

pub(super) struct Score {
    pub events: Vec<Event>,
    pub frames: u64,
    pub tags: Tags,
    pub cut_off: bool,
}

enum Step {
    Command(Command),
    MicrosecondsInBeat([u8; 3]),
    EndOfTrack,
}

/// The steps of all tracks, each with its tick and its place in the file.
#[derive(Default)]
struct Steps {
    list: Vec<(u64, u32, Step)>,
    is_out_of_memory: bool,
}

impl Steps {
    fn push(&mut self, tick: u64, step: Step) {
        self.is_out_of_memory = self.is_out_of_memory || self.list.try_reserve(1).is_err();
        if !self.is_out_of_memory {
            self.list.push((tick, self.list.len() as u32, step));
        }
    }
}

impl Score {
    pub fn read(bytes: &[u8], rate: u32) -> Result<Self> {
        let mut file = File::new(bytes)?;
        let (mut steps, mut tags, mut tick) = (Steps::default(), Tags::default(), 0);
        for index in 0.. {
            tick = if file.is_sequential { tick } else { 0 };
            let has_track = file.read_track(|ticks, item| {
                tick += u64::from(ticks);
                match item {
                    Item::Message(message) => steps.push(tick, Step::Command(Command::Message(message))),
                    Item::SysEx(bytes) => {
                        if let Some(command) = Command::of_sysex(bytes) {
                            steps.push(tick, Step::Command(command));
                        }
                    }
                    Item::Meta(TEMPO, &[high, middle, low, ..]) => {
                        steps.push(tick, Step::MicrosecondsInBeat([high, middle, low]));
                    }
                    Item::Meta(TRACK_NAME, name) if index == 0 => tags.add("midi", "title", &text(name)),
                    Item::Meta(COPYRIGHT, notice) => tags.add("midi", "copyright", &text(notice)),
                    _ => {}
                }
            });
            if !has_track {
                break;
            }
            steps.push(tick, Step::EndOfTrack);
        }
        let mut events = Vec::new();
        if steps.is_out_of_memory || events.try_reserve_exact(steps.list.len()).is_err() {
            return Err(Error::out_of_memory(steps.list.len() * size_of::<Event>()));
        }
        // A stable sort would allocate, and could not fail cleanly.
        steps.list.sort_unstable_by_key(|&(tick, place, _)| (tick, place));

        let tick_seconds = |beat_microseconds: u32| match file.division.to_be_bytes() {
            [..0x80, _] => f64::from(beat_microseconds) / 1e6 / f64::from(file.division.max(1)),
            // Film frames in a second, negated, and ticks in one. 29 stands for NTSC's 29.97.
            [0xE3, ticks] => 1.001 / (30.0 * f64::from(ticks.max(1))),
            [frames, ticks] => -1.0 / (f64::from(frames as i8) * f64::from(ticks.max(1))),
        };
        let frame_at = |seconds: f64| (seconds * f64::from(rate)).round() as u64;
        let (mut now, mut last_tick, mut beat_microseconds, mut quiet) = (0.0, 0, 500_000, 0.0);
        for (tick, _, step) in steps.list {
            now += (tick - last_tick) as f64 * tick_seconds(beat_microseconds);
            last_tick = tick;
            match step {
                Step::Command(command) => {
                    quiet =
                        if matches!(command, Command::Message([..0xA0, ..])) { now + RELEASE_SECONDS } else { quiet };
                    events.push(Event { frame: frame_at(now), command });
                }
                Step::MicrosecondsInBeat(number) => beat_microseconds = Fields::big(&number).number(0, 3) as u32,
                Step::EndOfTrack => {}
            }
        }
        Ok(Self { events, frames: frame_at(now.max(quiet)), tags, cut_off: file.is_cut_off })
    }
}

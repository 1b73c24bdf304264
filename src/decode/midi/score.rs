//! A standard MIDI file as commands in time.

use super::{
    file::{File, Item},
    instrument::Command,
};
use crate::{
    decode::{Tags, input::Fields, tags::text},
    error::Result,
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
    MicrosecondsInBeat(u32),
    EndOfTrack,
}

impl Score {
    pub fn read(bytes: &[u8], rate: u32) -> Result<Self> {
        let mut file = File::new(bytes)?;
        let (mut steps, mut tags, mut tick) = (Vec::new(), Tags::default(), 0);
        for index in 0.. {
            tick = if file.is_sequential { tick } else { 0 };
            let has_track = file.read_track(|ticks, item| {
                tick += u64::from(ticks);
                match item {
                    Item::Message(message) => steps.push((tick, Step::Command(Command::Message(message)))),
                    Item::SysEx(bytes) => steps.extend(Command::of_sysex(bytes).map(|it| (tick, Step::Command(it)))),
                    Item::Meta(TEMPO, tempo @ [_, _, _, ..]) => {
                        steps.push((tick, Step::MicrosecondsInBeat(Fields::big(tempo).number(0, 3) as u32)));
                    }
                    Item::Meta(TRACK_NAME, name) if index == 0 => tags.add("midi", "title", &text(name)),
                    Item::Meta(COPYRIGHT, notice) => tags.add("midi", "copyright", &text(notice)),
                    _ => {}
                }
            });
            if !has_track {
                break;
            }
            steps.push((tick, Step::EndOfTrack));
        }
        steps.sort_by_key(|(tick, _)| *tick);

        let tick_seconds = |beat_microseconds: u32| match file.division.to_be_bytes() {
            [..0x80, _] => f64::from(beat_microseconds) / 1e6 / f64::from(file.division.max(1)),
            // Film frames in a second, negated, and ticks in one. 29 stands for NTSC's 29.97.
            [0xE3, ticks] => 1.001 / (30.0 * f64::from(ticks.max(1))),
            [frames, ticks] => -1.0 / (f64::from(frames as i8) * f64::from(ticks.max(1))),
        };
        let frame_at = |seconds: f64| (seconds * f64::from(rate)).round() as u64;
        let (mut events, mut now, mut last_tick, mut beat_microseconds, mut quiet) = (Vec::new(), 0.0, 0, 500_000, 0.0);
        for (tick, step) in steps {
            now += (tick - last_tick) as f64 * tick_seconds(beat_microseconds);
            last_tick = tick;
            match step {
                Step::Command(command) => {
                    quiet =
                        if matches!(command, Command::Message([..0xA0, ..])) { now + RELEASE_SECONDS } else { quiet };
                    events.push(Event { frame: frame_at(now), command });
                }
                Step::MicrosecondsInBeat(microseconds) => beat_microseconds = microseconds,
                Step::EndOfTrack => {}
            }
        }
        Ok(Self { events, frames: frame_at(now.max(quiet)), tags, cut_off: file.is_cut_off })
    }
}

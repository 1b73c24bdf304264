//! A standard MIDI file as messages in time.

use midly::{Format, MetaMessage, MidiMessage, Timing, TrackEventKind};

use crate::{
    decode::{Tags, input::Fields, tags::text},
    error::{Error, Result},
};

/// How long the last note is given to die away, if the tracks end with it.
const RELEASE_SECONDS: f64 = 0.25;

pub(super) struct Event {
    pub frame: u64,
    /// The status byte and two of data.
    pub message: [u8; 3],
}

pub(super) struct Score {
    pub events: Vec<Event>,
    pub frames: u64,
    pub tags: Tags,
    pub cut_off: bool,
}

enum Step {
    Message([u8; 3]),
    MicrosecondsInBeat(u32),
    Nothing,
}

impl Score {
    pub fn read(file: &[u8], rate: u32) -> Result<Self> {
        let file = if file.starts_with(b"RIFF") { file.get(20..).unwrap_or_default() } else { file };
        let damaged = |cause: midly::Error| Error::Malformed(format!("the MIDI file is damaged: {cause}"));
        let (header, tracks) = midly::parse(file).map_err(damaged)?;
        let (mut steps, mut tags, mut tick) = (Vec::new(), Tags::default(), 0);
        for (index, track) in tracks.enumerate() {
            tick = if header.format == Format::Sequential { tick } else { 0 };
            for event in track.map_err(damaged)? {
                let event = event.map_err(damaged)?;
                tick += u64::from(event.delta.as_int());
                let mut step = Step::Nothing;
                match event.kind {
                    TrackEventKind::Midi { channel, message } => {
                        step = Step::Message(bytes_of(channel.as_int(), message))
                    }
                    TrackEventKind::Meta(MetaMessage::Tempo(tempo)) => step = Step::MicrosecondsInBeat(tempo.as_int()),
                    TrackEventKind::Meta(MetaMessage::TrackName(name)) if index == 0 => {
                        tags.add("midi", "title", &text(name))
                    }
                    TrackEventKind::Meta(MetaMessage::Copyright(notice)) => {
                        tags.add("midi", "copyright", &text(notice))
                    }
                    _ => {}
                }
                steps.push((tick, step));
            }
        }
        steps.sort_by_key(|(tick, _)| *tick);

        let tick_seconds = |beat_microseconds: u32| match header.timing {
            Timing::Metrical(ticks) => f64::from(beat_microseconds) / 1e6 / f64::from(ticks.as_int().max(1)),
            Timing::Timecode(fps, ticks) => 1.0 / (f64::from(fps.as_f32()) * f64::from(ticks.max(1))),
        };
        let frame_at = |seconds: f64| (seconds * f64::from(rate)).round() as u64;
        let (mut events, mut now, mut last_tick, mut beat_microseconds, mut quiet) = (Vec::new(), 0.0, 0, 500_000, 0.0);
        for (tick, step) in steps {
            now += (tick - last_tick) as f64 * tick_seconds(beat_microseconds);
            last_tick = tick;
            match step {
                Step::Message(message) => {
                    quiet = if message[0] < 0xA0 { now + RELEASE_SECONDS } else { quiet };
                    events.push(Event { frame: frame_at(now), message });
                }
                Step::MicrosecondsInBeat(microseconds) => beat_microseconds = microseconds,
                Step::Nothing => {}
            }
        }
        Ok(Self { events, frames: frame_at(now.max(quiet)), tags, cut_off: is_cut_off(file) })
    }
}

fn bytes_of(channel: u8, message: MidiMessage) -> [u8; 3] {
    let [command, first, second] = match message {
        MidiMessage::NoteOff { key, vel } => [0x80, key.as_int(), vel.as_int()],
        MidiMessage::NoteOn { key, vel } => [0x90, key.as_int(), vel.as_int()],
        MidiMessage::Aftertouch { key, vel } => [0xA0, key.as_int(), vel.as_int()],
        MidiMessage::Controller { controller, value } => [0xB0, controller.as_int(), value.as_int()],
        MidiMessage::ProgramChange { program } => [0xC0, program.as_int(), 0],
        MidiMessage::ChannelAftertouch { vel } => [0xD0, vel.as_int(), 0],
        MidiMessage::PitchBend { bend } => [0xE0, bend.0.as_int() as u8 & 0x7F, (bend.0.as_int() >> 7) as u8],
    };
    [command | channel, first, second]
}

/// Whether the header or one of the tracks that it counts runs past the end.
fn is_cut_off(file: &[u8]) -> bool {
    let fields = Fields::big(file);
    let end = (0..=fields.u16(10)).fold(0, |offset: usize, _| {
        offset.saturating_add(8).saturating_add(fields.u32(offset.saturating_add(4)) as usize)
    });
    end > file.len()
}

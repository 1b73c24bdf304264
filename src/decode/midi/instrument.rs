//! The synthesiser as a General MIDI instrument, with the resets, banks and drum channels of GS and XG.

use std::sync::Arc;

use rustysynth::{SoundFont, Synthesizer, SynthesizerSettings};

use crate::error::{Error, Result};

/// The synthesiser takes messages between blocks of this size.
pub(super) const BLOCK_FRAMES: usize = 64;
const DRUM_CHANNEL: usize = 9;
/// A SoundFont keeps its drum kits in this bank.
const DRUM_BANK: i32 = 128;

/// Controllers and their values that bring a channel back to how it began: no notes, a bend of two
/// semitones, no tuning, and the usual volume, pan, reverb and chorus.
#[rustfmt::skip]
const FRESH_CHANNEL: [(i32, i32); 18] = [
    (123, 0), (101, 0), (100, 0), (6, 2), (38, 0), (100, 1), (6, 64), (38, 0), (100, 2), (6, 64),
    (121, 0), (7, 100), (39, 0), (10, 64), (42, 0), (91, 40), (93, 0), (0, 0),
];

/// The standards differ in what the two bank controllers mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standard {
    Gs,
    Xg,
    Gm2,
}

#[derive(Clone, Copy)]
pub(super) enum Command {
    /// A status byte and two of data.
    Message([u8; 3]),
    Reset(Standard),
    Drums {
        channel: u8,
        is_on: bool,
    },
}

impl Command {
    /// From a SysEx message without its first byte.
    pub fn of_sysex(bytes: &[u8]) -> Option<Self> {
        Some(match *bytes {
            [0x7E, _, 0x09, 0x01 | 0x02, ..] | [0x41, _, 0x42, 0x12, 0x00 | 0x40, 0x00, 0x7F, ..] => {
                Self::Reset(Standard::Gs)
            }
            [0x7E, _, 0x09, 0x03, ..] => Self::Reset(Standard::Gm2),
            [0x43, 0x10..0x20, 0x4C, 0x00, 0x00, 0x7E | 0x7F, ..] => Self::Reset(Standard::Xg),
            [0x41, _, 0x42, 0x12, 0x40, part @ 0x10..0x20, 0x15, map, ..] => {
                // GS counts the drum channel first.
                let channel = match part & 15 {
                    0 => DRUM_CHANNEL as u8,
                    part @ 1..=9 => part - 1,
                    part => part,
                };
                Self::Drums { channel, is_on: map > 0 }
            }
            [0x43, 0x10..0x20, 0x4C, 0x08, channel @ 0..16, 0x07, mode, ..] => Self::Drums { channel, is_on: mode > 0 },
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, Default)]
struct Channel {
    is_drums: bool,
    /// The two bank controllers. They count from the next change of program.
    coarse_bank: Option<u8>,
    fine_bank: u8,
}

pub(super) struct Instrument {
    pub synthesiser: Synthesizer,
    standard: Standard,
    channels: [Channel; 16],
}

fn fresh_channels() -> [Channel; 16] {
    std::array::from_fn(|index| Channel { is_drums: index == DRUM_CHANNEL, ..Channel::default() })
}

impl Instrument {
    pub fn new(font: &Arc<SoundFont>, rate: u32) -> Result<Self> {
        let mut settings = SynthesizerSettings::new(rate as i32);
        settings.block_size = BLOCK_FRAMES;
        let synthesiser = Synthesizer::new(font, &settings)
            .map_err(|cause| Error::Unsupported(format!("cannot play MIDI: {cause}")))?;
        Ok(Self { synthesiser, standard: Standard::Gs, channels: fresh_channels() })
    }

    pub fn is_drums(&self, channel: usize) -> bool {
        self.channels[channel].is_drums
    }

    pub fn obey(&mut self, command: Command) {
        match command {
            Command::Message([status, first, second]) => {
                let (kind, index) = (status & 0xF0, usize::from(status & 15));
                match (kind, first) {
                    (0xB0, 0) => return self.channels[index].coarse_bank = Some(second),
                    (0xB0, 32) => self.channels[index].fine_bank = second,
                    (0xC0, _) => self.select_bank(index),
                    _ => {}
                }
                // The four messages that change a channel's mode also end its notes.
                self.send(index, kind, if kind == 0xB0 { first.min(123) } else { first }.into(), second.into());
            }
            Command::Reset(standard) => {
                (self.standard, self.channels) = (standard, fresh_channels());
                for index in 0..self.channels.len() {
                    FRESH_CHANNEL.into_iter().for_each(|(controller, value)| self.send(index, 0xB0, controller, value));
                    self.send(index, 0xC0, 0, 0);
                }
            }
            Command::Drums { channel, is_on } if is_on != self.is_drums(channel.into()) => {
                self.channels[usize::from(channel)] = Channel { is_drums: is_on, ..Channel::default() };
                self.select_bank(channel.into());
                self.send(channel.into(), 0xC0, 0, 0);
            }
            Command::Drums { .. } => {}
        }
    }

    fn send(&mut self, channel: usize, kind: u8, first: i32, second: i32) {
        self.synthesiser.process_midi_message(channel as i32, kind.into(), first, second);
    }

    fn select_bank(&mut self, index: usize) {
        let channel = &mut self.channels[index];
        channel.is_drums = match (self.standard, channel.coarse_bank) {
            (Standard::Xg, Some(bank)) => bank >= 120,
            (Standard::Gm2, Some(bank @ (120 | 121))) => bank == 120,
            _ => channel.is_drums,
        };
        let variation =
            if self.standard == Standard::Gs { channel.coarse_bank.unwrap_or(0) } else { channel.fine_bank };
        let bank = if channel.is_drums { DRUM_BANK } else { variation.into() };
        // On its own drum channel, the synthesiser adds the drum bank to any other.
        self.send(index, 0xB0, 0, if index == DRUM_CHANNEL { bank - DRUM_BANK } else { bank });
    }
}

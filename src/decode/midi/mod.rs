//! MIDI files, played with a SoundFont.

mod file;
mod instrument;
mod score;
mod soundfont;

use std::sync::Arc;

use instrument::{BLOCK_FRAMES, Command, Instrument};
use rustysynth::SoundFont;
use score::Score;
pub(super) use soundfont::SoundFontCache;

use super::{Decode, DecoderOptions, Length, Tags, input::FileInput};
use crate::{
    error::{Result, fail},
    format::{SampleFormat, Spec},
};

const MAX_FILE_BYTES: usize = 16 << 20;
/// A seek this little way ahead plays on, which keeps the notes as they are.
const SHORT_SEEK_FRAMES: u64 = 2048;
const BLOCKS_IN_PIECE: usize = 8;
/// The end fades over this many frames, so that a note that still sounds does not click.
const FADE_FRAMES: u64 = 512;

struct Midi {
    score: Score,
    font: Arc<SoundFont>,
    instrument: Instrument,
    spec: Spec,
    position: u64,
    next_event: usize,
}

pub(super) fn open(mut input: FileInput, options: &DecoderOptions) -> Result<Box<dyn Decode>> {
    let spec = Spec::new(SampleFormat::F32Le, 2, options.synthesis_rate)?;
    let score = Score::read(&input.read_whole("MIDI", MAX_FILE_BYTES)?, spec.rate())?;
    let font = soundfont::load(options)?;
    Ok(Box::new(Midi {
        score,
        instrument: Instrument::new(&font, spec.rate())?,
        font,
        spec,
        position: 0,
        next_event: 0,
    }))
}

impl Midi {
    /// Sets every channel up as the song has it by `frame`, and strikes the keys that are down then.
    fn chase(&mut self, frame: u64) -> Result<()> {
        self.instrument = Instrument::new(&self.font, self.spec.rate())?;
        self.position = frame;
        self.next_event = self.score.events.partition_point(|event| event.frame < frame);
        let mut velocities = [[0; 128]; 16];
        for event in &self.score.events[..self.next_event] {
            match event.command {
                Command::Message([status @ ..0xA0, key, velocity]) => {
                    velocities[usize::from(status & 15)][usize::from(key)] = if status < 0x90 { 0 } else { velocity };
                    continue;
                }
                Command::Message([status @ 0xB0..0xC0, 120 | 123.., _]) => velocities[usize::from(status & 15)].fill(0),
                Command::Reset(_) => velocities.fill([0; 128]),
                _ => {}
            }
            self.instrument.obey(event.command);
        }
        for (channel, keys) in (0_u8..).zip(velocities) {
            // A drum is struck once, however long its key stays down.
            let is_held = !self.instrument.is_drums(channel.into());
            for (key, velocity) in (0_u8..).zip(keys).filter(|&(_, velocity)| is_held && velocity > 0) {
                self.instrument.obey(Command::Message([0x90 | channel, key, velocity]));
            }
        }
        Ok(())
    }

    fn render_block(&mut self, output: &mut Vec<u8>) {
        while let Some(event) = self.score.events.get(self.next_event).filter(|event| event.frame <= self.position) {
            self.instrument.obey(event.command);
            self.next_event += 1;
        }
        let (mut left, mut right) = ([0.0; BLOCK_FRAMES], [0.0; BLOCK_FRAMES]);
        self.instrument.synthesiser.render(&mut left, &mut right);
        for ((left, right), position) in left.into_iter().zip(right).zip(self.position..self.score.frames) {
            let gain = (self.score.frames - position).min(FADE_FRAMES) as f32 / FADE_FRAMES as f32;
            output.extend_from_slice([left, right].map(|sample| (sample * gain).to_le_bytes()).as_flattened());
            self.position += 1;
        }
    }
}

impl Decode for Midi {
    fn spec(&self) -> Spec {
        self.spec
    }

    fn decode(&mut self, output: &mut Vec<u8>) -> Result<bool> {
        if self.position >= self.score.frames && self.score.cut_off {
            fail!(CutOff, "the MIDI file is cut off inside a track");
        }
        (0..BLOCKS_IN_PIECE).for_each(|_| self.render_block(output));
        Ok(!output.is_empty())
    }

    /// It lands on a block's edge, so that later notes begin on the same frames as without the seek.
    fn seek(&mut self, frame: u64) -> Result<u64> {
        if frame.checked_sub(self.position).is_none_or(|ahead| ahead > SHORT_SEEK_FRAMES) {
            self.chase(frame - frame % BLOCK_FRAMES as u64)?;
        }
        Ok(self.position)
    }

    fn length(&self) -> Length {
        Length::Frames(self.score.frames)
    }

    fn tags(&self) -> Tags {
        self.score.tags.clone()
    }
}

//! MIDI files, played with a SoundFont.

mod score;
mod soundfont;

use std::sync::Arc;

use rustysynth::{SoundFont, Synthesizer, SynthesizerSettings};
use score::Score;
pub(super) use soundfont::SoundFontCache;

use super::{Decode, DecoderOptions, Length, Tags, input::FileInput};
use crate::{
    error::{Error, Result, fail},
    format::{SampleFormat, Spec},
};

const MAX_FILE_BYTES: usize = 16 << 20;
/// The synthesiser takes messages between blocks of this size.
const BLOCK_FRAMES: usize = 64;
const BLOCKS_IN_PIECE: usize = 8;
/// The end fades over this many frames, so that a note that still sounds does not click.
const FADE_FRAMES: u64 = 512;

struct Midi {
    score: Score,
    font: Arc<SoundFont>,
    synthesiser: Synthesizer,
    spec: Spec,
    position: u64,
    next_event: usize,
}

fn synthesiser(font: &Arc<SoundFont>, spec: Spec) -> Result<Synthesizer> {
    let mut settings = SynthesizerSettings::new(spec.rate() as i32);
    settings.block_size = BLOCK_FRAMES;
    Synthesizer::new(font, &settings).map_err(|cause| Error::Unsupported(format!("cannot play MIDI: {cause}")))
}

pub(super) fn open(mut input: FileInput, options: &DecoderOptions) -> Result<Box<dyn Decode>> {
    let spec = Spec::new(SampleFormat::F32Le, 2, options.synthesis_rate)?;
    let score = Score::read(&input.read_whole("MIDI", MAX_FILE_BYTES)?, spec.rate())?;
    let font = soundfont::load(options)?;
    Ok(Box::new(Midi { score, synthesiser: synthesiser(&font, spec)?, font, spec, position: 0, next_event: 0 }))
}

impl Midi {
    fn render_block(&mut self, output: &mut Vec<u8>) {
        while let Some(event) = self.score.events.get(self.next_event).filter(|event| event.frame <= self.position) {
            let [status, first, second] = event.message.map(i32::from);
            self.synthesiser.process_midi_message(status & 0x0F, status & 0xF0, first, second);
            self.next_event += 1;
        }
        let (mut left, mut right) = ([0.0; BLOCK_FRAMES], [0.0; BLOCK_FRAMES]);
        self.synthesiser.render(&mut left, &mut right);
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

    /// Notes and reverberation hang on all that came before, so going back starts from the top.
    fn seek(&mut self, frame: u64) -> Result<u64> {
        if frame < self.position {
            (self.synthesiser, self.position, self.next_event) = (synthesiser(&self.font, self.spec)?, 0, 0);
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

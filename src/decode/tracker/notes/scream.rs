//! Notes in an S3M.

use crate::decode::tracker::{
    band::Shared,
    channel::Channel,
    song::{Cell, Note, Song},
};

impl Channel {
    pub(super) fn strike_as_scream(&mut self, song: &Song, cell: &Cell, shared: &mut Shared) {
        let glides = cell.glides() && self.has_voice;
        if let Some(index) = cell.named_instrument() {
            self.instrument = Some(index);
            let sample = song.samples.get(index).filter(|sample| sample.frames > 0);
            sample.inspect(|sample| self.voice.set_volume(sample.volume));
            self.start_frame *= usize::from(!cell.has_note());
            // A Sound Blaster goes on in the new sample from where it was in the old. A Gravis keeps the old.
            let swaps = if cell.has_note() { glides } else { cell.note == Note::None };
            match (sample, self.voice.sampler.playing) {
                _ if !swaps || (song.is_for_gravis && (self.voice.sampler.playing || !glides)) => {}
                (None, _) => self.stop(song, shared),
                (Some(sample), true)
                    if self.voice.sampler.frame() >= sample.repeat.map_or(sample.frames, |it| it.end) =>
                {
                    self.stop(song, shared)
                }
                (Some(_), true) => self.voice.sampler.change_sample(song, index),
                (Some(_), false) => {
                    self.restart_sample(song, index, 0, shared);
                    self.is_cut = false;
                }
            }
        }
        match cell.note {
            Note::Play(note) => self.play_as_scream(song, cell, note, glides, shared),
            Note::Cut => {
                self.stop(song, shared);
                (self.voice.volume, self.is_cut) = (0, true);
            }
            _ => {}
        }
    }

    fn play_as_scream(&mut self, song: &Song, cell: &Cell, note: u8, glides: bool, shared: &mut Shared) {
        self.note = Some(note);
        let Some(key) = self.key(song, note) else { return self.stop(song, shared) };
        let period = self.period_of(song, key);
        self.glide_to(period);
        if glides {
            return;
        }
        self.start_frame = cell.offset_frames().unwrap_or(self.start_frame);
        let frame =
            song.samples[key.sample].repeat.map_or(self.start_frame, |repeat| repeat.frame_at(self.start_frame));
        self.start(song, key, period, frame, shared);
        self.restart_oscillators();
        (self.tremor, self.retrigger_ticks) = Default::default();
    }
}

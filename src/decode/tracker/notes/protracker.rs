//! Notes in a MOD.

use crate::decode::tracker::{
    band::Shared,
    channel::Channel,
    pitch,
    sampler::Sampler,
    song::{Cell, Note, Song, special},
};

impl Channel {
    /// The instrument and the finetune count at once, even if the note is delayed.
    pub(super) fn begin_protracker_row(&mut self, song: &Song, cell: &Cell, shared: &mut Shared) {
        if let Some(period) = self.late_period.take().filter(|_| !cell.has_note()) {
            (self.voice.period, self.note_period) = (period, period);
        }
        if let Some(index) = cell.named_instrument() {
            (self.instrument, self.start_frame, self.inversion.2) = (Some(index), 0, 0);
            let sample = song.samples.get(index);
            self.voice.set_volume(sample.map_or(0, |sample| sample.volume));
            self.finetune = sample.map_or(0.0, |sample| sample.finetune);
            if song.is_protracker && self.has_voice && sample.is_some() {
                self.queue_sample(song, index);
            }
        }
        if let Some(digit) = cell.special(special::FINETUNE) {
            self.finetune = f64::from((digit << 4) as i8) / 128.0;
        }
        if let (Note::Period(period), Some(delay)) = (cell.note, cell.special(special::DELAY)) {
            let is_late = song.is_protracker && u32::from(delay) >= shared.speed;
            self.late_period = is_late.then(|| pitch::of_amiga_period(period, self.finetune));
        }
        if song.is_protracker && !cell.has_note() {
            self.start_frame += cell.offset_frames().unwrap_or(0);
        }
    }

    /// The Amiga's sound chip takes a new loop only when it has finished what it is playing.
    fn queue_sample(&mut self, song: &Song, index: usize) {
        match song.samples[index].repeat {
            _ if self.voice.sampler.playing => self.voice.sampler.queued = Some(index),
            Some(repeat) => self.voice.sampler = Sampler::start(song, index, repeat.start),
            None => {}
        }
    }

    pub(super) fn strike_as_protracker(&mut self, song: &Song, cell: &Cell, shared: &mut Shared) {
        let Note::Period(period) = cell.note else { return };
        let period = pitch::of_amiga_period(period, self.finetune);
        if cell.glides() && self.has_voice {
            return self.glide_to(period);
        }
        let Some(key) = self.key(song, 0) else { return self.stop(song, shared) };
        let (sample, offset) = (&song.samples[key.sample], cell.offset_frames().unwrap_or(0));
        let frame = match (self.start_frame + offset, sample.repeat) {
            (frame, Some(repeat)) if frame >= repeat.end => repeat.start,
            (frame, _) => frame,
        };
        // ProTracker moves the sample's start by the offset twice: before the note and after it.
        self.start_frame += if song.is_protracker { 2 * offset } else { 0 };
        self.start(song, key, period, frame, shared);
        // It plays all of a sample whose loop is at the start before it loops.
        if song.is_protracker && sample.repeat.is_some_and(|repeat| repeat.start == 0 && repeat.end < sample.frames) {
            self.voice.sampler.play_through_first();
        }
        self.restart_oscillators();
    }
}

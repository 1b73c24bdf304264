//! All the channels, and the notes that sound on after their channel has moved on.

use super::{
    channel::Channel,
    sequencer::{Sequencer, Tick},
    song::{Action, Chance, Effect, Song},
    voice::{Offsets, Voice},
};

const MAX_BACKGROUND_VOICES: usize = 192;

/// What any channel can change.
pub(super) struct Shared {
    pub background: Vec<Voice>,
    pub global_volume: i32,
    pub speed: u32,
    pub chance: Chance,
    /// The frames of samples that are to be inverted before this tick is mixed.
    pub inversions: Vec<(usize, usize)>,
}

impl Shared {
    /// Takes over a channel's note, so that the channel falls silent without a click.
    pub fn retire(&mut self, song: &Song, voice: &mut Voice, action: Action) {
        let mut old = *voice;
        (voice.sampler.playing, voice.dying) = (false, false);
        if !old.sampler.playing || old.volume == 0 && old.sampler.loudness() == 0.0 {
            return;
        }
        old.act(song, action);
        if self.background.len() < MAX_BACKGROUND_VOICES {
            self.background.push(old);
        } else if let Some(quietest) =
            self.background.iter_mut().min_by(|a, b| a.sampler.loudness().total_cmp(&b.sampler.loudness()))
        {
            *quietest = old;
        }
    }
}

/// How the application wants the song to sound.
#[derive(Clone, Copy)]
pub(super) struct Desk {
    pub rate: u32,
    pub volume: f32,
    /// A bit for each channel.
    pub muted: u64,
}

pub(super) struct Band {
    channels: Vec<Channel>,
    shared: Shared,
    /// The samples as they were loaded, if the song inverts their loops.
    clean_planes: Vec<Vec<i16>>,
}

impl Band {
    pub fn new(song: &Song) -> Self {
        let background = Vec::with_capacity(MAX_BACKGROUND_VOICES);
        let inversions = Vec::with_capacity(song.channels.len());
        let shared = Shared { background, global_volume: 0, speed: 0, chance: Chance::default(), inversions };
        let inverts =
            song.patterns.iter().flatten().flatten().any(|(_, cell)| cell.commands[1].0 == Effect::InvertLoop);
        let clean_planes = song.samples.iter().filter(|_| inverts).map(|sample| sample.planes[0].clone()).collect();
        Self { channels: Vec::new(), shared, clean_planes }
    }

    /// Must be called before the first tick.
    pub fn restart(&mut self, song: &mut Song) {
        song.samples
            .iter_mut()
            .zip(&self.clean_planes)
            .for_each(|(sample, clean)| sample.planes[0].copy_from_slice(clean));
        self.channels.clear();
        self.channels.extend(song.channels.iter().enumerate().map(|(index, setup)| Channel::new(index, *setup)));
        self.shared.background.clear();
        (self.shared.global_volume, self.shared.chance) = (song.global_volume, Chance::default());
    }

    /// Adds a tick to `mix`. If that is empty, everything moves on just the same.
    pub fn play(&mut self, song: &mut Song, sequencer: &Sequencer, tick: Tick, desk: Desk, mix: &mut [[f32; 2]]) {
        self.shared.speed = sequencer.speed;
        for (channel, cell) in self.channels.iter_mut().zip(&sequencer.cells) {
            channel.step(song, cell, tick, &mut self.shared);
        }
        for (sample, frame) in self.shared.inversions.drain(..) {
            song.samples[sample].planes[0][frame] ^= !0xFF;
        }
        let Shared { background, global_volume, chance, .. } = &mut self.shared;
        let gain = song.gain * desk.volume * *global_volume as f32 / 128.0;
        let front = self.channels.iter_mut().map(|channel| (&mut channel.voice, channel.offsets));
        let voices = front.chain(background.iter_mut().map(|voice| (voice, Offsets::default())));
        for (voice, offsets) in voices.filter(|(voice, _)| voice.sampler.playing) {
            voice.step(song, offsets, if desk.muted >> voice.channel & 1 == 1 { 0.0 } else { gain }, desk.rate, chance);
            voice.sampler.play(song, tick.frames, mix, desk.rate);
            voice.sampler.playing &= !std::mem::take(&mut voice.dying);
        }
        background.retain(|voice| voice.sampler.playing);
    }
}

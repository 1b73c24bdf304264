//! Tempo, pitch and reverb for `playsound`: a mixer with one track, between the decoder and the output.

use std::{sync::Arc, time::Duration};

use aulos::{
    AudioStream, Spec,
    mixer::{Limiter, Mixer, PlayOptions, Reverb, ReverbPreset, Track},
};

use crate::common::Result;

const PIECE_FRAMES: usize = 512;
/// The track stops if its input runs dry, so this much is kept back. It is more than a piece can take.
const RESERVE: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
pub struct Changes {
    /// Play this many times as fast, from 0.5 to 2, at the same pitch
    #[arg(long, value_name = "FACTOR", value_parser = |text: &str| number(text, 0.5, 2.0))]
    tempo: Option<f32>,
    /// Play this much higher, from -12 to 12, at the same speed
    #[arg(long, value_name = "SEMITONES", allow_negative_numbers = true)]
    #[arg(value_parser = |text: &str| number(text, -12.0, 12.0))]
    pitch: Option<f32>,
    /// Play as if in a room, bathroom, hall, cathedral, cave or arena
    #[arg(long, value_name = "PRESET")]
    reverb: Option<ReverbPreset>,
}

fn number(text: &str, least: f32, most: f32) -> std::result::Result<f32, String> {
    let number = text.parse().ok().filter(|number| (least..=most).contains(number));
    number.ok_or_else(|| format!("it must be a number from {least} to {most}"))
}

pub struct Studio {
    mixer: Mixer,
    input: Arc<AudioStream>,
    _track: Track,
    piece: Vec<u8>,
}

impl Studio {
    /// There is none if nothing is to be changed. It takes and gives `spec`.
    pub fn open(changes: &Changes, spec: Spec) -> Result<Option<Self>> {
        if changes.tempo.is_none() && changes.pitch.is_none() && changes.reverb.is_none() {
            return Ok(None);
        }
        let (mixer, input) = (Mixer::new(spec), Arc::new(AudioStream::new(spec, spec)));
        let track = mixer.create_track()?;
        track.set_stream(input.clone())?;
        track.set_tempo(changes.tempo.unwrap_or(1.0))?;
        track.set_pitch(changes.pitch.unwrap_or(0.0))?;
        if let Some(preset) = changes.reverb {
            mixer.insert_effect(Reverb::from(preset))?;
            // Reverberation on top of a loud recording would clip.
            mixer.set_limiter(Some(Limiter::default()))?;
        }
        track.play(PlayOptions::new())?;
        Ok(Some(Self { mixer, input, _track: track, piece: vec![0; PIECE_FRAMES * spec.frame_bytes()] }))
    }

    pub fn spec(&self) -> Spec {
        self.mixer.spec()
    }

    pub fn queued_frames(&self) -> u64 {
        (self.input.queued_bytes() / self.spec().frame_bytes()) as u64
    }

    /// Takes sound in, and gives `output` what is ready.
    pub fn put(&mut self, bytes: &[u8], mut output: impl FnMut(&[u8]) -> Result) -> Result {
        self.input.put_bytes(bytes)?;
        while self.spec().duration_of(self.queued_frames()) > RESERVE {
            self.mixer.generate_bytes(&mut self.piece)?;
            output(&self.piece)?;
        }
        Ok(())
    }

    /// Gives `output` the rest, until the reverb's tail has died.
    pub fn finish(mut self, mut output: impl FnMut(&[u8]) -> Result) -> Result {
        self.input.flush();
        loop {
            let bytes = self.mixer.generate_bytes(&mut self.piece)?;
            output(&self.piece[..bytes])?;
            if bytes < self.piece.len() {
                return Ok(());
            }
        }
    }
}

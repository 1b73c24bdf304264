//! Two tones in a browser. Apart from the `wasm_bindgen` attributes, this is what a desktop game would write.
#![cfg(target_family = "wasm")]

use std::f64::consts::TAU;

use aulos::{
    AudioStream, AudioSystem, DeviceId, SampleFormat, Spec,
    mixer::{Audio, Mixer, Placement, PlayOptions, Track},
};
use wasm_bindgen::prelude::*;

const AMPLITUDE: f32 = 0.25;
const STREAM_RATE: u32 = 22_050;

/// 440 Hz from a mixer's track on the left, and 660 Hz from a stream on the right. Dropping it closes the device.
#[wasm_bindgen]
pub struct Tones {
    _track: Track,
    mixer: Mixer,
    _stream: AudioStream,
}

#[wasm_bindgen]
impl Tones {
    /// Starts both. Before the page's first click or key, they wait for that.
    #[wasm_bindgen(constructor)]
    pub fn new() -> Result<Self, JsError> {
        let system = AudioSystem::new()?;

        let mixer = Mixer::on_device(system.open(DeviceId::DEFAULT_PLAYBACK)?)?;
        let track = mixer.create_track()?;
        track.set_audio(&Audio::sine(440.0, AMPLITUDE, mixer.spec().rate(), None)?)?;
        track.set_placement(Placement::Stereo { left: 1.0, right: 0.0 })?;
        track.play(PlayOptions::new())?;

        let stream = system.open_stream(DeviceId::DEFAULT_PLAYBACK, Spec::new(SampleFormat::F32, 2, STREAM_RATE)?)?;
        let (mut phase, mut frames) = (0.0_f64, Vec::new());
        stream.set_get_callback(move |stream, demand| {
            frames.clear();
            frames.resize_with(demand.additional_frames, || {
                phase = (phase + 660.0 / f64::from(STREAM_RATE)).fract();
                [0.0, AMPLITUDE * (TAU * phase).sin() as f32]
            });
            // A stream refuses only if memory has run out.
            let _ = stream.put(frames.as_flattened());
        });
        Ok(Self { _track: track, mixer, _stream: stream })
    }

    /// A line about the device.
    pub fn status(&self) -> String {
        self.mixer.device().map(|device| device.status()).map_or_else(String::new, |status| {
            let (rate, period, latency) = (status.spec.rate(), status.period_frames, status.latency.as_millis());
            format!("{rate} Hz, period {period} frames, latency {latency} ms, underruns {}", status.underruns)
        })
    }
}

//! [`Output`]: a cpal stream, and its `AudioContext`, which runs as soon as the browser lets it.

use std::{
    sync::{Arc, OnceLock},
    time::Duration,
};

use cpal::{
    BufferSize, Data, OutputCallbackInfo, StreamConfig,
    platform::StreamInner,
    traits::{DeviceTrait, StreamTrait},
};
use wasm_bindgen::prelude::*;
use web_sys::{
    AudioContext, AudioContextState,
    js_sys::{Function, Reflect},
};

use crate::{
    backend::Telemetry,
    error::{Error, Result, fail},
    format::Spec,
};

/// The events in which browsers let a page begin to make sound.
const GESTURES: [&str; 5] = ["click", "keydown", "mousedown", "pointerup", "touchend"];

/// When a buffer that cpal asks for is to be played.
pub(super) struct Timing<'a> {
    context: &'a AudioContext,
    /// By the context's clock, in seconds.
    start: f64,
    /// From now until its first frame is heard.
    pub delay: Duration,
}

impl Timing<'_> {
    pub fn is_running(&self) -> bool {
        self.context.state() == AudioContextState::Running
    }

    /// How long ago the buffer should have begun, if that time has passed.
    pub fn lateness(&self) -> Option<Duration> {
        Duration::try_from_secs_f64(self.context.current_time() - self.start).ok()
    }
}

/// Dropping it closes the context.
pub(super) struct Output {
    _stream: cpal::Stream,
    /// It stays after the first gesture, since a phone suspends the context again for a call.
    on_gesture: Function,
}

impl Output {
    /// `fill` is given each buffer silent. It is never called before this has returned, and cpal never drops it.
    pub fn open(
        device: &cpal::Device,
        spec: Spec,
        period_frames: usize,
        telemetry: &Arc<Telemetry>,
        mut fill: impl FnMut(&mut [u8], Timing<'_>) + Send + 'static,
    ) -> Result<Self> {
        let buffer_size = BufferSize::Fixed(period_frames as u32);
        let config = StreamConfig { channels: spec.channels() as u16, sample_rate: spec.rate(), buffer_size };
        let (made, telemetry) = (Arc::new(OnceLock::new()), Arc::downgrade(telemetry));
        let seen = made.clone();
        let on_data = move |data: &mut Data, info: &OutputCallbackInfo| {
            let (Some(context), times) = (seen.get(), info.timestamp()) else { return };
            let start = times.playback.as_nanos() as f64 / 1e9 - latency_seconds(context);
            let delay = times.playback.saturating_duration_since(times.callback);
            fill(data.bytes_mut(), Timing { context, start, delay });
        };
        let on_error = move |error| _ = telemetry.upgrade().inspect(|telemetry| telemetry.fail(&error));
        let stream = device.build_output_stream_raw(config, cpal::SampleFormat::F32, on_data, on_error, None);
        let stream = stream.and_then(|stream| stream.play().map(|()| stream));
        let stream = stream.map_err(|error| Error::Driver(error.to_string()))?;
        #[allow(irrefutable_let_patterns, reason = "a program may turn on more of cpal's hosts")]
        let StreamInner::WebAudio(inner) = stream.as_inner() else { fail!(Driver, "the stream is not Web Audio's") };
        let context = made.get_or_init(|| inner.audio_context().clone()).clone();
        Ok(Self { _stream: stream, on_gesture: resume_at_gestures(context) })
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        let Some(window) = web_sys::window() else { return };
        for event in GESTURES {
            let _ = window.remove_event_listener_with_callback_and_bool(event, &self.on_gesture, true);
        }
    }
}

/// What cpal has added to the time at which a buffer starts. Not every browser tells both parts.
fn latency_seconds(context: &AudioContext) -> f64 {
    let seconds = |name: &str| Reflect::get(context, &name.into()).ok()?.as_f64().filter(|time| time.is_finite());
    ["baseLatency", "outputLatency"].into_iter().filter_map(seconds).sum()
}

fn resume_at_gestures(context: AudioContext) -> Function {
    let resume = Closure::<dyn Fn()>::new(move || {
        if context.state() != AudioContextState::Running {
            let _ = context.resume();
        }
    });
    let listener: Function = resume.into_js_value().unchecked_into();
    if let Some(window) = web_sys::window() {
        for event in GESTURES {
            // On its way down, before a game's canvas can stop the event.
            let _ = window.add_event_listener_with_callback_and_bool(event, &listener, true);
        }
    }
    listener
}

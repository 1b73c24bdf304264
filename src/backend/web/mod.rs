//! The `webaudio` driver: cpal's Web Audio host, which calls back on the page's own thread.
//!
//! `worker.rs` and `opening.rs` here take the places of those above, which need threads.

mod output;
mod playback;

use std::cell::Cell;

use cpal::traits::HostTrait;
use wasm_bindgen::JsValue;
use web_sys::AudioContext;

use self::playback::Player;
use super::{
    Context, Direction, Driver, Endpoint, Grant, Opened, Opener, Request, Scan, SpecRange,
    request::{floats, period_at},
    stall::StallGuard,
};
use crate::{
    error::{Error, Result, fail},
    format::Spec,
};

/// At 48 kHz. cpal plays two buffers in turn, and asks for one when it has ended, so the page has one
/// period in which to answer. A frame of a game at 60 Hz and a burst of the browser's own rendering may
/// both come first, and 1,024 frames are too few for those.
const LEAST_PERIOD_FRAMES: usize = 2_048;

struct WebAudio(cpal::Device);

pub(super) fn start(_: &Context) -> Result<Box<dyn Driver>> {
    match cpal::host_from_id(cpal::HostId::WebAudio).ok().and_then(|host| host.default_output_device()) {
        Some(device) => Ok(Box::new(WebAudio(device))),
        None => fail!(Driver, "there is no AudioContext here: only a page's own thread has one"),
    }
}

/// Stereo at the browser's own rate, which cpal does not tell. At any other, the browser would resample.
fn own_spec() -> Result<Spec> {
    thread_local!(static RATE: Cell<Option<u32>> = const { Cell::new(None) });
    let ask = || -> Result<u32, JsValue> {
        let context = AudioContext::new()?;
        context.close().map(|_| context.sample_rate() as u32)
    };
    let rate = RATE.get().map_or_else(ask, Ok);
    let rate = rate.map_err(|cause| Error::Driver(format!("cannot make an AudioContext: {cause:?}")))?;
    RATE.set(Some(rate));
    floats(2, rate)
}

impl Driver for WebAudio {
    fn scan(&mut self) -> Result<Scan> {
        let spec = own_spec()?;
        let period_frames = period_at(spec, LEAST_PERIOD_FRAMES);
        let endpoint = Endpoint::new(Direction::Playback, "default", "Web Audio", spec, period_frames);
        Ok(Scan::watched(vec![Endpoint { is_default: true, ..endpoint }]))
    }

    fn opener(&mut self, endpoint: Endpoint, request: Request) -> Result<Opener> {
        let (device, spec) = (self.0.clone(), endpoint.spec);
        // A game's wish for a short period is meant for a thread that has nothing else to do.
        let wish = request.period_frames.or(request.block_at(spec.rate())).unwrap_or(0);
        let period_frames = wish.next_power_of_two().max(endpoint.period_frames);
        Ok(Box::new(move |telemetry| {
            let player = Player::open(device, spec, period_frames, telemetry.clone());
            let player = player.map_err(|error| endpoint.cannot_open(&error))?;
            let port = Box::new(StallGuard::new(player, spec, period_frames, telemetry.clone()));
            Ok(Opened { grant: Grant { spec, period_frames, port }, keep: None })
        }))
    }

    fn formats(&mut self, endpoint: &Endpoint) -> Result<Vec<SpecRange>> {
        let (spec, rate) = (endpoint.spec, endpoint.spec.rate());
        Ok(vec![SpecRange { format: spec.format(), channels: spec.channels(), min_rate: rate, max_rate: rate }])
    }
}

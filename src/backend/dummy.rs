//! The `dummy` driver: devices that keep time and make no sound.

use super::{ClockPort, Context, Direction, Driver, Endpoint, Grant, Opened, Opener, Request, Scan, SpecRange, clock};
use crate::{error::Result, hints::Hints};

struct Dummy(Hints);

pub(super) fn start(context: &Context) -> Result<Box<dyn Driver>> {
    Ok(Box::new(Dummy(context.hints.clone())))
}

/// The default playback and recording devices of a driver that has no others.
pub(super) fn virtual_pair(playback: &str, recording: &str) -> Scan {
    let endpoint = |direction: Direction, name| {
        let (spec, period_frames) = Request::default().for_virtual_device(direction);
        let endpoint = Endpoint::new(direction, &direction.to_string(), name, spec, period_frames);
        Endpoint { is_default: true, reopens: false, ..endpoint }
    };
    Scan::watched(vec![endpoint(Direction::Playback, playback), endpoint(Direction::Recording, recording)])
}

impl Driver for Dummy {
    fn scan(&mut self) -> Result<Scan> {
        Ok(virtual_pair("System audio playback device", "System audio recording device"))
    }

    fn opener(&mut self, endpoint: Endpoint, request: Request) -> Result<Opener> {
        let (spec, period_frames) = request.for_virtual_device(endpoint.direction);
        let timescale = clock::timescale(&self.0, "AULOS_AUDIO_DUMMY_TIMESCALE")?;
        Ok(Box::new(move |telemetry| {
            let port = Box::new(ClockPort::new(spec, period_frames, timescale, telemetry.clone(), 0));
            Ok(Opened { grant: Grant { spec, period_frames, port }, keep: None })
        }))
    }

    fn formats(&mut self, _: &Endpoint) -> Result<Vec<SpecRange>> {
        Ok(SpecRange::all())
    }
}

//! The `disk` driver: plays into a file and records from one.

mod pipe;
mod writer;

use std::{fs::File, path::PathBuf, time::Duration};

use self::{pipe::Pipe, writer::Writer};
use super::{
    ClockPort, Context, Direction, Driver, Endpoint, Grant, Opened, Opener, Period, Port, Request, Scan, SpecRange,
    Wait, clock, dummy,
};
use crate::{
    error::{Error, Result},
    hints::Hints,
};

struct Disk(Hints);

pub(super) fn start(context: &Context) -> Result<Box<dyn Driver>> {
    Ok(Box::new(Disk(context.hints.clone())))
}

impl Driver for Disk {
    fn scan(&mut self) -> Result<Scan> {
        Ok(dummy::virtual_pair("System audio playback device", "System audio recording device"))
    }

    fn opener(&mut self, endpoint: Endpoint, request: Request) -> Result<Opener> {
        let (mut spec, period_frames) = request.for_virtual_device(endpoint.direction);
        let timescale = clock::timescale(&self.0, "AULOS_AUDIO_DISK_TIMESCALE")?;
        let (hint, usual) = match endpoint.direction {
            Direction::Playback => ("AULOS_AUDIO_DISK_OUTPUT_FILE", "sdlaudio.raw"),
            Direction::Recording => ("AULOS_AUDIO_DISK_INPUT_FILE", "sdlaudio-in.raw"),
        };
        let path = PathBuf::from(self.0.text(hint).unwrap_or_else(|| usual.to_owned()));
        Ok(Box::new(move |telemetry| {
            let pipe = if endpoint.direction == Direction::Playback {
                let writer = Writer::create(path, &mut spec)?;
                Pipe::into_file(writer, spec, period_frames, telemetry.clone())?
            } else {
                let cannot_open = |cause| Error::io(format_args!("cannot open {}", path.display()), &cause);
                Pipe::from_file(File::open(&path).map_err(cannot_open)?, path, spec, period_frames, telemetry.clone())?
            };
            let clock = ClockPort::new(spec, period_frames, timescale, telemetry.clone(), 0);
            let port = Box::new(DiskPort { clock, pipe, is_unread: endpoint.direction == Direction::Recording });
            Ok(Opened { grant: Grant { spec, period_frames, port }, keep: None })
        }))
    }

    fn formats(&mut self, _: &Endpoint) -> Result<Vec<SpecRange>> {
        Ok(SpecRange::all())
    }
}

struct DiskPort {
    clock: ClockPort,
    pipe: Pipe,
    is_unread: bool,
}

impl Port for DiskPort {
    fn awaits_listener(&self) -> bool {
        self.is_unread
    }

    fn wait(&mut self, timeout: Duration) -> Wait {
        if self.pipe.wait(timeout) { self.clock.wait(timeout) } else { Wait::NotYet }
    }

    fn play(&mut self, bytes: &[u8], period: Period) {
        self.pipe.write(bytes);
        self.clock.play(bytes, period);
    }

    fn record(&mut self, bytes: &mut [u8]) {
        self.is_unread = false;
        self.clock.record(bytes);
        self.pipe.read(bytes);
    }

    fn finish(self: Box<Self>, _: u64) {
        self.pipe.finish();
    }
}

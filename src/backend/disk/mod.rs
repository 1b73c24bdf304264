//! The `disk` driver: plays into a file and records from one.

mod pipe;
mod writer;

use std::{fs::File, path::PathBuf, sync::Arc};

use self::{pipe::Pipe, writer::Writer};
use super::{
    ClockPort, Context, Direction, Driver, Endpoint, Grant, Meter, Opened, Period, Port, Request, SpecRange, Wait,
    clock, dummy,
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
    fn scan(&mut self) -> Result<Vec<Endpoint>> {
        Ok(dummy::virtual_pair("System audio playback device", "System audio recording device"))
    }

    fn open(&mut self, endpoint: &Endpoint, request: &Request, meter: &Arc<Meter>) -> Result<Opened> {
        let (mut spec, period_frames) = request.for_virtual_device(endpoint.direction);
        let timescale = clock::timescale(&self.0, "AULOS_AUDIO_DISK_TIMESCALE")?;
        let path = |hint, usual: &str| PathBuf::from(self.0.text(hint).unwrap_or_else(|| usual.to_owned()));
        let pipe = if endpoint.direction == Direction::Playback {
            let writer = Writer::create(path("AULOS_AUDIO_DISK_OUTPUT_FILE", "sdlaudio.raw"), &mut spec)?;
            Pipe::into_file(writer, spec, period_frames, meter.clone())?
        } else {
            let path = path("AULOS_AUDIO_DISK_INPUT_FILE", "sdlaudio-in.raw");
            let file = File::open(&path).map_err(|e| Error::io(format_args!("cannot open {}", path.display()), &e))?;
            Pipe::from_file(file, path, spec, period_frames, meter.clone())?
        };
        let clock = ClockPort::new(spec, period_frames, timescale, meter.clone(), 0);
        Ok(Opened { grant: Grant { spec, period_frames, port: Box::new(DiskPort { clock, pipe }) }, keep: None })
    }

    fn formats(&mut self, _: &Endpoint) -> Result<Vec<SpecRange>> {
        Ok(SpecRange::all())
    }
}

struct DiskPort {
    clock: ClockPort,
    pipe: Pipe,
}

impl Port for DiskPort {
    fn wait(&mut self) -> Wait {
        if self.pipe.wait() { self.clock.wait() } else { Wait::NotYet }
    }

    fn play(&mut self, bytes: &[u8], period: Period) {
        self.pipe.write(bytes);
        self.clock.play(bytes, period);
    }

    fn record(&mut self, bytes: &mut [u8]) {
        self.clock.record(bytes);
        self.pipe.read(bytes);
    }

    fn finish(self: Box<Self>, _: u64) {
        self.pipe.finish();
    }
}

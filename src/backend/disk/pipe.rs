//! A ring between a mixer thread and a thread that may block on a file.

use std::{
    fs::File,
    io::Read,
    path::PathBuf,
    sync::{Arc, OnceLock},
    thread::{self, Thread},
    time::Duration,
};

use rtrb::{Consumer, Producer, RingBuffer};

use super::writer::Writer;
use crate::{
    backend::{NAP, Telemetry},
    error::{Error, Result},
    format::Spec,
    threads::{self, ThreadHandle},
};

const RING_PERIODS: usize = 8;

enum End {
    Writing(Producer<u8>),
    Reading(Consumer<u8>),
}

pub(super) struct Pipe {
    end: End,
    period_bytes: usize,
    mixer: Arc<OnceLock<Thread>>,
    thread: ThreadHandle,
}

impl Pipe {
    pub fn into_file(mut writer: Writer, spec: Spec, period_frames: usize, telemetry: Arc<Telemetry>) -> Result<Self> {
        let period_bytes = period_frames * spec.frame_bytes();
        let (producer, mut ring) = RingBuffer::new(RING_PERIODS * period_bytes);
        Self::start(End::Writing(producer), period_bytes, telemetry, move |wake_mixer| {
            let mut period = vec![0; period_bytes];
            loop {
                let last_round = ring.is_abandoned();
                while ring.pop_entire_slice(&mut period).is_ok() {
                    wake_mixer();
                    writer.write(&period)?;
                }
                writer.flush()?;
                if last_round {
                    return Ok(());
                }
                thread::park_timeout(NAP);
            }
        })
    }

    /// Past its end, the file gives silence.
    pub fn from_file(
        file: File,
        path: PathBuf,
        spec: Spec,
        period_frames: usize,
        telemetry: Arc<Telemetry>,
    ) -> Result<Self> {
        let period_bytes = period_frames * spec.frame_bytes();
        let (mut ring, consumer) = RingBuffer::new(RING_PERIODS * period_bytes);
        Self::start(End::Reading(consumer), period_bytes, telemetry, move |wake_mixer| {
            let mut period = Vec::new();
            while !ring.is_abandoned() {
                if ring.slots() < period_bytes {
                    thread::park_timeout(NAP);
                    continue;
                }
                period.clear();
                let read = (&file).take(period_bytes as u64).read_to_end(&mut period);
                let len = read.map_err(|error| Error::io(format_args!("cannot read {}", path.display()), &error))?;
                period.truncate(len - len % spec.frame_bytes());
                period.resize(period_bytes, spec.format().silence_byte());
                ring.push_entire_slice(&period).expect("there is room");
                wake_mixer();
            }
            Ok(())
        })
    }

    fn start(
        end: End,
        period_bytes: usize,
        telemetry: Arc<Telemetry>,
        work: impl FnOnce(&dyn Fn()) -> Result<()> + Send + 'static,
    ) -> Result<Self> {
        let mixer = Arc::new(OnceLock::<Thread>::new());
        let known = mixer.clone();
        let thread = threads::spawn("disk", move || {
            if let Err(error) = work(&|| known.get().into_iter().for_each(Thread::unpark)) {
                telemetry.fail(error);
            }
        })?;
        Ok(Self { end, period_bytes, mixer, thread })
    }

    /// Whether a period can be moved. If not, this has parked for a while.
    pub fn wait(&self, timeout: Duration) -> bool {
        self.mixer.get_or_init(thread::current);
        let slots = match &self.end {
            End::Writing(ring) => ring.slots(),
            End::Reading(ring) => ring.slots(),
        };
        if slots < self.period_bytes {
            thread::park_timeout(timeout);
        }
        slots >= self.period_bytes
    }

    pub fn write(&mut self, period: &[u8]) {
        if let End::Writing(ring) = &mut self.end {
            ring.push_entire_slice(period).expect("`wait` has seen room");
            self.thread.thread().unpark();
        }
    }

    pub fn read(&mut self, period: &mut [u8]) {
        if let End::Reading(ring) = &mut self.end {
            ring.pop_entire_slice(period).expect("`wait` has seen a period");
            self.thread.thread().unpark();
        }
    }

    /// Returns once all that was written is in the file. A reader may be stuck on a pipe, and is left.
    pub fn finish(self) {
        let writing = matches!(self.end, End::Writing(_));
        drop(self.end);
        self.thread.thread().unpark();
        if writing {
            self.thread.join();
        }
    }
}

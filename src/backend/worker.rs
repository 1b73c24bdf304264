//! Runs a driver on a thread of its own, so that nobody waits for ever on one that hangs.

use std::{
    any::Any,
    collections::HashMap,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::SeqCst},
    },
    time::Duration,
};

use crossbeam_channel::{RecvTimeoutError, Sender, bounded, unbounded};
use parking_lot::Mutex;

use super::{Context, Driver, Endpoint, Grant, Meter, Recipe, Request, SpecRange, Volume};
use crate::{
    error::{Result, fail},
    threads::{self, ThreadHandle},
};

/// A driver that takes longer than this to list its devices for the first time is passed over. Only
/// Linux has another to turn to; Windows can take seconds over its first list.
const START_TIMEOUT: Duration = Duration::from_millis(if cfg!(target_os = "linux") { 1_500 } else { 15_000 });
/// Long enough for a Bluetooth headset to wake up.
const CALL_TIMEOUT: Duration = Duration::from_secs(5);
const CLOSE_TIMEOUT: Duration = Duration::from_secs(1);

/// What lives on the worker's thread.
struct Seat {
    kept: HashMap<usize, Box<dyn Any>>,
    driver: Option<Box<dyn Driver>>,
    recipe: Recipe,
    context: Context,
}

impl Seat {
    fn driver(&mut self) -> Result<&mut dyn Driver> {
        let driver = match self.driver.take() {
            Some(driver) => driver,
            None => (self.recipe.start)(&self.context)?,
        };
        Ok(self.driver.insert(driver).as_mut())
    }
}

type Job = Box<dyn FnOnce(&mut Seat) + Send>;

pub(crate) struct Worker {
    pub name: &'static str,
    /// `None` ends the thread.
    jobs: Sender<Option<Job>>,
    /// Jobs that were given up on and have not ended. While there is one, calls fail at once.
    overdue: Arc<AtomicUsize>,
    thread: Mutex<Option<ThreadHandle>>,
}

/// Keeps the driver's share of an open device. Dropping it closes the device.
pub(crate) struct Lease {
    worker: Arc<Worker>,
    meter: Arc<Meter>,
}

impl Worker {
    /// The driver itself is started by the first call, and by each later one until that succeeds.
    pub fn new(recipe: Recipe, context: Context) -> Result<Arc<Self>> {
        let (jobs, queue) = unbounded::<Option<Job>>();
        let name = recipe.name;
        let thread = threads::spawn("driver", move || {
            let mut seat = Seat { kept: HashMap::new(), driver: None, recipe, context };
            while let Ok(Some(job)) = queue.recv() {
                if catch_unwind(AssertUnwindSafe(|| job(&mut seat))).is_err() {
                    seat.driver = None;
                }
            }
        })?;
        Ok(Arc::new(Self { name, jobs, overdue: Arc::default(), thread: Mutex::new(Some(thread)) }))
    }

    fn post(&self, job: impl FnOnce(&mut Seat) + Send + 'static) {
        // If the thread has ended, so has all that the job was about.
        let _ = self.jobs.send(Some(Box::new(job)));
    }

    fn call<R: Send + 'static>(
        &self,
        timeout: Duration,
        job: impl FnOnce(&mut Seat) -> Result<R> + Send + 'static,
    ) -> Result<R> {
        if self.overdue.load(SeqCst) > 0 {
            fail!(TimedOut, "the sound system has stopped answering");
        }
        let (reply, answer) = bounded(1);
        self.post(move |seat| drop(reply.send(job(seat))));
        answer.recv_timeout(timeout).unwrap_or_else(|error| {
            if error == RecvTimeoutError::Disconnected {
                fail!(Driver, "the driver has stopped");
            }
            let overdue = self.overdue.clone();
            overdue.fetch_add(1, SeqCst);
            self.post(move |_| _ = overdue.fetch_sub(1, SeqCst));
            fail!(TimedOut, "the sound system did not answer within {timeout:?}")
        })
    }

    pub fn first_scan(&self) -> Result<Vec<Endpoint>> {
        self.call(START_TIMEOUT, |seat| seat.driver()?.scan())
    }

    pub fn scan(&self) -> Result<Vec<Endpoint>> {
        self.call(CALL_TIMEOUT, |seat| seat.driver()?.scan())
    }

    pub fn open(self: &Arc<Self>, endpoint: &Endpoint, request: Request, meter: &Arc<Meter>) -> Result<(Grant, Lease)> {
        // Made first, so that a device that opens too late is closed again.
        let lease = Lease { worker: self.clone(), meter: meter.clone() };
        let (endpoint, meter) = (endpoint.clone(), meter.clone());
        let grant = self.call(CALL_TIMEOUT, move |seat| {
            let opened = seat.driver()?.open(&endpoint, &request, &meter)?;
            seat.kept.extend(opened.keep.map(|keep| (Arc::as_ptr(&meter).addr(), keep)));
            Ok(opened.grant)
        })?;
        Ok((grant, lease))
    }

    pub fn formats(&self, endpoint: Endpoint) -> Result<Vec<SpecRange>> {
        self.call(CALL_TIMEOUT, move |seat| seat.driver()?.formats(&endpoint))
    }

    pub fn set_volume(&self, endpoint: Endpoint, volume: Volume) -> Result<()> {
        self.call(CALL_TIMEOUT, move |seat| seat.driver()?.set_volume(&endpoint, volume))
    }

    /// Ends the driver and its thread. One that hangs is left to end when it can.
    pub fn stop(&self) {
        let ended = self.call(CLOSE_TIMEOUT, |seat| {
            seat.kept.clear();
            seat.driver = None;
            Ok(())
        });
        let _ = self.jobs.send(None);
        if let (Ok(()), Some(thread)) = (ended, self.thread.lock().take()) {
            thread.join();
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let meter = self.meter.clone();
        self.worker.post(move |seat| drop(seat.kept.remove(&Arc::as_ptr(&meter).addr())));
    }
}

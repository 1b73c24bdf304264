//! Runs a driver on a thread of its own, so that nobody waits for ever on one that hangs.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::SeqCst},
    },
    time::Duration,
};

use crossbeam_channel::{RecvTimeoutError, Sender, bounded, unbounded};
use parking_lot::Mutex;

use super::{Context, Driver, Endpoint, Opener, Recipe, Request, Scan, SpecRange, Volume};
use crate::{
    error::{Result, fail},
    threads::{self, ThreadHandle},
};

/// A driver that takes longer than this to list its devices for the first time is passed over. Only
/// Linux has another to turn to; Windows can take seconds over its first list.
const START_TIMEOUT: Duration = Duration::from_millis(if cfg!(target_os = "linux") { 1_500 } else { 15_000 });
const CALL_TIMEOUT: Duration = Duration::from_secs(5);
const STOP_TIMEOUT: Duration = Duration::from_secs(1);

/// A driver that is started when it is first needed.
struct LazyDriver {
    driver: Option<Box<dyn Driver>>,
    recipe: Recipe,
    context: Context,
}

impl LazyDriver {
    fn get(&mut self) -> Result<&mut dyn Driver> {
        let driver = match self.driver.take() {
            Some(driver) => driver,
            None => (self.recipe.start)(&self.context)?,
        };
        Ok(self.driver.insert(driver).as_mut())
    }
}

type Job = Box<dyn FnOnce(&mut LazyDriver) + Send>;

pub(crate) struct Worker {
    pub name: &'static str,
    context: Context,
    /// `None` ends the thread.
    jobs: Sender<Option<Job>>,
    /// Jobs that were given up on and have not ended. While there is one, calls fail at once.
    overdue: Arc<AtomicUsize>,
    thread: Mutex<Option<ThreadHandle>>,
}

impl Worker {
    /// The driver itself is started by the first call, and by each later one until that succeeds.
    pub fn new(recipe: Recipe, context: Context) -> Result<Arc<Self>> {
        let (jobs, queue) = unbounded::<Option<Job>>();
        let (name, shared) = (recipe.name, context.clone());
        let thread = threads::spawn("driver", move || {
            let mut lazy = LazyDriver { driver: None, recipe, context: shared };
            while let Ok(Some(job)) = queue.recv() {
                if catch_unwind(AssertUnwindSafe(|| job(&mut lazy))).is_err() {
                    lazy.driver = None;
                }
            }
        })?;
        Ok(Arc::new(Self { name, context, jobs, overdue: Arc::default(), thread: Mutex::new(Some(thread)) }))
    }

    fn post(&self, job: impl FnOnce(&mut LazyDriver) + Send + 'static) {
        // If the thread has ended, so has all that the job was about.
        let _ = self.jobs.send(Some(Box::new(job)));
    }

    fn call<R: Send + 'static>(
        &self,
        timeout: Duration,
        job: impl FnOnce(&mut LazyDriver) -> Result<R> + Send + 'static,
    ) -> Result<R> {
        if self.overdue.load(SeqCst) > 0 {
            fail!(TimedOut, "the sound system has stopped answering");
        }
        let (reply, answer) = bounded(1);
        self.post(move |lazy| drop(reply.send(job(lazy))));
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

    pub fn first_scan(&self) -> Result<Scan> {
        self.call(START_TIMEOUT, |lazy| lazy.get()?.scan())
    }

    pub fn scan(&self) -> Result<Scan> {
        self.call(CALL_TIMEOUT, |lazy| lazy.get()?.scan())
    }

    pub(super) fn opener(&self, endpoint: Endpoint, request: Request) -> Result<Opener> {
        self.call(CALL_TIMEOUT, move |lazy| lazy.get()?.opener(endpoint, request))
    }

    pub(super) fn wake(&self) {
        (self.context.wake)();
    }

    pub fn formats(&self, endpoint: Endpoint) -> Result<Vec<SpecRange>> {
        self.call(CALL_TIMEOUT, move |lazy| lazy.get()?.formats(&endpoint))
    }

    pub fn set_volume(&self, endpoint: Endpoint, volume: Volume) -> Result<()> {
        self.call(CALL_TIMEOUT, move |lazy| lazy.get()?.set_volume(&endpoint, volume))
    }

    /// Ends the driver and its thread. One that hangs is left to end when it can.
    pub fn stop(&self) {
        let ended = self.call(STOP_TIMEOUT, |lazy| {
            lazy.driver = None;
            Ok(())
        });
        let _ = self.jobs.send(None);
        if let (Ok(()), Some(thread)) = (ended, self.thread.lock().take()) {
            thread.join();
        }
    }
}

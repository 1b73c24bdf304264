//! Opens a device on a thread of its own, so that one that hangs holds up no other.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, TryRecvError, bounded};

use super::{Endpoint, Grant, Opened, Request, Telemetry, Worker};
use crate::{
    error::{Error, Result},
    threads::{self, ThreadHandle},
};

/// Long enough for a Bluetooth headset to wake up.
const OPEN_TIMEOUT: Duration = Duration::from_secs(5);
const CLOSE_TIMEOUT: Duration = Duration::from_secs(1);

/// A channel that carries nothing: its sender is dropped to give the signal.
type Signal = Receiver<()>;

/// A device that is being opened. Dropping this closes it again.
pub(crate) struct Opening {
    // Before the lease, so that a port is dropped before what the driver keeps for it.
    result: Receiver<Result<Grant>>,
    progress: Progress,
    telemetry: Arc<Telemetry>,
    lease: Lease,
}

/// Waits for an [`Opening`] without borrowing it.
#[derive(Clone)]
pub(crate) struct Progress {
    finished: Signal,
    deadline: Instant,
}

/// Keeps the driver's share of an open device. Dropping it closes the device.
pub(crate) struct Lease {
    release: Option<Sender<()>>,
    closed: Signal,
    thread: Option<ThreadHandle>,
}

impl Opening {
    pub fn start(worker: &Arc<Worker>, endpoint: &Endpoint, request: Request) -> Result<Self> {
        let (reply, result) = bounded(1);
        let [(finishing, finished), (release, released), (closing, closed)] = [(); 3].map(|()| bounded::<()>(0));
        let telemetry = Arc::new(Telemetry::new());
        let (worker, endpoint, shared) = (worker.clone(), endpoint.clone(), telemetry.clone());
        let thread = threads::spawn("device", move || {
            let _closing = closing;
            let opened = worker.opener(endpoint, request).and_then(|open| open(&shared));
            let (grant, keep) = match opened {
                Ok(Opened { grant, keep }) => (Ok(grant), keep),
                Err(error) => (Err(error), None),
            };
            drop((reply.send(grant), reply, finishing));
            worker.wake();
            if keep.is_some() {
                let _ = released.recv();
            }
        })?;
        let progress = Progress { finished, deadline: Instant::now() + OPEN_TIMEOUT };
        Ok(Self { result, progress, telemetry, lease: Lease { release: Some(release), closed, thread: Some(thread) } })
    }

    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    /// Call it once the opening has finished.
    pub fn into_device(self) -> Result<(Grant, Lease, Arc<Telemetry>)> {
        let grant = self.result.try_recv().map_err(|_| Error::Driver("the driver has stopped".into()))??;
        Ok((grant, self.lease, self.telemetry))
    }
}

impl Progress {
    pub fn has_finished(&self) -> bool {
        self.finished.try_recv() == Err(TryRecvError::Disconnected)
    }

    pub fn is_overdue(&self) -> bool {
        Instant::now() >= self.deadline
    }

    /// Returns when the opening has finished or is overdue.
    pub fn wait(&self) {
        let _ = self.finished.recv_deadline(self.deadline);
    }

    pub fn timeout_error(endpoint: &Endpoint) -> Error {
        endpoint.cannot_open(&Error::TimedOut(format!("it did not answer within {OPEN_TIMEOUT:?}")))
    }
}

impl Drop for Lease {
    /// Waits, since a device that only one program may have cannot be opened again before it has closed.
    fn drop(&mut self) {
        self.release = None;
        if self.closed.recv_timeout(CLOSE_TIMEOUT) == Err(RecvTimeoutError::Disconnected) {
            self.thread.take().into_iter().for_each(ThreadHandle::join);
        }
    }
}

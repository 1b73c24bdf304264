//! Opens a device in line, so an opening has finished by the time that anyone asks.

use std::sync::Arc;

use super::{Endpoint, Grant, Opened, Request, Telemetry, Worker};
use crate::error::{Error, Result};

/// A device that has been opened. Dropping this closes it again.
pub(crate) struct Opening {
    grant: Grant,
    telemetry: Arc<Telemetry>,
}

#[derive(Clone)]
pub(crate) struct Progress;

/// Holds nothing: on the web, a port owns all of its device.
pub(crate) struct Lease;

impl Opening {
    pub fn start(worker: &Arc<Worker>, endpoint: &Endpoint, request: Request) -> Result<Self> {
        let telemetry = Arc::new(Telemetry::new());
        let Opened { grant, keep } = worker.opener(endpoint.clone(), request)?(&telemetry)?;
        debug_assert!(keep.is_none());
        Ok(Self { grant, telemetry })
    }

    pub fn progress(&self) -> &Progress {
        &Progress
    }

    pub fn into_device(self) -> Result<(Grant, Lease, Arc<Telemetry>)> {
        Ok((self.grant, Lease, self.telemetry))
    }
}

impl Progress {
    pub fn has_finished(&self) -> bool {
        true
    }

    pub fn is_overdue(&self) -> bool {
        false
    }

    pub fn wait(&self) {}

    pub fn timeout_error(endpoint: &Endpoint) -> Error {
        endpoint.cannot_open(&Error::TimedOut("it did not answer".into()))
    }
}

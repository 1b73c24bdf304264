//! A thread that decodes ahead.

use std::{
    sync::{Arc, Weak},
    thread::{self, JoinHandle},
};

use crossbeam_channel::{Sender, bounded};
use parking_lot::Mutex;

use super::Feed;
use crate::error::{Error, Result};

pub(in crate::mixer) struct Worker {
    /// `None` ends the thread.
    jobs: Sender<Option<Weak<Feed>>>,
    thread: Mutex<Option<JoinHandle<()>>>,
}

impl Worker {
    /// `feeds` may wait for it at once. More than that must ask again.
    pub fn spawn(feeds: usize) -> Result<Arc<Self>> {
        let (jobs, waiting) = bounded::<Option<Weak<Feed>>>(feeds);
        let work = move || {
            while let Ok(Some(feed)) = waiting.recv() {
                feed.upgrade().inspect(Feed::work_ahead);
            }
        };
        let thread = thread::Builder::new().name("aulos decode".into()).spawn(work);
        let thread = thread.map_err(|cause| Error::io("cannot start a thread to decode on", &cause))?;
        Ok(Arc::new(Self { jobs, thread: Mutex::new(Some(thread)) }))
    }

    /// Never waits or allocates.
    pub(super) fn ask(&self, feed: &Arc<Feed>) -> bool {
        self.jobs.try_send(Some(Arc::downgrade(feed))).is_ok()
    }

    /// Waits for the thread to end. Called on that thread, it lets it end with the last feed.
    pub fn stop(&self) {
        let thread = self.thread.lock().take().filter(|thread| thread.thread().id() != thread::current().id());
        if let Some(thread) = thread
            && self.jobs.send(None).is_ok()
        {
            // A decoder's panic is caught where it is called, so there is nothing to report.
            let _ = thread.join();
        }
    }
}

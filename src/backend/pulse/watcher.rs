//! Hears of every change to the server's devices, and of the server's end.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering::SeqCst},
};

use super::{
    connection::{Connection, MainLoop},
    sys::{PA_SUBSCRIPTION_MASK_SERVER, PA_SUBSCRIPTION_MASK_SINK, PA_SUBSCRIPTION_MASK_SOURCE},
};
use crate::{
    backend::Wake,
    error::Result,
    threads::{self, ThreadHandle},
};

pub(super) struct Watcher {
    /// Set by either side.
    stopped: Arc<AtomicBool>,
    main_loop: Arc<MainLoop>,
    thread: Option<ThreadHandle>,
}

impl Watcher {
    pub fn start(connection: Connection, wake: Wake) -> Result<Self> {
        connection.subscribe(PA_SUBSCRIPTION_MASK_SINK | PA_SUBSCRIPTION_MASK_SOURCE | PA_SUBSCRIPTION_MASK_SERVER)?;
        let (stopped, main_loop) = (Arc::new(AtomicBool::new(false)), connection.main_loop());
        let stop = stopped.clone();
        let thread = threads::spawn("watcher", move || {
            while !stop.load(SeqCst) && connection.iterate_or_stop(&stop).is_ok() {
                if connection.take_change() {
                    wake();
                }
            }
            if !stop.swap(true, SeqCst) {
                wake();
            }
        })?;
        Ok(Self { stopped, main_loop, thread: Some(thread) })
    }

    pub fn is_alive(&self) -> bool {
        !self.stopped.load(SeqCst)
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.stopped.store(true, SeqCst);
        self.main_loop.wake();
        self.thread.take().into_iter().for_each(ThreadHandle::join);
    }
}

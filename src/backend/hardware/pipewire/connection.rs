//! A connection to the server, on a thread of its own because its objects cannot leave one.

use pipewire::{channel, context::ContextRc, core::CoreRc, main_loop::MainLoopRc};

use crate::{
    error::Result,
    threads::{self, ThreadHandle},
};

type Outcome = Result<(), pipewire::Error>;

/// Dropping it stops the loop and waits for the thread.
pub(super) struct Connection {
    quit: channel::Sender<()>,
    thread: Option<ThreadHandle>,
}

impl Connection {
    /// Connects and calls `work`, which is to run the loop. Then `ended` is told how that went.
    pub fn start(
        job: &str,
        work: impl FnOnce(&MainLoopRc, CoreRc) -> Outcome + Send + 'static,
        ended: impl FnOnce(Outcome) + Send + 'static,
    ) -> Result<Self> {
        let (quit, quitting) = channel::channel();
        let run = move || {
            let main_loop = MainLoopRc::new(None)?;
            let context = ContextRc::new(&main_loop, None)?;
            let stopped = main_loop.clone();
            let _quitting = quitting.attach(main_loop.loop_(), move |()| stopped.quit());
            work(&main_loop, context.connect_rc(None)?)
        };
        let thread = threads::spawn(job, move || ended(run()))?;
        Ok(Self { quit, thread: Some(thread) })
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        // This fails only if the thread has already ended.
        let _ = self.quit.send(());
        self.thread.take().into_iter().for_each(ThreadHandle::join);
    }
}

//! Starting threads that are good guests in the program's process.

use std::{
    mem,
    thread::{self, JoinHandle, Thread},
};

use crate::error::{Error, Result, fail};
#[cfg(web_audio)]
pub(crate) use crate::event_loop::{JobHandle, spawn_job};

/// WebAssembly has one thread. Nothing may wait there, since nothing else could run meanwhile.
pub(crate) const AVAILABLE: bool = !cfg!(target_family = "wasm");

/// The process in which something was made.
///
/// A forked child inherits memory but no threads, so a lock that one of ours held stays locked there.
#[derive(Clone, Copy)]
pub(crate) struct Process(u32);

impl Process {
    pub fn current() -> Self {
        // Only Unix forks, and WebAssembly has no ID to give.
        Self(if cfg!(unix) { std::process::id() } else { 0 })
    }

    /// Whether the caller is in a forked child of this process. It costs a system call.
    pub fn is_parent(self) -> bool {
        self.0 != Self::current().0
    }
}

/// A thread that Aulos has started. Dropping this lets it run on.
pub(crate) struct ThreadHandle {
    /// `None` only while this is being joined or dropped.
    handle: Option<JoinHandle<()>>,
    thread: Thread,
    process: Process,
}

impl ThreadHandle {
    #[allow(dead_code, reason = "only some features ask for it")]
    pub fn thread(&self) -> &Thread {
        &self.thread
    }

    /// Ends the thread's present or next parking.
    #[cfg(not(web_audio))]
    pub fn wake(&self) {
        self.thread.unpark();
    }

    /// Waits for the thread's end, unless the caller is that thread or is in a forked child.
    pub fn join(mut self) {
        if !self.process.is_parent() && self.thread.id() != thread::current().id() {
            // A panic there has been reported already.
            let _ = self.handle.take().map(JoinHandle::join);
        }
    }
}

impl Drop for ThreadHandle {
    fn drop(&mut self) {
        // A child's C library has reclaimed the thread, and may have given its place to another.
        if self.process.is_parent() {
            mem::forget(self.handle.take());
        }
    }
}

/// Starts a thread named "aulos" and `job`, with the system's usual stack and with signals blocked.
///
/// Threads that it starts in turn, as sound libraries do, inherit the blocked signals.
pub(crate) fn spawn(job: &str, work: impl FnOnce() + Send + 'static) -> Result<ThreadHandle> {
    if !AVAILABLE {
        fail!(Unsupported, "cannot start the {job} thread: WebAssembly has no threads");
    }
    let builder = thread::Builder::new().name(format!("aulos {job}"));
    // The mask is inherited, so that no signal finds the thread before its first instruction.
    #[cfg(unix)]
    let (builder, _blocked) = (builder.stack_size(unix::usual_stack_bytes()), unix::BlockedSignals::new());
    let handle =
        builder.spawn(work).map_err(|cause| Error::io(format_args!("cannot start the {job} thread"), &cause))?;
    Ok(ThreadHandle { thread: handle.thread().clone(), handle: Some(handle), process: Process::current() })
}

/// What a job says after each of its steps.
#[derive(PartialEq)]
pub(crate) enum Step {
    /// There may be more to do at once.
    Busy,
    /// There was nothing more to do. On a thread, the step itself waits for more.
    Idle,
    Done,
}

#[cfg(not(web_audio))]
pub(crate) type JobHandle = ThreadHandle;

/// Starts a thread that calls `start`, and then the function which that gives until it is done.
///
/// On the web, the event loop takes the thread's place, and comes back to an idle job after `_interval`.
#[cfg(not(web_audio))]
pub(crate) fn spawn_job<S: FnMut() -> Step>(
    name: &'static str,
    _interval: std::time::Duration,
    start: impl FnOnce() -> S + Send + 'static,
) -> Result<JobHandle> {
    spawn(name, move || {
        let mut step = start();
        while step() != Step::Done {}
    })
}

#[cfg(unix)]
#[allow(unsafe_code)]
mod unix {
    use std::{ffi::c_int, mem, ptr};

    /// What Rust gives a thread. musl and macOS give less.
    const LEAST_STACK_BYTES: usize = 2 << 20;
    /// Blocking these would not stop them, but would keep the program's crash handler from running.
    const FAULTS: [c_int; 7] =
        [libc::SIGABRT, libc::SIGBUS, libc::SIGFPE, libc::SIGILL, libc::SIGSEGV, libc::SIGSYS, libc::SIGTRAP];

    /// The stack of a thread that a C program starts, which is what its callbacks were written for.
    pub fn usual_stack_bytes() -> usize {
        let mut bytes = 0;
        // SAFETY: the attributes are made before they are read, and destroyed once.
        unsafe {
            let mut attributes = mem::zeroed();
            if libc::pthread_attr_init(&mut attributes) == 0 {
                libc::pthread_attr_getstacksize(&attributes, &mut bytes);
                libc::pthread_attr_destroy(&mut attributes);
            }
        }
        bytes.max(LEAST_STACK_BYTES)
    }

    /// Garbage collectors stop each thread that has run their language's code, as a callback may, by
    /// sending it one of these signals, and wait for its answer. One without a handler is not so used.
    #[cfg(target_os = "linux")]
    fn collectors_signals() -> impl Iterator<Item = c_int> {
        [libc::SIGPWR, libc::SIGXCPU].into_iter().chain(libc::SIGRTMIN()..=libc::SIGRTMAX()).filter(|signal| {
            // SAFETY: zero is valid for each field, and the call only fills them in.
            unsafe {
                let mut action: libc::sigaction = mem::zeroed();
                libc::sigaction(*signal, ptr::null(), &mut action) == 0
                    && ![libc::SIG_DFL, libc::SIG_IGN].contains(&action.sa_sigaction)
            }
        })
    }

    #[cfg(not(target_os = "linux"))]
    fn collectors_signals() -> impl Iterator<Item = c_int> {
        std::iter::empty()
    }

    /// Blocks asynchronous signals on this thread, and puts its mask back when dropped.
    pub struct BlockedSignals(libc::sigset_t);

    impl BlockedSignals {
        pub fn new() -> Self {
            // SAFETY: both sets are plain data that the calls fill in.
            unsafe {
                let (mut blocked, mut before) = mem::zeroed();
                libc::sigfillset(&mut blocked);
                for signal in FAULTS.into_iter().chain(collectors_signals()) {
                    libc::sigdelset(&mut blocked, signal);
                }
                libc::pthread_sigmask(libc::SIG_BLOCK, &blocked, &mut before);
                Self(before)
            }
        }
    }

    impl Drop for BlockedSignals {
        fn drop(&mut self) {
            // SAFETY: the set is the one that `new` was given.
            unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.0, ptr::null_mut()) };
        }
    }
}

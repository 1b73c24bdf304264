//! A connection to the server, with a main loop that runs only while its owner waits on it.

use std::{
    ffi::{CStr, c_char, c_int, c_void},
    ptr::null,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::SeqCst},
    },
    time::{Duration, Instant},
};

use super::{properties::Properties, sys::*};
use crate::{
    backend::{NAP, identity::Identity},
    error::{Error, Result, fail},
};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(4);
const REPLY_TIMEOUT: Duration = Duration::from_secs(2);

pub(super) struct Connection {
    pub api: &'static Api,
    pub context: *mut pa_context,
    main_loop: Arc<MainLoop>,
    /// Set by each event that has been subscribed to.
    changed: Arc<AtomicBool>,
}

// SAFETY: a plain main loop and its objects belong to no thread, and this is not `Sync`.
unsafe impl Send for Connection {}

/// Shared only so that another thread can wake it.
pub(super) struct MainLoop {
    api: &'static Api,
    raw: *mut pa_mainloop,
}

// SAFETY: it belongs to no thread.
unsafe impl Send for MainLoop {}
// SAFETY: all that other threads can reach is `wake`, which writes to a pipe.
unsafe impl Sync for MainLoop {}

impl MainLoop {
    pub fn wake(&self) {
        // SAFETY: the loop lives as long as this.
        unsafe { (self.api.pa_mainloop_wakeup)(self.raw) };
    }
}

impl Drop for MainLoop {
    fn drop(&mut self) {
        // SAFETY: its connection has gone.
        unsafe { (self.api.pa_mainloop_free)(self.raw) };
    }
}

/// A string of libpulse's.
///
/// # Safety
/// The pointer is null or a string.
pub(super) unsafe fn text(string: *const c_char) -> Option<String> {
    // SAFETY: passed on.
    (!string.is_null()).then(|| unsafe { CStr::from_ptr(string) }.to_string_lossy().into_owned())
}

/// A flag or a result as the `userdata` of a callback.
pub(super) fn userdata<T>(target: &T) -> *mut c_void {
    std::ptr::from_ref(target).cast_mut().cast()
}

impl Connection {
    /// Connects to the server that libpulse finds. It never starts one.
    pub fn open(identity: &Identity) -> Result<Self> {
        let api = api()?;
        // SAFETY: it takes nothing.
        let raw = unsafe { (api.pa_mainloop_new)() };
        if raw.is_null() {
            fail!(Driver, "libpulse cannot make a main loop: {}", std::io::Error::last_os_error());
        }
        let (main_loop, properties) = (Arc::new(MainLoop { api, raw }), Properties::of_client(api, identity));
        // SAFETY: the loop outlives the context.
        let context =
            unsafe { (api.pa_context_new_with_proplist)((api.pa_mainloop_get_api)(raw), null(), properties.as_ptr()) };
        if context.is_null() {
            fail!(Driver, "libpulse cannot make a context, as in a child that was forked after it had been used");
        }
        let connection = Self { api, context, main_loop, changed: Arc::default() };
        // SAFETY: the context is new.
        connection.check(unsafe { (api.pa_context_connect)(context, null(), PA_CONTEXT_NOAUTOSPAWN, null()) })?;
        connection.run_until(CONNECT_TIMEOUT, || connection.state() == PA_CONTEXT_READY)?;
        Ok(connection)
    }

    fn state(&self) -> pa_context_state_t {
        // SAFETY: the context lives as long as this.
        unsafe { (self.api.pa_context_get_state)(self.context) }
    }

    pub fn is_alive(&self) -> bool {
        !matches!(self.state(), PA_CONTEXT_FAILED | PA_CONTEXT_TERMINATED)
    }

    /// Why the last call failed.
    pub fn error(&self) -> Error {
        // SAFETY: the context lives as long as this, and the text is a constant or null.
        let (code, cause) = unsafe {
            let code = (self.api.pa_context_errno)(self.context);
            (code, text((self.api.pa_strerror)(code)).unwrap_or_else(|| format!("error {code}")))
        };
        match code {
            PA_ERR_CONNECTIONREFUSED => Error::NoDevice("no server is running".into()),
            PA_ERR_TIMEOUT => Error::TimedOut("the server does not answer".into()),
            PA_ERR_NOENTITY => Error::NoDevice("the server has no such device".into()),
            _ if !self.is_alive() => Error::NoDevice(format!("there is no connection to the server: {cause}")),
            _ => Error::Driver(format!("the server says: {cause}")),
        }
    }

    pub fn check(&self, status: c_int) -> Result<()> {
        if status < 0 { Err(self.error()) } else { Ok(()) }
    }

    pub fn main_loop(&self) -> Arc<MainLoop> {
        self.main_loop.clone()
    }

    /// Sends, waits for at most `timeout`, and runs the callbacks of what has come.
    pub fn iterate(&self, timeout: Duration) -> Result<()> {
        self.iterate_unless(timeout.as_micros().try_into().unwrap_or(c_int::MAX), || false)
    }

    /// Waits for as long as it takes, unless `stop` is set. Whoever sets that must then wake the loop.
    pub fn iterate_or_stop(&self, stop: &AtomicBool) -> Result<()> {
        self.iterate_unless(-1, || stop.load(SeqCst))
    }

    fn iterate_unless(&self, timeout_us: c_int, hurry: impl FnOnce() -> bool) -> Result<()> {
        let (api, raw) = (self.api, self.main_loop.raw);
        // SAFETY: the three steps are in their order, and no callback runs the loop.
        let worked = unsafe {
            let prepared = (api.pa_mainloop_prepare)(raw, timeout_us) >= 0;
            // Preparing forgets a wake-up that came before it.
            if hurry() {
                self.main_loop.wake();
            }
            prepared && (api.pa_mainloop_poll)(raw) >= 0 && (api.pa_mainloop_dispatch)(raw) >= 0
        };
        if !worked {
            // A loop that has failed must not run again.
            // SAFETY: the context lives as long as this.
            unsafe { (api.pa_context_disconnect)(self.context) };
        }
        if self.is_alive() { Ok(()) } else { Err(self.error()) }
    }

    pub fn run_until(&self, timeout: Duration, done: impl Fn() -> bool) -> Result<()> {
        let mut waited = Duration::ZERO;
        while !done() {
            if !self.is_alive() {
                return Err(self.error());
            } else if waited > timeout {
                fail!(TimedOut, "the server does not answer");
            }
            let start = Instant::now();
            self.iterate(NAP)?;
            // Counted by naps, so that time spent stopped in a debugger is not held against the server.
            waited += start.elapsed().min(NAP);
        }
        Ok(())
    }

    /// Waits for an operation. Once this has returned, the operation's callback never runs again.
    ///
    /// # Safety
    /// The operation is null, or has just been started on this connection.
    pub unsafe fn complete(&self, operation: *mut pa_operation, timeout: Duration) -> Result<()> {
        if operation.is_null() {
            return Err(self.error());
        }
        // SAFETY: we hold a reference to it until the end.
        let is_over = || unsafe { (self.api.pa_operation_get_state)(operation) } != PA_OPERATION_RUNNING;
        let result = self.run_until(timeout, is_over);
        // SAFETY: as above.
        unsafe {
            if !is_over() {
                (self.api.pa_operation_cancel)(operation);
            }
            (self.api.pa_operation_unref)(operation);
        }
        result
    }

    /// Waits for the reply to a request.
    ///
    /// # Safety
    /// As for [`complete`](Self::complete).
    pub unsafe fn await_reply(&self, operation: *mut pa_operation) -> Result<()> {
        // SAFETY: passed on.
        unsafe { self.complete(operation, REPLY_TIMEOUT) }
    }

    /// Makes a request that succeeds or fails.
    ///
    /// # Safety
    /// `start` hands the callback and its data to a function of this connection's, and returns the operation.
    pub unsafe fn command(
        &self,
        start: impl FnOnce(pa_context_success_cb_t, *mut c_void) -> *mut pa_operation,
    ) -> Result<()> {
        unsafe extern "C" fn on_reply(_: *mut pa_context, success: c_int, flag: *mut c_void) {
            // SAFETY: the flag outlives the operation.
            unsafe { &*flag.cast::<AtomicBool>() }.store(success != 0, SeqCst);
        }
        let succeeded = AtomicBool::new(false);
        // SAFETY: passed on.
        unsafe { self.await_reply(start(Some(on_reply), userdata(&succeeded))) }?;
        if succeeded.into_inner() { Ok(()) } else { Err(self.error()) }
    }

    pub fn subscribe(&self, topics: pa_subscription_mask_t) -> Result<()> {
        unsafe extern "C" fn on_event(_: *mut pa_context, _: c_int, _: u32, flag: *mut c_void) {
            // SAFETY: the flag outlives the context.
            unsafe { &*flag.cast::<AtomicBool>() }.store(true, SeqCst);
        }
        // SAFETY: the callback takes that flag.
        unsafe {
            (self.api.pa_context_set_subscribe_callback)(self.context, Some(on_event), userdata(&*self.changed));
            self.command(|callback, data| (self.api.pa_context_subscribe)(self.context, topics, callback, data))
        }
    }

    /// Whether an event has come since this was last asked.
    pub fn take_change(&self) -> bool {
        self.changed.swap(false, SeqCst)
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        // SAFETY: the context is ours, and its loop is freed later. The server ends its streams with it.
        unsafe {
            (self.api.pa_context_disconnect)(self.context);
            (self.api.pa_context_unref)(self.context);
        }
    }
}

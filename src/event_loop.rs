//! On the web, what would be a thread's loop is run a step at a time by the browser's event loop.
//!
//! A job never interrupts the program's code, so it never finds a lock held.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
    time::Duration,
};

use wasm_bindgen::prelude::*;

use crate::{error::Result, threads::Step, time::Instant};

/// A job that always has more to do is made to give way to the page after this long.
const MAX_RUN_TIME: Duration = Duration::from_millis(8);

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = setInterval)]
    fn set_interval(callback: &JsValue, milliseconds: f64) -> JsValue;
    #[wasm_bindgen(js_name = clearInterval)]
    fn clear_interval(timer: &JsValue);
    #[wasm_bindgen(js_name = setTimeout)]
    fn set_timeout(callback: &JsValue, milliseconds: f64) -> JsValue;
}

struct Job {
    id: u64,
    name: &'static str,
    timer: JsValue,
    /// Taken out while it runs, so that a job which waits for its own end does not start again.
    step: Cell<Option<Box<dyn FnMut() -> Step>>>,
}

thread_local! {
    static JOBS: RefCell<Vec<Rc<Job>>> = const { RefCell::new(Vec::new()) };
    static JOBS_STARTED: Cell<u64> = const { Cell::new(0) };
}

/// A job that Aulos has started. Dropping this lets it run on.
pub(crate) struct JobHandle(u64);

impl JobHandle {
    /// Runs a job that has been told to stop, so that it ends now, unless the caller is that job.
    pub fn join(self) {
        run_where(|job| job.id == self.0);
    }

    /// A job does not sleep, and its next step sees what has changed.
    pub fn wake(&self) {}
}

/// Has the function that `start` gives called after each `interval`, until it is done.
pub(crate) fn spawn_job<S: FnMut() -> Step + 'static>(
    name: &'static str,
    interval: Duration,
    start: impl FnOnce() -> S,
) -> Result<JobHandle> {
    let (id, step) = (JOBS_STARTED.replace(JOBS_STARTED.get() + 1), Box::new(start()));
    let callback = Closure::<dyn Fn()>::new(move || run_where(|job| job.id == id)).into_js_value();
    let timer = set_interval(&callback, interval.as_secs_f64() * 1000.0);
    JOBS.with_borrow_mut(|jobs| jobs.push(Rc::new(Job { id, name, timer, step: Cell::new(Some(step)) })));
    Ok(JobHandle(id))
}

/// Runs the jobs of this name without waiting for their timers.
pub(crate) fn run_now(name: &str) {
    run_where(|job| job.name == name);
}

/// Keeps `value` for that long.
pub(crate) fn drop_after(delay: Duration, value: impl Sized + 'static) {
    set_timeout(&Closure::once_into_js(move || drop(value)), delay.as_secs_f64() * 1000.0);
}

fn run_where(is_chosen: impl Fn(&Job) -> bool) {
    // Jobs start and end others, so the list is not borrowed while one runs.
    let chosen: Vec<_> = JOBS.with_borrow(|jobs| jobs.iter().filter(|job| is_chosen(job)).cloned().collect());
    chosen.iter().for_each(|job| job.run());
}

impl Job {
    fn run(&self) {
        let Some(mut step) = self.step.take() else { return };
        let start = Instant::now();
        loop {
            match step() {
                Step::Busy if start.elapsed() < MAX_RUN_TIME => {}
                Step::Busy | Step::Idle => return self.step.set(Some(step)),
                Step::Done => break,
            }
        }
        clear_interval(&self.timer);
        JOBS.with_borrow_mut(|jobs| jobs.retain(|job| job.id != self.id));
    }
}

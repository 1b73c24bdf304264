//! Noticing when the machine itself stands still, as a virtual one does when its host is busy.
#![allow(unsafe_code)]

use std::{
    mem,
    ops::Range,
    sync::{Arc, Mutex, Weak},
    thread,
    time::{Duration, Instant},
};

type Spans = Mutex<Vec<Range<Instant>>>;

/// Threads that only sleep, one on each processor, and note when they are woken late. They end on drop.
#[derive(Debug)]
pub struct Stalls(Arc<Spans>);

impl Stalls {
    /// Watches for delays to an ordinary thread, such as a sound server's main one: by the host or by other programs.
    pub fn of_ordinary_threads(shortest: Duration) -> Self {
        Self::start(shortest, false).expect("a thread may be kept on a processor")
    }

    /// Watches for delays that no program can cause. `None` if a real-time priority of 90 is not allowed.
    pub fn of_the_machine(shortest: Duration) -> Option<Self> {
        Self::start(shortest, true)
    }

    fn start(shortest: Duration, real_time: bool) -> Option<Self> {
        let (spans, (report, reports)) = (Arc::default(), std::sync::mpsc::channel());
        for processor in processors() {
            let (spans, report) = (Arc::downgrade(&spans), report.clone());
            thread::spawn(move || {
                let _ = report.send(take_processor(processor, real_time));
                drop(report);
                watch(&spans, shortest);
            });
        }
        drop(report);
        reports.iter().all(|allowed| allowed).then_some(Self(spans))
    }

    /// All that there have been.
    pub fn all(&self) -> Vec<Range<Instant>> {
        self.0.lock().unwrap().clone()
    }

    /// The longest that comes within `slack` of a time.
    pub fn longest_near(&self, time: Instant, slack: Duration) -> Option<Duration> {
        let near = self.all().into_iter().filter(|stall| stall.start <= time + slack && time <= stall.end + slack);
        near.map(|stall| stall.end - stall.start).max()
    }
}

/// The processors that this thread may run on.
fn processors() -> Vec<usize> {
    // SAFETY: a set of zeros is empty, and each call is given the set's size or an index below it.
    unsafe {
        let mut allowed: libc::cpu_set_t = mem::zeroed();
        assert_eq!(libc::sched_getaffinity(0, size_of_val(&allowed), &mut allowed), 0);
        (0..libc::CPU_SETSIZE as usize).filter(|processor| libc::CPU_ISSET(*processor, &allowed)).collect()
    }
}

/// Keeps this thread on one processor, and perhaps above every audio thread. False if that is not allowed.
fn take_processor(processor: usize, real_time: bool) -> bool {
    // SAFETY: zero is valid for each field, and the calls only read them.
    unsafe {
        let (mut only, mut parameters): (libc::cpu_set_t, libc::sched_param) = mem::zeroed();
        libc::CPU_SET(processor, &mut only);
        parameters.sched_priority = 90;
        libc::sched_setaffinity(0, size_of_val(&only), &only) == 0
            && (!real_time || libc::sched_setscheduler(0, libc::SCHED_FIFO, &parameters) == 0)
    }
}

fn watch(spans: &Weak<Spans>, shortest: Duration) {
    let (tick, mut last) = (shortest / 4, Instant::now());
    while let Some(spans) = spans.upgrade() {
        thread::sleep(tick);
        let due = mem::replace(&mut last, Instant::now()) + tick;
        if last > due + shortest {
            spans.lock().unwrap().push(due..last);
        }
    }
}

//! Noticing when the machine itself stands still, as a virtual one does when its host is busy.
#![allow(unsafe_code)]

use std::{
    mem,
    ops::Range,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    thread,
    time::{Duration, Instant},
};

const TICK: Duration = Duration::from_millis(1);
pub const SHORTEST: Duration = Duration::from_millis(4);

/// The processors that this thread may run on.
pub fn processors() -> Vec<usize> {
    // SAFETY: a set of zeros is empty, and each call is given the set's size or an index below it.
    unsafe {
        let mut allowed: libc::cpu_set_t = mem::zeroed();
        assert_eq!(libc::sched_getaffinity(0, size_of_val(&allowed), &mut allowed), 0);
        (0..libc::CPU_SETSIZE as usize).filter(|processor| libc::CPU_ISSET(*processor, &allowed)).collect()
    }
}

/// Keeps this thread on one processor, above every audio thread. False if that is not allowed.
fn take_precedence(processor: usize) -> bool {
    // SAFETY: zero is valid for each field, and the calls only read them.
    unsafe {
        let (mut only, mut parameters): (libc::cpu_set_t, libc::sched_param) = mem::zeroed();
        libc::CPU_SET(processor, &mut only);
        parameters.sched_priority = 90;
        libc::sched_setaffinity(0, size_of_val(&only), &only) == 0
            && libc::sched_setscheduler(0, libc::SCHED_FIFO, &parameters) == 0
    }
}

/// The spans in which a thread that no program can keep waiting did not run, until `done` is set.
/// `None` if there may be no such thread.
pub fn watch(processor: usize, done: &AtomicBool) -> Option<Vec<Range<Instant>>> {
    take_precedence(processor).then_some(())?;
    let (mut stalls, mut last) = (Vec::new(), Instant::now());
    while !done.load(Relaxed) {
        thread::sleep(TICK);
        let due = mem::replace(&mut last, Instant::now()) + TICK;
        if last > due + SHORTEST {
            stalls.push(due..last);
        }
    }
    Some(stalls)
}

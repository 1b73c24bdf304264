//! [`DecodePool`]: the threads that decode ahead for all the tracks of a mixer on a device.

use std::{
    sync::Arc,
    thread,
    time::{Duration, Instant},
};

use parking_lot::{Condvar, Mutex, MutexGuard};

use super::buffer::DecodeBuffer;
use crate::{
    error::Result,
    threads::{self, ThreadHandle},
};

const MAX_THREADS: usize = 12;
/// Files may hang, so some threads are left for the sounds in memory.
const MAX_THREADS_ON_FILES: usize = MAX_THREADS - 2;
/// A thread that has had no work for this long ends, unless no other is free.
const IDLE_LIFETIME: Duration = Duration::from_secs(1);
/// How long closing waits for threads that are in the middle of a read.
const CLOSE_WAIT: Duration = Duration::from_secs(1);

/// It starts with one thread. The last free one starts another before it goes to work, so that a
/// slow read or seek holds up no other track.
#[derive(Default)]
pub(in crate::mixer) struct DecodePool {
    queue: Mutex<Queue>,
    work_came: Condvar,
    thread_ended: Condvar,
}

/// `running` counts every thread that has been or is being started, and `busy` those at work.
#[derive(Default)]
struct Queue {
    waiting: Vec<Arc<DecodeBuffer>>,
    handles: Vec<ThreadHandle>,
    running: usize,
    busy: usize,
    busy_on_files: usize,
    closed: bool,
}

impl DecodePool {
    /// Gets ready for one more input, which holds a reference to the pool.
    pub(super) fn admit(self: &Arc<Self>) -> Result<()> {
        let mut queue = self.queue.lock();
        let room = Arc::strong_count(self).saturating_sub(queue.waiting.len());
        queue.waiting.reserve(room);
        if queue.running == 0 && !queue.closed { self.start_thread(&mut queue) } else { Ok(()) }
    }

    fn start_thread(self: &Arc<Self>, queue: &mut MutexGuard<'_, Queue>) -> Result<()> {
        let pool = self.clone();
        queue.running += 1;
        let handle = MutexGuard::unlocked(queue, || threads::spawn("decode", move || pool.serve()));
        handle.map(|handle| queue.handles.push(handle)).inspect_err(|_| queue.running -= 1)
    }

    /// Neither waits for long nor allocates.
    pub(super) fn request(&self, buffer: &Arc<DecodeBuffer>) {
        if buffer.enter_queue() {
            let mut queue = self.queue.lock();
            if queue.closed {
                return buffer.leave_queue();
            }
            queue.waiting.push(buffer.clone());
            drop(queue);
            self.work_came.notify_one();
        }
    }

    fn serve(self: Arc<Self>) {
        let mut queue = self.queue.lock();
        while !queue.closed {
            if let Some(buffer) = queue.take_most_urgent() {
                self.work_on(buffer, &mut queue);
            } else if queue.running - queue.busy == 1 {
                self.work_came.wait(&mut queue);
            } else if self.work_came.wait_for(&mut queue, IDLE_LIFETIME).timed_out()
                && queue.running - queue.busy > 1
                && !queue.closed
            {
                queue.handles.retain(|handle| handle.thread().id() != thread::current().id());
                break;
            }
        }
        queue.running -= 1;
        self.thread_ended.notify_all();
    }

    fn work_on(self: &Arc<Self>, buffer: Arc<DecodeBuffer>, queue: &mut MutexGuard<'_, Queue>) {
        let files = usize::from(buffer.is_file());
        (queue.busy, queue.busy_on_files) = (queue.busy + 1, queue.busy_on_files + files);
        if queue.busy == queue.running
            && queue.running < MAX_THREADS
            && let Err(error) = self.start_thread(queue)
        {
            log::warn!("tracks may have to wait for each other: {error}");
        }
        let unfinished = MutexGuard::unlocked(queue, move || Some(buffer).filter(|buffer| buffer.decode_ahead()));
        (queue.busy, queue.busy_on_files) = (queue.busy - 1, queue.busy_on_files - files);
        match unfinished {
            Some(buffer) if !queue.closed => queue.waiting.push(buffer),
            Some(buffer) => MutexGuard::unlocked(queue, move || buffer.leave_queue()),
            None => {}
        }
    }

    /// Ends the threads. One that hangs in a read is left to end by itself.
    pub fn close(&self) {
        let mut queue = self.queue.lock();
        queue.closed = true;
        self.work_came.notify_all();
        self.thread_ended.wait_while_until(&mut queue, |queue| queue.running > 0, Instant::now() + CLOSE_WAIT);
        let (waiting, handles) = (std::mem::take(&mut queue.waiting), std::mem::take(&mut queue.handles));
        let have_ended = queue.running == 0;
        drop(queue);
        waiting.iter().for_each(|buffer| buffer.leave_queue());
        handles.into_iter().filter(|_| have_ended).for_each(ThreadHandle::join);
    }
}

impl Queue {
    /// The input that is nearest to running dry.
    fn take_most_urgent(&mut self) -> Option<Arc<DecodeBuffer>> {
        let takes_files = self.busy_on_files < MAX_THREADS_ON_FILES;
        let allowed = self.waiting.iter().enumerate().filter(|(_, buffer)| takes_files || !buffer.is_file());
        let (index, _) = allowed.min_by_key(|(_, buffer)| buffer.ready_ms())?;
        Some(self.waiting.swap_remove(index))
    }
}

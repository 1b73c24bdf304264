//! What a stream can do because it is bound to a device.

use std::{any::Any, sync::Arc, thread, time::Duration};

use super::Device;
use crate::{
    backend::Direction,
    error::{Result, fail},
    stream::{AudioStream, on_mixer_thread},
    threads,
    time::Instant,
};

pub(super) const RECORDING_LIMIT: Duration = Duration::from_secs(300);

impl AudioStream {
    /// The logical device that the stream is bound to. Dropping this handle does not close it.
    pub fn device(&self) -> Option<Device> {
        let anchor: Arc<dyn Any + Send + Sync> = self.binding()?.anchor;
        Some(Device { logical: anchor.downcast().ok()?, owner: false })
    }

    fn playback_device(&self) -> Result<Device> {
        match self.device().filter(|device| device.id().direction() == Direction::Playback) {
            Some(device) => Ok(device),
            None => fail!(InvalidState, "the stream is not bound to a playback device"),
        }
    }

    /// How many of the frames put into the stream have been heard by now, to time a picture by.
    ///
    /// It counts input frames since the stream was made, leaves out those that were cleared, and
    /// never goes back. Fails unless the stream is bound to a playback device.
    pub fn audible_frames(&self) -> Result<u64> {
        let device = self.playback_device()?;
        let lock = self.lock();
        let ((read, step), clock) = (lock.progress(), device.status().clock_frames);
        let mut mark = self.mark();
        let unheard = (mark.mixed_until.saturating_sub(clock) as f64 * step).ceil() as u64;
        mark.reported_frames = mark.reported_frames.max(read.saturating_sub(unheard));
        Ok(mark.reported_frames)
    }

    /// Flushes the stream, and waits until all that has been put so far has been heard.
    ///
    /// Fails if `timeout` passes first, and wherever the wait could never end: if the stream is not
    /// bound to a running playback device, in a callback, or while holding the stream's lock.
    /// On the web, where nothing can wait, `timeout` must be zero.
    pub fn drain(&self, timeout: impl Into<Option<Duration>>) -> Result<()> {
        let (start, timeout) = (Instant::now(), timeout.into().unwrap_or(Duration::MAX));
        if on_mixer_thread() || self.is_locked_by_this_thread() {
            fail!(InvalidState, "a stream cannot be drained from a callback or while its lock is held");
        } else if !threads::AVAILABLE && !timeout.is_zero() {
            fail!(Unsupported, "nothing can wait on the web: drain with a timeout of zero, until that succeeds");
        }
        let mut goal = u64::MAX;
        loop {
            let paused = self.playback_device()?.is_paused();
            let lock = self.lock();
            // Clearing the stream lowers the goal, and later puts do not raise it.
            let (read, put) = (lock.progress().0, lock.frames_put());
            if paused && read < goal.min(put) {
                fail!(InvalidState, "the stream's device is paused, so its sound would never be heard");
            } else if goal == u64::MAX {
                self.flush();
            }
            goal = goal.min(put);
            drop(lock);
            if self.audible_frames()? >= goal {
                return Ok(());
            }
            let Some(left) = timeout.checked_sub(start.elapsed()).filter(|_| threads::AVAILABLE) else {
                fail!(TimedOut, "the stream's sound has not all been heard after {timeout:?}");
            };
            thread::sleep(left.min(Duration::from_millis(2)));
        }
    }

    /// Sets how much unread sound a recording device may leave in the stream; five minutes at first.
    ///
    /// Beyond that the oldest is dropped.
    pub fn set_recording_limit(&self, limit: Duration) {
        self.mark().recording_limit = Some(limit);
    }

    /// The recorded frames that were lost because the stream was full, or locked for too long.
    pub fn dropped_frames(&self) -> u64 {
        self.mark().dropped_frames
    }
}

//! What has happened to devices, and the queue that holds it for the program.

use std::{cell::RefCell, collections::VecDeque, sync::Arc};

use parking_lot::{Mutex, ReentrantMutex};

use super::DeviceId;

/// Beyond this many unread events, the oldest is dropped.
const MAX_QUEUED: usize = 1024;

/// Something that has happened to a device.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A physical device has appeared, or was there at the start.
    Added(DeviceId),
    /// A physical device has gone, or a logical one has lost the device that it was opened on.
    /// The logical one keeps time until it is closed.
    Removed(DeviceId),
    /// A physical or logical device has a new spec or period. Bound streams adapt by themselves.
    FormatChanged(DeviceId),
    /// This physical device has become the default of its direction.
    DefaultChanged(DeviceId),
    /// This physical device's system volume or mute has changed.
    VolumeChanged(DeviceId),
    /// Something failed outside any call. Aulos recovers by itself where it can.
    Error {
        /// The physical device, or `None` if it is the sound system as a whole.
        device: Option<DeviceId>,
        /// The cause.
        message: String,
    },
}

type Listener = Arc<dyn Fn() + Send + Sync>;

#[derive(Default)]
pub(super) struct Events {
    queue: Mutex<VecDeque<Event>>,
    /// Locked while it runs, so that it has ended once it has been replaced.
    listener: ReentrantMutex<RefCell<Option<Listener>>>,
}

impl Events {
    pub fn push(&self, event: Event) {
        if let Event::Error { message, .. } = &event {
            log::warn!("{message}");
        }
        let mut queue = self.queue.lock();
        if queue.len() == MAX_QUEUED {
            queue.pop_front();
        }
        queue.push_back(event);
    }

    pub fn pop(&self) -> Option<Event> {
        self.queue.lock().pop_front()
    }

    #[cfg_attr(not(feature = "capi"), expect(dead_code))]
    pub fn set_listener(&self, listener: Option<Listener>) {
        self.listener.lock().replace(listener);
    }

    /// Calls the listener if there is anything to read. The caller holds no lock.
    pub fn announce(&self) {
        let slot = self.listener.lock();
        let listener = slot.borrow().clone().filter(|_| !self.queue.lock().is_empty());
        listener.inspect(|listener| listener());
    }
}

//! A stream's side of being bound to a device. Nothing here is public.

use std::{
    any::Any,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::SeqCst},
    },
};

use parking_lot::{Mutex, MutexGuard};

use super::{AudioStream, Garbage, Side, StreamLock, StreamSums, retire, sink::Sink};
use crate::{
    error::{Result, fail},
    format::Spec,
    time::{self, Instant},
};

/// The device that a stream is bound to.
pub(crate) trait Anchor: Any + Send + Sync {
    /// Called when the stream is closed while it is bound.
    fn stream_closed(self: Arc<Self>, stream: &AudioStream);

    /// Whether the caller is in a forked child, where the mixer thread's locks may be held for ever.
    fn is_inherited(&self) -> bool;
}

#[derive(Clone)]
pub(crate) struct Binding {
    pub anchor: Arc<dyn Anchor>,
    /// Names this binding among all that the stream ever has.
    pub token: u64,
}

/// What devices note about a stream's progress.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    /// The frame of the device's clock at which the stream's last mixed sound ends.
    pub mixed_until: u64,
    /// The last audible position given out, so that it never goes back.
    pub reported_frames: u64,
    pub dropped_frames: u64,
    /// Where the stream is in its device's list.
    pub list_index: usize,
    /// How much unread recorded sound is kept, if not the default.
    pub recording_limit: Option<std::time::Duration>,
}

#[derive(Default)]
struct Attachment {
    binding: Option<Binding>,
    bindings_made: u64,
    closed: bool,
}

/// Kept apart from the stream's lock, so that it can be reached while a callback runs. No other
/// lock is ever taken under these.
#[derive(Default)]
pub(super) struct BindingState {
    attachment: Mutex<Attachment>,
    /// The binding's token, which is odd for the input side, or zero.
    token: AtomicU64,
    mark: Mutex<Mark>,
}

impl AudioStream {
    /// Another reference to this stream, which does not close it when dropped.
    pub(crate) fn alias(&self) -> Self {
        Self { shared: self.shared.clone(), owner: false }
    }

    /// Drops an alias without freeing anything on a mixer thread.
    pub(crate) fn retire(self) {
        let shared = self.shared.clone();
        drop(self);
        retire(Garbage::Object(shared));
    }

    /// Whether the two refer to one stream.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shared, &other.shared)
    }

    pub(crate) fn binding(&self) -> Option<Binding> {
        self.shared.binding.attachment.lock().binding.clone()
    }

    /// Whether it was bound to a device in the process that this one was forked from.
    pub(crate) fn is_inherited(&self) -> bool {
        self.binding().is_some_and(|binding| binding.anchor.is_inherited())
    }

    /// Claims the stream for a device, and returns the binding's token.
    pub(crate) fn attach(&self, anchor: Arc<dyn Anchor>, side: Side) -> Result<u64> {
        let mut attachment = self.shared.binding.attachment.lock();
        if attachment.closed {
            fail!(InvalidArgument, "the stream has been destroyed");
        } else if attachment.binding.is_some() {
            fail!(InvalidState, "the stream is already bound to a device");
        }
        attachment.bindings_made += 1;
        let token = attachment.bindings_made << 1 | u64::from(side == Side::Input);
        attachment.binding = Some(Binding { anchor, token });
        self.shared.binding.token.store(token, SeqCst);
        Ok(token)
    }

    /// Ends the binding named by `token`, if it still stands. No callback starts for it afterwards.
    pub(crate) fn detach(&self, token: u64) {
        let mut attachment = self.shared.binding.attachment.lock();
        let ended = attachment.binding.take_if(|binding| binding.token == token);
        if ended.is_some() {
            self.shared.binding.token.store(0, SeqCst);
        }
        drop(attachment);
    }

    pub(super) fn detach_for_good(&self) {
        let mut attachment = self.shared.binding.attachment.lock();
        attachment.closed = true;
        let binding = attachment.binding.clone();
        drop(attachment);
        if let Some(binding) = binding {
            binding.anchor.stream_closed(self);
        }
    }

    /// Waits for a running callback, and lets go of what was kept for the mixer thread.
    pub(crate) fn settle(&self) {
        self.with_state(|state| state.queue.cancel_reservation());
    }

    pub(crate) fn has_token(&self, token: u64) -> bool {
        self.shared.binding.token.load(SeqCst) == token
    }

    pub(super) fn bound_side(&self) -> Option<Side> {
        match self.shared.binding.token.load(SeqCst) {
            0 => None,
            token => Some(if token & 1 == 1 { Side::Input } else { Side::Output }),
        }
    }

    pub(crate) fn mark(&self) -> MutexGuard<'_, Mark> {
        self.shared.binding.mark.lock()
    }

    pub(crate) fn try_lock(&self) -> Option<StreamLock<'_>> {
        Some(StreamLock { stream: self, locked: self.shared.locked.try_lock()? })
    }

    pub(crate) fn try_lock_until(&self, deadline: Instant) -> Option<StreamLock<'_>> {
        Some(StreamLock { stream: self, locked: time::try_lock_until(&self.shared.locked, deadline)? })
    }

    pub(crate) fn is_locked_by_this_thread(&self) -> bool {
        self.shared.locked.is_owned_by_current_thread()
    }

    /// # Safety
    /// This thread has forgotten a [`StreamLock`] of this stream, and not yet made up for it.
    #[cfg(feature = "capi")]
    #[allow(unsafe_code)]
    pub(crate) unsafe fn force_unlock(&self) {
        // SAFETY: passed on.
        unsafe { self.shared.locked.force_unlock() }
    }
}

impl StreamLock<'_> {
    /// Gives the device's side of the stream the device's spec, and the other side too if it has none.
    pub(crate) fn adopt(&self, side: Side, spec: Spec) {
        let mut state = self.locked.state.borrow_mut();
        for end in [Side::Input, Side::Output] {
            if end == side || state.settings().get(end).is_none() {
                state.set_spec(end, spec);
            }
        }
    }

    /// Adds the stream's next frames to `mix`, at once or when `sums` finish their round. Returns
    /// how many frames there were.
    pub(crate) fn mix_through(&self, sums: &mut StreamSums, spec: Spec, mix: &mut [f32], gain: f32) -> usize {
        self.adopt(Side::Output, spec);
        self.read(Sink::Mix(mix), Some(sums), gain).map_or(0, |(frames, _)| frames)
    }

    /// Whether its input has speakers besides the front pair and the LFE.
    pub(crate) fn is_surround(&self) -> bool {
        self.locked.state.borrow().settings().get(Side::Input).is_none_or(|input| input.spec.channels() > 3)
    }

    /// Queues recorded frames and keeps at most `max_bytes`. Returns the frames that were lost.
    pub(crate) fn record(&self, spec: Spec, bytes: &[u8], max_bytes: u64) -> u64 {
        self.adopt(Side::Input, spec);
        let refused = if self.stream.put_bytes(bytes).is_ok() { 0 } else { bytes.len() / spec.frame_bytes() };
        refused as u64 + self.drop_beyond(max_bytes)
    }

    pub(crate) fn drop_beyond(&self, max_bytes: u64) -> u64 {
        let dropped = self.locked.state.borrow_mut().drop_beyond(max_bytes);
        self.give_back_loans();
        dropped
    }

    /// The source frames that will have been read once all that is queued has been.
    pub(crate) fn frames_put(&self) -> u64 {
        self.locked.state.borrow().frames_put()
    }

    /// The source frames read so far, and the source frames that pass for each output frame.
    pub(crate) fn progress(&self) -> (u64, f64) {
        let state = self.locked.state.borrow();
        (state.frames_read(), state.present_step())
    }
}

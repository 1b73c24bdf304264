//! A place for a user's callback, which may replace or remove itself while it runs.

use std::cell::Cell;

/// Lives inside a re-entrant lock, which is held while the callback runs.
pub(crate) struct CallbackSlot<F: ?Sized> {
    callback: Cell<Option<Box<F>>>,
    changes: Cell<u64>,
}

impl<F: ?Sized> Default for CallbackSlot<F> {
    fn default() -> Self {
        Self { callback: Cell::new(None), changes: Cell::new(0) }
    }
}

impl<F: ?Sized> CallbackSlot<F> {
    pub fn set(&self, callback: Option<Box<F>>) {
        self.changes.set(self.changes.get() + 1);
        self.callback.set(callback);
    }

    /// False also while the callback runs.
    pub fn is_set(&self) -> bool {
        let callback = self.callback.take();
        let set = callback.is_some();
        self.callback.set(callback);
        set
    }

    /// Hands the callback to `call`, unless there is none or it is already running. One that
    /// panics is dropped.
    pub fn run(&self, call: impl FnOnce(&mut F)) {
        let Some(mut callback) = self.callback.take() else { return };
        let changes = self.changes.get();
        call(&mut callback);
        if self.changes.get() == changes {
            self.callback.set(Some(callback));
        }
    }
}

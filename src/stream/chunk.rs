//! One piece of a stream's queue.

use std::sync::Arc;

use super::retire::{Garbage, retire};

/// Whole frames, starting at byte `start` of all that was ever queued.
pub(crate) struct Chunk {
    pub(super) start: u64,
    pub(super) data: Data,
}

pub(super) enum Data {
    Owned(Vec<u8>),
    Lent { loan: Loan, frame_bytes: usize },
}

impl Chunk {
    pub(super) fn bytes(&self) -> &[u8] {
        match &self.data {
            Data::Owned(bytes) => bytes,
            Data::Lent { loan, .. } => loan.bytes(),
        }
    }

    pub(super) fn end(&self) -> u64 {
        self.start + self.bytes().len() as u64
    }
}

/// Sound that is queued without being copied.
pub(crate) enum Loan {
    /// The length is fixed when the loan is made, whatever `as_ref` says later.
    Shared(Arc<dyn AsRef<[u8]> + Send + Sync>, usize),
    #[cfg(feature = "capi")]
    Foreign(foreign::Buffer),
}

impl Loan {
    pub(super) fn bytes(&self) -> &[u8] {
        match self {
            Self::Shared(sound, len) => &(**sound).as_ref()[..*len],
            #[cfg(feature = "capi")]
            Self::Foreign(buffer) => buffer.bytes(),
        }
    }

    /// Ends the loan. This can run the lender's code, so the stream's state must not be borrowed.
    pub(super) fn give_back(self) {
        match self {
            Self::Shared(sound, _) => retire(Garbage::Sound(sound)),
            #[cfg(feature = "capi")]
            Self::Foreign(buffer) => buffer.complete(),
        }
    }
}

#[cfg(feature = "capi")]
#[allow(unsafe_code)]
pub(crate) mod foreign {
    use std::ffi::{c_int, c_void};

    type Complete = unsafe extern "C" fn(*mut c_void, *const c_void, c_int);

    /// A buffer borrowed from C. It is held inline, so that lending one allocates nothing.
    pub(crate) struct Buffer {
        bytes: *const [u8],
        complete: Option<Complete>,
        userdata: *mut c_void,
    }

    // SAFETY: the C API says that the buffer is read, and the callback called, on any thread.
    unsafe impl Send for Buffer {}

    impl Buffer {
        /// # Safety
        /// `bytes` stays readable until `complete` is called, which is sound on any thread.
        pub unsafe fn new(bytes: &[u8], complete: Option<Complete>, userdata: *mut c_void) -> Self {
            Self { bytes, complete, userdata }
        }

        pub(super) fn bytes(&self) -> &[u8] {
            // SAFETY: `complete` consumes `self`, so it has not been called.
            unsafe { &*self.bytes }
        }

        pub(super) fn complete(self) {
            if let Some(complete) = self.complete {
                // SAFETY: promised to `new`.
                unsafe { complete(self.userdata, self.bytes.cast(), self.bytes.len() as c_int) }
            }
        }
    }
}

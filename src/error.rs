//! The one error type.

use std::io;

/// Why a call failed. The message names the cause and the value, and a failed call changes nothing.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument, a handle or a hint has a value that the call cannot take.
    #[error("{0}")]
    InvalidArgument(String),
    /// The call makes no sense in the object's present state, such as binding a bound stream.
    #[error("{0}")]
    InvalidState(String),
    /// The request is well formed, but this build, driver or format cannot serve it.
    #[error("{0}")]
    Unsupported(String),
    /// A file is broken.
    #[error("{0}")]
    Malformed(String),
    /// A file ends too soon. All the sound that it has was delivered before this.
    #[error("{0}")]
    CutOff(String),
    /// There is no such device, or no device at all.
    #[error("{0}")]
    NoDevice(String),
    /// The sound system refused or failed.
    #[error("{0}")]
    Driver(String),
    /// A wait ran out.
    #[error("{0}")]
    TimedOut(String),
    /// A stated limit would be exceeded, or memory could not be had.
    #[error("{0}")]
    TooLarge(String),
    /// Reading or writing failed. The message says what was being done.
    #[error("{0}")]
    Io(#[from] io::Error),
}

/// The result of a call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// Puts what was being done, such as `cannot open a.wav`, before the system's message.
    pub(crate) fn io(doing: impl std::fmt::Display, cause: &io::Error) -> Self {
        Self::Io(io::Error::new(cause.kind(), format!("{doing}: {cause}")))
    }

    pub(crate) fn out_of_memory(bytes: impl std::fmt::Display) -> Self {
        Self::TooLarge(format!("out of memory: cannot allocate {bytes} bytes"))
    }
}

/// Returns early with an error of the named kind and a formatted message.
macro_rules! fail {
    ($kind:ident, $($message:tt)+) => {
        return Err($crate::error::Error::$kind(format!($($message)+)))
    };
}
pub(crate) use fail;

/// Makes room for a number of bytes that a caller or a file chose, without aborting on failure.
pub(crate) fn reserve(buffer: &mut Vec<u8>, additional: usize) -> Result<()> {
    buffer.try_reserve(additional).map_err(|_| Error::out_of_memory(additional))
}

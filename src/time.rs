//! The clock, and waiting for a lock by it. On the web the standard library's panics when it is read.

#[cfg(feature = "mixer")]
use std::time::Duration;
#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
pub(crate) use std::time::Instant;

use parking_lot::{ReentrantMutex, ReentrantMutexGuard};

#[cfg(all(target_family = "wasm", target_os = "unknown"))]
pub(crate) use self::web::Instant;

/// Waits for a lock that another thread holds, but only until `deadline`.
#[inline]
pub(crate) fn try_lock_until<T>(mutex: &ReentrantMutex<T>, _deadline: Instant) -> Option<ReentrantMutexGuard<'_, T>> {
    cfg_select! {
        target_family = "wasm" => mutex.try_lock(),
        _ => mutex.try_lock_until(_deadline),
    }
}

/// Waits for a lock that another thread holds, but only for `timeout`.
#[cfg(feature = "mixer")]
#[inline]
pub(crate) fn try_lock_for<T>(mutex: &ReentrantMutex<T>, _timeout: Duration) -> Option<ReentrantMutexGuard<'_, T>> {
    cfg_select! {
        target_family = "wasm" => mutex.try_lock(),
        _ => mutex.try_lock_for(_timeout),
    }
}

#[cfg(all(target_family = "wasm", target_os = "unknown"))]
#[allow(dead_code, reason = "each feature uses some of the methods")]
mod web {
    use std::{ops::Add, time::Duration};

    #[cfg(web_audio)]
    #[wasm_bindgen::prelude::wasm_bindgen]
    extern "C" {
        #[wasm_bindgen(js_namespace = performance, js_name = now)]
        fn milliseconds() -> f64;
    }

    /// The time since the clock's origin. The methods are those of the standard library's type.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
    pub(crate) struct Instant(Duration);

    impl Instant {
        /// Only devices need time to pass. Without their driver the clock stands still, so that the
        /// module imports nothing.
        pub fn now() -> Self {
            cfg_select! {
                web_audio => Self(Duration::from_secs_f64(milliseconds() / 1000.0)),
                _ => Self(Duration::ZERO),
            }
        }

        pub fn elapsed(&self) -> Duration {
            Self::now().duration_since(*self)
        }

        pub fn duration_since(&self, earlier: Self) -> Duration {
            self.saturating_duration_since(earlier)
        }

        pub fn saturating_duration_since(&self, earlier: Self) -> Duration {
            self.0.saturating_sub(earlier.0)
        }

        pub fn checked_duration_since(&self, earlier: Self) -> Option<Duration> {
            self.0.checked_sub(earlier.0)
        }
    }

    impl Add<Duration> for Instant {
        type Output = Self;

        fn add(self, time: Duration) -> Self {
            Self(self.0.saturating_add(time))
        }
    }
}

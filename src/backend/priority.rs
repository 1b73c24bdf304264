//! Asking the system to run the calling thread in real time. The answer is whether it will.
//!
//! audio_thread_priority has a C API that rustc exports beside ours, and hiding it breaks programs
//! that are built with LTO. So it is used only where the request is more than one call.
#![allow(unsafe_code)]

/// Failing real time, the thread gets the highest priority short of it.
pub(super) fn make_real_time(period_frames: usize, rate: u32) -> bool {
    super::favour_this_thread();
    request(period_frames as u32, rate)
}

#[cfg(target_os = "linux")]
fn request(_period_frames: u32, _rate: u32) -> bool {
    // SAFETY: zero is valid for each field, and the call only reads them.
    unsafe {
        let mut parameters: libc::sched_param = std::mem::zeroed();
        parameters.sched_priority = 10;
        libc::pthread_setschedparam(libc::pthread_self(), libc::SCHED_FIFO | libc::SCHED_RESET_ON_FORK, &parameters)
            == 0
    }
}

#[cfg(windows)]
fn request(_period_frames: u32, _rate: u32) -> bool {
    use windows_sys::{Win32::System::Threading::AvSetMmThreadCharacteristicsW, w};

    // SAFETY: the task's name is a string, and its index starts at 0 as it must.
    !unsafe { AvSetMmThreadCharacteristicsW(w!("Audio"), &mut 0) }.is_null()
}

#[cfg(not(any(target_os = "linux", windows)))]
fn request(period_frames: u32, rate: u32) -> bool {
    audio_thread_priority::promote_current_thread_to_real_time(period_frames, rate).is_ok()
}

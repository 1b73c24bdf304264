//! Aulos as a guest in a program's process: signals, stacks and forks.
#![allow(unsafe_code)]

use std::{
    collections::HashSet,
    ffi::c_int,
    fs, hint,
    path::PathBuf,
    sync::mpsc,
    thread,
    time::{Duration, Instant},
};

use aulos::DeviceId;
use aulos_test_support::process::{run, wait_until};

use crate::{desktop::Desktop, expect_tones, in_order, judge::STALLS, play_tones, relaxed};

fn threads() -> HashSet<PathBuf> {
    fs::read_dir("/proc/self/task").unwrap().map(|entry| entry.unwrap().path()).collect()
}

extern "C" fn ignore(_: c_int) {}

pub fn our_threads_block_signals_and_sound_survives_a_profiler_and_a_stop(desktop: &Desktop<'_>) {
    let (_, programs_own) = (STALLS.all(), threads());
    let _playing = play_tones(&desktop.start(), DeviceId::DEFAULT_PLAYBACK, 2);
    let (index, monitor) = (desktop.stream_on("speakers"), desktop.server.record("speakers"));
    let ours: Vec<_> = threads().difference(&programs_own).cloned().collect();
    assert!(ours.len() >= 3, "{ours:?}");
    for status in ours.iter().filter_map(|thread| fs::read_to_string(thread.join("status")).ok()) {
        let mask = status.lines().find_map(|line| line.strip_prefix("SigBlk:")).unwrap();
        let is_blocked = |signal: c_int| u64::from_str_radix(mask.trim(), 16).unwrap() >> (signal - 1) & 1 == 1;
        let programs = [libc::SIGHUP, libc::SIGINT, libc::SIGTERM, libc::SIGCHLD, libc::SIGALRM, libc::SIGPROF];
        assert!(programs.into_iter().all(is_blocked), "{status}");
    }

    // A profiler's timer, and a garbage collector's signal, which reaches every thread that does not block it.
    let every = libc::timeval { tv_sec: 0, tv_usec: 1_000 };
    // SAFETY: the handler does nothing, and the timer is given a whole struct.
    unsafe {
        libc::signal(libc::SIGPROF, ignore as *const () as usize);
        let timer = libc::itimerval { it_interval: every, it_value: every };
        assert_eq!(libc::syscall(libc::SYS_setitimer, libc::ITIMER_PROF, &timer, 0), 0);
    }
    expect_tones(48_000, &in_order(2), || {
        // The C library sends this call to every thread as a signal that none can block.
        // SAFETY: the group stays what it is.
        assert_eq!(unsafe { libc::setgid(libc::getgid()) }, 0);
        monitor.samples()
    });

    run(desktop.sandbox.command("sh").args(["-c", "kill -STOP $PPID; sleep 0.2; kill -CONT $PPID"]));
    desktop.expect_tones_on("speakers");
    desktop.expect_same_stream(&index, "speakers");
}

pub fn a_callback_has_the_usual_stack_and_a_forked_child_quits_at_once(desktop: &Desktop<'_>) {
    let system = desktop.start();
    let stream = system.open_stream_with(DeviceId::DEFAULT_PLAYBACK, relaxed(2)).unwrap();
    let ((enter, entered), (release, released)) = (mpsc::channel(), mpsc::channel::<()>());
    stream.set_get_callback(move |_, _| {
        // More than Rust gives a thread, and less than C does.
        hint::black_box(&mut [0_u8; 3 << 20]);
        let _ = (enter.send(()), released.recv());
    });
    entered.recv().unwrap();

    // The mixer thread is in the callback, and so holds the stream's lock.
    // SAFETY: the child only drops what it has, and leaves without running anything of the parent's.
    let child = unsafe { libc::fork() };
    if child == 0 {
        let start = Instant::now();
        let refusal = system.open(DeviceId::DEFAULT_PLAYBACK).is_err_and(|error| error.to_string().contains("forked"));
        drop((stream, system));
        // SAFETY: it ends the child.
        unsafe { libc::_exit(c_int::from(!refusal || start.elapsed() > Duration::from_secs(1))) };
    }
    let mut status = -1;
    // SAFETY: the child is ours.
    wait_until("the child's end", || unsafe { libc::waitpid(child, &mut status, libc::WNOHANG) } == child);
    assert_eq!(status, 0);

    drop(release);
    stream.set_get_callback(|_, _| thread::yield_now());
    let _playing = play_tones(&system, DeviceId::DEFAULT_PLAYBACK, 2);
    desktop.expect_tones_on("speakers");
}

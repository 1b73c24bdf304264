//! Waiting for the program as if this process were not there: signals go to it, and its end is ours.

use std::{
    ffi::c_int,
    io,
    mem::zeroed,
    os::unix::process::{CommandExt, ExitStatusExt},
    process::{self, Command, ExitStatus},
    ptr::null_mut,
};

use libc::{SIG_BLOCK, SIG_DFL, SIG_SETMASK, SIG_UNBLOCK, pid_t, sigset_t};

use crate::run::Ending;

/// Lets a blocked signal have its default effect on this process.
fn suffer(signal: c_int) {
    // SAFETY: the set is initialised before it is used, and there is no handler to disturb.
    unsafe {
        let mut set: sigset_t = zeroed();
        libc::sigaddset(&mut set, signal);
        libc::raise(signal);
        libc::sigprocmask(SIG_UNBLOCK, &set, null_mut());
        libc::sigprocmask(SIG_BLOCK, &set, null_mut());
    }
}

/// Collects every child that has ended, and gives the program's end if it is among them.
fn reap(program: pid_t) -> Option<Ending> {
    let mut ended = None;
    loop {
        let mut status = 0;
        // SAFETY: `status` is there to be written.
        match unsafe { libc::waitpid(-1, &mut status, libc::WNOHANG) } {
            pid if pid == program => ended = Some(ExitStatus::from_raw(status)),
            1.. => {}
            none => return ended.map(|status| Ending { status, left_children: none == 0 }),
        }
    }
}

/// The terminal signals the program's whole group, so it has those signals already. But only the leader
/// of a session is told that the terminal has hung up.
fn is_for_program(info: &libc::siginfo_t, program: pid_t) -> bool {
    // SAFETY: a signal with such a code has a sender, and the other calls only ask.
    unsafe {
        if info.si_code <= libc::SI_USER {
            info.si_pid() != program
        } else {
            info.si_signo == libc::SIGHUP && libc::getsid(0) == libc::getpid()
        }
    }
}

pub fn run(mut command: Command) -> io::Result<Ending> {
    // SAFETY: this process has one thread, the sets are initialised before they are read, and what runs
    // after the fork only makes system calls.
    unsafe {
        let (mut all, mut inherited): (sigset_t, sigset_t) = (zeroed(), zeroed());
        libc::sigfillset(&mut all);
        libc::sigprocmask(SIG_BLOCK, &all, &mut inherited);
        // If it was ignored, there would be no status to wait for.
        let on_child = libc::signal(libc::SIGCHLD, SIG_DFL);
        // So that it is known whether a launcher has left the game running.
        libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1);
        command.pre_exec(move || {
            // The one signal that ends this process and cannot be passed on.
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            libc::signal(libc::SIGCHLD, on_child);
            libc::sigprocmask(SIG_SETMASK, &inherited, null_mut());
            Ok(())
        });
        let program = command.spawn()?.id() as pid_t;
        loop {
            let mut info = zeroed();
            match libc::sigwaitinfo(&all, &mut info) {
                -1 => {}
                libc::SIGCHLD => {
                    if let Some(ending) = reap(program) {
                        return Ok(ending);
                    }
                }
                signal => {
                    if is_for_program(&info, program) {
                        libc::kill(program, signal);
                    }
                    // The shell waits for this process to stop.
                    if matches!(signal, libc::SIGTSTP | libc::SIGTTIN | libc::SIGTTOU) {
                        suffer(signal);
                    }
                }
            }
        }
    }
}

pub fn end_as(status: ExitStatus) -> ! {
    if let Some(signal) = status.signal() {
        // SAFETY: neither call has a pointer. The first keeps this process's core from replacing the program's.
        unsafe {
            libc::prctl(libc::PR_SET_DUMPABLE, 0);
            libc::signal(signal, SIG_DFL);
        }
        suffer(signal);
    }
    process::exit(status.code().or(status.signal().map(|signal| 128 + signal)).unwrap_or(1))
}

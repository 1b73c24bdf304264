//! `aulos-run`: starts a program with its sound on Aulos, and says so if that did not come about.
//! `docs/games.md` is the guide.
#![allow(unsafe_code)]

#[cfg(target_os = "linux")]
mod linux;
#[cfg(any(windows, target_os = "linux"))]
mod run;
#[cfg(target_os = "linux")]
mod signals;
#[cfg(any(windows, target_os = "linux"))]
mod verdict;
#[cfg(windows)]
mod windows;

#[cfg(any(windows, target_os = "linux"))]
fn main() {
    run::main()
}

#[cfg(not(any(windows, target_os = "linux")))]
fn main() {
    eprintln!("aulos-run: there are no drop-ins for this system");
    std::process::exit(1)
}

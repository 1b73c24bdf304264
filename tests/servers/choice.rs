//! Passing over drivers that do not work. An isolated test also fails on any output to stderr.

use std::{fs, os::unix::net::UnixListener, process::Command};

use aulos::{AudioSystem, Hints};
use aulos_test_support::{
    artefacts::root,
    process::{run, text},
    pulse::Pulse,
    sandbox::isolated,
};

use crate::{hints, start};

#[test]
fn with_no_sound_system_the_error_says_why_each_driver_failed() {
    isolated(|_| {
        let message = AudioSystem::with_hints(Hints::new()).unwrap_err().to_string();
        assert!(message.contains("pulseaudio: no server is running"), "{message}");
        assert!(message.contains("alsa: there is no sound card"), "{message}");
        let silent = |name: &&str| ["disk", "dummy"].contains(name);
        assert!(
            AudioSystem::drivers().all(|name| silent(&name) != message.contains(&format!("{name}: "))),
            "{message}"
        );
    });
}

#[test]
fn the_first_driver_that_works_is_chosen() {
    isolated(|sandbox| {
        let _server = Pulse::start(sandbox);
        assert_eq!(AudioSystem::with_hints(Hints::new()).unwrap().driver(), "pulseaudio");
    });
}

#[test]
fn a_server_that_accepts_and_never_answers_is_passed_over() {
    isolated(|sandbox| {
        fs::create_dir(sandbox.file("pulse")).unwrap();
        let _mute = ["pulse/native", "pipewire-0"].map(|name| UnixListener::bind(sandbox.file(name)).unwrap());
        for driver in AudioSystem::drivers().filter(|name| name.starts_with('p')) {
            let message = AudioSystem::with_hints(hints(driver)).unwrap_err().to_string();
            assert!(message.contains("not answer"), "{message}");
        }
        assert_eq!(start("pulseaudio,dummy").driver(), "dummy");
    });
}

#[test]
fn the_default_build_needs_neither_libpipewire_nor_libjack() {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(root()).args([
        "tree",
        "--offline",
        "--package",
        "aulos",
        "--edges",
        "normal",
        "--prefix",
        "none",
    ]);
    let crates = text(&run(&mut command).stdout);
    assert!(crates.contains("cpal") && !crates.contains("pipewire") && !crates.contains("jack"), "{crates}");
}

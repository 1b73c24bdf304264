//! JACK, on its dummy backend.

use aulos::{AudioSystem, DeviceId, Direction};
use aulos_test_support::{
    process::{Running, output, run, text, wait_for, wait_until},
    sandbox::{Sandbox, isolated},
};

use crate::{expect_tones, floats, hints, in_order, listen, names, play_tones, relaxed};

struct Jack(Running);

impl Jack {
    fn start(sandbox: &Sandbox) -> Self {
        let mut command = sandbox.command("jackd");
        let server = Self(Running::quietly(command.args([
            "--no-realtime",
            "--sync",
            "-d",
            "dummy",
            "-r",
            "44100",
            "-p",
            "2048",
        ])));
        wait_until("JACK to start", || ports(sandbox).contains("system:playback_1"));
        server
    }
}

/// A server that is killed leaves its shared memory behind.
impl Drop for Jack {
    fn drop(&mut self) {
        self.0.signal("TERM");
        self.0.finish();
    }
}

fn ports(sandbox: &Sandbox) -> String {
    text(&output(sandbox.command("jack_lsp").arg("--connections").env("JACK_NO_START_SERVER", "1")).stdout)
}

/// Wires our outputs to our inputs, once each is wired to the system's.
fn loop_back(sandbox: &Sandbox) {
    for channel in 1..=2 {
        let peer = |port: &str| {
            let list = ports(sandbox);
            let next = list.lines().skip_while(|line| *line != format!("system:{port}_{channel}")).nth(1)?;
            next.starts_with(' ').then(|| next.trim().to_owned())
        };
        run(sandbox.command("jack_connect").args(["playback", "capture"].map(|port| wait_for(port, || peer(port)))));
    }
}

#[test]
fn a_tone_is_played_and_recorded_back_before_and_after_a_restart() {
    isolated(|sandbox| {
        let server = Jack::start(sandbox);
        let system = AudioSystem::with_hints(hints("jack").with("AULOS_APP_NAME", "Space: the Game")).unwrap();
        assert_eq!(names(&system, Direction::Playback), ["JACK output"]);
        let playing = play_tones(&system, DeviceId::DEFAULT_PLAYBACK, 2);
        let recording = system.open_stream_with(DeviceId::DEFAULT_RECORDING, relaxed(2)).unwrap();
        assert_eq!(playing.device().unwrap().status().spec, floats(2, 44_100));
        loop_back(sandbox);
        assert!(ports(sandbox).contains("Space the Game_out:"));
        expect_tones(48_000, &in_order(2), listen(&recording));

        drop(server);
        wait_until("the devices to go", || names(&system, Direction::Playback).is_empty());
        let _server = Jack::start(sandbox);
        loop_back(sandbox);
        recording.clear();
        expect_tones(48_000, &in_order(2), listen(&recording));
    });
}

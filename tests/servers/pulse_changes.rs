//! Sinks, defaults and whole servers that come and go.

use std::{
    io::{self, Write},
    net::Shutdown,
    os::unix::net::UnixStream,
};

use aulos::{AudioSystem, DeviceId, Direction, Event};
use aulos_test_support::{
    process::{wait_for, wait_until},
    pulse::Pulse,
    sandbox::isolated,
};

use crate::{
    STEREO, SURROUND, expect_event, expect_time_without_a_device, expect_tones, floats, hints, in_order, named,
    play_tones, start,
};

#[test]
fn a_named_sink_that_is_removed_says_so_keeps_time_and_is_not_rerouted() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        let system = start("pulseaudio");
        let module = server.add_sink("headset", 48_000, STEREO);
        let id = named(&system, Direction::Playback, "headset");
        expect_event(&system, Event::Added(id));
        let (headset, playing) = (server.record("headset"), play_tones(&system, id, 2));
        expect_tones(48_000, &in_order(2), || headset.samples());

        server.pactl(&["unload-module", &module]);
        expect_event(&system, Event::Removed(id));
        expect_event(&system, Event::Removed(playing.device().unwrap().id()));
        expect_time_without_a_device(&playing);
        let speakers = server.record("speakers");
        expect_tones(48_000, &[None, None], || speakers.samples());
    });
}

#[test]
fn a_named_device_stays_when_the_default_that_it_was_moves_on() {
    isolated(|sandbox| {
        let server = Pulse::with_sinks(sandbox, &["speakers", "cinema"]);
        let system = start("pulseaudio");
        let _follower = play_tones(&system, DeviceId::DEFAULT_PLAYBACK, 2);
        let stayer = play_tones(&system, named(&system, Direction::Playback, "speakers"), 1);
        let follower_index = server.streams()[0].0.clone();

        server.pactl(&["set-default-sink", "cinema"]);
        expect_event(&system, Event::DefaultChanged(named(&system, Direction::Playback, "cinema")));
        wait_until("a stream on each sink", || {
            server.streams().iter().map(|(_, sink)| sink).eq(["cinema", "speakers"])
        });
        let (speakers, cinema) = (server.record("speakers"), server.record("cinema"));
        expect_tones(48_000, &in_order(2), || cinema.samples());
        expect_tones(48_000, &[Some(0), Some(0)], || speakers.samples());
        assert_eq!(server.streams()[0].0, follower_index);
        assert_eq!(system.device_info(stayer.device().unwrap().id()).unwrap().name, "speakers");
    });
}

#[test]
fn a_default_stream_opens_in_the_spec_of_the_sink_that_the_server_remembers() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        server.pactl(&["load-module", "module-stream-restore"]);
        server.add_sink("cinema", 96_000, &SURROUND[..6].join(","));
        // An idle sink would change to its first stream's rate.
        let _busy = server.record("cinema");
        let playing = play_tones(&start("pulseaudio"), DeviceId::DEFAULT_PLAYBACK, 2);
        server.pactl(&["move-sink-input", &server.streams()[0].0, "cinema"]);
        drop(playing);
        let playing = play_tones(&start("pulseaudio"), DeviceId::DEFAULT_PLAYBACK, 2);
        assert_eq!(playing.device().unwrap().status().spec, floats(6, 96_000));
        let cinema = server.record("cinema");
        expect_tones(96_000, &[Some(0), Some(1), None, None, None, None], || cinema.samples());
    });
}

#[test]
fn a_connection_that_the_server_drops_takes_no_device_from_the_list() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        server.pactl(&["load-module", "module-cli-protocol-unix"]);
        let system = start("pulseaudio");
        let before = system.devices(Direction::Playback);
        for client in server.pactl(&["list", "short", "clients"]).lines().filter(|row| row.contains("servers-")) {
            let mut control = UnixStream::connect(sandbox.file("pulse/cli")).unwrap();
            writeln!(control, "kill-client {}", client.split('\t').next().unwrap()).unwrap();
            control.shutdown(Shutdown::Write).unwrap();
            io::copy(&mut control, &mut io::sink()).unwrap();
        }
        server.add_sink("headset", 48_000, STEREO);
        named(&system, Direction::Playback, "headset");
        assert_eq!(system.devices(Direction::Playback)[..1], before);
    });
}

#[test]
fn sound_returns_after_the_last_sink_has_gone_and_come_back() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        let playing = play_tones(&start("pulseaudio"), DeviceId::DEFAULT_PLAYBACK, 2);
        server.pactl(&["unload-module", "module-null-sink"]);
        expect_time_without_a_device(&playing);
        server.add_sink("headset", 44_100, STEREO);
        let monitor = server.record("headset");
        expect_tones(44_100, &in_order(2), || monitor.samples());
    });
}

#[test]
fn sound_returns_after_the_server_has_been_killed_and_restarted() {
    isolated(|sandbox| {
        let mut server = Pulse::start(sandbox);
        let system = start("pulseaudio");
        let playing = play_tones(&system, DeviceId::DEFAULT_PLAYBACK, 2);
        for _ in 0..2 {
            let old = system.device_info(DeviceId::DEFAULT_PLAYBACK).unwrap();
            drop(server);
            wait_for("an error", || system.poll_event().filter(|event| matches!(event, Event::Error { .. })));
            expect_event(&system, Event::Removed(old.id));
            expect_time_without_a_device(&playing);

            server = Pulse::start(sandbox);
            let monitor = server.record("speakers");
            expect_tones(48_000, &in_order(2), || monitor.samples());
            let new = system.device_info(DeviceId::DEFAULT_PLAYBACK).unwrap();
            assert!(new.id != old.id && new.unique_id == old.unique_id);
        }
    });
}

#[test]
fn with_the_hint_a_program_starts_before_the_server_does() {
    isolated(|sandbox| {
        let system = AudioSystem::with_hints(hints("alsa,pulseaudio").with("AULOS_AUDIO_WAIT_FOR_DEVICE", 1)).unwrap();
        let playing = play_tones(&system, DeviceId::DEFAULT_PLAYBACK, 2);
        expect_time_without_a_device(&playing);
        let server = Pulse::start(sandbox);
        let monitor = server.record("speakers");
        expect_tones(48_000, &in_order(2), || monitor.samples());
        assert_eq!(system.driver(), "pulseaudio");
    });
}

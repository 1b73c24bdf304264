//! Sinks, defaults and whole servers that come and go.

use aulos::{AudioStream, AudioSystem, DeviceId, Direction, Event};
use aulos_test_support::{
    process::{wait_for, wait_until},
    pulse::Pulse,
    sandbox::isolated,
};

use crate::{STEREO, SURROUND, expect_event, expect_tones, floats, hints, in_order, named, play_tones, start};

fn expect_time_without_a_device(stream: &AudioStream) {
    let device = stream.device().unwrap();
    wait_until("the device to be lost", || device.status().physical.is_none());
    let heard = stream.audible_frames().unwrap();
    wait_until("time to pass", || stream.audible_frames().unwrap() > heard + 10_000);
}

#[test]
fn a_named_sink_that_is_removed_says_so_keeps_time_and_is_not_rerouted() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        let (speakers, system) = (server.record("speakers"), start("pulseaudio"));
        let module = server.add_sink("headset", 48_000, STEREO);
        let id = named(&system, Direction::Playback, "headset");
        expect_event(&system, Event::Added(id));
        let (headset, playing) = (server.record("headset"), play_tones(&system, id, 2));
        expect_tones(48_000, &in_order(2), || headset.samples());

        server.pactl(&["unload-module", &module]);
        expect_event(&system, Event::Removed(id));
        expect_event(&system, Event::Removed(playing.device().unwrap().id()));
        expect_time_without_a_device(&playing);
        expect_tones(48_000, &[None, None], || speakers.samples());
    });
}

#[test]
fn the_default_is_followed_to_another_rate_and_layout_while_a_named_device_stays() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        server.add_sink("cinema", 96_000, &SURROUND[..6].join(","));
        let (speakers, cinema, system) = (server.record("speakers"), server.record("cinema"), start("pulseaudio"));
        let follower = play_tones(&system, DeviceId::DEFAULT_PLAYBACK, 2);
        expect_tones(48_000, &in_order(2), || speakers.samples());
        let _stayer = play_tones(&system, named(&system, Direction::Playback, "speakers"), 1);

        server.pactl(&["set-default-sink", "cinema"]);
        expect_event(&system, Event::DefaultChanged(named(&system, Direction::Playback, "cinema")));
        expect_event(&system, Event::FormatChanged(follower.device().unwrap().id()));
        assert_eq!(follower.device().unwrap().status().spec, floats(6, 96_000));
        expect_tones(96_000, &[Some(0), Some(1), None, None, None, None], || cinema.samples());
        // The server has taken the first recorder along to the new default.
        drop(speakers);
        let speakers = server.record("speakers");
        expect_tones(48_000, &[Some(0), Some(0)], || speakers.samples());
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
fn a_server_that_freezes_does_not_stop_the_clock() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        let monitor = server.record("speakers");
        let playing = play_tones(&start("pulseaudio"), DeviceId::DEFAULT_PLAYBACK, 2);
        server.process.signal("STOP");
        expect_time_without_a_device(&playing);
        server.process.signal("CONT");
        wait_until("the device to be back", || playing.device().unwrap().status().physical.is_some());
        monitor.wait_for_more(48_000);
        expect_tones(48_000, &in_order(2), || monitor.samples());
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

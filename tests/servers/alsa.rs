//! ALSA, through a private configuration whose devices are PulseAudio's.

use std::{fs, os::unix::net::UnixListener, thread};

use aulos::{AudioSystem, DeviceId, Direction};
use aulos_test_support::{
    process::wait_until,
    pulse::Pulse,
    sandbox::{Sandbox, isolated},
};

use crate::{SURROUND, expect_tones, hints, in_order, listen, named, names, play_tones, relaxed, start};

pub fn configure(sandbox: &Sandbox) {
    let configuration = r#"
        pcm.default { type asym  playback.pcm { type pulse }  capture.pcm { type pulse  device speakers.monitor }
                      hint.description "Default" }
        pcm.headset { type pulse  device headset  hint.description "Headset" }
        pcm.broken { type hw  card 31  hint.description "Broken" }
        pcm.null { type null  hint.description "Nothing" }
        defaults.namehint { showall on  basic on  extended off }
    "#;
    fs::write(sandbox.file("asound.conf"), configuration).unwrap();
}

/// The plug-in replaces its stream whenever a stall of the machine makes it run dry. After this, only Aulos could.
pub fn keep_streams_through_underruns(sandbox: &Sandbox) {
    let path = sandbox.file("asound.conf");
    let configuration = fs::read_to_string(&path).unwrap().replace("type pulse", "type pulse  handle_underrun false");
    fs::write(path, configuration).unwrap();
}

#[test]
fn a_tone_is_played_and_recorded_back() {
    isolated(|sandbox| {
        configure(sandbox);
        let server = Pulse::start(sandbox);
        let (monitor, system) = (server.record("speakers"), start("alsa"));
        let _playing = play_tones(&system, DeviceId::DEFAULT_PLAYBACK, 2);
        expect_tones(48_000, &in_order(2), || monitor.samples());
        let recording = system.open_stream_with(DeviceId::DEFAULT_RECORDING, relaxed(2)).unwrap();
        expect_tones(48_000, &in_order(2), listen(&recording));
        assert!(system.volume(DeviceId::DEFAULT_PLAYBACK).unwrap_err().to_string().contains("not supported"));
    });
}

#[test]
fn only_devices_that_open_are_listed_and_a_hint_picks_the_default() {
    isolated(|sandbox| {
        configure(sandbox);
        let _server = Pulse::with_sinks(sandbox, &["speakers", "headset"]);
        let system =
            AudioSystem::with_hints(hints("alsa").with("AULOS_AUDIO_ALSA_DEFAULT_PLAYBACK_DEVICE", "headset")).unwrap();
        assert_eq!(names(&system, Direction::Playback), ["Default Audio Device", "Headset"]);
        assert_eq!(system.device_info(DeviceId::DEFAULT_PLAYBACK).unwrap().unique_id, "alsa:headset");
        assert_eq!(system.device_info(DeviceId::DEFAULT_RECORDING).unwrap().unique_id, "alsa:default");
        let error =
            AudioSystem::with_hints(hints("alsa").with("AULOS_AUDIO_ALSA_DEFAULT_DEVICE", "hw:9,9")).unwrap_err();
        assert!(error.to_string().contains("\"hw:9,9\", is not one"), "{error}");
    });
}

#[test]
fn each_surround_channel_reaches_its_own_speaker() {
    isolated(|sandbox| {
        configure(sandbox);
        let server = Pulse::start(sandbox);
        for channels in [6, 8] {
            let name = format!("sink{channels}");
            server.add_sink(&name, 48_000, &SURROUND[..channels].join(","));
            server.pactl(&["set-default-sink", &name]);
            let monitor = server.record(&name);
            let _playing = play_tones(&start("alsa"), DeviceId::DEFAULT_PLAYBACK, channels);
            expect_tones(48_000, &in_order(channels), || monitor.samples());
        }
    });
}

#[test]
fn a_device_that_fails_is_opened_again_when_it_can_be() {
    isolated(|sandbox| {
        configure(sandbox);
        let server = Pulse::start(sandbox);
        let playing = play_tones(&start("alsa"), DeviceId::DEFAULT_PLAYBACK, 2);
        drop(server);
        wait_until("the device to fail", || playing.device().unwrap().status().physical.is_none());
        let server = Pulse::start(sandbox);
        let monitor = server.record("speakers");
        expect_tones(48_000, &in_order(2), || monitor.samples());
    });
}

#[test]
fn a_device_that_hangs_as_it_opens_holds_up_no_other() {
    isolated(|sandbox| {
        configure(sandbox);
        // Its server takes the connection, and never answers.
        let _mute = UnixListener::bind(sandbox.file("mute")).unwrap();
        let stuck = format!("pcm.stuck {{ type pulse  server {:?}  hint.description Stuck }}", sandbox.file("mute"));
        fs::write(sandbox.file("asound.conf"), fs::read_to_string(sandbox.file("asound.conf")).unwrap() + &stuck)
            .unwrap();
        let server = Pulse::with_sinks(sandbox, &["speakers", "headset"]);
        let (monitor, system) = (server.record("headset"), start("alsa"));
        thread::scope(|scope| {
            let opening = scope.spawn(|| system.open(named(&system, Direction::Playback, "Stuck")));
            let playing = play_tones(&system, named(&system, Direction::Playback, "Headset"), 2);
            expect_tones(48_000, &in_order(2), || monitor.samples());
            drop(playing);
            assert!(!opening.is_finished());
            let message = opening.join().unwrap().unwrap_err().to_string();
            assert!(message.contains("\"Stuck\": it did not answer"), "{message}");
        });
        assert_eq!(names(&system, Direction::Playback), ["Default Audio Device", "Headset", "Stuck"]);
    });
}

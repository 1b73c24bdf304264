//! PipeWire with WirePlumber.

use std::{
    fs::{self, File},
    process::Stdio,
};

use aulos::{AudioSystem, DeviceId, Direction, Event};
use aulos_test_support::{
    measure::floats,
    process::{Running, output, run, text, wait_until},
    sandbox::{Sandbox, isolated},
};

use crate::{expect_event, expect_tones, hints, in_order, listen, named, names, play_tones, relaxed, start};

struct PipeWire<'a> {
    sandbox: &'a Sandbox,
    _server: aulos_test_support::pipewire::PipeWire,
}

impl<'a> PipeWire<'a> {
    fn start(sandbox: &'a Sandbox) -> Self {
        Self { sandbox, _server: aulos_test_support::pipewire::PipeWire::start(sandbox) }
    }

    fn add_sink(&self, name: &str, positions: &str) {
        let channels = positions.split(',').count();
        let properties = format!(
            "{{ factory.name=support.null-audio-sink node.name={name} node.description=\"The {name}\" \
             media.class=Audio/Sink object.linger=true audio.channels={channels} audio.position=[{positions}] }}"
        );
        run(self.sandbox.command("pw-cli").args(["create-node", "adapter", &properties]));
    }

    /// Records a sink with PipeWire's own recorder, which is told the speakers' places.
    fn record(&self, sink: &str, positions: &str) -> impl FnMut() -> Vec<f32> + use<> {
        let (path, channels) = (self.sandbox.file(&format!("{sink}.raw")), positions.split(',').count().to_string());
        let mut command = self.sandbox.command("pw-record");
        command.args([
            "--target",
            sink,
            "--format=f32",
            "--rate=48000",
            "--channels",
            &channels,
            "--channel-map",
            positions,
        ]);
        command
            .args(["-P", "{ stream.capture.sink=true }", "-"])
            .stdout(File::create(&path).unwrap())
            .stderr(Stdio::null());
        let process = Running::start(&mut command);
        move || {
            let _running = &process;
            floats(&fs::read(&path).unwrap())
        }
    }
}

#[test]
fn a_tone_is_played_and_recorded_back_and_only_devices_are_listed() {
    isolated(|sandbox| {
        let server = PipeWire::start(sandbox);
        server.add_sink("speakers", "FL,FR");
        let system = start("pipewire");
        let id = named(&system, Direction::Playback, "The speakers");
        let _playing = play_tones(&system, DeviceId::DEFAULT_PLAYBACK, 2);
        expect_tones(48_000, &in_order(2), server.record("speakers", "FL,FR"));
        let recording = system.open_stream_with(system.monitor(id).unwrap(), relaxed(2)).unwrap();
        expect_tones(48_000, &in_order(2), listen(&recording));

        let program = std::env::current_exe().unwrap().file_name().unwrap().to_string_lossy().into_owned();
        let nodes = text(&run(sandbox.command("pw-cli").args(["list-objects", "Node"])).stdout);
        assert!(nodes.contains(&format!("node.name = \"{program}\"")), "{nodes}");

        let system = start("pipewire");
        assert_eq!(names(&system, Direction::Playback), ["The speakers"]);
        assert_eq!(names(&system, Direction::Recording), [""; 0]);
    });
}

#[test]
fn each_surround_channel_reaches_its_own_speaker() {
    isolated(|sandbox| {
        let server = PipeWire::start(sandbox);
        let system = start("pipewire");
        for (sink, ours) in [
            ("FL,FR,RL,RR,FC,LFE", "FL,FR,FC,LFE,RL,RR"),
            ("FL,FR,FC,LFE,SL,SR", "FL,FR,FC,LFE,SL,SR"),
            ("FL,FR,RL,RR,FC,LFE,SL,SR", "FL,FR,FC,LFE,RL,RR,SL,SR"),
            ("FL,FR,RL,RR", "FL,FR,RL,RR"),
            ("FL,FR,LFE", "FL,FR,LFE"),
        ] {
            let (name, channels) = (sink.replace(',', "_"), sink.split(',').count());
            server.add_sink(&name, sink);
            let _playing = play_tones(&system, named(&system, Direction::Playback, &format!("The {name}")), channels);
            expect_tones(48_000, &in_order(channels), server.record(&name, ours));
        }
    });
}

/// The server reuses the IDs of closed streams in any order, so one round would prove little.
#[test]
fn channels_keep_their_places_as_streams_come_and_go() {
    isolated(|sandbox| {
        let server = PipeWire::start(sandbox);
        let system = start("pipewire");
        let sinks = [
            ("FR,FL", "FL,FR"),
            ("AUX0,AUX1,AUX2,AUX3", "AUX0,AUX1,AUX2,AUX3"),
            ("FL,FR,TFL,TFR,RL,RR,FC,LFE,SL,SR", "FL,FR,FC,LFE,RL,RR,SL,SR"),
            ("MONO", "MONO"),
        ];
        for (index, (sink, _)) in sinks.iter().enumerate() {
            server.add_sink(&format!("sink{index}"), sink);
        }
        for (index, (_, ours)) in sinks.iter().enumerate().cycle().take(3 * sinks.len()) {
            let (name, channels) = (format!("sink{index}"), ours.split(',').count());
            let id = named(&system, Direction::Playback, &format!("The {name}"));
            let _playing = play_tones(&system, id, channels);
            let recording = system.open_stream_with(system.monitor(id).unwrap(), relaxed(channels)).unwrap();
            expect_tones(48_000, &in_order(channels), server.record(&name, ours));
            expect_tones(48_000, &in_order(channels), listen(&recording));
        }
    });
}

#[test]
fn missed_cycles_are_counted_and_the_server_knows_the_programs_name() {
    isolated(|sandbox| {
        let server = PipeWire::start(sandbox);
        server.add_sink("speakers", "FL,FR");
        let system = AudioSystem::with_hints(hints("pipewire").with("AULOS_APP_NAME", "Space: the Game")).unwrap();
        let playing = play_tones(&system, named(&system, Direction::Playback, "The speakers"), 2);
        expect_tones(48_000, &in_order(2), server.record("speakers", "FL,FR"));
        let nodes = text(&run(sandbox.command("pw-cli").args(["list-objects", "Node"])).stdout);
        assert!(nodes.contains("application.name = \"Space: the Game\""), "{nodes}");

        let underruns = || playing.device().unwrap().status().underruns;
        let before = underruns();
        run(sandbox.command("sh").args(["-c", "kill -STOP $PPID; sleep 0.3; kill -CONT $PPID"]));
        wait_until("an underrun", || underruns() > before);
        expect_tones(48_000, &in_order(2), server.record("speakers", "FL,FR"));
    });
}

#[test]
fn its_pulseaudio_server_plays_records_and_sets_volumes() {
    isolated(|sandbox| {
        let server = PipeWire::start(sandbox);
        server.add_sink("speakers", "FL,FR");
        let _bridge = Running::quietly(&mut sandbox.command("pipewire-pulse"));
        wait_until("the bridge to start", || output(sandbox.command("pactl").arg("info")).status.success());
        let system = start("pulseaudio");
        let id = named(&system, Direction::Playback, "The speakers");
        wait_until("a default", || system.device_info(DeviceId::DEFAULT_PLAYBACK).is_ok());
        let _playing = play_tones(&system, DeviceId::DEFAULT_PLAYBACK, 2);
        expect_tones(48_000, &in_order(2), server.record("speakers", "FL,FR"));
        let recording = system.open_stream_with(system.monitor(id).unwrap(), relaxed(2)).unwrap();
        expect_tones(48_000, &in_order(2), listen(&recording));

        server.add_sink("headset", "FL,FR");
        let headset = named(&system, Direction::Playback, "The headset");
        run(sandbox.command("pactl").args(["set-default-sink", "headset"]));
        expect_event(&system, Event::DefaultChanged(headset));
        expect_tones(48_000, &in_order(2), server.record("headset", "FL,FR"));

        let mut volume = system.volume(id).unwrap();
        volume.level = 0.5;
        system.set_volume(id, volume).unwrap();
        wait_until("the volume to be set", || {
            text(&run(sandbox.command("pactl").args(["get-sink-volume", "speakers"])).stdout).contains(" 50%")
        });
    });
}

#[test]
fn the_default_is_followed_also_across_a_restart() {
    isolated(|sandbox| {
        let server = PipeWire::start(sandbox);
        server.add_sink("speakers", "FL,FR");
        let system = start("pipewire");
        named(&system, Direction::Playback, "The speakers");
        let _playing = play_tones(&system, DeviceId::DEFAULT_PLAYBACK, 2);
        server.add_sink("headset", "FL,FR");
        let headset = named(&system, Direction::Playback, "The headset");
        run(sandbox.command("pw-metadata").args([
            "0",
            "default.configured.audio.sink",
            r#"{"name":"headset"}"#,
            "Spa:String:JSON",
        ]));
        expect_event(&system, Event::DefaultChanged(headset));
        expect_tones(48_000, &in_order(2), server.record("headset", "FL,FR"));

        drop(server);
        expect_event(&system, Event::Removed(headset));
        let server = PipeWire::start(sandbox);
        server.add_sink("speakers", "FL,FR");
        expect_tones(48_000, &in_order(2), server.record("speakers", "FL,FR"));
    });
}

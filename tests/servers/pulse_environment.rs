//! Finding the server, and what PulseAudio's own variables and files say.

use std::{fs, net::TcpListener, time::Duration};

use aulos::{AudioSystem, DeviceId, Direction, Hints};
use aulos_test_support::{
    artefacts::artefact,
    process::{output, text, wait_until},
    pulse::Pulse,
    sandbox::{Sandbox, isolated, set_variable},
};

use crate::{hints, named, names, play_tones, start};

/// Whether a program of ours finds the server, with no variable but these to find it by.
fn finds_the_server(sandbox: &Sandbox, variables: &[(&str, &str)]) -> bool {
    let elsewhere = sandbox.file("elsewhere");
    fs::create_dir_all(&elsewhere).unwrap();
    let [by_pactl, by_us] =
        [("pactl".into(), &["list", "short", "sinks"][..]), (artefact("examples/testaudioinfo"), &[])].map(
            |(program, arguments)| {
                let mut command = sandbox.command(program);
                command
                    .env_remove("PULSE_SERVER")
                    .env_remove("PULSE_COOKIE")
                    .env("XDG_RUNTIME_DIR", &elsewhere)
                    .env("HOME", &elsewhere);
                command.args(arguments).env("AULOS_AUDIO_DRIVER", "pulseaudio").envs(variables.iter().copied());
                text(&output(&mut command).stdout).contains("speakers")
            },
        );
    assert_eq!(by_us, by_pactl, "with {variables:?}");
    by_us
}

#[test]
fn the_server_is_found_wherever_pactl_finds_it() {
    let sandbox = Sandbox::new();
    let server = Pulse::start(&sandbox);
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    server.pactl(&[
        "load-module",
        "module-native-protocol-tcp",
        &format!("listen=127.0.0.1 port={port} auth-anonymous=1"),
    ]);
    let path = |name: &str| sandbox.file(name).display().to_string();
    let socket = path("pulse/native");
    fs::create_dir_all(path("home/.config/pulse")).unwrap();
    fs::write(
        path("home/.config/pulse/client.conf"),
        format!("; edited by hand\r\ndefault-server = unix:{socket}\r\n"),
    )
    .unwrap();
    fs::write(path("not a folder"), "").unwrap();
    let cases: [&[(&str, &str)]; 9] = [
        &[("PULSE_SERVER", &socket)],
        &[("PULSE_SERVER", &format!("unix:{} unix:{socket}", path("absent")))],
        &[("PULSE_SERVER", &format!("tcp:127.0.0.1:{port}"))],
        &[("PULSE_SERVER", &format!("127.0.0.1:{port}"))],
        &[("PULSE_SERVER", &socket), ("HOME", &path("not a folder/home"))],
        &[("PULSE_CLIENTCONFIG", &path("home/.config/pulse/client.conf"))],
        &[("HOME", &path("home"))],
        &[("PULSE_RUNTIME_PATH", &path("pulse"))],
        &[("XDG_RUNTIME_DIR", &path(""))],
    ];
    for variables in cases {
        assert!(finds_the_server(&sandbox, variables), "not with {variables:?}");
    }
    assert!(!finds_the_server(&sandbox, &[("PULSE_SERVER", &path("absent"))]));
}

#[test]
fn no_server_is_started_whatever_the_configuration_says() {
    let sandbox = Sandbox::new();
    let settings = "autospawn = yes\nallow-autospawn-for-root = yes\ndaemon-binary = /usr/bin/touch\nextra-arguments = -- started\n";
    fs::write(sandbox.file("client.conf"), settings).unwrap();
    let mut command = sandbox.command(artefact("examples/testaudioinfo"));
    command.env_remove("PULSE_SERVER").env("PULSE_CLIENTCONFIG", "client.conf").env("AULOS_AUDIO_DRIVER", "pulseaudio");
    assert!(text(&output(&mut command).stderr).contains("no server is running"));
    assert!(!sandbox.file("started").exists());
}

#[test]
fn without_libpulse_the_driver_is_passed_over_and_its_error_names_the_package() {
    let sandbox = Sandbox::new();
    let _server = Pulse::start(&sandbox);
    fs::write(sandbox.file("libpulse.so.0"), "").unwrap();
    let with = |drivers| {
        let mut command = sandbox.command(artefact("examples/testaudioinfo"));
        output(command.env("LD_LIBRARY_PATH", sandbox.path()).env("AULOS_AUDIO_DRIVER", drivers))
    };
    assert!(text(&with("pulseaudio").stderr).contains("install the package libpulse0"));
    assert!(with("pulseaudio,dummy").status.success());
}

#[test]
fn pulse_sink_and_pulse_source_choose_the_defaults() {
    isolated(|sandbox| {
        let server = Pulse::with_sinks(sandbox, &["speakers", "headset"]);
        set_variable("PULSE_SOURCE", "headset.monitor");
        // One that is not there leaves the server's default.
        for (variable, sink) in [("headset", "headset"), ("absent", "speakers")] {
            set_variable("PULSE_SINK", variable);
            let system = start("pulseaudio");
            let playing = play_tones(&system, DeviceId::DEFAULT_PLAYBACK, 2);
            assert_eq!(server.streams().last().unwrap().1, sink);
            assert_eq!(system.device_info(DeviceId::DEFAULT_PLAYBACK).unwrap().name, sink);
            assert_eq!(playing.device().unwrap().status().physical, Some(named(&system, Direction::Playback, sink)));
            let recording = system.open(DeviceId::DEFAULT_RECORDING).unwrap();
            assert_eq!(system.device_info(recording.id()).unwrap().unique_id, "pulseaudio:headset.monitor");
            assert_eq!(names(&system, Direction::Playback), ["speakers", "headset"]);
        }
    });
}

#[test]
fn pulse_latency_msec_sets_the_buffer_and_pulse_prop_fills_gaps() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        set_variable("PULSE_PROP", "media.role=music application.icon_name=drum application.name=Ignored");
        set_variable("PULSE_LATENCY_MSEC", "300");
        let system = AudioSystem::with_hints(hints("pulseaudio").with("AULOS_APP_NAME", "Space")).unwrap();
        let device = system.open(DeviceId::DEFAULT_PLAYBACK).unwrap();
        wait_until("a long buffer", || device.status().latency > Duration::from_millis(200));
        let shown = server.pactl(&["list", "sink-inputs"]);
        for property in [r#"media.role = "music""#, r#"icon_name = "drum""#, r#"application.name = "Space""#] {
            assert!(shown.contains(property), "{property} is not in {shown}");
        }
        drop(device);

        set_variable("PULSE_LATENCY_MSEC", "4");
        let device = system.open(DeviceId::DEFAULT_PLAYBACK).unwrap();
        assert!(device.status().period_frames <= 96, "{:?}", device.status());
        wait_until("sound to flow", || device.status().clock_frames > 12_000);
    });
}

#[test]
fn the_category_gives_a_role_that_shares_no_volume_and_a_raw_stream_refuses_echo_cancelling() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        server.pactl(&["load-module", "module-stream-restore"]);
        let common: Hints =
            hints("pulseaudio").with("AULOS_AUDIO_CATEGORY", "playback").with("AULOS_AUDIO_DEVICE_RAW_STREAM", 1);
        for name in ["One", "Another"] {
            let system = AudioSystem::with_hints(common.clone().with("AULOS_APP_NAME", name)).unwrap();
            let _device = system.open(DeviceId::DEFAULT_PLAYBACK).unwrap();
            let shown = server.pactl(&["list", "sink-inputs"]);
            for property in [r#"media.role = "music""#, r#"filter.suppress = "echo-cancel""#, " 100%"] {
                assert!(shown.contains(property), "{property} is not in {shown}");
            }
            server.pactl(&["set-sink-input-volume", &server.streams()[0].0, "40%"]);
        }
    });
}

//! What holds on every desktop, whichever driver reaches whichever server.

use std::{thread, time::Duration};

use aulos::{AudioStream, AudioSystem, DeviceId, Direction, Event, Hints};
use aulos_test_support::{
    process::{wait_for, wait_until},
    pulse::Pulse,
    sandbox::{Sandbox, isolated},
};

use crate::{
    STEREO, alsa, expect_event, expect_tones, guest, hints, in_order, judge::from_now, named, names, play_tones,
};

/// A server with the sinks `speakers`, which is the default, and `headset`.
pub struct Desktop<'a> {
    pub sandbox: &'a Sandbox,
    pub server: Pulse<'a>,
    pub driver: &'static str,
}

impl Desktop<'_> {
    pub fn start(&self) -> AudioSystem {
        self.start_with(&[])
    }

    fn start_with(&self, more: &[(&str, &str)]) -> AudioSystem {
        let hints = more.iter().fold(hints(self.driver), |hints: Hints, (name, value)| hints.with(name, value));
        AudioSystem::with_hints(hints).unwrap()
    }

    fn headset(&self, system: &AudioSystem) -> DeviceId {
        named(system, Direction::Playback, if self.driver == "alsa" { "Headset" } else { "headset" })
    }

    /// The index of the one stream, once it is on that sink.
    #[track_caller]
    pub fn stream_on(&self, sink: &str) -> String {
        wait_for(&format!("one stream, on {sink}"), || match &self.server.streams()[..] {
            [(index, on)] if on == sink => Some(index.clone()),
            _ => None,
        })
    }

    /// PipeWire's server can lose a command whose sender leaves at once, as `pactl` does.
    #[track_caller]
    fn command_until(&self, arguments: &[&str], is_done: impl Fn() -> bool) {
        wait_until(&format!("the server to act on {arguments:?}"), || {
            self.server.pactl(arguments);
            thread::sleep(Duration::from_millis(50));
            is_done()
        });
    }

    #[track_caller]
    fn move_stream(&self, index: &str, sink: &str) {
        self.command_until(&["move-sink-input", index, sink], || {
            self.server.streams() == [(index.into(), sink.into())]
        });
    }

    /// After an underrun. ALSA's plug-in makes a new stream at each of those, under a device that stays open.
    #[track_caller]
    pub fn expect_same_stream(&self, index: &str, sink: &str) {
        assert!(self.stream_on(sink) == index || self.driver == "alsa", "the stream has been replaced");
    }

    #[track_caller]
    pub fn expect_tones_on(&self, sink: &str) {
        let monitor = self.server.record(sink);
        expect_tones(48_000, &in_order(2), || monitor.samples());
    }
}

fn expect_device(system: &AudioSystem, playing: &AudioStream, name: &str) {
    let id = named(system, Direction::Playback, name);
    wait_until(&format!("the status to name {name}"), || playing.device().unwrap().status().physical == Some(id));
}

fn a_server_that_stalls_leaves_the_list_and_a_named_device_as_they_were(desktop: &Desktop<'_>) {
    let system = desktop.start();
    let playing = play_tones(&system, desktop.headset(&system), 2);
    let (index, device, list) =
        (desktop.stream_on("headset"), playing.device().unwrap(), system.devices(Direction::Playback));
    let monitor = desktop.server.record("headset");
    expect_tones(48_000, &in_order(2), || monitor.samples());
    desktop.server.signal("STOP");
    crate::expect_time_without_a_device(&playing);
    if desktop.driver == "pulseaudio" {
        // Both make the driver ask the server, and fail.
        assert!(system.open(DeviceId::DEFAULT_PLAYBACK).unwrap_err().to_string().contains("not answer"));
        wait_for("a failed scan", || {
            system.poll_event().filter(|event| matches!(event, Event::Error { device: None, .. }))
        });
    }
    assert_eq!(system.devices(Direction::Playback), list);
    desktop.server.signal("CONT");
    wait_until("the device to be back", || device.status().physical.is_some());
    // The server's sinks make up for the lost time first.
    thread::sleep(Duration::from_secs(1));
    expect_tones(48_000, &in_order(2), from_now(2, || monitor.samples()));
    desktop.expect_same_stream(&index, "headset");
    assert_eq!(system.devices(Direction::Playback), list);
    assert!(!std::iter::from_fn(|| system.poll_event()).any(|event| matches!(event, Event::Removed(_))));
}

fn the_server_takes_the_same_stream_to_a_new_default(desktop: &Desktop<'_>) {
    alsa::keep_streams_through_underruns(desktop.sandbox);
    let system = desktop.start();
    let playing = play_tones(&system, DeviceId::DEFAULT_PLAYBACK, 2);
    let index = desktop.stream_on("speakers");
    desktop
        .command_until(&["set-default-sink", "headset"], || desktop.server.pactl(&["get-default-sink"]) == "headset");
    if desktop.driver != "alsa" {
        expect_event(&system, Event::DefaultChanged(desktop.headset(&system)));
        expect_device(&system, &playing, "headset");
    }
    desktop.stream_on("headset");
    desktop.expect_tones_on("headset");
    assert_eq!(desktop.stream_on("headset"), index);
}

fn a_stream_that_the_player_has_moved_stays_moved(desktop: &Desktop<'_>) {
    alsa::keep_streams_through_underruns(desktop.sandbox);
    desktop.server.add_sink("television", 48_000, STEREO);
    let system = desktop.start();
    for (id, sink) in [(desktop.headset(&system), "headset"), (DeviceId::DEFAULT_PLAYBACK, "speakers")] {
        let playing = play_tones(&system, id, 2);
        let index = desktop.stream_on(sink);
        desktop.move_stream(&index, "television");
        // Changes that make the driver look at its devices again.
        desktop.server.add_sink(&format!("beside_{sink}"), 48_000, STEREO);
        desktop.server.pactl(&["set-default-source", &format!("{sink}.monitor")]);
        if desktop.driver != "alsa" {
            named(&system, Direction::Playback, &format!("beside_{sink}"));
            expect_device(&system, &playing, "television");
        }
        desktop.expect_tones_on("television");
        assert_eq!(desktop.stream_on("television"), index);
        desktop.move_stream(&index, "speakers");
        drop(playing);
        wait_until("the stream to go", || desktop.server.streams().is_empty());
    }
}

fn the_programs_volume_and_sink_are_remembered_and_are_its_own(desktop: &Desktop<'_>) {
    let play_as = |name| play_tones(&desktop.start_with(&[("AULOS_APP_NAME", name)]), DeviceId::DEFAULT_PLAYBACK, 2);
    let is_at = |percent: &str| desktop.server.pactl(&["list", "sink-inputs"]).contains(percent);
    let playing = play_as("Space");
    let index = desktop.stream_on("speakers");
    desktop.command_until(&["set-sink-input-volume", &index, "40%"], || is_at(" 40%"));
    desktop.move_stream(&index, "headset");
    drop(playing);
    for (name, sink, percent) in [("Another", "speakers", " 100%"), ("Space", "headset", " 40%")] {
        wait_until("the stream to go", || desktop.server.streams().is_empty());
        let _playing = play_as(name);
        desktop.stream_on(sink);
        wait_until(percent, || is_at(percent));
    }
}

fn the_desktop_shows_what_the_hints_say(desktop: &Desktop<'_>) {
    let system = desktop.start_with(&[
        ("AULOS_APP_NAME", "Space: 100%s the \u{7}Game"),
        ("AULOS_APP_ID", "org.example.Space"),
        ("AULOS_AUDIO_DEVICE_APP_ICON_NAME", "rocket"),
        ("AULOS_AUDIO_DEVICE_STREAM_NAME", "Engine room"),
        ("AULOS_AUDIO_DEVICE_STREAM_ROLE", "Game"),
    ]);
    let _playing = play_tones(&system, DeviceId::DEFAULT_PLAYBACK, 2);
    desktop.stream_on("speakers");
    let shown = desktop.server.pactl(&["list", "sink-inputs"]);
    for property in [
        r#"application.name = "Space: 100%s the Game""#,
        r#"application.id = "org.example.Space""#,
        r#"application.icon_name = "rocket""#,
        r#"media.name = "Engine room""#,
        r#"media.role = "game""#,
    ] {
        assert!(shown.contains(property), "{property} is not in {shown}");
    }
}

fn a_named_device_that_goes_is_not_replaced_by_the_default(desktop: &Desktop<'_>) {
    let (module, system) = (desktop.server.add_sink("usb", 48_000, STEREO), desktop.start());
    let playing = play_tones(&system, named(&system, Direction::Playback, "usb"), 2);
    desktop.stream_on("usb");
    desktop.server.pactl(&["unload-module", &module]);
    expect_event(&system, Event::Removed(playing.device().unwrap().id()));
    crate::expect_time_without_a_device(&playing);
    wait_until("the stream to go", || desktop.server.streams().is_empty());
    assert_eq!(names(&system, Direction::Playback), ["speakers", "headset"]);
}

fn run(driver: &'static str, on_pipewire: bool, test: fn(&Desktop<'_>)) {
    isolated(|sandbox| {
        alsa::configure(sandbox);
        let start = if on_pipewire { Pulse::on_pipewire } else { Pulse::with_sinks };
        let server = start(sandbox, &["speakers", "headset"]);
        if !on_pipewire {
            server.pactl(&["load-module", "module-stream-restore"]);
        }
        test(&Desktop { sandbox, server, driver });
    });
}

macro_rules! on {
    ($module:ident: $driver:literal, $on_pipewire:literal; $($more:ident),*) => {
        mod $module {
            use super::{guest::*, *};

            on!(@tests $driver, $on_pipewire;
                a_server_that_stalls_leaves_the_list_and_a_named_device_as_they_were,
                the_server_takes_the_same_stream_to_a_new_default,
                a_stream_that_the_player_has_moved_stays_moved,
                our_threads_block_signals_and_sound_survives_a_profiler_and_a_stop,
                a_callback_has_the_usual_stack_and_a_forked_child_quits_at_once
                $(, $more)*);
        }
    };
    (@tests $driver:literal, $on_pipewire:literal; $($test:ident),*) => {
        $(mod $test {
            #[test]
            fn holds() {
                super::run($driver, $on_pipewire, super::$test);
            }
        })*
    };
}

on!(pulseaudio: "pulseaudio", false;
    the_programs_volume_and_sink_are_remembered_and_are_its_own,
    the_desktop_shows_what_the_hints_say,
    a_named_device_that_goes_is_not_replaced_by_the_default);
on!(pulseaudio_on_pipewire: "pulseaudio", true;
    the_programs_volume_and_sink_are_remembered_and_are_its_own,
    the_desktop_shows_what_the_hints_say,
    a_named_device_that_goes_is_not_replaced_by_the_default);
#[cfg(feature = "pipewire")]
on!(pipewire: "pipewire", true;
    the_programs_volume_and_sink_are_remembered_and_are_its_own,
    the_desktop_shows_what_the_hints_say,
    a_named_device_that_goes_is_not_replaced_by_the_default);
// ALSA has no way to name a program, and its plug-in decides what becomes of a sink's stream.
on!(alsa_on_pulseaudio: "alsa", false;);

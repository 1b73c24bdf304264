//! What PulseAudio's devices look like.

use aulos::{AudioSystem, DeviceId, Direction, Event, SampleFormat, Volume};
use aulos_test_support::{pulse::Pulse, sandbox::isolated};

use crate::{STEREO, expect_event, floats, hints, named, names, start};

#[test]
fn each_device_is_listed_once_by_its_human_name_and_monitors_on_request() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        let properties = "sink_properties='device.description=\"Écouteurs 🎧 100%s\"'";
        server.pactl(&["load-module", "module-null-sink", "sink_name=usb rate=44100 channels=1", properties]);
        server.pactl(&["load-module", "module-null-source", "source_name=mic description=Microphone"]);
        let system = start("pulse");
        assert_eq!(system.driver(), "pulseaudio");
        assert_eq!(names(&system, Direction::Playback), ["speakers", "Écouteurs 🎧 100%s"]);
        assert_eq!(names(&system, Direction::Recording), ["Microphone"]);
        let usb = &system.devices(Direction::Playback)[1];
        assert_eq!((usb.unique_id.as_str(), usb.spec), ("pulseaudio:usb", floats(1, 44_100)));
        assert_eq!(system.device_info(DeviceId::DEFAULT_PLAYBACK).unwrap().name, "speakers");
        assert_eq!(system.device_info(system.monitor(usb.id).unwrap()).unwrap().unique_id, "pulseaudio:usb.monitor");
        let specs = system.supported_specs(usb.id).unwrap();
        assert!(
            specs
                .iter()
                .any(|range| (range.format, range.channels) == (SampleFormat::S16, 6) && range.max_rate >= 96_000)
        );

        let system = AudioSystem::with_hints(hints("pulseaudio").with("AULOS_AUDIO_INCLUDE_MONITORS", 1)).unwrap();
        assert_eq!(names(&system, Direction::Recording).len(), 3);
        assert_eq!(system.monitor(DeviceId::DEFAULT_PLAYBACK).unwrap(), system.devices(Direction::Recording)[0].id);
    });
}

#[test]
fn the_system_volume_is_read_set_and_watched() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        server.add_sink("headset", 48_000, STEREO);
        let system = start("pulseaudio");
        let id = named(&system, Direction::Playback, "headset");
        server.pactl(&["set-sink-volume", "headset", "32768", "16384"]);
        expect_event(&system, Event::VolumeChanged(id));
        assert_eq!(system.volume(id).unwrap(), Volume { level: 0.5, muted: false });

        let volume = Volume { level: 1.0, muted: true };
        system.set_volume(id, volume).unwrap();
        assert_eq!(system.volume(id).unwrap(), volume);
        expect_event(&system, Event::VolumeChanged(id));
        let levels = server.pactl(&["get-sink-volume", "headset"]);
        assert!(levels.contains("front-left: 65536") && levels.contains("front-right: 32768"), "{levels}");
        assert_eq!(server.pactl(&["get-sink-mute", "headset"]), "Mute: yes");

        for level in [-0.1, 1.6, f32::NAN] {
            assert!(
                system.set_volume(id, Volume { level, muted: false }).unwrap_err().to_string().contains("0 to 1.5")
            );
        }
        assert_eq!(system.volume(id).unwrap(), volume);
        assert_eq!(system.volume(DeviceId::DEFAULT_PLAYBACK).unwrap(), Volume { level: 1.0, muted: false });
    });
}

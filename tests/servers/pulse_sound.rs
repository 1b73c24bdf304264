//! Sound through PulseAudio, measured on its monitors.

use std::{sync::mpsc, time::Duration};

use aulos::{DeviceId, Direction, Duplex, OpenOptions};
use aulos_test_support::{
    measure::{channel, trimmed},
    process::{assert_leaves_nothing, wait_until},
    pulse::Pulse,
    sandbox::isolated,
};

use crate::{SURROUND, expect_tones, floats, in_order, judge::from_now, listen, named, play_tones, relaxed, start};

#[test]
fn a_tone_is_played_and_recorded_back() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        let (monitor, system) = (server.record("speakers"), start("pulseaudio"));
        let playing = play_tones(&system, DeviceId::DEFAULT_PLAYBACK, 2);
        expect_tones(48_000, &in_order(2), || monitor.samples());
        let id = system.monitor(DeviceId::DEFAULT_PLAYBACK).unwrap();
        let recording = system.open_stream_with(id, relaxed(2).spec(floats(2, 44_100))).unwrap();
        expect_tones(44_100, &in_order(2), listen(&recording));

        let status = playing.device().unwrap().status();
        assert_eq!((status.spec, status.period_frames), (floats(2, 48_000), 2_048));
        assert!(status.clock_frames >= 12_000 && status.latency < Duration::from_secs(1), "{status:?}");
    });
}

#[test]
fn each_surround_channel_reaches_its_own_speaker() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        let system = start("pulseaudio");
        // Each sink's speakers, as places in 7.1, and the channels of ours that they must get.
        let cases: [(&[usize], &[usize]); 5] = [
            (&[0, 1, 4, 5, 2, 3], &[0, 1, 4, 5, 2, 3]),
            (&[7, 6, 5, 4, 3, 2, 1, 0], &[7, 6, 5, 4, 3, 2, 1, 0]),
            (&[0, 1, 4, 5], &[0, 1, 2, 3]),
            (&[3, 0, 1], &[2, 0, 1]),
            (&[0, 1, 4, 5, 3], &[0, 1, 3, 4, 2]),
        ];
        for (speakers, sources) in cases {
            let name = format!("sink{}", speakers.len());
            server.add_sink(
                &name,
                48_000,
                &speakers.iter().map(|place| SURROUND[*place]).collect::<Vec<_>>().join(","),
            );
            let monitor = server.record(&name);
            let _playing = play_tones(&system, named(&system, Direction::Playback, &name), speakers.len());
            expect_tones(48_000, &sources.iter().copied().map(Some).collect::<Vec<_>>(), || monitor.samples());
        }
    });
}

#[test]
fn hardware_with_sixteen_channels_opens() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        server.add_sink("studio", 48_000, &(0..16).map(|index| format!("aux{index}")).collect::<Vec<_>>().join(","));
        let (monitor, system) = (server.record("studio"), start("pulseaudio"));
        let _playing = play_tones(&system, named(&system, Direction::Playback, "studio"), 8);
        expect_tones(48_000, &[in_order(8), vec![None; 8]].concat(), || monitor.samples());
    });
}

#[test]
fn closing_does_not_cut_off_sound_that_is_already_mixed() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        let monitor = server.record("speakers");
        let options = relaxed(1).period_frames(8_192);
        let stream = start("pulseaudio").open_stream_with(DeviceId::DEFAULT_PLAYBACK, options).unwrap();
        stream.put(&[0.5_f32; 20_000]).unwrap();
        wait_until("the sound to be mixed", || stream.queued_bytes() == 0);
        assert!(stream.audible_frames().unwrap() <= 20_000);
        drop(stream);
        monitor.wait_for_more(20_000);
        assert!(trimmed(&channel(&monitor.samples(), 2, 0), 0.0) == [0.5; 20_000]);
    });
}

#[test]
fn a_locked_stream_is_left_out_while_the_others_play_on() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        let (monitor, system) = (server.record("speakers"), start("pulseaudio"));
        let stuck = system.open_stream_with(DeviceId::DEFAULT_PLAYBACK, relaxed(2)).unwrap();
        let _lock = stuck.lock();
        stuck.put(&[0.5_f32; 96_000]).unwrap();
        let _playing = play_tones(&system, DeviceId::DEFAULT_PLAYBACK, 2);
        expect_tones(48_000, &in_order(2), || monitor.samples());
        assert_eq!(stuck.queued_bytes(), 4 * 96_000);
    });
}

#[test]
fn a_callback_that_blocks_is_counted_as_an_underrun_and_sound_goes_on() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        let (monitor, system) = (server.record("speakers"), start("pulseaudio"));
        let playing = play_tones(&system, DeviceId::DEFAULT_PLAYBACK, 2);
        let device = playing.device().unwrap();
        wait_until("the device to run", || device.status().clock_frames > 0);
        let (before, (release, blocked)) = (device.status().underruns, mpsc::channel::<()>());
        device.set_postmix(move |_, _| _ = blocked.recv());
        wait_until("an underrun", || device.status().underruns > before);
        drop(release);
        monitor.wait_for_more(48_000);
        expect_tones(48_000, &in_order(2), from_now(2, || monitor.samples()));
    });
}

#[test]
fn duplex_carries_one_sinks_sound_to_another() {
    isolated(|sandbox| {
        let server = Pulse::with_sinks(sandbox, &["speakers", "headset"]);
        let (_pace, monitor, system) = (server.record("speakers"), server.record("headset"), start("pulseaudio"));
        let source = system.open_stream_with(DeviceId::DEFAULT_PLAYBACK, relaxed(1)).unwrap();
        source.put(&vec![0.25_f32; 48_000 * 40]).unwrap();
        let from = system.open_with(system.monitor(DeviceId::DEFAULT_PLAYBACK).unwrap(), relaxed(1)).unwrap();
        let to = system.open_with(named(&system, Direction::Playback, "headset"), relaxed(1)).unwrap();
        let doubled =
            |heard: &[f32], to_play: &mut [f32]| to_play.iter_mut().zip(heard).for_each(|(to, from)| *to = 2.0 * from);
        let _duplex = Duplex::new(&from, 1, &to, 1, 48_000, doubled).unwrap();
        wait_until("a second of unbroken sound", || {
            monitor.samples().iter().rev().take_while(|sample| (**sample - 0.5).abs() < 1e-3).count() > 96_000
        });
    });
}

#[test]
fn opening_and_closing_leaves_no_thread_descriptor_or_client() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        let _pace = server.record("speakers");
        assert_leaves_nothing(|| {
            let system = start("pulseaudio");
            let ids = [DeviceId::DEFAULT_PLAYBACK, system.monitor(DeviceId::DEFAULT_PLAYBACK).unwrap()];
            assert!(!system.supported_specs(ids[0]).unwrap().is_empty());
            drop(ids.map(|id| system.open_with(id, OpenOptions::new()).unwrap()));
        });
        wait_until("our clients to go", || !server.pactl(&["list", "clients"]).contains("servers-"));
    });
}

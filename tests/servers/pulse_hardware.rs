//! Sinks and sources as odd as real ones are.

use std::{
    fs::{self, File},
    io::Write,
    thread,
    time::Duration,
};

use aulos::{DeviceId, Direction, OpenOptions, SampleFormat, Spec};
use aulos_test_support::{
    process::{Running, output, wait_until},
    pulse::Pulse,
    sandbox::{isolated, set_variable},
};

use crate::{
    expect_time_without_a_device, expect_tones, in_order, judge::from_now, named, names, play_tones, play_tones_with,
    start,
};

#[test]
fn a_receiver_that_takes_encoded_sound_is_listed_and_plays() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        let formats = "formats='pcm;ac3-iec61937;eac3-iec61937;truehd-iec61937;dtshd-iec61937'";
        let sink = "sink_name=hdmi sink_properties=device.description=hdmi format=float32le rate=48000 norewinds=1";
        server.pactl(&["load-module", "module-null-sink", sink, formats]);
        let (monitor, system) = (server.record("hdmi"), start("pulseaudio"));
        assert_eq!(names(&system, Direction::Playback), ["speakers", "hdmi"]);
        let _playing = play_tones(&system, named(&system, Direction::Playback, "hdmi"), 2);
        expect_tones(48_000, &in_order(2), || monitor.samples());
    });
}

/// A second server drives the first as a sound card without timers, as in a virtual machine.
#[test]
fn sinks_with_fixed_fragments_short_or_long_play_whole_at_the_usual_period() {
    isolated(|sandbox| {
        let card = Pulse::start(sandbox);
        let address = sandbox.file("pulse/native");
        fs::write(sandbox.file("asound.conf"), format!("pcm.card {{ type pulse server {address:?} }}")).unwrap();
        for fragment_frames in [1_200, 12_000] {
            let socket = sandbox.file(&format!("machine{fragment_frames}"));
            let sink = "module-alsa-sink device=card tsched=0 mmap=0 rate=48000 format=float32le fragments=4";
            let mut command = sandbox.command("pulseaudio");
            command.args(["-n", "--daemonize=no", "--exit-idle-time=-1", "--disable-shm", "--use-pid-file=no"]);
            command.args(["-L", &format!("{sink} fragment_size={}", 8 * fragment_frames)]);
            command.args(["-L", &format!("module-native-protocol-unix auth-anonymous=1 socket={}", socket.display())]);
            let _machine = Running::quietly(&mut command);
            wait_until("the second server", || {
                output(sandbox.command("pactl").arg("info").env("PULSE_SERVER", &socket)).status.success()
            });
            set_variable("PULSE_SERVER", socket.to_str().unwrap());
            let monitor = card.record("speakers");
            let _playing = play_tones_with(&start("pulseaudio"), DeviceId::DEFAULT_PLAYBACK, 2, OpenOptions::new());
            monitor.wait_for_more(2 * 8 * fragment_frames);
            expect_tones(48_000, &in_order(2), || monitor.samples());
        }
    });
}

#[test]
fn a_suspended_sink_opens_keeps_time_and_plays_when_it_resumes() {
    isolated(|sandbox| {
        let server = Pulse::with_sinks(sandbox, &["speakers", "headset"]);
        let (speakers, headset, system) = (server.record("speakers"), server.record("headset"), start("pulseaudio"));
        server.pactl(&["suspend-sink", "headset", "1"]);
        let waiting = play_tones(&system, named(&system, Direction::Playback, "headset"), 2);
        let _playing = play_tones(&system, DeviceId::DEFAULT_PLAYBACK, 2);
        expect_time_without_a_device(&waiting);
        let streams = server.streams();
        server.pactl(&["suspend-sink", "headset", "0"]);
        // What was queued before the wait comes first.
        headset.wait_for_more(48_000);
        expect_tones(48_000, &in_order(2), from_now(2, || headset.samples()));
        expect_tones(48_000, &in_order(2), || speakers.samples());
        assert_eq!(server.streams(), streams);
    });
}

#[test]
fn a_microphone_that_is_silent_at_first_and_then_gives_bursts_loses_and_invents_nothing() {
    isolated(|sandbox| {
        let (server, pipe) = (Pulse::start(sandbox), sandbox.file("microphone"));
        let source = format!("source_name=mic file={} format=s16le rate=48000 channels=1", pipe.display());
        server.pactl(&["load-module", "module-pipe-source", &source]);
        server.pactl(&["set-default-source", "mic"]);
        let spec = Spec::new(SampleFormat::S16, 1, 48_000).unwrap();
        let stream = start("pulseaudio").open_stream(DeviceId::DEFAULT_RECORDING, spec).unwrap();
        thread::sleep(Duration::from_millis(300));
        assert_eq!(stream.available_frames(), 0);

        let (mut random, mut pipe) = (fastrand::Rng::with_seed(1), File::options().write(true).open(pipe).unwrap());
        let said: Vec<i16> =
            (0..128 * stream.device().unwrap().status().period_frames).map(|_| random.i16(..)).collect();
        let mut rest = &said[..];
        while let Some(burst) = rest.split_off(..random.usize(1..20_000).min(rest.len().max(1))) {
            pipe.write_all(bytemuck::cast_slice(burst)).unwrap();
            thread::sleep(Duration::from_millis(random.u64(..60)));
        }
        wait_until("all that was said", || stream.available_frames() >= said.len());
        let mut heard = vec![0; stream.available_frames()];
        stream.get(&mut heard).unwrap();
        assert!(heard == said);
    });
}

#[test]
fn a_default_stream_that_starts_on_a_telephone_headset_is_still_good_on_the_speakers() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        server.add_sink("telephone", 16_000, "mono");
        server.pactl(&["set-default-sink", "telephone"]);
        let _playing = play_tones(&start("pulseaudio"), DeviceId::DEFAULT_PLAYBACK, 2);
        server.pactl(&["set-default-sink", "speakers"]);
        let monitor = server.record("speakers");
        expect_tones(48_000, &in_order(2), || monitor.samples());
    });
}

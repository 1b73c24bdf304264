//! `loopwave`.

use std::{fs, path::Path, process::Command, thread};

use aulos_test_support::{
    artefacts::SAMPLE_WAV,
    measure::{channel, floats, trimmed},
    process::{Running, output, run, text, wait_until},
    pulse::Pulse,
    sample::{as_floats, assert_is_the_sample, assert_monitor_heard_the_sample, sox},
    sandbox::Sandbox,
};

use crate::twins;

fn to_disk(sandbox: &Sandbox, program: &Path, file: &str) -> Command {
    let mut command = sandbox.command(program);
    command.env("AULOS_AUDIO_DRIVER", "disk").env("AULOS_AUDIO_DISK_OUTPUT_FILE", file);
    command.env("AULOS_AUDIO_FREQUENCY", "48000").env("AULOS_AUDIO_FORMAT", "F32");
    command
}

#[test]
fn the_sample_reaches_pulseaudio_as_sox_converts_it() {
    let play = |twin: usize| {
        let sandbox = Sandbox::new();
        let server = Pulse::with_sinks(&sandbox, &["speakers", "headset"]);
        let monitor = server.record("headset");
        let mut command = sandbox.command(&twins("loopwave", &sandbox)[twin]);
        // A long period rides out a machine that is busy with other tests.
        command.env("AULOS_AUDIO_DEVICE_SAMPLE_FRAMES", "16384");
        assert_eq!(text(&run(command.args(["--loops", "1", "--device", "head", SAMPLE_WAV])).stderr), "");
        assert_monitor_heard_the_sample(&sandbox, &monitor);
    };
    thread::scope(|scope| (0..2).for_each(|twin| drop(scope.spawn(move || play(twin)))));
}

#[test]
fn the_sample_reaches_the_disk_as_sox_converts_it() {
    let sandbox = Sandbox::new();
    for program in twins("loopwave", &sandbox) {
        run(to_disk(&sandbox, &program, "out.wav")
            .env("AULOS_AUDIO_DISK_TIMESCALE", "0")
            .args(["--loops", "1", SAMPLE_WAV]));
        assert_is_the_sample(&sandbox, &[sandbox.file("out.wav").to_str().unwrap()]);
    }
}

#[test]
fn loops_join_without_a_seam_and_end_on_the_last_frame() {
    let sandbox = Sandbox::new();
    let short = sandbox.file("short.wav");
    sox(&["-n", "-r", "48000", "-b", "16", short.to_str().unwrap(), "synth", "37s", "sine", "900", "50"]);
    let once = channel(&as_floats(&[short.to_str().unwrap()], false), 2, 0);
    for program in twins("loopwave", &sandbox) {
        run(to_disk(&sandbox, &program, "out.raw").args(["--loops", "100", "short.wav"]));
        let heard = channel(&floats(&fs::read(sandbox.file("out.raw")).unwrap()), 2, 0);
        assert!(trimmed(&heard, 0.0) == once.repeat(100));
    }
}

#[test]
fn it_loops_until_ctrl_c_and_then_ends_cleanly() {
    let sandbox = Sandbox::new();
    for (program, name) in twins("loopwave", &sandbox).iter().zip(["rust.wav", "c.wav"]) {
        let mut running = Running::quietly(
            to_disk(&sandbox, program, name).env("AULOS_AUDIO_DISK_TIMESCALE", "0.02").arg(SAMPLE_WAV),
        );
        let bytes = || fs::metadata(sandbox.file(name)).map_or(0, |file| file.len());
        wait_until("a third loop", || bytes() > 24 * 48_000 * 8);
        running.signal("INT");
        assert!(running.finish().unwrap().success());
        let wav = hound::WavReader::open(sandbox.file(name)).unwrap();
        assert!(bytes() - 4 * u64::from(wav.len()) < 100);
    }
}

#[test]
fn a_terminal_gets_a_progress_line() {
    let sandbox = Sandbox::new();
    for program in twins("loopwave", &sandbox) {
        let mut command = to_disk(&sandbox, Path::new("script"), "out.raw");
        command.env("AULOS_AUDIO_DISK_TIMESCALE", "0.1").env("TERM", "xterm").env("SHELL", "/bin/sh");
        command.env("PROGRAM", program).env("FILE", SAMPLE_WAV).stdin(std::process::Stdio::null());
        let shown = text(&run(command.args(["-qec", r#""$PROGRAM" --loops 1 "$FILE""#, "/dev/null"])).stdout);
        assert!(shown.contains("loop 1,"), "{shown}");
    }
}

#[test]
fn what_goes_wrong_is_named() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.file("notes.txt"), "These are not the frames you are looking for.").unwrap();
    sox(&["-n", sandbox.file("empty.wav").to_str().unwrap(), "trim", "0", "0"]);
    for program in twins("loopwave", &sandbox) {
        let cases: [(&[&str], &str, i32, &str); 7] = [
            (&["missing.wav"], "dummy", 1, "missing.wav"),
            (&["notes.txt"], "dummy", 1, "WAV"),
            (&["empty.wav"], "dummy", 1, "no sound"),
            (&["--device", "100%n", SAMPLE_WAV], "dummy", 1, "no playback device is called \"100%n\""),
            (&[SAMPLE_WAV], "", 1, "no audio driver works"),
            (&["--loops", "0", SAMPLE_WAV], "dummy", 2, "--loops"),
            (&[], "dummy", 2, "Usage"),
        ];
        for (arguments, driver, status, cause) in cases {
            let done = output(sandbox.command(&program).env("AULOS_AUDIO_DRIVER", driver).args(arguments));
            assert!(
                done.status.code() == Some(status) && text(&done.stderr).contains(cause),
                "{arguments:?}: {done:?}"
            );
        }
    }
}

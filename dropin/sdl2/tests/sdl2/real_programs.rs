//! Debian's programs and libraries, unchanged, with their sound recorded.

use std::{
    fs::{self, File},
    path::Path,
    process::{Command, Output},
};

use aulos_test_support::{
    artefacts::SAMPLE_WAV,
    judge::{STALLS, unbroken_tones},
    measure::{Tone, channel, floats, rms, trimmed},
    process::{Running, output, run, text, wait_until},
    pulse::Pulse,
    sandbox::Sandbox,
};

use crate::{drop_in, linked, sox};

const TONE: &str = "synth 0.5 sine 1000 vol 0.5";

fn of_sdl2_tests(sandbox: &Sandbox, name: &str) -> Command {
    sandbox.command(format!("/usr/libexec/installed-tests/SDL2/{name}"))
}

fn on_aulos(mut command: Command, driver: &str) -> Command {
    command.env("LD_PRELOAD", drop_in()).env("AULOS_ANNOUNCE", "1");
    command.env("SDL_AUDIODRIVER", driver).env("SDL_DISKAUDIOFILE", "out.raw").env("SDL_VIDEODRIVER", "dummy");
    command
}

#[track_caller]
fn answered(Output { stderr, .. }: Output) -> String {
    assert!(text(&stderr).contains("is answering"), "{}", text(&stderr));
    text(&stderr)
}

fn recorded(sandbox: &Sandbox) -> Vec<f32> {
    let bytes = fs::read(sandbox.file("out.raw")).unwrap_or_default();
    bytes.as_chunks().0.iter().map(|bytes| f32::from(i16::from_le_bytes(*bytes)) / 32_768.0).collect()
}

/// Half a second at 48 kHz, of which no more than the quiet edges may be missing.
#[track_caller]
fn assert_is_the_tone(samples: &[f32], amplitude: f64, noise_db: f64) {
    let heard = trimmed(samples, amplitude as f32 / 5.0);
    assert!(heard.len().abs_diff(24_000) < 100, "{} frames", heard.len());
    let tone = Tone::fit(&heard[1000..23_000], 1000.0, 48_000);
    assert!((tone.amplitude / amplitude - 1.0).abs() < 0.02 && tone.noise_db() < noise_db, "{tone:?}");
}

#[test]
fn loopwave_and_loopwavequeue_play_every_sample_as_on_sdl2() {
    let frames = trimmed(&floats(&sox(&Sandbox::new(), &format!("{SAMPLE_WAV} -t f32 -"))), 0.01).len();
    let play = |name, preload: &Path| {
        let sandbox = Sandbox::new();
        let (mut command, log) = (on_aulos(of_sdl2_tests(&sandbox, name), "disk"), sandbox.file("log"));
        command.arg(SAMPLE_WAV).env("SDL_DISKAUDIODELAY", "10").env("LD_PRELOAD", preload);
        let mut player = Running::start(command.stderr(File::create(&log).unwrap()));
        wait_until("the whole file", || trimmed(&recorded(&sandbox), 0.01).len() >= frames);
        player.signal("TERM");
        assert!(player.finish().unwrap().success());
        assert_eq!(fs::read_to_string(log).unwrap().contains("is answering"), preload.exists());
        trimmed(&recorded(&sandbox), 0.01)[..frames].to_vec()
    };
    let on_sdl = play("loopwave", "".as_ref());
    for name in ["loopwave", "loopwavequeue"] {
        assert!(play(name, &drop_in()) == on_sdl, "{name}");
    }
}

#[test]
fn loopwave_is_resampled_cleanly_for_a_real_server() {
    let sandbox = Sandbox::new();
    // Made at its own rate, so that its end meets its start.
    sox(&sandbox, &format!("-r 22050 -n -c 1 -e float -b 32 tone.wav {TONE}"));
    let server = Pulse::start(&sandbox);
    let (monitor, log) = (server.record("speakers"), sandbox.file("log"));
    STALLS.all();
    let mut player = on_aulos(of_sdl2_tests(&sandbox, "loopwave"), "pulseaudio");
    let _player = Running::start(player.arg("tone.wav").stderr(File::create(&log).unwrap()));
    for tone in unbroken_tones(48_000, &[Some(1000.0); 2], || monitor.samples()).concat() {
        assert!((tone.amplitude - 0.5).abs() < 0.005 && tone.noise_db() < -96.0, "{tone:?}");
    }
    assert!(fs::read_to_string(log).unwrap().contains("with the pulseaudio driver"));
}

#[test]
fn testaudioinfo_lists_a_real_servers_devices() {
    let sandbox = Sandbox::new();
    let _server = Pulse::with_sinks(&sandbox, &["speakers", "headset"]);
    let listing = answered(run(&mut on_aulos(of_sdl2_tests(&sandbox, "testaudioinfo"), "pulseaudio")));
    for line in ["Found 2 output devices", ": headset", "Sample Rate: 48000", "Default Output Name: speakers"] {
        assert!(listing.contains(line), "{listing}");
    }
}

#[test]
fn testresample_converts_a_tone_as_cleanly_as_16_bits_allow() {
    let sandbox = Sandbox::new();
    sox(&sandbox, &format!("-n -r 44100 -c 1 -b 16 in.wav {TONE}"));
    answered(run(on_aulos(of_sdl2_tests(&sandbox, "testresample"), "dummy").args(["in.wav", "out.wav", "48000", "2"])));
    assert_is_the_tone(&channel(&floats(&sox(&sandbox, "out.wav -t f32 -")), 2, 1), 0.5, -85.0);
}

#[test]
fn testresample_removes_what_would_alias_unless_the_quality_is_fast() {
    let sandbox = Sandbox::new();
    sox(&sandbox, "-n -r 48000 -c 1 -b 16 in.wav synth 0.5 sine 18000 vol 0.5");
    for (rate, hint, level) in [("22050", "", 0.0), ("24000", "", 0.0), ("16000", "", 0.0), ("24000", "fast", 0.3536)] {
        let mut command = on_aulos(of_sdl2_tests(&sandbox, "testresample"), "dummy");
        command.envs((!hint.is_empty()).then_some(("AULOS_RESAMPLE_QUALITY", hint)));
        answered(run(command.args(["in.wav", "out.wav", rate, "1"])));
        let heard = rms(&floats(&sox(&sandbox, "out.wav -t f32 -"))[1000..7000]);
        assert!((heard - level).abs() < 1e-4, "{heard} at {rate} with {hint:?}");
    }
}

#[test]
fn testautomation_passes_every_audio_case_that_sdl2_passes() {
    let sandbox = Sandbox::new();
    let automation = |filter: &str| {
        let mut command = on_aulos(of_sdl2_tests(&sandbox, "testautomation"), "dummy");
        // One case wants a tone at the new Nyquist frequency to pass, which no filter allows.
        command.args(["--seed", "A", "--filter", filter]).env("AULOS_RESAMPLE_QUALITY", "fast");
        command
    };
    // A case is stopped at its first failed check. One would go on to sleep for a minute.
    let passes = |command: &mut Command| {
        let log = || text(&fs::read(sandbox.file("log")).unwrap());
        let _running = Running::start(command.stderr(File::create(sandbox.file("log")).unwrap()));
        wait_until("the case to end", || log().contains("': Failed") || log().contains(">>> Run"));
        !log().contains("': Failed")
    };
    answered(run(&mut automation("audio_printCurrentAudioDriver")));
    let listing = text(&output(&mut automation("no such case")).stderr);
    let cases = listing.lines().filter(|line| !line.contains("disabled")).filter_map(|line| line.split_once("test: "));
    let cases: Vec<_> = cases.map(|(_, case)| case.trim()).filter(|case| case.starts_with("audio_")).collect();
    let failed: Vec<_> = cases.iter().filter(|case| !passes(&mut automation(case))).collect();
    assert!(cases.len() - failed.len() >= 11, "of {cases:?}, {failed:?} fail");
    for case in failed {
        assert!(!passes(automation(case).env_remove("LD_PRELOAD")), "{case} fails only on Aulos");
    }
}

/// The left and right channels of what SDL2_mixer plays.
fn mixed(way: &str) -> [Vec<f32>; 2] {
    let program = linked("play_with_mixer", &["-lSDL2_mixer", "-lSDL2"]);
    sox(&program.sandbox, &format!("-n -r 22050 -c 1 -b 16 tone.wav {TONE}"));
    sox(&program.sandbox, &format!("-n -r 32000 -c 1 -C 8 tone.ogg {TONE}"));
    answered(run(on_aulos(program.command(), "disk").arg(way)));
    [0, 1].map(|side| channel(&recorded(&program.sandbox), 2, side))
}

#[test]
fn sdl2_mixer_plays_and_pans_chunks() {
    mixed("chunk").iter().for_each(|side| assert_is_the_tone(side, 0.5, -85.0));
    let [left, right] = mixed("panned");
    assert_is_the_tone(&left, 0.5, -85.0);
    assert_is_the_tone(&right, 0.1, -70.0);
}

#[test]
fn sdl2_mixer_plays_ogg_music() {
    assert_is_the_tone(&mixed("music")[0], 0.5, -40.0);
}

#[test]
fn sdl2_mixer_fades_music_in_and_a_chunk_out() {
    let levels = |way| -> Vec<f64> {
        trimmed(&mixed(way)[0], 0.0).as_chunks::<2400>().0.iter().map(|part| rms(part) / 0.3536).collect()
    };
    let rising = levels("fading-music");
    let follows_the_ramp = |(part, level): (usize, &f64)| (level - ((part as f64 + 0.5) / 8.0).min(1.0)).abs() < 0.05;
    assert!(rising.len() >= 9 && rising.iter().enumerate().all(follows_the_ramp), "{rising:?}");
    // SDL2_mixer times this fade by the wall clock, so only its direction is certain.
    let falling = levels("fading-chunk");
    assert!(falling.is_sorted_by(|a, b| *b < a + 0.01) && falling.first() > falling.last(), "{falling:?}");
}

#[test]
fn pygame_plays_a_sound() {
    let sandbox = Sandbox::new();
    sox(&sandbox, &format!("-n -r 44100 -c 1 -b 16 tone.wav {TONE}"));
    let script = "import pygame\npygame.mixer.init(48000)\nchannel = pygame.mixer.Sound('tone.wav').play()\n\
                  while channel.get_busy(): pygame.time.wait(10)\npygame.quit()";
    answered(run(on_aulos(sandbox.command("/usr/bin/python3"), "disk").args(["-c", script])));
    assert_is_the_tone(&channel(&recorded(&sandbox), 2, 0), 0.5, -85.0);
}

//! The archive from `make dist`, where old games run: with an old glibc and no sound library, and in 32 bits.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use aulos_test_support::{
    artefacts::{profile_dir, root},
    games::{self, TONE_FILE, assert_aulos_plays, listen, make_tone},
    judge::{STALLS, unbroken_tones},
    measure::Tone,
    process::{Running, output, run, text},
    pulse::Pulse,
    sandbox::Sandbox,
};

const NAME: &str = concat!("aulos-", env!("CARGO_PKG_VERSION"), "-linux-x86_64");

/// A sandbox with the archive unpacked in it, and the archive's folder.
fn unpack() -> (Sandbox, PathBuf) {
    let sandbox = Sandbox::new();
    run(sandbox.command("tar").arg("-xf").arg(profile_dir().with_file_name(format!("{NAME}.tar.gz"))));
    let prefix = sandbox.file(NAME);
    (sandbox, prefix)
}

fn kept(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

#[test]
fn every_file_needs_only_glibc_2_28() {
    let (sandbox, prefix) = unpack();
    let found = run(sandbox.command("find").arg(prefix).args("-type f ( -name *.so* -o -path */bin/* )".split(' ')));
    let files = text(&found.stdout);
    assert_eq!(files.lines().count(), 1 + 2 * 7 + 4, "{files}");
    for file in files.lines() {
        let tables = text(&run(Command::new("objdump").args(["-p", file])).stdout);
        for words in tables.lines().map(|line| line.split_whitespace().collect::<Vec<_>>()) {
            if let ["NEEDED", name] = words[..] {
                let of_glibc = ["libc.", "libm.", "libdl.", "libpthread.", "librt.", "libutil.", "ld-linux"];
                assert!(of_glibc.iter().any(|start| name.starts_with(start)), "{file} needs {name}");
            } else if let Some(version) = words.last().and_then(|word| word.strip_prefix("GLIBC_2.")) {
                assert!(version.split('.').next().unwrap().parse::<u32>().unwrap() <= 28, "{file} needs 2.{version}");
            }
        }
    }
}

#[test]
fn it_loads_and_plays_on_glibc_2_28_with_no_sound_library() {
    let (sandbox, prefix) = unpack();
    let old_root = kept("glibc-2.28").join("x86_64-conda-linux-gnu/sysroot");
    if !old_root.is_dir() {
        run(Command::new("micromamba")
            .args(["create", "-y", "-c", "conda-forge", "sysroot_linux-64=2.28", "-p"])
            .arg(kept("glibc-2.28")));
    }
    // This loader knows nothing of Debian's folders.
    let on_old_glibc = |program: &str| {
        let mut command = sandbox.command(old_root.join("lib64/ld-2.28.so"));
        command
            .args(["--inhibit-cache", "--library-path"])
            .arg(old_root.join("lib64"))
            .arg(prefix.join("bin").join(program));
        command.env("LD_BIND_NOW", "1").env_remove("LD_LIBRARY_PATH");
        command
    };
    for library in fs::read_dir(prefix.join("lib")).unwrap().map(|entry| entry.unwrap().path()) {
        if library.extension().is_some_and(|end| end == "so") {
            let done =
                run(on_old_glibc("aulos-testaudioinfo").env("AULOS_AUDIO_DRIVER", "dummy").env("LD_PRELOAD", &library));
            assert_eq!(text(&done.stderr), "", "{library:?}");
        }
    }
    let said = text(&output(&mut on_old_glibc("aulos-testaudioinfo")).stderr);
    assert!(said.contains("libpulse.so.0") && said.contains("libasound.so.2"), "{said}");
    let mut player = on_old_glibc("aulos-loopwave");
    assert_aulos_plays(&sandbox, player.args(["--loops", "1", TONE_FILE]), &[]);
}

/// Builds a 32-bit `./game` against Debian's libraries, and gives the folders that those are in.
fn build_32_bit_game(sandbox: &Sandbox, flags: &str) -> String {
    let old_root = kept("i386");
    let packages = "libsdl-mixer1.2 libsdl-sound1.2 libsdl2-mixer-2.0-0 libasound2-plugins";
    if !old_root.is_dir() {
        run(Command::new(root().join("scripts/unpack-packages")).arg("i386").arg(&old_root).args(packages.split(' ')));
    }
    let lib = old_root.join("usr/lib/i386-linux-gnu");
    let mut compile = sandbox.command("i686-linux-gnu-gcc");
    compile.arg(games::source()).args(["-o", "game", "-idirafter", "/usr/include/x86_64-linux-gnu", "-L"]).arg(&lib);
    run(compile
        .args(flags.split(' '))
        .args(["-Wl,--allow-shlib-undefined,--unresolved-symbols=ignore-in-shared-libs"]));
    format!("{0}:{0}/pulseaudio:{1}/lib/i386-linux-gnu", lib.display(), old_root.display())
}

const SDL1: &str = "-DSDL1 -I/usr/include/SDL -l:libSDL-1.2.so.0";
const SDL2: &str = "-DSDL2 -I/usr/include/SDL2 -l:libSDL2-2.0.so.0";

#[test]
fn a_64_bit_launcher_starts_32_bit_games_on_aulos() {
    let (sandbox, prefix) = unpack();
    let kinds: [(String, &[&str]); 5] = [
        (SDL1.into(), &[]),
        (format!("-DMIXER -l:libSDL_mixer-1.2.so.0 {SDL1}"), &["SDL_mixer 1.2"]),
        (format!("-DSOUND -l:libSDL_sound-1.0.so.1 {SDL1}"), &["SDL_sound"]),
        (SDL2.into(), &[]),
        (format!("-DMIXER -l:libSDL2_mixer-2.0.so.0 {SDL2}"), &["SDL2_mixer"]),
    ];
    for (flags, libraries) in kinds {
        let mut command = sandbox.command(prefix.join("bin/aulos-run"));
        command.args([
            "sh",
            "-c",
            r#"LD_LIBRARY_PATH="$0" ./game "$1""#,
            &build_32_bit_game(&sandbox, &flags),
            TONE_FILE,
        ]);
        assert_aulos_plays(&sandbox, &mut command, libraries);
    }
}

#[test]
fn a_32_bit_game_is_heard_on_a_real_server_through_both_drivers() {
    for driver in ["pulseaudio", "alsa"] {
        let (sandbox, prefix) = unpack();
        let libraries = build_32_bit_game(&sandbox, SDL1);
        run(sandbox.command("sox").args("-D -n -r 22050 -b 16 long.wav synth 60 sine 1000 vol 0.5".split(' ')));
        let plug_in = kept("i386/usr/lib/i386-linux-gnu/alsa-lib/libasound_module_pcm_pulse.so");
        fs::write(sandbox.file("asound.conf"), format!("pcm_type.pulse.lib {plug_in:?}\npcm.!default.type pulse"))
            .unwrap();
        let server = Pulse::start(&sandbox);
        let monitor = server.record("speakers");
        STALLS.all();
        let mut command = sandbox.command(prefix.join("bin/aulos-run"));
        command.args(["./game", "long.wav"]).env("LD_LIBRARY_PATH", libraries).env("SDL_AUDIODRIVER", driver);
        let _game = Running::start(&mut command);
        for tone in unbroken_tones(48_000, &[Some(1000.0); 2], || monitor.samples()).concat() {
            assert!((tone.amplitude - 0.5).abs() < 0.005 && tone.noise_db() < -85.0, "{driver}: {tone:?}");
        }
        assert!(server.pactl(&["list", "sink-inputs"]).contains("float32le"), "SDL 1.2 has no floats");
    }
}

#[test]
fn a_32_bit_game_plays_opus_through_the_systems_library() {
    let (sandbox, prefix) = unpack();
    let libraries = build_32_bit_game(&sandbox, &format!("-DMIXER -l:libSDL2_mixer-2.0.so.0 {SDL2}"));
    make_tone(&sandbox);
    run(sandbox.command("ffmpeg").args(["-nostdin", "-i", TONE_FILE, "-ar", "48000", "-c:a", "libopus", "tone.opus"]));
    let mut command = sandbox.command(prefix.join("bin/aulos-run"));
    let (heard, _) = listen(&sandbox, command.args(["./game", "tone.opus"]).env("LD_LIBRARY_PATH", libraries));
    let tone = Tone::fit(&heard[2_000..10_000], 440.0, 48_000);
    assert!((tone.amplitude - 0.5).abs() < 0.02 && tone.noise_db() < -30.0, "{tone:?}");
}

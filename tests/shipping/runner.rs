//! The installed `aulos-run`, with games of every kind and with programs that are none.

use std::{
    collections::BTreeSet,
    f64::consts::TAU,
    fs::{self, File},
    os::unix::process::ExitStatusExt,
    path::Path,
    process::{Command, Stdio},
};

use aulos_test_support::{
    artefacts::{root, sdl12_compat},
    exports::exported,
    games::{self, TONE_FILE, assert_aulos_plays},
    measure::{Tone, channel, floats},
    process::{Running, output, run, text, wait_for, wait_until},
    sandbox::Sandbox,
};

use crate::installed::PREFIX;

const SDL1: &str = "-DSDL1 -I/usr/include/SDL -lSDL";
const SDL2: &str = "-DSDL2 -I/usr/include/SDL2 -lSDL2";
const SDL3: &str = r#"-DSDL3 -I"$0/include" -L"$0/lib" -Wl,-rpath,"$0/lib" -lSDL3"#;

fn runner(sandbox: &Sandbox, arguments: &[&str]) -> Command {
    let mut command = sandbox.command(PREFIX.join("bin/aulos-run"));
    command.args(arguments);
    command
}

/// Builds `./game`.
fn build(sandbox: &Sandbox, source: &Path, flags: &str) {
    let line = format!(r#"cc -Wall -Werror "$1" -o game {flags}"#);
    run(sandbox.command("sh").args(["-c", &line]).arg(aulos_reference::prefix()).arg(source));
}

#[test]
fn it_reaches_every_sdl_and_mixer_without_an_option() {
    let sandbox = Sandbox::new();
    let kinds: [(String, &[&str]); 8] = [
        (SDL1.into(), &[]),
        (format!("-DMIXER -lSDL_mixer {SDL1}"), &["SDL_mixer 1.2"]),
        (format!("-DSOUND -lSDL_sound {SDL1}"), &["SDL_sound"]),
        (SDL2.into(), &[]),
        (format!("-DMIXER -lSDL2_mixer {SDL2}"), &["SDL2_mixer"]),
        ("-s -DSDL2 $(pkg-config --cflags --libs --static sdl2 | sed s/-lSDL2/-l:libSDL2.a/)".into(), &[]),
        (SDL3.into(), &[]),
        (format!("-DMIXER -lSDL3_mixer {SDL3}"), &["SDL3_mixer"]),
    ];
    for (flags, libraries) in kinds {
        build(&sandbox, &games::source(), &flags);
        let mut command = runner(&sandbox, &["./game", TONE_FILE]);
        assert_aulos_plays(&sandbox, &mut command, libraries);
        if flags.contains("-DSDL1") {
            assert_aulos_plays(&sandbox, command.env("LD_LIBRARY_PATH", sdl12_compat()), libraries);
        }
    }
}

#[test]
fn it_reaches_the_child_of_a_launcher_from_a_folder_that_no_variable_can_name() {
    let sandbox = Sandbox::new();
    let folder = PREFIX.with_file_name("my games, old: $LIB");
    run(sandbox.command("cp").arg("-Rl").arg(&*PREFIX).arg(&folder));
    build(&sandbox, &games::source(), &format!("-DMIXER -lSDL_mixer {SDL1}"));
    // Without the first line that would name its shell, as old launchers are.
    fs::write(sandbox.file("start"), "export LD_LIBRARY_PATH=./lib\n./game \"$@\"\nexit\n").unwrap();
    run(sandbox.command("chmod").args(["+x", "start"]));
    fs::create_dir(sandbox.file("tmp")).unwrap();
    let mut command = sandbox.command(folder.join("bin/aulos-run"));
    assert_aulos_plays(
        &sandbox,
        command.args(["./start", TONE_FILE]).env("TMPDIR", sandbox.file("tmp")),
        &["SDL_mixer 1.2"],
    );
    assert_eq!(fs::read_dir(sandbox.file("tmp")).unwrap().count(), 0);
}

#[test]
fn it_reaches_an_interpreter_that_imports_sdl_or_opens_it_itself() {
    let sandbox = Sandbox::new();
    let script = root().join("tests/shipping/ctypes_game.py");
    for (sdl, mixer, name) in [
        ("libSDL-1.2.so.0", "libSDL_mixer-1.2.so.0", "SDL_mixer 1.2"),
        ("libSDL2-2.0.so.0", "libSDL2_mixer-2.0.so.0", "SDL2_mixer"),
    ] {
        let arguments = ["/usr/bin/python3", script.to_str().unwrap(), sdl, mixer, TONE_FILE];
        assert_aulos_plays(&sandbox, &mut runner(&sandbox, &arguments), &[name]);
    }
    let pygame = "from pygame import mixer, time\nmixer.init(48000)\nmixer.Sound('tone.wav').play()\n\
        while mixer.get_busy(): time.wait(10)";
    assert_aulos_plays(&sandbox, &mut runner(&sandbox, &["/usr/bin/python3", "-c", pygame]), &["SDL2_mixer"]);
}

/// Only root can give a file to a group that it is not in. Anyone else takes one of their other groups.
#[test]
fn a_game_that_is_set_group_id_is_reached_and_another_program_keeps_its_group() {
    let sandbox = Sandbox::new();
    build(&sandbox, &games::source(), SDL1);
    let script = r#"cp "$(command -v id)" id && { chgrp games game id || chgrp "$(id -G | cut -d' ' -f2)" game id; } && chmod g+s game id"#;
    run(sandbox.command("sh").args(["-c", script]));
    games::make_tone(&sandbox);
    let (heard, said) = games::listen(&sandbox, &mut runner(&sandbox, &["./game", TONE_FILE]));
    assert!(heard.len() > 11_000 && said.contains("without its set-group-ID bit"), "{said}");
    assert_eq!(run(&mut runner(&sandbox, &["./id", "-g"])).stdout, run(sandbox.command("./id").arg("-g")).stdout);
}

#[test]
fn an_option_names_the_one_drop_in_to_use() {
    let sandbox = Sandbox::new();
    let kinds: [(&str, String, &[&str]); 4] = [
        ("--sdl1", format!("-DSOUND -lSDL_sound {SDL1}"), &[]),
        ("--sdl2", format!("-DMIXER -lSDL2_mixer {SDL2}"), &[]),
        ("--sdl3", SDL3.into(), &[]),
        ("--sdl3-mixer", format!("-DMIXER -lSDL3_mixer {SDL3}"), &["SDL3_mixer"]),
    ];
    for (option, flags, libraries) in kinds {
        build(&sandbox, &games::source(), &flags);
        assert_aulos_plays(&sandbox, &mut runner(&sandbox, &[option, "--", "sh", "-c", "./game tone.wav"]), libraries);
    }
}

#[test]
fn with_headphones_a_rear_speaker_reaches_the_far_ear_later_and_softer() {
    let sandbox = Sandbox::new();
    let tone = "-D -n -r 48000 -b 16 -t wavpcm rear.wav synth 0.25 sine 440 vol 0.5 remix 0 0 0 0 1 0";
    run(sandbox.command("sox").args(tone.split(' ')));
    for flags in [SDL1, SDL2, SDL3] {
        build(&sandbox, &games::source(), flags);
        games::listen(&sandbox, &mut runner(&sandbox, &["--headphones", "./game", "rear.wav"]));
        let heard = floats(&run(sandbox.command("sox").args(["heard.wav", "-L", "-t", "f32", "-"])).stdout);
        let middle = heard.iter().position(|sample| sample.abs() > 0.01).unwrap() / 2 + 2_000;
        let [left, right] = [0, 1].map(|ear| Tone::fit(&channel(&heard, 2, ear)[middle..][..8_000], 440.0, 48_000));
        let delay_ms = (left.phase - right.phase).rem_euclid(TAU) / TAU / 0.44;
        // A head of 9 cm's radius gives 3 r sin(angle) / c at low frequencies: 0.55 ms at 135 degrees, and 0.8 at 90.
        assert!((0.4..0.9).contains(&delay_ms), "{flags}: {delay_ms} ms");
        assert!((0.5..1.0).contains(&(right.amplitude / left.amplitude)), "{flags}: {left:?}, {right:?}");
    }
}

#[test]
fn the_preloaded_library_has_the_names_of_the_drop_ins() {
    let names = |drop_in: &str| exported(&PREFIX.join(format!("lib/libaulos_{drop_in}.so")));
    let mut expected: BTreeSet<_> = ["sdl1", "sdl2", "sdl_mixer", "sdl_sound"].into_iter().flat_map(names).collect();
    expected.extend(names("sdl3_mixer").into_iter().filter(|name| name.starts_with("MIX_")));
    expected.retain(|name| !name.starts_with("AULOS_") && name != "SDL_DYNAPI_entry");
    assert_eq!(names("preload").symmetric_difference(&expected).collect::<Vec<_>>(), ["dlsym"]);
}

#[test]
fn a_program_without_sdl_keeps_its_own_functions_of_the_same_names() {
    let (sandbox, source) = (Sandbox::new(), root().join("tests/shipping/bystander.c"));
    for number in [100, 200] {
        build(&sandbox, &source, &format!("-DNUMBER={number} -shared -fPIC -o {number}.so"));
    }
    build(&sandbox, &source, "");
    for mut command in [sandbox.command("./game"), runner(&sandbox, &["./game"])] {
        assert_eq!(text(&run(&mut command).stdout), "129.5 229.5 129.5 229.5 ");
    }
    let maps = text(&run(&mut runner(&sandbox, &["cat", "/proc/self/maps"])).stdout);
    assert!(maps.contains("libaulos_preload") && !maps.contains("libaulos_sdl"), "{maps}");
}

#[test]
fn it_says_when_aulos_never_answered_and_why() {
    let sandbox = Sandbox::new();
    let says = |command: &mut Command, words: &str| {
        let said = text(&output(command).stderr);
        let line = said.lines().last().unwrap_or_default();
        assert!(line.starts_with("aulos-run: ") && line.contains(words), "{command:?}: {said}");
    };
    says(&mut runner(&sandbox, &["true"]), "never answered the program: it used no SDL");
    says(&mut runner(&sandbox, &["sh", "-c", "sleep 2 &"]), "has not answered yet");
    let python =
        |code: &str| runner(&sandbox, &["/usr/bin/python3", "-c", &format!("from ctypes import CDLL\n{code}")]);
    says(&mut python("CDLL('libSDL2-2.0.so.0').SDL_Init(1)"), "it has SDL2, but did not start its audio");
    says(&mut python("CDLL('libSDL_mixer-1.2.so.0')"), "it has SDL 1.2");
    says(&mut python("CDLL('libSDL-1.2.so.0').SDL_Init(16)"), "Aulos could not start: ");
    let both = "CDLL('libopenal.so.1'), CDLL('libSDL2-2.0.so.0').SDL_Init(16)";
    says(python(both).env("SDL_AUDIODRIVER", "dummy"), "played nothing through Aulos: it uses OpenAL");

    fs::write(sandbox.file("empty.c"), "int main(void) { return 0; }").unwrap();
    build(&sandbox, &sandbox.file("empty.c"), "-static");
    says(&mut runner(&sandbox, &["./game"]), "wholly static");
    // An SDL3 that is built in, on a system that has none.
    build(&sandbox, &games::source(), r#"-s -DSDL3 -I"$0/include" "$0/lib/libSDL3.a" -lm"#);
    says(&mut runner(&sandbox, &["./game", "missing.wav"]), "its SDL3 is built in");
}

#[test]
fn input_output_and_the_exit_status_pass_through() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.file("input"), "typed").unwrap();
    let mut command = runner(&sandbox, &["sh", "-c", r#"cat; printf "|%s" "$@"; exit 7"#, "sh", "--help", "a b", ""]);
    let done = output(command.stdin(File::open(sandbox.file("input")).unwrap()));
    assert_eq!((done.status.code(), text(&done.stdout).as_str()), (Some(7), "typed|--help|a b|"));
    for signal in [6, 9, 11, 13, 15] {
        assert_eq!(
            output(&mut runner(&sandbox, &["sh", "-c", &format!("kill -{signal} $$")])).status.signal(),
            Some(signal)
        );
    }
    let masks = ["grep", "^Sig[BI]", "/proc/self/status"];
    assert_eq!(run(&mut runner(&sandbox, &masks)).stdout, run(sandbox.command(masks[0]).args(&masks[1..])).stdout);
    for (program, status, cause) in
        [("./missing", 127, "no program"), ("./input", 126, "denied"), ("--sdl4", 2, "no option")]
    {
        let done = output(&mut runner(&sandbox, &[program]));
        assert!(done.status.code() == Some(status) && text(&done.stderr).contains(cause), "{done:?}");
    }
}

#[test]
fn signals_reach_the_program_once_and_it_does_not_outlive_the_runner() {
    let sandbox = Sandbox::new();
    let script = r#"for name in HUP INT QUIT TERM USR1; do trap "echo $name >>log" $name; done
        echo $$ >log; while :; do sleep 0.02; done"#;
    // A shell cannot trap what was ignored when it started, as some of these are under nohup or in the background.
    let mut command = sandbox.command("env");
    command.arg("--default-signal").arg(PREFIX.join("bin/aulos-run")).args(["sh", "-c", script]);
    let running = Running::start(command.stderr(Stdio::null()));
    let log = || fs::read_to_string(sandbox.file("log")).ok().filter(|log| log.ends_with('\n'));
    let mut expected = wait_for("the program to start", log);
    let stat = format!("/proc/{}/stat", expected.trim());
    for name in ["HUP", "INT", "QUIT", "TERM", "USR1"] {
        running.signal(name);
        expected += &format!("{name}\n");
        wait_until(name, || log().as_ref() == Some(&expected));
    }
    running.signal("KILL");
    wait_until("the program to end", || fs::read_to_string(&stat).ok().is_none_or(|stat| stat.contains(") Z ")));
}

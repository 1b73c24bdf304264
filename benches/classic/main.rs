//! Processor time of the drop-in for classic SDL_mixer beside the installed SDL2_mixer. Build the drop-in first.

#[cfg(not(target_os = "linux"))]
fn main() {}

#[cfg(target_os = "linux")]
fn main() {
    use aulos_test_support::{
        artefacts::{artefact, root},
        process::{run, text},
        program::Program,
    };

    const ROUNDS: usize = 15;
    /// The name, the arguments of `scene.c`, and the ratio to keep.
    const CASES: [(&str, &str, Option<f64>); 5] = [
        ("32 channels and Ogg music", "32 1024 0 music.ogg", Some(2.0)),
        ("the same, each moved before every period", "32 1024 1 music.ogg", Some(2.0)),
        ("the same as the first, in periods of 256 frames", "32 256 0 music.ogg", None),
        ("32 channels", "32 1024 0", None),
        ("Ogg music", "0 1024 0 music.ogg", None),
    ];

    let flags = ["-O2", "-rdynamic", "-I/usr/include/SDL2", "-lSDL2_mixer", "-lSDL2"].map(Into::into);
    let program = Program::compile(&root().join("benches/classic"), "scene", flags, artefact("libaulos_sdl_mixer.so"));
    let music =
        "-R -r 44100 -c 2 -n -C 5 music.ogg synth 12 pinknoise pinknoise synth 12 saw mix 110 square mix 277 vol 0.4";
    run(program.sandbox.command("sox").args(music.split(' ')));

    println!("| case | SDL2_mixer, ns a frame | Aulos | ratio | target |\n|---|--:|--:|--:|--:|");
    for (name, arguments, target) in CASES {
        let round = |_| {
            let [theirs, ours] = [program.command(), program.with("LD_PRELOAD")].map(|mut command| {
                let output = run(command.env("SDL_AUDIODRIVER", "dummy").args(arguments.split(' ')));
                text(&output.stdout).parse::<f64>().unwrap()
            });
            [theirs, ours, theirs / ours]
        };
        let mut rounds: Vec<_> = (0..ROUNDS).map(round).collect();
        let [theirs, ours, ratio] = [0, 1, 2].map(|column| {
            rounds.sort_by(|a, b| a[column].total_cmp(&b[column]));
            rounds[ROUNDS / 2][column]
        });
        let verdict = |target| format!("{target:.1}x{}", if ratio < target { ", missed" } else { "" });
        println!("| {name} | {theirs:.1} | {ours:.1} | {ratio:.2}x | {} |", target.map(verdict).unwrap_or_default());
    }
}

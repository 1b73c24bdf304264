//! Tracks that play compressed files, which ffmpeg makes.

use aulos::{
    Decoder, Length,
    mixer::{Audio, Loops},
};
use aulos_test_support::{measure::rms, process::run, sandbox::Sandbox};

use crate::{
    device::{PERIOD, Speaker},
    rig::*,
};

fn encode(sandbox: &Sandbox, name: &str, tags: &[&str]) -> std::path::PathBuf {
    let chirp = "aevalsrc=0.4*sin(2*PI*t*(200+900*t)):s=48000:d=1";
    let mut ffmpeg = sandbox.command("ffmpeg");
    run(ffmpeg.args(["-f", "lavfi", "-i", chirp]).args(tags.iter().flat_map(|tag| ["-metadata", tag])).arg(name));
    sandbox.file(name)
}

#[test]
fn a_file_loops_the_same_predecoded_on_demand_or_streamed_in_memory_or_on_a_device() {
    let sandbox = Sandbox::new();
    let options = once().start(30_001).loop_start(12_345).end(40_000).loops(Loops::Times(2));
    for name in ["chirp.flac", "chirp.ogg", "chirp.mp3"] {
        let path = encode(&sandbox, name, &["title=Chirp"]);
        let mut whole = vec![0.0_f32; 48_000];
        assert_eq!(Decoder::open(&path).unwrap().read(&mut whole).unwrap(), 48_000);
        let expected = [&whole[30_001..40_000], &whole[12_345..40_000], &whole[12_345..40_000]].concat();
        let on_demand = Audio::open(&path).unwrap();
        let predecoded = on_demand.predecoded().unwrap();
        assert_eq!((predecoded.tags().title(), predecoded.length()), (Some("Chirp"), Length::Frames(48_000)));

        for audio in [&on_demand, &predecoded] {
            let (in_memory, (speaker, on_device)) = (mixer(1), Speaker::with_mixer(1));
            let _tracks = [&in_memory, &on_device].map(|mixer| playing(mixer, audio, options));
            assert_sound(&render_in(&in_memory, 70_000, 333), &expected, 1e-6);
            assert_sound(&speaker.hear(70_000 / PERIOD), &expected, 1e-6);
        }
        let mixer = mixer(1);
        let track = mixer.create_track().unwrap();
        track.set_decoder(Decoder::open(&path).unwrap()).and(track.play(options)).unwrap();
        assert_sound(&render(&mixer, 70_000), &expected, 1e-6);
    }
}

#[test]
fn a_files_own_loop_points_are_played() {
    let sandbox = Sandbox::new();
    let audio = Audio::open(encode(&sandbox, "looped.flac", &["LOOPSTART=1000", "LOOPLENGTH=3001"])).unwrap();
    assert_eq!(audio.predecoded().unwrap().length(), Length::Endless);
    let (speaker, mixer) = Speaker::with_mixer(1);
    let _track = playing(&mixer, &audio, once());
    let heard = speaker.hear(200);
    assert!(rms(&heard) > 0.2 && heard[1_000..90_000] == heard[4_001..93_001]);
}

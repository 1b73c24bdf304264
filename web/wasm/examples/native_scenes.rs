//! The native mixer's side of the web's tests and benchmarks. `web/test/support/scenes.js` has the same scenes.
//!
//! usage: native_scenes SCENE SECONDS BLOCK_FRAMES [FILE]
//!
//! It writes stereo floats at 48 kHz to standard output, and the milliseconds that mixing took to standard error.

use std::{
    error::Error,
    f64::consts::TAU,
    io::Write,
    time::{Duration, Instant},
};

use aulos::{
    Hrtf, Result, SampleFormat, Spec,
    mixer::{
        Audio, Band, Compressor, Delay, Equalizer, Group, Limiter, Listener, Loops, Mixer, Placement, PlayOptions,
        Reverb, ReverbPreset, Track,
    },
};

const RATE: u32 = 48_000;

/// What must be kept for a scene to play.
#[derive(Default)]
struct Cast {
    tracks: Vec<Track>,
    groups: Vec<Group>,
}

/// One second at 44.1 kHz: three partials, which swell and fade four times.
fn chord(hertz: f64) -> Result<Audio> {
    let sample = |frame: u32| {
        let turn = TAU * f64::from(frame) / 44_100.0;
        let partials = (turn * hertz).sin() + 0.5 * (turn * hertz * 2.5).sin() + 0.25 * (turn * hertz * 7.0).sin();
        (0.2 * partials * (1.2 + (turn * 4.0).sin())) as f32
    };
    let bytes: Vec<u8> = (0..44_100).flat_map(|frame| sample(frame).to_ne_bytes()).collect();
    Ok(Audio::raw(Spec::new(SampleFormat::F32, 1, 44_100)?, bytes))
}

fn track_of(mixer: &Mixer, audio: &Audio, gain: f32) -> Result<Track> {
    let track = mixer.create_track()?;
    track.set_audio(audio).and_then(|()| track.set_gain(gain)).map(|()| track)
}

fn forever() -> PlayOptions {
    PlayOptions::new().loops(Loops::Forever)
}

/// 64 voices that cross the listener's world, each at a pitch of its own.
fn moving(mixer: &Mixer, frames: u64) -> Result<Cast> {
    let sounds = (0..8).map(|index| chord(200.0 + 40.0 * f64::from(index))).collect::<Result<Vec<_>>>()?;
    let voice = |index: usize| {
        let (track, angle) = (track_of(mixer, &sounds[index % 8], 0.1)?, index as f64);
        let at = |angle: f64, radius: f64| Placement::Point {
            x: (radius * angle.cos()) as f32,
            y: 1.0,
            z: (radius * angle.sin()) as f32,
        };
        track.set_frequency_ratio((0.8 + angle / 160.0) as f32)?;
        track.set_placement(at(angle, 6.0))?;
        track.play(forever())?;
        track.glide_placement(at(angle + 2.5, 4.0), frames).map(|()| track)
    };
    Ok(Cast { tracks: (0..64).map(voice).collect::<Result<_>>()?, ..Cast::default() })
}

fn effects(mixer: &Mixer) -> Result<Cast> {
    let [music, speech, cave] = [mixer.create_group()?, mixer.create_group()?, mixer.create_group()?];
    let mut reverb = Reverb::from(ReverbPreset::Cave);
    (reverb.dry, reverb.decay) = (0.0, Duration::from_millis(1_500));
    cave.insert_effect(reverb)?;
    music.insert_effect(Equalizer::new(&[Band::high_pass(120.0), Band::peak(900.0, 6.0, 2.0)])?)?;
    music.duck_under(&speech, 9.0)?;
    speech.insert_effect(Delay::default())?;
    speech.set_send(&cave, 0.5)?;
    mixer.insert_effect(Compressor::default())?;
    mixer.set_limiter(Some(Limiter::default()))?;
    let (song, voice) = (track_of(mixer, &chord(220.0)?, 1.0)?, track_of(mixer, &chord(520.0)?, 0.8)?);
    song.set_group(Some(&music))?;
    song.set_placement(Placement::Stereo { left: 1.0, right: 0.75 })?;
    song.play(forever().fade_in(4_410).loop_start(11_025))?;
    song.glide_frequency_ratio(1.5, 48_000)?;
    voice.set_group(Some(&speech))?;
    voice.set_low_pass(Some(2_000.0))?;
    voice.play(PlayOptions::new().start_at(12_000).start(4_410))?;
    voice.stop_at(40_800, 4_800);
    Ok(Cast { tracks: vec![song, voice], groups: vec![music, speech, cave] })
}

fn alone(mixer: &Mixer, audio: &Audio, prepare: impl Fn(&Track) -> Result<PlayOptions>) -> Result<Cast> {
    let track = track_of(mixer, audio, 1.0)?;
    track.play(prepare(&track)?)?;
    Ok(Cast { tracks: vec![track], ..Cast::default() })
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [scene, seconds, block_frames, file @ ..] = &arguments[..] else {
        return Err("usage: native_scenes SCENE SECONDS BLOCK_FRAMES [FILE]".into());
    };
    let frames = (seconds.parse::<f64>()? * f64::from(RATE)).round() as usize;
    let mixer = Mixer::new(Spec::new(SampleFormat::F32, 2, RATE)?);
    mixer.set_listener(Some(Listener::default()))?;
    mixer.set_headphones((scene == "headphones").then(Hrtf::built_in).as_ref())?;
    let Cast { tracks: _tracks, groups: _groups } = match (scene.as_str(), file) {
        ("moving" | "headphones", []) => moving(&mixer, frames as u64)?,
        ("effects", []) => effects(&mixer)?,
        ("stretch", []) => {
            alone(&mixer, &chord(330.0)?, |it| it.set_tempo(0.8).and(it.set_pitch(3.0)).and(Ok(forever())))?
        }
        ("file", [path]) => alone(&mixer, &Audio::open(path)?, |_| Ok(PlayOptions::new()))?,
        _ => return Err(format!("there is no scene {scene} with those arguments").into()),
    };
    // Not zeros, so that the pages are there before the clock starts.
    let mut samples = vec![1.0_f32; 2 * frames];
    let (block_samples, start) = (2 * block_frames.parse::<usize>()?, Instant::now());
    for block in samples.chunks_mut(block_samples) {
        mixer.generate(block)?;
    }
    eprintln!("{}", start.elapsed().as_secs_f64() * 1e3);
    Ok(std::io::stdout().write_all(bytemuck::cast_slice(&samples))?)
}

//! The list of what is measured.

use crate::{
    decoding, growth,
    library::{
        AULOS, F32, Library,
        Quality::{self, *},
        S16, SDL3, Spec, Stream,
    },
    mixer, peers, scenes,
    work::{self, Work},
};

pub type Start = Box<dyn Fn() -> Work>;

pub struct Case {
    pub name: String,
    pub peer: &'static str,
    pub ours: Start,
    pub theirs: Start,
    /// What the peer's time divided by ours should reach.
    pub target: Option<f64>,
}

fn beside_sdl(name: String, target: Option<f64>, start: impl Fn(&'static Library) -> Work + Copy + 'static) -> Case {
    Case { name, peer: "SDL3", ours: Box::new(move || start(&AULOS)), theirs: Box::new(move || start(&SDL3)), target }
}

fn spec(format: u32, channels: i32, rate: i32) -> Spec {
    Spec { format, channels, rate }
}

fn streaming(
    from: Spec,
    to: Spec,
    pitch: f32,
    quality: Quality,
    seconds: usize,
) -> impl Fn(&'static Library) -> Work + Copy {
    move |library| work::streaming(Stream::new(library, from, to, pitch, quality), from, to, pitch, seconds)
}

pub fn all() -> impl Iterator<Item = Case> {
    conversions()
        .chain(adding())
        .chain(resampling())
        .chain(resamplers())
        .chain(voices())
        .chain(queues())
        .chain(mixer::cases())
        .chain(scenes::cases())
        .chain(growth::cases())
        .chain(decoding::cases())
}

fn conversions() -> impl Iterator<Item = Case> {
    let conversions = [
        ("S16 to F32, stereo", (S16, 2), (F32, 2), Some(1.2)),
        ("F32 to S16, stereo", (F32, 2), (S16, 2), Some(1.2)),
        ("mono S16 to stereo F32", (S16, 1), (F32, 2), Some(1.5)),
        ("5.1 to stereo, F32", (F32, 6), (F32, 2), Some(1.5)),
        ("stereo S16 to mono F32", (S16, 2), (F32, 1), None),
        ("stereo S16 to 5.1 F32", (S16, 2), (F32, 6), None),
    ];
    conversions.into_iter().map(|(name, from, to, target)| {
        beside_sdl(name.into(), target, streaming(spec(from.0, from.1, 48_000), spec(to.0, to.1, 48_000), 1.0, Good, 0))
    })
}

fn adding() -> impl Iterator<Item = Case> {
    [("S16", S16), ("F32", F32)].into_iter().map(|(name, format)| {
        beside_sdl(format!("MixAudio, stereo {name}"), None, move |library| work::adding(library, format))
    })
}

fn resampling() -> impl Iterator<Item = Case> {
    let conversions = [
        ("44.1 to 48 kHz, mono", spec(S16, 1, 44_100), spec(F32, 1, 48_000), 1.0, Some(1.5)),
        ("44.1 to 48 kHz, stereo", spec(S16, 2, 44_100), spec(F32, 2, 48_000), 1.0, Some(1.5)),
        ("48 to 16 kHz, mono", spec(F32, 1, 48_000), spec(S16, 1, 16_000), 1.0, Some(1.0)),
        ("pitch 1.173, mono to stereo", spec(S16, 1, 44_100), spec(F32, 2, 48_000), 1.173, Some(1.0)),
        ("48 to 44.1 kHz, stereo", spec(S16, 2, 48_000), spec(F32, 2, 44_100), 1.0, None),
        ("96 to 44.1 kHz, stereo", spec(F32, 2, 96_000), spec(F32, 2, 44_100), 1.0, None),
        ("1.79 MHz to 48 kHz, mono", spec(S16, 1, 1_789_773), spec(F32, 1, 48_000), 1.0, None),
    ];
    let cases = [Good, Fast].into_iter().flat_map(move |quality| {
        conversions.map(|(name, from, to, pitch, target)| {
            let target = target.map(|target| if quality == Fast { 2.0 } else { target });
            beside_sdl(format!("{name}, {}", quality.name()), target, streaming(from, to, pitch, quality, 0))
        })
    });
    cases.chain([
        beside_sdl("create, play 512 frames, destroy".into(), Some(1.0), work::short_lived),
        beside_sdl("44.1 to 48 kHz, stereo, muted".into(), None, work::muted),
    ])
}

fn resamplers() -> impl Iterator<Item = Case> {
    let case = |channels: i32, quality: Quality, peer, theirs: Start, target| {
        let ours = streaming(spec(F32, channels, 44_100), spec(F32, channels, 48_000), 1.0, quality, 0);
        let layout = if channels == 1 { "mono" } else { "stereo" };
        let name = format!("44.1 to 48 kHz, {layout} F32, {}, beside {peer}", quality.name());
        Case { name, peer, ours: Box::new(move || ours(&AULOS)), theirs, target }
    };
    let soxr = [1, 2]
        .map(|channels| case(channels, Best, "soxr HQ", Box::new(move || peers::soxr(channels as usize)), Some(1.0)));
    let rubato =
        [Fast, Good, Best].map(|quality| case(2, quality, "rubato", Box::new(move || peers::rubato(2, quality)), None));
    soxr.into_iter().chain(rubato)
}

fn voices() -> impl Iterator<Item = Case> {
    [(false, "", 2.0), (true, ", each at its own pitch", 1.2)].into_iter().flat_map(|(pitched, remark, target)| {
        [1, 8, 64, 512, 4_096].map(|count| {
            let name = format!("device, {count} voice{}{remark}", if count == 1 { "" } else { "s" });
            beside_sdl(name, (count == 64).then_some(target), move |library| work::voices(library, count, pitched))
        })
    })
}

fn queues() -> impl Iterator<Item = Case> {
    let (from, to) = (spec(S16, 1, 44_100), spec(F32, 1, 44_100));
    let queues = [("a second", 1), ("a minute", 60), ("an hour", 3_600)].into_iter();
    queues.map(move |(time, seconds)| {
        beside_sdl(format!("{time} queued, mono"), None, streaming(from, to, 1.0, Good, seconds))
    })
}

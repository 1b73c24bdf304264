//! SDL3_mixer and Aulos's mixer, generating into memory through one C interface.

use std::{ffi::c_int, ptr};

use crate::{
    cases::Case,
    library::{AULOS_MIXER, Handle, MixerLibrary, SDL3_MIXER, Spec, function},
    work::{self, BLOCK, SPEAKERS, Work},
};

const LOOP_FRAMES: usize = 8_192;

#[derive(Clone, Copy, PartialEq)]
enum Scene {
    /// All tracks start in one frame.
    Together,
    /// Each starts in a frame of its own, so that few can be resampled as one.
    Staggered,
    Pitched,
    /// Each is given a new position before every block.
    Moving,
    /// The same, but Aulos glides there.
    Gliding,
    /// The sounds are at the mixer's rate.
    Unresampled,
}

pub fn cases() -> impl Iterator<Item = Case> {
    let scenes = [
        (256, Scene::Together, "", Some(4.0)),
        (256, Scene::Pitched, ", each at its own pitch", Some(1.5)),
        (256, Scene::Staggered, ", each started in its own frame", None),
        (256, Scene::Moving, ", each moved before every block", None),
        (256, Scene::Gliding, ", each gliding where SDL3_mixer's jump", None),
        (256, Scene::Unresampled, ", all at 48 kHz", None),
        (8, Scene::Staggered, ", each started in its own frame", None),
    ];
    scenes.into_iter().map(|(count, scene, remark, target)| Case {
        name: format!("mixer, {count} tracks{remark}"),
        peer: "SDL3_mixer",
        ours: Box::new(move || play(&AULOS_MIXER, count, scene)),
        theirs: Box::new(move || play(&SDL3_MIXER, count, scene)),
        target,
    })
}

/// Looping tracks in a ring around the listener.
fn play(library: &MixerLibrary, count: usize, scene: Scene) -> Work {
    let generate = function!(library, Generate(Handle, *mut f32, c_int) -> c_int);
    let set_position = function!(library, SetTrack3DPosition(Handle, &[f32; 3]) -> bool);
    let glides = scene == Scene::Gliding && !library.prefix.is_empty();
    let glide = glides.then(|| function!(library, GlideTrack3DPosition(Handle, &[f32; 3], i64) -> bool));
    let place = move |track, angle: f32| {
        let point = [2.0 * angle.sin(), 0.0, 2.0 * angle.cos()];
        assert!(glide.map_or_else(|| set_position(track, &point), |glide| glide(track, &point, 11)));
    };

    let mixer = function!(library, CreateMixer(&Spec) -> Handle)(&SPEAKERS);
    let mut output = vec![0.0; BLOCK * SPEAKERS.channels as usize];
    let mut render = move |frames: usize| {
        assert!(generate(mixer, output.as_mut_ptr(), (frames * SPEAKERS.frame_bytes()) as c_int) >= 0);
        frames
    };
    let start = |index: usize| {
        let (mut spec, pitch) = work::voice(index, scene == Scene::Pitched);
        if scene == Scene::Unresampled {
            spec.rate = SPEAKERS.rate;
        }
        let bytes = &work::sound(spec.format)[..LOOP_FRAMES * spec.frame_bytes()];
        let load = function!(library, LoadRawAudio(Handle, *const u8, usize, &Spec) -> Handle);
        let audio = load(ptr::null_mut(), bytes.as_ptr(), bytes.len(), &spec);
        let track = function!(library, CreateTrack(Handle) -> Handle)(mixer);
        place(track, index as f32);
        assert!(
            function!(library, SetTrackAudio(Handle, Handle) -> bool)(track, audio)
                && function!(library, SetTrackGain(Handle, f32) -> bool)(track, 1.0 / count as f32)
                && function!(library, SetTrackFrequencyRatio(Handle, f32) -> bool)(track, pitch)
                && function!(library, PlayTrack(Handle, u32) -> bool)(track, 0)
                && function!(library, SetTrackLoops(Handle, c_int) -> bool)(track, -1)
        );
        if scene == Scene::Staggered {
            render(1 + index * 37 % 100);
        }
        track
    };
    let (tracks, mut turn) = ((0..count).map(start).collect::<Vec<_>>(), 0.0_f32);
    work::repeated(move || {
        if matches!(scene, Scene::Moving | Scene::Gliding) {
            turn = (turn + 0.01) % std::f32::consts::TAU;
            tracks.iter().zip(0..).for_each(|(track, index)| place(*track, turn + index as f32));
        }
        render(BLOCK)
    })
}

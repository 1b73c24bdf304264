//! Whether cost follows the work: Aulos with 10,000 of something, beside itself with 1,000.
//!
//! A "frame" is here one tag, group or stream. A ratio near 1 is linear growth, and 0.1 is quadratic.

use std::{
    ffi::{CString, c_char, c_int},
    ptr::null,
    time::Duration,
};

use cpu_time::ThreadTime;

use crate::{
    cases::Case,
    library::{AULOS, AULOS_MIXER, Handle, Quality, Spec, Stream, function},
    work::{self, BLOCK, SPEAKERS, Work},
};

/// The larger no longer fits the processor's caches, which alone may cost this much.
const TARGET: f64 = 0.4;

pub fn cases() -> impl Iterator<Item = Case> {
    type Start = fn(usize) -> Work;
    let cases: [(&str, Start); 4] = [
        ("a call on a tag of one track", tags),
        ("giving one track a tag and taking it away", tags_of_one_track),
        ("a block of a group of one track", groups),
        ("destroying a bound stream", bound_streams),
    ];
    cases.into_iter().map(|(name, start)| Case {
        name: format!("growth, {name}, among 10,000"),
        peer: "among 1,000",
        ours: Box::new(move || start(10_000)),
        theirs: Box::new(move || start(1_000)),
        target: Some(TARGET),
    })
}

fn mixer_with_tracks(count: usize) -> (Handle, Vec<Handle>) {
    let mixer = function!(AULOS_MIXER, CreateMixer(&Spec) -> Handle)(&SPEAKERS);
    let create = function!(AULOS_MIXER, CreateTrack(Handle) -> Handle);
    (mixer, (0..count).map(|_| create(mixer)).collect())
}

fn tag_names(count: usize) -> Vec<CString> {
    (0..count).map(|index| CString::new(format!("entity {index}")).unwrap()).collect()
}

fn tags_of_one_track(count: usize) -> Work {
    let (track, tags) = (mixer_with_tracks(1).1[0], tag_names(count));
    let add = function!(AULOS_MIXER, TagTrack(Handle, *const c_char) -> bool);
    let remove = function!(AULOS_MIXER, UntagTrack(Handle, *const c_char) -> ());
    work::repeated(move || {
        assert!(tags.iter().all(|tag| add(track, tag.as_ptr())));
        tags.iter().for_each(|tag| remove(track, tag.as_ptr()));
        count
    })
}

fn tags(count: usize) -> Work {
    let ((mixer, tracks), tags) = (mixer_with_tracks(count), tag_names(count));
    let add = function!(AULOS_MIXER, TagTrack(Handle, *const c_char) -> bool);
    assert!(tracks.iter().zip(&tags).all(|(track, tag)| add(*track, tag.as_ptr())));
    let set_gain = function!(AULOS_MIXER, SetTagGain(Handle, *const c_char, f32) -> bool);
    work::repeated(move || {
        assert!(tags.iter().all(|tag| set_gain(mixer, tag.as_ptr(), 0.5)));
        count
    })
}

fn groups(count: usize) -> Work {
    type Postmix = extern "C" fn(Handle, Handle, &Spec, *mut f32, c_int);
    extern "C" fn leave_as_it_is(_: Handle, _: Handle, _: &Spec, _: *mut f32, _: c_int) {}

    let ((mixer, tracks), sound) = (mixer_with_tracks(count), work::tones());
    let load = function!(AULOS_MIXER, LoadRawAudio(Handle, *const f32, usize, &Spec) -> Handle);
    let audio = load(mixer, sound.as_ptr(), size_of_val(sound), &SPEAKERS);
    for track in tracks {
        let group = function!(AULOS_MIXER, CreateGroup(Handle) -> Handle)(mixer);
        assert!(
            function!(AULOS_MIXER, SetGroupPostMixCallback(Handle, Postmix, *const u8) -> bool)(
                group,
                leave_as_it_is,
                null()
            ) && function!(AULOS_MIXER, SetTrackGroup(Handle, Handle) -> bool)(track, group)
                && function!(AULOS_MIXER, SetTrackAudio(Handle, Handle) -> bool)(track, audio)
                && function!(AULOS_MIXER, PlayTrack(Handle, u32) -> bool)(track, 0)
                && function!(AULOS_MIXER, SetTrackLoops(Handle, c_int) -> bool)(track, -1)
        );
    }
    let (generate, mut output) =
        (function!(AULOS_MIXER, Generate(Handle, *mut f32, c_int) -> c_int), vec![0.0; 2 * BLOCK]);
    work::repeated(move || {
        assert!(generate(mixer, output.as_mut_ptr(), size_of_val(&*output) as c_int) >= 0);
        count
    })
}

/// The device's own thread, which runs without a pause, is not counted.
fn bound_streams(count: usize) -> Work {
    Box::new(move |wanted| {
        let (mut destroyed, mut time) = (0, Duration::ZERO);
        while destroyed < wanted {
            let streams: Vec<_> =
                (0..count).map(|_| Stream::new(&AULOS, SPEAKERS, SPEAKERS, 1.0, Quality::Good)).collect();
            let handles: Vec<_> = streams.iter().map(|stream| stream.handle).collect();
            // SAFETY: the handles are live when they are bound, and the device until it is closed.
            unsafe {
                let device = (AULOS.open)(u32::MAX, &SPEAKERS);
                assert!((AULOS.bind)(device, handles.as_ptr(), count as c_int));
                let start = ThreadTime::now();
                drop(streams);
                (destroyed, time) = (destroyed + count as u64, time + start.elapsed());
                (AULOS.close)(device);
            }
        }
        (destroyed, time)
    })
}

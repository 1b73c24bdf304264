//! Tracks that play tracker modules.

use aulos::mixer::Audio;
use aulos_test_support::{
    allocator::heap_calls,
    measure::{channel, rms},
};

use crate::{
    device::{PERIOD, Speaker},
    rig::*,
};

/// The frames in a pattern of 64 rows, at 6 ticks a row and 125 beats a minute.
const PATTERN_FRAMES: u64 = 64 * 6 * 960;

/// A ProTracker module of two orders: a silent pattern, and then a square wave on channel 0.
pub fn module() -> Vec<u8> {
    let mut file = vec![0; 1_084 + 2 * 1_024];
    file[..4].copy_from_slice(b"Song");
    // The first sample: 16 words long, at full volume, and all of it looped.
    file[42..50].copy_from_slice(&[0, 16, 0, 64, 0, 0, 0, 16]);
    file[950..954].copy_from_slice(&[2, 127, 0, 1]);
    file[1_080..1_084].copy_from_slice(b"M.K.");
    file[1_084 + 1_024..][..4].copy_from_slice(&[0x01, 0xAC, 0x10, 0]);
    file.extend([[0x40; 16], [0xC0; 16]].concat());
    file
}

#[test]
fn a_module_starts_at_an_order_and_obeys_its_controls_while_it_plays() {
    let song = Audio::from_bytes(module()).unwrap();
    let (speaker, mixer) = Speaker::with_mixer(2);
    let loudness = || rms(&channel(&speaker.hear(4), 2, 0)[PERIOD..]);
    let track = playing(&mixer, &song, once().start_order(1).start(5));
    assert_eq!(track.position(), PATTERN_FRAMES);
    let full = loudness();
    assert!(full > 0.01);

    track.with_module(|module| module.set_muted(0, true)).unwrap();
    assert!(loudness() < full / 100.0);
    track.with_module(|module| module.set_muted(0, false).and(module.set_volume(0.5))).unwrap();
    assert!((loudness() / full - 0.5).abs() < 0.05);

    track.with_module(|module| module.previous_order()).unwrap();
    assert_eq!(
        (track.position(), track.with_module(|module| Ok((module.order(), module.row()))).unwrap()),
        (0, (0, 0))
    );
    assert!(loudness() < full / 100.0);
    assert!(track.play(once().start_order(2)).unwrap_err().to_string().contains("no order 2"));
    assert_eq!(track.position(), 4 * PERIOD as u64);
}

#[test]
fn a_module_loops_to_the_frame_without_allocating() {
    let (song, mixer) = (Audio::from_bytes(module()).unwrap(), mixer(2));
    let loop_start = PATTERN_FRAMES - 1_000;
    let _track = playing(&mixer, &song, forever().start(loop_start).loop_start(loop_start).end(loop_start + 3_000));
    let (first, mut later) = (render(&mixer, 3_000), vec![0.0_f32; 3 * 6_000]);
    let before = heap_calls();
    mixer.generate(&mut later).unwrap();
    assert_eq!(heap_calls(), before);
    assert!(rms(&first[..2_000]) == 0.0 && rms(&first[2_000..]) > 0.01);
    assert_sound(&later, &first.repeat(3), 1e-6);
}

#[test]
fn a_module_loops_on_a_device_as_in_memory_while_its_row_is_being_read() {
    let song = Audio::from_bytes(module()).unwrap();
    for frames in [3_000, 20_000] {
        let (loop_start, in_memory, (speaker, on_device)) =
            (2 * PATTERN_FRAMES - frames, mixer(2), Speaker::with_mixer(2));
        let options = forever().start(2 * PATTERN_FRAMES - 20_000).loop_start(loop_start);
        let tracks = [&in_memory, &on_device].map(|mixer| playing(mixer, &song, options));
        let period = |_| (assert!(tracks[1].with_module(|module| Ok(module.row())).is_ok()), speaker.hear(1)).1;
        assert_sound(&(0..100).flat_map(period).collect::<Vec<_>>(), &render(&in_memory, 100 * PERIOD), 1e-6);
    }
}

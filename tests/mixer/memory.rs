//! Calls that want more memory than there is.

use aulos::{
    Error,
    mixer::{Limiter, Steal, TrackState},
};
use aulos_test_support::allocator::{peak_bytes, with_spare_bytes};

use crate::rig::*;

#[test]
#[cfg(unix)]
fn a_file_past_the_limit_or_the_memory_is_refused_before_it_is_read() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (bytes, cause) in [(3 << 30, "too much to load"), (1 << 30, "out of memory")] {
        file.as_file().set_len(bytes).unwrap();
        let error = with_spare_bytes(1 << 20, || aulos::mixer::Audio::open(file.path())).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn whatever_the_caller_sizes_fails_with_an_error_and_changes_nothing() {
    let mixer = mixer(1);
    let (track, pool) = (steady(&mixer, 0.5), mixer.create_voice_pool(2, Steal::Never).unwrap());
    let (fast, sound, mut limiter) = (audio(8, 20_000_000, &[0.0; 8]), mono(&[0.0]), Limiter::default());
    limiter.look_ahead = std::time::Duration::from_millis(100);
    let calls: [&dyn Fn() -> aulos::Result<()>; 8] = [
        &|| pool.resize(60_000),
        &|| track.set_audio(&fast),
        &|| track.enqueue(&fast, once()),
        &|| mixer.play_audio(&fast),
        &|| track.set_frequency_ratio(100.0),
        &|| mixer.set_frequency_ratio(100.0),
        &|| mixer.set_limiter(Some(limiter)),
        &|| std::iter::repeat_n((), 10_000).try_for_each(|()| track.enqueue(&sound, once())),
    ];
    for (index, call) in calls.into_iter().enumerate() {
        assert!(matches!(with_spare_bytes(20_000, call), Err(Error::TooLarge(_))), "call {index}");
    }
    assert_eq!((pool.voice_count(), track.state(), render(&mixer, 9)), (2, TrackState::Playing, vec![0.5; 9]));
}

#[test]
fn tracks_that_come_and_go_between_two_blocks_leave_nothing_behind() {
    let (mixer, sound) = (mixer(1), mono(&[0.5]));
    let ((), bytes) =
        peak_bytes(|| (0..20_000).for_each(|index| playing(&mixer, &sound, once()).tag(&index.to_string())));
    assert!(bytes < 50_000, "{bytes}");
}

//! What C's callbacks do on a warm mixer thread neither allocates nor frees.
#![allow(unsafe_code)]

use std::{
    ffi::{c_int, c_void},
    ptr::null_mut,
    sync::atomic::{AtomicU64, AtomicUsize, Ordering::SeqCst},
};

use aulos::ffi::*;
use aulos_test_support::{
    allocator::{Counting, heap_calls},
    process::wait_until,
    sandbox::isolated,
};

const WARM_AFTER_PERIODS: usize = 100;
static PERIODS: AtomicUsize = AtomicUsize::new(0);
/// The mixer thread's, when it had just become warm and at the latest period.
static HEAP_CALLS: [AtomicU64; 2] = [const { AtomicU64::new(0) }; 2];
static FAILURES: AtomicUsize = AtomicUsize::new(0);
static SOUND: [u8; 1 << 16] = [0x11; _];

#[global_allocator]
static ALLOCATOR: Counting = Counting;

unsafe extern "C" fn feed(voice: *mut c_void, stream: *mut AULOS_AudioStream, bytes: c_int, _: c_int) {
    let (sound, device) = (SOUND.as_ptr().cast(), AULOS_GetAudioStreamDevice(stream));
    let pitch = 0.8 + (PERIODS.load(SeqCst) % 16) as f32 / 40.0;
    // SAFETY: the sound is longer than any demand, and never changes.
    let put = unsafe {
        match voice.addr() % 3 {
            0 => AULOS_PutAudioStreamData(stream, sound, bytes),
            1 => AULOS_PutAudioStreamDataNoCopy(stream, sound, bytes, None, null_mut()),
            _ => AULOS_PutAudioStreamPlanarData(stream, [sound; 2].as_ptr(), -1, bytes / 4),
        }
    };
    let worked = [
        put,
        AULOS_LockAudioStream(stream) && AULOS_UnlockAudioStream(stream),
        AULOS_SetAudioStreamGain(stream, pitch / 64.0),
        voice.addr().is_multiple_of(2) || AULOS_SetAudioStreamFrequencyRatio(stream, pitch),
        // SAFETY: the arrays have the lengths given.
        unsafe {
            AULOS_SetAudioStreamOutputChannelMap(stream, [1, 0].as_ptr(), 2)
                && AULOS_SetAudioStreamRemixMatrix(stream, [pitch; 4].as_ptr(), 4)
        },
        AULOS_GetAudioStreamQueued(stream) >= 0 && AULOS_GetAudioStreamAvailable(stream) >= 0,
        AULOS_GetAudioStreamFormat(stream, Some(&mut Default::default()), None),
        AULOS_GetAudioDeviceFormat(device, Some(&mut Default::default()), None),
        AULOS_SetAudioDeviceGain(device, 0.5) && AULOS_ResumeAudioDevice(device) && !AULOS_AudioDevicePaused(device),
    ];
    FAILURES.fetch_add(worked.contains(&false).into(), SeqCst);
}

extern "C" fn count_period(_: *mut c_void, _: *const AULOS_AudioSpec, _: *mut f32, _: c_int) {
    HEAP_CALLS[usize::from(PERIODS.fetch_add(1, SeqCst) > WARM_AFTER_PERIODS)].store(heap_calls(), SeqCst);
}

#[test]
fn sixty_four_streams_fed_from_c_never_touch_the_heap() {
    isolated(|_| {
        // SAFETY: the arguments are strings, and callbacks that take any data.
        unsafe {
            assert!(AULOS_SetHint(AULOS_HINT_AUDIO_DRIVER.as_ptr(), c"dummy".as_ptr()));
            assert!(AULOS_SetHint(AULOS_HINT_AUDIO_DUMMY_TIMESCALE.as_ptr(), c"0".as_ptr()));
            assert!(AULOS_Init(AULOS_INIT_AUDIO));
            let device = AULOS_OpenAudioDevice(AULOS_AUDIO_DEVICE_DEFAULT_PLAYBACK, None);
            assert!(AULOS_PauseAudioDevice(device));
            for voice in 0..64 {
                let spec = AULOS_AudioSpec {
                    format: AULOS_AUDIO_S16LE,
                    channels: 2,
                    freq: [22_050, 44_100, 48_000, 96_000][voice / 16],
                };
                let stream = AULOS_CreateAudioStream(Some(&spec), None);
                assert!(AULOS_SetAudioStreamGetCallback(stream, Some(feed), std::ptr::without_provenance_mut(voice)));
                assert!(AULOS_BindAudioStream(device, stream));
            }
            assert!(
                AULOS_SetAudioPostmixCallback(device, Some(count_period), null_mut())
                    && AULOS_ResumeAudioDevice(device)
            );
        }
        wait_until("many periods", || PERIODS.load(SeqCst) > 4 * WARM_AFTER_PERIODS);
        let [warm, latest] = HEAP_CALLS.each_ref().map(|calls| calls.load(SeqCst));
        assert!(warm > 0, "nothing is counted");
        assert_eq!((latest - warm, FAILURES.load(SeqCst)), (0, 0));
        AULOS_Quit();
    });
}

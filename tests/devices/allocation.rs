//! A warm mixer thread neither allocates nor frees.

use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering::SeqCst},
};

use aulos::{AudioStream, Device, Direction, Quality, SampleFormat, Spec};
use aulos_test_support::allocator::{Counting, heap_calls};

use crate::{Rig, floats, steady};

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Gives the count of the device's mixer thread, as of its last period.
fn watch(device: &Device) -> impl Fn() -> u64 + use<> {
    let seen = Arc::new(AtomicU64::new(0));
    let inside = seen.clone();
    device.set_postmix(move |_, _| inside.store(heap_calls(), SeqCst));
    move || seen.load(SeqCst)
}

#[test]
fn sixty_four_callback_fed_streams_cost_no_allocation_or_free() {
    let rig = Rig::playback();
    let id = rig.driver.add_device(Direction::Playback, "stereo", floats(2, 48_000), 512).unwrap();
    let device = rig.system().open(id).unwrap();
    let calls = watch(&device);
    let voice = |index: usize| {
        let rate = [8_000, 22_050, 44_100, 48_000, 96_000, 192_000, 1_789_773][index % 7];
        let spec = Spec::new([SampleFormat::S16, SampleFormat::F32, SampleFormat::S24][index % 3], 1 + index % 2, rate)
            .unwrap();
        let (stream, source) = (AudioStream::new(spec, None), vec![1; 400_000]);
        stream.set_quality([Quality::Good, Quality::Fast, Quality::Good, Quality::Best, Quality::Good][index % 5]);
        stream.set_get_callback(move |stream, demand| {
            stream.put_bytes(&source[..demand.additional_frames * spec.frame_bytes()]).unwrap();
        });
        device.bind(&[&stream]).unwrap();
        stream
    };
    let streams: Vec<_> = (0..64).map(voice).collect();
    let sweep = || {
        for step in 0..60 {
            streams.iter().step_by(4).for_each(|stream| stream.set_frequency_ratio(0.5 + step as f32 / 40.0).unwrap());
            rig.pull_from(id, 1_024);
        }
    };
    sweep();
    sweep();
    let warm = calls();
    sweep();
    sweep();
    assert!(warm > 0);
    assert_eq!(calls(), warm);
}

#[test]
fn streams_and_devices_that_come_and_go_cost_the_mixer_thread_nothing() {
    let rig = Rig::playback();
    let device = rig.system().open(rig.id).unwrap();
    let calls = watch(&device);
    rig.pull(2);
    let warm = calls();
    for count in 1..40 {
        let other = rig.system().open(rig.id).unwrap();
        let streams: Vec<_> = (0..count).map(|index| steady(0.01, 1 + 7 * index)).collect();
        streams.iter().for_each(|stream| stream.set_frequency_ratio(1.7).unwrap());
        [&device, &other][count % 2].bind(&streams.iter().collect::<Vec<_>>()).unwrap();
        rig.pull(20);
    }
    rig.pull(2);
    assert_eq!(calls(), warm);
}

#[cfg(feature = "headphones")]
#[test]
fn folding_for_headphones_costs_no_allocation() {
    let rig = Rig::headphones(2);
    let (device, other) = (rig.system().open(rig.id).unwrap(), rig.system().open(rig.id).unwrap());
    let calls = watch(&other);
    rig.pull(4);
    let (warm, stream) = (calls(), AudioStream::new(floats(6, 44_100), None));
    device.bind(&[&stream]).unwrap();
    stream.put(&[0.1_f32; 6_000]).unwrap();
    assert!(rig.pull(60).iter().any(|sample| *sample != 0.0));
    assert_eq!(calls(), warm);
}

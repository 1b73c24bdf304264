//! What may be done from callbacks, and against them from other threads.

use std::{
    sync::{
        Arc, Barrier, Mutex,
        atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst},
    },
    thread,
    time::Duration,
};

use aulos::{AudioStream, AudioSystem, DeviceId};
use aulos_test_support::process::wait_until;

use crate::{PERIOD, Rig, assert_fails, floats, on_driver, steady};

fn flat_out() -> AudioSystem {
    AudioSystem::with_hints(on_driver("dummy").with("AULOS_AUDIO_DUMMY_TIMESCALE", 0.01)).unwrap()
}

#[test]
fn a_stream_with_its_device_and_system_can_be_dropped_in_its_own_callback() {
    let slot = Arc::new(Mutex::new(None::<AudioStream>));
    let (stream, inside) =
        (flat_out().open_stream(DeviceId::DEFAULT_PLAYBACK, floats(1, 8_000)).unwrap(), slot.clone());
    stream.set_get_callback(move |_, _| drop(inside.lock().unwrap().take()));
    *slot.lock().unwrap() = Some(stream);
    wait_until("the callback to be dropped", || Arc::strong_count(&slot) == 1);
    assert!(slot.lock().unwrap().is_none());
}

#[test]
fn a_device_can_be_closed_and_another_opened_in_a_postmix_callback() {
    let rig = Rig::playback();
    let slot = Arc::new(Mutex::new(rig.system().open(rig.id).unwrap()));
    let (first, inside, system, id) = (slot.lock().unwrap().id(), slot.clone(), rig.system().clone(), rig.id);
    slot.lock().unwrap().set_postmix(move |_, _| *inside.lock().unwrap() = system.open(id).unwrap());
    rig.pull(1);
    let stream = steady(0.5, 1);
    slot.lock().unwrap().bind(&[&stream]).unwrap();
    assert_eq!(rig.pull(1), [0.5; PERIOD]);
    assert_fails(rig.system().device_info(first), "no open device");
}

#[test]
fn a_callback_that_panics_is_removed_and_the_rest_play_on() {
    let rig = Rig::playback();
    let device = rig.system().open(rig.id).unwrap();
    let (faulty, sound) = (steady(0.125, 2), steady(0.5, 2));
    faulty.set_get_callback(|_, _| panic!("on purpose"));
    device.set_postmix(|_, _| panic!("on purpose"));
    device.bind(&[&faulty, &sound]).unwrap();
    assert_eq!(rig.pull(2), [[0.5; PERIOD], [0.625; PERIOD]].concat());
}

#[test]
fn pausing_and_closing_work_while_the_mixer_waits_for_the_streams_lock() {
    let device = flat_out().open(DeviceId::DEFAULT_PLAYBACK).unwrap();
    let stream = steady(0.5, 1_000_000 / PERIOD);
    let lock = stream.lock();
    device.bind(&[&stream]).unwrap();
    let queued = stream.queued_bytes();
    for _ in 0..3 {
        thread::sleep(Duration::from_millis(5));
        device.pause();
        device.resume();
    }
    assert_fails(stream.drain(None), "lock");
    drop(device);
    drop(lock);
    assert_eq!(stream.queued_bytes(), queued);
}

#[test]
fn once_unbind_drop_or_close_returns_the_callback_has_ended_for_good() {
    let system = flat_out();
    for way in (0..3).cycle().take(30) {
        let (device, stream) = (system.open(DeviceId::DEFAULT_PLAYBACK).unwrap(), steady(0.0, 1));
        let (running, calls) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicUsize::new(0)));
        let (flag, count) = (running.clone(), calls.clone());
        stream.set_get_callback(move |_, _| {
            flag.store(true, SeqCst);
            count.fetch_add(1, SeqCst);
            thread::sleep(Duration::from_millis(2));
            flag.store(false, SeqCst);
        });
        device.bind(&[&stream]).unwrap();
        wait_until("a first call", || calls.load(SeqCst) > 0);
        let (mut device, mut stream) = (Some(device), Some(stream));
        match way {
            0 => device.as_ref().unwrap().unbind(&[stream.as_ref().unwrap()]),
            1 => drop(stream.take()),
            _ => drop(device.take()),
        }
        let so_far = calls.load(SeqCst);
        assert!(!running.load(SeqCst));
        thread::sleep(Duration::from_millis(3));
        assert_eq!(calls.load(SeqCst), so_far);
    }
}

#[test]
fn threads_that_open_bind_retune_and_drop_at_once_neither_hang_nor_leak() {
    let (system, alive, start) = (flat_out(), Arc::new(()), Barrier::new(4));
    let shared = system.open(DeviceId::DEFAULT_PLAYBACK).unwrap();
    let churn = |seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        start.wait();
        for _ in 0..300 {
            let own = random.bool().then(|| system.open(DeviceId::DEFAULT_PLAYBACK).unwrap());
            let (device, stream, token) = (own.as_ref().unwrap_or(&shared), steady(0.1, 4), alive.clone());
            stream.set_get_callback(move |stream, demand| {
                stream.put(&vec![Arc::strong_count(&token) as f32; demand.additional_frames]).unwrap();
            });
            device.bind(&[&stream]).unwrap();
            stream.set_frequency_ratio(0.5 + random.f32()).unwrap();
            thread::sleep(Duration::from_micros(random.u64(..300)));
            if random.bool() {
                device.unbind(&[&stream]);
            }
        }
    };
    thread::scope(|scope| (0..4).for_each(|seed| drop(scope.spawn(move || churn(seed)))));
    assert_eq!(Arc::strong_count(&alive), 1);
}

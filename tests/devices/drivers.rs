//! Choosing a driver, and the hints that shape a device.

use aulos::{AudioSystem, DeviceId, Direction, Event, Hints, OpenOptions, SampleFormat, Spec, Volume};

use crate::{assert_fails, floats, on_driver};

fn granted(hints: Hints, options: OpenOptions) -> aulos::Result<(Spec, usize)> {
    let status = AudioSystem::with_hints(hints)?.open_with(DeviceId::DEFAULT_PLAYBACK, options)?.status();
    Ok((status.spec, status.period_frames))
}

#[test]
fn the_hints_list_is_followed_in_any_case_and_spacing() {
    assert_eq!(AudioSystem::with_hints(on_driver("nonesuch, DUMMY ,disk")).unwrap().driver(), "dummy");
    assert_fails(AudioSystem::with_hints(on_driver("oss,sndio")), "oss: there is no such driver");
    assert_fails(AudioSystem::with_hints(on_driver("oss,sndio")), "sndio: there is no such driver");
    assert_eq!(AudioSystem::drivers().last(), Some("dummy"));
}

#[test]
fn devices_present_at_the_start_are_announced() {
    let system = AudioSystem::with_hints(on_driver("dummy")).unwrap();
    let ids = [Direction::Playback, Direction::Recording].map(|direction| system.devices(direction)[0].id);
    assert_eq!(std::iter::from_fn(|| system.poll_event()).collect::<Vec<_>>(), ids.map(Event::Added));
    assert_eq!(system.device_info(DeviceId::DEFAULT_RECORDING).unwrap().id, ids[1]);
    assert_fails(system.volume(ids[0]), "not supported by the dummy driver");
    assert_fails(system.set_volume(ids[0], Volume { level: 1.0, muted: false }), "not supported");
    assert_fails(system.monitor(ids[0]), "no monitor");
}

#[test]
fn a_poor_first_spec_is_raised_and_a_rich_one_is_kept() {
    let cd = Spec::new(SampleFormat::S16, 2, 44_100).unwrap();
    let poor = OpenOptions::new().spec(Spec::new(SampleFormat::U8, 1, 8_000).unwrap());
    assert_eq!(granted(on_driver("dummy"), poor).unwrap(), (cd, 1_024));
    assert_eq!(
        granted(on_driver("dummy"), OpenOptions::new().spec(floats(6, 96_000))).unwrap(),
        (floats(6, 96_000), 2_048)
    );
}

#[test]
fn hints_set_the_spec_and_period_and_an_option_beats_the_hint() {
    let hints = on_driver("dummy")
        .with("AULOS_AUDIO_FORMAT", "f32")
        .with("AULOS_AUDIO_CHANNELS", 4)
        .with("AULOS_AUDIO_FREQUENCY", " 32000")
        .with("AULOS_AUDIO_DEVICE_SAMPLE_FRAMES", 100);
    assert_eq!(granted(hints.clone(), OpenOptions::new()).unwrap(), (floats(4, 32_000), 100));
    assert_eq!(granted(hints, OpenOptions::new().period_frames(77)).unwrap().1, 77);
}

#[test]
fn a_bad_hint_or_period_is_named() {
    for (hint, value) in [("FORMAT", "S17"), ("CHANNELS", "9"), ("FREQUENCY", "48k"), ("DUMMY_TIMESCALE", "-1")] {
        let hint = format!("AULOS_AUDIO_{hint}");
        assert_fails(
            granted(on_driver("dummy").with(&hint, value), OpenOptions::new()),
            &format!("{hint} is {value:?}"),
        );
    }
    assert_fails(granted(on_driver("dummy"), OpenOptions::new().period_frames(0)), "not 0");
}

#[cfg(target_os = "linux")]
#[test]
fn starting_and_stopping_leaves_no_thread_or_descriptor() {
    use aulos_test_support::{process::assert_leaves_nothing, sandbox::isolated};

    isolated(|_| {
        assert_leaves_nothing(|| {
            for driver in ["dummy", "disk"] {
                let system = AudioSystem::with_hints(on_driver(driver)).unwrap();
                let stream = system.open_stream(DeviceId::DEFAULT_PLAYBACK, floats(1, 8_000)).unwrap();
                drop((system, stream));
            }
        });
    });
}

//! Duplex across two clocks.

use std::{f64::consts::TAU, time::Duration};

use aulos::{Device, DeviceId, Direction, Duplex, ManualDriver};
use aulos_test_support::measure::{breaks, rms};

use crate::{assert_fails, floats};

const HERTZ: f64 = 110.0;

/// A microphone that hears a tone, and a loudspeaker, on clocks that disagree.
struct Room {
    driver: ManualDriver,
    ids: [DeviceId; 2],
    devices: [Device; 2],
    rates: [u32; 2],
    periods: [usize; 2],
    /// How much faster the microphone's clock runs.
    drift: f64,
    frames: [usize; 2],
}

impl Room {
    fn new(rates: [u32; 2], periods: [usize; 2], ppm: f64) -> Self {
        let driver = ManualDriver::new().unwrap();
        let add =
            |side: usize, direction| driver.add_device(direction, "a", floats(1, rates[side]), periods[side]).unwrap();
        let ids = [add(0, Direction::Recording), add(1, Direction::Playback)];
        let devices = ids.map(|id| driver.system().open(id).unwrap());
        Self { driver, ids, devices, rates, periods, drift: 1.0 + ppm / 1e6, frames: [0; 2] }
    }

    fn pass_through(&self) -> Duplex {
        let copy = |heard: &[f32], to_play: &mut [f32]| to_play.copy_from_slice(heard);
        Duplex::new(&self.devices[0], 1, &self.devices[1], 1, self.rates[1], copy).unwrap()
    }

    /// Steps whichever device is due next, and returns what was played.
    fn run(&mut self, seconds: usize) -> Vec<f32> {
        let (mut played, true_rate) = (Vec::new(), f64::from(self.rates[0]) * self.drift);
        while played.len() < seconds * self.rates[1] as usize {
            let next = self.frames[0]..self.frames[0] + self.periods[0];
            if (next.end as f64 / true_rate) < self.frames[1] as f64 / f64::from(self.rates[1]) {
                self.frames[0] = next.end;
                let heard: Vec<_> =
                    next.map(|frame| 0.5 * (TAU * HERTZ * frame as f64 / true_rate).sin() as f32).collect();
                self.driver.push(self.ids[0], &heard).unwrap();
            } else {
                let start = played.len();
                played.resize(start + self.periods[1], 0.0);
                self.driver.pull(self.ids[1], &mut played[start..]).unwrap();
                self.frames[1] += self.periods[1];
            }
        }
        played
    }
}

fn assert_steady(mut room: Room, minutes: usize, most_delay: Duration) {
    let duplex = room.pass_through();
    let mut played = room.run(1);
    for _ in 0..minutes {
        played.drain(..played.len() - 2);
        played.extend(room.run(60));
        assert_eq!(breaks(&played, HERTZ, room.rates[1], 1e-3), []);
        assert!((rms(&played) - 0.5 / 2.0_f64.sqrt()).abs() < 1e-3);
        let status = duplex.status();
        assert!(status.gaps == 0 && status.latency < most_delay, "{status:?}");
    }
}

#[test]
fn clocks_200_ppm_apart_run_for_an_hour_with_no_gap_and_a_bounded_delay() {
    // Unsteered, the delay would grow by 720 ms.
    assert_steady(Room::new([8_000, 8_000], [256, 256], 200.0), 60, Duration::from_millis(85));
}

#[test]
fn a_slow_microphone_of_another_rate_and_period_leaves_no_gap_either() {
    assert_steady(Room::new([44_100, 48_000], [441, 512], -200.0), 3, Duration::from_millis(30));
    assert_steady(Room::new([8_000, 8_000], [80, 80], -200.0), 3, Duration::from_millis(30));
}

#[test]
fn a_paused_loudspeaker_does_not_leave_a_backlog() {
    let mut room = Room::new([8_000, 8_000], [128, 128], 0.0);
    let duplex = room.pass_through();
    room.run(1);
    room.devices[1].pause();
    room.run(2);
    room.devices[1].resume();
    assert!(rms(&room.run(1)) > 0.34);
    assert!(duplex.status().gaps == 1 && duplex.status().latency < Duration::from_millis(50), "{duplex:?}");
}

#[test]
fn devices_of_the_wrong_direction_are_refused() {
    let [microphone, speaker] = &Room::new([8_000; 2], [8; 2], 0.0).devices;
    assert_fails(Duplex::new(speaker, 1, speaker, 1, 8_000, |_, _| ()), "not a recording device");
    assert_fails(Duplex::new(microphone, 9, speaker, 1, 8_000, |_, _| ()), "not 9");
}

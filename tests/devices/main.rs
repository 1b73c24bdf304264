//! Devices, on the stepped driver wherever time matters, and on `dummy` and `disk`.

mod allocation;
mod blocks;
mod callbacks;
mod changes;
mod clocks;
mod disk;
mod drivers;
mod duplex;
#[cfg(feature = "headphones")]
mod headphones;
mod mixing;
mod recording;

use aulos::{AudioStream, AudioSystem, DeviceId, Direction, Event, Hints, ManualDriver, SampleFormat, Spec};

const PERIOD: usize = 64;

fn floats(channels: usize, rate: u32) -> Spec {
    Spec::new(SampleFormat::F32, channels, rate).unwrap()
}

/// A stepped system with one mono device at 48 kHz.
struct Rig {
    driver: ManualDriver,
    id: DeviceId,
}

impl Rig {
    fn new(direction: Direction) -> Self {
        let driver = ManualDriver::new().unwrap();
        let id = driver.add_device(direction, "first", floats(1, 48_000), PERIOD).unwrap();
        Self { driver, id }
    }

    fn playback() -> Self {
        Self::new(Direction::Playback)
    }

    fn system(&self) -> &AudioSystem {
        self.driver.system()
    }

    fn pull(&self, periods: usize) -> Vec<f32> {
        self.pull_from(self.id, periods * PERIOD)
    }

    fn pull_from(&self, id: DeviceId, samples: usize) -> Vec<f32> {
        let mut heard = vec![f32::NAN; samples];
        self.driver.pull(id, &mut heard).unwrap();
        heard
    }

    fn events(&self) -> Vec<Event> {
        std::iter::from_fn(|| self.system().poll_event()).collect()
    }
}

/// An unbound mono stream at 48 kHz that holds one value for some periods.
fn steady(value: f32, periods: usize) -> AudioStream {
    let stream = AudioStream::new(floats(1, 48_000), floats(1, 48_000));
    stream.put(&vec![value; periods * PERIOD]).unwrap();
    stream
}

fn on_driver(driver: &str) -> Hints {
    Hints::new().with("AULOS_AUDIO_DRIVER", driver)
}

#[track_caller]
fn assert_fails<T>(result: aulos::Result<T>, cause: &str) {
    let message = result.err().expect("the call should fail").to_string();
    assert!(message.contains(cause), "{message:?} does not say {cause:?}");
}

//! [`ManualDriver`]: devices that move only when they are told to.

use std::fmt;

use super::{AudioSystem, DeviceId, control::Keeper};
use crate::{
    backend::{Direction, Endpoint, Request, manual::Rack},
    dsp::{Isa, Write, pcm},
    error::{Result, fail},
    format::Spec,
    hints::Hints,
    stream::on_mixer_thread,
    threads,
};

/// An audio system whose devices are plugged in and stepped by the program, for tests and for
/// rendering faster than real time.
///
/// Callbacks run on mixer threads as they do elsewhere, and have ended when a step returns.
///
/// ```
/// use aulos::{DeviceId, Direction, ManualDriver, SampleFormat, Spec};
///
/// let driver = ManualDriver::new()?;
/// let spec = Spec::new(SampleFormat::F32, 1, 48_000)?;
/// let speaker = driver.add_device(Direction::Playback, "Speaker", spec, 4)?;
/// let stream = driver.system().open_stream(DeviceId::DEFAULT_PLAYBACK, spec)?;
/// stream.put(&[0.25_f32, 0.5])?;
///
/// let mut heard = [1.0; 4];
/// driver.pull(speaker, &mut heard)?;
/// assert_eq!(heard, [0.25, 0.5, 0.0, 0.0]);
/// # Ok::<(), aulos::Error>(())
/// ```
pub struct ManualDriver {
    system: AudioSystem,
    rack: Rack,
}

impl ManualDriver {
    /// Starts a system with no devices and no hints.
    pub fn new() -> Result<Self> {
        Self::with_hints(Hints::new())
    }

    /// Starts a system with no devices. Hints about drivers, specs and periods have no effect on it.
    ///
    /// Fails on WebAssembly, which has no threads.
    pub fn with_hints(hints: Hints) -> Result<Self> {
        if !threads::AVAILABLE {
            fail!(Unsupported, "a ManualDriver needs threads, and WebAssembly has none: use Mixer::generate");
        }
        let rack = Rack::default();
        Ok(Self { system: AudioSystem(Keeper::start(hints, vec![Ok(rack.recipe())])?), rack })
    }

    /// The system, to open devices on.
    pub fn system(&self) -> &AudioSystem {
        &self.system
    }

    /// Plugs in a device that always runs at this spec and period. The oldest is the default,
    /// until another is made so.
    ///
    /// Fails if the name is taken, or the period is not 1 to 65,536 frames.
    pub fn add_device(&self, direction: Direction, name: &str, spec: Spec, period_frames: usize) -> Result<DeviceId> {
        Request::new(&Hints::new(), None, Some(period_frames))?;
        let endpoint = Endpoint::new(direction, name, name, spec, period_frames);
        self.rack.add(endpoint.clone())?;
        self.system.core().scan_and_settle();
        let registry = self.system.core().registry.lock();
        match registry.physicals.iter().find(|physical| physical.endpoint.is_same_device(&endpoint)) {
            Some(physical) => Ok(physical.id),
            None => fail!(NoDevice, "the device {name:?} could not be added"),
        }
    }

    /// Unplugs a device. Logical devices that are left without one keep time by the system's clock.
    pub fn remove_device(&self, id: DeviceId) -> Result<()> {
        self.rack.remove(&self.system.physical(id)?.endpoint);
        self.system.core().scan_and_settle();
        Ok(())
    }

    /// Makes a device the default of its direction.
    pub fn set_default(&self, id: DeviceId) -> Result<()> {
        self.rack.make_default(&self.system.physical(id)?.endpoint);
        self.system.core().scan_and_settle();
        Ok(())
    }

    /// Has a playback device play as many periods as `samples` holds, and gives what it played.
    ///
    /// Fails if there is no such device, if `samples` ends in part of a period, or in a callback.
    pub fn pull(&self, id: DeviceId, samples: &mut [f32]) -> Result<()> {
        let (endpoint, mut bytes) = self.prepare(id, Direction::Playback, samples.len())?;
        let format = endpoint.spec.format();
        for period in samples.chunks_mut(bytes.len() / format.sample_bytes()) {
            bytes.fill(format.silence_byte());
            self.rack.step(&endpoint, &mut bytes);
            pcm::decode(Isa::best(), format, &bytes, period, 1.0, Write::Replace);
        }
        Ok(())
    }

    /// Has a recording device record `samples`. Fails like [`pull`](Self::pull).
    pub fn push(&self, id: DeviceId, samples: &[f32]) -> Result<()> {
        let (endpoint, mut bytes) = self.prepare(id, Direction::Recording, samples.len())?;
        let format = endpoint.spec.format();
        for period in samples.chunks(bytes.len() / format.sample_bytes()) {
            pcm::encode(Isa::best(), format, period, &mut bytes);
            self.rack.step(&endpoint, &mut bytes);
        }
        Ok(())
    }

    /// The device, and room for one period of it.
    fn prepare(&self, id: DeviceId, direction: Direction, samples: usize) -> Result<(Endpoint, Vec<u8>)> {
        let endpoint = self.system.physical(id)?.endpoint;
        let period_samples = endpoint.period_frames * endpoint.spec.channels();
        if id.direction() != direction {
            fail!(InvalidArgument, "device {id} is not a {direction} device");
        } else if !samples.is_multiple_of(period_samples) {
            fail!(InvalidArgument, "{samples} samples end in a partial period: a period has {period_samples}");
        } else if on_mixer_thread() {
            fail!(InvalidState, "a device cannot be stepped from a callback");
        }
        let bytes = vec![0; endpoint.period_frames * endpoint.spec.frame_bytes()];
        Ok((endpoint, bytes))
    }
}

impl fmt::Debug for ManualDriver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ManualDriver").finish_non_exhaustive()
    }
}

//! [`AudioSystem`]: the way in to devices.

use std::{
    fmt,
    sync::{Arc, atomic::Ordering::SeqCst},
};

use super::{
    Device, DeviceId, DeviceInfo, Event, OpenOptions,
    control::{Core, Keeper},
    headphones::offered_spec,
    registry::Physical,
};
use crate::{
    backend::{self, Direction, SpecRange, Volume},
    dsp::Quality,
    error::{Error, Result, fail},
    format::Spec,
    hints::Hints,
    stream::AudioStream,
};

/// The loudest that a system volume may be set, as in the desktops' own mixers.
const MAX_VOLUME: f32 = 1.5;

/// A running audio driver and its devices. Any thread may call any method.
///
/// The system runs until it, its clones, and all that was opened on it have been dropped.
///
/// ```
/// use aulos::{AudioSystem, Direction};
///
/// # let hints = aulos::Hints::new().with("AULOS_AUDIO_DRIVER", "dummy");
/// let system = AudioSystem::with_hints(hints)?;
/// for device in system.devices(Direction::Playback) {
///     println!("{}: {}", device.name, device.spec);
/// }
/// # Ok::<(), aulos::Error>(())
/// ```
#[derive(Clone)]
pub struct AudioSystem(pub(super) Arc<Keeper>);

impl AudioSystem {
    /// Starts the first driver that works, with hints from the environment.
    ///
    /// If none does, the error says why each failed.
    pub fn new() -> Result<Self> {
        Self::with_hints(Hints::from_env())
    }

    /// Starts the first driver that works, of those that `AULOS_AUDIO_DRIVER` lists or else of all.
    pub fn with_hints(hints: Hints) -> Result<Self> {
        let candidates = backend::candidates(&hints);
        Keeper::start(hints, candidates).map(Self)
    }

    /// The drivers in this build, in the order in which they are tried.
    pub fn drivers() -> impl ExactSizeIterator<Item = &'static str> {
        backend::names()
    }

    /// The driver in use. While the system waits for one to come up, the first that it tries.
    pub fn driver(&self) -> &'static str {
        self.core().registry.lock().driver
    }

    /// The physical devices of one direction, oldest first.
    pub fn devices(&self, direction: Direction) -> Vec<DeviceInfo> {
        let physicals = self.core().registry.lock().physicals.clone();
        let listed = physicals.iter().filter(|physical| physical.listed && physical.id.direction() == direction);
        listed.map(|physical| self.describe(physical)).collect()
    }

    /// Describes a physical device, the one that is the default now, or the one under a logical device.
    ///
    /// Fails if there is no such device.
    pub fn device_info(&self, id: DeviceId) -> Result<DeviceInfo> {
        Ok(self.describe(&self.physical(id)?))
    }

    fn describe(&self, Physical { id, endpoint, .. }: &Physical) -> DeviceInfo {
        let registry = self.core().registry.lock();
        let mut engines = registry.logicals.values().map(|logical| logical.engine());
        let open = engines.find(|engine| engine.physical_id() == Some(*id) && !engine.telemetry.is_lost());
        let closed = || (self.folded_spec(*id, endpoint.spec).unwrap_or(endpoint.spec), endpoint.period_frames);
        let (spec, period_frames) = open.map_or_else(closed, |engine| (engine.offered_spec, engine.period_frames));
        let unique_id = format!("{}:{}", registry.driver, endpoint.key);
        DeviceInfo { id: *id, name: endpoint.name.clone(), unique_id, spec, period_frames }
    }

    /// The spec at which a device would be offered for headphones. Event listeners get here on the control
    /// thread, so the hint is as it was when a device last opened.
    fn folded_spec(&self, id: DeviceId, own: Spec) -> Option<Spec> {
        offered_spec(id.direction(), own).filter(|_| self.core().snapshot.hints().headphones())
    }

    /// The recording device that hears what a playback device plays, whether monitors are listed or not.
    ///
    /// Fails if there is no such device, or it has no monitor.
    pub fn monitor(&self, id: DeviceId) -> Result<DeviceId> {
        let registry = self.core().registry.lock();
        let endpoint = &registry.physical(id)?.endpoint;
        let is_monitor = |other: &&Physical| other.endpoint.monitor_of.as_ref() == Some(&endpoint.key);
        match registry.physicals.iter().find(is_monitor).filter(|_| id.direction() == Direction::Playback) {
            Some(monitor) => Ok(monitor.id),
            None => fail!(Unsupported, "the {} device {:?} has no monitor", id.direction(), endpoint.name),
        }
    }

    /// The specs that the device can be opened at. Streams take any spec whatever this says.
    pub fn supported_specs(&self, id: DeviceId) -> Result<Vec<SpecRange>> {
        let worker = self.core().topology.lock().worker().cloned();
        let endpoint = self.physical(id)?.endpoint;
        let folds = self.folded_spec(id, endpoint.spec).is_some();
        let mut ranges = worker?.formats(endpoint)?;
        let stereo: Vec<_> = ranges.iter().filter(|range| folds && range.channels == 2).copied().collect();
        for wide in stereo.into_iter().flat_map(|range| [4, 6, 8].map(|channels| SpecRange { channels, ..range })) {
            ranges.extend(Some(wide).filter(|wide| !ranges.contains(wide)));
        }
        Ok(ranges)
    }

    /// The device's system volume. Only the `pulseaudio` driver supports this.
    pub fn volume(&self, id: DeviceId) -> Result<Volume> {
        let unsupported = || format!("the system volume is not supported by the {} driver", self.driver());
        self.physical(id)?.endpoint.volume.ok_or_else(|| Error::Unsupported(unsupported()))
    }

    /// Sets the device's system volume, for all programs, and keeps the balance of its channels.
    ///
    /// Fails unless the level is from 0 to 1.5, or unchanged. Only the `pulseaudio` driver supports this.
    pub fn set_volume(&self, id: DeviceId, volume: Volume) -> Result<()> {
        if volume.level != self.volume(id)?.level && !(0.0..=MAX_VOLUME).contains(&volume.level) {
            fail!(InvalidArgument, "a system volume must be from 0 to {MAX_VOLUME}, not {}", volume.level);
        }
        let worker = self.core().topology.lock().worker()?.clone();
        worker.set_volume(self.physical(id)?.endpoint, volume)?;
        self.core().scan();
        Ok(())
    }

    /// Opens a logical device, running, on a physical one or a default.
    ///
    /// Given a logical device's ID, it opens another like it.
    pub fn open(&self, id: DeviceId) -> Result<Device> {
        self.open_with(id, OpenOptions::new())
    }

    /// Opens a logical device as [`open`](Self::open) does, with a wish for a spec or a period.
    pub fn open_with(&self, id: DeviceId, options: OpenOptions) -> Result<Device> {
        Ok(Device { logical: self.0.open(id, options)?, owner: true })
    }

    /// Opens a logical device, running, with one stream that has `spec` on the program's side.
    ///
    /// The stream cannot be unbound, and dropping it closes the device.
    pub fn open_stream(&self, id: DeviceId, spec: Spec) -> Result<AudioStream> {
        self.open_stream_with(id, OpenOptions::new().spec(spec))
    }

    /// Opens a stream as [`open_stream`](Self::open_stream) does. Without a spec it takes the device's.
    pub fn open_stream_with(&self, id: DeviceId, options: OpenOptions) -> Result<AudioStream> {
        let stream = AudioStream::with_quality(options.spec, options.spec, Quality::from_hints(&self.core().hints)?);
        let mut device = self.open_with(id, options)?;
        device.bind(&[&stream])?;
        device.logical.dedicated.store(true, SeqCst);
        device.owner = false;
        Ok(stream)
    }

    /// Takes the oldest event. The queue holds the last 1,024.
    pub fn poll_event(&self) -> Option<Event> {
        self.core().events.pop()
    }

    pub(super) fn core(&self) -> &Core {
        &self.0.core
    }

    pub(super) fn physical(&self, id: DeviceId) -> Result<Physical> {
        self.core().registry.lock().physical(id).cloned()
    }
}

#[cfg(feature = "capi")]
impl AudioSystem {
    /// A handle to an open logical device that does not close it when dropped. Nothing is allocated.
    pub(crate) fn device(&self, id: DeviceId) -> Result<Device> {
        if id.is_physical() {
            fail!(InvalidArgument, "device {id} is a physical one; open it, and use the ID that gives");
        }
        Ok(Device { logical: self.core().registry.lock().logical(id)?.clone(), owner: false })
    }

    /// Has the control thread call `listener`, holding no other lock, whenever events are waiting.
    /// If some are already, this thread calls it.
    pub(crate) fn set_event_listener(&self, listener: Option<Arc<dyn Fn() + Send + Sync>>) {
        self.core().events.set_listener(listener);
        self.core().events.announce();
    }

    /// Whether the caller is in a forked child, which has none of the system's threads.
    pub(crate) fn is_inherited(&self) -> bool {
        self.0.is_inherited()
    }

    /// Closes every device and ends every thread, whatever handles remain.
    pub(crate) fn shutdown(&self) {
        self.0.shutdown();
    }
}

impl fmt::Debug for AudioSystem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AudioSystem").field("driver", &self.driver()).finish_non_exhaustive()
    }
}

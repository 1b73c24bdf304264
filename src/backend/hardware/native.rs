//! The `wasapi`, `coreaudio` and `aaudio` drivers: cpal's default host, whose list needs no cleaning.

use std::{collections::HashMap, thread};

use cpal::traits::{DeviceTrait, HostTrait};
use crossbeam_channel::bounded;
use parking_lot::Mutex;

use super::{Pacing, Plan, config};
use crate::{
    backend::{Context, Direction, Driver, Endpoint, Opened, Opener, Request, Scan, SpecRange, request::period_at},
    error::{Error, Result},
    threads,
};

struct Native {
    host: cpal::Host,
    /// Asking a device for its spec is slow, so it is done once, and again at each open.
    known: HashMap<(Direction, String), (cpal::Device, Endpoint)>,
}

pub(in crate::backend) fn start(_: &Context) -> Result<Box<dyn Driver>> {
    if cfg!(windows) {
        anchor_com()?;
    }
    Ok(Box::new(Native { host: cpal::default_host(), known: HashMap::new() }))
}

/// cpal makes one device enumerator for the process, in the COM apartment of the first thread to
/// ask, and uses it after that thread has ended and taken the apartment along. So the first to ask
/// is a thread that never ends.
fn anchor_com() -> Result<()> {
    static ANCHORED: Mutex<bool> = Mutex::new(false);
    let mut anchored = ANCHORED.lock();
    if !*anchored {
        let (ready, readiness) = bounded(1);
        threads::spawn("com", move || {
            let _ = ready.send(cpal::default_host().devices().is_ok());
            loop {
                thread::park();
            }
        })?;
        readiness.recv().map_err(|_| Error::Driver("Windows has no audio device enumerator".into()))?;
        *anchored = true;
    }
    Ok(())
}

fn key_of(device: &cpal::Device) -> Option<String> {
    Some(device.id().ok()?.id().to_owned())
}

fn describe(device: &cpal::Device, direction: Direction, key: &str) -> Result<Endpoint> {
    let spec = config::preferred(device, direction)?;
    Ok(Endpoint::new(direction, key, device.description()?.name(), spec, period_at(spec, 512)))
}

impl Native {
    fn entry(&mut self, endpoint: &Endpoint) -> Result<&mut (cpal::Device, Endpoint)> {
        let entry = self.known.get_mut(&(endpoint.direction, endpoint.key.clone()));
        entry.ok_or_else(|| endpoint.gone())
    }
}

impl Driver for Native {
    fn scan(&mut self) -> Result<Scan> {
        let (mut known, mut found) = (HashMap::new(), Vec::new());
        for (direction, devices, default) in [
            (Direction::Playback, self.host.output_devices()?, self.host.default_output_device()),
            (Direction::Recording, self.host.input_devices()?, self.host.default_input_device()),
        ] {
            let default = default.as_ref().and_then(key_of);
            for device in devices {
                let Some(key) = key_of(&device) else { continue };
                let old = self.known.remove(&(direction, key.clone())).map(|(_, endpoint)| endpoint);
                let Some(endpoint) = old.or_else(|| describe(&device, direction, &key).ok()) else { continue };
                found.push(Endpoint { is_default: default.as_ref() == Some(&key), ..endpoint.clone() });
                known.insert((direction, key), (device, endpoint));
            }
        }
        self.known = known;
        Ok(Scan::polled(found))
    }

    fn opener(&mut self, endpoint: Endpoint, request: Request) -> Result<Opener> {
        let (device, known) = self.entry(&endpoint)?;
        *known = describe(device, endpoint.direction, &endpoint.key)?;
        let plan = Plan::new(if cfg!(windows) { Pacing::Buffered } else { Pacing::Lockstep }, known);
        // Another rate would change a Mac's device for all programs, and Windows records only in its own.
        let own = !cfg!(windows) || endpoint.direction == Direction::Recording;
        let request = if own { Request { rate: None, channels: None, format: None, ..request } } else { request };
        let (device, known) = (device.clone(), known.clone());
        Ok(Box::new(move |telemetry| {
            let (grant, stream) = super::open(&device, &known, &plan, &request, telemetry)?;
            Ok(Opened { grant, keep: Some(Box::new(stream)) })
        }))
    }

    fn formats(&mut self, endpoint: &Endpoint) -> Result<Vec<SpecRange>> {
        config::supported(&self.entry(endpoint)?.0, endpoint.direction)
    }
}

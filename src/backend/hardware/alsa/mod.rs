//! The `alsa` driver.

mod names;

use std::{
    ffi::OsString,
    fs,
    sync::Arc,
    time::{Duration, Instant},
};

use cpal::traits::{DeviceTrait, HostTrait};

use super::{Order, Pacing, Plan, config, period_at};
use crate::{
    backend::{Context, Direction, Driver, Endpoint, Meter, Opened, Request, SpecRange},
    error::{Result, fail},
    hints::Hints,
};

/// udev needs a moment to let us at a new card, so the list is read again until this long after.
const SETTLING: Duration = Duration::from_secs(2);

struct Alsa {
    hints: Hints,
    host: cpal::Host,
    /// Probing a device opens it, so one that is known is left alone.
    known: Vec<(cpal::Device, Endpoint)>,
    nodes: Vec<OsString>,
    nodes_changed: Option<Instant>,
}

pub(in crate::backend) fn start(context: &Context) -> Result<Box<dyn Driver>> {
    silence();
    let host = cpal::host_from_id(cpal::HostId::Alsa)?;
    Ok(Box::new(Alsa {
        hints: context.hints.clone(),
        host,
        known: Vec::new(),
        nodes: device_nodes(),
        nodes_changed: None,
    }))
}

/// Sends this thread's ALSA messages to a new, empty buffer instead of stderr.
fn silence() {
    // Without the buffer, the messages go where they always do.
    let _ = alsa::Output::local_error_handler();
}

fn device_nodes() -> Vec<OsString> {
    let mut nodes: Vec<_> = fs::read_dir("/dev/snd").into_iter().flatten().flatten().map(|e| e.file_name()).collect();
    nodes.sort();
    nodes
}

fn card_id(number: u32) -> Option<String> {
    Some(alsa::Ctl::new(&format!("hw:{number}"), false).ok()?.card_info().ok()?.get_id().ok()?.to_owned())
}

fn pcm_name(device: &cpal::Device) -> String {
    device.id().map(|id| id.id().to_owned()).unwrap_or_default()
}

impl Alsa {
    fn list(&mut self) -> Result<()> {
        let devices: Vec<_> = self.host.default_output_device().into_iter().chain(self.host.devices()?).collect();
        let mut known = Vec::new();
        for direction in [Direction::Playback, Direction::Recording] {
            let suits = |device: &&cpal::Device| {
                let way = device.description().map(|description| description.direction());
                let other = [cpal::DeviceDirection::Input, cpal::DeviceDirection::Output][direction as usize];
                way.ok() != Some(other)
            };
            let devices: Vec<_> = devices.iter().filter(suits).collect();
            let names: Vec<_> = devices.iter().map(|device| pcm_name(device)).collect();
            let names: Vec<_> = names.iter().map(String::as_str).collect();
            let mut choices = names::choose(&names, card_id);
            let default = self.default_name(direction)?;
            // A hint may name any entry of the list, even one that would not be shown.
            if let Some(index) = names.iter().position(|name| *name == default) {
                choices.extend(
                    choices.iter().all(|(_, chosen)| names[*chosen] != default).then(|| (default.clone(), index)),
                );
            }
            for (key, index) in choices {
                let old = self.known.iter().find(|(_, old)| (old.direction, &old.key) == (direction, &key));
                let endpoint = old.map(|(_, old)| old.clone()).or_else(|| probe(devices[index], direction, &key));
                let is_default = names[index] == default;
                known.extend(endpoint.map(|endpoint| (devices[index].clone(), Endpoint { is_default, ..endpoint })));
            }
        }
        self.known = known;
        Ok(())
    }

    fn default_name(&self, direction: Direction) -> Result<String> {
        let own = format!("AULOS_AUDIO_ALSA_DEFAULT_{}_DEVICE", direction.to_string().to_uppercase());
        let hint = self.hints.text(&own).or_else(|| self.hints.text("AULOS_AUDIO_ALSA_DEFAULT_DEVICE"));
        let Some(name) = hint.filter(|name| name.trim() != "default") else { return Ok("default".into()) };
        // cpal opens only what ALSA lists, and knows that hw:1,0 is listed as hw:CARD=1,DEV=0.
        match self.host.device_by_id(&cpal::DeviceId::new(cpal::HostId::Alsa, name.trim())) {
            Some(device) => Ok(pcm_name(&device)),
            None => fail!(NoDevice, "the default device in the hints, {name:?}, is not one that ALSA lists"),
        }
    }

    fn device(&self, endpoint: &Endpoint) -> Result<&cpal::Device> {
        silence();
        let found = self.known.iter().find(|(_, known)| known.is_same_device(endpoint));
        found.map(|(device, _)| device).ok_or_else(|| endpoint.gone())
    }
}

/// Describes a device that opens, or would if another program did not have it.
fn probe(device: &cpal::Device, direction: Direction, key: &str) -> Option<Endpoint> {
    let way = if direction == Direction::Playback { alsa::Direction::Playback } else { alsa::Direction::Capture };
    let is_busy = || alsa::PCM::new(&pcm_name(device), way, true).is_err_and(|error| error.errno().abs() == 16);
    let spec =
        config::preferred(device, direction).ok().or_else(|| config::floats(2, 48_000).ok().filter(|_| is_busy()))?;
    let name = device.description().map(|description| description.name().to_owned()).unwrap_or_default();
    Some(Endpoint::new(direction, key, &name, spec, period_at(spec, 512)))
}

impl Driver for Alsa {
    fn scan(&mut self) -> Result<Vec<Endpoint>> {
        silence();
        let nodes = device_nodes();
        if nodes != self.nodes {
            (self.nodes, self.nodes_changed) = (nodes, Some(Instant::now()));
        }
        if self.known.is_empty() || self.nodes_changed.is_some_and(|when| when.elapsed() < SETTLING) {
            self.list()?;
        }
        if self.known.is_empty() {
            fail!(NoDevice, "there is no sound card");
        }
        Ok(self.known.iter().map(|(_, endpoint)| endpoint.clone()).collect())
    }

    fn open(&mut self, endpoint: &Endpoint, request: &Request, meter: &Arc<Meter>) -> Result<Opened> {
        let mut plan = Plan { order: Order::Alsa, prepare_thread: silence, ..Plan::new(Pacing::Buffered, endpoint) };
        // ALSA cannot say which speakers there are, so a program with surround sound is taken at its word.
        plan.channels = plan.channels.max(request.spec.map_or(0, |spec| spec.channels()));
        let (grant, stream) = super::open(self.device(endpoint)?, endpoint, &plan, request, meter)?;
        Ok(Opened { grant, keep: Some(Box::new(stream)) })
    }

    fn formats(&mut self, endpoint: &Endpoint) -> Result<Vec<SpecRange>> {
        config::supported(self.device(endpoint)?, endpoint.direction)
    }
}

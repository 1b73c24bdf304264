//! The `alsa` driver.

#[cfg(all(target_env = "gnu", any(target_arch = "x86_64", target_arch = "x86", target_arch = "aarch64")))]
mod library;
mod names;
mod watcher;

use std::{
    ffi::OsString,
    fs,
    time::{Duration, Instant},
};

use cpal::traits::{DeviceTrait, HostTrait};
use crossbeam_channel::bounded;

use self::watcher::Watcher;
use super::{Order, Pacing, Plan, config};
use crate::{
    backend::{
        Context, Direction, Driver, Endpoint, Opened, Opener, Request, Scan, SpecRange,
        request::{floats, period_at},
    },
    error::{Result, fail},
    hints::Hints,
    threads,
};

/// udev needs a moment to let us at a new card, so the list is read again until this long after.
const SETTLING: Duration = Duration::from_secs(2);
const NODE_FOLDER: &str = "/dev/snd";
/// A device that takes longer than this to open is listed without being asked for its spec.
const PROBE_TIMEOUT: Duration = Duration::from_millis(300);
const FORMATS_TIMEOUT: Duration = Duration::from_secs(2);
/// At 48 kHz, as SDL has it. Each period wakes two threads, which is nearly all that a device costs.
const PERIOD_FRAMES: usize = 1_024;

struct Alsa {
    hints: Hints,
    host: cpal::Host,
    /// Probing a device opens it, so one that is known is left alone.
    known: Vec<(cpal::Device, Endpoint)>,
    nodes: Vec<OsString>,
    nodes_changed: Option<Instant>,
    /// There is none where the user's inotify instances are used up.
    watcher: Option<Watcher>,
}

pub(in crate::backend) fn start(context: &Context) -> Result<Box<dyn Driver>> {
    #[cfg(all(target_env = "gnu", any(target_arch = "x86_64", target_arch = "x86", target_arch = "aarch64")))]
    library::load()?;
    silence();
    let host = cpal::host_from_id(cpal::HostId::Alsa)?;
    Ok(Box::new(Alsa {
        hints: context.hints.clone(),
        host,
        known: Vec::new(),
        watcher: Watcher::start(NODE_FOLDER.into(), context.wake.clone()).ok(),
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
    let mut nodes: Vec<_> = fs::read_dir(NODE_FOLDER).into_iter().flatten().flatten().map(|e| e.file_name()).collect();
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

/// Opens a device and closes it again. cpal opens all devices under one lock, so one that would hang
/// there must be made to hang here.
fn try_open(name: &str, direction: Direction) -> alsa::Result<()> {
    silence();
    let way = if direction == Direction::Playback { alsa::Direction::Playback } else { alsa::Direction::Capture };
    alsa::PCM::new(name, way, true).map(drop)
}

/// [`try_open`] on another thread, which is left to itself if it takes too long.
fn try_open_within(timeout: Duration, device: &cpal::Device, direction: Direction) -> Option<alsa::Result<()>> {
    let (name, (reply, answer)) = (pcm_name(device), bounded(1));
    let thread = threads::spawn("probe", move || _ = reply.send(try_open(&name, direction))).ok()?;
    answer.recv_timeout(timeout).ok().inspect(|_| thread.join())
}

/// Describes a device that opens, or may yet: one that is slow, or that another program has.
fn probe(device: &cpal::Device, direction: Direction, key: &str) -> Option<Endpoint> {
    let spec = match try_open_within(PROBE_TIMEOUT, device, direction) {
        Some(Ok(())) => config::preferred(device, direction).ok()?,
        Some(Err(error)) if error.errno().abs() != libc::EBUSY => return None,
        _ => floats(2, 48_000).ok()?,
    };
    let name = device.description().map(|description| description.name().to_owned()).unwrap_or_default();
    Some(Endpoint::new(direction, key, &name, spec, period_at(spec, PERIOD_FRAMES)))
}

impl Driver for Alsa {
    fn scan(&mut self) -> Result<Scan> {
        silence();
        let nodes = device_nodes();
        if nodes != self.nodes {
            (self.nodes, self.nodes_changed) = (nodes, Some(Instant::now()));
        }
        let is_settling = self.nodes_changed.is_some_and(|when| when.elapsed() < SETTLING);
        if self.known.is_empty() || is_settling {
            self.list()?;
        }
        if self.known.is_empty() {
            fail!(NoDevice, "there is no sound card");
        }
        let endpoints = self.known.iter().map(|(_, endpoint)| endpoint.clone()).collect();
        Ok(Scan { endpoints, is_watched: self.watcher.is_some() && !is_settling })
    }

    fn opener(&mut self, endpoint: Endpoint, request: Request) -> Result<Opener> {
        let mut plan = Plan { order: Order::Alsa, prepare_thread: silence, ..Plan::new(Pacing::Buffered, &endpoint) };
        // ALSA cannot say which speakers there are, so a program with surround sound is taken at its word.
        plan.channels = plan.channels.max(request.spec.map_or(0, |spec| spec.channels()));
        let device = self.device(&endpoint)?.clone();
        Ok(Box::new(move |telemetry| {
            // cpal reports a failure better.
            let _ = try_open(&pcm_name(&device), endpoint.direction);
            let (grant, stream) = super::open(&device, &endpoint, &plan, &request, telemetry)?;
            Ok(Opened { grant, keep: Some(Box::new(stream)) })
        }))
    }

    fn formats(&mut self, endpoint: &Endpoint) -> Result<Vec<SpecRange>> {
        let device = self.device(endpoint)?;
        if try_open_within(FORMATS_TIMEOUT, device, endpoint.direction).is_none() {
            fail!(TimedOut, "the device {:?} did not answer within {FORMATS_TIMEOUT:?}", endpoint.name);
        }
        config::supported(device, endpoint.direction)
    }
}

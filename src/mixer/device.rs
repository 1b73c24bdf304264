//! A mixer on a device: a bound stream that is filled when it asks.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Arc,
    time::Duration,
};

use super::{Mixer, read_ahead::DecodePool, render::render, state::State};
use crate::{
    backend::Direction,
    device::Device,
    error::{Result, fail},
    format::{SampleFormat, Spec},
    stream::{AudioStream, Demand},
    threads,
    time::Instant,
};

pub(super) struct Outlet {
    pub stream: AudioStream,
    /// Without threads there is none, and the mixer decodes as it mixes.
    pub pool: Option<Arc<DecodePool>>,
    device: Device,
}

/// The most that a device which plays in real time waits for decoders in a period, or a quarter of that.
const REAL_TIME_WAIT: Duration = Duration::from_millis(2);
/// A device that has taken this much more sound than the time that has passed is not waiting for it.
const LEAD_OF_AN_OFFLINE_DEVICE: Duration = Duration::from_millis(50);
const MAX_LEAD: Duration = Duration::from_secs(1);

/// How far a device has run ahead of the system's clock, as one does that only fills a file. Decoders
/// would have had that time if it had played in real time, so they are given it.
struct Lead {
    time: Duration,
    last_period: Instant,
    /// Such a device has no deadline, even where it is slower than real time.
    is_stepped: bool,
}

impl Lead {
    /// Until when a period of this length may wait for decoders.
    fn deadline(&mut self, period: Duration) -> Instant {
        let now = Instant::now();
        // Time counts for more than sound, so that a real device soon loses what a burst has gained.
        let passed = now.duration_since(std::mem::replace(&mut self.last_period, now)) * 5 / 4;
        self.time = (self.time.saturating_sub(passed) + period).min(MAX_LEAD + period);
        let is_offline = self.is_stepped || self.time > LEAD_OF_AN_OFFLINE_DEVICE + period;
        now + if is_offline { MAX_LEAD } else { REAL_TIME_WAIT.min(period / 4) }
    }
}

impl Outlet {
    pub fn close(&self) {
        self.stream.close();
        self.device.close();
        self.pool.iter().for_each(|pool| pool.close());
    }
}

/// A device that is offered as 7.1 for headphones is mixed for in stereo, which it passes untouched.
/// The mixer's own rendering has height and leaves music alone, and nothing is made binaural twice.
fn spec_to_mix(_device: &Device, offered: Spec) -> Spec {
    #[cfg(feature = "headphones")]
    if offered.channels() > 2 && _device.folds_surround() {
        return Spec::new(offered.format(), 2, offered.rate()).unwrap_or(offered);
    }
    offered
}

impl State {
    /// Mixes for this spec from now on, and returns the one that it mixed in before.
    fn follow_device(&mut self, output: Spec, is_for_headphones: bool) -> Spec {
        let (old, spec) = (self.context.spec, output.with_format(SampleFormat::F32));
        self.output = output;
        if old != spec {
            // Sleepers catch up at the rate at which they slept.
            self.wake_all();
            self.context.spec = spec;
            self.context.space.note_new_spec();
        }
        self.fit_headphones(old != spec, is_for_headphones);
        old
    }
}

impl Mixer {
    /// Makes a mixer that plays on a device, in the device's layout and at its rate. Under the hint
    /// `AULOS_HEADPHONES`, one on a stereo device stays stereo and renders for headphones itself.
    ///
    /// Fails if it is a recording device, or cannot have a stream bound to it.
    pub fn on_device(device: Device) -> Result<Self> {
        if device.id().direction() != Direction::Playback {
            fail!(InvalidArgument, "a mixer needs a playback device, and device {} records", device.id());
        }
        let offered = device.status().spec;
        let spec = spec_to_mix(&device, offered);
        let stream = AudioStream::new(spec.with_format(SampleFormat::F32), offered);
        let mixer =
            Self::with_outlet(spec, Some(Outlet { stream, device, pool: threads::AVAILABLE.then(Arc::default) }));
        if let Some(Outlet { stream, device, .. }) = &mixer.shared.outlet {
            mixer.edit(|state| state.follow_device(spec, spec != offered));
            let alias = mixer.alias();
            let mut lead = Lead { time: Duration::ZERO, last_period: Instant::now(), is_stepped: device.is_stepped() };
            // A callback that panics has been removed, and the mixer plays on without it.
            stream.set_get_callback(move |stream, demand| {
                drop(catch_unwind(AssertUnwindSafe(|| alias.supply(stream, demand, &mut lead))))
            });
            device.bind(&[stream])?;
        }
        Ok(mixer)
    }

    /// The device that the mixer plays on, if any.
    pub fn device(&self) -> Option<&Device> {
        self.shared.outlet.as_ref().map(|outlet| &outlet.device)
    }

    pub(super) fn is_on_device(&self) -> bool {
        self.shared.outlet.is_some()
    }

    fn supply(&self, stream: &AudioStream, demand: Demand, lead: &mut Lead) -> Result<usize> {
        let lock = self.lock();
        let mut frames = demand.additional_frames;
        if let (Some(offered), Some(device)) = (stream.output_spec(), self.device()) {
            let output = spec_to_mix(device, offered);
            let spec = output.with_format(SampleFormat::F32);
            let old = self.edit(|state| state.follow_device(output, output != offered));
            if old != spec {
                // The demand was counted at the old rate.
                frames = (demand.total_frames as u64 * u64::from(spec.rate())).div_ceil(old.rate().into()) as usize;
                stream.set_input_spec(spec);
            }
        }
        let deadline = lead.deadline(self.spec().duration_of(frames as u64));
        // A put fails only if a callback has destroyed the mixer.
        render(self, &lock, frames, Some(deadline), |samples| drop(stream.put(samples)))
    }
}

//! A mixer on a device: a bound stream that is filled when it asks.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{Mixer, render::render};
use crate::{
    backend::Direction,
    device::Device,
    error::{Result, fail},
    format::SampleFormat,
    stream::{AudioStream, Demand},
};

pub(super) struct Outlet {
    pub stream: AudioStream,
    device: Device,
}

impl Outlet {
    pub fn close(&self) {
        self.stream.close();
        self.device.close();
    }
}

impl Mixer {
    /// Makes a mixer that plays on a device, in the device's layout and at its rate.
    ///
    /// Fails if it is a recording device, or cannot have a stream bound to it.
    pub fn on_device(device: Device) -> Result<Self> {
        if device.id().direction() != Direction::Playback {
            fail!(InvalidArgument, "a mixer needs a playback device, and device {} records", device.id());
        }
        let spec = device.status().spec;
        let stream = AudioStream::new(spec.with_format(SampleFormat::F32), spec);
        let mixer = Self::with_outlet(spec, Some(Outlet { stream, device }));
        if let Some(Outlet { stream, device }) = &mixer.shared.outlet {
            let alias = mixer.alias();
            // A callback that panics has been removed, and the mixer plays on without it.
            stream.set_get_callback(move |stream, demand| {
                drop(catch_unwind(AssertUnwindSafe(|| alias.supply(stream, demand))))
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

    fn supply(&self, stream: &AudioStream, demand: Demand) -> Result<usize> {
        let lock = self.lock();
        let mut frames = demand.additional_frames;
        if let Some(output) = stream.output_spec() {
            let spec = output.with_format(SampleFormat::F32);
            let old = self.edit(|state| {
                state.output = output;
                std::mem::replace(&mut state.context.spec, spec)
            });
            if old != spec {
                // The demand was counted at the old rate.
                frames = (demand.total_frames as u64 * u64::from(spec.rate())).div_ceil(old.rate().into()) as usize;
                stream.set_input_spec(spec);
            }
        }
        // A put fails only if a callback has destroyed the mixer.
        render(self, &lock.core, frames, |samples| drop(stream.put(samples)))
    }
}

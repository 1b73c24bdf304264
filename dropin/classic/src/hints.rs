//! SDL's hints and environment variables, as Aulos's.

use std::ffi::CStr;

use aulos::Spec;
use aulos_host::{sdl_name, with_stand_ins};
use parking_lot::Mutex;

use crate::{Version, sdl, sdl_hint};

/// The launchers of old games ask SDL 1.2 for these, which no desktop has now. They get the default.
const BYGONE_DRIVERS: [&str; 6] = ["dsp", "dma", "oss", "esd", "arts", "nas"];

/// The argument of `SDL_AudioInit`, which wins over the hint.
pub static NAMED_DRIVER: Mutex<Option<String>> = Mutex::new(None);

/// What the `disk` or `dummy` driver is being opened with. In SDL2 they run at just that.
pub static VIRTUAL_DEVICE: Mutex<Option<VirtualDevice>> = Mutex::new(None);

#[derive(Clone)]
pub struct VirtualDevice {
    pub spec: Spec,
    pub block_frames: u16,
    /// `disk` takes a device name that it does not know for the name of a file.
    pub file: Option<String>,
}

pub fn translate(name: &CStr) -> Option<String> {
    let device = || VIRTUAL_DEVICE.lock().clone();
    match name.to_bytes().strip_prefix(b"AULOS_")? {
        b"AUDIO_DRIVER" => {
            let drivers = with_stand_ins(&NAMED_DRIVER.lock().clone().or_else(|| sdl_hint(c"SDL_AUDIODRIVER"))?);
            (sdl()?.version != Version::Sdl1 || !BYGONE_DRIVERS.contains(&drivers.as_str())).then_some(drivers)
        }
        b"AUDIO_FORMAT" => Some(device()?.spec.format().to_string()),
        b"AUDIO_CHANNELS" => Some(device()?.spec.channels().to_string()),
        b"AUDIO_FREQUENCY" => Some(device()?.spec.rate().min(768_000).to_string()),
        b"AUDIO_DISK_OUTPUT_FILE" => device()?.file.or_else(|| sdl_hint(c"SDL_DISKAUDIOFILE")),
        b"AUDIO_DISK_INPUT_FILE" => device()?.file.or_else(|| sdl_hint(c"SDL_DISKAUDIOFILEIN")),
        b"AUDIO_DISK_TIMESCALE" => {
            let (device, delay) = (device()?, sdl_hint(c"SDL_DISKAUDIODELAY")?);
            let block_ms = 1e3 * f64::from(device.block_frames) / f64::from(device.spec.rate());
            Some(delay.trim().parse().map_or(delay.clone(), |ms: f64| (ms / block_ms).min(1e3).to_string()))
        }
        // SDL2's other modes are no cleaner than Aulos's default.
        b"RESAMPLE_QUALITY" => {
            let mode = sdl_hint(c"SDL_AUDIO_RESAMPLING_MODE")?;
            (mode == "3" || mode.eq_ignore_ascii_case("best")).then(|| "best".into())
        }
        b"APP_NAME" => sdl_hint(c"SDL_AUDIO_DEVICE_APP_NAME").or_else(|| sdl_hint(c"SDL_APP_NAME")),
        _ => sdl_hint(&sdl_name(name)?),
    }
}

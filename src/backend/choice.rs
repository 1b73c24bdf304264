//! The drivers in this build, and which of them the hints ask for.

use std::sync::Arc;

use super::{Context, Driver};
use crate::{
    error::{Error, Result},
    hints::Hints,
};

type Start = fn(&Context) -> Result<Box<dyn Driver>>;
type SharedStart = dyn Fn(&Context) -> Result<Box<dyn Driver>> + Send + Sync;

/// In the order in which they are tried.
const DRIVERS: &[(&str, Start)] = &[
    #[cfg(all(feature = "pipewire", target_os = "linux"))]
    ("pipewire", super::hardware::pipewire::start),
    #[cfg(all(feature = "pulseaudio", target_os = "linux"))]
    ("pulseaudio", super::pulse::start),
    #[cfg(all(feature = "native", target_os = "linux"))]
    ("alsa", super::hardware::alsa::start),
    #[cfg(all(feature = "jack", target_os = "linux"))]
    ("jack", super::hardware::jack::start),
    #[cfg(all(feature = "native", windows))]
    ("wasapi", super::hardware::native::start),
    #[cfg(all(feature = "native", target_vendor = "apple"))]
    ("coreaudio", super::hardware::native::start),
    #[cfg(all(feature = "native", target_os = "android"))]
    ("aaudio", super::hardware::native::start),
    #[cfg(web_audio)]
    ("webaudio", super::web::start),
    #[cfg(feature = "disk")]
    ("disk", super::disk::start),
    ("dummy", super::dummy::start),
];

/// A driver's name, and the way to start it.
#[derive(Clone)]
pub(crate) struct Recipe {
    pub name: &'static str,
    pub start: Arc<SharedStart>,
}

pub(crate) fn names() -> impl ExactSizeIterator<Item = &'static str> {
    DRIVERS.iter().map(|(name, _)| *name)
}

/// The drivers to try in turn, or why a name in the hint is none.
pub(crate) fn candidates(hints: &Hints) -> Vec<Result<Recipe>> {
    let recipe = |(name, start): &(&'static str, Start)| Recipe { name, start: Arc::new(*start) };
    let Some(list) = hints.text("AULOS_AUDIO_DRIVER") else {
        // Nobody wants these by accident: they make no sound.
        let audible = DRIVERS.iter().filter(|(name, _)| !matches!(*name, "disk" | "dummy"));
        return audible.map(|driver| Ok(recipe(driver))).collect();
    };
    let find = |wanted: &str| {
        let wanted = if wanted.eq_ignore_ascii_case("pulse") { "pulseaudio" } else { wanted };
        DRIVERS.iter().find(|(name, _)| name.eq_ignore_ascii_case(wanted)).map(recipe).ok_or_else(|| {
            let known = names().collect::<Vec<_>>().join(", ");
            Error::Unsupported(format!("{wanted}: there is no such driver in this build, which has {known}"))
        })
    };
    list.split(',').map(str::trim).filter(|name| !name.is_empty()).map(find).collect()
}

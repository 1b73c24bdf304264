//! The hints that Aulos's own threads need, as a program's thread last read them.
//!
//! Looking a hint up reads the environment, and that crashes if the program calls `setenv` meanwhile.

use std::{collections::HashMap, sync::Arc};

use parking_lot::Mutex;

use crate::hints::Hints;

const NAMES: [&str; 16] = [
    "AULOS_APP_ID",
    "AULOS_APP_NAME",
    "AULOS_AUDIO_ALSA_DEFAULT_DEVICE",
    "AULOS_AUDIO_ALSA_DEFAULT_PLAYBACK_DEVICE",
    "AULOS_AUDIO_ALSA_DEFAULT_RECORDING_DEVICE",
    "AULOS_AUDIO_CATEGORY",
    "AULOS_AUDIO_DEVICE_APP_ICON_NAME",
    "AULOS_AUDIO_DEVICE_RAW_STREAM",
    "AULOS_AUDIO_DEVICE_STREAM_NAME",
    "AULOS_AUDIO_DEVICE_STREAM_ROLE",
    "AULOS_AUDIO_DISK_INPUT_FILE",
    "AULOS_AUDIO_DISK_OUTPUT_FILE",
    "AULOS_AUDIO_DISK_TIMESCALE",
    "AULOS_AUDIO_DUMMY_TIMESCALE",
    "AULOS_AUDIO_INCLUDE_MONITORS",
    "AULOS_HEADPHONES",
];

#[derive(Clone, Default)]
pub(crate) struct HintSnapshot(Arc<Mutex<HashMap<&'static str, String>>>);

impl HintSnapshot {
    /// Call it only within a call that the program has made.
    pub fn update(&self, hints: &Hints) {
        let values = NAMES.into_iter().filter_map(|name| Some((name, hints.text(name)?))).collect();
        *self.0.lock() = values;
    }

    /// Hints that follow each update.
    pub fn hints(&self) -> Hints {
        let values = self.0.clone();
        Hints::from_lookup(move |name| {
            debug_assert!(NAMES.contains(&name), "{name} is not in the snapshot");
            values.lock().get(name).cloned()
        })
    }
}

//! What devices can do beyond SDL3's API.

mod description;
mod duplex;
mod timing;

use std::ffi::CStr;

pub use description::*;
pub use duplex::*;
pub use timing::*;

/// "1" lets init, and opening a default, succeed before there is any device or sound server.
pub const AULOS_HINT_AUDIO_WAIT_FOR_DEVICE: &CStr = c"AULOS_AUDIO_WAIT_FOR_DEVICE";
/// The ALSA device that is the default, such as "plughw:1,0".
pub const AULOS_HINT_AUDIO_ALSA_DEFAULT_DEVICE: &CStr = c"AULOS_AUDIO_ALSA_DEFAULT_DEVICE";
/// `AULOS_HINT_AUDIO_ALSA_DEFAULT_DEVICE` for playback only.
pub const AULOS_HINT_AUDIO_ALSA_DEFAULT_PLAYBACK_DEVICE: &CStr = c"AULOS_AUDIO_ALSA_DEFAULT_PLAYBACK_DEVICE";
/// `AULOS_HINT_AUDIO_ALSA_DEFAULT_DEVICE` for recording only.
pub const AULOS_HINT_AUDIO_ALSA_DEFAULT_RECORDING_DEVICE: &CStr = c"AULOS_AUDIO_ALSA_DEFAULT_RECORDING_DEVICE";
/// The name under which a PipeWire or JACK server shows the program, instead of that of its file.
pub const AULOS_HINT_APP_NAME: &CStr = c"AULOS_APP_NAME";

/// Destroys what must not outlive the audio subsystem.
pub(super) fn clean_up() {
    duplex::destroy_all();
    description::forget_properties(|_| true);
}

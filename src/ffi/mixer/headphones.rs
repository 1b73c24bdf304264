//! Placed tracks on headphones.

use super::{AULOS_MIX_Mixer, MIXERS};
use crate::{
    Hrtf,
    ffi::{guard, succeeds},
};

/// Renders the tracks that are placed at a point or a bearing for headphones, through the built-in set, or
/// else for speakers. Other tracks pass untouched. The change is a jump, which can click.
/// `AULOS_HINT_HEADPHONES` turns it on for a new mixer.
///
/// Turning it on returns false unless the mixer is stereo, at 4 to 384 kHz. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetMixerHeadphones(mixer: *mut AULOS_MIX_Mixer, enabled: bool) -> bool {
    succeeds(|| MIXERS.get(mixer)?.set_headphones(enabled.then(Hrtf::built_in).as_ref()))
}

/// Returns whether placed tracks are being rendered for headphones, or false on failure. Any thread may
/// call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetMixerHeadphones(mixer: *mut AULOS_MIX_Mixer) -> bool {
    guard(false, || Ok(MIXERS.get(mixer)?.has_headphones()))
}

//! One callback between a recording device and a playback device.

use std::{
    ffi::{c_int, c_void},
    ptr::null_mut,
};

use parking_lot::Mutex;

use crate::{
    Duplex,
    error::{Result, fail},
    ffi::{
        AULOS_AudioDeviceID, Kind, Table,
        args::{self, UserData},
        device, guard, quietly, succeeds,
    },
};

/// A running duplex callback.
pub struct AULOS_AudioDuplex;

/// Gets `frames` recorded frames and fills as many to play, which start out silent. Both are
/// interleaved floats, and last for the call. It runs on the playback device's mixer thread.
pub type AULOS_AudioDuplexCallback =
    Option<unsafe extern "C" fn(userdata: *mut c_void, recorded: *const f32, to_play: *mut f32, frames: c_int)>;

/// Emptied by the destroying thread, so that it is the one that waits for the callback.
static DUPLEXES: Table<AULOS_AudioDuplex, Mutex<Option<Duplex>>> = Table::new(Kind::Duplex, "duplex");

fn destroy(duplex: *mut AULOS_AudioDuplex) -> Result<()> {
    let running = DUPLEXES.remove(duplex)?.lock().take();
    drop(running);
    Ok(())
}

pub(super) fn destroy_all() {
    // It fails only if another thread is destroying it too.
    DUPLEXES.handles().into_iter().for_each(|duplex| _ = destroy(duplex));
}

/// Starts calling `callback` between two open logical devices, with sound at `freq`. The recording
/// is resampled by just as much as keeps the delay between the two clocks steady.
///
/// The caller destroys it with `AULOS_DestroyAudioDuplex`, or quitting does. Returns null if a device
/// is not open or has the wrong direction, or a count is out of range. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_CreateAudioDuplex(
    recording: AULOS_AudioDeviceID,
    recording_channels: c_int,
    playback: AULOS_AudioDeviceID,
    playback_channels: c_int,
    freq: c_int,
    callback: AULOS_AudioDuplexCallback,
    userdata: *mut c_void,
) -> *mut AULOS_AudioDuplex {
    guard(null_mut(), || {
        let (callback, userdata) = (args::required(callback, "callback")?, UserData::new(userdata));
        let inputs = args::count(recording_channels, "recording_channels")?;
        let (outputs, rate) = (args::count(playback_channels, "playback_channels")?, args::count(freq, "freq")? as u32);
        let call = move |heard: &[f32], to_play: &mut [f32]| {
            // SAFETY: the caller gave a callback for this data and any thread.
            unsafe { callback(userdata.get(), heard.as_ptr(), to_play.as_mut_ptr(), (heard.len() / inputs) as c_int) }
        };
        let duplex = Duplex::new(&device(recording)?, inputs, &device(playback)?, outputs, rate, call)?;
        DUPLEXES.insert(Mutex::new(Some(duplex)))
    })
}

/// Gives the time from the microphone to the loudspeaker, and how often recorded sound has run out
/// or piled up. Either pointer may be null.
///
/// Returns false if the handle is not valid. Any thread may call it, also from the callback.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioDuplexStatus(
    duplex: *mut AULOS_AudioDuplex,
    latency_ns: Option<&mut u64>,
    gaps: Option<&mut u64>,
) -> bool {
    succeeds(|| {
        let status = DUPLEXES.get(duplex)?.lock().as_ref().map(Duplex::status);
        let Some(status) = status else { fail!(InvalidArgument, "the duplex has been destroyed") };
        args::give(latency_ns, status.latency.as_nanos() as u64);
        args::give(gaps, status.gaps);
        Ok(())
    })
}

/// Stops a duplex callback and frees it. The devices stay open. Null is ignored.
///
/// Any thread may call it, also from the callback. From elsewhere it waits for a running callback,
/// and none runs afterwards.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_DestroyAudioDuplex(duplex: *mut AULOS_AudioDuplex) {
    quietly(|| if duplex.is_null() { Ok(()) } else { destroy(duplex) });
}

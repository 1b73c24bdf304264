//! The controls of a tracker module.

use std::{ffi::c_int, ptr::null_mut};

use super::{AULOS_MIX_AudioDecoder, with_decoder};
use crate::{
    decode::{Decoder, Module},
    error::{Error, Result},
    ffi::{args, guard, succeeds},
};

/// The player of a MOD, S3M, XM or IT file. It belongs to the decoder or the track that gave it.
pub struct AULOS_MIX_Module;

/// Where a song stands and how it is being played. Orders, patterns and rows count from 0.
#[repr(C)]
pub struct AULOS_MIX_ModuleInfo {
    /// How many orders the song has.
    pub num_orders: c_int,
    /// How many channels the patterns have.
    pub num_channels: c_int,
    /// The order being played.
    pub order: c_int,
    /// The pattern that the order names.
    pub pattern: c_int,
    /// The row being played.
    pub row: c_int,
    /// The ticks in a row.
    pub speed: c_int,
    /// The beats in a minute.
    pub tempo: c_int,
    /// The factor that scales the song.
    pub volume: f32,
    /// Whether the song starts again when it ends or jumps back.
    pub looping: bool,
}

/// The controls of a decoder's file, or the error that it has none.
pub fn module_of(decoder: &mut Decoder) -> Result<Module<'_>> {
    decoder.module().ok_or_else(|| Error::InvalidState("the sound is not a MOD, S3M, XM or IT module".into()))
}

/// A module's handle is its owner's handle.
fn with_module<T>(handle: *mut AULOS_MIX_Module, work: impl FnOnce(&mut Module) -> Result<T>) -> Result<T> {
    #[cfg(feature = "mixer")]
    if crate::ffi::TRACKS.claims(handle.cast()) {
        return crate::ffi::TRACKS.get(handle.cast())?.with_module(work);
    }
    with_decoder(handle.cast(), |decoder| work(&mut module_of(decoder)?))
}

/// Returns the decoder's module, which lasts as long as the decoder, or null if the file is not a
/// module. Its title is among the decoder's properties. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetAudioDecoderModule(audiodecoder: *mut AULOS_MIX_AudioDecoder) -> *mut AULOS_MIX_Module {
    guard(null_mut(), || with_decoder(audiodecoder, |decoder| module_of(decoder).map(|_| audiodecoder.cast())))
}

/// Stores where the song stands. Returns false if a parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetModuleInfo(
    module: *mut AULOS_MIX_Module,
    info: Option<&mut AULOS_MIX_ModuleInfo>,
) -> bool {
    succeeds(|| {
        *args::required(info, "info")? = with_module(module, |module| {
            Ok(AULOS_MIX_ModuleInfo {
                num_orders: module.order_count() as c_int,
                num_channels: module.channel_count() as c_int,
                order: module.order() as c_int,
                pattern: module.pattern() as c_int,
                row: module.row() as c_int,
                speed: module.speed() as c_int,
                tempo: module.tempo() as c_int,
                volume: module.volume(),
                looping: module.is_looping(),
            })
        })?;
        Ok(())
    })
}

/// Returns whether a channel is muted, and false if there is no such channel. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_ModuleChannelMuted(module: *mut AULOS_MIX_Module, channel: c_int) -> bool {
    guard(false, || with_module(module, |module| module.is_muted(args::count(channel, "channel")?)))
}

/// Goes to the first row of an order. Returns false if there is no such order. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetModuleOrder(module: *mut AULOS_MIX_Module, order: c_int) -> bool {
    succeeds(|| with_module(module, |module| module.set_order(args::count(order, "order")?)))
}

/// Goes to the next order. From the last, it goes to the first if looping is on, and returns false
/// if not. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_NextModuleOrder(module: *mut AULOS_MIX_Module) -> bool {
    succeeds(|| with_module(module, |module| module.next_order()))
}

/// Goes to the order before, or to the start of the first. Returns false if the module is invalid.
/// Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_PreviousModuleOrder(module: *mut AULOS_MIX_Module) -> bool {
    succeeds(|| with_module(module, |module| module.previous_order()))
}

/// Sets the ticks in a row, until the song sets its own. Returns false unless it is 1 to 255.
/// Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetModuleSpeed(module: *mut AULOS_MIX_Module, speed: c_int) -> bool {
    succeeds(|| with_module(module, |module| module.set_speed(args::count(speed, "speed")? as u32)))
}

/// Sets the beats in a minute, until the song sets its own. Returns false unless it is 32 to 255.
/// Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetModuleTempo(module: *mut AULOS_MIX_Module, tempo: c_int) -> bool {
    succeeds(|| with_module(module, |module| module.set_tempo(args::count(tempo, "tempo")? as u32)))
}

/// Sets the factor that scales the song. Returns false if it is negative or not a number.
/// Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetModuleVolume(module: *mut AULOS_MIX_Module, volume: f32) -> bool {
    succeeds(|| with_module(module, |module| module.set_volume(volume)))
}

/// Mutes or unmutes a channel. Returns false if there is no such channel. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetModuleChannelMuted(module: *mut AULOS_MIX_Module, channel: c_int, muted: bool) -> bool {
    succeeds(|| with_module(module, |module| module.set_muted(args::count(channel, "channel")?, muted)))
}

/// Sets whether the song starts again when it ends or jumps back; at first it does not. Returns
/// false if the module is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetModuleLooping(module: *mut AULOS_MIX_Module, looping: bool) -> bool {
    succeeds(|| {
        with_module(module, |module| {
            module.set_looping(looping);
            Ok(())
        })
    })
}

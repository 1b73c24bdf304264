//! A song in libxmp, version 4.5 or later.
#![allow(unsafe_code)]

use std::{
    ffi::{CStr, c_char, c_int, c_long, c_void},
    ptr::{NonNull, null_mut},
};

use super::{Engine, Loaded, Outline, Place, Refusal};
use crate::{
    decode::{Tags, library::functions, tags::text},
    error::{Result, fail},
};

pub(super) const LIBRARY_NAMES: &[&str] = if cfg!(windows) {
    &["libxmp.dll", "xmp.dll"]
} else if cfg!(target_os = "macos") {
    &["libxmp.4.dylib"]
} else {
    &["libxmp.so.4"]
};

/// The library refuses a rate much above this.
const MAX_RATE: u32 = 48_000;
/// The output format that costs least: one channel of eight bits.
const CHEAP_FORMAT: c_int = 1 | 4;
/// A setting of the player, and its value for cubic splines.
const INTERPOLATION: (c_int, c_int) = (2, 2);
/// The library's numbers for the effects that set the speed and the tempo over their whole range.
const SPEED_EFFECT: u8 = 0xA3;
const TEMPO_EFFECT: u8 = 0xAB;

type Context = *mut c_void;

/// `xmp_module`.
#[repr(C)]
struct Module {
    title: [u8; 64],
    kind: [u8; 64],
    patterns: c_int,
    tracks: c_int,
    channels: c_int,
    instruments_and_samples: [c_int; 2],
    speed: c_int,
    tempo: c_int,
    order_count: c_int,
    restart_and_volume: [c_int; 2],
    tables: [*const c_void; 4],
    /// The pan, the volume and the flags of each.
    channel_setups: [[c_int; 3]; 64],
    orders: [u8; 256],
}

/// `xmp_module_info`.
#[repr(C)]
#[derive(Default)]
struct ModuleInfo {
    digest: [u8; 16],
    volume_scale: c_int,
    module: *const Module,
    comment: *const c_char,
    sequence_count: c_int,
    sequences: *const c_void,
}

/// `xmp_frame_info`, which describes a tick.
#[repr(C)]
#[derive(Default)]
struct Tick {
    order: c_int,
    pattern: c_int,
    row: c_int,
    rows_and_tick: [c_int; 2],
    speed: c_int,
    tempo: c_int,
    times: [c_int; 3],
    buffer: *const c_void,
    buffer_bytes: c_int,
    size_and_volume: [c_int; 2],
    passes: c_int,
    voices_and_sequence: [c_int; 3],
    /// 24 bytes for each of 64 channels.
    channels: [[[u32; 6]; 32]; 2],
}

functions! {
    xmp_create_context: fn() -> Context;
    xmp_free_context: fn(Context);
    xmp_test_module_from_memory: fn(*const u8, c_long, *mut c_void) -> c_int;
    xmp_load_module_from_memory: fn(Context, *const u8, c_long) -> c_int;
    xmp_get_module_info: fn(Context, *mut ModuleInfo);
    xmp_start_player: fn(Context, c_int, c_int) -> c_int;
    xmp_end_player: fn(Context);
    xmp_set_player: fn(Context, c_int, c_int) -> c_int;
    xmp_set_position: fn(Context, c_int) -> c_int;
    xmp_play_frame: fn(Context) -> c_int;
    xmp_get_frame_info: fn(Context, *mut Tick);
    xmp_inject_event: fn(Context, c_int, *const [u8; 8]);
    xmp_channel_mute: fn(Context, c_int, c_int) -> c_int;
}

struct Xmp {
    library: Functions,
    context: NonNull<c_void>,
    rate: u32,
    last_channel: c_int,
    is_heard: bool,
    tick: Tick,
    /// A cell that is to be played with the next tick, to set the speed and the tempo.
    event: [u8; 8],
}

// SAFETY: the context belongs to this value alone, and libxmp ties nothing to a thread.
unsafe impl Send for Xmp {}

pub(super) fn recognises(file: &[u8]) -> bool {
    // SAFETY: the bytes are only read, and the description may be null.
    let test = |library: Functions| unsafe {
        (library.xmp_test_module_from_memory)(file.as_ptr(), file.len() as c_long, null_mut()) == 0
    };
    Functions::load(LIBRARY_NAMES).is_some_and(test)
}

pub(super) fn load(file: &[u8], rate: u32) -> Loaded {
    let library = Functions::load(LIBRARY_NAMES).ok_or(Refusal::NoLibrary)?;
    // SAFETY: it takes nothing.
    let context = NonNull::new(unsafe { (library.xmp_create_context)() }).ok_or(Refusal::Unknown)?;
    let rate = rate.min(MAX_RATE);
    let mut xmp =
        Xmp { library, context, rate, last_channel: 0, is_heard: false, tick: Tick::default(), event: [0; 8] };
    let mut info = ModuleInfo::default();
    // SAFETY: the library copies what it needs of the file. The module and its comment are the context's,
    // and are not used after this function.
    let (module, comment) = unsafe {
        if (xmp.library.xmp_load_module_from_memory)(context.as_ptr(), file.as_ptr(), file.len() as c_long) != 0 {
            return Err(Refusal::Unknown);
        }
        (xmp.library.xmp_get_module_info)(context.as_ptr(), &mut info);
        (info.module.as_ref().ok_or(Refusal::Unknown)?, info.comment.as_ref().map(|_| CStr::from_ptr(info.comment)))
    };
    let mut tags = Tags::default();
    tags.add("module", "title", &text(&module.title));
    tags.add("module", "comment", &text(comment.unwrap_or_default().to_bytes()));
    let pattern = |&pattern: &u8| (c_int::from(pattern) < module.patterns).then_some(pattern.into());
    let orders = module.orders.iter().take(module.order_count.max(0) as usize).map(pattern).collect();
    let channels = module.channels.clamp(1, 64);
    xmp.last_channel = channels - 1;
    Ok((Box::new(xmp), Outline { rate, channels: channels as usize, orders, tags, lead_frames: u64::from(rate) / 2 }))
}

impl Engine for Xmp {
    fn restart(&mut self, order: usize, is_heard: bool) -> Result<()> {
        let (library, context) = (&self.library, self.context.as_ptr());
        // SAFETY: the context has a module. Ending a player that has not started does nothing.
        unsafe {
            (library.xmp_end_player)(context);
            let code = (library.xmp_start_player)(context, self.rate as c_int, if is_heard { 0 } else { CHEAP_FORMAT });
            if code != 0 {
                fail!(Malformed, "libxmp cannot start the song: error {code}");
            }
            (library.xmp_set_player)(context, INTERPOLATION.0, INTERPOLATION.1);
            if order > 0 {
                (library.xmp_set_position)(context, order as c_int);
            }
            (library.xmp_get_frame_info)(context, &mut self.tick);
        }
        (self.is_heard, self.event) = (is_heard, [0; 8]);
        Ok(())
    }

    fn render(&mut self, mix: &mut Vec<[f32; 2]>) -> bool {
        let (library, context, passes) = (&self.library, self.context.as_ptr(), self.tick.passes);
        mix.clear();
        // SAFETY: the context is live, and the event is copied. After a tick the buffer holds as many bytes
        // as is said, of 16-bit stereo if the song is heard.
        unsafe {
            if self.event != [0; 8] {
                (library.xmp_inject_event)(context, self.last_channel, &std::mem::take(&mut self.event));
            }
            if (library.xmp_play_frame)(context) != 0 {
                return true;
            }
            (library.xmp_get_frame_info)(context, &mut self.tick);
            let bytes = self.tick.buffer_bytes.max(0) as usize;
            if self.is_heard {
                let frames = std::slice::from_raw_parts(self.tick.buffer.cast::<[i16; 2]>(), bytes / 4);
                mix.extend(frames.iter().map(|frame| frame.map(|sample| f32::from(sample) / 32_768.0)));
            } else {
                mix.resize(bytes, [0.0; 2]);
            }
        }
        self.tick.passes != passes
    }

    fn place(&self) -> Place {
        let Tick { order, row, speed, tempo, .. } = self.tick;
        Place { order: order.max(0) as usize, row: row.max(0) as usize, speed: speed as u32, tempo: tempo as u32 }
    }

    fn set_speed(&mut self, speed: u32) {
        self.event[3..5].copy_from_slice(&[SPEED_EFFECT, speed as u8]);
    }

    fn set_tempo(&mut self, tempo: u32) {
        self.event[5..7].copy_from_slice(&[TEMPO_EFFECT, tempo as u8]);
    }

    fn set_muted(&mut self, channel: usize, muted: bool) {
        // SAFETY: the context is live, and the library checks the channel.
        unsafe { (self.library.xmp_channel_mute)(self.context.as_ptr(), channel as c_int, muted.into()) };
    }
}

impl Drop for Xmp {
    fn drop(&mut self) {
        // SAFETY: this is the last use of the context. Freeing it ends the player and releases the module.
        unsafe { (self.library.xmp_free_context)(self.context.as_ptr()) };
    }
}

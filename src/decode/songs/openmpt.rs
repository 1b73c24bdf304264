//! A song in libopenmpt, version 0.5 or later.
#![allow(unsafe_code)]

use std::{
    ffi::{CStr, c_char, c_int, c_void},
    ptr::{NonNull, null, null_mut},
    sync::Arc,
};

use super::{Engine, Loaded, Outline, Place, Refusal};
use crate::{
    decode::{Tags, library::functions},
    error::{Error, Result},
};

pub(super) const LIBRARY_NAMES: &[&str] = if cfg!(windows) {
    &["libopenmpt.dll", "libopenmpt-0.dll", "openmpt.dll"]
} else if cfg!(target_os = "macos") {
    &["libopenmpt.0.dylib"]
} else {
    &["libopenmpt.so.0"]
};

/// Rendered at once, and so how exactly the start of an order is found.
const PIECE_FRAMES: usize = 256;

/// The library does not move a muted note on, so one that is older than this is out of step after a seek.
const LEAD_SECONDS: u64 = 20;

type Pointer = *mut c_void;
type Log = unsafe extern "C" fn(*const c_char, Pointer);

/// `openmpt_module_ext_interface_interactive`.
#[repr(C)]
#[derive(Default)]
struct Controls {
    set_speed: Option<unsafe extern "C" fn(Pointer, i32) -> c_int>,
    set_tempo: Option<unsafe extern "C" fn(Pointer, i32) -> c_int>,
    before: [usize; 8],
    set_muted: Option<unsafe extern "C" fn(Pointer, i32, c_int) -> c_int>,
    after: [usize; 5],
}

functions! {
    openmpt_module_ext_create_from_memory:
        fn(*const u8, usize, Log, Pointer, Pointer, Pointer, *mut c_int, *mut *const c_char, *const c_void) -> Pointer;
    openmpt_module_ext_destroy: fn(Pointer);
    openmpt_module_ext_get_module: fn(Pointer) -> Pointer;
    openmpt_module_ext_get_interface: fn(Pointer, *const c_char, *mut Controls, usize) -> c_int;
    openmpt_module_ctl_set_text: fn(Pointer, *const c_char, *const c_char) -> c_int;
    openmpt_module_set_position_order_row: fn(Pointer, i32, i32) -> f64;
    openmpt_module_read_interleaved_float_stereo: fn(Pointer, i32, usize, *mut [f32; 2]) -> usize;
    openmpt_module_get_current_order: fn(Pointer) -> i32;
    openmpt_module_get_current_row: fn(Pointer) -> i32;
    openmpt_module_get_current_speed: fn(Pointer) -> i32;
    openmpt_module_get_current_tempo: fn(Pointer) -> i32;
    openmpt_module_get_num_channels: fn(Pointer) -> i32;
    openmpt_module_get_num_orders: fn(Pointer) -> i32;
    openmpt_module_get_num_patterns: fn(Pointer) -> i32;
    openmpt_module_get_order_pattern: fn(Pointer, i32) -> i32;
    openmpt_module_get_metadata: fn(Pointer, *const c_char) -> *const c_char;
    openmpt_free_string: fn(*const c_char);
}

struct OpenMpt {
    library: Functions,
    /// The song is loaded anew to restart it, since only that forgets all that was played.
    file: Arc<Vec<u8>>,
    rate: u32,
    /// The handle that has the controls, and the module that it owns.
    handle: NonNull<c_void>,
    module: Pointer,
    controls: Controls,
    /// Whether the last piece came out short, as it does at the end of a pass.
    is_pass_over: bool,
}

// SAFETY: the handle belongs to this value alone, and libopenmpt ties nothing to a thread.
unsafe impl Send for OpenMpt {}

/// Without this, the library writes to the standard error.
extern "C" fn stay_silent(_: *const c_char, _: Pointer) {}

fn create(library: &Functions, file: &[u8]) -> Option<(NonNull<c_void>, Pointer)> {
    let none = null_mut();
    // SAFETY: the library copies the file, and all that is null may be.
    unsafe {
        let create = library.openmpt_module_ext_create_from_memory;
        let handle = NonNull::new(create(
            file.as_ptr(),
            file.len(),
            stay_silent,
            none,
            none,
            none,
            null_mut(),
            null_mut(),
            null(),
        ))?;
        let module = (library.openmpt_module_ext_get_module)(handle.as_ptr());
        (library.openmpt_module_ctl_set_text)(module, c"play.at_end".as_ptr(), c"continue".as_ptr());
        Some((handle, module))
    }
}

pub(super) fn load(file: &Arc<Vec<u8>>, rate: u32) -> Loaded {
    let library = Functions::load(LIBRARY_NAMES).ok_or(Refusal::NoLibrary)?;
    let (handle, module) = create(&library, file).ok_or(Refusal::Unknown)?;
    let (mut controls, mut tags) = (Controls::default(), Tags::default());
    // SAFETY: the handle and the module are live, the table has the size that is given, and each string
    // is copied before it is freed.
    let (channels, orders) = unsafe {
        let get_controls = library.openmpt_module_ext_get_interface;
        get_controls(handle.as_ptr(), c"interactive".as_ptr(), &mut controls, size_of::<Controls>());
        for (ours, theirs) in [("title", c"title"), ("comment", c"message_raw")] {
            let value = (library.openmpt_module_get_metadata)(module, theirs.as_ptr());
            if !value.is_null() {
                tags.add("module", ours, &CStr::from_ptr(value).to_string_lossy());
                (library.openmpt_free_string)(value);
            }
        }
        let patterns = 0..(library.openmpt_module_get_num_patterns)(module);
        let orders = (0..(library.openmpt_module_get_num_orders)(module))
            .map(|order| (library.openmpt_module_get_order_pattern)(module, order))
            .map(|pattern| patterns.contains(&pattern).then_some(pattern as usize));
        ((library.openmpt_module_get_num_channels)(module).max(0) as usize, orders.collect())
    };
    let engine = OpenMpt { library, file: file.clone(), rate, handle, module, controls, is_pass_over: false };
    Ok((Box::new(engine), Outline { rate, channels, orders, tags, lead_frames: LEAD_SECONDS * u64::from(rate) }))
}

impl Engine for OpenMpt {
    fn restart(&mut self, order: usize, _: bool) -> Result<()> {
        let (handle, module) =
            create(&self.library, &self.file).ok_or_else(|| Error::out_of_memory(self.file.len()))?;
        // SAFETY: the old handle is replaced as it is destroyed, and the library checks the order.
        unsafe {
            (self.library.openmpt_module_ext_destroy)(std::mem::replace(&mut self.handle, handle).as_ptr());
            if order > 0 {
                (self.library.openmpt_module_set_position_order_row)(module, order as i32, 0);
            }
        }
        (self.module, self.is_pass_over) = (module, false);
        Ok(())
    }

    fn render(&mut self, mix: &mut Vec<[f32; 2]>) -> bool {
        let (read, mut begins_pass) = (self.library.openmpt_module_read_interleaved_float_stereo, false);
        // Between two passes, a read or two give nothing.
        for _ in 0..3 {
            begins_pass |= self.is_pass_over;
            mix.resize(PIECE_FRAMES, [0.0; 2]);
            // SAFETY: the module is live, and there is room for the frames.
            let frames = unsafe { read(self.module, self.rate as i32, PIECE_FRAMES, mix.as_mut_ptr()) };
            mix.truncate(frames);
            self.is_pass_over = frames < PIECE_FRAMES;
            if frames > 0 {
                break;
            }
        }
        begins_pass
    }

    fn place(&self) -> Place {
        let library = &self.library;
        let getters = [
            library.openmpt_module_get_current_order,
            library.openmpt_module_get_current_row,
            library.openmpt_module_get_current_speed,
            library.openmpt_module_get_current_tempo,
        ];
        // SAFETY: the module is live.
        let [order, row, speed, tempo] = getters.map(|get| unsafe { get(self.module) }.max(0) as u32);
        Place { order: order as usize, row: row as usize, speed, tempo }
    }

    fn set_speed(&mut self, speed: u32) {
        // SAFETY: the handle is live, and the library checks the value.
        self.controls.set_speed.map(|set| unsafe { set(self.handle.as_ptr(), speed as i32) });
    }

    fn set_tempo(&mut self, tempo: u32) {
        // SAFETY: as for the speed.
        self.controls.set_tempo.map(|set| unsafe { set(self.handle.as_ptr(), tempo as i32) });
    }

    fn set_muted(&mut self, channel: usize, muted: bool) {
        // SAFETY: as for the speed.
        self.controls.set_muted.map(|set| unsafe { set(self.handle.as_ptr(), channel as i32, muted.into()) });
    }
}

impl Drop for OpenMpt {
    fn drop(&mut self) {
        // SAFETY: this is the last use of the handle.
        unsafe { (self.library.openmpt_module_ext_destroy)(self.handle.as_ptr()) };
    }
}

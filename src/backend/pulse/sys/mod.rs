//! libpulse's types and functions, under their own names. `check` holds them against its headers.
#![allow(non_camel_case_types, non_snake_case)]

#[cfg(test)]
mod check;

use std::{
    ffi::{c_char, c_int, c_void},
    sync::OnceLock,
};

use libloading::Library;

use crate::error::{Error, Result};

macro_rules! declare {
    (
        opaque { $($opaque:ident),* }
        aliases { $($alias:ident = $aliased:ty;)* }
        constants { $($constant:ident: $constant_type:ty = $value:expr;)* }
        structs { $($name:ident { $($field:ident: $field_type:ty,)* })* }
        callbacks { $($callback:ident($($parameter:ty),*);)* }
        functions { $($function:ident($($argument:ty),*) $(-> $result:ty)?;)* }
    ) => {
        $(#[repr(C)] pub struct $opaque([u8; 0]);)*
        $(pub type $alias = $aliased;)*
        $(pub const $constant: $constant_type = $value;)*
        $(#[repr(C)] #[derive(Clone, Copy)] pub struct $name { $(pub $field: $field_type,)* })*
        $(pub type $callback = Option<unsafe extern "C" fn($($parameter),*)>;)*

        pub struct Api {
            $(pub $function: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
            _library: Library,
        }

        impl Api {
            fn load() -> Result<Self, libloading::Error> {
                // SAFETY: libpulse does nothing as it loads, and its functions have the types given.
                unsafe {
                    let library = Library::new("libpulse.so.0")?;
                    Ok(Self { $($function: *library.get(stringify!($function).as_bytes())?,)* _library: library })
                }
            }
        }

        #[cfg(test)]
        fn declarations() -> check::Declarations {
            check::Declarations {
                aliases: vec![$((stringify!($alias), size_of::<$alias>())),*],
                constants: vec![$((stringify!($constant), $constant as i64)),*],
                structs: vec![$((stringify!($name), size_of::<$name>())),*],
                fields: vec![$($(
                    (stringify!($name), stringify!($field), stringify!($field_type), std::mem::offset_of!($name, $field)),
                )*)*],
                callbacks: vec![$((stringify!($callback), vec![$(stringify!($parameter)),*])),*],
                functions: vec![$((stringify!($function), vec![$(stringify!($argument)),*], stringify!($($result)?))),*],
            }
        }
    };
}

declare! {
    opaque { pa_mainloop, pa_mainloop_api, pa_context, pa_stream, pa_operation, pa_proplist, pa_spawn_api }
    aliases {
        pa_channel_position_t = c_int;
        pa_context_flags_t = c_int;
        pa_context_state_t = c_int;
        pa_operation_state_t = c_int;
        pa_sample_format_t = c_int;
        pa_seek_mode_t = c_int;
        pa_stream_flags_t = c_int;
        pa_stream_state_t = c_int;
        pa_subscription_event_type_t = c_int;
        pa_subscription_mask_t = c_int;
    }
    constants {
        PA_CHANNELS_MAX: usize = 32;
        PA_VOLUME_NORM: u32 = 0x10000;
        PA_ERR_NOENTITY: c_int = 5;
        PA_ERR_CONNECTIONREFUSED: c_int = 6;
        PA_ERR_TIMEOUT: c_int = 8;
        PA_CONTEXT_NOAUTOSPAWN: pa_context_flags_t = 1;
        PA_CONTEXT_READY: pa_context_state_t = 4;
        PA_CONTEXT_FAILED: pa_context_state_t = 5;
        PA_CONTEXT_TERMINATED: pa_context_state_t = 6;
        PA_OPERATION_RUNNING: pa_operation_state_t = 0;
        PA_STREAM_CREATING: pa_stream_state_t = 1;
        PA_STREAM_READY: pa_stream_state_t = 2;
        PA_STREAM_NOT_MONOTONIC: pa_stream_flags_t = 0x4;
        PA_STREAM_AUTO_TIMING_UPDATE: pa_stream_flags_t = 0x8;
        PA_STREAM_NO_REMAP_CHANNELS: pa_stream_flags_t = 0x10;
        PA_STREAM_ADJUST_LATENCY: pa_stream_flags_t = 0x2000;
        PA_SEEK_RELATIVE: pa_seek_mode_t = 0;
        PA_SEEK_RELATIVE_END: pa_seek_mode_t = 3;
        PA_SUBSCRIPTION_MASK_SINK: pa_subscription_mask_t = 0x1;
        PA_SUBSCRIPTION_MASK_SOURCE: pa_subscription_mask_t = 0x2;
        PA_SUBSCRIPTION_MASK_SERVER: pa_subscription_mask_t = 0x80;
        PA_SAMPLE_U8: pa_sample_format_t = 0;
        PA_SAMPLE_S16NE: pa_sample_format_t = 3 + cfg!(target_endian = "big") as c_int;
        PA_SAMPLE_FLOAT32NE: pa_sample_format_t = 5 + cfg!(target_endian = "big") as c_int;
        PA_SAMPLE_S32NE: pa_sample_format_t = 7 + cfg!(target_endian = "big") as c_int;
        PA_CHANNEL_POSITION_MONO: pa_channel_position_t = 0;
        PA_CHANNEL_POSITION_FRONT_LEFT: pa_channel_position_t = 1;
        PA_CHANNEL_POSITION_FRONT_RIGHT: pa_channel_position_t = 2;
        PA_CHANNEL_POSITION_FRONT_CENTER: pa_channel_position_t = 3;
        PA_CHANNEL_POSITION_REAR_CENTER: pa_channel_position_t = 4;
        PA_CHANNEL_POSITION_REAR_LEFT: pa_channel_position_t = 5;
        PA_CHANNEL_POSITION_REAR_RIGHT: pa_channel_position_t = 6;
        PA_CHANNEL_POSITION_LFE: pa_channel_position_t = 7;
        PA_CHANNEL_POSITION_SIDE_LEFT: pa_channel_position_t = 10;
        PA_CHANNEL_POSITION_SIDE_RIGHT: pa_channel_position_t = 11;
        PA_CHANNEL_POSITION_AUX0: pa_channel_position_t = 12;
    }
    // Those that end in `_info` are only the start of libpulse's, which makes them and may lengthen them.
    structs {
        pa_sample_spec { format: pa_sample_format_t, rate: u32, channels: u8, }
        pa_channel_map { channels: u8, map: [pa_channel_position_t; PA_CHANNELS_MAX], }
        pa_cvolume { channels: u8, values: [u32; PA_CHANNELS_MAX], }
        pa_buffer_attr { maxlength: u32, tlength: u32, prebuf: u32, minreq: u32, fragsize: u32, }
        pa_sink_info {
            name: *const c_char,
            index: u32,
            description: *const c_char,
            sample_spec: pa_sample_spec,
            channel_map: pa_channel_map,
            owner_module: u32,
            volume: pa_cvolume,
            mute: c_int,
        }
        pa_source_info {
            name: *const c_char,
            index: u32,
            description: *const c_char,
            sample_spec: pa_sample_spec,
            channel_map: pa_channel_map,
            owner_module: u32,
            volume: pa_cvolume,
            mute: c_int,
            monitor_of_sink: u32,
            monitor_of_sink_name: *const c_char,
        }
        pa_server_info {
            user_name: *const c_char,
            host_name: *const c_char,
            server_version: *const c_char,
            server_name: *const c_char,
            sample_spec: pa_sample_spec,
            default_sink_name: *const c_char,
            default_source_name: *const c_char,
            cookie: u32,
        }
    }
    callbacks {
        pa_context_subscribe_cb_t(*mut pa_context, pa_subscription_event_type_t, u32, *mut c_void);
        pa_context_success_cb_t(*mut pa_context, c_int, *mut c_void);
        pa_free_cb_t(*mut c_void);
        pa_server_info_cb_t(*mut pa_context, *const pa_server_info, *mut c_void);
        pa_sink_info_cb_t(*mut pa_context, *const pa_sink_info, c_int, *mut c_void);
        pa_source_info_cb_t(*mut pa_context, *const pa_source_info, c_int, *mut c_void);
        pa_stream_notify_cb_t(*mut pa_stream, *mut c_void);
        pa_stream_success_cb_t(*mut pa_stream, c_int, *mut c_void);
    }
    functions {
        pa_strerror(c_int) -> *const c_char;

        pa_mainloop_new() -> *mut pa_mainloop;
        pa_mainloop_free(*mut pa_mainloop);
        pa_mainloop_get_api(*mut pa_mainloop) -> *mut pa_mainloop_api;
        pa_mainloop_prepare(*mut pa_mainloop, c_int) -> c_int;
        pa_mainloop_poll(*mut pa_mainloop) -> c_int;
        pa_mainloop_dispatch(*mut pa_mainloop) -> c_int;
        pa_mainloop_wakeup(*mut pa_mainloop);

        pa_proplist_new() -> *mut pa_proplist;
        pa_proplist_free(*mut pa_proplist);
        pa_proplist_sets(*mut pa_proplist, *const c_char, *const c_char) -> c_int;

        pa_operation_get_state(*const pa_operation) -> pa_operation_state_t;
        pa_operation_cancel(*mut pa_operation);
        pa_operation_unref(*mut pa_operation);

        pa_context_new_with_proplist(*mut pa_mainloop_api, *const c_char, *const pa_proplist) -> *mut pa_context;
        pa_context_connect(*mut pa_context, *const c_char, pa_context_flags_t, *const pa_spawn_api) -> c_int;
        pa_context_disconnect(*mut pa_context);
        pa_context_unref(*mut pa_context);
        pa_context_get_state(*const pa_context) -> pa_context_state_t;
        pa_context_errno(*const pa_context) -> c_int;
        pa_context_subscribe(*mut pa_context, pa_subscription_mask_t, pa_context_success_cb_t, *mut c_void)
            -> *mut pa_operation;
        pa_context_set_subscribe_callback(*mut pa_context, pa_context_subscribe_cb_t, *mut c_void);
        pa_context_get_server_info(*mut pa_context, pa_server_info_cb_t, *mut c_void) -> *mut pa_operation;
        pa_context_get_sink_info_list(*mut pa_context, pa_sink_info_cb_t, *mut c_void) -> *mut pa_operation;
        pa_context_get_source_info_list(*mut pa_context, pa_source_info_cb_t, *mut c_void) -> *mut pa_operation;
        pa_context_set_sink_volume_by_index(*mut pa_context, u32, *const pa_cvolume, pa_context_success_cb_t, *mut c_void)
            -> *mut pa_operation;
        pa_context_set_source_volume_by_index(*mut pa_context, u32, *const pa_cvolume, pa_context_success_cb_t, *mut c_void)
            -> *mut pa_operation;
        pa_context_set_sink_mute_by_index(*mut pa_context, u32, c_int, pa_context_success_cb_t, *mut c_void)
            -> *mut pa_operation;
        pa_context_set_source_mute_by_index(*mut pa_context, u32, c_int, pa_context_success_cb_t, *mut c_void)
            -> *mut pa_operation;

        pa_stream_new_with_proplist(
            *mut pa_context, *const c_char, *const pa_sample_spec, *const pa_channel_map, *mut pa_proplist
        ) -> *mut pa_stream;
        pa_stream_connect_playback(
            *mut pa_stream, *const c_char, *const pa_buffer_attr, pa_stream_flags_t, *const pa_cvolume, *mut pa_stream
        ) -> c_int;
        pa_stream_connect_record(*mut pa_stream, *const c_char, *const pa_buffer_attr, pa_stream_flags_t) -> c_int;
        pa_stream_unref(*mut pa_stream);
        pa_stream_get_state(*const pa_stream) -> pa_stream_state_t;
        pa_stream_get_device_index(*const pa_stream) -> u32;
        pa_stream_is_suspended(*const pa_stream) -> c_int;
        pa_stream_get_buffer_attr(*mut pa_stream) -> *const pa_buffer_attr;
        pa_stream_set_buffer_attr(*mut pa_stream, *const pa_buffer_attr, pa_stream_success_cb_t, *mut c_void)
            -> *mut pa_operation;
        pa_stream_get_latency(*mut pa_stream, *mut u64, *mut c_int) -> c_int;
        pa_stream_writable_size(*const pa_stream) -> usize;
        pa_stream_write(*mut pa_stream, *const c_void, usize, pa_free_cb_t, i64, pa_seek_mode_t) -> c_int;
        pa_stream_drain(*mut pa_stream, pa_stream_success_cb_t, *mut c_void) -> *mut pa_operation;
        pa_stream_readable_size(*const pa_stream) -> usize;
        pa_stream_peek(*mut pa_stream, *mut *const c_void, *mut usize) -> c_int;
        pa_stream_drop(*mut pa_stream) -> c_int;
        pa_stream_set_underflow_callback(*mut pa_stream, pa_stream_notify_cb_t, *mut c_void);
        pa_stream_set_moved_callback(*mut pa_stream, pa_stream_notify_cb_t, *mut c_void);
        pa_stream_set_latency_update_callback(*mut pa_stream, pa_stream_notify_cb_t, *mut c_void);
    }
}

/// Loads libpulse for good: it leaves destructors on the threads that have used it.
pub fn api() -> Result<&'static Api> {
    static API: OnceLock<Api> = OnceLock::new();
    if let Some(api) = API.get() {
        return Ok(api);
    }
    let missing =
        |cause| Error::Unsupported(format!("libpulse cannot be loaded; install the package libpulse0 ({cause})"));
    let api = Api::load().map_err(missing)?;
    Ok(API.get_or_init(|| api))
}

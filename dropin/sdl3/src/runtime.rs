//! SDL3 as Aulos's runtime.

use std::{
    ffi::{CStr, c_char, c_void},
    io::{self, ErrorKind, SeekFrom},
    ptr::{null, null_mut},
};

use aulos::{Error, Result, ffi::*};

use crate::sdl::Sdl;

fn check(worked: bool) -> Result<()> {
    if worked { Ok(()) } else { Err(Error::InvalidState(last_error())) }
}

impl Sdl {
    fn text(&self, get: unsafe extern "C" fn(*const c_char) -> *const c_char, name: &CStr) -> Option<String> {
        // SAFETY: both of SDL's functions take a string, and give null or one that lasts.
        Some(unsafe { args::optional_text(get(name.as_ptr())) }?.to_string_lossy().into_owned())
    }
}

impl Runtime for Sdl {
    fn set_error(&self, message: &CStr) {
        self.note_thread();
        // SAFETY: the format takes one string.
        unsafe { (self.SDL_SetError)(c"%s".as_ptr(), message.as_ptr()) };
    }

    fn error(&self) -> *const c_char {
        (self.SDL_GetError)()
    }

    fn malloc(&self, bytes: usize) -> *mut c_void {
        (self.SDL_malloc)(bytes)
    }

    unsafe fn free(&self, memory: *mut c_void) {
        // SAFETY: passed on.
        unsafe { (self.SDL_free)(memory) }
    }

    fn hint(&self, name: &CStr) -> Option<String> {
        self.note_thread();
        let hint = |name: &CStr| self.text(self.SDL_GetHint, name);
        let metadata = |name: &CStr| self.text(self.SDL_GetAppMetadataProperty, name);
        match name.to_bytes() {
            // Asked for each new stream, and SDL has no such hint.
            b"AULOS_RESAMPLE_QUALITY" => hint(name),
            b"AULOS_AUDIO_DRIVER" => {
                hint(name).or_else(|| Some(aulos_host::with_stand_ins(&hint(c"SDL_AUDIO_DRIVER")?)))
            }
            // All programs that SDL has no name for would share one volume on the desktop.
            b"AULOS_APP_NAME" => {
                hint(name).or_else(|| metadata(c"SDL.app.metadata.name").filter(|name| name != "SDL Application"))
            }
            b"AULOS_APP_ID" => hint(name).or_else(|| metadata(c"SDL.app.metadata.identifier")),
            b"AULOS_AUDIO_DEVICE_STREAM_ROLE" => {
                let of_type = || match metadata(c"SDL.app.metadata.type")?.as_str() {
                    "game" => Some("Game".into()),
                    "mediaplayer" => Some("Music".into()),
                    _ => None,
                };
                hint(name).or_else(|| hint(c"SDL_AUDIO_DEVICE_STREAM_ROLE")).or_else(of_type)
            }
            _ => hint(name).or_else(|| hint(&aulos_host::sdl_name(name)?)),
        }
    }

    unsafe fn read(&self, stream: *mut AULOS_IOStream, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: passed on.
        let (bytes, status) = unsafe {
            ((self.SDL_ReadIO)(stream, buffer.as_mut_ptr().cast(), buffer.len()), (self.SDL_GetIOStatus)(stream))
        };
        match (bytes, status) {
            (1.., _) | (_, AULOS_IO_STATUS_READY | AULOS_IO_STATUS_EOF) => Ok(bytes.min(buffer.len())),
            (_, AULOS_IO_STATUS_NOT_READY) => Err(io::Error::new(ErrorKind::WouldBlock, "the I/O stream is not ready")),
            _ => Err(io::Error::other(last_error())),
        }
    }

    unsafe fn seek(&self, stream: *mut AULOS_IOStream, to: SeekFrom) -> io::Result<u64> {
        let (offset, whence) = seek_arguments(to);
        // SAFETY: passed on.
        unsafe { (self.SDL_SeekIO)(stream, offset, whence) }.try_into().map_err(|_| io::Error::other(last_error()))
    }

    unsafe fn close(&self, stream: *mut AULOS_IOStream) {
        // SAFETY: passed on.
        unsafe { (self.SDL_CloseIO)(stream) };
    }

    fn properties(&self) -> Option<&dyn PropertyStore> {
        Some(self)
    }

    fn note_thread(&self) {
        aulos_host::when_our_thread_ends(self.SDL_CleanupTLS);
    }

    fn note_device(&self) {
        aulos_host::report::device_opened();
    }

    fn note_start(&self, failure: Option<&Error>) {
        aulos_host::report::audio_started("SDL3", failure);
    }

    fn start_events(&self) -> Result<()> {
        check((self.SDL_InitSubSystem)(AULOS_INIT_EVENTS))
    }

    fn stop_events(&self) {
        (self.SDL_QuitSubSystem)(AULOS_INIT_EVENTS);
    }

    fn push_event(&self, adevice: AULOS_AudioDeviceEvent) {
        self.note_thread();
        let mut event = AULOS_Event { padding: [0; _] };
        event.adevice = adevice;
        if (self.SDL_EventEnabled)(adevice.r#type) {
            (self.SDL_PushEvent)(&mut event);
        }
    }
}

impl PropertyStore for Sdl {
    fn create(&self) -> Result<AULOS_PropertiesID> {
        let group = (self.SDL_CreateProperties)();
        check(group != 0).map(|()| group)
    }

    fn destroy(&self, group: AULOS_PropertiesID) {
        (self.SDL_DestroyProperties)(group);
    }

    unsafe fn set(&self, group: AULOS_PropertiesID, name: &CStr, value: Value) -> Result<()> {
        let name = name.as_ptr();
        // SAFETY: passed on.
        check(unsafe {
            match value {
                Value::Pointer(pointer) => (self.SDL_SetPointerProperty)(group, name, pointer),
                Value::String(text) => (self.SDL_SetStringProperty)(group, name, text),
                Value::Number(number) => (self.SDL_SetNumberProperty)(group, name, number),
                Value::Float(float) => (self.SDL_SetFloatProperty)(group, name, float),
                Value::Boolean(flag) => (self.SDL_SetBooleanProperty)(group, name, flag),
            }
        })
    }

    fn get(&self, group: AULOS_PropertiesID, name: &CStr) -> Option<Value> {
        let name = name.as_ptr();
        // SAFETY: `name` is a string, and SDL checks the group.
        Some(unsafe {
            match (self.SDL_GetPropertyType)(group, name) {
                AULOS_PROPERTY_TYPE_POINTER => Value::Pointer((self.SDL_GetPointerProperty)(group, name, null_mut())),
                AULOS_PROPERTY_TYPE_STRING => Value::String((self.SDL_GetStringProperty)(group, name, null())),
                AULOS_PROPERTY_TYPE_NUMBER => Value::Number((self.SDL_GetNumberProperty)(group, name, 0)),
                AULOS_PROPERTY_TYPE_FLOAT => Value::Float((self.SDL_GetFloatProperty)(group, name, 0.0)),
                AULOS_PROPERTY_TYPE_BOOLEAN => Value::Boolean((self.SDL_GetBooleanProperty)(group, name, false)),
                _ => return None,
            }
        })
    }
}

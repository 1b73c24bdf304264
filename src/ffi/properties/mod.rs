//! Groups of named values.

mod access;
mod store;

use std::ffi::{CStr, c_char, c_uint, c_void};

pub use access::*;
pub(super) use store::destroy_all_properties;
use store::{Entry, Group, OwnStore};

use super::{
    args::{self, UserData},
    guard, quietly, succeeds,
};
use crate::error::{Result, fail};

/// Names a group of properties. It is never 0, and never used again.
pub type AULOS_PropertiesID = u32;

/// The type that a property was set with.
pub type AULOS_PropertyType = c_uint;
/// There is no such property.
pub const AULOS_PROPERTY_TYPE_INVALID: AULOS_PropertyType = 0;
/// A pointer.
pub const AULOS_PROPERTY_TYPE_POINTER: AULOS_PropertyType = 1;
/// A string.
pub const AULOS_PROPERTY_TYPE_STRING: AULOS_PropertyType = 2;
/// A signed 64-bit integer.
pub const AULOS_PROPERTY_TYPE_NUMBER: AULOS_PropertyType = 3;
/// A float.
pub const AULOS_PROPERTY_TYPE_FLOAT: AULOS_PropertyType = 4;
/// A boolean.
pub const AULOS_PROPERTY_TYPE_BOOLEAN: AULOS_PropertyType = 5;

/// Frees a pointer property, on the thread that replaces, clears or destroys it.
pub type AULOS_CleanupPropertyCallback = Option<unsafe extern "C" fn(userdata: *mut c_void, value: *mut c_void)>;

/// Gets the name of one property, which lasts for the call. The group is locked meanwhile.
pub type AULOS_EnumeratePropertiesCallback =
    Option<unsafe extern "C" fn(userdata: *mut c_void, props: AULOS_PropertiesID, name: *const c_char)>;

unsafe fn set(props: AULOS_PropertiesID, name: *const c_char, value: Value) -> Result<()> {
    // SAFETY: the caller gives strings.
    unsafe { OwnStore.set(props, args::text(name, "name")?, value) }
}

/// Group 0 is empty, but any other must exist.
unsafe fn get<T>(
    props: AULOS_PropertiesID,
    name: *const c_char,
    read: impl FnOnce(&Group, &CStr) -> Option<T>,
) -> Result<Option<T>> {
    // SAFETY: the caller gives a string.
    let name = unsafe { args::text(name, "name") }?;
    Ok(if props == 0 { None } else { read(&*Group::find(props)?, name) })
}

/// Makes an empty group, which lasts until `AULOS_DestroyProperties` or `AULOS_Quit`.
///
/// Returns 0 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_CreateProperties() -> AULOS_PropertiesID {
    guard(0, || OwnStore.create())
}

/// Destroys a group and runs its clean-ups. 0 is ignored, and a group that does not exist only sets
/// the error. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_DestroyProperties(props: AULOS_PropertiesID) {
    quietly(|| if props == 0 { Ok(()) } else { Group::find(props).map(|_| OwnStore.destroy(props)) });
}

/// Copies every property of `src` to `dst`, except pointers that have a clean-up.
///
/// Returns false if either group does not exist. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_CopyProperties(src: AULOS_PropertiesID, dst: AULOS_PropertiesID) -> bool {
    succeeds(|| {
        let (from, to) = (Group::find(src)?, Group::find(dst)?);
        from.copies().into_iter().try_for_each(|(name, entry)| to.set(&name, entry))
    })
}

/// Keeps other threads out of a group, so that several calls act as one. It may be nested.
///
/// Returns false if the group does not exist. Any thread may call it, and the same thread must unlock.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_LockProperties(props: AULOS_PropertiesID) -> bool {
    succeeds(|| {
        let group = Group::find(props)?;
        group.lock();
        // If it was destroyed during the wait, nothing else could unlock it.
        Group::find(props).map(drop).inspect_err(|_| _ = group.unlock())
    })
}

/// Undoes one `AULOS_LockProperties`. It only sets the error unless this thread made that call.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_UnlockProperties(props: AULOS_PropertiesID) {
    quietly(|| {
        if !Group::find(props)?.unlock() {
            fail!(InvalidState, "this thread has not locked the properties {props}");
        }
        Ok(())
    });
}

/// Sets a pointer that the group then owns: `cleanup` runs when it is replaced, cleared or destroyed.
///
/// Null removes the property. If it returns false, because the group does not exist or the name is
/// empty, `cleanup` has already run. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_SetPointerPropertyWithCleanup(
    props: AULOS_PropertiesID,
    name: *const c_char,
    value: *mut c_void,
    cleanup: AULOS_CleanupPropertyCallback,
    userdata: *mut c_void,
) -> bool {
    succeeds(|| {
        let entry = Some(Entry::with_cleanup(Value::Pointer(value), cleanup, UserData::new(userdata)));
        // SAFETY: the caller gives a string.
        Group::find(props)?.set(unsafe { args::text(name, "name") }?, entry.filter(|_| !value.is_null()))
    })
}

/// Sets a pointer that stays the caller's. Null removes the property.
///
/// Returns false if the group does not exist or the name is empty. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_SetPointerProperty(
    props: AULOS_PropertiesID,
    name: *const c_char,
    value: *mut c_void,
) -> bool {
    // SAFETY: passed on.
    succeeds(|| unsafe { set(props, name, Value::Pointer(value)) })
}

/// Sets a copy of a string. Null removes the property.
///
/// Returns false if the group does not exist or the name is empty. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_SetStringProperty(
    props: AULOS_PropertiesID,
    name: *const c_char,
    value: *const c_char,
) -> bool {
    // SAFETY: passed on.
    succeeds(|| unsafe { set(props, name, Value::String(value)) })
}

/// Sets an integer. Returns false if the group does not exist or the name is empty. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_SetNumberProperty(props: AULOS_PropertiesID, name: *const c_char, value: i64) -> bool {
    // SAFETY: passed on.
    succeeds(|| unsafe { set(props, name, Value::Number(value)) })
}

/// Sets a float. Returns false if the group does not exist or the name is empty. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_SetFloatProperty(props: AULOS_PropertiesID, name: *const c_char, value: f32) -> bool {
    // SAFETY: passed on.
    succeeds(|| unsafe { set(props, name, Value::Float(value)) })
}

/// Sets a boolean. Returns false if the group does not exist or the name is empty. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_SetBooleanProperty(props: AULOS_PropertiesID, name: *const c_char, value: bool) -> bool {
    // SAFETY: passed on.
    succeeds(|| unsafe { set(props, name, Value::Boolean(value)) })
}

/// Removes a property, if it is there.
///
/// Returns false if the group does not exist or the name is empty. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_ClearProperty(props: AULOS_PropertiesID, name: *const c_char) -> bool {
    // SAFETY: passed on.
    succeeds(|| unsafe { set(props, name, Value::Pointer(std::ptr::null_mut())) })
}

/// Returns whether a group has a property, or false on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_HasProperty(props: AULOS_PropertiesID, name: *const c_char) -> bool {
    // SAFETY: passed on.
    guard(false, || Ok(unsafe { get(props, name, Group::get) }?.is_some()))
}

/// Returns the type that a property was set with, or `AULOS_PROPERTY_TYPE_INVALID`. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_GetPropertyType(props: AULOS_PropertiesID, name: *const c_char) -> AULOS_PropertyType {
    guard(AULOS_PROPERTY_TYPE_INVALID, || {
        // SAFETY: passed on.
        Ok(match unsafe { get(props, name, Group::get) }? {
            None => AULOS_PROPERTY_TYPE_INVALID,
            Some(Value::Pointer(_)) => AULOS_PROPERTY_TYPE_POINTER,
            Some(Value::String(_)) => AULOS_PROPERTY_TYPE_STRING,
            Some(Value::Number(_)) => AULOS_PROPERTY_TYPE_NUMBER,
            Some(Value::Float(_)) => AULOS_PROPERTY_TYPE_FLOAT,
            Some(Value::Boolean(_)) => AULOS_PROPERTY_TYPE_BOOLEAN,
        })
    })
}

/// Reads a property through `read`, for an export that has a default.
unsafe fn get_or<T: Copy>(
    props: AULOS_PropertiesID,
    name: *const c_char,
    default: T,
    read: fn(Properties, &CStr) -> Option<T>,
) -> Result<T> {
    // SAFETY: passed on.
    Ok(unsafe { get(props, name, |_, name| read(Properties(props), name)) }?.unwrap_or(default))
}

/// Returns a pointer property, or `default_value` if there is none or the call fails. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_GetPointerProperty(
    props: AULOS_PropertiesID,
    name: *const c_char,
    default_value: *mut c_void,
) -> *mut c_void {
    // SAFETY: passed on.
    guard(default_value, || unsafe { get_or(props, name, default_value, Properties::pointer) })
}

/// Returns any property but a pointer as text, or `default_value` if there is none or the call fails.
///
/// The string lasts until the first event pump or quit after the property has changed or gone. Any
/// thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_GetStringProperty(
    props: AULOS_PropertiesID,
    name: *const c_char,
    default_value: *const c_char,
) -> *const c_char {
    let text = |group: &Group, name: &CStr| group.text(name, || Properties(props).string(name));
    // SAFETY: passed on.
    guard(default_value, || Ok(unsafe { get(props, name, text) }?.unwrap_or(default_value)))
}

/// Returns any property but a pointer as an integer, or `default_value` if there is none or the
/// call fails. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_GetNumberProperty(
    props: AULOS_PropertiesID,
    name: *const c_char,
    default_value: i64,
) -> i64 {
    // SAFETY: passed on.
    guard(default_value, || unsafe { get_or(props, name, default_value, Properties::number) })
}

/// Returns any property but a pointer as a float, or `default_value` if there is none or the call
/// fails. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_GetFloatProperty(
    props: AULOS_PropertiesID,
    name: *const c_char,
    default_value: f32,
) -> f32 {
    // SAFETY: passed on.
    guard(default_value, || unsafe { get_or(props, name, default_value, Properties::float) })
}

/// Returns any property but a pointer as a boolean, or `default_value` if there is none or the call
/// fails. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_GetBooleanProperty(
    props: AULOS_PropertiesID,
    name: *const c_char,
    default_value: bool,
) -> bool {
    // SAFETY: passed on.
    guard(default_value, || unsafe { get_or(props, name, default_value, Properties::boolean) })
}

/// Calls `callback` on this thread with the name of each property, in the order of their bytes.
///
/// Returns false if the group does not exist. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_EnumerateProperties(
    props: AULOS_PropertiesID,
    callback: AULOS_EnumeratePropertiesCallback,
    userdata: *mut c_void,
) -> bool {
    succeeds(|| {
        let callback = args::required(callback, "callback")?;
        // SAFETY: the caller gave a callback for this data.
        Group::find(props)?.for_each_name(|name| unsafe { callback(userdata, props, name.as_ptr()) });
        Ok(())
    })
}

//! Properties as the rest of the C API uses them, whether they are Aulos's or a drop-in's SDL's.

use std::{
    ffi::{CStr, CString, c_char, c_void},
    sync::atomic::{AtomicU32, Ordering::SeqCst},
};

use super::{AULOS_PropertiesID, store::OwnStore};
use crate::{
    error::Result,
    ffi::{args, host, to_c_string},
    hints::is_true,
};

/// A property's value. A string is borrowed: from the caller when it is set, and from the group
/// when it is read.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Value {
    Pointer(*mut c_void),
    String(*const c_char),
    Number(i64),
    Float(f32),
    Boolean(bool),
}

/// Where groups of properties are kept.
pub trait PropertyStore {
    /// Makes an empty group.
    fn create(&self) -> Result<AULOS_PropertiesID>;
    /// Destroys a group, if it still exists.
    fn destroy(&self, group: AULOS_PropertiesID);
    /// Sets a property. A string must be valid for the call.
    unsafe fn set(&self, group: AULOS_PropertiesID, name: &CStr, value: Value) -> Result<()>;
    /// Reads a property as the type that it was set with.
    fn get(&self, group: AULOS_PropertiesID, name: &CStr) -> Option<Value>;
}

fn store() -> &'static dyn PropertyStore {
    host().and_then(|host| host.properties()).unwrap_or(&OwnStore)
}

/// The longest start of `text` that is a number, or zero.
fn leading_number(text: &CStr) -> f64 {
    let text = text.to_string_lossy();
    let text = text.trim_start();
    (1..=text.len().min(64)).rev().find_map(|len| text.get(..len)?.parse().ok()).unwrap_or(0.0)
}

/// A group of properties. Group 0 is empty. Values convert between types as they do in SDL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Properties(pub AULOS_PropertiesID);

#[allow(missing_docs)]
impl Properties {
    pub fn create() -> Result<Self> {
        store().create().map(Self)
    }

    pub fn destroy(self) {
        store().destroy(self.0);
    }

    fn get(self, name: &CStr) -> Option<Value> {
        if self.0 == 0 { None } else { store().get(self.0, name) }
    }

    fn with_text<T>(text: *const c_char, read: impl FnOnce(&CStr) -> Option<T>) -> Option<T> {
        // SAFETY: the store has just lent the string.
        read(unsafe { args::optional_text(text) }?)
    }

    pub fn has(self, name: &CStr) -> bool {
        self.get(name).is_some()
    }

    pub fn pointer(self, name: &CStr) -> Option<*mut c_void> {
        if let Value::Pointer(pointer) = self.get(name)? { Some(pointer) } else { None }
    }

    pub fn string(self, name: &CStr) -> Option<CString> {
        let text = match self.get(name)? {
            Value::Pointer(_) => return None,
            Value::String(text) => return Self::with_text(text, |text| Some(text.to_owned())),
            Value::Number(number) => number.to_string(),
            Value::Float(float) => format!("{float:.6}"),
            Value::Boolean(flag) => flag.to_string(),
        };
        Some(to_c_string(text.as_bytes()))
    }

    pub fn number(self, name: &CStr) -> Option<i64> {
        let exact = |text: &str| match text.strip_prefix("0x") {
            Some(digits) => i64::from_str_radix(digits, 16).ok(),
            None => text.parse().ok(),
        };
        match self.get(name)? {
            Value::Pointer(_) => None,
            Value::String(text) => Self::with_text(text, |text| {
                text.to_str().ok().and_then(exact).or_else(|| Some(leading_number(text) as i64))
            }),
            Value::Number(number) => Some(number),
            Value::Float(float) => Some(float.round() as i64),
            Value::Boolean(flag) => Some(flag.into()),
        }
    }

    pub fn float(self, name: &CStr) -> Option<f32> {
        match self.get(name)? {
            Value::Pointer(_) => None,
            Value::String(text) => Self::with_text(text, |text| Some(leading_number(text) as f32)),
            Value::Number(number) => Some(number as f32),
            Value::Float(float) => Some(float),
            Value::Boolean(flag) => Some(flag.into()),
        }
    }

    pub fn boolean(self, name: &CStr) -> Option<bool> {
        match self.get(name)? {
            Value::Pointer(_) => None,
            Value::String(text) => {
                Self::with_text(text, |text| (!text.is_empty()).then(|| is_true(&text.to_string_lossy())))
            }
            Value::Number(number) => Some(number != 0),
            Value::Float(float) => Some(float != 0.0),
            Value::Boolean(flag) => Some(flag),
        }
    }

    pub fn set_pointer(self, name: &CStr, pointer: *mut c_void) -> Result<()> {
        self.set(name, Value::Pointer(pointer))
    }

    pub fn set_string(self, name: &CStr, text: impl AsRef<[u8]>) -> Result<()> {
        self.set(name, Value::String(to_c_string(text.as_ref()).as_ptr()))
    }

    pub fn set_number(self, name: &CStr, number: i64) -> Result<()> {
        self.set(name, Value::Number(number))
    }

    pub fn set_float(self, name: &CStr, float: f32) -> Result<()> {
        self.set(name, Value::Float(float))
    }

    pub fn set_boolean(self, name: &CStr, flag: bool) -> Result<()> {
        self.set(name, Value::Boolean(flag))
    }

    fn set(self, name: &CStr, value: Value) -> Result<()> {
        // SAFETY: the one caller that passes a string keeps it for the call.
        unsafe { store().set(self.0, name, value) }
    }
}

/// An object's properties: made when they are first asked for, and destroyed with the object.
#[derive(Debug, Default)]
pub struct LazyProperties(AtomicU32);

impl LazyProperties {
    /// The group, which is made if need be.
    pub fn get(&self) -> Result<Properties> {
        self.get_or_fill(|_| Ok(()))
    }

    /// Like [`get`](Self::get), but a new group goes through `fill` before anyone sees it.
    pub fn get_or_fill(&self, fill: impl FnOnce(Properties) -> Result<()>) -> Result<Properties> {
        if let group @ Properties(1..) = self.peek() {
            return Ok(group);
        }
        let group = Properties::create()?;
        let filled = fill(group);
        if filled.is_err() || self.0.compare_exchange(0, group.0, SeqCst, SeqCst).is_err() {
            group.destroy();
        }
        filled.map(|()| self.peek())
    }

    /// The group, or the empty group 0 if none has been made.
    pub fn peek(&self) -> Properties {
        Properties(self.0.load(SeqCst))
    }

    /// Destroys the group now, which runs its clean-up callbacks on this thread.
    pub fn destroy(&self) {
        if self.peek().0 != 0 {
            Properties(self.0.swap(0, SeqCst)).destroy();
        }
    }
}

impl Drop for LazyProperties {
    fn drop(&mut self) {
        self.destroy();
    }
}

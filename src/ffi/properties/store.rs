//! Aulos's own groups of properties.

use std::{
    cell::{Cell, RefCell},
    collections::BTreeMap,
    ffi::{CStr, CString, c_char},
    mem,
    sync::Arc,
};

use parking_lot::{Mutex, ReentrantMutex};

use super::{AULOS_CleanupPropertyCallback, AULOS_PropertiesID, PropertyStore, Value};
use crate::{
    error::{Result, fail},
    ffi::{Text, args, args::UserData, host},
};

/// A value, and what it needs kept. Dropping it runs the application's clean-up.
pub(super) struct Entry {
    value: Value,
    /// A string's own copy, or the text that was made of another type.
    text: Option<Text>,
    cleanup: AULOS_CleanupPropertyCallback,
    userdata: UserData,
}

// SAFETY: pointers are only handed back to C, and the C API says that clean-ups run on any thread.
unsafe impl Send for Entry {}

impl Entry {
    /// A null pointer or string is no entry.
    ///
    /// # Safety
    /// A string is valid for the call.
    pub unsafe fn new(value: Value) -> Option<Self> {
        let text = match value {
            Value::Pointer(pointer) if pointer.is_null() => return None,
            // SAFETY: passed on.
            Value::String(text) => Some(Text::new(unsafe { args::optional_text(text) }?.to_bytes())),
            _ => None,
        };
        Some(Self { value, text, cleanup: None, userdata: UserData::default() })
    }

    pub fn with_cleanup(value: Value, cleanup: AULOS_CleanupPropertyCallback, userdata: UserData) -> Self {
        Self { value, text: None, cleanup, userdata }
    }

    fn value(&self) -> Value {
        match (self.value, &self.text) {
            (Value::String(_), Some(text)) => Value::String(text.lend()),
            (value, _) => value,
        }
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        if let (Some(cleanup), Value::Pointer(pointer)) = (self.cleanup, self.value) {
            // SAFETY: the application gave the callback for this pointer.
            unsafe { cleanup(self.userdata.get(), pointer) }
        }
    }
}

/// `entries` is never borrowed while an entry is dropped, because a clean-up may call back in.
#[derive(Default)]
struct Contents {
    entries: RefCell<BTreeMap<CString, Entry>>,
    user_locks: Cell<usize>,
}

#[derive(Default)]
pub(super) struct Group(ReentrantMutex<Contents>);

struct Groups {
    by_id: BTreeMap<AULOS_PropertiesID, Arc<Group>>,
    last_id: AULOS_PropertiesID,
}

static GROUPS: Mutex<Groups> = Mutex::new(Groups { by_id: BTreeMap::new(), last_id: 0 });

fn refuse_in_drop_in() -> Result<()> {
    if host().is_some_and(|host| host.properties().is_some()) {
        fail!(Unsupported, "properties are SDL's in a drop-in: call SDL's function of the same name");
    }
    Ok(())
}

impl Group {
    pub fn find(id: AULOS_PropertiesID) -> Result<Arc<Self>> {
        refuse_in_drop_in()?;
        let group = GROUPS.lock().by_id.get(&id).cloned();
        group.map_or_else(|| fail!(InvalidArgument, "there is no group of properties with the ID {id}"), Ok)
    }

    /// `None` removes the property.
    pub fn set(&self, name: &CStr, entry: Option<Entry>) -> Result<()> {
        if name.is_empty() {
            fail!(InvalidArgument, "the property's name is empty");
        }
        let contents = self.0.lock();
        let mut entries = contents.entries.borrow_mut();
        let old = match (entry, entries.get_mut(name)) {
            (Some(entry), Some(place)) => Some(mem::replace(place, entry)),
            (Some(entry), None) => entries.insert(name.to_owned(), entry),
            (None, _) => entries.remove(name),
        };
        drop(entries);
        drop(old);
        Ok(())
    }

    pub fn get(&self, name: &CStr) -> Option<Value> {
        self.0.lock().entries.borrow().get(name).map(Entry::value)
    }

    /// The property's text, which `describe` makes once for a value that is not a string.
    pub fn text(&self, name: &CStr, describe: impl FnOnce() -> Option<CString>) -> Option<*const c_char> {
        let contents = self.0.lock();
        if contents.entries.borrow().get(name)?.text.is_none() {
            let text = Text::new(describe()?.to_bytes());
            contents.entries.borrow_mut().get_mut(name)?.text = Some(text);
        }
        contents.entries.borrow().get(name)?.text.as_ref().map(Text::lend)
    }

    /// Calls `visit` with the group locked, for each name that it had at the start.
    pub fn for_each_name(&self, visit: impl FnMut(CString)) {
        let contents = self.0.lock();
        let names: Vec<_> = contents.entries.borrow().keys().cloned().collect();
        names.into_iter().for_each(visit);
    }

    /// Copies of the entries that need no clean-up.
    pub fn copies(&self) -> Vec<(CString, Option<Entry>)> {
        let contents = self.0.lock();
        let entries = contents.entries.borrow();
        let plain = entries.iter().filter(|(_, entry)| entry.cleanup.is_none());
        // SAFETY: the entry owns its string.
        plain.map(|(name, entry)| (name.clone(), unsafe { Entry::new(entry.value()) })).collect()
    }

    pub fn lock(&self) {
        let contents = self.0.lock();
        contents.user_locks.update(|locks| locks + 1);
        mem::forget(contents);
    }

    /// Undoes one of this thread's calls of `lock`, if there is one.
    pub fn unlock(&self) -> bool {
        let Some(contents) = self.0.try_lock().filter(|contents| contents.user_locks.get() > 0) else { return false };
        contents.user_locks.update(|locks| locks - 1);
        // SAFETY: the count stands for a guard that this thread forgot.
        unsafe { self.0.force_unlock() };
        true
    }
}

pub(super) struct OwnStore;

impl PropertyStore for OwnStore {
    fn create(&self) -> Result<AULOS_PropertiesID> {
        refuse_in_drop_in()?;
        let mut groups = GROUPS.lock();
        let Some(id) = groups.last_id.checked_add(1) else { fail!(TooLarge, "the IDs for properties have run out") };
        groups.last_id = id;
        groups.by_id.insert(id, Arc::default());
        Ok(id)
    }

    fn destroy(&self, id: AULOS_PropertiesID) {
        let Ok(group) = Group::find(id) else { return };
        while group.unlock() {}
        // The ID must work until another thread that holds the lock has used it to unlock.
        let contents = group.0.lock();
        GROUPS.lock().by_id.remove(&id);
        drop(contents.entries.take());
    }

    unsafe fn set(&self, id: AULOS_PropertiesID, name: &CStr, value: Value) -> Result<()> {
        // SAFETY: passed on.
        Group::find(id)?.set(name, unsafe { Entry::new(value) })
    }

    fn get(&self, id: AULOS_PropertiesID, name: &CStr) -> Option<Value> {
        Group::find(id).ok()?.get(name)
    }
}

/// Destroys every group that is left.
pub(in crate::ffi) fn destroy_all_properties() {
    let ids: Vec<_> = GROUPS.lock().by_id.keys().copied().collect();
    ids.into_iter().for_each(|id| OwnStore.destroy(id));
}

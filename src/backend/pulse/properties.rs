//! The program's identity as PulseAudio's properties. libpulse fills in the rest, from `PULSE_PROP` too.

use std::{env, ffi::CString};

use super::sys::{Api, pa_proplist};
use crate::backend::{Direction, identity::Identity};

pub(super) struct Properties {
    api: &'static Api,
    list: *mut pa_proplist,
}

impl Properties {
    fn new<const N: usize>(api: &'static Api, entries: [(&str, Option<String>); N]) -> Self {
        // SAFETY: it takes nothing, and libpulse aborts rather than return null.
        let list = unsafe { (api.pa_proplist_new)() };
        for (key, value) in entries {
            if let (Ok(key), Some(Ok(value))) = (CString::new(key), value.map(CString::new)) {
                // SAFETY: both are strings, which it copies.
                unsafe { (api.pa_proplist_sets)(list, key.as_ptr(), value.as_ptr()) };
            }
        }
        Self { api, list }
    }

    /// Nothing here may differ between runs, since the server remembers volume and sink by it.
    pub fn of_client(api: &'static Api, identity: &Identity) -> Self {
        let icon = unless_in_environment("application.icon_name", Identity::USUAL_ICON);
        let entries = [
            ("application.name", identity.name.clone()),
            ("application.id", identity.id.clone()),
            ("application.icon_name", identity.icon.clone().or(icon)),
        ];
        Self::new(api, entries)
    }

    pub fn of_stream(api: &'static Api, identity: &Identity, direction: Direction) -> Self {
        let role = identity.role.as_deref().map(|role| match role.to_ascii_lowercase().as_str() {
            "movie" => "video".to_owned(),
            "communication" | "communications" | "gamechat" => "phone".to_owned(),
            "notification" => "event".to_owned(),
            "accessibility" => "a11y".to_owned(),
            other => other.to_owned(),
        });
        // The server would otherwise keep one volume for all programs of the role.
        let memory_key = role.as_ref().map(|_| {
            let kind = if direction == Direction::Playback { "sink-input" } else { "source-output" };
            match &identity.id {
                Some(id) => format!("{kind}-by-application-id:{id}"),
                None => format!("{kind}-by-application-name:{}", identity.name_or_file()),
            }
        });
        let name = identity.stream_name.clone().unwrap_or_else(|| Identity::USUAL_STREAM_NAME.into());
        let entries = [
            ("media.name", Some(name)),
            ("media.role", role),
            ("module-stream-restore.id", memory_key),
            ("filter.suppress", identity.raw.then(|| "echo-cancel".into())),
        ];
        Self::new(api, entries)
    }

    pub fn as_ptr(&self) -> *mut pa_proplist {
        self.list
    }
}

impl Drop for Properties {
    fn drop(&mut self) {
        // SAFETY: the list is ours, and those who were given it have copied it.
        unsafe { (self.api.pa_proplist_free)(self.list) };
    }
}

/// `PULSE_PROP` only fills gaps, so a mere default of ours must leave it one.
fn unless_in_environment(key: &str, value: &str) -> Option<String> {
    let is_listed = env::var("PULSE_PROP").is_ok_and(|list| list.contains(key));
    (!is_listed && env::var_os(format!("PULSE_PROP_{key}")).is_none()).then(|| value.to_owned())
}

//! Tags, and the index that finds a tag's tracks.

use std::{
    borrow::Borrow,
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

use super::{
    Track,
    root::destroyed,
    state::State,
    strip::{Role, Strip, StripId},
};
use crate::error::{Error, Result};

/// Any bytes, as in SDL. All tracks that have a tag share one copy.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Tag(Arc<Vec<u8>>);

impl Tag {
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }
}

impl Borrow<[u8]> for Tag {
    fn borrow(&self) -> &[u8] {
        self.bytes()
    }
}

/// A track is under a tag here exactly when the tag is among its own. No set is empty.
#[derive(Default)]
pub(super) struct TagIndex(HashMap<Tag, BTreeSet<StripId>>);

impl TagIndex {
    pub fn tracks(&self, tag: &[u8]) -> impl Iterator<Item = StripId> + use<'_> {
        self.0.get(tag).into_iter().flatten().copied()
    }

    fn add(&mut self, strip: &mut Strip, bytes: &[u8]) -> Result<()> {
        let too_large = |_| Error::out_of_memory(bytes.len());
        self.0.try_reserve(1).and_then(|()| strip.tags.try_reserve(1)).map_err(too_large)?;
        let tag = match self.0.get_key_value(bytes) {
            Some((tag, _)) => tag.clone(),
            None => {
                let mut copy = Vec::new();
                copy.try_reserve_exact(bytes.len()).map_err(too_large)?;
                copy.extend_from_slice(bytes);
                Tag(Arc::new(copy))
            }
        };
        if self.0.entry(tag.clone()).or_default().insert(strip.id) {
            strip.tags.push(tag);
        }
        Ok(())
    }

    fn unlist(&mut self, id: StripId, tag: &[u8]) -> bool {
        let Some(tracks) = self.0.get_mut(tag) else { return false };
        let was_listed = tracks.remove(&id);
        if tracks.is_empty() {
            self.0.remove(tag);
        }
        was_listed
    }

    fn remove(&mut self, strip: &mut Strip, tag: &[u8]) {
        if self.unlist(strip.id, tag) {
            strip.tags.retain(|own| own.bytes() != tag);
        }
    }

    pub fn remove_all(&mut self, strip: &mut Strip) {
        strip.tags.drain(..).for_each(|tag| _ = self.unlist(strip.id, tag.bytes()));
    }
}

impl Track {
    fn with_tags<R>(&self, change: impl FnOnce(&mut TagIndex, &mut Strip) -> R) -> Option<R> {
        self.mixer().edit(|State { tags, strips, .. }| {
            Some(change(tags, strips.get_mut(self.id()).filter(|strip| strip.role == Role::Track)?))
        })
    }

    /// Gives the track a tag, unless it has it.
    pub fn tag(&self, tag: &str) {
        if let Err(error @ Error::TooLarge(_)) = self.tag_bytes(tag.as_bytes()) {
            log::warn!("a track is left without a tag: {error}");
        }
    }

    pub(crate) fn tag_bytes(&self, tag: &[u8]) -> Result<()> {
        self.with_tags(|index, strip| index.add(strip, tag)).ok_or_else(|| destroyed("track"))?
    }

    /// Takes a tag away, if the track has it.
    pub fn untag(&self, tag: &str) {
        self.untag_bytes(tag.as_bytes());
    }

    pub(crate) fn untag_bytes(&self, tag: &[u8]) {
        self.with_tags(|index, strip| index.remove(strip, tag));
    }

    /// Takes all tags away.
    pub fn clear_tags(&self) {
        self.with_tags(TagIndex::remove_all);
    }

    /// The track's tags, oldest first.
    pub fn tags(&self) -> Vec<String> {
        self.tags_as_bytes().iter().map(|tag| String::from_utf8_lossy(tag.bytes()).into_owned()).collect()
    }

    pub(crate) fn tags_as_bytes(&self) -> Vec<Tag> {
        self.with(|strip, _| strip.tags.clone()).unwrap_or_default()
    }
}

//! Tags, and the index that finds a tag's tracks.

use std::{
    borrow::Borrow,
    collections::{BTreeMap, HashMap},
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

/// A track's own tags, by numbers that rise in the order in which it was given them.
pub(super) type OwnTags = BTreeMap<u64, Tag>;

/// A track is under a tag here exactly when the tag is among its own, and with its number there.
/// No tag is without a track.
#[derive(Default)]
pub(super) struct TagIndex(HashMap<Tag, BTreeMap<StripId, u64>>);

impl TagIndex {
    pub fn tracks(&self, tag: &[u8]) -> impl Iterator<Item = StripId> + use<'_> {
        self.0.get(tag).into_iter().flat_map(BTreeMap::keys).copied()
    }

    fn add(&mut self, strip: &mut Strip, bytes: &[u8]) -> Result<()> {
        let too_large = |_| Error::out_of_memory(bytes.len());
        self.0.try_reserve(1).map_err(too_large)?;
        let tag = match self.0.get_key_value(bytes) {
            Some((tag, _)) => tag.clone(),
            None => {
                let mut copy = Vec::new();
                copy.try_reserve_exact(bytes.len()).map_err(too_large)?;
                copy.extend_from_slice(bytes);
                Tag(Arc::new(copy))
            }
        };
        self.0.entry(tag.clone()).or_default().entry(strip.id).or_insert_with(|| {
            let number = strip.tags.last_key_value().map_or(0, |(last, _)| last + 1);
            strip.tags.insert(number, tag);
            number
        });
        Ok(())
    }

    fn unlist(&mut self, id: StripId, tag: &[u8]) -> Option<u64> {
        let tracks = self.0.get_mut(tag)?;
        let number = tracks.remove(&id);
        if tracks.is_empty() {
            self.0.remove(tag);
        }
        number
    }

    fn remove(&mut self, strip: &mut Strip, tag: &[u8]) {
        if let Some(number) = self.unlist(strip.id, tag) {
            strip.tags.remove(&number);
        }
    }

    pub fn remove_all(&mut self, strip: &mut Strip) {
        std::mem::take(&mut strip.tags).into_values().for_each(|tag| _ = self.unlist(strip.id, tag.bytes()));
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
        self.with(|strip, _| strip.tags.values().cloned().collect()).unwrap_or_default()
    }
}

//! [`Tags`], and the readers of the kinds that several formats share.

mod ape;
mod comments;
mod id3;

use std::io;

pub(super) use comments::read_comments;
pub(super) use id3::read_id3v2;

use super::{
    input::FileInput,
    wrapping::{TagKind, end_before_tags, skip_leading_tags},
};

/// A longer value, such as a picture, is skipped without being held in memory.
pub(super) const MAX_VALUE_BYTES: u64 = 64 << 10;
/// Tags beyond this many, or beyond this much text, are dropped.
const MAX_TAGS: usize = 1024;
const MAX_TOTAL_BYTES: usize = 1 << 20;

/// Our name for a tag, and what the formats call it.
const SYNONYMS: [(&str, &[&str]); 9] = [
    ("title", &["tit2", "tt2", "inam", "name"]),
    ("artist", &["tpe1", "tp1", "iart", "auth", "author"]),
    ("album", &["talb", "tal", "iprd"]),
    ("copyright", &["tcop", "tcr", "icop", "(c)"]),
    ("date", &["tdrc", "tyer", "tye", "icrd", "year"]),
    ("track", &["trck", "trk", "itrk", "iprt", "tracknumber"]),
    ("tracktotal", &["totaltracks"]),
    ("genre", &["tcon", "tco", "ignr"]),
    ("comment", &["comm", "com", "icmt", "anno", "description"]),
];

/// What a file says about itself, as UTF-8 text. Pictures are left out.
///
/// Names are in lower case. Whatever a format calls them, the common ones are `title`, `artist`,
/// `album`, `copyright`, `date`, `track`, `genre` and `comment`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tags {
    tags: Vec<Tag>,
    bytes: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Tag {
    name: String,
    /// The kind of tag and its own name there, such as `id3v2.TIT2`.
    origin: String,
    value: String,
}

impl Tags {
    /// Adds a tag, unless its value is empty.
    pub fn insert(&mut self, name: &str, value: &str) {
        self.add("tag", name, value);
    }

    pub(super) fn add(&mut self, kind: &str, stored_name: &str, value: &str) {
        let (lower, value) = (stored_name.trim().to_lowercase(), value.trim());
        let bytes = self.bytes + 2 * lower.len() + value.len();
        if lower.is_empty() || value.is_empty() || self.tags.len() >= MAX_TAGS || bytes > MAX_TOTAL_BYTES {
            return;
        }
        let origin = format!("{kind}.{}", if kind == "id3v2" { stored_name } else { &lower });
        let name = match SYNONYMS.iter().find(|(_, others)| others.contains(&&*lower)) {
            Some((ours, _)) => (*ours).to_owned(),
            None if lower.starts_with("loop") => lower.replace(['_', '-'], ""),
            None => lower,
        };
        self.tags.push(Tag { name, origin, value: value.replace('\0', " ") });
        self.bytes = bytes;
    }

    pub(super) fn followed_by(mut self, others: Self) -> Self {
        self.bytes += others.bytes;
        self.tags.extend(others.tags);
        self
    }

    /// The first value of that name, which may be in any letter case.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.iter().find(|(each, _)| each.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }

    /// Every name and value. A name can come more than once.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.tags.iter().map(|tag| (&*tag.name, &*tag.value))
    }

    /// Every value under the kind of its tag and its own name there.
    #[cfg(feature = "capi")]
    pub(crate) fn by_origin(&self) -> impl DoubleEndedIterator<Item = (&str, &str)> {
        self.tags.iter().map(|tag| (&*tag.origin, &*tag.value))
    }

    /// The title.
    pub fn title(&self) -> Option<&str> {
        self.get("title")
    }

    /// The artist.
    pub fn artist(&self) -> Option<&str> {
        self.get("artist")
    }

    /// The album.
    pub fn album(&self) -> Option<&str> {
        self.get("album")
    }

    /// The copyright notice.
    pub fn copyright(&self) -> Option<&str> {
        self.get("copyright")
    }

    /// The year in the date.
    pub fn year(&self) -> Option<u32> {
        let mut numbers = self.get("date")?.split(|c: char| !c.is_ascii_digit());
        numbers.find_map(|digits| digits.get(..4))?.parse().ok()
    }

    /// The track's number on its album.
    pub fn track(&self) -> Option<u32> {
        self.get("track")?.split('/').next()?.trim().parse().ok()
    }

    /// How many tracks the album has.
    pub fn total_tracks(&self) -> Option<u32> {
        let after_slash = self.get("track").and_then(|track| track.split('/').nth(1));
        after_slash.or(self.get("tracktotal"))?.trim().parse().ok()
    }
}

/// Text that ends at its first zero. It is UTF-8 if it can be, whatever the format says, since
/// taggers write that everywhere; otherwise it is Latin-1.
pub(super) fn text(bytes: &[u8]) -> String {
    let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    match str::from_utf8(bytes) {
        Ok(text) => text.trim_start_matches('\u{feff}').to_owned(),
        Err(_) => bytes.iter().copied().map(char::from).collect(),
    }
}

/// Narrows the input to what lies between its ID3 and APE tags, and reads them if asked to.
pub(super) fn strip_wrapping(input: &mut FileInput, mut tags: Option<&mut Tags>) -> io::Result<()> {
    // ID3v1 cuts its values short, so it counts last.
    let mut old = Tags::default();
    let mut read = |kind, bytes, input: &mut FileInput| match (kind, tags.as_deref_mut()) {
        (_, None) => Ok(()),
        (TagKind::Id3v1, _) => id3::read_id3v1(input, &mut old),
        (TagKind::Id3v2, Some(tags)) => read_id3v2(input, bytes, tags),
        (TagKind::Ape, Some(tags)) => ape::read(input, bytes, tags),
    };
    skip_leading_tags(input, &mut read)?;
    let end = end_before_tags(input, &mut read)?;
    if let Some(tags) = tags {
        *tags = std::mem::take(tags).followed_by(old);
    }
    input.narrow(end)
}

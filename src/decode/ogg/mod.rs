//! Ogg, holding Vorbis, Opus, FLAC or Speex, chained or beside other streams.

mod codec;
mod link;
#[cfg(feature = "opus")]
mod opus;
mod pages;
#[cfg(feature = "speex")]
mod speex;
#[cfg(feature = "vorbis")]
mod vorbis;

use link::Link;
use pages::{Packets, Page};

use super::{
    Decode, DecoderOptions, Length, Tags,
    input::FileInput,
    tally::{Tally, index_spacing},
};
use crate::{
    error::{Error, Result, fail},
    format::Spec,
};

/// A place from which decoding can go on.
#[derive(Clone, Copy)]
struct Entry {
    frame: u64,
    /// The first frame that comes out right from here.
    settled_frame: u64,
    link_offset: u64,
    /// The arguments of [`Link::resume`]; `None` is the link's start.
    resume: Option<(u64, i64)>,
}

struct Ogg {
    packets: Packets,
    link: Link,
    index: Vec<Entry>,
    frames: Option<u64>,
    tags: Tags,
}

pub(super) fn open(input: FileInput, _: &DecoderOptions) -> Result<Box<dyn Decode>> {
    let (mut packets, mut tags) = (Packets::new(input), Tags::default());
    let link = open_link(&mut packets, &mut tags)?;
    let mut ogg = Ogg { packets, link, index: Vec::new(), frames: None, tags };
    if let Some(len) = ogg.packets.input.len() {
        ogg.survey(len)?;
    }
    Ok(Box::new(ogg))
}

fn open_link(packets: &mut Packets, tags: &mut Tags) -> Result<Link> {
    match Link::open(packets, tags) {
        Ok(Some(link)) => Ok(link),
        Ok(None) => fail!(Malformed, "the Ogg file's first page is cut off or has a wrong checksum"),
        Err(Error::CutOff(_)) => fail!(Malformed, "the Ogg file ends inside its headers"),
        Err(error) => Err(error),
    }
}

impl Ogg {
    /// Steps through the page headers for the length and the index. Only that finds every link,
    /// since joined files often share a serial number. A fault is left for decoding to report.
    fn survey(&mut self, len: u64) -> Result<()> {
        let (here, mut tally) = (self.packets.input.position(), Tally::new(self.link.stream.spec));
        let mut survey = Survey { index: &mut self.index, tally: &mut tally, spacing: index_spacing(len), indexed: 0 };
        let chained = survey.add_link(&self.link, &mut self.packets);
        if chained {
            while let Ok(Some(link)) = Link::open(&mut self.packets, &mut Tags::default()) {
                survey.add_link(&link, &mut self.packets);
            }
            self.reopen(self.link.offset)?;
        } else {
            self.packets.input.go_to(here)?;
        }
        self.frames = Some(tally.total());
        Ok(())
    }

    fn reopen(&mut self, link_offset: u64) -> Result<()> {
        self.packets.input.go_to(link_offset)?;
        self.link = open_link(&mut self.packets, &mut Tags::default())?;
        Ok(())
    }
}

struct Survey<'a> {
    index: &'a mut Vec<Entry>,
    tally: &'a mut Tally,
    spacing: u64,
    /// The offset of the last entry.
    indexed: u64,
}

impl Survey<'_> {
    /// Counts a link that has just been opened. Returns whether another follows.
    fn add_link(&mut self, link: &Link, packets: &mut Packets) -> bool {
        let (spec, link_offset, mut last) = (link.stream.spec, link.offset, packets.page);
        self.tally.add(spec, 0);
        if self.tally.can_enter() && (self.index.is_empty() || link_offset >= self.indexed + self.spacing) {
            let frame = self.tally.total();
            self.index.push(Entry { frame, settled_frame: frame, link_offset, resume: None });
            self.indexed = link_offset;
        }
        let mut frames = link.frames_until(last.granule.unwrap_or(0));
        self.tally.add(spec, frames);
        while let Ok(Some(page)) = Page::find(&mut packets.input, false) {
            if page.is_first {
                return true;
            } else if packets.input.skip(page.bytes as u64).is_err() {
                break;
            }
            let Some(granule) = page.granule.filter(|_| page.serial == last.serial && !last.is_last) else { continue };
            let added = link.frames_until(granule).saturating_sub(frames);
            self.tally.add(spec, added);
            frames += added;
            let wanted = added > 0 && !page.is_last && page.offset >= self.indexed + self.spacing;
            if let Some(settling) = link.stream.settling_frames.filter(|_| wanted && self.tally.can_enter()) {
                let (frame, resume) = (self.tally.total(), Some((last.offset, granule)));
                self.index.push(Entry { frame, settled_frame: frame.saturating_add(settling), link_offset, resume });
                self.indexed = page.offset;
            }
            last = page;
        }
        false
    }
}

impl Decode for Ogg {
    fn spec(&self) -> Spec {
        self.link.stream.spec
    }

    fn decode(&mut self, output: &mut Vec<u8>) -> Result<bool> {
        if self.link.decode(&mut self.packets, output)? {
            return Ok(true);
        }
        let Some(next) = Link::open(&mut self.packets, &mut Tags::default())? else { return Ok(false) };
        self.link = next;
        Ok(true)
    }

    fn seek(&mut self, frame: u64) -> Result<u64> {
        let before = &self.index[..self.index.partition_point(|entry| entry.frame <= frame)];
        let entry = *before.iter().rfind(|entry| entry.settled_frame <= frame).unwrap_or(&self.index[0]);
        if entry.link_offset != self.link.offset || entry.resume.is_none() {
            self.reopen(entry.link_offset)?;
        }
        if let Some((offset, granule)) = entry.resume {
            self.link.resume(&mut self.packets, offset, granule)?;
        }
        Ok(entry.frame)
    }

    fn length(&self) -> Length {
        Length::of(self.frames)
    }

    fn tags(&self) -> Tags {
        self.tags.clone()
    }
}

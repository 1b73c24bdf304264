//! Ogg, holding Vorbis, Opus, FLAC or Speex, chained or beside other streams.

mod clock;
mod codec;
#[cfg(feature = "flac")]
mod flac;
#[cfg(all(feature = "opus", target_arch = "x86"))]
mod libopus;
mod link;
#[cfg(feature = "opus")]
mod opus;
mod packets;
mod page;
#[cfg(feature = "speex")]
mod speex;
#[cfg(feature = "vorbis")]
mod vorbis;
#[cfg(feature = "vorbis")]
mod vorbis_setup;

use link::{Link, Place};
use packets::Packets;
use page::{MAX_PAGE_BYTES, Page, Pages};

use super::{
    Decode, DecoderOptions, Tags,
    indexed::{self, Framed, Settling, Step, probe_offsets},
    input::FileInput,
};
use crate::{
    error::{Error, Result, fail},
    format::Spec,
};

struct Ogg {
    packets: Packets,
    link: Link,
    /// The offset of a link, and a place in it or else its start.
    marks: Vec<(u64, Option<Place>)>,
    /// Whether the codec has decoded anything since it was made.
    is_codec_used: bool,
    tags: Tags,
}

pub(super) fn open(input: FileInput, _: &DecoderOptions) -> Result<Box<dyn Decode>> {
    let junk_bytes = input.position();
    let (mut packets, mut tags) = (Packets::new(Pages::new(input)?), Tags::default());
    let link = open_link(&mut packets, &mut tags)?;
    indexed::open("Ogg", Ogg { packets, link, marks: Vec::new(), is_codec_used: false, tags }, junk_bytes)
}

/// Opens the next link whose headers are whole. If there is none, the error is that of the first.
fn open_link(packets: &mut Packets, tags: &mut Tags) -> Result<Link> {
    let mut first_error = None;
    loop {
        match Link::open(packets, tags) {
            Ok(Some(link)) => return Ok(link),
            Ok(None) => break,
            Err(error @ Error::Malformed(_)) => drop(first_error.get_or_insert(error)),
            Err(error) => return Err(error),
        }
    }
    first_error.map_or(Ok(()), Err)?;
    fail!(Malformed, "the Ogg file's first page is cut off or has a wrong checksum")
}

impl Ogg {
    /// The last whole page in the file that has a granule, if it is near the end.
    fn last_page(&mut self, file_bytes: u64, usual_bytes: usize) -> Result<Option<Page>> {
        let pages = &mut self.packets.pages;
        for reach in [usual_bytes + usual_bytes / 2, 2 * MAX_PAGE_BYTES] {
            pages.go_to(file_bytes.saturating_sub(reach as u64))?;
            let mut last = None;
            while let Some(page) = pages.find()? {
                pages.input.skip(page.bytes as u64)?;
                last = page.granule.map_or(last, |_| Some(page));
            }
            if last.is_some() {
                return Ok(last);
            }
        }
        Ok(None)
    }
}

impl Framed for Ogg {
    fn input(&mut self) -> &mut FileInput {
        &mut self.packets.pages.input
    }

    fn spec(&self) -> Spec {
        self.link.stream.spec
    }

    fn step(&mut self, output: Option<&mut Vec<u8>>) -> Result<Step> {
        self.is_codec_used |= output.is_some();
        match self.link.step(&mut self.packets, output)? {
            Step::End if self.packets.pages.find()?.is_some() => {}
            step => return Ok(step),
        }
        let start = self.input().position();
        match open_link(&mut self.packets, &mut Tags::default()) {
            Ok(link) => (self.link, self.is_codec_used) = (link, false),
            Err(Error::Malformed(_)) => {
                (self.packets.page.is_last, self.packets.segment) = (true, self.packets.page.body_start);
                return Ok(Step::Lost { frames: 0, bytes: self.input().position() - start });
            }
            Err(error) => return Err(error),
        }
        Ok(match self.link.offset - start {
            0 => Step::Sound(0),
            bytes => Step::Lost { frames: 0, bytes },
        })
    }

    fn mark(&mut self) -> Option<Settling> {
        let place = if self.link.is_at_start() { None } else { Some(self.link.place(&self.packets)?) };
        self.marks.push((self.link.offset, place));
        Some(if place.is_some() { self.link.stream.settling } else { Settling::AfterFrames(0) })
    }

    fn resume(&mut self, mark: usize) -> Result<()> {
        let (offset, place) = self.marks[mark];
        let cannot_reset = self.is_codec_used && matches!(self.link.stream.settling, Settling::Never);
        if offset != self.link.offset || cannot_reset {
            self.packets.pages.go_to(offset)?;
            (self.link, self.is_codec_used) = (open_link(&mut self.packets, &mut Tags::default())?, place.is_some());
        }
        self.is_codec_used |= place.is_some();
        self.link.resume(&mut self.packets, place)
    }

    /// The last granule gives the length, if all that is looked at is one stream with right granules.
    fn estimate_frames(&mut self, file_bytes: u64) -> Result<Option<u64>> {
        let limit = self.input().position() + 2 * MAX_PAGE_BYTES as u64;
        while self.link.clock.right_pages + self.link.clock.wrong_pages == 0 && self.input().position() < limit {
            match self.link.step(&mut self.packets, None) {
                Err(error @ Error::Io(_)) => return Err(error),
                Ok(Step::End) | Err(_) => return Ok(None),
                Ok(_) => {}
            }
        }
        let mut seen = vec![self.packets.page];
        for offset in probe_offsets(file_bytes).into_iter().filter(|&offset| offset > limit) {
            self.input().go_to(offset)?;
            seen.extend(Page::find_unchecked(self.input(), offset + MAX_PAGE_BYTES as u64)?);
        }
        let largest = seen.iter().map(|page| page.bytes).max().unwrap_or(0);
        let Some(last) = self.last_page(file_bytes, largest)? else { return Ok(None) };
        let first = seen[0];
        seen.push(last);
        // Joined files often share a serial number. Then the last one has too few pages to fill the whole.
        let page_count = u64::from(last.sequence.wrapping_sub(first.sequence));
        let is_one_stream = seen.iter().all(|page| page.serial == first.serial)
            && seen.iter().filter_map(|page| page.granule).is_sorted_by(|earlier, later| earlier < later)
            && 2 * last.offset.saturating_sub(first.offset) <= 3 * page_count * largest.max(last.bytes) as u64;
        let clock = self.link.clock;
        Ok(last
            .granule
            .filter(|_| is_one_stream && clock.wrong_pages == 0)
            .and_then(|end| clock.heard_frames_until(end)))
    }

    fn tags(&self) -> Tags {
        self.tags.clone()
    }
}

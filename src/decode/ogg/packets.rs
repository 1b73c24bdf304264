//! The packets of one stream: headers piece by piece, and sound a page at a time.

use std::ops::Range;

use super::page::{HEADER_BYTES, Page, Pages};
use crate::error::{Result, fail};

/// Far above any packet of sound or setup. Comments, which can be larger, are never held whole.
const MAX_PACKET_BYTES: usize = 4 << 20;

/// The packets that end on one page, and the start of one that does not.
#[derive(Default)]
pub(super) struct Batch {
    pub bytes: Vec<u8>,
    pub packets: Vec<Range<usize>>,
    /// How many of the bytes came from earlier pages, and where the unfinished packet begins.
    pub carried_bytes: usize,
    unfinished: usize,
    /// The pages on which the last whole packet and the unfinished one began.
    pub last_offset: u64,
    unfinished_offset: u64,
}

impl Batch {
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.packets.clear();
        self.unfinished = 0;
    }

    pub fn has_unfinished_packet(&self) -> bool {
        self.unfinished < self.bytes.len()
    }

    /// Forgets what came from earlier pages, since what lay between is lost.
    pub fn cut_from_earlier_pages(&mut self, page: &Page) {
        match self.packets.first_mut() {
            Some(_) if page.continues => drop(self.packets.remove(0)),
            Some(first) => first.start = self.carried_bytes,
            None if page.continues => self.clear(),
            None => (self.unfinished, self.unfinished_offset) = (self.carried_bytes, page.offset),
        }
        self.last_offset = page.offset;
    }
}

pub(super) struct Packets {
    pub pages: Pages,
    pub page: Page,
    bytes: Vec<u8>,
    /// The next lacing value and the next byte of the body, as indexes into `bytes`.
    pub segment: usize,
    cursor: usize,
    /// What is left of the present segment, and whether another follows it in the packet.
    segment_bytes: usize,
    packet_goes_on: bool,
    /// Whether only the opening pages of the link's streams have been met.
    opening: bool,
}

impl Packets {
    pub fn new(pages: Pages) -> Self {
        let (page, bytes) = (Page::default(), Vec::new());
        Self { pages, page, bytes, segment: 0, cursor: 0, segment_bytes: 0, packet_goes_on: false, opening: false }
    }

    /// Follows the stream of this page, at which the input stands, from one of its lacing values on.
    pub fn start_at(&mut self, page: Page, segment: usize) -> Result<()> {
        self.load(page)?;
        self.segment = segment.min(page.body_start);
        self.cursor += self.bytes[HEADER_BYTES..self.segment].iter().map(|&size| usize::from(size)).sum::<usize>();
        (self.segment_bytes, self.packet_goes_on, self.opening) = (0, false, page.begins_sound);
        Ok(())
    }

    fn load(&mut self, page: Page) -> Result<()> {
        self.bytes.clear();
        self.bytes.extend_from_slice(self.pages.input.next_bytes(page.bytes)?);
        if self.bytes.len() < page.bytes {
            fail!(CutOff, "the Ogg file has become shorter since it was opened");
        }
        (self.page, self.segment, self.cursor) = (page, HEADER_BYTES, page.body_start);
        Ok(())
    }

    /// Moves to the stream's next page, which is not consumed. The stream goes on, whatever its flags
    /// say, until the file ends or the next link of a chain begins.
    pub fn peek_page(&mut self) -> Result<Option<Page>> {
        while let Some(page) = self.pages.find()? {
            let is_ours = page.serial == self.page.serial;
            self.opening &= !is_ours && (page.is_first || page.begins_sound);
            if page.begins_sound && !self.opening {
                break;
            } else if is_ours {
                return Ok(Some(page));
            }
            self.pages.input.skip(page.bytes as u64)?;
        }
        Ok(None)
    }

    /// Returns false when the stream has no more pages.
    pub fn next_page(&mut self) -> Result<bool> {
        self.peek_page()?.map_or(Ok(false), |page| self.load(page).map(|()| true))
    }

    pub fn is_page_used_up(&self) -> bool {
        self.segment == self.page.body_start
    }

    /// Replaces the batch's whole packets with those that end on the rest of this page.
    pub fn take_page(&mut self, batch: &mut Batch) -> Result<()> {
        batch.bytes.drain(..batch.unfinished);
        batch.packets.clear();
        (batch.carried_bytes, batch.unfinished) = (batch.bytes.len(), 0);
        if batch.carried_bytes == 0 {
            batch.unfinished_offset = self.page.offset;
        } else if batch.carried_bytes > MAX_PACKET_BYTES {
            fail!(TooLarge, "the Ogg file has a packet of more than {MAX_PACKET_BYTES} bytes");
        }
        let mut end = batch.carried_bytes;
        for &size in &self.bytes[self.segment..self.page.body_start] {
            end += usize::from(size);
            if size < 255 {
                batch.packets.push(batch.unfinished..end);
                batch.last_offset = std::mem::replace(&mut batch.unfinished_offset, self.page.offset);
                batch.unfinished = end;
            }
        }
        batch.bytes.extend_from_slice(&self.bytes[self.cursor..]);
        (self.segment, self.cursor) = (self.page.body_start, self.bytes.len());
        Ok(())
    }

    fn has_segment(&mut self) -> Result<bool> {
        while self.is_page_used_up() {
            if !self.next_page()? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn next_segment(&mut self) -> Result<bool> {
        let found = self.has_segment()?;
        self.segment_bytes = if found { self.bytes[self.segment].into() } else { 0 };
        self.packet_goes_on = self.segment_bytes == 255;
        self.segment += usize::from(found);
        Ok(found)
    }

    /// Up to `most` more bytes of the present packet; none at its end.
    fn take(&mut self, most: usize) -> Result<&[u8]> {
        if self.segment_bytes == 0 && self.packet_goes_on {
            self.next_segment()?;
        }
        let count = self.segment_bytes.min(most);
        (self.cursor, self.segment_bytes) = (self.cursor + count, self.segment_bytes - count);
        Ok(&self.bytes[self.cursor - count..self.cursor])
    }

    pub fn finish_packet(&mut self) -> Result<()> {
        while !self.take(usize::MAX)?.is_empty() {}
        Ok(())
    }

    /// Moves to the start of the next packet, if there is one and `is_wanted` likes its first bytes.
    pub fn begin_packet_if(&mut self, is_wanted: impl FnOnce(&[u8]) -> bool) -> Result<bool> {
        self.finish_packet()?;
        Ok(self.has_segment()? && is_wanted(&self.bytes[self.cursor..]) && self.next_segment()?)
    }

    /// Fills `buffer` from the present packet. Returns false if that ends first.
    pub fn read(&mut self, mut buffer: &mut [u8]) -> Result<bool> {
        while !buffer.is_empty() {
            let bytes = self.take(buffer.len())?;
            if bytes.is_empty() {
                return Ok(false);
            }
            let (filled, rest) = buffer.split_at_mut(bytes.len());
            filled.copy_from_slice(bytes);
            buffer = rest;
        }
        Ok(true)
    }

    /// The next packet, which must be there.
    pub fn next_header(&mut self) -> Result<Vec<u8>> {
        let mut packet = Vec::new();
        if !self.begin_packet_if(|_| true)? {
            fail!(Malformed, "the Ogg file ends inside its headers");
        }
        while let bytes @ [_, ..] = self.take(usize::MAX)? {
            packet.extend_from_slice(bytes);
            if packet.len() > MAX_PACKET_BYTES {
                fail!(TooLarge, "the Ogg file has a packet of more than {MAX_PACKET_BYTES} bytes");
            }
        }
        Ok(packet)
    }
}

//! Ogg's pages, and the packets of one stream in them.

use crc::{Algorithm, CRC_32_CKSUM, Crc, Table};

use crate::{
    decode::input::{Fields, FileInput},
    error::{Result, fail},
};

const HEADER_BYTES: usize = 27;
/// Far above any packet of sound or setup. Comments, which can be larger, are never held whole.
const MAX_PACKET_BYTES: usize = 4 << 20;
/// So many false starts of a page in a row are not chance.
const MAX_FALSE_PAGES: usize = 16;

const CHECKSUM: Algorithm<u32> = Algorithm { xorout: 0, ..CRC_32_CKSUM };
static PAGE_CHECK: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&CHECKSUM);

#[derive(Clone, Copy, Default)]
pub(super) struct Page {
    pub offset: u64,
    pub serial: u32,
    sequence: u32,
    /// The frame count at the end of the last packet that ends on this page.
    pub granule: Option<i64>,
    continues: bool,
    pub is_first: bool,
    pub is_last: bool,
    /// Where the body begins, and where it ends, from the page's first byte.
    pub body_start: usize,
    pub bytes: usize,
}

impl Page {
    /// Moves to the next whole page, which is not consumed. Only a page that had to be searched for
    /// is checked, unless `verify` is set.
    pub fn find(input: &mut FileInput, mut verify: bool) -> Result<Option<Self>> {
        let mut false_pages = 0;
        while false_pages < MAX_FALSE_PAGES {
            let offset = input.position();
            let head = input.peek(HEADER_BYTES + 255)?;
            if head.len() < HEADER_BYTES {
                return Ok(None);
            }
            let junk_bytes = head.windows(4).position(|four| four == b"OggS").unwrap_or(head.len() - 3);
            if junk_bytes == 0 {
                let page = Self::parse(head, offset);
                let bytes = input.peek(page.bytes)?;
                if bytes.len() == page.bytes && (!verify || has_right_checksum(bytes)) {
                    return Ok(Some(page));
                }
                false_pages += 1;
            }
            input.skip(junk_bytes.max(1) as u64)?;
            verify = true;
        }
        fail!(Malformed, "the Ogg file is damaged at byte {}: its checksums are wrong", input.position())
    }

    fn parse(head: &[u8], offset: u64) -> Self {
        let (fields, flags, body_start) = (Fields::little(head), head[5], HEADER_BYTES + usize::from(head[26]));
        let lacing = &head[HEADER_BYTES..body_start.min(head.len())];
        Self {
            offset,
            serial: fields.u32(14),
            sequence: fields.u32(18),
            granule: Some(fields.u64(6) as i64)
                .filter(|&granule| granule != -1 && lacing.iter().any(|&size| size < 255)),
            continues: flags & 1 != 0,
            is_first: flags & 2 != 0,
            is_last: flags & 4 != 0,
            body_start,
            bytes: body_start + lacing.iter().map(|&size| usize::from(size)).sum::<usize>(),
        }
    }
}

fn has_right_checksum(page: &[u8]) -> bool {
    let mut digest = PAGE_CHECK.digest();
    [&page[..22], &[0; 4], &page[26..]].iter().for_each(|part| digest.update(part));
    digest.finalize() == Fields::little(page).u32(22)
}

/// Reads the packets of one stream, whole or as they come.
pub(super) struct Packets {
    pub input: FileInput,
    pub page: Page,
    bytes: Vec<u8>,
    /// The next lacing value and the next byte of the body, as indexes into `bytes`.
    segment: usize,
    cursor: usize,
    /// What is left of the present segment, and whether another follows it in the packet.
    segment_bytes: usize,
    packet_goes_on: bool,
    /// Whether a gap in the page numbers is damage. A stream that was joined late has one.
    pub in_sequence: bool,
    /// Set when the next link of a chain has been met.
    link_over: bool,
    /// Whether only the opening pages of the link's streams have been met.
    opening: bool,
}

impl Packets {
    pub fn new(input: FileInput) -> Self {
        let (page, bytes) = (Page::default(), Vec::new());
        let (in_sequence, link_over, opening, packet_goes_on) = (false, false, false, false);
        Self {
            input,
            page,
            bytes,
            segment: 0,
            cursor: 0,
            segment_bytes: 0,
            packet_goes_on,
            in_sequence,
            link_over,
            opening,
        }
    }

    /// Follows the stream of this page, at which the input stands, from its first packet that
    /// begins there.
    pub fn start_at(&mut self, page: Page) -> Result<()> {
        (self.in_sequence, self.link_over, self.opening) = (false, false, page.is_first);
        self.load(page)?;
        (self.segment_bytes, self.packet_goes_on) = (0, page.continues);
        Ok(())
    }

    fn load(&mut self, page: Page) -> Result<()> {
        self.bytes.clear();
        self.bytes.extend_from_slice(self.input.next_bytes(page.bytes)?);
        (self.page, self.segment, self.cursor) = (page, HEADER_BYTES, page.body_start);
        Ok(())
    }

    /// Returns false when the stream has no more pages.
    fn next_page(&mut self) -> Result<bool> {
        while !self.page.is_last && !self.link_over {
            let Some(page) = Page::find(&mut self.input, true)? else {
                fail!(CutOff, "the Ogg file is cut off after page {}", self.page.sequence)
            };
            self.opening &= page.is_first;
            if page.is_first && !self.opening {
                self.link_over = true;
            } else if page.serial != self.page.serial {
                self.input.skip(page.bytes as u64)?;
            } else if self.in_sequence && page.sequence != self.page.sequence.wrapping_add(1) {
                fail!(
                    Malformed,
                    "the Ogg file is damaged: the page after page {} is missing or has a wrong checksum",
                    self.page.sequence
                );
            } else {
                return self.load(page).map(|()| true);
            }
        }
        Ok(false)
    }

    fn next_segment(&mut self) -> Result<bool> {
        while self.segment == self.page.body_start {
            if !self.next_page()? {
                return Ok(false);
            }
        }
        self.segment_bytes = self.bytes[self.segment].into();
        self.packet_goes_on = self.segment_bytes == 255;
        self.segment += 1;
        Ok(true)
    }

    /// Up to `most` more bytes of the present packet; none at its end.
    fn take(&mut self, most: usize) -> Result<&[u8]> {
        if self.segment_bytes == 0 && self.packet_goes_on && !self.next_segment()? {
            self.packet_goes_on = false;
        }
        let count = self.segment_bytes.min(most);
        (self.cursor, self.segment_bytes) = (self.cursor + count, self.segment_bytes - count);
        Ok(&self.bytes[self.cursor - count..self.cursor])
    }

    pub fn finish_packet(&mut self) -> Result<()> {
        while !self.take(usize::MAX)?.is_empty() {}
        Ok(())
    }

    /// Moves to the start of the next packet. Returns false if there is none.
    pub fn begin_packet(&mut self) -> Result<bool> {
        loop {
            self.finish_packet()?;
            if !self.next_segment()? {
                return Ok(false);
            } else if !(self.page.continues && self.segment == HEADER_BYTES + 1) {
                return Ok(true);
            }
        }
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

    /// Replaces `packet` with the next one. Returns false if there is none.
    pub fn next_packet(&mut self, packet: &mut Vec<u8>) -> Result<bool> {
        packet.clear();
        let found = self.begin_packet()?;
        while let bytes @ [_, ..] = self.take(usize::MAX)? {
            packet.extend_from_slice(bytes);
            if packet.len() > MAX_PACKET_BYTES {
                fail!(TooLarge, "the Ogg file has a packet of more than {MAX_PACKET_BYTES} bytes");
            }
        }
        Ok(found)
    }

    /// The page's granule, if the packet just read is the last that ends on it.
    pub fn granule(&self) -> Option<i64> {
        self.page.granule.filter(|_| self.bytes[self.segment..self.page.body_start].iter().all(|&size| size == 255))
    }
}

//! Ogg's pages, and the search for the next whole one.

use crc::{Algorithm, CRC_32_CKSUM, Crc};

use crate::decode::CrcTable;
use crate::{
    decode::{
        damage::SearchBudget,
        input::{Fields, FileInput},
        signature,
    },
    error::Result,
};

pub(super) const HEADER_BYTES: usize = 27;
pub(super) const MAX_PAGE_BYTES: usize = HEADER_BYTES + 255 + 255 * 255;
const MAGIC: &[u8] = b"OggS";
/// Looked through at once.
const STEP_BYTES: usize = 4096;
/// If so many pages at the start all have wrong checksums, the muxer wrote none.
const UNCHECKED_PAGES: usize = 3;

const CHECKSUM: Algorithm<u32> = Algorithm { xorout: 0, ..CRC_32_CKSUM };
static PAGE_CHECK: Crc<u32, CrcTable> = Crc::<u32, CrcTable>::new(&CHECKSUM);

#[derive(Clone, Copy, Default)]
pub(super) struct Page {
    pub offset: u64,
    pub serial: u32,
    pub sequence: u32,
    /// The frame count at the end of the last packet that ends on this page. Where there is sound,
    /// only a positive count can be right.
    pub granule: Option<i64>,
    /// The flags, which muxers get wrong.
    pub continues: bool,
    pub is_first: bool,
    pub is_last: bool,
    /// Whether it holds the first header of a stream of sound.
    pub begins_sound: bool,
    /// Where the body begins, and where it ends, from the page's first byte.
    pub body_start: usize,
    pub bytes: usize,
}

impl Page {
    fn parse(head: &[u8], offset: u64) -> Self {
        let fields = Fields::little(head);
        let (flags, body_start) = (fields.u8(5), HEADER_BYTES + usize::from(fields.u8(26)));
        let lacing = head.get(HEADER_BYTES..body_start.min(head.len())).unwrap_or_default();
        Self {
            offset,
            serial: fields.u32(14),
            sequence: fields.u32(18),
            granule: Some(fields.u64(6) as i64)
                .filter(|&granule| granule >= 0 && lacing.iter().any(|&size| size < 255)),
            continues: flags & 1 != 0,
            is_first: flags & 2 != 0,
            is_last: flags & 4 != 0,
            begins_sound: signature::ogg_codec(head.get(body_start..).unwrap_or_default()).is_some(),
            body_start,
            bytes: body_start + lacing.iter().map(|&size| usize::from(size)).sum::<usize>(),
        }
    }

    /// Moves to the next thing before `limit` that looks like a page. It is not checked.
    pub fn find_unchecked(input: &mut FileInput, limit: u64) -> Result<Option<Self>> {
        while input.position() < limit {
            if input.peek(MAGIC.len())? == MAGIC {
                let offset = input.position();
                return Ok(Some(Self::parse(input.peek(HEADER_BYTES + 255 + 8)?, offset)));
            }
            let bytes = input.peek(STEP_BYTES)?;
            let searched = if bytes.len() < STEP_BYTES { bytes.len() } else { STEP_BYTES - MAGIC.len() };
            match bytes.windows(MAGIC.len()).position(|four| four == MAGIC).unwrap_or(searched) {
                0 => break,
                junk_bytes => input.skip(junk_bytes as u64)?,
            }
        }
        Ok(None)
    }
}

/// A file as the pages in it whose checksums are right.
pub(super) struct Pages {
    pub input: FileInput,
    has_checksums: bool,
    budget: SearchBudget,
    /// What has been passed over since this was last taken.
    pub junk_bytes: u64,
    /// Whether the last search met a page that the file ends in.
    pub met_partial_page: bool,
    /// Whether it met one with a wrong checksum.
    pub met_bad_page: bool,
    /// The last page that was found, so that it is not checked twice.
    checked: Option<Page>,
}

impl Pages {
    /// The input stands at the first page.
    pub fn new(mut input: FileInput) -> Result<Self> {
        let (mut has_checksums, mut start) = (false, 0);
        for _ in 0..UNCHECKED_PAGES {
            let bytes = &input.peek(start + HEADER_BYTES + 255)?[start..];
            let end = start + Page::parse(bytes, 0).bytes;
            let page = input.peek(end)?.get(start..end).filter(|page| page.starts_with(MAGIC));
            has_checksums = page.is_none_or(has_right_checksum);
            if has_checksums {
                break;
            }
            start = end;
        }
        let budget = SearchBudget::new();
        Ok(Self {
            input,
            has_checksums,
            budget,
            junk_bytes: 0,
            met_partial_page: false,
            met_bad_page: false,
            checked: None,
        })
    }

    pub fn go_to(&mut self, offset: u64) -> Result<()> {
        (self.budget, self.junk_bytes, self.met_partial_page, self.met_bad_page) =
            (SearchBudget::new(), 0, false, false);
        Ok(self.input.go_to(offset)?)
    }

    /// Moves to the next whole page, which is not consumed.
    pub fn find(&mut self) -> Result<Option<Page>> {
        let start = self.input.position();
        if let Some(page) = self.checked.filter(|page| page.offset == start) {
            return Ok(Some(page));
        }
        let head = self.input.peek(MAGIC.len())?;
        self.met_partial_page |= !head.is_empty() && head.len() < MAGIC.len() && MAGIC.starts_with(head);
        self.checked = None;
        while let Some(page) = Page::find_unchecked(&mut self.input, u64::MAX)? {
            if self.budget.allows(page.offset, page.bytes) {
                let bytes = self.input.peek(page.bytes)?;
                if bytes.len() == page.bytes && (!self.has_checksums || has_right_checksum(bytes)) {
                    (self.checked, self.met_partial_page, self.met_bad_page) = (Some(page), false, false);
                    break;
                }
                self.met_partial_page |= bytes.len() < page.bytes;
                self.met_bad_page |= bytes.len() == page.bytes;
                self.budget.spend(bytes.len());
            }
            self.input.skip(1)?;
        }
        self.junk_bytes += self.input.position() - start;
        Ok(self.checked)
    }
}

fn has_right_checksum(page: &[u8]) -> bool {
    let mut digest = PAGE_CHECK.digest();
    [&page[..22], &[0; 4], &page[26..]].iter().for_each(|part| digest.update(part));
    digest.finalize() == Fields::little(page).u32(22)
}

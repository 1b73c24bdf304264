//! Takes an Ogg file apart and puts it together again, as a bad muxer might.

#[derive(Clone)]
pub struct Page {
    pub flags: u8,
    pub granule: i64,
    pub serial: u32,
    pub sequence: u32,
    pub lacing: Vec<u8>,
    pub body: Vec<u8>,
}

pub fn pages_of(mut file: &[u8]) -> Vec<Page> {
    let mut pages = Vec::new();
    while let Some((head, rest)) = file.split_first_chunk::<27>() {
        let (lacing, rest) = rest.split_at(head[26].into());
        let (body, rest) = rest.split_at(lacing.iter().map(|&size| usize::from(size)).sum());
        let number = |at: usize| u32::from_le_bytes(*head[at..].first_chunk().unwrap());
        let granule = i64::from_le_bytes(*head[6..].first_chunk().unwrap());
        let (lacing, body) = (lacing.to_vec(), body.to_vec());
        pages.push(Page { flags: head[5], granule, serial: number(14), sequence: number(18), lacing, body });
        file = rest;
    }
    pages
}

pub fn file_of(pages: &[Page]) -> Vec<u8> {
    let bytes_of = |page: &Page| {
        let numbers = [page.serial, page.sequence, 0].map(u32::to_le_bytes);
        let head = [&b"OggS\0"[..], &[page.flags], &page.granule.to_le_bytes(), numbers.as_flattened()].concat();
        let mut bytes = [&head[..], &[page.lacing.len() as u8], &page.lacing, &page.body].concat();
        seal(&mut bytes);
        bytes
    };
    pages.iter().flat_map(bytes_of).collect()
}

/// Puts the right checksum on a page.
pub fn seal(page: &mut [u8]) {
    page[22..26].fill(0);
    let step = |sum: u32, _| sum << 1 ^ if sum >> 31 == 1 { 0x04C1_1DB7 } else { 0 };
    let sum = page.iter().fold(0, |sum, &byte| (0..8).fold(sum ^ u32::from(byte) << 24, step));
    page[22..26].copy_from_slice(&sum.to_le_bytes());
}

/// The same stream on pages of so many segments, so that packets run on from page to page. Only a page
/// that ends where one did before has a granule.
pub fn split_pages(pages: &[Page], segments: usize) -> Vec<Page> {
    let mut pieces: Vec<Page> = Vec::new();
    for page in pages {
        let mut body = &page.body[..];
        for lacing in page.lacing.chunks(segments) {
            let piece = body.split_off(..lacing.iter().map(|&size| usize::from(size)).sum()).unwrap();
            let continues = pieces.last().is_some_and(|last| last.lacing.ends_with(&[255]));
            pieces.push(Page {
                flags: u8::from(continues) | page.flags & if body.is_empty() { 6 } else { 0 },
                granule: if body.is_empty() { page.granule } else { -1 },
                sequence: pieces.len() as u32,
                lacing: lacing.to_vec(),
                body: piece.to_vec(),
                ..*page
            });
        }
    }
    pieces
}

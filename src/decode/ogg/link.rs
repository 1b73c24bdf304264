//! One link of an Ogg chain: a stream with its own headers, decoded to its exact length.

use super::{
    codec::{self, Stream},
    pages::{Packets, Page},
};
use crate::{
    decode::Tags,
    error::{Error, Result, fail},
};

/// A first page that decodes to more is taken to start at granule 0.
const MAX_FIRST_PAGE_BYTES: usize = 4 << 20;

pub(super) struct Link {
    pub stream: Stream,
    /// Where its first page is.
    pub offset: u64,
    /// The granule of the first frame that is meant to be heard.
    pub first_granule: i64,
    /// The granule of the next frame that the codec gives.
    granule: i64,
    /// The sound of the first page, which had to be decoded to learn where the stream starts.
    first_page: Vec<u8>,
    /// Met on the first page, and reported after its sound.
    failure: Option<Error>,
    packet: Vec<u8>,
}

impl Link {
    /// Opens the next stream of sound. Returns `None` at the end of the file.
    pub fn open(packets: &mut Packets, tags: &mut Tags) -> Result<Option<Self>> {
        let (offset, stream) = loop {
            let Some(page) = Page::find(&mut packets.input, true)? else { return Ok(None) };
            let body = &packets.input.peek(page.bytes)?[page.body_start..];
            if let Some(open) = codec::opener(body).filter(|_| page.is_first) {
                let mut header = Vec::new();
                packets.start_at(page)?;
                packets.in_sequence = true;
                packets.next_packet(&mut header)?;
                break (page.offset, open(&header, packets, tags)?);
            }
            packets.input.skip(page.bytes as u64)?;
        };
        packets.finish_packet()?;
        let (first_page, packet) = (Vec::new(), Vec::new());
        let mut link = Self { stream, offset, first_granule: 0, granule: 0, first_page, failure: None, packet };
        link.failure = link.find_start(packets).err();
        link.first_granule = link.granule.max(0).saturating_add(link.stream.skip_frames);
        Ok(Some(link))
    }

    fn find_start(&mut self, packets: &mut Packets) -> Result<()> {
        packets.in_sequence = false;
        while self.first_page.len() < MAX_FIRST_PAGE_BYTES && packets.next_packet(&mut self.packet)? {
            packets.in_sequence = true;
            self.stream.codec.decode(&self.packet, &mut self.first_page)?;
            let frames = (self.first_page.len() / self.stream.spec.frame_bytes()) as i64;
            if let Some(granule) = packets.granule().filter(|_| frames > 0) {
                // A granule that falls short trims the start; on the last page it trims the end.
                let start = granule.saturating_sub(frames);
                self.granule = if packets.page.is_last { start.max(0) } else { start };
                break;
            }
        }
        Ok(())
    }

    /// The frames from the start up to this granule.
    pub fn frames_until(&self, granule: i64) -> u64 {
        granule.saturating_sub(self.first_granule).max(0) as u64
    }

    /// Puts the next frames in `output`. Returns false when the link is over.
    pub fn decode(&mut self, packets: &mut Packets, output: &mut Vec<u8>) -> Result<bool> {
        if !self.first_page.is_empty() {
            *output = std::mem::take(&mut self.first_page);
        } else if let Some(failure) = self.failure.take() {
            return Err(failure);
        } else if packets.next_packet(&mut self.packet)? {
            self.stream.codec.decode(&self.packet, output)?;
        } else {
            return Ok(false);
        }
        let (start, frame_bytes) = (self.granule, self.stream.spec.frame_bytes());
        let frames = (output.len() / frame_bytes) as i64;
        let bytes_until = |granule: i64| granule.saturating_sub(start).clamp(0, frames) as usize * frame_bytes;
        if let Some(end) = packets.page.granule.filter(|_| packets.page.is_last) {
            output.truncate(bytes_until(end));
        }
        output.drain(..bytes_until(self.first_granule).min(output.len()));
        self.granule = start.saturating_add(frames);
        Ok(true)
    }

    /// Goes on from `granule`, the next after that of the page at `offset`. The packet that ends
    /// there is decoded and dropped, because the one after overlaps it.
    pub fn resume(&mut self, packets: &mut Packets, offset: u64, granule: i64) -> Result<()> {
        (self.first_page, self.failure, self.granule) = (Vec::new(), None, granule);
        packets.input.go_to(offset)?;
        if let Some(page) = Page::find(&mut packets.input, true)?.filter(|page| page.offset == offset) {
            packets.start_at(page)?;
            packets.in_sequence = true;
            while packets.next_packet(&mut self.packet)? {
                if packets.granule() == Some(granule) {
                    self.stream.codec.reset();
                    return self
                        .stream
                        .codec
                        .decode(&self.packet, &mut self.first_page)
                        .map(|()| self.first_page.clear());
                }
            }
        }
        fail!(Malformed, "the Ogg file is damaged at byte {offset}: a page has a wrong checksum")
    }
}

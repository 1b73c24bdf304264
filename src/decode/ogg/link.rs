//! One link of an Ogg chain: a stream with its own headers, decoded to its exact length.

use super::{
    clock::Clock,
    codec::{self, Stream},
    packets::{Batch, Packets},
    page::HEADER_BYTES,
};
use crate::{
    decode::{Tags, damage::Hole, frames::guarded, indexed::Step},
    error::{Result, fail},
};

/// A place between two pages.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// The page before it, and the one on which that page's last packet begins.
    page_offset: u64,
    packet_offset: u64,
    clock: Clock,
    open_hole: Option<u64>,
}

pub(super) struct Link {
    pub stream: Stream,
    /// Where its first page is.
    pub offset: u64,
    /// Where its headers end: a page, and a lacing value there.
    sound_start: (u64, usize),
    pub clock: Clock,
    batch: Batch,
    /// For each packet of the batch, its frames and whether it can be decoded; and the next to play.
    plan: Vec<(i64, bool)>,
    next: usize,
    /// The block size of the last packet that was planned, for a codec whose packets overlap.
    overlap: Option<u32>,
    /// Set from a hole until a page shows how long it was, to the bytes that were in it.
    open_hole: Option<u64>,
    is_at_start: bool,
}

impl Link {
    /// Opens the next stream of sound. Returns `None` at the end of the file.
    pub fn open(packets: &mut Packets, tags: &mut Tags) -> Result<Option<Self>> {
        let (offset, stream) = loop {
            let Some(page) = packets.pages.find()? else { return Ok(None) };
            if let Some(open) = codec::opener(&packets.pages.input.peek(page.bytes)?[page.body_start..]) {
                packets.start_at(page, HEADER_BYTES)?;
                break (page.offset, open(&packets.next_header()?, packets, tags)?);
            }
            packets.pages.input.skip(page.bytes as u64)?;
        };
        packets.finish_packet()?;
        Ok(Some(Self {
            clock: Clock::new(stream.skip_frames),
            stream,
            offset,
            sound_start: (packets.page.offset, packets.segment),
            batch: Batch::default(),
            plan: Vec::new(),
            next: 0,
            overlap: None,
            open_hole: None,
            is_at_start: true,
        }))
    }

    pub fn is_at_start(&self) -> bool {
        self.is_at_start
    }

    /// As [`Framed::step`](crate::decode::indexed::Framed::step), for this link.
    pub fn step(&mut self, packets: &mut Packets, output: Option<&mut Vec<u8>>) -> Result<Step> {
        while self.next == self.plan.len() {
            if let Some(step) = self.plan_page(packets)? {
                return Ok(step);
            }
        }
        let (packet, (frames, is_readable)) =
            (&self.batch.bytes[self.batch.packets[self.next].clone()], self.plan[self.next]);
        let (heard, codec) = (self.clock.advance(frames), &mut self.stream.codec);
        self.next += 1;
        // An empty packet is allowed, and holds no sound.
        let Some(output) = output.filter(|_| !packet.is_empty()) else { return Ok(Step::Sound(heard.len() as u64)) };
        if !is_readable || guarded("Ogg", || codec.decode(packet, output)).is_err() {
            codec.reset();
            return Ok(Step::Lost { frames: heard.len() as u64, bytes: packet.len() as u64 });
        }
        let frame_bytes = self.stream.spec.frame_bytes();
        output.resize(heard.end * frame_bytes, 0);
        output.drain(..heard.start * frame_bytes);
        Ok(Step::Sound(heard.len() as u64))
    }

    /// Takes the next page's packets. Returns what comes before them, if anything does.
    fn plan_page(&mut self, packets: &mut Packets) -> Result<Option<Step>> {
        let (before, is_new_page) = (packets.page, packets.is_page_used_up());
        self.is_at_start = false;
        if is_new_page && !packets.next_page()? {
            return self.end(packets).map(Some);
        }
        packets.take_page(&mut self.batch)?;
        let (page, overlap) = (packets.page, self.overlap);
        let skipped_bytes = std::mem::take(&mut packets.pages.junk_bytes);
        let mut frames = measure(&*self.stream.codec, &self.batch, &mut self.overlap, &mut self.plan);
        self.next = 0;
        let rate = self.stream.spec.rate();
        let granule = page.granule.filter(|&granule| granule > 0);
        let hole = |clock: &Clock, frames: i64, skipped_bytes: u64| {
            let frames_per_byte = frames as f64 / page.bytes as f64;
            let hole = Hole { skipped_bytes, frames_per_byte, rate, is_at_start: clock.frames == 0 };
            granule.map_or(0, |granule| hole.believe(clock.excess(granule, frames).max(0) as u64) as i64)
        };

        // A gap in the page numbers is a hole only if something else says so too.
        let is_out_of_step = is_new_page && page.sequence != before.sequence.wrapping_add(1);
        let is_torn = page.continues != (self.batch.carried_bytes > 0);
        let fits = granule.is_some_and(|granule| self.clock.excess(granule, frames) == 0);
        let is_hole = is_out_of_step && !fits && (is_torn || skipped_bytes > 0 || hole(&self.clock, frames, 0) > 0);
        let mut silent_frames = 0;
        if is_hole || (self.open_hole.is_some() && page.continues && is_torn) {
            self.batch.cut_from_earlier_pages(&page);
            self.stream.codec.reset();
        }
        if is_hole || (is_out_of_step && page.granule.is_none()) {
            self.open_hole.get_or_insert(0);
        }
        if let Some(bytes) = &mut self.open_hole {
            *bytes += skipped_bytes;
            let bytes = *bytes;
            self.overlap = overlap.filter(|_| !is_hole);
            frames = measure(&*self.stream.codec, &self.batch, &mut self.overlap, &mut self.plan);
            silent_frames = hole(&self.clock, frames, bytes);
            self.open_hole = self.open_hole.filter(|_| granule.is_none());
        } else if let Some(unreadable) = self.plan.iter().position(|&(_, is_readable)| !is_readable) {
            self.plan[unreadable].0 = hole(&self.clock, frames, page.bytes as u64);
            frames += self.plan[unreadable].0;
        }
        let silent_frames = self.clock.advance(silent_frames).len() as u64;
        if let Some(granule) = granule.filter(|_| frames > 0) {
            let is_final = self.clock.excess(granule, frames) < 0 && packets.peek_page()?.is_none();
            self.clock.meet(granule, frames, is_final && (page.is_last || !packets.pages.met_partial_page));
        }
        Ok((is_hole || silent_frames > 0 || skipped_bytes > 0)
            .then_some(Step::Lost { frames: silent_frames, bytes: skipped_bytes }))
    }

    /// A stream without its last flag is whole if it ends with a page and a packet.
    fn end(&self, packets: &mut Packets) -> Result<Step> {
        let (page, bytes) = (packets.page, std::mem::take(&mut packets.pages.junk_bytes));
        let is_cut_off =
            packets.pages.met_partial_page || (!packets.pages.met_bad_page && self.batch.has_unfinished_packet());
        if page.is_last {
            return Ok(Step::End);
        } else if bytes > 0 && (packets.pages.met_bad_page || !is_cut_off) {
            return Ok(Step::Lost { frames: 0, bytes });
        } else if is_cut_off && packets.pages.find()?.is_none() {
            fail!(CutOff, "the Ogg file is cut off after page {}", page.sequence);
        }
        Ok(Step::End)
    }

    /// The present place, if it is between pages and the packet before it can be decoded again.
    pub fn place(&self, packets: &Packets) -> Option<Place> {
        let is_between =
            self.next == self.plan.len() && self.plan.last().is_some_and(|&(frames, can)| can && frames > 0);
        is_between.then_some(Place {
            page_offset: packets.page.offset,
            packet_offset: self.batch.last_offset,
            clock: self.clock,
            open_hole: self.open_hole,
        })
    }

    /// Goes to a place, or to the first sound. The packet before a place is decoded and dropped, because
    /// the one after overlaps it.
    pub fn resume(&mut self, packets: &mut Packets, place: Option<Place>) -> Result<()> {
        let (offset, segment) = place.map_or(self.sound_start, |place| (place.packet_offset, HEADER_BYTES));
        packets.pages.go_to(offset)?;
        let Some(page) = packets.pages.find()?.filter(|page| page.offset == offset) else {
            fail!(Malformed, "the Ogg file has changed at byte {offset} since it was opened")
        };
        packets.start_at(page, segment)?;
        self.batch.clear();
        self.plan.clear();
        self.stream.codec.reset();
        (self.next, self.overlap, self.open_hole, self.is_at_start) = (0, None, None, place.is_none());
        self.clock = place.map_or(Clock::new(self.stream.skip_frames), |place| place.clock);
        let Some(place) = place else { return Ok(()) };
        self.open_hole = place.open_hole;
        packets.take_page(&mut self.batch)?;
        while packets.page.offset < place.page_offset && packets.next_page()? {
            packets.take_page(&mut self.batch)?;
        }
        packets.pages.junk_bytes = 0;
        if let Some(packet) = self.batch.packets.last().map(|packet| &self.batch.bytes[packet.clone()]) {
            self.stream.codec.frames_in(packet, &mut self.overlap);
            if guarded("Ogg", || self.stream.codec.decode(packet, &mut Vec::new())).is_err() {
                self.stream.codec.reset();
            }
        }
        Ok(())
    }
}

/// Fills in the plan of a batch, and returns its frames.
fn measure(codec: &dyn codec::Codec, batch: &Batch, overlap: &mut Option<u32>, plan: &mut Vec<(i64, bool)>) -> i64 {
    plan.clear();
    plan.extend(batch.packets.iter().map(|packet| {
        let frames = if packet.is_empty() { Some(0) } else { codec.frames_in(&batch.bytes[packet.clone()], overlap) };
        *overlap = overlap.filter(|_| frames.is_some());
        (frames.unwrap_or(0).into(), frames.is_some())
    }));
    plan.iter().map(|(frames, _)| frames).sum()
}

//! Decodes MPEG frames that have been found already.

use nanomp3_core::{DecodeError, Decoder, MAX_SAMPLES_PER_FRAME};

use super::walk::head_bytes;
use crate::decode::mpeg_header::MpegHeader;

/// No encoder makes samples this large. A frame has no checksum over its sound, so they are the one
/// sign of some damage, and the worst of it to hear.
const MAX_SAMPLE: f32 = 16.0;

pub(super) struct Codec {
    decoder: Decoder,
    samples: [f32; MAX_SAMPLES_PER_FRAME],
    /// The last frame, whose end the next may draw on.
    previous: Vec<u8>,
    free_format: Vec<u8>,
}

impl Codec {
    pub fn new() -> Box<Self> {
        let (previous, free_format) = (Vec::with_capacity(4096), Vec::new());
        Box::new(Self { decoder: Decoder::new(), samples: [0.0; _], previous, free_format })
    }

    pub fn reset(&mut self) {
        self.decoder = Decoder::new();
        self.previous.clear();
    }

    /// Returns `None` for a frame that is damaged, or that draws on bytes which are lost.
    pub fn decode(&mut self, header: MpegHeader, frame: &[u8]) -> Option<&[f32]> {
        let count = header.frames * header.channels;
        let outcome = self.feed(header, frame);
        // A burst fills a granule or more, so a few samples from each stretch show it.
        let probes = self.samples[..count].as_chunks::<96>().0.iter().flat_map(|stretch| &stretch[..4]);
        let is_sane = probes.fold(true, |all, sample| all & (sample.abs() <= MAX_SAMPLE));
        let is_sound = outcome.is_ok() && is_sane;
        if !is_sound && !matches!(outcome, Err(DecodeError::ReservoirUnavailable(_))) {
            let previous = std::mem::take(&mut self.previous);
            self.decoder = Decoder::new();
            for frame in [&previous, frame].into_iter().filter(|_| header.layer == 3) {
                self.refill_reservoir(header, frame);
            }
            self.previous = previous;
        }
        self.previous.clear();
        self.previous.extend_from_slice(frame);
        is_sound.then_some(&self.samples[..count])
    }

    /// Later frames keep part of their sound in this one, so it is given again as a frame that uses
    /// none of its bytes.
    fn refill_reservoir(&mut self, like: MpegHeader, frame: &[u8]) {
        let Some(header) = like.sibling(frame) else { return };
        let (mut blank, checksum_bytes) = (frame.to_vec(), if frame[1] & 1 == 0 { 2 } else { 0 });
        if let Some(side) = blank.get_mut(4 + checksum_bytes..head_bytes(header) + checksum_bytes) {
            side.fill(0);
            // It reaches back as far as it can, so that what was in the reservoir stays there.
            side[..2].copy_from_slice(&[0xFF, if header.frames == 1152 { 0x80 } else { 0 }]);
            let _ = self.feed(header, &blank);
        }
    }

    fn feed(&mut self, header: MpegHeader, frame: &[u8]) -> Result<(), DecodeError> {
        let mut bytes = frame;
        if header.kilobits == 0 {
            // The decoder takes the size from where the next two headers are.
            self.free_format.clear();
            [frame, frame, &frame[..8]].iter().for_each(|part| self.free_format.extend_from_slice(part));
            bytes = &self.free_format;
        }
        match self.decoder.decode(bytes, &mut self.samples) {
            (used, _) if used != frame.len() => Err(DecodeError::NoFrame),
            (_, outcome) => outcome.map(drop),
        }
    }
}

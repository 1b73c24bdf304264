//! The four bytes before each frame of MPEG audio. Every build has this, to recognise the format.

/// The sizes that a free-format frame can have. The largest is the codec's limit: 640 kbit/s at 44.1 kHz fits.
const FREE_BYTES: std::ops::Range<usize> = 24..2304;
/// Enough bytes for any run that is looked for.
pub(super) const RUN_BYTES: usize = 10 << 10;

#[derive(Clone, Copy)]
pub(super) struct MpegHeader {
    pub layer: u8,
    pub rate: u32,
    pub channels: usize,
    /// 0 in free format, where the size is the distance to the next header.
    pub kilobits: usize,
    /// The size of the coded frame with its header, but without the slot that some frames add.
    pub unpadded_bytes: usize,
    padding_bytes: usize,
    /// What it decodes to.
    pub frames: usize,
}

impl MpegHeader {
    /// A free-format header has no size yet.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let &[0xFF, second @ 0xE0..=0xFF, third, fourth] = bytes.first_chunk()? else { return None };
        let halvings = [Some(2), None, Some(1), Some(0)][usize::from(second >> 3 & 3)]?;
        let layer = 4 - (second >> 1 & 3);
        let rate = [44_100, 48_000, 32_000].get(usize::from(third >> 2 & 3))? >> halvings;
        let (kilobits, frames): (&[usize; 15], usize) = match (halvings, layer) {
            (0, 1) => (&[0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448], 384),
            (0, 2) => (&[0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384], 1152),
            (0, 3) => (&[0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320], 1152),
            (1, 1) => (&[0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256], 384),
            (1, 2) | (_, 3) => (&[0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160], 1152 >> (layer - 2)),
            _ => return None,
        };
        let (kilobits, slot_bytes) = (*kilobits.get(usize::from(third >> 4))?, if layer == 1 { 4 } else { 1 });
        Some(Self {
            layer,
            rate,
            channels: if fourth >> 6 == 3 { 1 } else { 2 },
            kilobits,
            unpadded_bytes: frames / slot_bytes * 125 * kilobits / rate as usize * slot_bytes,
            padding_bytes: usize::from(third >> 1 & 1) * slot_bytes,
            frames,
        })
    }

    pub fn bytes(self) -> usize {
        self.unpadded_bytes + self.padding_bytes
    }

    pub fn is_like(self, other: Self) -> bool {
        let kind = |header: Self| (header.layer, header.rate, header.channels, header.kilobits == 0);
        kind(self) == kind(other)
    }

    /// The header at the start of `bytes`, if it can be a later one of the same stream.
    pub fn sibling(self, bytes: &[u8]) -> Option<Self> {
        let next = Self::parse(bytes).filter(|next| next.is_like(self))?;
        Some(if next.kilobits == 0 { Self { unpadded_bytes: self.unpadded_bytes, ..next } } else { next })
    }

    /// The first header, if `count` like frames follow each other here. With `may_end`, the bytes may
    /// run out after the second header, or just where the first frame does.
    pub fn run(bytes: &[u8], count: usize, may_end: bool) -> Option<Self> {
        let mut first = Self::parse(bytes)?;
        let mut count = count;
        if first.kilobits == 0 {
            let distance = (4..FREE_BYTES.end.min(bytes.len())).find(|&at| first.sibling(&bytes[at..]).is_some())?;
            first.unpadded_bytes = Some(distance - first.padding_bytes).filter(|size| FREE_BYTES.contains(size))?;
            count += 1;
        }
        // Quiet 16-bit samples look like the headers of layer I.
        count += if first.layer == 1 { 5 } else { 0 };
        let mut offset = first.bytes();
        for found in 1..count {
            match bytes.get(offset..offset + 4) {
                Some(next) => offset += first.sibling(next)?.bytes(),
                None => return (may_end && (found > 1 || offset <= bytes.len())).then_some(first),
            }
        }
        Some(first)
    }
}

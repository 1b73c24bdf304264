//! Steps through Vorbis's setup header (section 4.2.4 of the specification) for the few facts that the
//! decoders do not give out.

use symphonia::core::io::{BitReaderRtl, ReadBitsRtl};

use crate::error::{Error, Result, fail};

/// A few bytes of header can describe codebooks of gigabytes. Encoders stay far below this.
const MAX_CODEBOOK_VALUES: u64 = 1 << 22;

pub(super) fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::Malformed(format!("the Vorbis file is damaged: {cause}"))
}

pub(super) struct Setup {
    /// Whether a residue is of type 0 or 1.
    pub has_plain_residue: bool,
    /// For each mode, whether its blocks are long.
    modes: Vec<bool>,
}

/// The bits of a number below `count`.
fn index_bits(count: u32) -> u32 {
    count.next_power_of_two().ilog2()
}

impl Setup {
    pub fn read(packet: &[u8], channels: u32) -> Result<Self> {
        let body = packet.strip_prefix(b"\x05vorbis").ok_or_else(|| damaged("its setup header is missing"))?;
        let mut bits = Bits(BitReaderRtl::new(body));
        bits.skip_codebooks()?;
        bits.skip_floors()?;
        let has_plain_residue = bits.skip_residues()?;
        bits.skip_mappings(channels)?;
        let modes = (0..=bits.take(6)?).map(|_| Ok((bits.take(1)? == 1, bits.skip(5, 8)?).0));
        Ok(Self { has_plain_residue, modes: modes.collect::<Result<_>>()? })
    }

    /// Whether a packet holds a long block, or `None` if it holds no sound.
    pub fn is_long(&self, packet: &[u8]) -> Option<bool> {
        let first = packet.first().filter(|&first| first & 1 == 0)?;
        self.modes.get(usize::from(first >> 1) & ((1 << index_bits(self.modes.len() as u32)) - 1)).copied()
    }
}

struct Bits<'a>(BitReaderRtl<'a>);

impl Bits<'_> {
    fn take(&mut self, bits: u32) -> Result<u32> {
        self.0.read_bits_leq32(bits).map_err(|_| damaged("its setup header is too short"))
    }

    fn skip(&mut self, count: u32, bits: u32) -> Result<()> {
        (0..count).try_for_each(|_| self.take(bits).map(drop))
    }

    fn skip_codebooks(&mut self) -> Result<()> {
        let mut values = 0;
        for _ in 0..=self.take(8)? {
            let (_sync, dimensions, entries) = (self.take(24)?, self.take(16)?.max(1), self.take(24)?);
            values += u64::from(entries) * u64::from(dimensions);
            if values > MAX_CODEBOOK_VALUES {
                fail!(TooLarge, "the Vorbis file's codebooks hold more than {MAX_CODEBOOK_VALUES} values");
            }
            if self.take(1)? == 1 {
                let (_first_length, mut left) = (self.take(5)?, entries);
                while left > 0 {
                    left = left.saturating_sub(self.take(left.ilog2() + 1)?);
                }
            } else {
                let sparse = self.take(1)? == 1;
                for _ in 0..entries {
                    let used = !sparse || self.take(1)? == 1;
                    self.skip(used.into(), 5)?;
                }
            }
            let stored = match self.take(4)? {
                0 => continue,
                1 => {
                    (1_u32..).take_while(|root| root.checked_pow(dimensions).is_some_and(|all| all <= entries)).count()
                        as u32
                }
                _ => entries * dimensions,
            };
            self.skip(2, 32)?;
            let (bits, _is_sequence) = (self.take(4)? + 1, self.take(1)?);
            self.skip(stored, bits)?;
        }
        let transforms = self.take(6)? + 1;
        self.skip(transforms, 16)
    }

    fn skip_floors(&mut self) -> Result<()> {
        for _ in 0..=self.take(6)? {
            if self.take(16)? == 0 {
                self.skip(2, 27)?;
                let books = self.take(4)? + 1;
                self.skip(books, 8)?;
                continue;
            }
            let classes = (0..self.take(5)?).map(|_| Ok(self.take(4)? as usize)).collect::<Result<Vec<_>>>()?;
            let mut dimensions = [0; 16];
            for dimension in &mut dimensions[..classes.iter().max().map_or(0, |last| last + 1)] {
                *dimension = self.take(3)? + 1;
                let subclasses = self.take(2)?;
                self.skip(u32::from(subclasses > 0) + (1 << subclasses), 8)?;
            }
            let (_multiplier, bits) = (self.take(2)?, self.take(4)?);
            self.skip(classes.iter().map(|&class| dimensions[class]).sum(), bits)?;
        }
        Ok(())
    }

    /// Returns whether any is of type 0 or 1.
    fn skip_residues(&mut self) -> Result<bool> {
        let mut has_plain = false;
        for _ in 0..=self.take(6)? {
            has_plain |= self.take(16)? < 2;
            self.skip(3, 24)?;
            let (classes, _book, mut books) = (self.take(6)? + 1, self.take(8)?, 0);
            for _ in 0..classes {
                books += self.take(3)?.count_ones();
                if self.take(1)? == 1 {
                    books += self.take(5)?.count_ones();
                }
            }
            self.skip(books, 8)?;
        }
        Ok(has_plain)
    }

    fn skip_mappings(&mut self, channels: u32) -> Result<()> {
        for _ in 0..=self.take(6)? {
            self.take(16)?;
            let submaps = if self.take(1)? == 1 { self.take(4)? + 1 } else { 1 };
            let couplings = if self.take(1)? == 1 { self.take(8)? + 1 } else { 0 };
            self.skip(2 * couplings * index_bits(channels) + 2, 1)?;
            self.skip(if submaps > 1 { channels } else { 0 }, 4)?;
            self.skip(submaps, 24)?;
        }
        Ok(())
    }
}

//! SDL's four WAVE hints.

use crate::{error::Result, hints::Hints};

/// How far the size in the RIFF header is believed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RiffSize {
    Force,
    IgnoreZero,
    Ignore,
    Maximum,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Truncation {
    VeryStrict,
    Strict,
    DropFrame,
    DropBlock,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fact {
    Truncate,
    Strict,
    IgnoreZero,
    Ignore,
}

/// `None` is an unset hint, which is more forgiving than any of SDL's values.
pub(super) struct Policy {
    pub riff_size: Option<RiffSize>,
    pub truncation: Option<Truncation>,
    pub fact: Option<Fact>,
    pub chunk_limit: u32,
}

fn choice<T: Copy>(hints: &Hints, name: &str, words: [(&str, T); 4]) -> Result<Option<T>> {
    let expected = format!("one of {}", words.map(|(word, _)| word).join(", "));
    hints.read(name, &expected, |text| words.iter().find(|(word, _)| *word == text).map(|(_, value)| *value))
}

impl Policy {
    pub fn from_hints(hints: &Hints) -> Result<Self> {
        let riff_sizes = [
            ("force", RiffSize::Force),
            ("ignorezero", RiffSize::IgnoreZero),
            ("ignore", RiffSize::Ignore),
            ("maximum", RiffSize::Maximum),
        ];
        let truncations = [
            ("verystrict", Truncation::VeryStrict),
            ("strict", Truncation::Strict),
            ("dropframe", Truncation::DropFrame),
            ("dropblock", Truncation::DropBlock),
        ];
        let facts = [
            ("truncate", Fact::Truncate),
            ("strict", Fact::Strict),
            ("ignorezero", Fact::IgnoreZero),
            ("ignore", Fact::Ignore),
        ];
        Ok(Self {
            riff_size: choice(hints, "AULOS_WAVE_RIFF_CHUNK_SIZE", riff_sizes)?,
            truncation: choice(hints, "AULOS_WAVE_TRUNCATION", truncations)?,
            fact: choice(hints, "AULOS_WAVE_FACT_CHUNK", facts)?,
            chunk_limit: hints.count("AULOS_WAVE_CHUNK_LIMIT", u32::MAX)?.unwrap_or(10_000),
        })
    }

    pub fn is_strict(&self) -> bool {
        matches!(self.truncation, Some(Truncation::VeryStrict | Truncation::Strict))
    }

    /// How far from the file's first byte chunks are looked for, given the header's size.
    pub fn search_bytes(&self, riff_bytes: u64) -> u64 {
        match (self.riff_size, riff_bytes) {
            (Some(RiffSize::Force), _) | (Some(RiffSize::IgnoreZero), 1..) => riff_bytes.saturating_add(8),
            (Some(RiffSize::Ignore | RiffSize::IgnoreZero), _) => 1 << 32,
            (Some(RiffSize::Maximum) | None, _) => u64::MAX,
        }
    }
}

//! How the song formats begin that the system's libraries play. This is in every build, so that an error
//! can name the format.

use super::{input::Fields, signature::has};

pub(super) fn composer_669(head: &[u8]) -> bool {
    // Two letters prove little, so the counts and the rows of each pattern must be in range too.
    (has(head, 0, b"if") || has(head, 0, b"JN"))
        && head.len() > 497
        && head[110] <= 64
        && (1..=128).contains(&head[111])
        && head[113] < head[111]
        && head[241..369][..head[111].into()].iter().all(|&speed| speed < 32)
        && head[369..497].iter().all(|&last_row| last_row < 64)
}

pub(super) fn amf(head: &[u8]) -> bool {
    has(head, 0, b"ASYLUM Music Format") || matches!(head, [b'A', b'M', b'F', 1 | 8..=14, ..])
}

pub(super) fn dsm(head: &[u8]) -> bool {
    has(head, 0, b"DSMF") || (has(head, 0, b"RIFF") && has(head, 8, b"DSMF"))
}

pub(super) fn med(head: &[u8]) -> bool {
    matches!(head, [b'M', b'M', b'D', b'0'..=b'3' | b'C', 0, ..] | [b'M', b'E', b'D', 2..=4, ..])
}

pub(super) fn stm(head: &[u8]) -> bool {
    matches!(head.get(28..31), Some([0x1A | 2, 2, 1 | 2]))
        && head[20..28].iter().all(|byte| (32..127).contains(byte))
        && !stx(head)
}

pub(super) fn stx(head: &[u8]) -> bool {
    has(head, 60, b"SCRM")
}

/// The layout of XM changed with version 1.04.
pub(super) fn is_early_xm(head: &[u8]) -> bool {
    matches!(Fields::little(head).u16(58), 0x100..=0x103)
}

pub(super) fn uni(head: &[u8]) -> bool {
    matches!(
        head,
        [b'U', b'N', b'0', b'4'..=b'6', ..] | [b'U', b'N', b'I', 0, ..] | [b'A', b'P', b'U', b'N', 1..=6, ..]
    )
}

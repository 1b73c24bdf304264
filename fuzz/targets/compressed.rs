//! Ogg with each of its codecs, FLAC, MPEG audio, MP4, ADTS and CAF.
#![no_main]

use aulos::DecoderOptions;
use crc::{Algorithm, CRC_32_CKSUM, Crc};

static PAGE_CHECK: Crc<u32> = Crc::<u32>::new(&Algorithm { xorout: 0, ..CRC_32_CKSUM });

/// Puts the right checksum on each Ogg page, so that damage gets through to what lies inside.
fn reseal(mut file: &mut [u8]) -> Option<()> {
    while file.starts_with(b"OggS") {
        let lacing = file.get(27..27 + usize::from(*file.get(26)?))?;
        let bytes = 27 + lacing.iter().map(|&size| 1 + usize::from(size)).sum::<usize>();
        let (page, rest) = file.split_at_mut_checked(bytes)?;
        page[22..26].fill(0);
        let sum = PAGE_CHECK.checksum(page);
        page[22..26].copy_from_slice(&sum.to_le_bytes());
        file = rest;
    }
    Some(())
}

libfuzzer_sys::fuzz_target!(init: aulos_fuzz::allow_panics_in_dependencies(), |file: &[u8]| {
    let mut file = file.to_vec();
    reseal(&mut file);
    if let Some(mut decoder) = aulos_fuzz::open(&DecoderOptions::new(), &file, "") {
        aulos_fuzz::exercise(&mut decoder, false);
    }
});

//! Fuzzes the reader of binary EDIDs. The checksums are corrected first, so that every block is
//! read.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut edid = bytes.to_vec();
    for [content @ .., checksum] in edid.as_chunks_mut::<128>().0 {
        *checksum = content.iter().fold(0, |sum: u8, &byte| sum.wrapping_sub(byte));
    }
    relight_fuzz::check(&edid);
});

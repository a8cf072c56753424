//! Fuzzes the readers of EDIDs that are dumped as text, and the handling of files of no known kind.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| relight_fuzz::check(bytes));

//! Fuzzes the reader of timings that are written as names and values. The line that is put first
//! sends every input to that reader's scanner.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| relight_fuzz::check(
    &[b"# hdisplay =\n", bytes].concat()
));

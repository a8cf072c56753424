//! Names and values. The first line keeps every input in that reader's scanner.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| relight_fuzz::check(
    &[b"# hdisplay =\n", bytes].concat()
));

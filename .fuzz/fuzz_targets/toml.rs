//! Fuzzes the reader of TOML panel files. The line that is appended sends every input to that
//! reader.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| relight_fuzz::check(
    &[bytes, b"\n# h_active = 1"].concat()
));

//! Fuzzes the readers of fb.modes, config.txt, `edid-decode` output, labels and sizes. Seed it with
//! samples of those forms.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| relight_fuzz::check(text.as_bytes()));

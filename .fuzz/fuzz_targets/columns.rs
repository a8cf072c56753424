//! fb.modes, config.txt, `edid-decode`, labels and sizes. Start it from samples of those.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| relight_fuzz::check(text.as_bytes()));

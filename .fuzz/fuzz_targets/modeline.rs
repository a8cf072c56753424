//! Fuzzes the modeline reader. The line that is appended gives every input at least one modeline.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    relight_fuzz::check(
        &[bytes, b"\nModeline \"vga\" 25.175 640 656 752 800 480 490 492 525"].concat(),
    );
});

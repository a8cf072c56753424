//! The property that every fuzz target checks.

use relight::Panel;

/// Asserts that `file` is either refused with a hint and no control characters, or gives a panel
/// that reads back unchanged from its TOML.
pub fn check(file: &[u8]) {
    match Panel::parse(file) {
        Ok(read) => assert_eq!(Panel::parse(read.to_toml().as_bytes()).ok(), Some(read)),
        Err(error) => {
            let message = error.to_string();
            assert!(message.contains("\nhint: "), "{message}");
            assert!(!message.contains(|c: char| c.is_control() && c != '\n'), "{message:?}");
        }
    }
}

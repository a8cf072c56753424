//! What the fuzz targets share.

use relight::Panel;

/// Any file is refused with a hint, or gives a panel that survives being saved as TOML.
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

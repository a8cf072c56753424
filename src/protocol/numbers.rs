//! The numbers on the serial line.

/// Raised only if a request or reply changes its meaning. Additions leave it alone.
pub const VERSION: u8 = 1;

pub const BAUD: u32 = 1_000_000;

/// How the name of a port begins that is a TCP address, as a simulated board's may be.
pub const TCP_PREFIX: &str = "tcp:";

/// The second byte of a request.
pub mod command {
    pub const DESCRIBE: u8 = 0;
    pub const STATUS: u8 = 1;
    pub const PICTURE: u8 = 2;
    pub const COLOUR: u8 = 3;
    pub const BRIGHTNESS: u8 = 4;
    pub const POWER: u8 = 5;
    pub const EDID: u8 = 6;
    pub const CELLS: u8 = 7;
    pub const SLIDE: u8 = 8;
}

/// The second byte of a reply is one of these, plus [`result::REPLY`].
pub mod result {
    pub const REPLY: u8 = 0x80;
    pub const DONE: u8 = 0;
    pub const NOT_OFFERED: u8 = 1;
    pub const WRONG_LENGTH: u8 = 2;
    pub const OUT_OF_RANGE: u8 = 3;
    pub const UNPOWERED: u8 = 4;
    pub const NO_EEPROM: u8 = 5;
    pub const SCL_STUCK: u8 = 6;
    pub const SDA_STUCK: u8 = 7;
}

/// The argument of [`command::PICTURE`] is a pattern's number, or one of these.
pub mod picture {
    pub const COLOUR: u8 = 0x80;
    pub const CONSOLE: u8 = 0x81;
    pub const OWN_PIXELS: u8 = 0x82;
    pub const STORED: u8 = 0x83;
}

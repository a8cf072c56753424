//! The serial protocol's constants: its version, baud rate, and command and result codes.

/// The version of the serial protocol. It is raised only if a request or reply changes its meaning,
/// not for additions.
pub const VERSION: u8 = 1;

pub const BAUD: u32 = 1_000_000;

/// The prefix that marks a port's name as a TCP address, such as that of a simulated board.
pub const TCP_PREFIX: &str = "tcp:";

/// The serial protocol's command codes. A request's second byte is one of them.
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
    pub const GLYPHS: u8 = 9;
    /// The commands about the flash. The gateware recognises them by their top five bits.
    pub const FLASH: std::ops::Range<u8> = 0x10..0x18;
    pub const FLASH_READ: u8 = 0x10;
    pub const FLASH_CHECKSUM: u8 = 0x11;
    pub const FLASH_IDENTIFY: u8 = 0x12;
    pub const FLASH_ERASE_SECTOR: u8 = 0x13;
    pub const FLASH_ERASE_BLOCK: u8 = 0x14;
    pub const FLASH_PROGRAM: u8 = 0x15;
    pub const FLASH_UNLOCK: u8 = 0x16;
    pub const FLASH_RELEASE: u8 = 0x17;
}

/// The serial protocol's result codes. A reply's second byte is one of them plus [`result::REPLY`].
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
    pub const NO_FLASH: u8 = 8;
    pub const FLASH_PROTECTED: u8 = 9;
    pub const FLASH_TIMEOUT: u8 = 10;
}

/// The arguments of the serial command [`command::PICTURE`] that make the panel show something
/// other than a test pattern. A pattern is selected by its own number.
pub mod picture {
    pub const COLOUR: u8 = 0x80;
    pub const CONSOLE: u8 = 0x81;
    pub const OWN_PIXELS: u8 = 0x82;
    pub const STORED: u8 = 0x83;
}

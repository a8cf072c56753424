//! The sizes and byte offsets of an EDID's base block (VESA E-EDID, section 3).

pub const BLOCK: usize = 128;

pub const HEADER: [u8; 8] = [0x00, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x00];

/// The length in bytes of the longest possible EDID: a base block and 255 extension blocks.
pub const MAX_BYTES: usize = 256 * BLOCK;
pub(super) const VERSION: usize = 18;
pub(super) const REVISION: usize = 19;
/// The offset of the EDID's year of manufacture, which is stored as years since 1990.
pub(super) const YEAR: usize = 17;
pub(super) const VIDEO_INPUT: usize = 20;
pub(super) const SIZE_CM: usize = 21;
pub(super) const DESCRIPTORS: usize = 54;
pub(super) const EXTENSION_COUNT: usize = 126;

/// The bit of the video input byte that marks a digital interface.
pub(super) const DIGITAL_INPUT: u8 = 0x80;
/// The code for DisplayPort in the low four bits of the video input byte.
pub(super) const DISPLAYPORT_INPUT: u8 = 5;

pub(super) type Block = [u8; BLOCK];

pub(super) type Descriptor = [u8; 18];

pub(super) fn descriptors(base: &Block) -> &[Descriptor] {
    base[DESCRIPTORS..EXTENSION_COUNT].as_chunks().0
}

//! Where things are in an EDID's base block (VESA E-EDID, section 3).

pub const BLOCK: usize = 128;

pub const HEADER: [u8; 8] = [0x00, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x00];

/// A base block and 255 extensions.
pub const LONGEST: usize = 256 * BLOCK;
pub(super) const VERSION: usize = 18;
pub(super) const REVISION: usize = 19;
/// Since 1990.
pub(super) const YEAR: usize = 17;
pub(super) const VIDEO_INPUT: usize = 20;
pub(super) const SIZE_CM: usize = 21;
pub(super) const DESCRIPTORS: usize = 54;
pub(super) const EXTENSION_COUNT: usize = 126;

pub(super) type Block = [u8; BLOCK];

pub(super) type Descriptor = [u8; 18];

pub(super) fn descriptors(base: &Block) -> &[Descriptor] {
    base[DESCRIPTORS..EXTENSION_COUNT].as_chunks().0
}

//! The main link's symbols, before 8b/10b coding.

use rust_hdl::prelude::*;

/// Blanking start, K28.5. Training pattern 2 uses it as its comma.
pub const BS: u8 = 0xBC;
/// Blanking end, K27.7.
pub const BE: u8 = 0xFB;
/// A blanking start that resets the scrambler, K28.0.
pub const SR: u8 = 0x1C;
/// The middle of an enhanced blanking start, K28.3.
pub const BF: u8 = 0x7C;
/// Packet start, K28.2.
pub const SS: u8 = 0x5C;
/// Packet end, K29.7.
pub const SE: u8 = 0xFD;
/// Fill start, K30.7.
pub const FS: u8 = 0xFE;
/// Fill end, K23.7.
pub const FE: u8 = 0xF7;
/// Training pattern 1.
pub const D10_2: u8 = 0x4A;
/// Follows each comma of training pattern 2.
pub const D11_6: u8 = 0xCB;

/// Set above a byte, it makes a control symbol.
pub const CONTROL: u16 = 0x100;

/// No control symbol has D10.2's byte, so this is free to mean "D10.2, then negative disparity",
/// which is where training pattern 2 must start. D10.2 is the same in both disparities.
pub const D10_2_THEN_NEGATIVE: u16 = control(D10_2);

pub const fn control(byte: u8) -> u16 {
    CONTROL | byte as u16
}

/// One lane's two symbols in one link clock, the first in the low nine bits.
pub type Symbols = Bits<18>;

pub fn symbols(first: u16, second: u16) -> Symbols {
    (u32::from(first) | u32::from(second) << 9).to_bits()
}

/// One lane's 10-bit codes in one link clock. Bit 0 goes first on the wire.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Codes {
    pub first: Bits<10>,
    pub second: Bits<10>,
}

/// What the trainer asks of the main link.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct LinkMode {
    /// Low: send a training pattern.
    pub trained: Bit,
    /// That pattern is the second.
    pub equalising: Bit,
    pub enhanced_framing: Bit,
    pub assr: Bit,
    /// Low: send the idle pattern. High: send lines as the picture makes them.
    pub video: Bit,
    /// Link clocks by which lanes 2 and 3 are later than usual: -2 to 2, in two's complement.
    pub trim: Bits<3>,
}

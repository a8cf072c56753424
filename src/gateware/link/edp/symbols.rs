//! The main link's symbols, before 8b/10b coding.

use rust_hdl::prelude::*;

/// DisplayPort's control symbol for blanking start, K28.5. Training pattern 2 uses it as its comma.
pub const BS: u8 = 0xBC;
/// DisplayPort's control symbol for blanking end, K27.7.
pub const BE: u8 = 0xFB;
/// DisplayPort's control symbol for scrambler reset, K28.0. It replaces a blanking start.
pub const SR: u8 = 0x1C;
/// The two middle symbols of a blanking start in enhanced framing, K28.3.
pub const BF: u8 = 0x7C;
/// DisplayPort's control symbol for the start of a secondary data packet, such as the main stream
/// attributes, K28.2.
pub const SS: u8 = 0x5C;
/// DisplayPort's control symbol for the end of a secondary data packet, K29.7.
pub const SE: u8 = 0xFD;
/// DisplayPort's control symbol that starts the fill of a transfer unit, K30.7.
pub const FS: u8 = 0xFE;
/// DisplayPort's control symbol that ends the fill of a transfer unit, K23.7.
pub const FE: u8 = 0xF7;
/// The data symbol that training pattern 1 repeats, and that ends training pattern 2.
pub const D10_2: u8 = 0x4A;
/// The data symbol that follows each comma of training pattern 2.
pub const D11_6: u8 = 0xCB;

/// The ninth bit of a symbol, which marks its byte as a control (K) symbol.
pub const CONTROL: u16 = 0x100;

/// A private symbol that makes the encoder send D10.2 and then set the running disparity negative,
/// as training pattern 2 needs at its start. No real control symbol has this byte, and D10.2 has
/// the same code in both disparities.
pub const D10_2_THEN_NEGATIVE: u16 = control(D10_2);

pub const fn control(byte: u8) -> u16 {
    CONTROL | byte as u16
}

/// One eDP lane's two symbols, before 8b/10b coding, in one link clock, the first in the low nine
/// bits.
pub type Symbols = Bits<18>;

pub fn symbols(first: u16, second: u16) -> Symbols {
    (u32::from(first) | u32::from(second) << 9).to_bits()
}

/// One eDP lane's two 8b/10b codes in one link clock. Bit 0 goes first on the wire.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Codes {
    pub first: Bits<10>,
    pub second: Bits<10>,
}

/// The link trainer's choice of what the main link sends, and in which format.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct LinkMode {
    /// High once eDP link training is over. While it is low, the link sends a training pattern.
    pub trained: Bit,
    /// Selects training pattern 2 in place of pattern 1, while `trained` is low.
    pub equalising: Bit,
    pub enhanced_framing: Bit,
    /// Selects the alternate scrambler seed (ASSR).
    pub assr: Bit,
    /// High if a trained link is to send video lines, and low if it is to send the idle pattern.
    pub video: Bit,
    /// The extra delay of eDP lanes 2 and 3, in link clocks: -2 to 2, in two's complement. It makes
    /// up for a difference between two SERDES blocks.
    pub trim: Bits<3>,
}

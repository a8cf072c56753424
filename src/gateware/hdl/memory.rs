//! [`Ram`] and [`Rom`], in block RAM. They simulate as RustHDL's memories do, but have Verilog that
//! yosys maps to fewer cells in less time.

use std::fmt::Write;

use rust_hdl::prelude::*;

use super::primitive::Primitive;

/// A dual-port RAM of `2^A` words of `W` bits. `read_data` follows `read_address` by one cycle of
/// `read_clock`. A word that is read while it is written is undefined for that cycle.
pub type Ram<const W: usize, const A: usize> = Primitive<RAM<Bits<W>, A>>;

impl<const W: usize, const A: usize> Default for Ram<W, A> {
    fn default() -> Self {
        // Without `no_rw_check`, yosys adds logic to define a read during a write.
        let code = format!(
            "(* no_rw_check *) reg [{}:0] words [0:{}];\n\
             always @(posedge read_clock) read_data <= words[read_address];\n\
             always @(posedge write_clock) if (write_enable) words[write_address] <= write_data;\n",
            W - 1,
            (1 << A) - 1,
        );
        Self::assigning(RAM::default(), code)
    }
}

/// A ROM of `2^A` bytes. `data` follows `address` by one cycle of `clock`.
pub type Rom<const A: usize> = Primitive<SyncROM<Bits<8>, A>>;

impl<const A: usize> Rom<A> {
    /// Returns a ROM that holds `bytes` from address 0, and zeros after them.
    pub fn new(bytes: Vec<u8>) -> Self {
        Self::with_style(bytes, "block")
    }

    /// Returns the same ROM as [`Self::new`], but made of look-up tables and not of block RAM.
    pub fn in_logic(bytes: Vec<u8>) -> Self {
        Self::with_style(bytes, "logic")
    }

    fn with_style(mut bytes: Vec<u8>, style: &str) -> Self {
        bytes.resize(1 << A, 0);
        let code = inferred_rom(style, &bytes);
        Self::assigning(bytes.into_iter().map(ToBits::to_bits).into(), code)
    }
}

/// Returns Verilog from which yosys infers a ROM that holds `bytes`. `style` is `block` or `logic`.
fn inferred_rom(style: &str, bytes: &[u8]) -> String {
    let mut text =
        format!("(* rom_style = \"{style}\" *) reg [7:0] bytes [0:{}];\n", bytes.len() - 1);
    // yosys takes time quadratic in the length of an `initial` block.
    for (row, bytes) in bytes.chunks(16).enumerate() {
        text.push_str("initial begin");
        for (column, byte) in bytes.iter().enumerate() {
            let _ = write!(text, " bytes[{}] = 8'h{byte:02x};", 16 * row + column);
        }
        text.push_str(" end\n");
    }
    text + "always @(posedge clock) data <= bytes[address];\n"
}

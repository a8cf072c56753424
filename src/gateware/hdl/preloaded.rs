//! Constructors for a [`Ram`] that already holds words when the FPGA starts.

use std::fmt::Write;

use rust_hdl::prelude::*;

use super::memory::Ram;

impl<const A: usize> Ram<16, A> {
    /// Returns a RAM that starts with `words` from address 0, and zeros after them. yosys infers
    /// its cells.
    pub fn preloaded(words: Vec<u16>) -> Self {
        Self::preloaded_as(words, inferred)
    }

    /// Returns a RAM that starts with `words`, padded with zeros. The function `body` generates its
    /// Verilog from those words, so that the code for an FPGA family can instantiate its own cells.
    pub fn preloaded_as(mut words: Vec<u16>, body: fn(&[u16]) -> String) -> Self {
        words.resize(1 << A, 0);
        let code = body(&words);
        Self::assigning(words.into_iter().map(ToBits::to_bits).into(), code)
    }
}

fn inferred(words: &[u16]) -> String {
    // Without `no_rw_check`, yosys adds logic to define a read during a write.
    let mut text = format!("(* no_rw_check *) reg [15:0] words [0:{}];\n", words.len() - 1);
    // yosys takes time quadratic in the length of an `initial` block.
    for (row, words) in words.chunks(8).enumerate() {
        text.push_str("initial begin");
        for (column, word) in words.iter().enumerate() {
            let _ = write!(text, " words[{}] = 16'h{word:04x};", 8 * row + column);
        }
        text.push_str(" end\n");
    }
    text + "always @(posedge read_clock) read_data <= words[read_address];\n\
            always @(posedge write_clock) if (write_enable) words[write_address] <= write_data;\n"
}

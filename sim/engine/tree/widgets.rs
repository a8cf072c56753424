//! Compiles RustHDL's `DFF`, `RAM`, `SyncROM` and `ROM`. They are Verilog text, and a block cannot
//! be asked for its type, so they are recognised by matching the whole of that text, apart from
//! white space.

use super::literal::parse;
use super::scope::{Outcome, Scope};
use crate::sim::engine::netlist::{
    Bit, Bus, MemoryId, Netlist, WORD, WritePort, resized, value_of,
};

pub const OWN_TEXT: &str = "it has Verilog text of its own";

const SYNC_ROM: &str = "always@(posedgeclock)begindata<=mem[address];end";
const RAM: &str = "always@(posedgeread_clock)beginread_data<=mem[read_address];end\
    always@(posedgewrite_clock)beginif(write_enable)beginmem[write_address]<=write_data;endend";

/// The widest address that a memory may have. A larger memory would fill the computer's.
const MOST_ADDRESS_BITS: usize = 22;

pub fn build(netlist: &mut Netlist, scope: &Scope, text: &str) -> Outcome<()> {
    let text: String = text.split_whitespace().collect();
    let mut widget = Widget { netlist, scope };
    let built = widget.flip_flop(&text).or_else(|| widget.clocked_memory(&text));
    built.or_else(|| widget.rom(&text)).ok_or_else(|| OWN_TEXT.to_owned())
}

struct Widget<'a> {
    netlist: &'a mut Netlist,
    scope: &'a Scope,
}

impl Widget<'_> {
    fn port(&self, name: &str) -> Option<Bus> {
        Some(self.scope.declared(name).ok()?.bus.clone())
    }

    /// Adds a flip-flop to the netlist if `text`, a block's Verilog without white space, is that of
    /// RustHDL's `DFF`, or the same with a falling clock edge.
    fn flip_flop(&mut self, text: &str) -> Option<()> {
        let rest = text.strip_prefix("initialbeginq=")?.strip_suffix("edgeclock)beginq<=d;end")?;
        let (initial, edge) = rest.split_once(";endalways@(")?;
        let clock = self.port("clock")?[0].inverted_if(edge == "neg");
        let value = self.netlist.register(clock, &self.port("d")?, &parse(initial)?);
        self.netlist.drive(&self.port("q")?, &value);
        Some(())
    }

    fn clocked_memory(&mut self, text: &str) -> Option<()> {
        let (_, rest) = text.strip_prefix("reg[")?.split_once(":0]mem[")?.1.split_once(":0];")?;
        let (words, side) = match rest.strip_suffix(RAM) {
            Some(words) => (words, "read_"),
            None => (rest.strip_suffix(SYNC_ROM)?, ""),
        };
        let words = if words.is_empty() {
            ""
        } else {
            words.strip_prefix("initialbegin")?.strip_suffix("end")?
        };
        let words = words.split(';').filter(|word| !word.is_empty());
        let words = words.map(|word| word.strip_prefix("mem[")?.split_once("]="));
        let [clock, address, data] =
            ["clock", "address", "data"].map(|it| self.port(&format!("{side}{it}")));
        let (clock, address, data) = (clock?[0], address?, data?);
        let columns = self.columns(address.len(), &vec![Bit::ZERO; data.len()], words)?;
        if !side.is_empty() {
            let (clock, enable) = (self.port("write_clock")?[0], self.port("write_enable")?[0]);
            for (&column, data) in columns.iter().zip(self.port("write_data")?.chunks(WORD)) {
                let (address, enables) = (self.port("write_address")?, vec![enable; data.len()]);
                self.netlist
                    .write(column, WritePort { clock, address, data: data.into(), enables });
            }
        }
        let word = self.read(&columns, &address);
        let value = self.netlist.register(clock, &word, &[]);
        self.netlist.drive(&data, &value);
        Some(())
    }

    fn rom(&mut self, text: &str) -> Option<()> {
        let rest = text.strip_prefix("always@*case(address)")?.strip_suffix(";endcase")?;
        let (words, default) = rest.split_once("default:data=")?;
        let (address, data) = (self.port("address")?, self.port("data")?);
        let words = words.split_terminator(';').map(|word| word.split_once(":data="));
        let default = resized(&parse(default)?, data.len(), false);
        let columns = self.columns(address.len(), &default, words)?;
        let word = self.read(&columns, &address);
        self.netlist.drive(&data, &word);
        Some(())
    }

    /// Adds a RAM or ROM to the netlist, as one memory for each 64 bits of its width, filled with
    /// `default`. Each item of `words` gives an address and its initial value, as Verilog literals.
    fn columns<'t>(
        &mut self,
        address_bits: usize,
        default: &[Bit],
        words: impl Iterator<Item = Option<(&'t str, &'t str)>>,
    ) -> Option<Vec<MemoryId>> {
        let size = (address_bits <= MOST_ADDRESS_BITS).then(|| 1 << address_bits)?;
        let column = |bits: &[Bit]| Some(vec![value_of(bits)?; size]);
        let mut columns: Vec<Vec<u64>> = default.chunks(WORD).map(column).collect::<Option<_>>()?;
        for word in words {
            let (address, value) = word?;
            let address = value_of(&parse(address)?)? as usize;
            for (column, bits) in columns.iter_mut().zip(parse(value)?.chunks(WORD)) {
                *column.get_mut(address)? = value_of(bits)?;
            }
        }
        let memory = |(words, bits): (_, &[Bit])| self.netlist.memory(bits.len(), words);
        Some(columns.into_iter().zip(default.chunks(WORD)).map(memory).collect())
    }

    fn read(&mut self, columns: &[MemoryId], address: &[Bit]) -> Bus {
        columns.iter().flat_map(|&column| self.netlist.read(column, address)).collect()
    }
}

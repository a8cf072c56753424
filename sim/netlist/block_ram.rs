//! A model of the 18-kilobit block RAM of the ECP5 and of Gowin. The two are alike, and yosys has a
//! model of neither.
//!
//! The model stores 512 words of 36 bits. A narrower [`RamPort`] takes part of a word, and one
//! narrower than a byte leaves out each byte's ninth bit.

use crate::sim::engine::netlist::{MemoryId, WritePort, constant, resized, value_of};
use crate::sim::engine::yosys::Outcome;
use crate::sim::engine::{Bit, Bus, Netlist};

/// The width in bits of a word as the simulator's block RAM model stores it.
pub const WIDTH: usize = 36;

/// The value that a RAM port outputs after a cycle in which it writes.
#[derive(Clone, Copy)]
pub enum WriteMode {
    /// After a write, the RAM port's output keeps its previous value.
    Nothing,
    /// After a write, the RAM port's output shows the word that was just written.
    NewWord,
    /// After a write, the RAM port's output shows the word that was overwritten.
    OldWord,
}

/// The inputs and settings of one of a block RAM's two ports. The optional output register is not
/// modelled.
pub struct RamPort {
    pub clock: Bit,
    pub enabled: Bit,
    pub writes: Bit,
    pub reset: Bit,
    /// True if `reset` clears the port's output asynchronously, without waiting for the clock.
    pub resets_at_once: bool,
    pub write_mode: WriteMode,
    /// The width of the port's data in bits: 1, 2, 4, 9, 18 or 36.
    pub width: usize,
    /// A block RAM port's 14 address bits. They address single bits of the RAM, so a wider port
    /// does not use the lowest ones as an address.
    pub address: Bus,
    /// The data that a block RAM port writes. It must have at least as many bits as the port is
    /// wide.
    pub data: Bus,
}

/// Adds a block RAM's storage to `netlist`. `bits` are its initial contents, with the ninth bit of
/// each byte.
pub fn memory(netlist: &mut Netlist, bits: &[Bit]) -> MemoryId {
    netlist.memory(
        WIDTH,
        resized(bits, 512 * WIDTH, false).chunks(WIDTH).filter_map(value_of).collect(),
    )
}

impl RamPort {
    /// Adds this port of the block RAM `memory` to the simulator's `netlist`, and returns the
    /// port's read data.
    pub fn build(self, netlist: &mut Netlist, memory: MemoryId) -> Outcome<Bus> {
        let Self { clock, enabled, writes, reset, width, address, data, .. } = self;

        // The lowest bit of the address that this width uses.
        let lowest = [1, 2, 4, 9, 18, 36].iter().position(|&known| known == width);
        let lowest = lowest.ok_or_else(|| format!("no block RAM is {width} bits wide"))?;
        let (part, word) = (&address[lowest..5], &address[5..]);

        // Where the port's bits start in a word: nine times its byte, and then its place in that.
        let place = [constant(0, lowest), part.into()].concat();
        let byte = netlist.multiply(&resized(&place[3..], 6, false), &constant(9, 6));
        let offset = netlist.add(&byte, &resized(&place[..3], 6, false));

        let data = &data[..width];
        // Ports of 18 and 36 bits have a write enable for each byte, on the address bits that they
        // leave free.
        let is_writing = netlist.all(&[enabled, writes]);
        let enable = |bit: usize| {
            netlist.all(&[is_writing, if width < 18 { Bit::ONE } else { address[bit / 9] }])
        };
        let enables: Bus = (0..width).map(enable).collect();
        let [placed, marked] =
            [data, &enables].map(|bus| netlist.shift_left(&resized(bus, WIDTH, false), &offset));
        netlist.write(
            memory,
            WritePort { clock, address: word.into(), data: placed, enables: marked },
        );

        let stored = netlist.read(memory, word);
        let mut read = resized(&netlist.shift_right(&stored, &offset), width, false);
        let mut is_reading = enabled;
        match self.write_mode {
            WriteMode::Nothing => is_reading = netlist.all(&[enabled, !writes]),
            WriteMode::NewWord => {
                let new =
                    |bit: usize| netlist.mux(enables[bit], &data[bit..=bit], &read[bit..=bit])[0];
                read = (0..width).map(new).collect();
            }
            WriteMode::OldWord => {}
        }
        let zero = constant(0, width);
        let (read, takes) = (netlist.mux(reset, &zero, &read), netlist.any(&[is_reading, reset]));
        let held = netlist.register_if(clock, takes, &read, &zero);
        Ok(netlist.mux(if self.resets_at_once { reset } else { Bit::ZERO }, &zero, &held))
    }
}

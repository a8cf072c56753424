//! Builds yosys's own cells, as its `simlib.v` defines them. Only those are covered that come from
//! yosys's models of an FPGA's cells, or from IceStorm's Verilog.

use super::importer::Importer;
use super::instance::{Instance, Outcome};
use crate::sim::engine::netlist::{
    Bit, Bus, WORD, WritePort, constant, inverse, resized, value_of,
};

/// The widest multiplexer that is built bit by bit. Such narrow ones are parts of look-up tables,
/// and run quicker that way.
const WIDEST_SPLIT: usize = 8;

/// The most words that a memory may have, which is far more than any FPGA's cell holds.
const LARGEST_MEMORY: usize = 1 << 20;

impl Importer<'_> {
    /// Builds one of yosys's own cells. If it is a register, it starts at `initial`.
    pub(super) fn cell(&mut self, instance: &Instance, initial: &[Bit]) -> Outcome<()> {
        let (cell, port) = (instance.cell, |name: &str| instance.port(name));
        let active = |name: &str| {
            let level = instance.pin(name).unwrap_or(Bit::ZERO);
            level.inverted_if(cell.number(&format!("{name}_POLARITY"), 1) == 0)
        };
        let (output, width) = (port("Q"), port("Q").len());
        let data = resized(port("D"), width, false);
        let value = match cell.kind.as_str() {
            "$scopeinfo" | "$specify2" | "$specify3" | "$specrule" => return Ok(()),
            "$mem_v2" => return self.memory(instance),
            "$dff" => self.netlist.register(active("CLK"), &data, initial),
            "$adff" | "$aldff" => {
                let (reset, rest) = match cell.kind.as_str() {
                    "$adff" => (active("ARST"), cell.bits("ARST_VALUE")),
                    _ => (active("ALOAD"), port("AD").into()),
                };
                let rest = resized(&rest, width, false);
                self.netlist.register_with_reset(active("CLK"), &data, initial, (reset, &rest))
            }
            "$dlatch" => self.netlist.mux(active("EN"), &data, output),
            _ => {
                let value = self.logic(instance)?;
                self.drive(port("Y"), &resized(&value, port("Y").len(), false));
                return Ok(());
            }
        };
        self.drive(output, &value);
        Ok(())
    }

    fn logic(&mut self, instance: &Instance) -> Outcome<Bus> {
        let (cell, kind) = (instance.cell, instance.cell.kind.as_str());
        let [a, b, select, y] = ["A", "B", "S", "Y"].map(|name| instance.port(name));
        let is_signed = cell.number("A_SIGNED", 0) == 1 && cell.number("B_SIGNED", 1) == 1;
        let width = a.len().max(b.len()).max(y.len());
        let [wide_a, wide_b] = [a, b].map(|bus| resized(bus, width, is_signed));
        let netlist = &mut *self.netlist;
        Ok(match kind {
            "$mux" | "$pmux" => {
                let choices = b.chunks_exact(y.len().max(1)).zip(select);
                let rest = resized(a, y.len(), false);
                choices.fold(rest, |rest, (value, &select)| self.mux(select, value, &rest))
            }
            "$tribuf" => {
                let pulled = netlist.drive(y, &constant(0, y.len()));
                let enable = instance.pin("EN").unwrap_or(Bit::ZERO);
                netlist.mux(enable, &resized(a, y.len(), false), &pulled)
            }
            "$eqx" | "$nex" if a.contains(&self.open) || b.contains(&self.open) => {
                vec![Bit::from((a == b) == (kind == "$eqx"))]
            }
            "$pos" | "$buf" => wide_a,
            "$not" => inverse(&wide_a),
            "$neg" => netlist.subtract(&constant(0, width), &wide_a),
            "$and" => netlist.and(&wide_a, &wide_b),
            "$or" => netlist.or(&wide_a, &wide_b),
            "$xor" => netlist.xor(&wide_a, &wide_b),
            "$xnor" => inverse(&netlist.xor(&wide_a, &wide_b)),
            "$add" => netlist.add(&wide_a, &wide_b),
            "$sub" => netlist.subtract(&wide_a, &wide_b),
            "$mul" => netlist.multiply(&wide_a, &wide_b),
            "$shl" | "$shr" | "$shift" | "$shiftx" if cell.number("B_SIGNED", 0) == 0 => {
                let value = resized(a, a.len().max(y.len()), cell.number("A_SIGNED", 0) == 1);
                if kind == "$shl" {
                    netlist.shift_left(&value, b)
                } else {
                    netlist.shift_right(&value, b)
                }
            }
            "$eq" | "$eqx" => vec![netlist.equal(&wide_a, &wide_b)],
            "$ne" | "$nex" => vec![!netlist.equal(&wide_a, &wide_b)],
            "$lt" => vec![netlist.less(&wide_a, &wide_b, is_signed)],
            "$gt" => vec![netlist.less(&wide_b, &wide_a, is_signed)],
            "$le" => vec![!netlist.less(&wide_b, &wide_a, is_signed)],
            "$ge" => vec![!netlist.less(&wide_a, &wide_b, is_signed)],
            "$reduce_and" => vec![netlist.all(a)],
            "$reduce_or" | "$reduce_bool" => vec![netlist.any(a)],
            "$reduce_xor" => vec![netlist.parity(a)],
            "$reduce_xnor" => vec![!netlist.parity(a)],
            "$logic_not" => vec![!netlist.any(a)],
            "$logic_and" | "$logic_or" => {
                let both = [netlist.any(a), netlist.any(b)];
                vec![if kind == "$logic_and" { netlist.all(&both) } else { netlist.any(&both) }]
            }
            _ => return Err(format!("there is no model of the cell {kind}")),
        })
    }

    /// Builds a multiplexer. Where a bit of one input is `x`, the other input's bit is used.
    fn mux(&mut self, select: Bit, if_one: &[Bit], if_zero: &[Bit]) -> Bus {
        let defined = |bus: &[Bit], other: &[Bit]| -> Bus {
            let either =
                |(&bit, &other): (&Bit, &Bit)| if bit == self.undefined { other } else { bit };
            bus.iter().zip(other).map(either).collect()
        };
        let (if_one, if_zero) = (defined(if_one, if_zero), defined(if_zero, if_one));
        let step = if if_one.len() <= WIDEST_SPLIT { 1 } else { WORD };
        let parts = if_one.chunks(step).zip(if_zero.chunks(step));
        parts.flat_map(|(a, b)| self.netlist.mux(select, a, b)).collect()
    }

    /// Builds a `$mem_v2` in the form that `memory_collect` leaves: with asynchronous reads and
    /// clocked writes.
    fn memory(&mut self, instance: &Instance) -> Outcome<()> {
        let (cell, port) = (instance.cell, |name: &str| instance.port(name));
        let [width, size, bits] = ["WIDTH", "SIZE", "ABITS"].map(|it| cell.number(it, 0) as usize);
        let is_plain = (1..=WORD).contains(&width)
            && (1..=LARGEST_MEMORY).contains(&size)
            && bits > 0
            && cell.number("OFFSET", 0) == 0
            && !cell.bits("RD_CLK_ENABLE").contains(&Bit::ONE);
        if !is_plain {
            return Err("there is no model of such a memory".to_owned());
        }
        let contents = resized(&cell.bits("INIT"), size * width, false);
        let memory =
            self.netlist.memory(width, contents.chunks(width).filter_map(value_of).collect());
        for (address, data) in port("RD_ADDR").chunks(bits).zip(port("RD_DATA").chunks(width)) {
            let word = self.netlist.read(memory, address);
            self.drive(data, &word);
        }
        let clocks = port("WR_CLK").iter().zip(cell.bits("WR_CLK_POLARITY"));
        let values = port("WR_DATA").chunks(width).zip(port("WR_EN").chunks(width));
        for (((clock, polarity), address), (data, enables)) in
            clocks.zip(port("WR_ADDR").chunks(bits)).zip(values)
        {
            let clock = clock.inverted_if(polarity == Bit::ZERO);
            let (address, data, enables) = (address.into(), data.into(), enables.into());
            self.netlist.write(memory, WritePort { clock, address, data, enables });
        }
        Ok(())
    }
}

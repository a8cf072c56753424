//! The [`Importer`], which adds a yosys module's cells to a netlist, with those of the modules
//! within it.

use std::collections::{BTreeMap, HashMap};

use super::instance::{Instance, Outcome};
use super::json::{Direction, File, Module, Net};
use crate::sim::engine::netlist::{Bit, Bus, Netlist};

/// The limit on how deeply the modules of an imported yosys netlist may nest. No model of an FPGA
/// cell reaches it, but a module that contains itself would.
const DEEPEST: usize = 32;

pub struct Importer<'a> {
    pub netlist: &'a mut Netlist,
    /// The simulated net that stands for Verilog's high-impedance value `z`, and for an unconnected
    /// input. It reads as 0.
    pub(super) open: Bit,
    /// The simulated net that stands for Verilog's undefined value `x`. It reads as 0.
    pub(super) undefined: Bit,
}

impl<'a> Importer<'a> {
    pub fn new(netlist: &'a mut Netlist) -> Self {
        let [open, undefined] = [(); 2].map(|()| netlist.wire("", &[Bit::ZERO])[0]);
        Self { netlist, open, undefined }
    }

    /// Adds the top `module` of a yosys design to the simulator's netlist, and returns its ports.
    /// `pad` gives the level of each port while nothing inside drives it, and `build` is given each
    /// cell that is not one of yosys's own.
    pub fn top<'m>(
        &mut self,
        module: &'m Module,
        mut pad: impl FnMut(&mut Netlist, &str) -> Bit,
        mut build: impl FnMut(&mut Self, Instance<'m>) -> Outcome<()>,
    ) -> Outcome<BTreeMap<&'m str, Bus>> {
        let mut ports = BTreeMap::new();
        for (name, port) in &module.ports {
            let rest = vec![pad(self.netlist, name); port.bits.len()];
            ports.insert(name.as_str(), self.netlist.wire(name, &rest));
        }
        self.module(module, &ports, true, &mut build)?;
        Ok(ports)
    }

    /// Adds the cell `instance` to the simulator's netlist, using the module `name` in the yosys
    /// JSON `file` as its model.
    pub fn instantiate(&mut self, file: &File, name: &str, instance: &Instance) -> Outcome<()> {
        let mark = self.netlist.mark();
        self.nested(file, name, instance, 0)?;
        // nextpnr may feed a logic cell's output back to an input that only its carry reads.
        self.netlist.simplify_since(mark);
        Ok(())
    }

    fn nested(&mut self, file: &File, name: &str, outer: &Instance, depth: usize) -> Outcome<()> {
        let module =
            file.modules.get(name).filter(|it| it.attributes.blackbox.is_none() && depth < DEEPEST);
        let module = module.ok_or_else(|| format!("there is no model of the cell {name}"))?;
        self.module(module, &outer.ports, false, &mut |importer, inner| {
            importer.nested(file, &inner.cell.kind, &inner, depth + 1)
        })
    }

    fn module<'m>(
        &mut self,
        module: &'m Module,
        outside: &BTreeMap<&str, Bus>,
        is_top: bool,
        build: &mut dyn FnMut(&mut Self, Instance<'m>) -> Outcome<()>,
    ) -> Outcome<()> {
        let names = if is_top { module.net_names() } else { HashMap::new() };
        let mut nets: HashMap<Net, Bit> = HashMap::from([
            (Net::Level(false), Bit::ZERO),
            (Net::Level(true), Bit::ONE),
            (Net::Floating, self.open),
            (Net::Undefined, self.undefined),
        ]);
        // Inputs first: an output may be no more than another name for one.
        for direction in [Direction::Input, Direction::Inout, Direction::Output] {
            for (name, port) in module.ports.iter().filter(|(_, it)| it.direction == direction) {
                let outer = outside.get(name.as_str()).map_or(&[][..], Vec::as_slice);
                for (index, net) in port.bits.iter().enumerate() {
                    match (outer.get(index), nets.get(net)) {
                        (None, None) if direction == Direction::Input => {
                            nets.insert(*net, self.open)
                        }
                        (Some(&outer), None) => nets.insert(*net, outer),
                        (Some(&outer), Some(&inner)) if direction != Direction::Input => {
                            self.drive(&[outer], &[inner]);
                            None
                        }
                        _ => None,
                    };
                }
            }
        }
        let initial = module.initial_ones();
        for cell in module.cells.values() {
            let mut bit = |net: &Net| {
                let name = names.get(net).copied().unwrap_or("");
                *nets.entry(*net).or_insert_with(|| self.netlist.wire(name, &[Bit::ZERO])[0])
            };
            let ports = cell.connections.iter();
            let ports =
                ports.map(|(name, nets)| (name.as_str(), nets.iter().map(&mut bit).collect()));
            let instance = Instance { cell, ports: ports.collect() };
            if cell.kind.starts_with('$') && !cell.kind.starts_with("$paramod") {
                let outputs = cell.connections.get("Q").into_iter().flatten();
                let initial: Bus = outputs.map(|net| initial.contains(net).into()).collect();
                self.cell(&instance, &initial)?;
            } else {
                build(self, instance)?;
            }
        }
        Ok(())
    }

    /// Drives each bit of `wire` from `value`, except that `z` drives nothing, and nothing drives
    /// `z` or `x`.
    pub fn drive(&mut self, wire: &[Bit], value: &[Bit]) {
        for (&wire, &value) in wire.iter().zip(value) {
            if value != self.open && wire != self.open && wire != self.undefined {
                self.netlist.drive(&[wire], &[value]);
            }
        }
    }
}

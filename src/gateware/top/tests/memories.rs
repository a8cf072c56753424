//! The planner's account of block RAM, against the memories that the gateware has.

use std::sync::Arc;

use rust_hdl::core::atom::Atom;
use rust_hdl::prelude::*;

use crate::board::Board;
use crate::gateware::source::Stored;
use crate::gateware::top::{DesignBuilder, Top, Variant};
use crate::panel::built_in;
use crate::plan::{Options, Plan};

/// Collects the width and the depth of each RAM and ROM in a design's block RAM. It recognises one
/// by its custom Verilog and its `address` and `data` ports.
#[derive(Default)]
struct Memories {
    is_memory: bool,
    depth: u32,
    found: Vec<(u32, u32)>,
}

impl Probe for Memories {
    fn visit_start_scope(&mut self, _name: &str, node: &dyn Block) {
        self.is_memory = matches!(node.hdl(), Verilog::Custom(code) if !code.contains("\"logic\""));
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        match name.trim_start_matches("read_") {
            "address" => self.depth = 1 << atom.bits(),
            "data" if self.is_memory => self.found.push((atom.bits() as u32, self.depth)),
            _ => {}
        }
    }
}

fn plan(panel: &str, board: &str) -> Plan {
    Plan::new(&built_in(panel).unwrap(), &Board::load(board).unwrap(), &Options::default()).unwrap()
}

#[test]
fn the_planner_counts_the_memories_that_a_design_has() {
    for (panel, board, has_pictures, has_console) in [
        ("b156hw01", "alchitry-cu", false, true),
        // The HX8K has 32 blocks. The serial port takes 2, the pictures 14, and this console 24.
        ("b156hw01", "alchitry-cu", true, false),
        // This console has half as many cells, and takes 16 blocks.
        ("b101ew05", "alchitry-cu", true, true),
        ("b156hw01", "tang-nano-9k", true, true),
        ("b156han04.4", "ecp5-5g-evn", true, true),
    ] {
        let plan = plan(panel, board);
        let stored =
            Stored { format: plan.picture_format().unwrap(), bytes: Arc::new([]), pictures: 0 };
        let variant = if has_pictures { Variant::Full(stored.into()) } else { Variant::default() };
        let mut memories = Memories::default();
        Top::new(DesignBuilder::new(&plan), &variant).unwrap().accept("top", &mut memories);
        let console = plan.console(has_pictures).ok();
        assert_eq!(console.is_some(), has_console, "{panel} on the {board}");
        let mut counted = plan.other_memories(has_pictures);
        counted.extend(console.into_iter().flat_map(Plan::console_memories));
        counted.sort();
        memories.found.sort();
        assert_eq!(counted, memories.found, "{panel} on the {board}");
    }
}

#[test]
fn the_planner_says_why_the_console_does_not_fit() {
    let reason = plan("b156hw01", "alchitry-cu").console(true).unwrap_err();
    assert_eq!(reason, "it needs 24 block RAMs, and only 16 of the FPGA's 32 are left");
}

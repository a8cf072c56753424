//! The hard blocks of a 7:1 transmitter, which are alike on the ECP5 and on Gowin. yosys has no
//! model of them. These follow the timing of the vendors' own, and share nothing with the gateware's.
//!
//! A block counts the serial clock's rising edges from the end of its reset. The divider's output
//! rises at edge 2, and from then on every 3.5 periods. A gearbox takes a word at edges 4, 7, 11, 14
//! and so on, and the first word's bit 0 leaves at edge 6.

use std::collections::BTreeMap;

use crate::base::Role;
use crate::sim::engine::netlist::constant;
use crate::sim::engine::{Bit, Bus, Netlist};
use crate::sim::panel::Row;

/// The control cycles that a design is given to start them in, once its PLL has locked.
pub const START_UP_CYCLES: u32 = 48;

/// It follows `stop` after four falling edges.
pub fn gate(netlist: &mut Netlist, clock: Bit, stop: Bit) -> Bit {
    let open = (0..4).fold(!stop, |earlier, _| netlist.register(!clock, &[earlier], &[])[0]);
    netlist.all(&[clock, open])
}

/// Bit n is high after edge n, n + 7 and so on. `reset` is asynchronous.
fn ring(netlist: &mut Netlist, clock: Bit, reset: Bit) -> Bus {
    let (rest, ring) = (constant(1, 7), netlist.wire("a gearbox", &constant(0, 7)));
    let turned = [&ring[6..], &ring[..6]].concat();
    let value = netlist.register_with_reset(clock, &turned, &rest, (reset, &rest));
    netlist.drive(&ring, &value);
    value
}

pub fn divider(netlist: &mut Netlist, clock: Bit, reset: Bit) -> Bit {
    let after = ring(netlist, clock, reset);
    let [on_rising, on_falling] =
        [[1, 2], [5, 6]].map(|edges| netlist.any(&edges.map(|it| after[it])));
    let pulses = [(clock, on_rising), (!clock, on_falling)]
        .map(|(edge, level)| netlist.register(edge, &[level], &[])[0]);
    netlist.any(&pulses)
}

/// One pair's gearbox.
pub struct Gearbox {
    pub serial_clock: Bit,
    pub word_clock: Bit,
    pub reset: Bit,
    pub word: Bus,
}

impl Gearbox {
    /// The level that it sends. No reset reaches all of a chip at once, so with `is_far` it ends a
    /// period of the `pll`'s clock later. That does no harm while the serial clock stands still.
    pub fn build(&self, netlist: &mut Netlist, pll: Bit, is_far: bool) -> Bit {
        let clock = self.serial_clock;
        let lingers = if is_far { netlist.register(pll, &[self.reset], &[])[0] } else { Bit::ZERO };
        let reset = netlist.any(&[self.reset, lingers]);
        let after = ring(netlist, clock, reset);
        let word = netlist.register(self.word_clock, &self.word, &[]);
        let [one, other] = [3, 6].map(|edge| netlist.register_if(clock, after[edge], &word, &[]));
        // The slots of the two words, from edge 6 on.
        let (slots, mut phases) = ([one, other].concat(), [Bit::ZERO; 2]);
        for (phase, level) in phases.iter_mut().enumerate() {
            let by_edge: Bus = (0..7).map(|edge| slots[2 * ((edge + 1) % 7) + phase]).collect();
            let chosen = netlist.and(&by_edge, &after);
            *level = netlist.any(&chosen);
        }
        netlist.mux(clock, &phases[..1], &phases[1..])[0]
    }
}

/// Whether the gearboxes, each under the role of its p leg, are reset as one with the divider.
pub fn judge_resets(netlist: &Netlist, divider_reset: Bit, resets: &BTreeMap<Role, Bit>) -> Row {
    let apart = resets.iter().filter(|(_, reset)| !netlist.is_same(&[**reset], &[divider_reset]));
    let names: Vec<String> =
        apart.map(|(role, _)| role.to_string().trim_end_matches("_p").to_owned()).collect();
    let cause = (!names.is_empty()).then(|| {
        format!(
            "the reset of {} is not the divider's: a lane that is released late, or early, is two \
             slots off for each edge",
            names.join(", ")
        )
    });
    let together = resets.len() - names.len();
    Row::check("gearboxes on one reset", &together.to_string(), &resets.len().to_string(), cause)
}

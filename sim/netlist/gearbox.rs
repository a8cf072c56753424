//! Models of the hard blocks of a 7:1 transmitter: the clock gate, the divider by 3.5 and the
//! [`Gearbox`]. They are alike on the ECP5 and on Gowin, and yosys has no model of them. These
//! follow the timing of the vendors' models, and share no code with the gateware's.

use std::collections::BTreeMap;

use crate::base::Role;
use crate::sim::engine::netlist::constant;
use crate::sim::engine::{Bit, Bus, Netlist};
use crate::sim::panel::Row;

/// The number of control-clock cycles that the simulation bench gives a design to start its 7:1
/// LVDS serialisers, once its PLL has locked.
pub const START_UP_CYCLES: u32 = 48;

/// Builds a model of the gate that stops an LVDS transmitter's serial clock, and returns the gated
/// clock. A change of `stop` takes effect after four falling edges of `clock`.
pub fn gate(netlist: &mut Netlist, clock: Bit, stop: Bit) -> Bit {
    let open = (0..4).fold(!stop, |earlier, _| netlist.register(!clock, &[earlier], &[])[0]);
    netlist.all(&[clock, open])
}

/// Builds a one-hot counter of seven bits, whose bit n is high after rising edge n, n + 7 and so on
/// of `clock`. `reset` is asynchronous.
fn ring(netlist: &mut Netlist, clock: Bit, reset: Bit) -> Bus {
    let (rest, ring) = (constant(1, 7), netlist.wire("a gearbox", &constant(0, 7)));
    let turned = [&ring[6..], &ring[..6]].concat();
    let value = netlist.register_with_reset(clock, &turned, &rest, (reset, &rest));
    netlist.drive(&ring, &value);
    value
}

/// Builds a model of the hard block that divides an LVDS transmitter's serial `clock` by 3.5, and
/// returns its output, the word clock.
pub fn divider(netlist: &mut Netlist, clock: Bit, reset: Bit) -> Bit {
    let after = ring(netlist, clock, reset);
    let [on_rising, on_falling] =
        [[1, 2], [5, 6]].map(|edges| netlist.any(&edges.map(|it| after[it])));
    let pulses = [(clock, on_rising), (!clock, on_falling)]
        .map(|(edge, level)| netlist.register(edge, &[level], &[])[0]);
    netlist.any(&pulses)
}

/// The inputs of the 7:1 gearbox that serialises one LVDS pair.
pub struct Gearbox {
    pub serial_clock: Bit,
    pub word_clock: Bit,
    pub reset: Bit,
    pub word: Bus,
}

impl Gearbox {
    /// Builds a model of the gearbox (a 7:1 LVDS serialiser) in `netlist`, and returns its serial
    /// output.
    ///
    /// No reset reaches all of a chip at once, so with `is_far` this gearbox leaves reset one
    /// period of the `pll` clock late. That does no harm if the design stops the serial clock
    /// meanwhile.
    pub fn build(&self, netlist: &mut Netlist, pll: Bit, is_far: bool) -> Bit {
        let clock = self.serial_clock;
        let delayed_reset =
            if is_far { netlist.register(pll, &[self.reset], &[])[0] } else { Bit::ZERO };
        let reset = netlist.any(&[self.reset, delayed_reset]);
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

/// Returns a verdict row that fails unless every 7:1 LVDS serialiser has the same reset as the
/// divider that makes the word clock. `resets` holds each serialiser's reset, under the role of its
/// pair's p leg.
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

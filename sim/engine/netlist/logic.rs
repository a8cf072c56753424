//! Adds gates, multiplexers and reductions of any width to a netlist. Logic on single bits becomes
//! look-up tables.

use super::bit::{Bit, Bus, WORD, inverse, significant};
use super::graph::{Netlist, Operator};

pub const LUT_INPUTS: usize = 4;

/// Returns the truth table of a look-up table that only passes on its input number `input`.
pub fn lut_pattern(input: usize) -> u16 {
    [0xAAAA, 0xCCCC, 0xF0F0, 0xFF00][input]
}

/// Returns a gate's output if that needs no logic, because an input is constant or both are one
/// signal.
fn shortcut(operator: Operator, a: Bit, b: Bit) -> Option<Bit> {
    let (a, b) = (a.min(b), a.max(b));
    match (operator, a.level()) {
        (Operator::Xor, Some(level)) => Some(b.inverted_if(level)),
        (Operator::Xor, None) => (a.uninverted() == b.uninverted()).then(|| Bit::from(a != b)),
        (_, Some(level)) => Some(if level == (operator == Operator::And) { b } else { a }),
        _ if a == b => Some(a),
        _ => (a == !b).then(|| Bit::from(operator == Operator::Or)),
    }
}

impl Netlist {
    /// Adds a look-up table. Its result is bit `n` of `table` while `inputs`, lowest first, have
    /// the value `n`.
    pub fn lut(&mut self, inputs: &[Bit], table: u16) -> Bit {
        let mut leaves: Bus = inputs.iter().map(|bit| bit.uninverted()).collect();
        leaves.retain(|bit| bit.level().is_none());
        leaves.sort();
        leaves.dedup();
        let over = |leaves: &[Bit]| {
            let row = |row: usize| {
                let level = |bit: &Bit| {
                    let place = leaves.iter().position(|&leaf| leaf == bit.uninverted());
                    place.is_some_and(|place| row >> place & 1 == 1) ^ bit.is_inverted()
                };
                let address =
                    inputs.iter().rev().fold(0, |all, bit| 2 * all + u32::from(level(bit)));
                (table >> address & 1) << row
            };
            (0..16).map(row).sum::<u16>()
        };
        let whole = over(&leaves);
        let matters = |place: usize| (whole >> (1 << place) ^ whole) & !lut_pattern(place) != 0;
        let leaves: Bus =
            (0..leaves.len()).filter(|&at| matters(at)).map(|at| leaves[at]).collect();
        let table = over(&leaves);
        // A table and its inverse are one cell.
        let is_inverted = table & 1 == 1;
        let plain = match leaves[..] {
            [] => Bit::ZERO,
            [only] => only,
            _ => {
                self.cell(Operator::Lut(if is_inverted { !table } else { table }), vec![leaves], 1)
                    [0]
            }
        };
        plain.inverted_if(is_inverted)
    }

    pub fn and(&mut self, a: &[Bit], b: &[Bit]) -> Bus {
        self.gate(Operator::And, a, b)
    }

    pub fn or(&mut self, a: &[Bit], b: &[Bit]) -> Bus {
        self.gate(Operator::Or, a, b)
    }

    pub fn xor(&mut self, a: &[Bit], b: &[Bit]) -> Bus {
        self.gate(Operator::Xor, a, b)
    }

    pub(super) fn gate(&mut self, operator: Operator, a: &[Bit], b: &[Bit]) -> Bus {
        let table = match operator {
            Operator::And => 0b1000,
            Operator::Or => 0b1110,
            _ => 0b0110,
        };
        let word = |(a, b): (&[Bit], &[Bit])| {
            let known = a.iter().zip(b).map(|(&a, &b)| shortcut(operator, a, b)).collect();
            self.complete(
                known,
                |netlist, at| netlist.lut(&[a[at], b[at]], table),
                |netlist| netlist.cell(operator, vec![a.min(b).into(), a.max(b).into()], a.len()),
            )
        };
        a.chunks(WORD).zip(b.chunks(WORD)).flat_map(word).collect()
    }

    pub fn mux(&mut self, select: Bit, if_one: &[Bit], if_zero: &[Bit]) -> Bus {
        if select.is_inverted() {
            return self.mux(!select, if_zero, if_one);
        }
        if select == Bit::ZERO {
            return if_zero.into();
        }
        let word = |(a, b): (&[Bit], &[Bit])| {
            let known = a.iter().zip(b).map(|(a, b)| (a == b).then_some(*a)).collect();
            self.complete(
                known,
                |netlist, at| netlist.lut(&[select, a[at], b[at]], 0xD8),
                |netlist| {
                    netlist.cell(Operator::Mux, vec![vec![select], a.into(), b.into()], a.len())
                },
            )
        };
        if_one.chunks(WORD).zip(if_zero.chunks(WORD)).flat_map(word).collect()
    }

    /// Builds the output bits of a bitwise operation that are not already `known`. If one is
    /// missing, `bit` builds it. If more are, `word` builds the whole operation and supplies all
    /// but the constant bits, since a value in one piece is quicker to simulate.
    fn complete(
        &mut self,
        known: Vec<Option<Bit>>,
        bit: impl Fn(&mut Self, usize) -> Bit,
        word: impl Fn(&mut Self) -> Bus,
    ) -> Bus {
        if known.iter().filter(|bit| bit.is_none()).count() <= 1 {
            return (0..known.len()).map(|at| known[at].unwrap_or_else(|| bit(self, at))).collect();
        }
        let constants = known.into_iter().map(|bit| bit.filter(|bit| bit.level().is_some()));
        constants.zip(word(self)).map(|(constant, bit)| constant.unwrap_or(bit)).collect()
    }

    pub fn any(&mut self, bus: &[Bit]) -> Bit {
        self.reduce(Operator::Any, Operator::Or, bus)
    }

    pub fn all(&mut self, bus: &[Bit]) -> Bit {
        !self.any(&inverse(bus))
    }

    pub fn parity(&mut self, bus: &[Bit]) -> Bit {
        self.reduce(Operator::Parity, Operator::Xor, bus)
    }

    /// Returns a bit that is high while `a` and `b`, which must have the same width, are equal.
    pub fn equal(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let differences = self.xor(a, b);
        !self.any(&differences)
    }

    /// Reduces `bus` to one bit. The bits of each source node go into one `operator` cell, and
    /// `gate` combines those cells' results.
    fn reduce(&mut self, operator: Operator, gate: Operator, bus: &[Bit]) -> Bit {
        let mut bits = significant(bus).to_vec();
        bits.sort();
        let mut result = vec![Bit::ZERO];
        for group in bits.chunk_by(|a, b| a.node() == b.node()) {
            let is_distinct = group.windows(2).all(|two| two[0].index() != two[1].index());
            let terms = if group.len() > 1 && is_distinct && group[0].level().is_none() {
                self.cell(operator, vec![group.into()], 1)
            } else {
                group.into()
            };
            for term in terms {
                result = self.gate(gate, &result, &[term]);
            }
        }
        result[0]
    }
}

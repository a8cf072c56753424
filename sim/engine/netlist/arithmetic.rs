//! Adds sums, products, shifts and comparisons of any width to a netlist. The operands of a sum or
//! a product must have the width of its result.

use super::bit::{Bit, Bus, WORD, constant, inverse, resized, significant, value_of};
use super::graph::{Netlist, Operator};

/// Values wider than a word are computed in digits of this many bits, so that a carry or a product
/// fits a word.
const DIGIT: usize = WORD / 2;

impl Netlist {
    pub fn add(&mut self, a: &[Bit], b: &[Bit]) -> Bus {
        let longest = significant(a).len().max(significant(b).len());
        if a.iter().zip(b).all(|(&a, &b)| a == Bit::ZERO || b == Bit::ZERO) {
            self.or(a, b)
        } else if a.len().min(longest + 1) <= WORD {
            self.word(Operator::Add, [a, b], longest + 1, u64::wrapping_add)
        } else {
            let (mut sum, mut carry) = (Vec::new(), vec![Bit::ZERO]);
            for (a, b) in a.chunks(DIGIT).zip(b.chunks(DIGIT)) {
                let [a, b, carried] = [a, b, &carry].map(|bus| resized(bus, DIGIT + 1, false));
                let both = self.add(&a, &b);
                let mut digit = self.add(&both, &carried);
                carry = digit.split_off(DIGIT);
                sum.extend(digit);
            }
            resized(&sum, a.len(), false)
        }
    }

    pub fn subtract(&mut self, a: &[Bit], b: &[Bit]) -> Bus {
        if significant(b).is_empty() {
            a.into()
        } else if a.len() <= WORD {
            self.word(Operator::Subtract, [a, b], WORD, u64::wrapping_sub)
        } else {
            inverse(&self.add(&inverse(a), b))
        }
    }

    pub fn multiply(&mut self, a: &[Bit], b: &[Bit]) -> Bus {
        let longest = significant(a).len() + significant(b).len();
        if a.len().min(longest) <= WORD {
            return self.word(Operator::Multiply, [a, b], longest, u64::wrapping_mul);
        }
        let mut product = constant(0, a.len());
        for (i, first) in significant(a).chunks(DIGIT).enumerate() {
            for (j, second) in significant(b).chunks(DIGIT).enumerate() {
                let [first, second] = [first, second].map(|digit| resized(digit, a.len(), false));
                let part = self.multiply(&first, &second);
                let part = self.shift_left(&part, &constant((DIGIT * (i + j)) as u64, WORD));
                product = self.add(&product, &part);
            }
        }
        product
    }

    /// Adds one arithmetic cell of at most 64 bits to the netlist. Its result is known to fit in
    /// `longest` bits. If both operands are constant, `fold` computes the result instead.
    fn word(
        &mut self,
        operator: Operator,
        [a, b]: [&[Bit]; 2],
        longest: usize,
        fold: fn(u64, u64) -> u64,
    ) -> Bus {
        let width = longest.min(a.len());
        let operands = [a, b].map(|bus| resized(bus, width, false));
        let result = match operands.each_ref().map(|bus| value_of(bus)) {
            [Some(a), Some(b)] => constant(fold(a, b), width),
            _ => self.cell(operator, operands.into(), width),
        };
        resized(&result, a.len(), false)
    }

    pub fn less(&mut self, a: &[Bit], b: &[Bit], is_signed: bool) -> Bit {
        if is_signed {
            let biased = |bus: &[Bit]| -> Bus {
                (0..bus.len()).map(|at| bus[at].inverted_if(at + 1 == bus.len())).collect()
            };
            return self.less(&biased(a), &biased(b), false);
        }
        let width = significant(a).len().max(significant(b).len());
        let (a, b) = (&a[..width], &b[..width]);
        if width > WORD {
            let [a, b] = [a, b].map(|bus| resized(bus, width + 1, false));
            return self.subtract(&a, &b)[width];
        }
        match (value_of(a), value_of(b)) {
            (Some(a), Some(b)) => Bit::from(a < b),
            _ => self.cell(Operator::Less, vec![a.into(), b.into()], 1)[0],
        }
    }

    /// Returns `value` shifted left by `distance`, which is unsigned and may have any width.
    pub fn shift_left(&mut self, value: &[Bit], distance: &[Bit]) -> Bus {
        self.shift(Operator::ShiftLeft, value, distance)
    }

    /// Returns `value` shifted right by `distance`, with zeros coming in at the top.
    pub fn shift_right(&mut self, value: &[Bit], distance: &[Bit]) -> Bus {
        self.shift(Operator::ShiftRight, value, distance)
    }

    pub(super) fn shift(&mut self, operator: Operator, value: &[Bit], distance: &[Bit]) -> Bus {
        let (width, distance) = (value.len(), significant(distance));
        let moved = |value: &[Bit], by: u64| {
            let by = by.min(width as u64) as usize;
            match operator {
                Operator::ShiftLeft => [&constant(0, by), &value[..width - by]].concat(),
                _ => resized(&value[by..], width, false),
            }
        };
        if let Some(by) = value_of(distance) {
            return moved(value, by);
        }
        if width.max(distance.len()) <= WORD {
            return self.cell(operator, vec![value.into(), distance.into()], width);
        }
        distance.iter().enumerate().fold(value.into(), |value, (stage, &bit)| {
            self.mux(bit, &moved(&value, 1 << stage.min(WORD - 1)), &value)
        })
    }
}

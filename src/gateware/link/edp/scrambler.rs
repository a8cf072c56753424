//! DisplayPort's scrambler, and the training patterns that replace the scrambled stream during link
//! training.

use rust_hdl::prelude::*;

use super::symbols::{
    BS, D10_2, D10_2_THEN_NEGATIVE, D11_6, LinkMode, SR, Symbols, control, symbols,
};
use crate::gateware::hdl::{Parameter, several};

/// The feedback taps of the scrambler's LFSR: the terms x^5 + x^4 + x^3 + 1 of its polynomial.
const TAPS: u16 = 0x0039;
const STANDARD_SEED: u16 = 0xFFFF;
const ALTERNATE_SEED: u16 = 0xFFFE;

/// Returns the first 16 bits that the DisplayPort scrambler's LFSR puts out after a reset to
/// `seed`, with the earliest lowest.
fn lfsr_after_reset(seed: u16) -> Parameter<Bits<16>> {
    let mut state = seed;
    let lfsr = (0..16).fold(0, |lfsr: u16, bit| {
        let out = state >> 15;
        state = (state << 1) ^ (out * TAPS);
        lfsr | out << bit
    });
    Parameter::new(lfsr.to_bits())
}

/// Scrambles every eDP lane with one LFSR, on the link clock. `sent` follows `symbols` by one
/// clock. Until `mode.trained` it sends a training pattern instead.
#[derive(LogicBlock, Default)]
pub struct Scrambler {
    pub clock: Signal<In, Clock>,
    pub mode: Signal<In, LinkMode>,
    pub symbols: Vec<Signal<In, Symbols>>,
    pub sent: Vec<Signal<Out, Symbols>>,
    standard: Parameter<Bits<16>>,
    alternate: Parameter<Bits<16>>,
    reset_symbol: Parameter<Bits<9>>,
    tps1: Parameter<Symbols>,
    comma: Parameter<Symbols>,
    filler: Parameter<Symbols>,
    restart: DFF<Bits<16>>,
    lfsr: DFF<Bits<16>>,
    /// The position within training pattern 2, which is five link clocks long.
    phase: DFF<Bits<3>>,
    out: Vec<DFF<Symbols>>,
    /// The 16 output bits of the eDP scrambler's LFSR for this clock's second symbol and for the
    /// symbol after it.
    later: Signal<Local, Bits<16>>,
    /// The scrambling bits to XOR into this clock's first symbol. They are zero for a control
    /// symbol, which all lanes send together.
    first_mask: Signal<Local, Symbols>,
    second_mask: Signal<Local, Symbols>,
}

impl Scrambler {
    pub fn new(lanes: usize) -> Self {
        Self {
            symbols: several(lanes),
            sent: several(lanes),
            standard: lfsr_after_reset(STANDARD_SEED),
            alternate: lfsr_after_reset(ALTERNATE_SEED),
            reset_symbol: Parameter::new(control(SR).to_bits()),
            tps1: Parameter::new(symbols(D10_2_THEN_NEGATIVE, D10_2_THEN_NEGATIVE)),
            comma: Parameter::new(symbols(control(BS), D11_6.into())),
            filler: Parameter::new(symbols(D10_2.into(), D10_2.into())),
            out: several(lanes),
            ..Self::default()
        }
    }
}

impl Logic for Scrambler {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, restart, lfsr, phase);
        self.restart.d.next = self.standard.val();
        if self.mode.val().assr {
            self.restart.d.next = self.alternate.val();
        }

        // An LFSR's output obeys its own polynomial, x^16 + x^5 + x^4 + x^3 + 1, so its next 16
        // output bits can serve as its state: bit n + 16 is the XOR of bits n, n + 3, n + 4 and n +
        // 5.
        self.later.next = bit_cast::<16, 8>(self.lfsr.q.val().get_bits::<8>(8))
            | (bit_cast::<16, 8>(
                self.lfsr.q.val().get_bits::<8>(0)
                    ^ self.lfsr.q.val().get_bits::<8>(3)
                    ^ self.lfsr.q.val().get_bits::<8>(4)
                    ^ self.lfsr.q.val().get_bits::<8>(5),
            ) << 8);
        if self.symbols[0].val().get_bits::<9>(0) == self.reset_symbol.val() {
            self.later.next = self.restart.q.val();
        }
        self.lfsr.d.next = bit_cast::<16, 8>(self.later.val().get_bits::<8>(8))
            | (bit_cast::<16, 8>(
                self.later.val().get_bits::<8>(0)
                    ^ self.later.val().get_bits::<8>(3)
                    ^ self.later.val().get_bits::<8>(4)
                    ^ self.later.val().get_bits::<8>(5),
            ) << 8);
        if self.symbols[0].val().get_bits::<9>(9) == self.reset_symbol.val() {
            self.lfsr.d.next = self.restart.q.val();
        }

        self.first_mask.next = 0.into();
        if !self.symbols[0].val().get_bit(8) {
            self.first_mask.next = bit_cast::<18, 16>(self.lfsr.q.val() & 255);
        }
        self.second_mask.next = 0.into();
        if !self.symbols[0].val().get_bit(17) {
            self.second_mask.next = bit_cast::<18, 16>(self.later.val() & 255) << 9;
        }

        self.phase.d.next = self.phase.q.val() + 1;
        if !self.mode.val().equalising | (self.phase.q.val() == 4) {
            self.phase.d.next = 0.into();
        }

        for lane in 0..self.out.len() {
            self.out[lane].clock.next = self.clock.val();
            if self.mode.val().trained {
                self.out[lane].d.next =
                    self.symbols[lane].val() ^ self.first_mask.val() ^ self.second_mask.val();
            } else if !self.mode.val().equalising {
                self.out[lane].d.next = self.tps1.val();
            } else if self.phase.q.val() < 2 {
                self.out[lane].d.next = self.comma.val();
            } else {
                self.out[lane].d.next = self.filler.val();
            }
            self.sent[lane].next = self.out[lane].q.val();
        }
    }
}

//! Scrambling, and the training patterns that stand in for the scrambled stream.

use rust_hdl::prelude::*;

use super::symbols::{
    BS, D10_2, D10_2_THEN_NEGATIVE, D11_6, LinkMode, SR, Symbols, control, symbols,
};

const STANDARD_SEED: u16 = 0xFFFF;
const ALTERNATE_SEED: u16 = 0xFFFE;

/// The first 16 bits of key after a reset, the earliest lowest.
fn key_after_reset(seed: u16) -> Constant<Bits<16>> {
    let mut state = seed;
    let key = (0..16).fold(0, |key: u16, bit| {
        let out = state >> 15;
        state = (state << 1) ^ (out * 0x0039);
        key | out << bit
    });
    Constant::new(key.to_bits())
}

/// Scrambles every lane with one key, on the link clock. `sent` follows `symbols` by one clock.
/// Until `mode.trained` it sends a training pattern instead.
#[derive(LogicBlock)]
pub struct Scrambler {
    pub clock: Signal<In, Clock>,
    pub mode: Signal<In, LinkMode>,
    pub symbols: Vec<Signal<In, Symbols>>,
    pub sent: Vec<Signal<Out, Symbols>>,
    standard: Constant<Bits<16>>,
    alternate: Constant<Bits<16>>,
    reset_symbol: Constant<Bits<9>>,
    pattern_1: Constant<Symbols>,
    comma: Constant<Symbols>,
    filler: Constant<Symbols>,
    restart: DFF<Bits<16>>,
    key: DFF<Bits<16>>,
    /// Training pattern 2 is five clocks long.
    phase: DFF<Bits<3>>,
    out: Vec<DFF<Symbols>>,
    /// The key for the second symbol and the one after it.
    later: Signal<Local, Bits<16>>,
    /// Zero for a control symbol, which every lane has at once.
    first_key: Signal<Local, Symbols>,
    second_key: Signal<Local, Symbols>,
}

impl Scrambler {
    pub fn new(lanes: usize) -> Self {
        Self {
            clock: Default::default(),
            mode: Default::default(),
            symbols: (0..lanes).map(|_| Default::default()).collect(),
            sent: (0..lanes).map(|_| Default::default()).collect(),
            standard: key_after_reset(STANDARD_SEED),
            alternate: key_after_reset(ALTERNATE_SEED),
            reset_symbol: Constant::new(control(SR).to_bits()),
            pattern_1: Constant::new(symbols(D10_2_THEN_NEGATIVE, D10_2_THEN_NEGATIVE)),
            comma: Constant::new(symbols(control(BS), D11_6.into())),
            filler: Constant::new(symbols(D10_2.into(), D10_2.into())),
            restart: Default::default(),
            key: Default::default(),
            phase: Default::default(),
            out: (0..lanes).map(|_| Default::default()).collect(),
            later: Default::default(),
            first_key: Default::default(),
            second_key: Default::default(),
        }
    }
}

impl Logic for Scrambler {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, restart, key, phase);
        self.restart.d.next = self.standard.val();
        if self.mode.val().alternate_seed {
            self.restart.d.next = self.alternate.val();
        }

        // The key obeys the register's own polynomial, x^16 + x^5 + x^4 + x^3 + 1, so its next 16
        // bits are all the state there is: bit n + 16 sums bits n, n + 3, n + 4 and n + 5.
        self.later.next = bit_cast::<16, 8>(self.key.q.val().get_bits::<8>(8))
            | (bit_cast::<16, 8>(
                self.key.q.val().get_bits::<8>(0)
                    ^ self.key.q.val().get_bits::<8>(3)
                    ^ self.key.q.val().get_bits::<8>(4)
                    ^ self.key.q.val().get_bits::<8>(5),
            ) << 8);
        if self.symbols[0].val().get_bits::<9>(0) == self.reset_symbol.val() {
            self.later.next = self.restart.q.val();
        }
        self.key.d.next = bit_cast::<16, 8>(self.later.val().get_bits::<8>(8))
            | (bit_cast::<16, 8>(
                self.later.val().get_bits::<8>(0)
                    ^ self.later.val().get_bits::<8>(3)
                    ^ self.later.val().get_bits::<8>(4)
                    ^ self.later.val().get_bits::<8>(5),
            ) << 8);
        if self.symbols[0].val().get_bits::<9>(9) == self.reset_symbol.val() {
            self.key.d.next = self.restart.q.val();
        }

        self.first_key.next = 0.into();
        if !self.symbols[0].val().get_bit(8) {
            self.first_key.next = bit_cast::<18, 16>(self.key.q.val() & 255);
        }
        self.second_key.next = 0.into();
        if !self.symbols[0].val().get_bit(17) {
            self.second_key.next = bit_cast::<18, 16>(self.later.val() & 255) << 9;
        }

        self.phase.d.next = self.phase.q.val() + 1;
        if !self.mode.val().equalising | (self.phase.q.val() == 4) {
            self.phase.d.next = 0.into();
        }

        for lane in 0..self.out.len() {
            self.out[lane].clock.next = self.clock.val();
            if self.mode.val().trained {
                self.out[lane].d.next =
                    self.symbols[lane].val() ^ self.first_key.val() ^ self.second_key.val();
            } else if !self.mode.val().equalising {
                self.out[lane].d.next = self.pattern_1.val();
            } else if self.phase.q.val() < 2 {
                self.out[lane].d.next = self.comma.val();
            } else {
                self.out[lane].d.next = self.filler.val();
            }
            self.sent[lane].next = self.out[lane].q.val();
        }
    }
}

//! The 8b/10b encoder of a DisplayPort lane, which also adds the skew between lanes.

use rust_hdl::prelude::*;

use super::symbols::{CONTROL, Codes, D10_2, D10_2_THEN_NEGATIVE, Symbols};
use crate::gateware::hdl::{Parameter, Required, parameter, several};

/// The 5b/6b code of each value when the running disparity is negative, with bit `a` lowest.
const SIX: [u16; 32] = [
    0x39, 0x2E, 0x2D, 0x23, 0x2B, 0x25, 0x26, 0x07, 0x27, 0x29, 0x2A, 0x0B, 0x2C, 0x0D, 0x0E, 0x3A,
    0x36, 0x31, 0x32, 0x13, 0x34, 0x15, 0x16, 0x17, 0x33, 0x19, 0x1A, 0x1B, 0x1C, 0x1D, 0x1E, 0x35,
];
const SIX_OF_K28: u16 = 0x3C;
/// The 3b/4b code of each value when the running disparity is negative, with bit `f` lowest.
const FOUR: [u16; 8] = [0xD, 0x9, 0xA, 0x3, 0xB, 0x5, 0x6, 0x7];
const ALTERNATE_SEVEN: u16 = 0xE;

/// Returns the 10-bit code of `symbol`, and whether the running disparity is positive after it.
/// `positive` is the disparity before it.
fn encode(symbol: u16, positive: bool) -> (u16, bool) {
    if symbol == D10_2_THEN_NEGATIVE {
        return (encode(D10_2.into(), positive).0, false);
    }
    let is_control = symbol & CONTROL != 0;
    if is_control && positive {
        let (code, after) = encode(symbol, false);
        return (code ^ 0x3FF, !after);
    }
    let (x, y) = (usize::from(symbol & 31), usize::from(symbol >> 5 & 7));
    let mut six = if is_control && x == 28 { SIX_OF_K28 } else { SIX[x] };
    let six_flips = six.count_ones() != 3;
    if positive && (six_flips || x == 7) {
        six ^= 0x3F;
    }
    let positive = positive != six_flips;
    // The usual x.7 would make a run of five with bits e and i.
    let makes_run = six >> 4 == if positive { 0b00 } else { 0b11 };
    let mut four = if y == 7 && (is_control || makes_run) { ALTERNATE_SEVEN } else { FOUR[y] };
    let four_flips = four.count_ones() != 2;
    if positive && (four_flips || y == 3) {
        four ^= 0xF;
    }
    (six | four << 6, positive != four_flips)
}

/// A symbol's 10-bit codes for negative and for positive running disparity, and whether each code
/// leaves the disparity positive.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Choice {
    minus: Bits<10>,
    plus: Bits<10>,
    after_minus: Bit,
    after_plus: Bit,
}

fn choice(symbol: u16) -> Choice {
    let ((minus, after_minus), (plus, after_plus)) = (encode(symbol, false), encode(symbol, true));
    Choice { minus: minus.to_bits(), plus: plus.to_bits(), after_minus, after_plus }
}

/// Encodes one lane's symbols in 8b/10b, on the link clock. `codes` follows `symbols` by 3 + n
/// clocks on lane n, which makes that lane 2n symbols later than lane 0. Lanes 2 and 3 are also
/// delayed by `trim` clocks, which makes up for a difference between two SERDES blocks.
#[derive(LogicBlock, Default)]
pub struct Encoder8b10b {
    pub clock: Signal<In, Clock>,
    /// The extra delay of eDP lanes 2 and 3, in link clocks: -2 to 2, in two's complement.
    pub trim: Signal<In, Bits<3>>,
    pub symbols: Signal<In, Symbols>,
    pub codes: Signal<Out, Codes>,
    first_table: Required<SyncROM<Choice, 9>>,
    second_table: Required<SyncROM<Choice, 9>>,
    first: DFF<Choice>,
    second: DFF<Choice>,
    positive: DFF<Bit>,
    /// The delay line that skews this eDP lane against the others. Its 10-bit codes enter at the
    /// last stage, unless the delay adjustment `trim` selects another, and leave from stage 0.
    skew: Vec<DFF<Codes>>,
    /// For each stage but the last of the delay line that skews an eDP lane, the value of the delay
    /// adjustment `trim` that makes the lane's 10-bit codes enter at that stage.
    trims: Vec<Parameter<Bits<3>>>,
    /// For each stage but the last of the delay line that skews an eDP lane, high if the lane's
    /// 10-bit codes now enter there.
    is_entry: Vec<DFF<Bit>>,
    coded: Signal<Local, Codes>,
}

impl Encoder8b10b {
    pub fn new(lane: usize) -> Self {
        let entries = if lane < 2 { 0 } else { lane + 2 };
        Self {
            first_table: SyncROM::from((0..512).map(choice)).into(),
            second_table: SyncROM::from((0..512).map(choice)).into(),
            skew: several(entries.max(lane) + 1),
            trims: (0..entries).map(|stage| parameter((stage + 8 - lane) as u8 & 7)).collect(),
            is_entry: several(entries),
            ..Self::default()
        }
    }
}

impl Logic for Encoder8b10b {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, first, second, positive);
        self.first_table.clock.next = self.clock.val();
        self.second_table.clock.next = self.clock.val();
        self.first_table.address.next = self.symbols.val().get_bits::<9>(0);
        self.second_table.address.next = self.symbols.val().get_bits::<9>(9);
        self.first.d.next = self.first_table.data.val();
        self.second.d.next = self.second_table.data.val();

        if self.positive.q.val() {
            self.coded.next.first = self.first.q.val().plus;
        } else {
            self.coded.next.first = self.first.q.val().minus;
        }
        if (self.positive.q.val() & self.first.q.val().after_plus)
            | (!self.positive.q.val() & self.first.q.val().after_minus)
        {
            self.coded.next.second = self.second.q.val().plus;
            self.positive.d.next = self.second.q.val().after_plus;
        } else {
            self.coded.next.second = self.second.q.val().minus;
            self.positive.d.next = self.second.q.val().after_minus;
        }

        for stage in 0..self.skew.len() {
            self.skew[stage].clock.next = self.clock.val();
            self.skew[stage].d.next = self.coded.val();
        }
        for stage in 1..self.skew.len() {
            self.skew[stage - 1].d.next = self.skew[stage].q.val();
        }
        for stage in 0..self.is_entry.len() {
            self.is_entry[stage].clock.next = self.clock.val();
            self.is_entry[stage].d.next = self.trim.val() == self.trims[stage].val();
            if self.is_entry[stage].q.val() {
                self.skew[stage].d.next = self.coded.val();
            }
        }
        self.codes.next = self.skew[0].q.val();
    }
}

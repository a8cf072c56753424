//! Counters that several blocks use.

use rust_hdl::prelude::*;

use super::parameter::{Parameter, parameter};

/// Returns a mask with a 1 in each bit that counting to `highest` needs. RustHDL's widths are fixed
/// at compile time; masking a counter with this lets synthesis drop the bits that a panel does not
/// use.
pub fn mask_for(highest: u32) -> u32 {
    u32::MAX.checked_shr(highest.leading_zeros()).unwrap_or(0)
}

/// Pulses `tick` for one cycle in every `period`, the first time `period` cycles after `run` rises.
#[derive(LogicBlock, Default)]
pub struct Strobe {
    pub clock: Signal<In, Clock>,
    pub run: Signal<In, Bit>,
    pub tick: Signal<Out, Bit>,
    count: DFF<Bits<24>>,
    last: Parameter<Bits<24>>,
    mask: Parameter<Bits<24>>,
}

impl Strobe {
    pub fn new(period: u32) -> Self {
        Self {
            last: parameter(period - 1),
            mask: parameter(mask_for(period - 1)),
            ..Self::default()
        }
    }
}

impl Logic for Strobe {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count);
        // Counting up, the first value that has every 1 bit of `last` is `last` itself.
        self.tick.next = (self.count.q.val() & self.last.val()) == self.last.val();
        self.count.d.next = (self.count.q.val() + 1) & self.mask.val();
        if self.tick.val() || !self.run.val() {
            self.count.d.next = 0.into();
        }
    }
}

/// Divides `clock` by a fixed ratio from 2 to 16. The output `divided` comes from a flip-flop, so
/// it can be used as a clock.
#[derive(LogicBlock, Default)]
pub struct ClockDivider {
    pub clock: Signal<In, Clock>,
    pub divided: Signal<Out, Bit>,
    /// The clock divider's counter. It counts from 0 while the divided clock is low and from 8
    /// while it is high, so bit 3 is the output.
    count: DFF<Bits<4>>,
    /// The clock divider's next-state table: four bits for each value of its counter, giving the
    /// next value. It synthesises to look-up tables, with no carry chain.
    successors: Parameter<Bits<64>>,
}

impl ClockDivider {
    pub fn new(ratio: u32) -> Self {
        assert!((2..=16).contains(&ratio), "a clock is divided by 2 to 16, not by {ratio}");
        let (low, high) = (u64::from(ratio.div_ceil(2)), u64::from(ratio / 2));
        let counts: Vec<u64> = (0..low).chain(8..8 + high).collect();
        let successors: u64 = counts.windows(2).map(|step| step[1] << (4 * step[0])).sum();
        Self { successors: parameter(successors), ..Self::default() }
    }
}

impl Logic for ClockDivider {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count);
        // In Verilog a shift inside an index is no wider than what is shifted.
        self.count.d.next =
            self.successors.val().get_bits::<4>(bit_cast::<6, 4>(self.count.q.val()).index() << 2);
        self.divided.next = self.count.q.val().get_bit(3);
    }
}

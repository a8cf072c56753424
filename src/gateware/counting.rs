//! Small counting parts that several blocks use.

use rust_hdl::prelude::*;

/// A constant of `N` bits.
pub fn constant<const N: usize>(value: impl Into<u64>) -> Constant<Bits<N>> {
    Constant::new(value.into().into())
}

/// Ones in each bit that counting to `highest` needs. RustHDL's widths are fixed at compile time;
/// masking a counter with this lets synthesis drop the bits that a panel does not use.
pub fn mask_for(highest: u32) -> u32 {
    u32::MAX.checked_shr(highest.leading_zeros()).unwrap_or(0)
}

/// Pulses `tick` for one cycle in every `period`, the first time `period` cycles after `run` rises.
#[derive(LogicBlock)]
pub struct Ticker {
    pub clock: Signal<In, Clock>,
    pub run: Signal<In, Bit>,
    pub tick: Signal<Out, Bit>,
    count: DFF<Bits<24>>,
    last: Constant<Bits<24>>,
    mask: Constant<Bits<24>>,
}

impl Ticker {
    pub fn new(period: u32) -> Self {
        Self {
            clock: Signal::default(),
            run: Signal::default(),
            tick: Signal::default(),
            count: DFF::default(),
            last: constant(period - 1),
            mask: constant(mask_for(period - 1)),
        }
    }
}

impl Logic for Ticker {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count);
        // Counting up, the first value with all of `last`'s ones is `last`: its zeros need no test.
        self.tick.next = (self.count.q.val() & self.last.val()) == self.last.val();
        self.count.d.next = (self.count.q.val() + 1) & self.mask.val();
        if self.tick.val() || !self.run.val() {
            self.count.d.next = 0.into();
        }
    }
}

/// Brings `raw` into the domain of `clock`. Latency 2.
///
/// Each bit crosses on its own, so for one cycle after a change `synced` may mix old and new bits.
/// Use several bits only for a value that rarely changes, and where that does no harm.
#[derive(LogicBlock, Default)]
pub struct Synchroniser<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub raw: Signal<In, T>,
    pub synced: Signal<Out, T>,
    first: DFF<T>,
    second: DFF<T>,
}

impl<T: Synth> Logic for Synchroniser<T> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, first, second);
        self.first.d.next = self.raw.val();
        self.second.d.next = self.first.q.val();
        self.synced.next = self.second.q.val();
    }
}

/// Divides `clock` by 2 to 16. `divided` comes from a flip-flop, so it can be used as a clock.
#[derive(LogicBlock)]
pub struct Divider {
    pub clock: Signal<In, Clock>,
    pub divided: Signal<Out, Bit>,
    count: DFF<Bits<4>>,
    level: DFF<Bit>,
    /// The count after each count, four bits each: look-up tables, and no carry chain.
    successors: Constant<Bits<64>>,
    high_counts: Constant<Bits<16>>,
}

impl Divider {
    pub fn new(ratio: u32) -> Self {
        Self {
            clock: Signal::default(),
            divided: Signal::default(),
            count: DFF::default(),
            level: DFF::default(),
            successors: constant(
                (1..ratio.into()).map(|next: u64| next << (4 * next - 4)).sum::<u64>(),
            ),
            high_counts: constant((1u32 << (ratio / 2)) - 1),
        }
    }
}

impl Logic for Divider {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count, level);
        // In Verilog a shift inside an index is no wider than what is shifted.
        self.count.d.next =
            self.successors.val().get_bits::<4>(bit_cast::<6, 4>(self.count.q.val()).index() << 2);
        self.level.d.next = self.high_counts.val().get_bit(self.count.q.val().index());
        self.divided.next = self.level.q.val();
    }
}

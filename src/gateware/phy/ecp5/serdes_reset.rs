//! The reset sequence of the ECP5's SERDES.

use rust_hdl::prelude::*;

use crate::base::Hertz;
use crate::gateware::hdl::{Parameter, Synchroniser, parameter};

/// Brings the SERDES out of reset while `on` is high, on the control clock. It powers the block,
/// releases the PLL 100 µs later, and releases the lanes after 200 µs of unbroken lock. Losing
/// lock, or 3 ms without it, stops the lanes and resets the PLL. `unlocked` is asynchronous; the
/// outputs are registered.
#[derive(LogicBlock, Default)]
pub struct SerdesReset {
    pub clock: Signal<In, Clock>,
    pub on: Signal<In, Bit>,
    pub unlocked: Signal<In, Bit>,
    pub powered: Signal<Out, Bit>,
    pub pll_runs: Signal<Out, Bit>,
    pub lanes_run: Signal<Out, Bit>,
    lost: Synchroniser,
    reset_time: Parameter<Bits<16>>,
    lock_time: Parameter<Bits<16>>,
    timeout: Parameter<Bits<16>>,
    power: DFF<Bit>,
    pll: DFF<Bit>,
    lanes: DFF<Bit>,
    waited: DFF<Bits<16>>,
    locked_for: DFF<Bits<16>>,
}

impl SerdesReset {
    pub fn new(clock: Hertz) -> Self {
        let microseconds = |count: f64| parameter((clock.mhz() * count).ceil() as u32);
        Self {
            reset_time: microseconds(100.0),
            lock_time: microseconds(200.0),
            timeout: microseconds(3000.0),
            ..Self::default()
        }
    }
}

impl Logic for SerdesReset {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, power, pll, lanes, waited, locked_for);
        clock!(self, clock, lost);
        self.lost.raw.next = self.unlocked.val();
        self.power.d.next = self.on.val();
        self.locked_for.d.next = 0.into();
        if !self.on.val()
            | (self.lanes.q.val() & self.lost.synced.val())
            | (self.waited.q.val() == self.timeout.val())
        {
            self.pll.d.next = false;
            self.lanes.d.next = false;
            self.waited.d.next = 0.into();
        } else if !self.lanes.q.val() {
            self.waited.d.next = self.waited.q.val() + 1;
            if self.waited.q.val() == self.reset_time.val() {
                self.pll.d.next = true;
            }
            if self.pll.q.val() & !self.lost.synced.val() {
                self.locked_for.d.next = self.locked_for.q.val() + 1;
                self.lanes.d.next = self.locked_for.q.val() == self.lock_time.val();
            }
        }
        self.powered.next = self.power.q.val();
        self.pll_runs.next = self.pll.q.val();
        self.lanes_run.next = self.lanes.q.val();
    }
}

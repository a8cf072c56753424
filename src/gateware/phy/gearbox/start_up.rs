//! The reset sequence of the 7:1 gearboxes and their clock divider.

use rust_hdl::prelude::*;

use crate::gateware::hdl::Synchroniser;

/// Releases the `reset` of the LVDS PHY's 7:1 gearboxes and clock divider while the serial clock
/// stands still, after every lock of the PLL.
///
/// Each gearbox and the divider count the serial clock's edges for themselves, from when their
/// reset ends. That reset cannot reach them all within one period, and one that starts an edge late
/// is two bits off for good.
///
/// ```text
/// cycle   0   8   16  24  32
/// locked  /^^^^^^^^^^^^^^^^^^
/// stop    ____/^^^^^^^\______
/// reset   ^^^^^^^^\__________
/// ready   ________________/^^
/// ```
///
/// The serial clock's gate follows `stop` within five periods of the serial clock, which is far
/// less than the eight cycles between the edges drawn. The outputs are registered, and come four
/// cycles later than drawn.
#[derive(LogicBlock, Default)]
pub struct StartUp {
    /// The clock of the reset sequence of the LVDS gearboxes. It must keep running without the PLL,
    /// and be no faster than the serial clock.
    pub clock: Signal<In, Clock>,
    /// The PLL's lock flag, asynchronous. If it falls for even one cycle, the reset sequence of the
    /// LVDS gearboxes starts again.
    pub locked: Signal<In, Bit>,
    pub stop: Signal<Out, Bit>,
    pub reset: Signal<Out, Bit>,
    pub ready: Signal<Out, Bit>,
    lock: Synchroniser,
    count: DFF<Bits<6>>,
    step: Signal<Local, Bits<3>>,
    stopped: DFF<Bit>,
    released: DFF<Bit>,
    finished: DFF<Bit>,
}

impl StartUp {
    /// An upper bound on the cycles of `clock` that the reset sequence of the LVDS gearboxes takes,
    /// from the rise of the PLL's `locked` to the rise of `ready`.
    pub const CYCLES: u32 = 40;
}

impl Logic for StartUp {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count, stopped, released, finished);
        clock!(self, clock, lock);
        self.lock.raw.next = self.locked.val();

        self.step.next = self.count.q.val().get_bits::<3>(3);
        if !self.lock.synced.val() {
            self.count.d.next = 0.into();
        } else if self.step.val() != 4 {
            self.count.d.next = self.count.q.val() + 1;
        }
        self.stopped.d.next = (self.step.val() == 1) || (self.step.val() == 2);
        self.released.d.next = self.step.val() > 1;
        self.finished.d.next = self.step.val() == 4;

        self.stop.next = self.stopped.q.val();
        self.reset.next = !self.released.q.val();
        self.ready.next = self.finished.q.val();
    }
}

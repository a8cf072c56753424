//! The decoder of the panel's hot-plug detect (HPD) line.

use rust_hdl::prelude::*;

use crate::base::Hertz;
use crate::gateware::hdl::{Parameter, Synchroniser, parameter};

/// Classifies each low pulse of HPD, on the control clock: under 0.25 ms is a glitch, up to 2 ms an
/// interrupt, and longer an unplugged panel. A line that is never high raises no event, so it may
/// be left unwired. `hpd` is asynchronous; the outputs are pulses of one clock.
#[derive(LogicBlock, Default)]
pub struct HotPlug {
    pub clock: Signal<In, Clock>,
    pub hpd: Signal<In, Bit>,
    /// High for one clock when an HPD interrupt pulse has ended, or a panel has been plugged in.
    pub attention: Signal<Out, Bit>,
    pub unplugged: Signal<Out, Bit>,
    high: Synchroniser,
    glitch_clocks: Parameter<Bits<16>>,
    unplug_clocks: Parameter<Bits<16>>,
    present: DFF<Bit>,
    low_for: DFF<Bits<16>>,
}

impl HotPlug {
    pub fn new(clock: Hertz) -> Self {
        Self {
            glitch_clocks: parameter((clock.mhz() * 250.0) as u32),
            unplug_clocks: parameter((clock.mhz() * 2000.0) as u32),
            ..Self::default()
        }
    }
}

impl Logic for HotPlug {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, present, low_for);
        clock!(self, clock, high);
        self.high.raw.next = self.hpd.val();
        self.attention.next = false;
        self.unplugged.next = false;
        if self.high.synced.val() {
            self.attention.next =
                !self.present.q.val() | (self.low_for.q.val() >= self.glitch_clocks.val());
            self.present.d.next = true;
            self.low_for.d.next = 0.into();
        } else if self.present.q.val() {
            self.low_for.d.next = self.low_for.q.val() + 1;
            if self.low_for.q.val() == self.unplug_clocks.val() {
                self.unplugged.next = true;
                self.present.d.next = false;
            }
        }
    }
}

//! Dims the backlight smoothly while the host has the flash, so that the picture does not blink.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Parameter, parameter};

/// Lowers the brightness by 1 % each millisecond, down to the panel's minimum, and raises it again
/// in the same way. It runs on the control clock, and each way takes 127 ms.
#[derive(LogicBlock, Default)]
pub struct Fader {
    pub clock: Signal<In, Clock>,
    /// High for one cycle each millisecond.
    pub tick: Signal<In, Bit>,
    pub dims: Signal<In, Bit>,
    /// High once the fade down has ended, whatever the brightness was.
    pub is_dimmed: Signal<Out, Bit>,
    /// The brightness that the user has chosen, in per cent.
    pub percent: Signal<In, Bits<7>>,
    /// The brightness for the backlight. It is never above `percent`, and below the panel's minimum
    /// only if `percent` is.
    pub faded: Signal<Out, Bits<7>>,
    /// The number of per cent to take off the brightness.
    depth: DFF<Bits<7>>,
    least: Parameter<Bits<7>>,
}

impl Fader {
    /// Returns a fader for a panel whose lowest brightness other than 0 is `min_percent`.
    pub fn new(min_percent: u8) -> Self {
        Self { least: parameter(min_percent), ..Self::default() }
    }
}

impl Logic for Fader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, depth);
        self.is_dimmed.next = self.depth.q.val() == 127;
        if self.tick.val() && self.dims.val() && !self.is_dimmed.val() {
            self.depth.d.next = self.depth.q.val() + 1;
        } else if self.tick.val() && !self.dims.val() && self.depth.q.val().any() {
            self.depth.d.next = self.depth.q.val() - 1;
        }
        self.faded.next = self.percent.val();
        if self.percent.val() > self.least.val() {
            self.faded.next = self.least.val();
            if (self.percent.val() - self.least.val()) > self.depth.q.val() {
                self.faded.next = self.percent.val() - self.depth.q.val();
            }
        }
    }
}

//! The port between a flash's reader and its pads.

use rust_hdl::prelude::*;

/// A *beat* is the last cycle of each period of SCK. The pads take the four outputs then, for the next
/// period. What the flash sends in that period is in `received` two beats after the one that asked.
#[derive(LogicInterface, Default)]
pub struct FlashMaster {
    pub beat: Signal<In, Bit>,
    /// CS is low.
    pub select: Signal<Out, Bit>,
    /// SCK is high in the period's second half.
    pub pulse: Signal<Out, Bit>,
    /// IO0 is driven, with `level`.
    pub send: Signal<Out, Bit>,
    pub level: Signal<Out, Bit>,
    /// IO1 above IO0.
    pub received: Signal<In, Bits<2>>,
}

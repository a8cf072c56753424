//! The virtual panel. It sees only pins, and shares no packing, counting or pattern code with the
//! gateware, so that a mistake made there cannot cancel itself here.

mod lvds;
mod picture;
mod pins;
mod pixels;
mod planned;
mod power;
mod pwm;
mod raster;
mod setup;
mod spread;
#[cfg(test)]
mod tests;
mod timing;
mod vcd;
mod verdict;
mod virtual_panel;

pub use lvds::Miswire;
pub use picture::{PNG_FILE, Picture, Rgb};
pub use pins::{ControlPins, LvdsPins};
pub use pixels::PixelJudge;
pub use planned::PlannedPower;
pub use power::PowerMonitor;
pub use setup::{Expected, Input, Setup, Signal, sync_polarity};
pub use spread::Spread;
pub use vcd::{Span, Trace, VCD_FILE};
pub use verdict::{Diagnosis, Outcome, Row, Unit, Verdict};
pub use virtual_panel::{Observation, VirtualPanel};

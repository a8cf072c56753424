//! What both virtual panels share: the judges of timing, pixels and power, and the verdict.

mod expectation;
mod min_max;
mod pins;
mod pixels;
mod planned;
mod power;
mod pwm;
pub mod reference;
mod row;
pub mod timing;
mod vcd;
mod verdict;

pub use self::vcd::{Trace, VCD_FILE, VcdSpan, VcdWriter};
pub use expectation::Expectation;
pub use min_max::MinMax;
pub use pins::{LvdsPins, PowerPins};
pub use pixels::{Expected, PixelJudge};
pub use planned::PlannedPower;
pub use power::{PowerMonitor, PowerView};
pub use row::{Outcome, Row, Unit};
pub use verdict::{Diagnosis, Observation, Verdict};

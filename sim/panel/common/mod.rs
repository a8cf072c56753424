//! The parts that the virtual LVDS and eDP panels share: the checkers of timing, pixels
//! ([`PixelJudge`]) and power ([`PowerMonitor`]), the VCD writer, and the [`Verdict`].

mod expectation;
mod interval;
mod lock_loss;
mod min_max;
mod moment;
mod pins;
mod pixels;
mod planned;
mod power;
mod pwm;
pub mod reference;
mod row;
pub mod timing;
pub mod unstated;
mod vcd;
mod verdict;

pub use self::vcd::{Trace, VCD_FILE, VcdSpan, VcdWriter};
pub use expectation::Expectation;
pub use lock_loss::LockLoss;
pub use min_max::MinMax;
pub use moment::moment;
pub use pins::{LvdsPins, PowerPins};
pub use pixels::{Expected, PixelJudge};
pub use planned::PlannedPower;
pub use power::{PowerMonitor, PowerView};
pub use row::{Outcome, Row, Unit};
pub use verdict::{Diagnosis, Observation, Verdict};

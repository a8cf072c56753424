//! [`StallWatch`] notices a link that hangs: one whose picture stops while its pairs are still
//! driven.

use crate::base::Picoseconds;
use crate::sim::panel::common::{Diagnosis, Row, moment};

const NAME: &str = "video";
const LIMIT: &str = "never stops";

/// The moment from which an LVDS link that is still driven carries no picture, and what the link
/// does instead.
#[derive(Clone, Copy)]
pub struct Stall {
    pub at: Picoseconds,
    /// A clause that says what the LVDS link does once its picture has stopped, such as "DE stays
    /// active".
    pub what: &'static str,
}

/// Keeps track of stalls, in which the picture stops while the LVDS pairs are still driven. A stall
/// is a fault, unless it is the first step of a power-down.
pub struct StallWatch {
    /// The longest that an LVDS link may be driven without a picture before it is switched off or
    /// the simulation ends. A testbench often stops its clock a little before it finishes.
    tolerance: Picoseconds,
    open: Option<Stall>,
    fault: Option<Stall>,
}

impl StallWatch {
    pub fn new(tolerance: Picoseconds) -> Self {
        Self { tolerance, open: None, fault: None }
    }

    /// Records the start of `stall`, a time in which the LVDS link is driven but carries no
    /// picture, unless an earlier one is still going on.
    pub fn begin(&mut self, stall: Option<Stall>) {
        self.open = self.open.or(stall);
    }

    /// Records that the LVDS link carries a picture again. Any earlier stop of the picture was
    /// therefore not the link's end, and so is a fault.
    pub fn resume(&mut self) {
        self.fault = self.fault.or(self.open.take());
    }

    /// Records that the LVDS link is switched off, or the simulation ends, at `time`. Returns when
    /// the video really ended.
    pub fn end(&mut self, time: Picoseconds, is_power_down: bool) -> Picoseconds {
        match self.open.take().filter(|stall| time.saturating_sub(stall.at) > self.tolerance) {
            Some(stall) if is_power_down => stall.at,
            stall => {
                self.fault = self.fault.or(stall);
                time
            }
        }
    }

    pub fn diagnosis(&self) -> Option<Diagnosis> {
        self.fault.map(|Stall { at, what }| Diagnosis {
            cause: format!("the picture stops at {}: {what}", moment(at)),
            cure: "look at the design's clocks, resets and counters at that time".to_owned(),
        })
    }

    pub fn row(&self) -> Row {
        let measured = self.fault.map(|stall| format!("stops at {}", moment(stall.at)));
        let cause = self.diagnosis().map(|found| found.cause);
        Row::check(NAME, measured.as_deref().unwrap_or("does not stop"), LIMIT, cause)
    }
}

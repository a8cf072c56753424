//! Notices a picture that stops while the pairs are still driven: a link that hangs.

use crate::base::Picoseconds;
use crate::sim::panel::common::{Diagnosis, Row, moment};

const NAME: &str = "video";
const LIMIT: &str = "never stops";

/// The point from which a driven link carries no picture.
#[derive(Clone, Copy)]
pub struct Stall {
    pub at: Picoseconds,
    /// What the link does from then on, as a clause.
    pub what: &'static str,
}

/// A stall is a fault, unless it is the first step of a power-down.
pub struct StallWatch {
    /// A stall may last this long before the link is switched off or the run ends. A testbench often
    /// stops its clock a little before it finishes.
    tolerance: Picoseconds,
    open: Option<Stall>,
    fault: Option<Stall>,
}

impl StallWatch {
    pub fn new(tolerance: Picoseconds) -> Self {
        Self { tolerance, open: None, fault: None }
    }

    /// Of several stalls in a row, the first is kept.
    pub fn begin(&mut self, stall: Option<Stall>) {
        self.open = self.open.or(stall);
    }

    /// The link runs again, so the stall was not its end.
    pub fn resume(&mut self) {
        self.fault = self.fault.or(self.open.take());
    }

    /// The link is switched off, or the run ends, at `time`. Returns when the video really ended.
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

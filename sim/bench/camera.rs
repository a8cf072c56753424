//! A virtual LVDS panel that is connected only while a picture is captured, outside simulated time.

use super::{Lanes, PanelModel, Pins};
use crate::base::Picoseconds;
use crate::sim::panel::LvdsPins;
use crate::sim::panel::lvds::LvdsPanel;

/// Captures the picture that a simulated LVDS board sends.
#[derive(Default)]
pub struct Camera {
    /// The virtual panel that is receiving the picture, if a capture is in progress.
    pub panel: Option<LvdsPanel>,
    /// The number of bit periods that the panel has received.
    pub slots: u64,
}

impl PanelModel for Camera {
    fn cycle(&mut self, _time: Picoseconds, _pins: Pins, _lanes: Lanes) {}

    /// Passes the LVDS pins' levels in one bit period to the virtual panel. Simulated time stands
    /// still while a picture is captured, so the bit period's number serves as its time.
    fn link(&mut self, _time: Picoseconds, [legs, ..]: Lanes) {
        if let Some(panel) = &mut self.panel {
            panel.slot(self.slots, LvdsPins(legs));
            self.slots += 1;
        }
    }

    fn wants_link(&self) -> bool {
        false
    }
}

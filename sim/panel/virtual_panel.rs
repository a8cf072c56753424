//! The LVDS panel as the library offers it: for a signal that relight did not plan.

use super::common::{PlannedPower, reference};
use super::setup::{Claim, Setup};
use crate::base::{Hertz, Image, Result};
use crate::panel::{Panel, Timing};
use crate::signal::{Link, LvdsFormat, Pattern, Polarity};

/// An LVDS panel that judges any design by its pins, against the panel's own description.
///
/// Hand it to a [`Testbench`](crate::sim::Testbench). To drive it from another simulator, have that
/// write a VCD for [`VirtualPanel::check_vcd`].
///
/// It judges the clock lane, the timing, the pixels if it is told what to expect, and the power
/// sequence. It knows nothing of voltages.
pub struct VirtualPanel {
    setup: Setup<LvdsFormat>,
}

impl VirtualPanel {
    /// The panel takes its preferred timing's size and limits. `format` is what the design sends;
    /// the panel goes by it only where its description is silent. Fails for an eDP panel.
    pub fn new(panel: &Panel, format: &LvdsFormat) -> Result<Self> {
        Self::with_timing(panel, panel.preferred, format)
    }

    pub(crate) fn with_timing(panel: &Panel, timing: usize, format: &LvdsFormat) -> Result<Self> {
        // These only tell the panel how long a line and a frame are likely to be.
        let Timing { pixel_clock_hz, h, v, de_polarity, .. } = panel.timings[timing];
        let claim = Claim {
            link: Link::Lvds(format.clone()),
            pixel_clock: Hertz(pixel_clock_hz as f64),
            h,
            v,
            de_polarity: de_polarity.unwrap_or(Polarity::High),
            power: PlannedPower::default(),
        };
        let mut setup = Setup::new(panel.clone(), timing, claim);
        setup.replace_panel(panel.clone(), timing)?;
        setup.is_users_transmitter = true;
        Ok(Self { setup: setup.on(format.clone()) })
    }

    /// Every frame must show this built-in pattern.
    #[must_use]
    pub fn expecting_pattern(mut self, pattern: Pattern) -> Self {
        let (width, height, bits) = self.size();
        self.setup.expected = Some(reference::expected(pattern, width, height, bits));
        self
    }

    /// Every frame must show what `colour` gives for `x`, `y` and the frame's number from 0. Red,
    /// green and blue are a byte each, of which a 6-bit panel takes the top.
    #[must_use]
    pub fn expecting(mut self, colour: impl Fn(u32, u32, u32) -> [u8; 3] + 'static) -> Self {
        let (width, height, _) = self.size();
        let frame = move |frame| Image::from_fn(width, height, 8, |x, y| colour(x, y, frame));
        self.setup.expected = Some(Box::new(frame));
        self
    }

    /// The width, the height and the bits per colour.
    pub(crate) fn size(&self) -> (u32, u32, u8) {
        let Timing { h, v, .. } = self.setup.timing();
        let mapping = self.setup.panel.link.mapping.unwrap_or(self.setup.claim.link.mapping);
        (h.active, v.active, mapping.bits_per_colour())
    }

    pub(crate) fn setup_mut(&mut self) -> &mut Setup<LvdsFormat> {
        &mut self.setup
    }

    pub(crate) fn into_setup(self) -> Setup<LvdsFormat> {
        self.setup
    }
}

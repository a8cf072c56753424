//! [`VirtualPanel`], the library's public LVDS panel, which judges a signal that relight did not
//! plan.

use super::common::{PlannedPower, reference};
use super::setup::{Claim, Setup};
use crate::base::{Hertz, Image, Result};
use crate::panel::{Panel, Timing};
use crate::signal::{Link, LvdsFormat, Pattern, Polarity};

/// An LVDS panel that judges any design by its pins, against the panel's own description.
///
/// Pass it to a [`Testbench`](crate::sim::Testbench). To drive it from another simulator, have that
/// simulator write a VCD file for [`VirtualPanel::check_vcd`].
///
/// It judges the clock lane, the timing, the pixels if it is told what to expect, and the power
/// sequence. It knows nothing of voltages.
pub struct VirtualPanel {
    setup: Setup<LvdsFormat>,
}

impl VirtualPanel {
    /// Returns a virtual `panel` with the size and limits of its preferred timing. `format` is what
    /// the design sends, and is used only where the panel's description is silent. Fails for an eDP
    /// panel.
    pub fn new(panel: &Panel, format: &LvdsFormat) -> Result<Self> {
        Self::with_timing(panel, panel.preferred, format)
    }

    pub(crate) fn with_timing(panel: &Panel, timing: usize, format: &LvdsFormat) -> Result<Self> {
        // This timing only tells the panel how long a line and a frame are likely to be.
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
        Ok(Self { setup: setup.with_link(format.clone()) })
    }

    /// Requires every frame to show this built-in pattern.
    #[must_use]
    pub fn expecting_pattern(mut self, pattern: Pattern) -> Self {
        let (width, height, bits) = self.size();
        self.setup.expected = Some(reference::expected(pattern, width, height, bits));
        self
    }

    /// Requires every frame to show the picture that `colour` describes. Its arguments are `x`, `y`
    /// and the frame's number from 0. It returns one byte each of red, green and blue, of which a
    /// 6-bit panel uses the top six bits.
    #[must_use]
    pub fn expecting(mut self, colour: impl Fn(u32, u32, u32) -> [u8; 3] + 'static) -> Self {
        let (width, height, _) = self.size();
        let frame = move |frame| Image::from_fn(width, height, 8, |x, y| colour(x, y, frame));
        self.setup.expected = Some(Box::new(frame));
        self
    }

    /// Returns the virtual panel's width and height in pixels, and its bits per colour.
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

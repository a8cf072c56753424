//! The format of an embedded DisplayPort (eDP) signal, and how a mode's lines lie on its main link.

use super::mode::Mode;
use crate::base::Hertz;

/// Symbols a second on each lane, at 2.7 Gb/s.
pub const SYMBOL_CLOCK: Hertz = Hertz(270e6);

/// Symbols of one lane in a transfer unit.
pub const UNIT: u32 = 64;

#[derive(Clone, Debug, PartialEq)]
pub struct EdpFormat {
    /// 1, 2 or 4.
    pub lanes: u8,
    /// 6 or 8.
    pub bits_per_colour: u8,
    /// DisplayPort's level, 0 to 3.
    pub swing: u8,
    /// Take the alternate scrambler seed (ASSR) if the panel offers it.
    pub assr: bool,
    pub n_vid: u32,
    /// Declare that pixel clock and link clock come from one source, as they do.
    pub synchronous: bool,
    /// Alternate the L/R pin with each frame.
    pub stereo: bool,
}

impl EdpFormat {
    /// The link clock: two symbols per lane in each cycle.
    pub const CLOCK: Hertz = Hertz(SYMBOL_CLOCK.0 / 2.0);
    pub const PIXELS_PER_WORD: u32 = 4;
    /// Peak to peak, for each level of `swing`.
    pub const SWING_MV: [u32; 4] = [400, 600, 800, 1200];
    /// What `plan`, `build` and the others say of every eDP design.
    pub const CAVEAT: &str = "eDP is proven in simulation only: it has never run on hardware, and \
        no model of the SERDES exists. docs/edp.md lists each assumption and what to try.";

    /// With the usual value for everything else.
    pub fn new(lanes: u8, bits_per_colour: u8) -> Self {
        Self {
            lanes,
            bits_per_colour,
            swing: 1,
            assr: true,
            n_vid: 0x8000,
            synchronous: true,
            stereo: false,
        }
    }

    pub fn units(&self, mode: &Mode) -> TransferUnits {
        TransferUnits::new(mode, self.lanes, self.bits_per_colour)
    }

    /// The pixel clock is `m_vid / n_vid` of the symbol clock.
    pub fn m_vid(&self, mode: &Mode) -> u32 {
        (f64::from(self.n_vid) * mode.pixel_clock.0 / SYMBOL_CLOCK.0).round() as u32
    }
}

/// The share of each transfer unit that carries pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TransferUnits {
    /// Pixel bytes in a unit, in 65536ths. The first `n` units hold `n` times this, rounded down.
    pub rate: u32,
    /// Symbols from a line's first pixel byte to its last, fill included.
    pub active_symbols: u32,
}

impl TransferUnits {
    pub fn new(mode: &Mode, lanes: u8, bits_per_colour: u8) -> Self {
        let bits_per_pixel = 3 * u32::from(bits_per_colour);
        let bytes_a_second = mode.pixel_clock.0 * f64::from(bits_per_pixel) / 8.0;
        let share = bytes_a_second / (f64::from(lanes) * SYMBOL_CLOCK.0);
        let rate = ((share * f64::from(UNIT << 16)).ceil() as u32).max(1 << 16);
        let bytes = (mode.h.active.div_ceil(lanes.into()) * bits_per_pixel).div_ceil(8);
        let whole_units = (u64::from(bytes) << 16).div_ceil(rate.into()) - 1;
        let rest = u64::from(bytes) - ((whole_units * u64::from(rate)) >> 16);
        Self { rate, active_symbols: (whole_units * u64::from(UNIT) + rest) as u32 }
    }

    /// Pixel bytes in an average unit.
    pub fn average(&self) -> f64 {
        f64::from(self.rate) / 65536.0
    }
}

/// The average distance between two blanking starts.
pub fn line_symbols(mode: &Mode) -> f64 {
    f64::from(mode.h.total()) * SYMBOL_CLOCK.0 / mode.pixel_clock.0
}

/// The symbols that a line needs besides its pixels: an enhanced blanking start, the header and a
/// blanking end, and room for the line to start a link clock early or late.
pub fn least_blanking_symbols(lanes: u8) -> u32 {
    4 + 3 * (4 / u32::from(lanes)) + 1 + 8
}

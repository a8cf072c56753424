//! The format of an embedded DisplayPort (eDP) signal, and how a mode's lines lie on its main link.

use std::fmt;

use super::drive::Drive;
use super::mode::Mode;
use crate::base::Hertz;

/// Symbols of one lane in a transfer unit.
pub const UNIT: u32 = 64;

/// A lane's bit rate, under DisplayPort's names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LinkRate {
    Rbr,
    #[default]
    Hbr,
}

impl LinkRate {
    /// Rising.
    pub const ALL: [Self; 2] = [Self::Rbr, Self::Hbr];

    pub fn megabits(self) -> u32 {
        match self {
            Self::Rbr => 1620,
            Self::Hbr => 2700,
        }
    }

    /// As `--rate` takes it.
    pub fn gigabits(self) -> f64 {
        f64::from(self.megabits()) / 1e3
    }

    /// A symbol is ten bits.
    pub fn symbol_clock(self) -> Hertz {
        Hertz(1e5 * f64::from(self.megabits()))
    }

    /// The link clock: two symbols per lane in each cycle.
    pub fn clock(self) -> Hertz {
        Hertz(self.symbol_clock().0 / 2.0)
    }
}

impl fmt::Display for LinkRate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} Gb/s", self.gigabits())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct EdpFormat {
    pub rate: LinkRate,
    /// 1, 2 or 4.
    pub lanes: u8,
    /// 6 or 8.
    pub bits_per_colour: u8,
    pub drive: Drive,
    /// Take the alternate scrambler seed (ASSR) if the panel offers it.
    pub assr: bool,
    pub n_vid: u32,
    /// Declare that pixel clock and link clock come from one source, as they do.
    pub synchronous: bool,
    /// Alternate the L/R pin with each frame.
    pub stereo: bool,
}

impl EdpFormat {
    pub const PIXELS_PER_WORD: u32 = 4;
    /// What `plan`, `build` and the others say of every eDP design.
    pub const CAVEAT: &str = "eDP is tested in simulation only: it has never run on hardware, and \
        no model of the SERDES exists. docs/edp.md lists each assumption and what to try.";

    /// With the usual value for everything else.
    pub fn new(lanes: u8, bits_per_colour: u8) -> Self {
        Self {
            rate: LinkRate::default(),
            lanes,
            bits_per_colour,
            drive: Drive::Fixed(1),
            assr: true,
            n_vid: 0x8000,
            synchronous: true,
            stereo: false,
        }
    }

    pub fn units(&self, mode: &Mode) -> TransferUnits {
        TransferUnits::new(mode, self)
    }

    /// The pixel clock is `m_vid / n_vid` of the symbol clock.
    pub fn m_vid(&self, mode: &Mode) -> u32 {
        (f64::from(self.n_vid) * mode.pixel_clock.0 / self.rate.symbol_clock().0).round() as u32
    }

    /// The average distance between two blanking starts.
    pub fn line_symbols(&self, mode: &Mode) -> f64 {
        f64::from(mode.h.total()) * self.rate.symbol_clock().0 / mode.pixel_clock.0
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
    fn new(mode: &Mode, &EdpFormat { rate, lanes, bits_per_colour, .. }: &EdpFormat) -> Self {
        let bits_per_pixel = 3 * u32::from(bits_per_colour);
        let bytes_a_second = mode.pixel_clock.0 * f64::from(bits_per_pixel) / 8.0;
        let share = bytes_a_second / (f64::from(lanes) * rate.symbol_clock().0);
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

/// The symbols that a line needs besides its pixels: an enhanced blanking start, the header and a
/// blanking end, and room for the line to start a link clock early or late.
pub fn least_blanking_symbols(lanes: u8) -> u32 {
    4 + 3 * (4 / u32::from(lanes)) + 1 + 8
}

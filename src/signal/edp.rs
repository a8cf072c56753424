//! The format of an embedded DisplayPort (eDP) signal, and how a mode's lines lie on its main link.

use std::fmt;

use super::drive::Drive;
use super::mode::Mode;
use crate::base::Hertz;

/// The length of a DisplayPort transfer unit, in symbols per lane.
pub const UNIT: u32 = 64;

/// The bit rate of an eDP lane: reduced bit rate (RBR, 1.62 Gb/s) or high bit rate (HBR, 2.7 Gb/s).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LinkRate {
    Rbr,
    #[default]
    Hbr,
}

impl LinkRate {
    /// Every supported eDP link rate, the slowest first.
    pub const ALL: [Self; 2] = [Self::Rbr, Self::Hbr];

    pub fn megabits(self) -> u32 {
        match self {
            Self::Rbr => 1620,
            Self::Hbr => 2700,
        }
    }

    /// Returns the bit rate in Gb/s, which is the unit of `--rate`.
    pub fn gigabits(self) -> f64 {
        f64::from(self.megabits()) / 1e3
    }

    /// Returns the number of symbols per second on one lane. A symbol is ten bits.
    pub fn symbol_clock(self) -> Hertz {
        Hertz(1e5 * f64::from(self.megabits()))
    }

    /// Returns the frequency of the link clock. Each of its cycles carries two symbols per lane.
    pub fn clock(self) -> Hertz {
        Hertz(self.symbol_clock().0 / 2.0)
    }
}

impl fmt::Display for LinkRate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} Gb/s", self.gigabits())
    }
}

/// The settings of an eDP link that a design is built for.
#[derive(Clone, Debug, PartialEq)]
pub struct EdpFormat {
    pub rate: LinkRate,
    /// The number of main link lanes: 1, 2 or 4.
    pub lanes: u8,
    /// The number of bits in each of red, green and blue: 6 or 8.
    pub bits_per_colour: u8,
    pub drive: Drive,
    /// Use eDP's alternate scrambler seed (ASSR) if the panel offers it.
    pub assr: bool,
    /// DisplayPort's Nvid: the denominator of the ratio of the pixel clock to the symbol clock.
    pub n_vid: u32,
    /// Tell the panel that the pixel clock and the link clock come from one source, which they do.
    pub synchronous: bool,
    /// Toggle the left/right eye pin of a 3D panel with each frame.
    pub stereo: bool,
}

impl EdpFormat {
    pub const PIXELS_PER_WORD: u32 = 4;
    /// The warning that `plan`, `build` and the other commands print for every eDP design.
    pub const CAVEAT: &str = "eDP is tested in simulation only: it has never run on hardware, and \
        no model of the SERDES exists. docs/edp.md lists each assumption and what to try.";

    /// Returns an eDP link format with this number of lanes and this colour depth, and defaults for
    /// all other settings.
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

    /// Returns how the pixels of `mode` fill this link's transfer units.
    pub fn units(&self, mode: &Mode) -> TransferUnits {
        TransferUnits::new(mode, self)
    }

    /// Returns DisplayPort's Mvid: the pixel clock is `m_vid / n_vid` times the symbol clock.
    pub fn m_vid(&self, mode: &Mode) -> u32 {
        (f64::from(self.n_vid) * mode.pixel_clock.0 / self.rate.symbol_clock().0).round() as u32
    }

    /// Returns the average length of a line in symbols, from one blanking start to the next.
    pub fn line_symbols(&self, mode: &Mode) -> f64 {
        f64::from(mode.h.total()) * self.rate.symbol_clock().0 / mode.pixel_clock.0
    }
}

/// How much of each DisplayPort transfer unit carries pixels, for one mode on one link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TransferUnits {
    /// The pixel bytes in one lane's DisplayPort transfer unit, in 65536ths of a byte. The first
    /// `n` units of a line together hold `n` times this many, rounded down.
    pub rate: u32,
    /// The number of symbols from a line's first pixel byte to its last, including the fill
    /// symbols.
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

    /// Returns the average number of pixel bytes in one lane's DisplayPort transfer unit.
    pub fn average(&self) -> f64 {
        f64::from(self.rate) / 65536.0
    }
}

/// Returns the fewest symbols per eDP lane that a video line needs besides its pixels. They hold an
/// enhanced blanking start, the header (VB-ID, Mvid and Maud) and a blanking end, and leave room
/// for the line to start one link clock early or late.
pub fn min_blanking_symbols(lanes: u8) -> u32 {
    4 + 3 * (4 / u32::from(lanes)) + 1 + 8
}

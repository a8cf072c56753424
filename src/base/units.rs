//! The units of frequency and time: [`Hertz`] and [`Picoseconds`].

use std::fmt;

use serde::{Deserialize, Serialize};

/// A frequency, in hertz.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Hertz(pub f64);

impl Hertz {
    /// Returns the frequency of `mhz` megahertz.
    pub fn from_mhz(mhz: f64) -> Self {
        Self(mhz * 1e6)
    }

    /// Returns the frequency in megahertz.
    pub fn mhz(self) -> f64 {
        self.0 / 1e6
    }
}

impl fmt::Display for Hertz {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            hz if hz >= 1e6 => write!(f, "{:.3} MHz", hz / 1e6),
            hz if hz >= 1e3 => write!(f, "{:.2} kHz", hz / 1e3),
            hz => write!(f, "{hz:.2} Hz"),
        }
    }
}

/// Simulated time, in picoseconds since the FPGA was configured.
pub type Picoseconds = u64;

pub const MICROSECOND: Picoseconds = 1_000_000;
pub const MILLISECOND: Picoseconds = 1000 * MICROSECOND;

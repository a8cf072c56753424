//! How hard an eDP lane is driven.

/// DisplayPort's two levels, which add up to at most 3. With pre-emphasis, the first bit after each
/// change is stronger than the swing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Level {
    pub swing: u8,
    pub pre_emphasis: u8,
}

impl Level {
    /// By how much a transmitter may exceed its setting: Lattice FPGA-DS-02012, table 3.24.
    pub const TOLERANCE: f64 = 1.25;

    pub fn flat(swing: u8) -> Self {
        Self { swing, pre_emphasis: 0 }
    }

    /// As a panel asks for it, with the swing in the low two bits.
    pub fn from_nibble(nibble: u8) -> Self {
        Self { swing: nibble & 3, pre_emphasis: nibble >> 2 & 3 }
    }

    /// The strongest bit, peak to peak. `None` if there is no such level. The highest is at the low
    /// end of DisplayPort's range, so that it stays below 1320 mV.
    pub fn peak_mv(self) -> Option<u32> {
        const PEAKS: [&[u32]; 4] =
            [&[400, 560, 720, 1040], &[560, 880, 1040], &[800, 1040], &[1040]];
        PEAKS.get(usize::from(self.swing))?.get(usize::from(self.pre_emphasis)).copied()
    }
}

/// The levels that a source gives its lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drive {
    /// This swing, without pre-emphasis.
    Fixed(u8),
    /// What the panel asks for, as far as its limits allow.
    Trained { lowest_swing: u8, highest_mv: u32 },
}

impl Drive {
    /// The nearest to `wanted`. Where both cannot be had, the swing comes first.
    pub fn grant(self, wanted: Level) -> Level {
        let (lowest_swing, highest_mv) = match self {
            Self::Fixed(swing) => return Level::flat(swing),
            Self::Trained { lowest_swing, highest_mv } => (lowest_swing, highest_mv),
        };
        let swings = (lowest_swing..=wanted.swing.max(lowest_swing)).rev();
        swings
            .flat_map(|swing| {
                (0..=wanted.pre_emphasis)
                    .rev()
                    .map(move |pre_emphasis| Level { swing, pre_emphasis })
            })
            .find(|level| level.peak_mv().is_some_and(|mv| mv <= highest_mv))
            .unwrap_or(Level::flat(lowest_swing))
    }

    /// The level that the bitstream holds. It stays if the transmitter takes no other.
    pub fn built_in(self) -> Level {
        self.grant(Level::flat(1))
    }

    pub fn highest_mv(self) -> u32 {
        let levels = (0..16).map(|nibble| self.grant(Level::from_nibble(nibble)));
        levels.filter_map(Level::peak_mv).max().unwrap_or(0)
    }
}

//! The drive levels of an eDP lane, as DisplayPort defines them: a [`Level`] is one setting of the
//! transmitter, and a [`Drive`] is the set of levels that a source will use.

/// One setting of an eDP transmitter: DisplayPort's voltage swing level and pre-emphasis level,
/// which add up to at most 3. Pre-emphasis makes the first bit after each transition stronger than
/// the swing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Level {
    pub swing: u8,
    pub pre_emphasis: u8,
}

impl Level {
    /// The factor by which a transmitter's real voltage may exceed its setting (Lattice
    /// FPGA-DS-02012, table 3.24).
    pub const TOLERANCE: f64 = 1.25;

    /// Returns the level that has this swing and no pre-emphasis.
    pub fn flat(swing: u8) -> Self {
        Self { swing, pre_emphasis: 0 }
    }

    /// Decodes a panel's request for one lane: the swing is in bits 0 and 1, and the pre-emphasis
    /// in bits 2 and 3.
    pub fn from_nibble(nibble: u8) -> Self {
        Self { swing: nibble & 3, pre_emphasis: nibble >> 2 & 3 }
    }

    /// Returns the peak-to-peak voltage of the strongest bit in millivolts, or `None` if
    /// DisplayPort has no such level. The highest value is at the low end of DisplayPort's range,
    /// so that it stays below 1320 mV even with [`Self::TOLERANCE`].
    pub fn peak_mv(self) -> Option<u32> {
        const PEAKS: [&[u32]; 4] =
            [&[400, 560, 720, 1040], &[560, 880, 1040], &[800, 1040], &[1040]];
        PEAKS.get(usize::from(self.swing))?.get(usize::from(self.pre_emphasis)).copied()
    }
}

/// The rule by which an eDP source chooses the drive level of its lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drive {
    /// Always drive the eDP lanes at this voltage swing level, without pre-emphasis.
    Fixed(u8),
    /// Drive the eDP lanes at the level that the panel asks for in link training, but with a swing
    /// level of at least `lowest_swing` and a peak of at most `highest_mv` millivolts.
    Trained { lowest_swing: u8, highest_mv: u32 },
}

impl Drive {
    /// Returns the allowed eDP drive level that is nearest to the one that the panel `wanted`. If
    /// the swing and the pre-emphasis cannot both be granted, the pre-emphasis is lowered first.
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

    /// Returns the swing and pre-emphasis that the bitstream configures the eDP transmitter with.
    /// The lanes keep it if the transmitter accepts no change at run time.
    pub fn built_in(self) -> Level {
        self.grant(Level::flat(1))
    }

    /// Returns the highest peak-to-peak voltage on an eDP lane that any request by the panel in
    /// link training can lead to, in millivolts.
    pub fn highest_mv(self) -> u32 {
        let levels = (0..16).map(|nibble| self.grant(Level::from_nibble(nibble)));
        levels.filter_map(Level::peak_mv).max().unwrap_or(0)
    }
}

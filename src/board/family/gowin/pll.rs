//! The dividers of Gowin's PLL primitive, `rPLL`, and the search for settings within its limits.

use std::ops::RangeInclusive;

use crate::base::Hertz;
use crate::board::ratings::PllSetting;

const DETECTOR_MHZ: RangeInclusive<f64> = 3.0..=400.0;
const VCO_MHZ: RangeInclusive<f64> = 400.0..=1200.0;
const OUTPUT_DIVIDERS: [u32; 11] = [2, 4, 8, 16, 32, 48, 64, 80, 96, 112, 128];

/// The dividers of Gowin's PLL primitive, `rPLL`. The feedback is taken from the output, so
/// `odiv_sel` changes only the VCO's frequency and not the output's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct GowinPll {
    /// The PLL's input divider, minus one.
    pub idiv_sel: u32,
    /// The PLL's feedback divider, which multiplies the frequency, minus one.
    pub fbdiv_sel: u32,
    pub odiv_sel: u32,
}

impl GowinPll {
    fn detector(&self, reference: Hertz) -> Hertz {
        Hertz(reference.0 / (f64::from(self.idiv_sel) + 1.0))
    }

    pub fn output(&self, reference: Hertz) -> Hertz {
        Hertz(reference.0 * (f64::from(self.fbdiv_sel) + 1.0) / (f64::from(self.idiv_sel) + 1.0))
    }

    pub(super) fn describe(&self, reference: Hertz) -> PllSetting {
        let Self { idiv_sel, fbdiv_sel, odiv_sel } = *self;
        PllSetting {
            output: self.output(reference),
            detector: self.detector(reference),
            dividers: vec![
                ("idiv_sel", idiv_sel),
                ("fbdiv_sel", fbdiv_sel),
                ("odiv_sel", odiv_sel),
            ],
        }
    }

    /// Returns one PLL setting for each output frequency up to `ceiling`, slowest first. Among
    /// settings with the same output it keeps the one with the fastest phase detector, and then the
    /// one whose VCO is nearest the middle of its range.
    pub(super) fn settings(reference: Hertz, ceiling: Hertz) -> Vec<Self> {
        let loops = (0..64).flat_map(|idiv_sel| {
            (0..64).map(move |fbdiv_sel| Self { idiv_sel, fbdiv_sel, odiv_sel: 0 })
        });
        let with_vco = |pll: Self| {
            let vco = |divider: &u32| pll.output(reference).mhz() * f64::from(*divider);
            let dividers = OUTPUT_DIVIDERS.into_iter().filter(|it| VCO_MHZ.contains(&vco(it)));
            Some(Self {
                odiv_sel: dividers.min_by_key(|it| (vco(it) - 800.0).abs() as u32)?,
                ..pll
            })
        };
        let mut all: Vec<Self> = loops
            .filter(|pll| {
                DETECTOR_MHZ.contains(&pll.detector(reference).mhz())
                    && pll.output(reference) <= ceiling
            })
            .filter_map(with_vco)
            .collect();
        let millihertz = |pll: &Self| (pll.output(reference).0 * 1e3).round() as u64;
        all.sort_by_key(|pll| (millihertz(pll), pll.idiv_sel));
        all.dedup_by_key(|pll| millihertz(pll));
        all
    }

    /// Returns the PLL setting that turns `reference` into `wanted`, to within 1 Hz, if there is
    /// one.
    pub fn exactly(reference: Hertz, wanted: Hertz) -> Option<Self> {
        let nearest = Self::settings(reference, Hertz(wanted.0 + 1.0)).pop()?;
        (nearest.output(reference).0 > wanted.0 - 1.0).then_some(nearest)
    }
}

//! The settings of Gowin's `rPLL`.

use std::ops::RangeInclusive;

use crate::base::Hertz;
use crate::board::ratings::PllSetting;

const DETECTOR_MHZ: RangeInclusive<f64> = 3.0..=400.0;
const VCO_MHZ: RangeInclusive<f64> = 400.0..=1200.0;
const OUTPUT_DIVIDERS: [u32; 11] = [2, 4, 8, 16, 32, 48, 64, 80, 96, 112, 128];

/// The output closes the loop, so `odiv_sel` sets only how fast the VCO runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct GowinPll {
    /// One less than the input divider.
    pub idiv_sel: u32,
    /// One less than the multiplier.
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

    /// One setting for each output up to `ceiling`, slowest first. Of equals, that with the fastest
    /// phase detector is kept, and then the VCO nearest the middle of its range.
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

    /// The setting that gives exactly `wanted`, if there is one.
    pub fn exactly(reference: Hertz, wanted: Hertz) -> Option<Self> {
        let nearest = Self::settings(reference, Hertz(wanted.0 + 1.0)).pop()?;
        (nearest.output(reference).0 > wanted.0 - 1.0).then_some(nearest)
    }
}

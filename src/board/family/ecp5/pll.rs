//! The dividers of the ECP5's PLL, [`Ecp5Pll`], and the search for settings within its limits.

use crate::base::Hertz;
use crate::board::ratings::PllSetting;

/// The lowest frequency, in hertz, at which the ECP5 PLL's phase detector may run.
const MIN_DETECTOR_HZ: f64 = 10e6;
const VCO: std::ops::RangeInclusive<f64> = 400e6..=800e6;
const OUTPUT: std::ops::RangeInclusive<f64> = 3.125e6..=400e6;

/// The dividers of the ECP5's PLL primitive, `EHXPLLL`, with CLKOP as the feedback and CLKOS as the
/// output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ecp5Pll {
    pub input_divider: u32,
    pub multiplier: u32,
    pub output_divider: u32,
}

impl Ecp5Pll {
    fn vco(&self, reference: Hertz) -> f64 {
        reference.0 * f64::from(self.multiplier) / f64::from(self.input_divider)
    }

    pub fn output(&self, reference: Hertz) -> Hertz {
        let divider = f64::from(self.input_divider * self.output_divider);
        Hertz(reference.0 * f64::from(self.multiplier) / divider)
    }

    pub(super) fn describe(&self, reference: Hertz) -> PllSetting {
        PllSetting {
            output: self.output(reference),
            detector: Hertz(reference.0 / f64::from(self.input_divider)),
            dividers: vec![
                ("input_divider", self.input_divider),
                ("multiplier", self.multiplier),
                ("output_divider", self.output_divider),
            ],
        }
    }

    pub fn is_within_limits(&self, reference: Hertz) -> bool {
        let dividers = [self.input_divider, self.multiplier, self.output_divider];
        dividers.iter().all(|divider| (1..=128).contains(divider))
            && reference.0 / f64::from(self.input_divider) >= MIN_DETECTOR_HZ
            && VCO.contains(&self.vco(reference))
            && OUTPUT.contains(&self.output(reference).0)
    }

    /// Returns one PLL setting for each output frequency up to `ceiling`, slowest first. Among
    /// settings with the same output it keeps the one with the fastest phase detector, and then the
    /// one whose VCO is nearest the middle of its range.
    pub(super) fn settings(reference: Hertz, ceiling: Hertz) -> Vec<Self> {
        let inputs = 1..=(reference.0 / MIN_DETECTOR_HZ).min(128.0) as u32;
        let loops = inputs.flat_map(|input| (1..=80).map(move |multiplier| (input, multiplier)));
        // Most loops put the VCO out of its range, so drop those before trying each output divider.
        let mut all: Vec<Self> = loops
            .filter(|&(input_divider, multiplier)| {
                VCO.contains(&Self { input_divider, multiplier, output_divider: 1 }.vco(reference))
            })
            .flat_map(|(input_divider, multiplier)| {
                (1..=128).map(move |output_divider| Self {
                    input_divider,
                    multiplier,
                    output_divider,
                })
            })
            .filter(|pll| pll.is_within_limits(reference) && pll.output(reference) <= ceiling)
            .collect();
        let millihertz = |pll: &Self| (pll.output(reference).0 * 1e3).round() as u64;
        let off_centre = |pll: &Self| (pll.vco(reference) - 600e6).abs() as u64;
        all.sort_by_cached_key(|pll| (millihertz(pll), pll.input_divider, off_centre(pll)));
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

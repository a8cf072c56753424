//! The ECP5's ratings, from Lattice's data sheet FPGA-DS-02012.

use crate::base::{Hertz, Note, Role};
use crate::board::description::Board;
use crate::board::fault::{Checked, fault};
use crate::board::ratings::{EdpRatings, PllSetting, Ratings};
use crate::signal::EdpFormat;

/// Those with a SERDES, as nextpnr names them.
const DEVICES: [&str; 6] = ["um-25k", "um-45k", "um-85k", "um5g-25k", "um5g-45k", "um5g-85k"];
const PACKAGE: &str = "cabga381";
/// The p and n balls of each transmitter. Lanes 0 and 1 are on the first dual.
const LANES: [[&str; 2]; 4] = [["W4", "W5"], ["W8", "W9"], ["W13", "W14"], ["W17", "W18"]];
const ROWS: &str = "ABCDEFGHJKLMNPRTUVWY";

const SLOWEST_DETECTOR: f64 = 10e6;
const VCO: std::ops::RangeInclusive<f64> = 400e6..=800e6;
const SLOWEST_OUTPUT: f64 = 3.125e6;

pub struct Ecp5;

impl Ratings for Ecp5 {
    fn title(&self) -> &'static str {
        "ECP5"
    }

    fn check(&self, board: &Board) -> Checked<Vec<Note>> {
        check(board).map(|()| Vec::new())
    }

    fn bank(&self, _board: &Board, _ball: &str) -> Option<u8> {
        None
    }

    fn floats_high(&self) -> bool {
        false
    }

    fn edp(&self) -> Option<&'static dyn EdpRatings> {
        Some(&Self)
    }
}

impl EdpRatings for Ecp5 {
    fn top_word_clock(&self) -> Hertz {
        Hertz(100e6)
    }

    fn word_plls(&self, board: &Board, ceiling: Hertz) -> Vec<PllSetting> {
        let settings = Ecp5Pll::settings(board.oscillator, ceiling);
        settings.iter().map(|pll| pll.describe(board.oscillator)).collect()
    }

    fn reference_pll(&self, board: &Board) -> Option<PllSetting> {
        Some(Ecp5Pll::exactly(board.oscillator, EdpFormat::CLOCK)?.describe(board.oscillator))
    }
}

/// Whether a ball is an I/O at all is left to nextpnr, which has the chip's database.
fn check(board: &Board) -> Checked<()> {
    if !DEVICES.contains(&board.device.as_str()) || board.package != PACKAGE {
        return Err(fault(
            format!("relight knows no SERDES in the {} in {}", board.device, board.package),
            format!("the devices are {}, in the package {PACKAGE}", DEVICES.join(", ")),
        ));
    }
    if !(10e6..=200e6).contains(&board.oscillator.0) {
        return Err(fault(
            format!("`oscillator_hz` is {}; it must be 10 to 200 MHz", board.oscillator.0),
            "give the frequency in hertz, such as 12_000_000",
        ));
    }
    if ![2.5, 3.3].contains(&board.leds.volts) {
        let rule = format!("the LEDs' bank is at {} V", board.leds.volts);
        return Err(fault(rule, "under [leds], give volts = 2.5 or 3.3"));
    }
    for (role, pin) in &board.pins {
        let (row, column) = pin.ball.split_at_checked(1).unwrap_or_default();
        if row.is_empty() || !ROWS.contains(row) || !(1..=20).any(|it| it.to_string() == column) {
            let rule = format!("{role} is on ball \"{}\", which the {PACKAGE} lacks", pin.ball);
            return Err(fault(rule, "balls run from A1 to Y20"));
        }
    }
    for (lane, balls) in (0..).zip(LANES) {
        for (role, ball) in Role::edp_legs(lane).into_iter().zip(balls) {
            let Some(pin) = board.pins.get(&role) else { continue };
            if pin.ball != ball {
                let rule = format!("{role} is on ball {}; its SERDES is on {ball}", pin.ball);
                return Err(fault(rule, "the lanes' balls cannot be chosen"));
            }
            if lane >= 2 && board.device.ends_with("25k") {
                let rule = format!("the {} has two lanes, so no {role}", board.device);
                return Err(fault(rule, "remove lanes 2 and 3"));
            }
        }
    }
    Ok(())
}

/// The dividers of an `EHXPLLL` whose CLKOP closes the loop and whose CLKOS is the output.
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

    fn describe(&self, reference: Hertz) -> PllSetting {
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
            && reference.0 / f64::from(self.input_divider) >= SLOWEST_DETECTOR
            && VCO.contains(&self.vco(reference))
            && self.output(reference).0 >= SLOWEST_OUTPUT
    }

    /// One setting for each frequency up to `ceiling`, rising. Of equals, the fastest detector and
    /// then the VCO nearest the middle of its range is kept.
    fn settings(reference: Hertz, ceiling: Hertz) -> Vec<Self> {
        let inputs = 1..=(reference.0 / SLOWEST_DETECTOR).min(128.0) as u32;
        let loops = inputs.flat_map(|input| (1..=80).map(move |multiplier| (input, multiplier)));
        let mut all: Vec<Self> = loops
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

    /// The setting that gives exactly `wanted`, if there is one.
    pub fn exactly(reference: Hertz, wanted: Hertz) -> Option<Self> {
        let nearest = Self::settings(reference, Hertz(wanted.0 + 1.0)).pop()?;
        (nearest.output(reference).0 > wanted.0 - 1.0).then_some(nearest)
    }
}

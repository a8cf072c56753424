//! The ECP5's ratings, from Lattice's data sheet FPGA-DS-02012.

mod pll;

use std::time::Duration;

use super::sites::Sites;
use super::true_lvds;
use crate::base::{Hertz, Note, Role};
use crate::board::description::Board;
use crate::board::fault::{Checked, fault};
use crate::board::ratings::{
    BlockRam, EdpRatings, LinkBudget, LvdsClocking, LvdsRatings, PllSetting, Ratings,
};
use crate::signal::LinkRate;

pub use self::pll::Ecp5Pll;

/// The ECP5's table of balls and their pads on the die. Only the A and B pads of the left and right
/// sides have a true LVDS driver and a rated gearbox.
pub const SITES: Sites = Sites(include_str!("sites.txt"));

/// The 7:1 gearbox's ratings in speed grades 6, 7 and 8: its top bit rate in Mb/s, and its skew
/// from clock to data in ps.
const GRADES: [(f64, f64); 3] = [(525.0, 200.0), (620.0, 180.0), (756.0, 160.0)];
/// The ECP5's top LVDS bit rate with `--overclock`, in Mb/s per pair: the limit of both the PLL and
/// the LVDS driver.
const OVERCLOCK_MBPS: f64 = 800.0;

/// The only ECP5 package for which relight knows the balls of the SERDES lanes.
const SERDES_PACKAGE: &str = "cabga381";
/// The p and n balls of each SERDES transmitter, by eDP lane. Lanes 0 and 1 are on the first
/// dual-channel SERDES block (DCU), and lanes 2 and 3 on the second.
const LANES: [[&str; 2]; 4] = [["W4", "W5"], ["W8", "W9"], ["W13", "W14"], ["W17", "W18"]];

/// The silicon die of an ECP5 device. The 12k device uses the same die as the 25k.
pub enum Die {
    Of25k,
    Of45k,
    Of85k,
}

impl Die {
    pub fn of(board: &Board) -> Self {
        match board.device.rsplit('-').next() {
            Some("85k") => Self::Of85k,
            Some("45k") => Self::Of45k,
            _ => Self::Of25k,
        }
    }
}

/// Returns the ECP5's speed grade: the one in the board file, or else the slowest in which the
/// device is made.
pub fn speed_grade(board: &Board) -> u8 {
    board.speed.unwrap_or(if board.device.starts_with("um5g") { 8 } else { 6 })
}

/// Returns the top bit rate in Mb/s and the skew in ps of the ECP5's 7:1 output gearbox, for the
/// board's speed grade.
fn grade(board: &Board) -> (f64, f64) {
    GRADES[usize::from(speed_grade(board) - 6)]
}

pub struct Ecp5;

impl Ratings for Ecp5 {
    fn title(&self) -> &'static str {
        "ECP5"
    }

    fn check(&self, board: &Board) -> Checked<Vec<Note>> {
        check(board).map(|()| Vec::new())
    }

    fn bank(&self, board: &Board, ball: &str) -> Option<u8> {
        Some(SITES.site(board, ball)?.bank)
    }

    /// Returns the flash bytes to reserve for any kept bootloader and the bitstream. Uncompressed
    /// and with all block RAM filled, the bitstreams of the three ECP5 dies take 5.42, 9.74 and
    /// 18.35 Mbit.
    fn bitstream_room(&self, board: &Board) -> u32 {
        let bitstream = match Die::of(board) {
            Die::Of25k => 0x0c_0000,
            Die::Of45k => 0x14_0000,
            Die::Of85k => 0x24_0000,
        };
        board.bitstream_address() + bitstream
    }

    fn block_ram(&self, board: &Board) -> BlockRam {
        let count = match Die::of(board) {
            Die::Of25k => 56,
            Die::Of45k => 108,
            Die::Of85k => 208,
        };
        BlockRam { count, shapes: BlockRam::SHAPES_OF_18_KBIT }
    }

    fn pull_up_microamps(&self) -> Option<f64> {
        None
    }

    fn lvds(&self) -> Option<&'static dyn LvdsRatings> {
        Some(&Self)
    }

    fn edp(&self) -> Option<&'static dyn EdpRatings> {
        Some(&Self)
    }
}

impl LvdsRatings for Ecp5 {
    fn clocks_per_word(&self) -> u32 {
        1
    }

    fn top_bit_rate(&self, board: &Board, overclock: bool) -> f64 {
        if overclock { OVERCLOCK_MBPS } else { grade(board).0 }
    }

    fn has_drivers(&self) -> bool {
        true
    }

    fn lock_time(&self) -> Duration {
        Duration::from_millis(15)
    }

    fn spread(&self, board: &Board, balls: &[&str]) -> Option<String> {
        true_lvds::spread(board, SITES, balls)
    }

    fn clockings(&self, board: &Board, overclock: bool) -> Vec<LvdsClocking> {
        let ceiling = Hertz::from_mhz(self.top_bit_rate(board, overclock) / 2.0);
        self.word_plls(board, ceiling).into_iter().map(LvdsClocking::new).collect()
    }

    fn budget(&self, board: &Board, LvdsClocking { pll, .. }: &LvdsClocking) -> LinkBudget {
        let period = 1e12 / pll.output.0;
        LinkBudget {
            bit: period / 2.0,
            duty_cycle: period * 0.05,
            period_jitter: 100.0,
            phase_jitter: None,
            skew: Some(grade(board).1),
            least_duty_percent: 45.0,
            strobe_duty_percent: None,
        }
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

    fn reference_pll(&self, board: &Board, rate: LinkRate) -> Option<PllSetting> {
        Some(Ecp5Pll::exactly(board.oscillator, rate.clock())?.describe(board.oscillator))
    }
}

fn check(board: &Board) -> Checked<()> {
    // The SERDES lanes and the flash's clock use dedicated balls, which the site table lacks.
    true_lvds::check(board, SITES, |role| matches!(role, Role::EdpLane(..) | Role::FlashSck))?;
    if let Some(pin) =
        board.pins.get(&Role::FlashSck).filter(|_| board.bank(Role::FlashSck).is_some())
    {
        return Err(fault(
            format!("flash_sck is on ball {}, which is a plain I/O ball", pin.ball),
            "relight reads only the flash that configures an ECP5: give the ball of MCLK",
        ));
    }
    let grades = if board.device.starts_with("um5g") { &[8][..] } else { &[6, 7, 8] };
    if !grades.contains(&speed_grade(board)) {
        let rule = format!("the {} has no speed grade {}", board.device, speed_grade(board));
        return Err(fault(
            rule,
            format!("give the digit after the dash in its marking, one of {grades:?}"),
        ));
    }
    if !(10e6..=200e6).contains(&board.oscillator.0) {
        return Err(fault(
            format!("`oscillator_hz` is {}; it must be 10 to 200 MHz", board.oscillator.0),
            "give the frequency in hertz, such as 12_000_000",
        ));
    }
    check_lanes(board)
}

fn check_lanes(board: &Board) -> Checked<()> {
    if board.has(Role::edp_legs(0)[0])
        && !(board.device.starts_with("um") && board.package == SERDES_PACKAGE)
    {
        return Err(fault(
            format!("relight knows no SERDES in the {} in {}", board.device, board.package),
            format!(
                "eDP needs a device that starts with um- or um5g-, in the package {SERDES_PACKAGE}"
            ),
        ));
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

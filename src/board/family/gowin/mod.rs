//! The ratings of Gowin's GW1N-9C in speed grade C6, from data sheet DS100. The GW1NR-9C is the
//! same die with a RAM in its package.

mod pll;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::sites::{Side, Site, Sites};
use super::true_lvds;
use crate::base::{Hertz, Note, Role};
use crate::board::description::Board;
use crate::board::fault::{Checked, fault};
use crate::board::ratings::{BlockRam, LinkBudget, LvdsClocking, LvdsRatings, Ratings};

pub use self::pll::GowinPll;

pub const SITES: Sites = Sites(include_str!("sites.txt"));

/// The reason given for refusing boards with a Gowin GW2A. The rating is from data sheet DS226,
/// revision 2.6.
pub const WHY_NOT_GW2A: &str = "the GW2A's true LVDS outputs are rated only in a bank at 2.5 V, and \
                                the Tang Nano 20K and Primer 20K feed theirs with 3.3 V";

/// The rated bit rate of the Gowin GW1N-9C's 7:1 output gearbox, in Mb/s per LVDS pair.
const RATED_MBPS: f64 = 900.0;
/// The Gowin FPGA's top LVDS bit rate with `--overclock`, in Mb/s per pair, which is the limit of
/// the PLL.
const OVERCLOCK_MBPS: f64 = 1200.0;

/// The side and column of the one LVDS pair of the Gowin GW1N-9C that relight cannot use: nextpnr
/// can bring the parallel (word) clock to its output gearbox only by general routing.
const UNCLOCKED_PAIR: (Side, u16) = (Side::Bottom, 29);

pub struct Gowin;

impl Ratings for Gowin {
    fn title(&self) -> &'static str {
        "GW1N"
    }

    fn check(&self, board: &Board) -> Checked<Vec<Note>> {
        check_part(board)?;
        let sites = true_lvds::check(board, SITES, |_| false)?;
        check_gearboxes(board, &sites)?;
        check_plain_outputs(&sites).map(|()| Vec::new())
    }

    fn bank(&self, board: &Board, ball: &str) -> Option<u8> {
        Some(SITES.site(board, ball)?.bank)
    }

    fn bitstream_room(&self, _board: &Board) -> u32 {
        0
    }

    fn block_ram(&self, _board: &Board) -> BlockRam {
        BlockRam { count: 26, shapes: BlockRam::SHAPES_OF_18_KBIT }
    }

    fn pull_up_microamps(&self) -> Option<f64> {
        Some(150.0)
    }

    /// Returns false, because nextpnr leaves a clock divided by a flip-flop on general routing. If
    /// that clock is given a `BUFG`, nextpnr drops the divider's own feedback from the routed
    /// netlist.
    fn can_divide_clocks(&self) -> bool {
        false
    }

    fn lvds(&self) -> Option<&'static dyn LvdsRatings> {
        Some(&Self)
    }
}

impl LvdsRatings for Gowin {
    fn clocks_per_word(&self) -> u32 {
        1
    }

    fn top_bit_rate(&self, _board: &Board, overclock: bool) -> f64 {
        if overclock { OVERCLOCK_MBPS } else { RATED_MBPS }
    }

    fn has_drivers(&self) -> bool {
        true
    }

    fn lock_time(&self) -> Duration {
        Duration::from_millis(1)
    }

    fn spread(&self, board: &Board, balls: &[&str]) -> Option<String> {
        true_lvds::spread(board, SITES, balls)
    }

    /// Returns 100 MHz as the highest LVDS clock at which relight's logic is known to build on a
    /// Gowin FPGA. The default design reaches about 120 MHz, and a build needs a timing margin of a
    /// fifth.
    fn top_link_clock_of_logic(&self) -> Option<Hertz> {
        Some(Hertz::from_mhz(100.0))
    }

    fn clockings(&self, board: &Board, overclock: bool) -> Vec<LvdsClocking> {
        let ceiling = Hertz::from_mhz(self.top_bit_rate(board, overclock) / 2.0);
        let settings = GowinPll::settings(board.oscillator, ceiling);
        settings.iter().map(|pll| LvdsClocking::new(pll.describe(board.oscillator))).collect()
    }

    fn budget(&self, _board: &Board, LvdsClocking { pll, .. }: &LvdsClocking) -> LinkBudget {
        let period = 1e12 / pll.output.0;
        LinkBudget {
            bit: period / 2.0,
            duty_cycle: period * 0.05,
            // The PLL alone has 300 ps of jitter. This is the figure for a clock on a global
            // network, which is how nextpnr brings it to the side of the chip.
            period_jitter: 400.0,
            phase_jitter: None,
            skew: None,
            least_duty_percent: 45.0,
            strobe_duty_percent: None,
        }
    }
}

fn check_part(board: &Board) -> Checked<()> {
    if board.device.starts_with("gw2a") {
        return Err(fault(
            WHY_NOT_GW2A.into(),
            "use a board with a GW1N-9C, such as the Tang Nano 9K",
        ));
    }
    if let Some(speed) = board.speed.filter(|&speed| speed != 6) {
        let rule = format!("`fpga.speed` is {speed}, and relight has the ratings of C6 only");
        return Err(fault(rule, "give 6, which also suits a faster part"));
    }
    // The oscillator clocks the control logic undivided, and that logic's counters are sized for at
    // most 40 MHz.
    if !(10.0..=40.0).contains(&board.oscillator.mhz()) {
        return Err(fault(
            format!("`oscillator_hz` is {}; it must be 10 to 40 MHz", board.oscillator.0),
            "give the frequency in hertz, such as 27_000_000",
        ));
    }
    Ok(())
}

fn legs(sites: &BTreeMap<Role, Site>) -> impl Iterator<Item = (&Role, &Site)> {
    sites.iter().filter(|(role, _)| matches!(role, Role::Lvds(..)))
}

fn check_gearboxes(board: &Board, sites: &BTreeMap<Role, Site>) -> Checked<()> {
    if let Some((leg, _)) = legs(sites).find(|(_, it)| (it.side, it.place) == UNCLOCKED_PAIR) {
        return Err(fault(
            format!(
                "{leg} is on pin {}, whose gearbox no clock network reaches",
                board.pins[leg].ball
            ),
            "move that pair to another",
        ));
    }
    let sides: BTreeSet<Side> = legs(sites).map(|(_, site)| site.side).collect();
    match sides.into_iter().collect::<Vec<_>>()[..] {
        [one, other, ..] => Err(fault(
            format!(
                "the LVDS pairs are on the {} and the {} side of the chip, whose clock gates may open \
                 on different edges",
                one.name(),
                other.name()
            ),
            "put them all on one side",
        )),
        _ => Ok(()),
    }
}

/// Checks that each bank with LVDS pairs also has an ordinary output. `gowin_pack` takes a bank's
/// supply voltage from its ordinary outputs, and without one it configures the bank for 1.2 V.
fn check_plain_outputs(sites: &BTreeMap<Role, Site>) -> Checked<()> {
    let always_driven =
        || Role::POWER.into_iter().chain([Role::TieHigh]).filter_map(|role| sites.get(&role));
    match legs(sites).find(|(_, leg)| always_driven().all(|site| site.bank != leg.bank)) {
        Some((_, Site { bank, .. })) => Err(fault(
            format!(
                "bank {bank} has LVDS pairs and no plain output, so it would be packed for 1.2 V"
            ),
            format!("give the role tie_high a free pin of bank {bank}; it is driven high"),
        )),
        None => Ok(()),
    }
}

//! Checks a board's pins against the iCE40 HX's rules, using a table of each ball's [`Site`].

use std::collections::BTreeMap;

use crate::base::{Note, Pair, Role};
use crate::board::description::{Board, Leds};
use crate::board::fault::{Checked, fault};

pub const BALLS: &str = include_str!("balls.txt");

/// The place of a pin on the iCE40's die: an I/O tile, and which of the tile's two pins it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site {
    pub tile: (u8, u8),
    pub index: u8,
}

impl Site {
    /// Returns the I/O bank that holds this site. Each edge of the die is one bank, numbered
    /// clockwise from 0 at the top.
    fn bank(self, device: &str) -> u8 {
        let right_edge = if device == "hx1k" { 13 } else { 33 };
        match self.tile {
            (0, _) => 3,
            (_, 0) => 2,
            (x, _) if x == right_edge => 1,
            _ => 0,
        }
    }
}

/// Returns the pin that belongs to each PLL of a device. A PLL's output enters the fabric through
/// that pin's input path, so the pin cannot also be an input.
fn pll_sites(device: &str) -> &'static [Site] {
    if device == "hx1k" {
        &[Site { tile: (6, 0), index: 1 }]
    } else {
        &[Site { tile: (16, 0), index: 1 }, Site { tile: (16, 33), index: 1 }]
    }
}

/// Returns each line of the table of iCE40 package balls as its device, its package and its
/// unparsed list of balls.
fn packages() -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    BALLS.lines().filter(|line| !line.starts_with('#')).filter_map(|line| {
        let mut words = line.splitn(3, ' ');
        Some((words.next()?, words.next()?, words.next()?))
    })
}

pub fn site(board: &Board, ball: &str) -> Option<Site> {
    let (.., balls) = packages().find(|&(d, p, _)| d == board.device && p == board.package)?;
    let place = balls.split(' ').find_map(|entry| entry.strip_prefix(ball)?.strip_prefix(':'))?;
    let mut numbers = place.split(',').map(|number| number.parse().ok());
    Some(Site { tile: (numbers.next()??, numbers.next()??), index: numbers.next()?? })
}

pub(super) fn bank(board: &Board, ball: &str) -> Option<u8> {
    site(board, ball).map(|site| site.bank(&board.device))
}

type Sites = BTreeMap<Role, Site>;

/// The roles of the pins that the iCE40 reads, and which therefore use their I/O cell's input path.
const INPUTS: [Role; 8] = [
    Role::Clock,
    Role::Button,
    Role::PullUp,
    Role::UartRx,
    Role::DdcScl,
    Role::DdcSda,
    Role::FlashIo0,
    Role::FlashIo1,
];

/// Checks a board against the iCE40's rules, and returns warnings about LVDS pairs whose legs are
/// split across tiles or banks.
pub(super) fn check(board: &Board) -> Checked<Vec<Note>> {
    let foreign = [
        ("[leds]", board.leds != Leds::default()),
        ("[banks]", !board.banks.is_empty()),
        ("`fpga.speed`", board.speed.is_some()),
    ];
    if let Some((key, _)) = foreign.iter().find(|(_, is_given)| *is_given) {
        return Err(fault(format!("{key} is not for a board with an iCE40"), "remove it"));
    }
    check_part(board)?;
    let mut sites = Sites::new();
    for (role, pin) in &board.pins {
        let site = site(board, &pin.ball).ok_or_else(|| {
            let part = format!("{}-{}", board.device, board.package).to_uppercase();
            fault(
                format!("{role} is on ball {}, which is no I/O ball of the iCE40{part}", pin.ball),
                "`ball` takes the FPGA's name for a pin; the name on the board goes in `header`",
            )
        })?;
        sites.insert(*role, site);
    }
    check_tile_clocks(board, &sites)?;
    check_pll(board, &sites)?;
    Ok(split_pairs(board, &sites))
}

fn check_part(board: &Board) -> Checked<()> {
    if !packages().any(|(device, package, _)| device == board.device && package == board.package) {
        let known: Vec<String> = packages().map(|(d, p, _)| format!("{d} {p}")).collect();
        return Err(fault(
            format!(
                "device {} in package {} is not an iCE40 HX with a PLL",
                board.device, board.package
            ),
            format!("use one of: {}", known.join(", ")),
        ));
    }
    if !(10.0..=133.0).contains(&board.oscillator.mhz()) {
        return Err(fault(
            format!("oscillator_hz is {}; the PLL takes 10 to 133 MHz", board.oscillator.0),
            "give the frequency in hertz, such as 12_000_000",
        ));
    }
    Ok(())
}

fn check_tile_clocks(board: &Board, sites: &Sites) -> Checked<()> {
    let (legs, others): (Vec<_>, Vec<_>) =
        sites.iter().partition(|(role, _)| matches!(role, Role::Lvds(..)));
    for (&role, site) in others {
        if let Some(&(&leg, _)) = legs.iter().find(|(_, leg)| leg.tile == site.tile) {
            return Err(fault(
                format!(
                    "{role} (ball {}) shares I/O tile {:?} with {leg} (ball {}); a tile has one \
                     output clock, and an LVDS leg's tile is kept for the serial clock",
                    board.pins[&role].ball, site.tile, board.pins[&leg].ball
                ),
                format!("move {role} to a tile that holds no LVDS leg"),
            ));
        }
    }
    Ok(())
}

/// Checks that at least one PLL can be used, which needs its pin not to be an input.
fn check_pll(board: &Board, sites: &Sites) -> Checked<()> {
    let is_input = |role: &Role| INPUTS.contains(role) || matches!(role, Role::OwnInput(_));
    let input_on = |pll| sites.keys().copied().filter(is_input).find(|role| &sites[role] == pll);
    let Some(mut inputs) =
        pll_sites(&board.device).iter().map(input_on).collect::<Option<Vec<_>>>()
    else {
        return Ok(());
    };
    // The hint should not suggest moving the oscillator, so put it last.
    inputs.sort_by_key(|&role| role == Role::Clock);
    let named: Vec<String> =
        inputs.iter().map(|&role| format!("{role} on ball {}", board.pins[&role].ball)).collect();
    Err(fault(
        format!(
            "no PLL is left: each needs the input path of one ball, taken by {}",
            named.join(" and ")
        ),
        format!("move {} to another ball; this one can still be an output", inputs[0]),
    ))
}

/// Returns warnings for the LVDS pairs whose two legs are in different I/O tiles or banks.
fn split_pairs(board: &Board, sites: &Sites) -> Vec<Note> {
    let (mut across_tiles, mut across_banks) = (Vec::new(), Vec::new());
    for pair in Pair::all() {
        match pair.legs().map(|leg| sites.get(&leg).copied()) {
            [Some(p), Some(n)] if p.bank(&board.device) != n.bank(&board.device) => {
                across_banks.push(pair.name());
            }
            [Some(p), Some(n)] if p.tile != n.tile => across_tiles.push(pair.name()),
            _ => {}
        }
    }
    [
        (across_banks, "banks, between which the data sheet does not limit skew"),
        (across_tiles, "tiles, which adds skew between them"),
    ]
    .into_iter()
    .filter(|(pairs, _)| !pairs.is_empty())
    .map(|(pairs, what)| {
        Note::risk(format!(
            "on the {}, the legs of {} are split across I/O {what}",
            board.title,
            pairs.join(", ")
        ))
    })
    .collect()
}

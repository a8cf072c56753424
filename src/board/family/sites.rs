//! Maps a package's balls to pads on the die, for the families whose pads come in lettered groups
//! (ECP5 and Gowin). [`Sites`] is the table, and a [`Site`] is one pad.

use std::collections::BTreeSet;
use std::fmt;

use crate::board::description::Board;

/// An edge of the die.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    Left,
    Right,
    Top,
    Bottom,
}

impl Side {
    const ALL: [Self; 4] = [Self::Left, Self::Right, Self::Top, Self::Bottom];

    pub fn name(self) -> &'static str {
        ["left", "right", "top", "bottom"][self as usize]
    }

    pub fn letter(self) -> char {
        ['L', 'R', 'T', 'B'][self as usize]
    }
}

/// The place and abilities of one I/O pad on the FPGA's die.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site {
    pub side: Side,
    /// The row (on the left and right sides) or column (top and bottom) of the pad's group, as the
    /// FPGA's maker numbers it.
    pub place: u16,
    /// The pad's letter within its group. `A` is the p leg of a differential pair, and `B` is its n
    /// leg.
    pub pad: char,
    pub bank: u8,
    pub has_true_lvds: bool,
}

impl Site {
    fn parse(text: &str) -> Option<Self> {
        let (name, bank) = text.split_once(',')?;
        Some(Self {
            side: Side::ALL.into_iter().find(|side| name.starts_with(side.letter()))?,
            place: name.get(1..name.len() - 1)?.parse().ok()?,
            pad: name.chars().last()?,
            bank: bank.trim_end_matches('*').parse().ok()?,
            has_true_lvds: bank.ends_with('*'),
        })
    }
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{}", self.side.letter(), self.place, self.pad)
    }
}

/// A family's table of balls and their pads on the die, as text with one line per package. A line
/// has the devices, the package's name, and then `BALL:SITE,BANK` for each ball. A `*` after the
/// bank marks a pad of a true LVDS pair.
#[derive(Clone, Copy)]
pub struct Sites(pub &'static str);

impl Sites {
    /// Returns each FPGA device and package in the family's table of balls, with its unparsed list
    /// of balls.
    pub fn parts(self) -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
        let lines = self.0.lines().filter(|line| !line.starts_with('#'));
        let lines = lines.filter_map(|line| {
            let mut words = line.splitn(3, ' ');
            Some((words.next()?, words.next()?, words.next()?))
        });
        lines.flat_map(|(devices, package, rest)| {
            devices.split(',').map(move |it| (it, package, rest))
        })
    }

    /// Returns each I/O ball of the board's FPGA with its pad on the die. There are none if the
    /// device and package are not in the family's table of balls.
    pub fn balls(self, board: &Board) -> impl Iterator<Item = (&'static str, Site)> {
        self.entries(board).filter_map(|(ball, site)| Some((ball, Site::parse(site)?)))
    }

    pub fn site(self, board: &Board, ball: &str) -> Option<Site> {
        Site::parse(self.entries(board).find(|(known, _)| *known == ball)?.1)
    }

    pub fn sides<'a>(
        self,
        board: &Board,
        balls: impl IntoIterator<Item = &'a str>,
    ) -> BTreeSet<Side> {
        balls.into_iter().filter_map(|ball| Some(self.site(board, ball)?.side)).collect()
    }

    fn entries(self, board: &Board) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
        let part = self
            .parts()
            .find(|&(device, package, _)| device == board.device && package == board.package);
        part.map_or("", |(.., balls)| balls).split(' ').filter_map(|entry| entry.split_once(':'))
    }
}

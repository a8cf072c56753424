//! Checks which pin roles a board file may name, and which it must.

use std::collections::BTreeMap;

use super::description::{Board, Family, Pin};
use super::fault::{Checked, fault};
use crate::base::{Lane, Pair, Role, misspelt};
use crate::signal::LinkKind;

/// A set of pin roles that belong together: a board must have all of them or, unless the group is
/// required, none.
struct Group {
    roles: Vec<Role>,
    is_required: bool,
}

fn group(roles: impl Into<Vec<Role>>, is_required: bool) -> Group {
    Group { roles: roles.into(), is_required }
}

fn common_groups() -> Vec<Group> {
    let mut groups = vec![
        group([Role::Clock], true),
        group(Role::POWER, true),
        group([Role::Button], false),
        group([Role::TieHigh], false),
        group([Role::PullUp], false),
        group(Role::FLASH, false),
        group([Role::FlashWp], false),
        group([Role::FlashHold], false),
        group([Role::UartRx, Role::UartTx], false),
    ];
    groups.extend(Role::leds().map(|led| group([led], false)));
    groups
}

fn link_groups(link: LinkKind) -> Vec<Group> {
    use Role::*;
    match link {
        LinkKind::Lvds => {
            let pair = |pair: Pair| group(pair.legs(), pair.channel == 0 && pair.lane != Lane::D3);
            [group([DdcScl, DdcSda], false)].into_iter().chain(Pair::all().map(pair)).collect()
        }
        LinkKind::Edp => {
            let aux = group([EdpAuxOut, EdpAuxOe, EdpAuxIn], true);
            let lanes = (0..4).map(|lane| group(Role::edp_legs(lane), lane == 0));
            [aux, group([EdpHpd], false), group([StereoLr], false)]
                .into_iter()
                .chain(lanes)
                .collect()
        }
    }
}

fn roles(groups: Vec<Group>) -> impl Iterator<Item = Role> {
    groups.into_iter().flat_map(|group| group.roles)
}

impl Board {
    /// Returns the kinds of link that the board's family can send and that the board has pins for.
    /// A board with no link pins at all counts as LVDS, so that its error lists the missing LVDS
    /// pins.
    pub(crate) fn links(&self) -> Vec<LinkKind> {
        let possible = self.family.ratings().links();
        let is_wired = |link: &LinkKind| roles(link_groups(*link)).any(|role| self.has(role));
        let wired: Vec<LinkKind> = possible.iter().copied().filter(is_wired).collect();
        if wired.is_empty() { vec![LinkKind::Lvds] } else { wired }
    }
}

/// Returns the pin role (a pin's purpose in a board file) called `name`, or an error with a hint if
/// the FPGA family has no such role.
pub(super) fn named(family: Family, name: &str) -> Checked<Role> {
    let of_links = family.ratings().links().into_iter().flat_map(link_groups);
    let known: Vec<Role> = roles(common_groups().into_iter().chain(of_links).collect()).collect();
    let names: Vec<String> = known.iter().map(Role::to_string).collect();
    names.iter().position(|known| known == name).map(|index| known[index]).ok_or_else(|| {
        let hint = match misspelt(name, names.iter().map(String::as_str)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("the roles are {}", names.join(", ")),
        };
        fault(format!("`{name}` is not a pin role"), hint)
    })
}

/// Converts a board file's table of pins from role names to roles, and puts each ball's name in
/// upper case.
pub(super) fn parse(family: Family, pins: BTreeMap<String, Pin>) -> Checked<BTreeMap<Role, Pin>> {
    let entry = |(name, pin): (String, Pin)| {
        let role = named(family, &name)?;
        if pin.open_drain && (family, role) != (Family::Ecp5, Role::TieHigh) {
            let hint = "only the role tie_high of an ECP5 takes it";
            return Err(fault(format!("{role} has `open_drain`"), hint));
        }
        Ok((role, Pin { ball: pin.ball.to_ascii_uppercase(), ..pin }))
    };
    pins.into_iter().map(entry).collect()
}

pub(super) fn check_one_channel(board: &Board) -> Checked<()> {
    let is_of_lvds0 = |role: &&Role| matches!(role, Role::Lvds(pair, _) if pair.channel == 0);
    match board.one_channel.keys().find(|role| !is_of_lvds0(role)) {
        Some(role) => {
            Err(fault(format!("[one_channel] has {role}"), "it takes only legs of lvds0"))
        }
        None => Ok(()),
    }
}

pub(super) fn check(board: &Board) -> Checked<()> {
    let groups = common_groups().into_iter().chain(board.links().into_iter().flat_map(link_groups));
    let missing: Vec<String> = groups
        .filter(|group| group.is_required || group.roles.iter().any(|&role| board.has(role)))
        .flat_map(|group| group.roles)
        .filter(|&role| !board.has(role))
        .map(|role| role.to_string())
        .collect();
    match missing.first() {
        None => Ok(()),
        Some(first) => Err(fault(
            format!("[pins] is missing {}", missing.join(", ")),
            format!("add a line for each, such as {first} = {{ ball = \"M1\", header = \"A2\" }}"),
        )),
    }
}

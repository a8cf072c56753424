//! Checks a board's pins against the rules of an FPGA with true LVDS drivers. The FPGA's tools
//! check few of these rules, and build a bitstream with some of the mistakes without any warning.

use std::collections::BTreeMap;

use super::sites::{Site, Sites};
use crate::base::{Pair, Role};
use crate::board::description::Board;
use crate::board::fault::{Checked, fault};

/// The supply voltages that an I/O bank may have.
const BANK_VOLTS: [f64; 5] = [1.2, 1.5, 1.8, 2.5, 3.3];
/// The bank supply voltages at which a true LVDS driver is rated.
const DRIVER_VOLTS: [f64; 2] = [2.5, 3.3];

/// Checks the board's device, LVDS pairs and bank supplies, and returns the pad on the die for each
/// pin role. It skips the roles for which `is_dedicated` is true, whose balls are not general I/O.
pub fn check(
    board: &Board,
    table: Sites,
    is_dedicated: fn(Role) -> bool,
) -> Checked<BTreeMap<Role, Site>> {
    check_part(board, table)?;
    let mut sites = BTreeMap::new();
    for (&role, pin) in board.pins.iter().filter(|(role, _)| !is_dedicated(**role)) {
        let site = table.site(board, &pin.ball).ok_or_else(|| {
            let part = format!("{} in {}", board.device, board.package);
            fault(
                format!("{role} is on ball \"{}\", which is no I/O ball of the {part}", pin.ball),
                "`ball` takes the FPGA's name for a pin; the name on the board goes in `header`",
            )
        })?;
        sites.insert(role, site);
    }
    for pair in Pair::all() {
        if let [Some(&p), Some(&n)] = pair.legs().map(|leg| sites.get(&leg)) {
            check_pair(board, table, pair, [p, n])?;
        }
    }
    check_banks(board, table, &sites)?;
    Ok(sites)
}

fn check_part(board: &Board, table: Sites) -> Checked<()> {
    if table.balls(board).next().is_some() {
        return Ok(());
    }
    let of_device = table.parts().filter(|(device, ..)| *device == board.device);
    let packages: Vec<&str> = of_device.map(|(_, package, _)| package).collect();
    let mut devices: Vec<&str> = table.parts().map(|(device, ..)| device).collect();
    devices.sort_unstable();
    devices.dedup();
    let hint = match packages.is_empty() {
        true => format!("the devices are {}", devices.join(", ")),
        false => format!("its packages are {}", packages.join(", ")),
    };
    let family = board.family.ratings().title();
    Err(fault(format!("relight knows no {family} {} in {}", board.device, board.package), hint))
}

fn check_pair(board: &Board, table: Sites, pair: Pair, [p, n]: [Site; 2]) -> Checked<()> {
    let (name, [p_ball, n_ball]) = (pair.name(), pair.legs().map(|leg| &board.pins[&leg].ball));
    let ball_at = |site: Site| table.balls(board).find(|(_, it)| *it == site).map(|(ball, _)| ball);
    let other_leg =
        |site: Site| ball_at(Site { pad: if site.pad == 'A' { 'B' } else { 'A' }, ..site });
    if !p.has_true_lvds || other_leg(p).is_none() {
        let is_free = |ball: &str| board.pins.values().all(|pin| pin.ball != ball);
        let drivers = table.balls(board).filter(|(_, site)| site.has_true_lvds && site.pad == 'A');
        let mut free: Vec<_> =
            drivers.filter_map(|(ball, site)| Some((site, ball, other_leg(site)?))).collect();
        free.retain(|(_, p, n)| is_free(p) && is_free(n));
        free.sort_by_key(|(site, ..)| (site.side != p.side, site.place.abs_diff(p.place)));
        let nearest: Vec<String> =
            free.iter().take(3).map(|(_, p, n)| format!("{p}/{n}")).collect();
        return Err(fault(
            format!(
                "{name} is on ball {p_ball} (site {p}), which is in no true LVDS pair with a gearbox"
            ),
            format!(
                "move it to such a pair; the nearest free ones are, as p/n: {}",
                nearest.join(", ")
            ),
        ));
    }
    if other_leg(p) != Some(n_ball) {
        return Err(fault(
            format!(
                "the legs of {name}, balls {p_ball} and {n_ball}, are not one pair of the FPGA"
            ),
            format!("the other leg of {p_ball} is {}", other_leg(p).unwrap_or_default()),
        ));
    }
    if n.pad == 'A' {
        return Err(fault(
            format!("the legs of {name} are the wrong way round: the FPGA's p leg is {n_ball}"),
            format!("exchange them; if the cable then crosses them, build with --invert {name}"),
        ));
    }
    Ok(())
}

fn check_banks(board: &Board, table: Sites, sites: &BTreeMap<Role, Site>) -> Checked<()> {
    if let Some(bank) =
        board.banks.keys().find(|&&it| table.balls(board).all(|(_, site)| site.bank != it))
    {
        return Err(fault(
            format!("[banks] has {bank}, which has no ball in this package"),
            "remove it",
        ));
    }
    let stated = board.banks.iter().map(|(bank, &volts)| (format!("bank {bank}"), volts));
    for (bank, volts) in stated.chain([("the LEDs' bank".to_owned(), board.leds.volts)]) {
        if !BANK_VOLTS.contains(&volts) {
            return Err(fault(
                format!("{bank} is at {volts} V"),
                "give volts = 1.2, 1.5, 1.8, 2.5 or 3.3",
            ));
        }
    }
    for (&role, site) in sites {
        let volts = board.bank_volts(site.bank);
        let needs = match role {
            Role::Lvds(..) if !DRIVER_VOLTS.contains(&volts) => "an LVDS driver needs 2.5 or 3.3 V",
            Role::Led(_) if ![volts, Board::USUAL_VOLTS].contains(&board.leds.volts) => {
                "[leds] states another supply"
            }
            _ if volts == Board::USUAL_VOLTS => continue,
            _ if Role::POWER.contains(&role) => "the panel's switches and inputs need 3.3 V",
            Role::DdcScl | Role::DdcSda => "DDC is pulled up to 3.3 V",
            _ => continue,
        };
        return Err(fault(
            format!("{role} is in bank {}, at {volts} V, and {needs}", site.bank),
            "move it to another bank, or correct [banks] or [leds]",
        ));
    }
    Ok(())
}

/// Implements [`LvdsRatings::spread`](crate::board::LvdsRatings::spread): returns a phrase for a
/// warning if the LVDS pairs' `balls` are on more than one side of the die. Each side has its own
/// fast clock, so skew between sides is not limited.
pub fn spread(board: &Board, table: Sites, balls: &[&str]) -> Option<String> {
    (table.sides(board, balls.iter().copied()).len() > 1).then(|| "on two sides of the chip".into())
}

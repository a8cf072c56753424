//! Fits the pins of a user's own onto a board, beside those that the design already has.

use crate::base::{Error, Result, Role};
use crate::board::{Board, Pin};
use crate::gateware::hdl::{Direction, OwnPin, Port};

/// The pin roles whose FPGA balls something on the board or the panel drives, so that an output
/// there would fight it.
const DRIVEN_FROM_OUTSIDE: [Role; 4] = [Role::Button, Role::UartRx, Role::EdpHpd, Role::EdpAuxIn];

/// Returns whether one of the pins that a user's logic declares (`own`) is on the FPGA ball that
/// `board` has for `role`.
pub fn takes(own: &[OwnPin], board: &Board, role: Role) -> bool {
    board.pins.get(&role).is_some_and(|pin| own.iter().any(|it| it.ball == pin.ball))
}

/// Returns `board` with the FPGA balls of a design's `ports`, which include the pins that the
/// user's logic declares (`own`). Fails if the FPGA or the board cannot have one of those pins
/// where the user put it.
pub fn board_with(board: &Board, ports: &[Port], own: &[OwnPin]) -> Result<Board> {
    let mut fitted = board.clone();
    if own.is_empty() {
        return Ok(fitted);
    }
    // A board file may give a bank's voltage through its LEDs, whose roles are dropped below.
    if board.leds.volts != Board::USUAL_VOLTS {
        let banks = Role::leds().filter_map(|led| board.bank(led));
        fitted.banks.extend(banks.map(|bank| (bank, board.bank_volts(bank))));
    }
    fitted.pins.retain(|role, _| ports.iter().any(|port| port.role == *role));
    for (index, pin) in own.iter().enumerate() {
        check_ball(pin, &own[..index], board, ports)?;
        fitted
            .pins
            .insert(pin.role, Pin { ball: pin.ball.clone(), header: None, open_drain: false });
    }
    board.family.ratings().check(&fitted).map_err(|fault| {
        // The last pin goes first, since `own_in1` is the start of `own_in10`.
        let relabel = |rule: String, pin: &OwnPin| {
            rule.replace(&pin.role.to_string(), &format!("`{}`", pin.label))
        };
        Error::design(format!("the design's own pins do not suit the {}", board.title))
            .detail(own.iter().rev().fold(fault.rule, relabel))
            .hint("move that pin to another ball")
    })?;
    Ok(fitted)
}

/// Checks that `pin`, which a user's logic declares, is on an I/O ball of the right voltage, which
/// neither an `earlier` pin nor one of the design's `ports` has, and which the board leaves free
/// for it.
fn check_ball(pin: &OwnPin, earlier: &[OwnPin], board: &Board, ports: &[Port]) -> Result<()> {
    let OwnPin { label, ball, .. } = pin;
    let refuse = |why: String| {
        Err(Error::design(format!("`{label}` cannot be on ball {ball}"))
            .detail(why)
            .hint(format!("choose another; `relight boards {}` lists those in use", board.name)))
    };
    let Some(bank) = board.family.ratings().bank(board, ball) else {
        return refuse(format!("the {} in {} has no such I/O ball", board.device, board.package));
    };
    if let Some(other) = earlier.iter().find(|other| other.ball == *ball) {
        return refuse(format!("`{}` is on it too", other.label));
    }
    let volts = board.bank_volts(bank);
    if let Some(stated) = pin.volts.filter(|&stated| stated != volts) {
        return refuse(format!("it asks for {stated} V, and bank {bank} is at {volts} V"));
    }
    let Some((&role, _)) = board.pins.iter().find(|(_, it)| it.ball == *ball) else {
        return Ok(());
    };
    if ports.iter().any(|port| port.role == role) {
        refuse(format!("the design already uses it for {role}"))
    } else if Role::FLASH.contains(&role) || [Role::FlashWp, Role::FlashHold].contains(&role) {
        refuse(format!("it is {role}, a pin of the board's flash"))
    } else if pin.direction() == Direction::Output && DRIVEN_FROM_OUTSIDE.contains(&role) {
        refuse(format!("it is {role}, which is driven from outside, so it can only be an input"))
    } else {
        Ok(())
    }
}

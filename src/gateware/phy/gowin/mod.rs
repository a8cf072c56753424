//! Gowin's GW1N. It sends LVDS through gearboxes and true drivers; UG286 and UG289 describe the
//! cells.

use super::control_clock::{ControlClock, NO_BUFFER};
use super::flash_pads::RegisteredClock;
use super::gearbox::{self, Cells};
use super::interface::{
    ControlClockPort, FamilyCells, FlashClockPort, LvdsPhyPort, PadWires, Phy, PhyRequest,
};
use super::pll::Pll;
use crate::base::{Error, Pair, Result};
use crate::board::family::gowin::GowinPll;
use crate::gateware::hdl::Plug;

/// The hierarchical path of the clock divider's cell within the Gowin LVDS PHY, by which the
/// constraints place it.
pub const DIVIDER: &str = "divider.divider";

/// The hierarchical path of the PLL's cell within the Gowin LVDS PHY.
pub const PLL: &str = "pll.pll";

pub struct Gowin;

impl FamilyCells for Gowin {
    fn control_clock(&self, division: u32) -> Plug<ControlClockPort> {
        ControlClock::plug(division, [NO_BUFFER; 2])
    }

    fn oscillator_net(&self, _division: u32) -> &'static str {
        "clock_oscillator"
    }

    fn two_way_pad(&self, PadWires { cell, pin, drive, level, read, .. }: PadWires) -> String {
        format!("IOBUF {cell}(.IO({pin}), .OEN(!{drive}), .I({level}), .O({read}));\n")
    }

    fn flash_clock(&self, cycles: u32) -> Plug<FlashClockPort> {
        RegisteredClock::plug(cycles, "assign pin = level;")
    }

    fn lvds(&self, request: PhyRequest, pairs: &[Pair]) -> Result<Phy<LvdsPhyPort>> {
        Ok(gearbox::phy(cells(pll(request)?), pairs.len()))
    }

    fn stand_ins(&self) -> String {
        [super::pll::STAND_IN, gearbox::STAND_INS, include_str!("stand_ins.v")].join("\n")
    }
}

fn cells(pll: Pll) -> Cells {
    Cells {
        pll,
        // Despite its name, CE stops the clock while it is high.
        gate: "DHCEN gate(.CLKIN(clock), .CE(stop), .CLKOUT(gated));",
        divider: "CLKDIV #(.DIV_MODE(\"3.5\")) divider(.HCLKIN(clock), .RESETN(!reset), .CALIB(1'b0), .CLKOUT(divided));",
        gearbox: "OVIDEO gearbox(.FCLK(clock_serial), .PCLK(clock_word), .RESET(reset), .Q(serial),
    .D0(word[0]), .D1(word[1]), .D2(word[2]), .D3(word[3]), .D4(word[4]), .D5(word[5]), .D6(word[6]));",
        driver: "TLVDS_TBUF pad(.I(level), .OEN(!drive), .O(positive), .OB(negative));",
    }
}

fn pll(PhyRequest { board, pll_output, .. }: PhyRequest) -> Result<Pll> {
    let reference = board.oscillator;
    let settings = GowinPll::exactly(reference, pll_output).ok_or_else(|| {
        Error::design(format!("the GW1N's PLL cannot make {pll_output} from {reference}"))
    })?;
    let GowinPll { idiv_sel, fbdiv_sel, odiv_sel } = settings;
    let (mhz, device) = (reference.mhz(), board.device.to_ascii_uppercase());
    let code = format!(
        r#"rPLL #(
    .FCLKIN("{mhz}"), .DEVICE("{device}"), .IDIV_SEL({idiv_sel}), .FBDIV_SEL({fbdiv_sel}), .ODIV_SEL({odiv_sel})
) pll (
    .CLKIN(reference), .CLKOUT(clock), .LOCK(locked), .CLKFB(1'b0), .RESET(1'b0), .RESET_P(1'b0),
    .FBDSEL(6'd0), .IDSEL(6'd0), .ODSEL(6'd0), .PSDA(4'd0), .DUTYDA(4'd0), .FDLY(4'd0)
);"#
    );
    Ok(Pll::new(settings.output(reference), code))
}

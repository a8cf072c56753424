//! The ECP5's cells for a 7:1 transmitter, as in Lattice's FPGA-TN-02035.

use super::pll::pll;
use crate::base::{Leg, Pair, Result, Role};
use crate::board::family::ecp5::SITES;
use crate::gateware::phy::gearbox::Cells;
use crate::gateware::phy::interface::PhyRequest;

const GATE: &str = "ECLKSYNCB gate(.ECLKI(clock), .STOP(stop), .ECLKO(gated));";

/// The Verilog of the ECP5's gate for the LVDS serial clock, with an edge clock bridge before it.
/// Without the bridge, an edge clock reaches only one side of the chip. nextpnr fails if the
/// bridge's second input is connected, even to a constant.
const BRIDGED_GATE: &str = "wire bridged;
ECLKBRIDGECS bridge(.CLK0(clock), .SEL(1'b0), .ECSOUT(bridged));
ECLKSYNCB gate(.ECLKI(bridged), .STOP(stop), .ECLKO(gated));";

pub fn cells(request: PhyRequest, pairs: &[Pair]) -> Result<Cells> {
    let board = request.board;
    let pins = pairs.iter().filter_map(|&pair| board.pins.get(&Role::Lvds(pair, Leg::P)));
    let sides = SITES.sides(board, pins.map(|pin| pin.ball.as_str()));
    Ok(Cells {
        pll: pll(board.oscillator, request.pll_output)?,
        gate: if sides.len() > 1 { BRIDGED_GATE } else { GATE },
        divider: "CLKDIVF #(.DIV(\"3.5\")) divider(.CLKI(clock), .RST(reset), .ALIGNWD(1'b0), .CDIVX(divided));",
        gearbox: "ODDR71B gearbox(.ECLK(clock_serial), .SCLK(clock_word), .RST(reset), .Q(serial),
    .D0(word[0]), .D1(word[1]), .D2(word[2]), .D3(word[3]), .D4(word[4]), .D5(word[5]), .D6(word[6]));",
        driver: "OBZ pad(.I(level), .T(!drive), .O(positive));
// The pad drives its n leg by itself, so this reaches no pin.
assign negative = drive && !level;",
    })
}

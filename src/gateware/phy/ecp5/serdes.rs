//! The ECP5's SERDES block, `DCUA`, as a transmitter. One block, called a dual, has two lanes.
//!
//! Lattice publishes no model of it and leaves the PLL's trims undocumented: docs/edp.md lists what
//! these settings assume.

use rust_hdl::prelude::*;

use super::drivers::{CURRENTS, MAIN, SELECT_REGISTER, selects};
use crate::gateware::hdl::{Parameter, Primitive, parameter, several};
use crate::signal::Drive;

/// The parameters that both lanes of a `DCUA`, the ECP5's two-lane SERDES block (dual), share. They
/// set the bit rate to 20 times the reference, from the dual's own PLL.
const DUAL: &[(&str, &str)] = &[
    ("MACROPDB", "0b1"),
    ("IB_PWDNB", "0b1"),
    ("TXPLL_PWDNB", "0b1"),
    ("REFCK_MODE", "0b000"),
    ("TX_VCO_CK_DIV", "0b000"),
    ("BITCLK_LOCAL_EN", "0b1"),
    // Without this the PLL locks but the word clock is dead.
    ("SYNC_LOCAL_EN", "0b1"),
    // The trims with which LiteICLink runs at 2.5, 3 and 5 Gb/s.
    ("CMUSETBIASI", "0b00"),
    ("CMUSETI4CPP", "0d3"),
    ("CMUSETI4CPZ", "0d3"),
    ("CMUSETI4VCO", "0b00"),
    ("CMUSETICP4P", "0b01"),
    ("CMUSETICP4Z", "0b101"),
    ("CMUSETINITVCT", "0b00"),
    ("CMUSETISCL4VCO", "0b000"),
    ("CMUSETP1GM", "0b000"),
    ("CMUSETP2AGM", "0b000"),
    ("CMUSETZGM", "0b000"),
    ("SETICONST_AUX", "0b01"),
    ("SETICONST_CH", "0b10"),
    ("SETPLLRC", "0d1"),
    ("RG_EN", "0b0"),
    ("RG_SET", "0b00"),
    ("REQ_ISET", "0b011"),
    ("PD_ISET", "0b11"),
    // As Lattice Diamond sets them, like TX_CM_SEL below.
    ("SETIRPOLY_AUX", "0b10"),
    ("SETIRPOLY_CH", "0b10"),
];

/// The parameters of each lane of a `DCUA`, the ECP5's SERDES block. They send raw 20-bit words,
/// with no encoder, into 50 ohms.
const CHANNEL: &[(&str, &str)] = &[
    ("TPWDNB", "0b1"),
    ("UC_MODE", "0b1"),
    ("ENC_BYPASS", "0b1"),
    ("RATE_MODE_TX", "0b0"),
    ("TX_GEAR_MODE", "0b1"),
    ("FF_TX_H_CLK_EN", "0b1"),
    ("FF_TX_F_CLK_DIS", "0b1"),
    ("RTERM_TX", "0d19"),
    ("TX_CM_SEL", "0b00"),
];

/// The ECP5's SERDES: one or two blocks (duals) of two lanes each. `codes` is sampled on the rising
/// edge of `word_clock`, which must be `clocks[0]` brought back through the fabric. The other
/// inputs are asynchronous.
pub type Serdes = Primitive<SerdesModel>;

/// The simulation model of [`Serdes`]. Its PLLs lock at once: while they run, each of `clocks` is a
/// copy of `reference`.
#[derive(LogicBlock, Default)]
pub struct SerdesModel {
    /// The reference for the SERDES's PLLs, at the frequency of the link clock.
    pub reference: Signal<In, Clock>,
    /// Powers the SERDES. While it is low, the drivers are off and the whole block is in reset.
    pub powered: Signal<In, Bit>,
    pub pll_runs: Signal<In, Bit>,
    /// Lets the SERDES's lanes run while high. While it is low, they are in reset and electrically
    /// idle.
    pub lanes_run: Signal<In, Bit>,
    /// The transmit clock of each SERDES block (dual) in use.
    pub clocks: Vec<Signal<Out, Clock>>,
    pub word_clock: Signal<In, Clock>,
    pub codes: Vec<Signal<In, Bits<20>>>,
    /// The clock of the `register_` ports, through which a `LevelWriter` sets the SERDES's swing
    /// and pre-emphasis. Only the simulation model uses it.
    pub register_clock: Signal<In, Clock>,
    pub register_lane: Signal<In, Bits<4>>,
    pub register_data: Signal<In, Bits<8>>,
    pub register_write: Signal<In, Bit>,
    selects: Vec<DFFWithInit<Bits<8>>>,
    slices: Vec<Parameter<Bits<16>>>,
    /// Each SERDES lane's driver currents, in units of 100 µA. The low byte drives the present bit,
    /// and the high byte drives the inverse of the previous bit, for pre-emphasis.
    currents: Vec<Signal<Local, Bits<16>>>,
}

impl Logic for SerdesModel {
    #[hdl_gen]
    fn update(&mut self) {
        for dual in 0..self.clocks.len() {
            self.clocks[dual].next = false.into();
            if self.powered.val() && self.pll_runs.val() {
                self.clocks[dual].next = self.reference.val();
            }
        }
        for lane in 0..self.selects.len() {
            self.selects[lane].clock.next = self.register_clock.val();
            self.selects[lane].d.next = self.selects[lane].q.val();
            if self.register_write.val() && self.register_lane.val().get_bit(lane) {
                self.selects[lane].d.next = self.register_data.val();
            }
            self.currents[lane].next = self.slices[4].val() + self.slices[5].val();
            for slice in 0..4 {
                if self.selects[lane].q.val().get_bits::<2>(2 * slice) == 1 {
                    self.currents[lane].next = self.currents[lane].val() + self.slices[slice].val();
                } else if self.selects[lane].q.val().get_bits::<2>(2 * slice) == 3 {
                    self.currents[lane].next =
                        self.currents[lane].val() + (self.slices[slice].val() << 8);
                }
            }
        }
    }
}

impl Serdes {
    pub fn new(lanes: usize, drive: Drive) -> Self {
        let duals = lanes.div_ceil(2);
        let register = || DFFWithInit::new(selects(drive.built_in()).to_bits());
        let model = SerdesModel {
            clocks: several(duals),
            codes: several(lanes),
            selects: (0..lanes).map(|_| register()).collect(),
            slices: CURRENTS.map(parameter).into(),
            currents: several(lanes),
            ..Default::default()
        };
        Self::wrapping(model, (0..duals).map(|index| dual(index, lanes, drive)).collect())
    }
}

fn dual(dual: usize, lanes: usize, drive: Drive) -> String {
    let is_trained = matches!(drive, Drive::Trained { .. });
    let mut parameters: Vec<_> =
        DUAL.iter().map(|(name, value)| format!(".D_{name}(\"{value}\")")).collect();
    let mut ports = vec![
        ".D_REFCLKI(reference), .D_FFC_MACROPDB(powered)".to_owned(),
        ".D_FFC_MACRO_RST(~powered), .D_FFC_DUAL_RST(~powered)".to_owned(),
        format!(".D_FFC_TRST(~pll_runs), .CH0_FF_TX_PCLK(clocks${dual})"),
    ];
    ports.extend(register_port().into_iter().filter(|_| is_trained));
    for lane in (2 * dual..lanes).take(2) {
        let ch = format!(".CH{}", lane % 2);
        parameters.extend(CHANNEL.iter().map(|(name, value)| format!("{ch}_{name}(\"{value}\")")));
        parameters.extend(slices(&ch, drive));
        if is_trained {
            parameters.push(format!("{ch}_TDRV_POST_EN(\"0b1\")"));
            ports.push(format!(
                "{ch}_SCIEN(register_lane[{lane}]), {ch}_SCISEL(register_lane[{lane}])"
            ));
        }
        ports.push(format!("{ch}_FFC_TXPWDNB(powered), {ch}_FF_TXI_CLK(word_clock)"));
        ports.push(format!("{ch}_FFC_LANE_TX_RST(~lanes_run), {ch}_FFC_EI_EN(~lanes_run)"));
        // The transmit bus has twelve bits for each 10-bit code.
        ports.extend((0..24).map(|bit| match (bit / 12, bit % 12) {
            (symbol, low @ 0..10) => {
                format!("{ch}_FF_TX_D_{bit}(codes${lane}[{}])", 10 * symbol + low)
            }
            _ => format!("{ch}_FF_TX_D_{bit}(1'b0)"),
        }));
    }
    format!(
        "(* LOC=\"DCU{dual}\", keep *)\nDCUA #(\n    {}\n) dual{dual} (\n    {}\n);\n",
        parameters.join(",\n    "),
        ports.join(",\n    "),
    )
}

/// Returns the Verilog connections of the register port (SCI) of a `DCUA`, the ECP5's two-lane
/// SERDES block. They fix its address, so that it can write only a lane's drive level register,
/// [`SELECT_REGISTER`], and none of the registers that the lanes share.
fn register_port() -> Vec<String> {
    let address = (0..6).map(|bit| format!(".D_SCIADDR{bit}(1'b{})", SELECT_REGISTER >> bit & 1));
    let data = (0..8).map(|bit| format!(".D_SCIWDATA{bit}(register_data[{bit}])"));
    let control =
        ".D_SCIWSTN(~register_write), .D_SCIRD(1'b0), .D_SCIENAUX(1'b0), .D_SCISELAUX(1'b0)";
    address.chain(data).chain([control.to_owned()]).collect()
}

/// Returns the parameters of the ECP5's SERDES block (`DCUA`) that set the role and current of each
/// of the six slices of the output driver of lane `channel`. Slices 0 and 1 count their current in
/// steps of 100 µA and the others in steps of 800 µA; a value of 0 means one step.
fn slices(channel: &str, drive: Drive) -> impl Iterator<Item = String> {
    CURRENTS.into_iter().enumerate().map(move |(slice, current)| {
        let select = if slice < 4 { selects(drive.built_in()) >> (2 * slice) & 3 } else { MAIN };
        let steps = if slice < 2 { current } else { current / 8 };
        format!(
            "{channel}_TDRV_SLICE{slice}_SEL(\"0d{select}\"), {channel}_TDRV_SLICE{slice}_CUR(\"0d{}\")",
            steps - 1
        )
    })
}

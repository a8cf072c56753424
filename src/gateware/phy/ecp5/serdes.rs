//! `DCUA`, transmitting only. Lattice publishes no model of it and leaves the PLL's trims
//! undocumented: docs/edp.md lists what these settings assume.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Primitive, several};

/// 135 MHz times 20, undivided, from each dual's own PLL.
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
    ("SETIRPOLY_AUX", "0b01"),
    ("SETICONST_AUX", "0b01"),
    ("SETIRPOLY_CH", "0b01"),
    ("SETICONST_CH", "0b10"),
    ("SETPLLRC", "0d1"),
    ("RG_EN", "0b0"),
    ("RG_SET", "0b00"),
    ("REQ_ISET", "0b011"),
    ("PD_ISET", "0b11"),
];

/// Raw 20-bit words into 50 ohms.
const CHANNEL: &[(&str, &str)] = &[
    ("TPWDNB", "0b1"),
    ("UC_MODE", "0b1"),
    ("ENC_BYPASS", "0b1"),
    ("RATE_MODE_TX", "0b0"),
    ("TX_GEAR_MODE", "0b1"),
    ("FF_TX_H_CLK_EN", "0b1"),
    ("FF_TX_F_CLK_DIS", "0b1"),
    ("RTERM_TX", "0d19"),
    ("TX_CM_SEL", "0b01"),
];

/// The current of each driver slice for swing levels 0 to 3: 4, 6, 8 and 12 mA in all. Slices 0
/// and 1 count in 100 µA and the others in 800 µA; 0 is off.
const SLICES: [[u8; 6]; 4] =
    [[0, 0, 4, 1, 0, 0], [4, 0, 4, 3, 0, 0], [0, 0, 4, 4, 2, 0], [0, 0, 4, 4, 4, 3]];

/// One or two duals of two lanes. `codes` is taken on the rising edge of `word_clock`, which must
/// be `clock` brought back through the fabric. The other inputs are asynchronous, as is `unlocked`.
pub type Serdes = Primitive<SerdesModel>;

/// Locks at once, and its `clock` is `reference` while it is locked.
#[derive(LogicBlock, Default)]
pub struct SerdesModel {
    /// 135 MHz.
    pub reference: Signal<In, Clock>,
    /// While low, the drivers are off and all is in reset.
    pub powered: Signal<In, Bit>,
    pub pll_runs: Signal<In, Bit>,
    /// While low, the lanes are in reset and electrically idle.
    pub lanes_run: Signal<In, Bit>,
    pub unlocked: Signal<Out, Bit>,
    pub clock: Signal<Out, Clock>,
    pub word_clock: Signal<In, Clock>,
    pub codes: Vec<Signal<In, Bits<20>>>,
}

impl Logic for SerdesModel {
    #[hdl_gen]
    fn update(&mut self) {
        self.unlocked.next = true;
        self.clock.next = false.into();
        if self.powered.val() && self.pll_runs.val() {
            self.unlocked.next = false;
            self.clock.next = self.reference.val();
        }
    }
}

impl Serdes {
    pub fn new(lanes: usize, swing: u8) -> Self {
        let duals = lanes.div_ceil(2);
        let cells: String = (0..duals).map(|index| dual(index, lanes, swing)).collect();
        let code = format!("wire [{}:0] lost;\nassign unlocked = |lost;\n{cells}", duals - 1);
        let codes = several(lanes);
        Self::wrapping(SerdesModel { codes, ..Default::default() }, code)
    }
}

fn dual(dual: usize, lanes: usize, swing: u8) -> String {
    let mut parameters: Vec<_> =
        DUAL.iter().map(|(name, value)| format!(".D_{name}(\"{value}\")")).collect();
    let mut ports = vec![
        ".D_REFCLKI(reference), .D_FFC_MACROPDB(powered)".to_owned(),
        ".D_FFC_MACRO_RST(~powered), .D_FFC_DUAL_RST(~powered)".to_owned(),
        format!(".D_FFC_TRST(~pll_runs), .D_FFS_PLOL(lost[{dual}])"),
    ];
    if dual == 0 {
        ports.push(".CH0_FF_TX_PCLK(clock)".to_owned());
    }
    for lane in (2 * dual..lanes).take(2) {
        let ch = format!(".CH{}", lane % 2);
        parameters.extend(CHANNEL.iter().map(|(name, value)| format!("{ch}_{name}(\"{value}\")")));
        for (slice, steps) in SLICES[usize::from(swing)].into_iter().enumerate() {
            parameters.push(format!(
                "{ch}_TDRV_SLICE{slice}_SEL(\"0d{}\"), {ch}_TDRV_SLICE{slice}_CUR(\"0d{}\")",
                steps.min(1),
                steps.saturating_sub(1),
            ));
        }
        ports.push(format!("{ch}_FFC_TXPWDNB(powered), {ch}_FF_TXI_CLK(word_clock)"));
        ports.push(format!("{ch}_FFC_LANE_TX_RST(~lanes_run), {ch}_FFC_EI_EN(~lanes_run)"));
        // Each symbol has twelve of the bus's bits.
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

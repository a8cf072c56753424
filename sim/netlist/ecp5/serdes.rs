//! A stand-in for `DCUA`, which locks at once and passes on the words that it is given. Lattice
//! publishes no model of it.

use crate::sim::bench::Pinout;
use crate::sim::engine::netlist::constant;
use crate::sim::engine::yosys::{Importer, Instance, Outcome};
use crate::sim::netlist::pins::{bus, pin};
use crate::sim::panel::Row;

/// What the virtual panel takes for granted when it reads the SERDES's inputs as 10-bit codes.
const DUAL_SETTINGS: [(&str, &str); 3] =
    [("D_REFCK_MODE", "0b000"), ("D_TX_VCO_CK_DIV", "0b000"), ("D_SYNC_LOCAL_EN", "0b1")];
const CHANNEL_SETTINGS: [(&str, &str); 3] =
    [("UC_MODE", "0b1"), ("ENC_BYPASS", "0b1"), ("TX_GEAR_MODE", "0b1")];

/// Gives `pinout` its lanes, and judges the settings.
pub fn join(importer: &mut Importer, duals: &[Instance], pinout: &mut Pinout) -> Outcome<Row> {
    let (mut driven, mut unexpected) = (Vec::new(), None);
    pinout.lanes = vec![Vec::new(); 4];
    for dual in duals {
        let first_lane = match dual.cell.attributes.loc.as_deref() {
            Some("DCU0") => 0,
            Some("DCU1") => 2,
            _ => return Err("a SERDES has no place".to_owned()),
        };
        let mut expect = |name: &str, wanted: &str| {
            let value = dual.cell.text(name, "unset");
            if value != wanted {
                unexpected.get_or_insert(format!("the SERDES's {name} is {value}, not {wanted}"));
            }
        };
        DUAL_SETTINGS.iter().for_each(|(name, wanted)| expect(name, wanted));
        let [awake, macro_reset, dual_reset, pll_reset] =
            ["MACROPDB", "MACRO_RST", "DUAL_RST", "TRST"]
                .map(|it| pin(dual, &format!("D_FFC_{it}")));
        let locked = importer.netlist.all(&[awake, !macro_reset, !dual_reset, !pll_reset]);
        importer.drive(dual.port("D_FFS_PLOL"), &[!locked]);
        let made_clock = importer.netlist.all(&[pin(dual, "D_REFCLKI"), locked]);

        for channel in (0..2).filter(|it| dual.cell.text(&format!("CH{it}_TPWDNB"), "") == "0b1") {
            let name = |port: &str| format!("CH{channel}_{port}");
            CHANNEL_SETTINGS.iter().for_each(|(setting, wanted)| expect(&name(setting), wanted));
            importer.drive(dual.port(&name("FF_TX_PCLK")), &[made_clock]);
            let [powered, reset, idle, clock] =
                ["FFC_TXPWDNB", "FFC_LANE_TX_RST", "FFC_EI_EN", "FF_TXI_CLK"]
                    .map(|it| pin(dual, &name(it)));
            let netlist = &mut *importer.netlist;
            let is_driven = netlist.all(&[locked, powered, !reset, !idle]);
            let word = bus(dual, &name("FF_TX_D_"), (0..10).chain(12..22));
            let word = netlist.mux(is_driven, &word, &constant(0, 20));
            pinout.lanes[first_lane + channel] = netlist.register(clock, &word, &[]);
            driven.push(is_driven);
        }
    }
    pinout.lanes_driven = importer.netlist.any(&driven);
    let lanes = format!("lanes: {}", driven.len());
    Ok(Row::check("SERDES settings", &lanes, "raw 20 bits, x20", unexpected))
}

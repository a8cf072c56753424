//! A simple model of `DCUA`, the ECP5's SERDES block of two channels, which Lattice calls a dual.
//! It locks at once, passes on the words that it is given, and adds up its drivers' currents.
//! Lattice publishes no model of it.

use crate::sim::bench::Pinout;
use crate::sim::engine::netlist::constant;
use crate::sim::engine::yosys::{Importer, Instance, Outcome};
use crate::sim::engine::{Bus, Netlist};
use crate::sim::netlist::pins::{bus, pin};
use crate::sim::panel::Row;

/// The settings that each `DCUA` (the ECP5's SERDES block) must have for the virtual panel to be
/// right in reading its inputs as 10-bit codes.
const DUAL_SETTINGS: [(&str, &str); 3] =
    [("D_REFCK_MODE", "0b000"), ("D_TX_VCO_CK_DIV", "0b000"), ("D_SYNC_LOCAL_EN", "0b1")];
/// The settings with which a SERDES channel sends raw words of 20 bits, without encoding them.
const CHANNEL_SETTINGS: [(&str, &str); 3] =
    [("UC_MODE", "0b1"), ("ENC_BYPASS", "0b1"), ("TX_GEAR_MODE", "0b1")];

/// Connects the lanes of the SERDES blocks `duals` to `pinout`, the list of nets that the
/// simulation bench reads. Returns a verdict row that checks the blocks' settings.
pub fn connect(importer: &mut Importer, duals: &[Instance], pinout: &mut Pinout) -> Outcome<Row> {
    let (mut driven, mut unexpected) = (Vec::new(), None);
    let (mut currents, mut powered) = (vec![constant(0, 16); 4], Vec::new());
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
        powered.push(awake);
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
            currents[first_lane + channel] = driver(netlist, dual, channel);
            driven.push(is_driven);
        }
    }
    pinout.lanes_driven = importer.netlist.any(&driven);
    (pinout.lanes_powered, pinout.currents) = (importer.netlist.any(&powered), currents.concat());
    let lanes = format!("lanes: {}", driven.len());
    Ok(Row::check("SERDES settings", &lanes, "raw 20 bits, x20", unexpected))
}

/// Models the output driver of one ECP5 SERDES channel, and returns its 16 bits of
/// [`Pinout::currents`]: the current of the driver's main slices in the low byte, and that of its
/// post-cursor slices in the high byte.
///
/// Of the registers that can be written at run time, only CH_12 is modelled. It selects what slices
/// 0 to 3 send: 1 is the current bit, and 3 is the inverse of the previous bit.
fn driver(netlist: &mut Netlist, dual: &Instance, channel: usize) -> Bus {
    let setting = |name: String| {
        let text = dual.cell.text(&format!("CH{channel}_TDRV_{name}"), "0d0");
        let (radix, digits) = text.split_at_checked(2).unwrap_or_default();
        u64::from_str_radix(digits, if radix == "0b" { 2 } else { 10 }).unwrap_or(0) & 7
    };
    let mut selects: Bus =
        (0..6).flat_map(|slice| constant(setting(format!("SLICE{slice}_SEL")), 2)).collect();
    if dual.pin("D_SCIWSTN").is_some() {
        let is_addressed = netlist.equal(&bus(dual, "D_SCIADDR", 0..6), &constant(0x12, 6));
        let [enabled, selected] =
            ["SCIEN", "SCISEL"].map(|it| pin(dual, &format!("CH{channel}_{it}")));
        let (strobe, is_written) =
            (!pin(dual, "D_SCIWSTN"), netlist.all(&[is_addressed, enabled, selected]));
        let register =
            netlist.register_if(strobe, is_written, &bus(dual, "D_SCIWDATA", 0..8), &selects[..8]);
        selects[..8].copy_from_slice(&register);
    }
    let mut sum = constant(0, 16);
    for (slice, select) in selects.chunks(2).enumerate() {
        let current = (setting(format!("SLICE{slice}_CUR")) + 1) * if slice < 2 { 1 } else { 8 };
        let post = constant(if setting("POST_EN".into()) == 1 { current << 8 } else { 0 }, 16);
        let either = netlist.mux(select[1], &post, &constant(current, 16));
        let added = netlist.mux(select[0], &either, &constant(0, 16));
        sum = netlist.add(&sum, &added);
    }
    sum
}

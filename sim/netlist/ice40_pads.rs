//! Checks the pull-ups and the I/O standards of an iCE40's pads, in a bitstream or in a netlist.
//!
//! `icebox_vlog` leaves both settings out of its Verilog, so for a bitstream they are read from the
//! text that `iceunpack` writes. The page "IO Tile" of IceStorm's documentation describes the bits.

use std::collections::BTreeMap;

use crate::base::Role;
use crate::sim::engine::yosys::{Module, Outcome};
use crate::sim::panel::LvdsPins;

/// The row and column, in an I/O tile, of the bits `IoCtrl REN_0` and `REN_1`. A pull-up is on
/// while its bit is clear.
const REN_BITS: [(usize, usize); 2] = [(6, 2), (1, 3)];
/// The row and column, in an I/O tile, of the bit `IoCtrl LVDS`, which makes the tile's two pads
/// one LVDS input.
const LVDS_BIT: (usize, usize) = (8, 2);

/// The place of a pad on the die: its tile's column and row, and 0 or 1 for the pad in that tile.
type Site = (u8, u8, u8);

/// Fails if a pad for the panel has its pull-up on in the netlist `top`. The I/O standard is one of
/// the parameters that [`super::parameters`] checks.
pub fn check_netlist(top: &Module) -> Outcome<()> {
    let pulled_up =
        top.cells.values().filter(|it| it.kind == "SB_IO" && it.number("PULLUP", 0) != 0);
    let balls: Vec<_> = pulled_up.filter_map(|pad| pad.connections.get("PACKAGE_PIN")).collect();
    check_pull_ups(|name| top.ports.get(name).is_some_and(|port| balls.contains(&&port.bits)))
}

/// Fails if a bitstream has a pad that is an LVDS input, or a pad for the panel with its pull-up
/// on. `unpacked` is the output of `iceunpack`, `die` the name after its `.device`, and `verilog`
/// the output of `icebox_vlog` with its comments.
pub fn check_bitstream(unpacked: &str, die: &str, verilog: &str) -> Outcome<()> {
    let (tiles, pads) = (IoTiles::new(unpacked), pads_in_use(verilog)?);
    let is_lvds = |(x, y, _): Site| tiles.bit((x, y), LVDS_BIT) == Some(true);
    if let Some((name, _)) = pads.iter().find(|(_, site)| is_lvds(**site)) {
        return Err(format!(
            "verify has no model of the pad for {name} with IO_STANDARD = SB_LVDS_INPUT; it must be \
             SB_LVCMOS"
        ));
    }
    check_pull_ups(|name| pads.get(name).is_some_and(|&site| tiles.is_pulled_up(die, site)))
}

/// Fails if `is_pulled_up` is true for the port of an LVDS leg or a power pin. The bench assumes
/// that these pins read low while they are undriven.
fn check_pull_ups(is_pulled_up: impl Fn(&str) -> bool) -> Outcome<()> {
    match LvdsPins::roles().chain(Role::POWER).find(|role| is_pulled_up(&role.to_string())) {
        Some(role) => {
            Err(format!("its pad for {role} has PULLUP = 1, so it is not low while undriven"))
        }
        None => Ok(()),
    }
}

/// Returns the site of each pad that the design uses, by the name of its port.
///
/// `icebox_vlog` lists the ports in the same order as its comments such as
/// `// (0, 16, 'io_1/PAD')`. After them come the ports that the constraints name and the design
/// does not use.
fn pads_in_use(verilog: &str) -> Outcome<BTreeMap<&str, Site>> {
    let site = |line: &str| {
        let place = line.strip_prefix("// (")?.strip_suffix("/PAD')")?;
        let (x, rest) = place.split_once(", ")?;
        let (y, index) = rest.split_once(", 'io_")?;
        Some((x.parse().ok()?, y.parse().ok()?, index.parse().ok().filter(|&it| it < 2)?))
    };
    let sites: Vec<Site> = verilog.lines().filter_map(site).collect();
    let header =
        verilog.lines().find_map(|line| line.strip_prefix("module chip (")?.strip_suffix(");"));
    let ports = header.into_iter().flat_map(|header| header.split(", "));
    let names: Vec<&str> = ports.filter_map(|port| Some(port.split_once(' ')?.1)).collect();
    let unused = verilog.matches("// Warning: unmatched port").count();
    if header.is_none() || names.len() != sites.len() + unused {
        return Err("this icebox_vlog does not say where each pad is; add --netlist".to_owned());
    }
    Ok(names.into_iter().zip(sites).collect())
}

/// Returns the site whose bit `REN` controls the pull-up of the pad at `site`. On the 8k die that
/// is the pad's own. On the 1k die, some pads use the bit of a neighbour.
fn ren_site(die: &str, site @ (x, y, index): Site) -> Site {
    match site {
        _ if die != "1k" => site,
        (0, ..) => (0, y, 1 - index),
        (6, 0, 0) => (7, 0, 0),
        (6, 0, 1) => (6, 0, 0),
        (7, 0, 0) => (6, 0, 1),
        (9, 17, _) => (10, 17, index),
        (10, 17, _) => (9, 17, index),
        (13, 11 | 12, _) => (x, y - 1, index),
        _ => site,
    }
}

/// The configuration bits of a bitstream's I/O tiles, as lines of digits, by each tile's column and
/// row.
struct IoTiles<'a>(BTreeMap<(u8, u8), Vec<&'a str>>);

impl<'a> IoTiles<'a> {
    /// Reads the configuration bits of an iCE40's I/O tiles from the sections `.io_tile X Y` of the
    /// text that `iceunpack` writes.
    fn new(unpacked: &'a str) -> Self {
        let tile = |section: &'a str| {
            let mut lines = section.lines();
            let (x, y) = lines.next()?.strip_prefix("io_tile ")?.split_once(' ')?;
            Some(((x.parse().ok()?, y.parse().ok()?), lines.collect()))
        };
        Self(unpacked.split("\n.").filter_map(tile).collect())
    }

    fn bit(&self, tile: (u8, u8), (row, column): (usize, usize)) -> Option<bool> {
        Some(*self.0.get(&tile)?.get(row)?.as_bytes().get(column)? == b'1')
    }

    fn is_pulled_up(&self, die: &str, site: Site) -> bool {
        let (x, y, index) = ren_site(die, site);
        self.bit((x, y), REN_BITS[usize::from(index)]) != Some(true)
    }
}

#[cfg(test)]
mod tests {
    use std::io::BufRead;

    use super::*;
    use crate::sim::cosim::run;

    #[test]
    #[ignore = "needs IceStorm's chip database (Debian: fpga-icestorm-chipdb)"]
    fn each_pads_pull_up_bit_is_where_the_chip_database_says() {
        for die in ["1k", "8k"] {
            let path = format!("/usr/share/fpga-icestorm/chipdb/chipdb-{die}.txt");
            let lines = std::io::BufReader::new(std::fs::File::open(path).unwrap()).lines();
            let section = lines.map(Result::unwrap).skip_while(|line| line != ".ieren").skip(1);
            let rows: Vec<String> = section.take_while(|line| !line.is_empty()).collect();
            assert!(rows.len() > 90, "{die}");
            for row in rows {
                let it: Vec<u8> = row.split(' ').map(|it| it.parse::<u8>().unwrap()).collect();
                assert_eq!(ren_site(die, (it[0], it[1], it[2])), (it[3], it[4], it[5]), "{die}");
            }
        }
    }

    /// Places an iCE40 test design whose two outputs share one net and one tile, and checks the
    /// pull-ups and I/O standards in its bitstream. The arguments are a Verilog parameter for each
    /// of its three pads.
    fn checked([clock, led, vdd]: [&str; 3]) -> Outcome<()> {
        let folder = tempfile::tempdir().unwrap();
        let write = |name, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
        let run = |tool, words: &str| run(folder.path(), tool, &Vec::from_iter(words.split(' ')));
        let verilog = format!(
            "module top(input clock, output led0, panel_vdd_en);
                wire level;
                SB_IO #(.PIN_TYPE(6'b000001), {clock}) a(.PACKAGE_PIN(clock), .D_IN_0(level));
                SB_IO #(.PIN_TYPE(6'b011001), {led}) b(.PACKAGE_PIN(led0), .D_OUT_0(level));
                SB_IO #(.PIN_TYPE(6'b011001), {vdd}) c(.PACKAGE_PIN(panel_vdd_en), .D_OUT_0(level));
            endmodule"
        );
        let pins = "set_io clock 22\nset_io led0 1\nset_io panel_vdd_en 2\nset_io backlight_en 3\n";
        write("top.v", &verilog);
        write("top.pcf", pins);
        run("yosys", "-q -p synth_ice40 -o top.json top.v");
        run("nextpnr-ice40", "--hx1k --package tq144 --json top.json --pcf top.pcf --asc top.asc");
        let unpacked = std::fs::read_to_string(folder.path().join("top.asc")).unwrap();
        check_bitstream(&unpacked, "1k", &run("icebox_vlog", "-d tq144 -p top.pcf top.asc"))
    }

    #[test]
    #[ignore = "needs the FPGA tools"]
    fn a_pull_up_and_an_lvds_input_are_found_on_the_right_pad() {
        let [on, off] = [".PULLUP(1)", ".PULLUP(0)"];
        assert_eq!(checked([on, on, off]), Ok(()));
        let pulled_up = checked([off, off, on]).unwrap_err();
        assert!(pulled_up.contains("panel_vdd_en has PULLUP = 1"), "{pulled_up}");
        let lvds = checked([".IO_STANDARD(\"SB_LVDS_INPUT\")", off, off]).unwrap_err();
        assert!(lvds.contains("clock with IO_STANDARD = SB_LVDS_INPUT"), "{lvds}");
    }
}

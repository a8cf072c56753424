//! Decides whether one placement meets timing, from nextpnr's report. The result is a
//! [`Placement`].
//!
//! nextpnr's exit status cannot decide that: it passes an unconstrained clock at 12 MHz, and never
//! fails a path between two clocks.

use std::collections::{BTreeMap, HashMap};

use serde::Deserialize;
use serde_json::Value;

use super::report::{Basis, Cells, ClockResult, CrossingResult};
use super::sources::Sources;
use crate::base::{Error, Result};
use crate::gateware::hdl::{ClockSpec, Crossing};

/// The fraction by which nextpnr's copy of a clock constraint may be lower than ours, because the
/// period is rounded to whole picoseconds.
const CONSTRAINT_TOLERANCE: f64 = 0.002;
const UNTESTED_VERSION: &str = "see nextpnr.log; relight is tested with nextpnr 0.4 and 0.11";

/// The names of the nets in yosys's netlist. A net has a name in each block that it passes through,
/// and nextpnr may report any of them.
#[derive(Deserialize)]
pub struct Netlist {
    modules: Modules,
}

#[derive(Deserialize)]
struct Modules {
    top: Module,
}

#[derive(Deserialize)]
struct Module {
    netnames: HashMap<String, Net>,
}

#[derive(Deserialize)]
struct Net {
    bits: Vec<Value>,
    #[serde(default)]
    offset: usize,
}

impl Netlist {
    /// Returns yosys's number for the wire that is called `name`, which may have the form
    /// `bus[index]`.
    fn wire(&self, name: &str) -> Option<u64> {
        let nets = &self.modules.top.netnames;
        if let Some(net) = nets.get(name) {
            return net.bits.first()?.as_u64();
        }
        let (bus, index) = name.strip_suffix(']')?.rsplit_once('[')?;
        let net = nets.get(bus)?;
        net.bits.get(index.parse::<usize>().ok()?.checked_sub(net.offset)?)?.as_u64()
    }

    fn is_same_net(&self, one: &str, other: &str) -> bool {
        one == other || self.wire(one).is_some_and(|wire| self.wire(other) == Some(wire))
    }
}

/// The timing and utilisation report that `nextpnr --report` writes as JSON.
#[derive(Deserialize)]
pub struct PlacerReport {
    fmax: BTreeMap<String, Fmax>,
    critical_paths: Vec<CriticalPath>,
    utilization: HashMap<String, Usage>,
}

/// A clock's highest frequency in the routed design, and the frequency that it was constrained to.
/// Both are in MHz.
#[derive(Deserialize)]
struct Fmax {
    achieved: f64,
    constraint: f64,
}

#[derive(Deserialize)]
struct Usage {
    used: u32,
}

/// The slowest path between two clock edges, or between a clock edge and the pins.
#[derive(Deserialize)]
struct CriticalPath {
    from: String,
    to: String,
    path: Vec<Segment>,
}

/// One step of a critical path, with its delay in nanoseconds.
#[derive(Deserialize)]
struct Segment {
    delay: f64,
    #[serde(rename = "type")]
    kind: String,
}

impl CriticalPath {
    fn delay_ns(&self) -> f64 {
        // Newer versions list the distance between the two clocks' edges as part of the path.
        let of_data = self.path.iter().filter(|segment| segment.kind != "clk-to-clk");
        of_data.map(|segment| segment.delay).sum()
    }
}

/// Returns the clock net of a path's endpoint, which nextpnr writes as `posedge NET` or
/// `negedge NET`. Returns `None` for `<async>`, which stands for a pin.
fn clock_net(endpoint: &str) -> Option<&str> {
    endpoint.strip_prefix("posedge ").or_else(|| endpoint.strip_prefix("negedge "))
}

/// The size and timing of the design as nextpnr placed and routed it with one seed.
#[derive(Clone, Debug)]
pub struct Placement {
    pub seed: u32,
    pub cells: Cells,
    pub clocks: Vec<ClockResult>,
    pub crossings: Vec<CrossingResult>,
    /// A placement's achieved frequency divided by the target frequency, on the clock where that
    /// ratio is lowest. It is 1 or more if every clock reaches its target.
    pub share_of_aim: f64,
    /// True if nextpnr logged a hold-time violation. Under `--timing-allow-fail` that is only a
    /// warning to nextpnr.
    breaks_hold_time: bool,
    /// The percentage by which nextpnr's highest frequency for each clock must exceed the required
    /// one, for a placement to meet timing.
    margin_percent: f64,
}

impl Placement {
    /// Reads the results of one seed from nextpnr's report and log.
    ///
    /// A placement that is merely too slow is returned, and [`Self::misses`] says why. The errors
    /// are for faults that no other seed would cure: a clock on general routing, or a report that
    /// disagrees with the design about which clocks and crossings exist.
    pub fn judge(
        sources: &Sources,
        netlist: &Netlist,
        report: &PlacerReport,
        log: &str,
        seed: u32,
    ) -> Result<Self> {
        check_clock_routes(sources, report, log)?;
        let clock_of = |net: &str| {
            let net = sources.toolchain().unbuffered(net);
            let known =
                sources.clocks.iter().find(|clock| netlist.is_same_net(sources.net(clock), net));
            known.ok_or_else(|| {
                Error::design(format!("the design has a clock that nothing constrains: {net}"))
                    .hint("clock every flip-flop from the clock that relight gives the block")
            })
        };
        let mut achieved = HashMap::new();
        for (net, fmax) in &report.fmax {
            let clock = clock_of(net)?;
            let aim = sources.aim(clock).mhz();
            if fmax.constraint < aim * (1.0 - CONSTRAINT_TOLERANCE) {
                let taken = fmax.constraint;
                return Err(unchecked(clock)
                    .detail(format!("nextpnr took it for {taken:.2} MHz, not {aim:.2} MHz")));
            }
            let slowest = achieved.entry(clock.name).or_insert(fmax.achieved);
            *slowest = fmax.achieved.min(*slowest);
        }
        let (mut clocks, mut share_of_aim) = (Vec::new(), f64::INFINITY);
        for clock in &sources.clocks {
            let absent = || unchecked(clock).detail("it is not in nextpnr's timing report");
            let achieved_mhz = *achieved.get(clock.name).ok_or_else(absent)?;
            share_of_aim = share_of_aim.min(achieved_mhz / sources.aim(clock).mhz());
            let (name, required_mhz) = (clock.name.to_owned(), clock.frequency.mhz());
            let achieved_mhz = (achieved_mhz * 1e3).floor() / 1e3;
            clocks.push(ClockResult { name, required_mhz, achieved_mhz, basis: Basis::Timed });
        }

        let mut slowest = BTreeMap::new();
        let reported =
            report.critical_paths.iter().map(|path| (&*path.from, &*path.to, path.delay_ns()));
        let estimated = estimated_paths(log).filter(|_| !sources.toolchain().reports_crossings());
        for (from, to, delay_ns) in reported.chain(estimated) {
            let name = |end| {
                clock_net(end).map_or(Ok(Crossing::PINS), |net| clock_of(net).map(|it| it.name))
            };
            let (from, to) = (name(from)?, name(to)?);
            let has_budget = || sources.crossings.iter().any(|it| (it.from, it.to) == (from, to));
            if from != to && (![from, to].contains(&Crossing::PINS) || has_budget()) {
                let delay = slowest.entry((from, to)).or_insert(0.0);
                *delay = delay_ns.max(*delay);
            }
        }
        let crossings = slowest.into_iter().map(|((from, to), ns)| crossing(sources, from, to, ns));
        let crossings: Vec<CrossingResult> = crossings.collect::<Result<_>>()?;
        for Crossing { from, to, .. } in &sources.crossings {
            if !crossings.iter().any(|found| found.from == *from && found.to == *to) {
                return Err(Error::tool(format!(
                    "the timing of the paths from clock `{from}` to `{to}` was not checked"
                ))
                .detail("the design has such paths, but nextpnr's timing report lists none")
                .hint(UNTESTED_VERSION));
            }
        }

        let used = |name| report.utilization.get(name).map(|usage| usage.used);
        let [logic, ram] = sources.toolchain().cell_names();
        let uncounted = || Error::tool(format!("nextpnr's report does not count {logic}"));
        let cells =
            Cells { logic: used(logic).ok_or_else(uncounted)?, ram: used(ram).unwrap_or(0) };
        let breaks_hold_time = log.contains("Hold/min time violation");
        let margin_percent = sources.toolchain().timing_margin_percent();
        Ok(Self { seed, cells, clocks, crossings, share_of_aim, breaks_hold_time, margin_percent })
    }

    /// Returns a sentence for each timing requirement that this placement breaks.
    pub fn misses(&self) -> Vec<String> {
        let margin = self.margin_percent;
        let clocks = self.clocks.iter().filter_map(|clock| {
            let ClockResult { name, required_mhz, achieved_mhz, .. } = clock;
            let needed = required_mhz * (1.0 + margin / 100.0);
            let mut miss =
                format!("clock `{name}` reaches {achieved_mhz:.2} MHz and needs {needed:.2} MHz");
            if margin > 0.0 {
                miss += &format!(
                    ": its own {required_mhz:.2} MHz and a margin of {margin} %, since nextpnr's \
                     figures for this FPGA may be too hopeful"
                );
            }
            (*achieved_mhz < needed).then_some(miss)
        });
        let crossings = self.crossings.iter().filter_map(|crossing| {
            let CrossingResult { from, to, delay_ns, budget_ns, .. } = crossing;
            (delay_ns > budget_ns).then(|| format!(
                "a path from clock `{from}` to `{to}` takes {delay_ns:.2} ns; its budget is {budget_ns:.2} ns"
            ))
        });
        let hold =
            self.breaks_hold_time.then(|| "a path is too short for its hold time".to_owned());
        clocks.chain(crossings).chain(hold).collect()
    }

    /// Returns a key by which a better placement compares as greater: first whether it meets every
    /// timing requirement, and then how near its worst clock comes to its target frequency.
    pub fn merit(&self) -> (bool, f64) {
        (self.misses().is_empty(), self.share_of_aim)
    }
}

/// Fails if any clock is on general routing and not on a clock network. nextpnr gives a warning at
/// most, and none of its figures includes the skew that results.
fn check_clock_routes(sources: &Sources, report: &PlacerReport, log: &str) -> Result<()> {
    const WARNINGS: [&str; 3] =
        ["using dedicated routing", "general routing will be used", "global resources partially"];
    let warning = log.lines().find(|line| WARNINGS.iter().any(|sign| line.contains(sign)));
    let misrouted =
        report.fmax.keys().find(|net| !sources.toolchain().is_on_clock_network(net, log));
    match warning.map(str::to_owned).or(misrouted.map(|net| format!("it is the net {net}"))) {
        Some(detail) => Err(Error::design("a clock is on general routing, not on a clock network")
            .detail(detail.trim())
            .hint("with a board file of your own, put the oscillator on a clock pin, or move the pair that is named")),
        None => Ok(()),
    }
}

/// Returns the placer's estimates of path delays as (start, end, nanoseconds), from log lines such
/// as `Max delay posedge A -> posedge B: 0.86 ns`.
fn estimated_paths(log: &str) -> impl Iterator<Item = (&str, &str, f64)> {
    log.lines().filter_map(|line| {
        let (ends, delay) = line.split_once("Max delay ")?.1.rsplit_once(':')?;
        let (from, to) = ends.split_once("->")?;
        Some((from.trim(), to.trim(), delay.trim().strip_suffix(" ns")?.parse().ok()?))
    })
}

fn unchecked(clock: &ClockSpec) -> Error {
    Error::tool(format!("the timing of clock `{}` was not checked", clock.name))
        .hint(UNTESTED_VERSION)
}

/// Pairs the delay of a path between two clocks with the design's budget for it. Fails if the
/// design has no such budget.
fn crossing(sources: &Sources, from: &str, to: &str, delay_ns: f64) -> Result<CrossingResult> {
    let mut budgets = sources.crossings.iter().chain(&sources.allowed_crossings);
    let planned = budgets.find(|path| path.from == from && path.to == to);
    let planned = planned.ok_or_else(|| {
        Error::design(format!("the design has no budget for a path from clock `{from}` to `{to}`"))
            .detail(format!("nextpnr found one of {delay_ns:.2} ns"))
            .hint("nextpnr.log shows it under \"cross-domain path\"")
    })?;
    let delay_ns = (delay_ns * 1e3).round() / 1e3;
    let budget_ns = planned.budget.as_nanos() as f64;
    Ok(CrossingResult {
        from: from.into(),
        to: to.into(),
        delay_ns,
        budget_ns,
        basis: Basis::Timed,
    })
}

#[cfg(test)]
mod tests {
    use serde_json::{from_value, json};

    use super::*;
    use crate::base::Hertz;
    use crate::board::Board;

    /// Returns the timing requirements that a 75 MHz clock on `board` misses if nextpnr times it at
    /// `mhz`.
    fn misses(board: &str, mhz: f64) -> Vec<String> {
        let sources = Sources {
            header: String::new(),
            phy_path: String::new(),
            verilog: String::new(),
            board: Board::load(board).unwrap(),
            pins: Vec::new(),
            clocks: vec![ClockSpec { name: "word", net: "net", frequency: Hertz::from_mhz(75.0) }],
            clock_paths: BTreeMap::new(),
            crossings: Vec::new(),
            allowed_crossings: Vec::new(),
        };
        let netlist = from_value(json!({"modules": {"top": {"netnames": {}}}})).unwrap();
        let report = json!({
            "fmax": {"net": {"achieved": mhz, "constraint": 90}},
            "critical_paths": [],
            "utilization": {"LUT4": {"used": 1}, "TRELLIS_COMB": {"used": 1}},
        });
        let log = "'net' net was routed using global resources only\n\
                   routing clock net net using global";
        Placement::judge(&sources, &netlist, &from_value(report).unwrap(), log, 1).unwrap().misses()
    }

    #[test]
    fn only_a_gowin_must_beat_its_clock_by_a_fifth() {
        assert_eq!(misses("tang-nano-9k", 90.1), [""; 0]);
        let miss = misses("tang-nano-9k", 89.9).concat();
        assert!(miss.contains("needs 90.00 MHz: its own 75.00 MHz and a margin of 20 %"), "{miss}");
        assert_eq!(misses("ulx3s-25f", 75.1), [""; 0]);
        assert_eq!(
            misses("ulx3s-25f", 74.9),
            ["clock `word` reaches 74.90 MHz and needs 75.00 MHz"]
        );
    }
}

//! Walks each design's netlist, and fails on any path between unrelated clocks that does not go
//! through a block of `gateware::hdl::cdc`.
//!
//! A clock's *domain* is the oscillator or PLL that it is divided from. The timing of paths inside
//! a domain is the build's to check. An input pin is a domain of its own, unless it is known to be
//! synchronous.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rust_hdl::prelude::*;

use super::bench::design::{self, BenchNetlist};
use super::bench::tests::lvds::{Gradient, own};
use super::cosim::replay::Port;
use super::engine::netlist::fan_in::{Endpoint, EndpointKind, FanIn};
use super::engine::{Bit as NetBit, Netlist, tree};
use crate::board::Board;
use crate::gateware::hdl::{DualClockRam, Handshake, Ram, Synchroniser};
use crate::gateware::link::PHY_PATH;
use crate::gateware::source::Stored;
use crate::gateware::top::core::{CoreOptions, ExportedCore};
use crate::gateware::top::{DesignBuilder, Top, Variant};
use crate::panel::built_in;
use crate::plan::{Options, Plan};
use crate::signal::Pattern;

/// The design's inputs that the check of clock crossings treats as synchronous to the word clock.
/// The flash's data follows the flash's clock, which is made from the word clock, and the build
/// holds those paths to a timing budget. The others are ports of the exported core.
const ON_WORD_CLOCK: [&str; 6] = ["flash_io0", "flash_io1", "red", "green", "blue", "brightness$0"];

/// Returns the clock domain of `clock`: the name of the design's input from which it is made.
fn domain(fan_in: &FanIn, clock: NetBit) -> &str {
    let root = |&maker: &usize| match &fan_in.endpoints[maker] {
        Endpoint { clock: Some(clock), .. } => domain(fan_in, *clock),
        input => &input.name,
    };
    let roots: BTreeSet<&str> = fan_in.clocks[&clock].iter().map(root).collect();
    assert_eq!(roots.len(), 1, "a clock is made of {roots:?}");
    roots.first().unwrap()
}

/// Returns whether the path `from` one clock domain `to` another is a kind of crossing that is
/// known to be safe.
fn is_safe(from: &Endpoint, to: &Endpoint) -> bool {
    let handshake = to.name.strip_suffix("delivered");
    // A clock gate synchronises its input by itself, and the gearboxes and the divider leave reset
    // while their clock is stopped. `bench::tests::gearbox` shows that.
    let starts_hard_block = from.name.split_once("start_up.").is_some_and(|(phy, _)| {
        ["gate.", "divider.", "gearboxes$"]
            .iter()
            .any(|it| to.name.starts_with(&format!("{phy}{it}")))
    });
    to.name.ends_with(".metastable")
        || handshake.is_some_and(|block| from.name == format!("{block}in_flight"))
        || starts_hard_block
}

/// Returns a sentence for each unsafe clock-domain crossing in `netlist`, and the number of safe
/// ones. `word_clock` is the path of a signal in the domain of the inputs [`ON_WORD_CLOCK`].
fn walk(netlist: &Netlist, word_clock: &str) -> (BTreeSet<String>, usize) {
    let fan_in = FanIn::new(netlist).unwrap();
    let domain_of = |endpoint: &Endpoint| match endpoint.clock {
        Some(clock) => domain(&fan_in, clock).to_owned(),
        None if ON_WORD_CLOCK.contains(&&*endpoint.name) => {
            domain(&fan_in, fan_in.signal(word_clock).unwrap()[0]).to_owned()
        }
        None => endpoint.name.clone(),
    };
    let (mut faults, mut safe) = (BTreeSet::new(), 0);
    // For each register and each domain, the bits of the register that reach that domain's
    // synchronisers.
    let mut synchronised: BTreeMap<_, BTreeSet<usize>> = BTreeMap::new();
    for to in fan_in.endpoints.iter().filter(|endpoint| endpoint.clock.is_some()) {
        let own = domain_of(to);
        for from in to.sources.iter().map(|&source| &fan_in.endpoints[source]) {
            if domain_of(from) == own {
                continue;
            }
            if to.name.ends_with(".metastable") {
                synchronised.entry((&from.name, own.clone())).or_default().insert(from.index);
            }
            match is_safe(from, to) {
                true => safe += 1,
                false => _ = faults.insert(format!("{} reaches {} directly", from.name, to.name)),
            }
        }
        let is_written_elsewhere = |port: &Endpoint| {
            port.kind == EndpointKind::WritePort && port.name == to.name && domain_of(port) != own
        };
        if to.kind == EndpointKind::ReadPort && fan_in.endpoints.iter().any(is_written_elsewhere) {
            match to.name.ends_with("dual_clock_ram") {
                true => safe += 1,
                false => _ = faults.insert(format!("{} is a plain RAM on two clocks", to.name)),
            }
        }
    }
    let torn = synchronised.into_iter().filter(|(_, bits)| bits.len() > 1);
    faults.extend(torn.map(|((name, _), _)| format!("{name} crosses without a handshake")));
    (faults, safe)
}

/// Makes netlist outputs of all that leaves the design, so that the search for clock crossings
/// reaches all of its logic. An eDP design also gets a separate clock from each dual (pair of
/// channels) of its SERDES, as a real one has.
fn expose(BenchNetlist { mut netlist, pinout, .. }: BenchNetlist) -> Netlist {
    let pins: Vec<NetBit> = pinout.outputs.values().copied().collect();
    netlist.output("pins", &[pins, pinout.lanes.concat(), pinout.currents].concat());
    for dual in 0..pinout.lanes.len().div_ceil(2) {
        let clock =
            netlist.required_signal(&format!("{}.{PHY_PATH}.serdes.clocks${dual}", Top::LINK));
        let input = netlist.input(&format!("dual {dual}"), 1, 0);
        netlist.drive(&clock.unwrap(), &input);
    }
    netlist
}

/// Drives the port `name` from an input of the same name.
fn make_input(netlist: &mut Netlist, name: &str) {
    let port = netlist.required_signal(name).unwrap();
    let input = netlist.input(name, port.len(), 0);
    netlist.drive(&port, &input);
}

fn plans() -> impl Iterator<Item = Plan> {
    [
        ("b156hw01", "alchitry-cu"),
        ("b101ew05", "alchitry-cu"),
        ("b156hw01", "ulx3s-25f"),
        ("b156hw01", "tang-nano-9k"),
        ("b160hw02", "ecp5-5g-evn"),
    ]
    .into_iter()
    .map(|(panel, board)| {
        Plan::new(&built_in(panel).unwrap(), &Board::load(board).unwrap(), &Options::default())
            .unwrap()
    })
}

#[track_caller]
fn assert_all_safe(netlist: &Netlist, plan: &Plan, design: &str) {
    let (faults, safe) = walk(netlist, "clock_word");
    let case = format!("{design} for {} on the {}", plan.panel.name, plan.board.name);
    assert!(faults.is_empty(), "{case}: {faults:#?}");
    assert!(safe >= 2, "{case}: the walk found only {safe} crossings");
}

#[test]
fn every_crossing_of_every_design_goes_through_a_block_made_for_it() {
    for plan in plans() {
        let format = plan.picture_format().unwrap();
        let stored = Stored { format, bytes: Arc::new([]), pictures: 0 };
        let own = own(|_| Gradient::default()).content().unwrap().clone();
        for (design, variant) in [
            ("the default design", Variant::default()),
            ("a minimal design", Variant::minimal(Pattern::Moving)),
            ("pictures", Variant::Full(stored.into())),
            ("own pixels", Variant::Full(own)),
            ("no video", Variant::NoVideo),
        ] {
            let mut wired = design::wire_top(DesignBuilder::new(&plan), &variant).unwrap();
            if variant.content().is_none() {
                wired.pinout.lanes.clear();
            }
            assert_all_safe(&expose(wired), &plan, design);
        }
    }
}

#[test]
fn every_crossing_of_the_exported_core_goes_through_a_block_made_for_it() {
    for plan in plans() {
        let options = CoreOptions { latency: 1, has_control_ports: true };
        let core = ExportedCore::new(DesignBuilder::new(&plan), options).unwrap();
        let mut wired = BenchNetlist::new(&core, core.pins(), plan.board.oscillator).unwrap();
        let phy = core.display.timing().phy.as_ref().unwrap();
        wired.join_phy(&plan, &format!("{}.{PHY_PATH}", Top::LINK), phy).unwrap();
        for name in ["power_on", "brightness$0", "red", "green", "blue"] {
            make_input(&mut wired.netlist, name);
        }
        assert_all_safe(&expose(wired), &plan, "the core");
    }
}

/// Takes a count from one clock to another in three safe ways and three unsafe ones.
#[derive(LogicBlock, Default)]
struct Careless {
    slow: Signal<In, Clock>,
    fast: Signal<In, Clock>,
    pin: Signal<In, Bit>,
    /// The values that have crossed to the fast clock, by each of the safe and unsafe ways.
    seen: Signal<Out, Bits<8>>,
    count: DFF<Bits<2>>,
    flag: DFF<Bit>,
    single: Synchroniser,
    handshake: Handshake<Bits<2>>,
    dual: DualClockRam<2, 1>,
    raw: DFF<Bit>,
    bitwise: [Synchroniser; 2],
    plain: Ram<2, 1>,
}

impl Logic for Careless {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, slow, count, flag);
        self.count.d.next = self.count.q.val() + 1;
        self.flag.d.next = self.pin.val();
        clock!(self, fast, single, raw);
        self.single.raw.next = self.flag.q.val();
        self.raw.d.next = self.flag.q.val();
        self.handshake.send_clock.next = self.slow.val();
        self.handshake.value.next = self.count.q.val();
        self.handshake.send.next = true;
        self.handshake.receive_clock.next = self.fast.val();
        self.dual.write_clock.next = self.slow.val();
        self.dual.write_enable.next = true;
        self.dual.write_address.next = 0.into();
        self.dual.write_data.next = self.count.q.val();
        self.dual.read_clock.next = self.fast.val();
        self.dual.read_address.next = 0.into();
        self.plain.write_clock.next = self.slow.val();
        self.plain.write_enable.next = true;
        self.plain.write_address.next = 0.into();
        self.plain.write_data.next = self.count.q.val();
        self.plain.read_clock.next = self.fast.val();
        self.plain.read_address.next = 0.into();
        self.seen.next = bit_cast::<8, 2>(self.handshake.received.val())
            .replace_bit(2, self.single.synced.val())
            .replace_bit(3, self.dual.read_data.val().any())
            .replace_bit(4, self.raw.q.val())
            .replace_bit(5, self.plain.read_data.val().any());
        for i in 0..2 {
            self.bitwise[i].clock.next = self.fast.val();
            self.bitwise[i].raw.next = self.count.q.val().get_bit(i);
            self.seen.next = self.seen.val().replace_bit(6 + i, self.bitwise[i].synced.val());
        }
    }
}

#[test]
fn each_unsafe_way_to_cross_is_named_and_no_safe_one() {
    let (mut netlist, _) = tree::read(&Careless::default());
    ["slow", "fast", "pin"].into_iter().for_each(|name| make_input(&mut netlist, name));
    Port::new("seen", 8).join_output(&mut netlist);
    let expected = [
        "count crosses without a handshake",
        "flag reaches raw directly",
        "pin reaches flag directly",
        "plain is a plain RAM on two clocks",
    ];
    assert_eq!(Vec::from_iter(walk(&netlist, "fast").0), expected);
}

#[test]
fn a_real_design_fails_when_one_of_its_handshakes_is_bypassed() {
    let plan = plans().next().unwrap();
    let mut wired = design::wire_top(DesignBuilder::new(&plan), &Variant::default()).unwrap();
    let port =
        |name| wired.netlist.signal(&format!("display.picture$0.selector$0.crossing.{name}"));
    let (value, received) = (port("value").unwrap(), port("received").unwrap());
    wired.netlist.drive(&received, &value);
    let selector = "display.picture$0.selector$0";
    let expected = format!("{selector}.choice reaches {selector}.frame_source directly");
    assert_eq!(Vec::from_iter(walk(&expose(wired), "clock_word").0), [expected]);
}

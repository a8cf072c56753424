//! The top level that relight puts around a user's own design, so that it can be built like its
//! own.
//!
//! [`UserTop`] has one port for each pin, named for its role. A [`Video`] says how the user's
//! design drives the panel: through a library `Display`, or through the iCE40's PLL and serialiser.

use std::collections::BTreeMap;

use rust_hdl::prelude::*;

use super::builder::DesignBuilder;
use super::design::Design;
use super::library::{self, DISPLAY_MARK, INNER_PATH, PINS_MARK};
use super::{header, own_balls};
use crate::base::{Error, Result, Role, printable};
use crate::board::Family;
use crate::gateware::hdl::{
    ClockSpec, Crossing, Direction, Driven, Optional, Outline, OutlinePort, OwnPin, Plug, Port,
    SignalBit, Wires, as_written, verilog,
};
use crate::gateware::link::PHY_PATH;
use crate::gateware::phy::ControlClockPort;
use crate::gateware::phy::ice40::Pll;
use crate::plan::Plan;

/// The name of the user's block in the top level.
const USER: &str = "user";

/// The top level around a user's own design, with a wire from each bit of that design's ports to an
/// FPGA pin.
#[derive(LogicBlock)]
struct UserTop<B: Block> {
    inputs: Vec<Signal<In, Bit>>,
    outputs: Vec<Signal<Out, Bit>>,
    /// Puts the oscillator on a clock network, for a design that has no `Display` to do so.
    clocks: Optional<Plug<ControlClockPort>>,
    user: Driven<B>,
    _wires: Wires,
    _ports: Vec<Port>,
}

impl<B: Block> UserTop<B> {
    /// Adds an FPGA pin with this role to the top level, and returns the top level's port for it.
    fn add_pin(&mut self, role: Role, direction: Direction) -> SignalBit {
        let signal = if direction == Direction::Input {
            self.inputs.push(Signal::default());
            format!("inputs${}", self.inputs.len() - 1)
        } else {
            self.outputs.push(Signal::default());
            format!("outputs${}", self.outputs.len() - 1)
        };
        self._ports.push(Port { role, direction, signal: signal.clone() });
        SignalBit::new(signal, 0)
    }

    /// Adds a pin with this role, and connects it to the bit `port` of the user's block.
    fn forward(&mut self, role: Role, direction: Direction, port: &SignalBit) {
        let (mut pin, port) = (self.add_pin(role, direction), port.of_child(USER));
        if role == Role::Clock && !self.clocks.is_empty() {
            self._wires.join(SignalBit::new("clocks$0$port$pin", 0), pin);
            pin = SignalBit::new("clocks$0$port$oscillator", 0);
        }
        match direction {
            Direction::Input => self._wires.join(port, pin),
            _ => self._wires.join(pin, port),
        }
    }

    /// Adds the pins that the board needs and the user's block lacks. A power pin is held low,
    /// since it would switch its supply on if it were left to a pull-up.
    fn add_missing_pins(&mut self, plan: &Plan) {
        for role in Role::POWER.into_iter().chain([Role::TieHigh, Role::PullUp]) {
            if !plan.board.has(role) || self._ports.iter().any(|port| port.role == role) {
                continue;
            }
            if role == Role::PullUp {
                self.add_pin(role, Direction::Input);
            } else {
                let pin = self.add_pin(role, Direction::Output);
                self._wires.tie(pin, role == Role::TieHigh);
            }
        }
    }
}

impl<B: Block> Logic for UserTop<B> {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.outputs.iter_mut().for_each(Logic::connect);
        self.clocks.iter_mut().for_each(|clocks| clocks.port.pin.connect());
    }

    fn hdl(&self) -> Verilog {
        self._wires.after(Verilog::Empty)
    }
}

/// The pins and clocks with which a user's design drives the panel.
struct Video {
    /// The role and direction of each FPGA pin that driving the panel needs, with the bit of the
    /// user's port that carries it.
    pins: Vec<(Role, Direction, SignalBit)>,
    /// True if the top level must put the oscillator on a clock network.
    needs_clock_buffer: bool,
    clocks: Vec<ClockSpec>,
    /// The path of each clock's net, by the clock's name, unless it is a port of the top level.
    clock_paths: BTreeMap<&'static str, String>,
    /// The paths between clocks that relight's own blocks have.
    crossings: Vec<Crossing>,
    /// The paths between clocks that the user's logic may add.
    allowed_crossings: Vec<Crossing>,
    /// The hierarchical path, from the top level, of the link's PHY.
    phy_path: String,
}

impl Design {
    /// Builds the top level around a user's `block`, which must have been made for `plan`.
    pub fn of_user(mut block: impl Block, plan: &Plan) -> Result<Self> {
        crate::gateware::hdl::connect(&mut block)?;
        let outline = Outline::of(&block);
        let is_display = |port: &&OutlinePort| port.marked(DISPLAY_MARK).is_some();
        let video = match outline.ports.iter().filter(is_display).collect::<Vec<_>>()[..] {
            [] => Video::of_ice40_blocks(&block, &outline, plan)?,
            [display] => Video::of_display(display, &outline, plan)?,
            _ => {
                return Err(Error::design("the design has more than one `Display`")
                    .hint("a board has pins for one panel, so keep one"));
            }
        };
        let is_own = |port: &&OutlinePort| video.pins.iter().all(|(.., it)| it.signal != port.name);
        let own_pins = OwnPin::all_of(outline.top_ports().filter(is_own))?;

        let buffer = || DesignBuilder::new(plan).cells().control_clock(1);
        let mut top = UserTop {
            inputs: Vec::new(),
            outputs: Vec::new(),
            clocks: video.needs_clock_buffer.then(buffer).into(),
            user: Driven(block),
            _wires: Wires::default(),
            _ports: Vec::new(),
        };
        video.pins.iter().for_each(|(role, direction, port)| top.forward(*role, *direction, port));
        top.add_missing_pins(plan);
        own_pins.iter().for_each(|pin| top.forward(pin.role, pin.direction(), &pin.port));
        own_balls::board_with(&plan.board, &top._ports, &own_pins)?;
        top.connect_all();

        let facts = header::facts(plan, true, &video.clocks, "a program that calls relight::Build");
        Ok(Self {
            header: Self::header(&facts, &own_pins),
            verilog: verilog::emit(&top, "top", &top._ports)?,
            ports: top._ports,
            own_pins,
            clocks: video.clocks,
            clock_paths: video.clock_paths,
            crossings: video.crossings,
            allowed_crossings: video.allowed_crossings,
            phy_path: video.phy_path,
        })
    }
}

impl Video {
    /// Returns the pins and clocks of a user's design that holds a `Display`. `marked` is the port
    /// that is tagged with `DISPLAY_MARK`, which identifies the display.
    fn of_display(marked: &OutlinePort, outline: &Outline, plan: &Plan) -> Result<Self> {
        if marked.marked(DISPLAY_MARK) != Some(&library::fingerprint(plan)) {
            return Err(Error::design("the design's `Display` was made for another plan")
                .hint("give `Display::new` and `Build::new` the same plan"));
        }
        let is_of_pins = |port: &&OutlinePort| port.marked(PINS_MARK).is_some();
        let vectors = outline.top_ports().filter(is_of_pins);
        let fields: Vec<_> = vectors.filter_map(|it| it.name.strip_suffix("$inputs")).collect();
        let ([field], false) = (&fields[..], marked.block.is_empty()) else {
            return Err(Error::design("the design needs one `Pins` and a `Display` inside it")
                .hint("give its struct both, and join them with `Pins::link` in `update`"));
        };
        let (core, builder) = (library::core(plan, 0)?, DesignBuilder::new(plan));
        let inner = format!("{}.{INNER_PATH}", instance_path(&marked.block)?);
        let timing = core.display.timing();
        let inside = timing.clocks.iter().filter(|clock| Role::from_name(clock.net).is_none());
        let pin = |(pin, bit): (&Port, SignalBit)| (pin.role, pin.direction, bit.of_child(field));
        Ok(Self {
            pins: library::pin_bits(&core).into_iter().map(pin).collect(),
            needs_clock_buffer: false,
            clocks: timing.clocks.clone(),
            clock_paths: inside.map(|it| (it.name, format!("{inner}.{}", it.net))).collect(),
            crossings: timing.crossings.clone(),
            allowed_crossings: vec![builder.word_to_control()],
            phy_path: format!("{inner}.link.{PHY_PATH}"),
        })
    }

    /// Describes a design that joins the iCE40's PLL and serialiser itself.
    fn of_ice40_blocks(block: &impl Block, outline: &Outline, plan: &Plan) -> Result<Self> {
        let [serialiser] = serialisers(outline)[..] else {
            return Err(Error::design("the design has nothing that drives a panel")
                .detail("it needs one `Display`, or one `ice40::Serialiser` with an `ice40::Pll`")
                .hint("make the block with its `new`; its `Default` is only a placeholder"));
        };
        if plan.board.family != Family::Ice40 {
            return Err(Error::design(format!("the {} has no iCE40", plan.board.title))
                .detail("the design uses `ice40::Serialiser`")
                .hint("use `gateware::Display`, which serves every FPGA family"));
        }
        // Timing is judged against the plan's clocks, so the PLL must make exactly those.
        let planned = Pll::new(plan.board.oscillator, plan.phy.pll.output)?;
        if !Outline::of(&planned).wrappers.iter().all(|text| outline.wrappers.contains(text)) {
            return Err(Error::design("the design has no PLL that makes the plan's serial clock")
                .detail(format!("that is {} from {}", planned.output(), plan.board.oscillator))
                .hint("make the `ice40::Pll` from the plan that `Build::new` gets"));
        }

        let serialiser = instance_path(serialiser)?;
        let timing = library::core(plan, 0)?.display.timing().clone();
        let clock_paths = BTreeMap::from([
            ("serial", format!("{serialiser}.clock_serial")),
            ("word", format!("{serialiser}.clock_word")),
            ("oscillator", "clocks$0.port$oscillator".to_owned()),
        ]);
        let within_a_word = |(from, to)| Crossing::within(from, to, plan.word_clock());
        Ok(Self {
            pins: pins_by_role(block, outline, plan)?,
            needs_clock_buffer: true,
            clocks: timing
                .clocks
                .into_iter()
                .filter(|it| clock_paths.contains_key(it.name))
                .collect(),
            clock_paths,
            crossings: timing.phy.map(|phy| phy.crossings).unwrap_or_default(),
            allowed_crossings: [("oscillator", "word"), ("word", "oscillator")]
                .map(within_a_word)
                .into(),
            phy_path: serialiser,
        })
    }
}

/// Returns the path of each `Serialiser` in a design. A serialiser is recognised by its ports, and
/// a user's block that only passes those ports on is left out.
fn serialisers(outline: &Outline) -> Vec<&str> {
    let has_ports = |block: &&str| {
        let has = |name| outline.ports.iter().any(|it| it.block == *block && it.name == name);
        !block.is_empty() && ["clock_serial", "clock_word", "drive"].into_iter().all(has)
    };
    let with_words = outline.ports.iter().filter(|port| port.name == "words$0");
    let blocks: Vec<&str> = with_words.map(|port| port.block.as_str()).filter(has_ports).collect();
    let is_innermost = |block: &&str| !blocks.iter().any(|it| it.starts_with(&format!("{block}.")));
    blocks.iter().copied().filter(is_innermost).collect()
}

/// Returns the ports of `block` that are named for the oscillator, the legs and the power pins, as
/// for a `Testbench`. Fails unless it has the oscillator and exactly the plan's legs.
fn pins_by_role(
    block: &impl Block,
    outline: &Outline,
    plan: &Plan,
) -> Result<Vec<(Role, Direction, SignalBit)>> {
    let legs = plan.link.legs();
    let (named, mut pins) = (Port::all_of(block, &[("legs", &legs)]), Vec::new());
    let has_spare_leg = outline.top_ports().any(|it| it.name == format!("legs${}", legs.len()));
    for role in [Role::Clock].into_iter().chain(legs.iter().copied()).chain(Role::POWER) {
        let direction = if role == Role::Clock { Direction::Input } else { Direction::Output };
        let signal = named.iter().find(|it| it.role == role).map(|it| &it.signal);
        let port = outline.top_ports().find(|port| Some(&port.name) == signal);
        if port.is_none() && Role::POWER.contains(&role) {
            continue;
        }
        let Some(port) =
            port.filter(|it| (it.direction, it.width, has_spare_leg) == (direction, 1, false))
        else {
            return Err(Error::design("the design's pins are not those of the plan")
                .detail(format!(
                    "it needs an input `clock` and {} outputs in `legs`; each of those and each \
                     power output is one bit",
                    legs.len()
                ))
                .hint("see `Testbench` for the names"));
        };
        let ball = plan.board.pins.get(&role).map_or("", |pin| pin.ball.as_str());
        if let Some((_, other)) = port.locations().find(|(_, it)| !it.eq_ignore_ascii_case(ball)) {
            let name = as_written(&port.name);
            return Err(Error::design(format!("`{name}` is on ball {}", printable(other)))
                .detail(format!("the {} has {role} on ball {ball}", plan.board.title))
                .hint("leave the location out, or plan for a board file that has it there"));
        }
        pins.push((role, direction, SignalBit::new(&port.name, 0)));
    }
    Ok(pins)
}

/// Returns the path in the top level of a `block` inside the user's design. Fails unless it is
/// plain enough to be written into a yosys script and a file of constraints.
fn instance_path(block: &str) -> Result<String> {
    if !block.chars().all(|c| c.is_ascii_alphanumeric() || "_$.".contains(c)) {
        let path = printable(&as_written(block));
        return Err(Error::design(format!("the FPGA tools cannot be given the path `{path}`"))
            .hint("name those fields with ASCII letters, digits and `_` only"));
    }
    Ok(format!("{USER}.{block}"))
}

//! A user's pixel sources on RustHDL's own simulator, beside a design that runs on the engine.
//!
//! That is how a block runs that the engine cannot compile, and how one that it can compile is
//! found to mean something else in Verilog than in Rust.

use rust_hdl::prelude::*;

use crate::base::{Error, Result};
use crate::gateware::hdl::settle;
use crate::gateware::source::user::UserBlock;
use crate::gateware::source::{Screen, SourceFactory};
use crate::sim::engine::tree::{self, Opaque};
use crate::sim::engine::{Engine, Input, Netlist, Output, netlist};

/// Where the copies of a user's block are in a design.
#[derive(Clone)]
pub struct Sources {
    factory: SourceFactory,
    screen: Screen,
    /// Of each copy.
    paths: Vec<String>,
    /// The first part of the block that the engine cannot compile, and why not.
    opaque: Option<String>,
}

impl Sources {
    /// Finds the copies of the block that `factory` makes. Fails if `netlist` has none.
    pub fn find(
        factory: &SourceFactory,
        screen: Screen,
        netlist: &Netlist,
        opaque: &[Opaque],
    ) -> Result<Self> {
        let ports = netlist.signals().filter_map(|name| name.strip_suffix(".pixel$x"));
        let first = ports.filter(|path| path.ends_with("copies$0")).min_by_key(|path| path.len());
        let first = first.ok_or_else(|| Error::design("the design has no pixel source"))?;
        let paths = (0..).map(|copy| format!("{}{copy}", first.trim_end_matches('0')));
        let paths = paths.take_while(|path| netlist.signal(&format!("{path}.pixel$x")).is_some());
        let opaque = opaque.iter().find_map(|Opaque { path, reason }| {
            Some(match path.strip_prefix(first)?.strip_prefix('.') {
                Some(part) => format!("its part `{}`, since {reason}", readable(part)),
                None => format!("it, since {reason}"),
            })
        });
        Ok(Self { factory: factory.clone(), screen, paths: paths.collect(), opaque })
    }

    pub fn is_opaque(&self) -> bool {
        self.opaque.is_some()
    }

    pub fn note(&self) -> Option<String> {
        self.opaque.as_ref().map(|what| {
            format!(
                "the pixel source runs on RustHDL's own simulator, which is slower, and is not \
                 compared with its Verilog: the engine cannot compile {what}"
            )
        })
    }

    /// Lets the rest of the design take its colours from outside. What was compiled of the copies
    /// goes on running, to be compared.
    pub fn cut_out(self, netlist: &mut Netlist) -> Result<Self> {
        for path in &self.paths {
            let ports = |names: &[&str]| -> Result<netlist::Bus> {
                let port = |name| netlist.required_signal(&format!("{path}.pixel${name}"));
                Ok(names.iter().map(port).collect::<Result<Vec<_>>>()?.concat())
            };
            let (clock, colour) = (ports(&["clock"])?, ports(&["red", "green", "blue"])?);
            let place = ports(&["x", "y", "frame", "visible", "frame_end"])?;
            netlist.output("pixel clock", &clock);
            netlist.output(&format!("{path} place"), &place);
            let from_rust = netlist.input(&format!("{path} colour"), colour.len(), 0);
            let compiled = netlist.drive(&colour, &from_rust);
            if !self.is_opaque() {
                netlist.output(&format!("{path} colour"), &compiled);
                // Whoever reads these by name wants what was compiled.
                for (name, bits) in ["red", "green", "blue"].into_iter().zip(compiled.chunks(8)) {
                    netlist.name(format!("{path}.pixel${name}"), bits.into());
                }
            }
        }
        Ok(self)
    }

    /// Makes an output of each word of each signal of one copy, for [`RustSources::difference`].
    pub fn watch(&self, copy: usize, netlist: &mut Netlist) {
        let prefix = format!("{}.", self.paths[copy]);
        let names = netlist.signals().filter(|name| name.starts_with(&prefix));
        for name in names.map(str::to_owned).collect::<Vec<_>>() {
            for (word, bits) in
                netlist.signal(&name).unwrap_or_default().chunks(netlist::WORD).enumerate()
            {
                netlist.output(&format!("{name} {word}"), bits);
            }
        }
    }
}

/// A signal's path as its author wrote it: `waves[1].address` for `waves$1.address`.
fn readable(path: &str) -> String {
    let part = |(index, part): (usize, &str)| match part.split('.').next() {
        _ if index == 0 => part.to_owned(),
        Some(number) if number.parse::<u32>().is_ok() => {
            format!("[{number}]{}", &part[number.len()..])
        }
        _ => format!(".{part}"),
    };
    path.split('$').enumerate().map(part).collect()
}

struct Copy {
    block: UserBlock,
    path: String,
    place: Output,
    colour: Input,
    compiled: Option<Output>,
    /// Bit n: the pixel of n cycles ago was visible.
    visible: u128,
}

pub struct RustSources {
    copies: Vec<Copy>,
    clock: Output,
    level: u64,
    /// The bits of a colour that reach the panel.
    shown: u64,
    pub cycles: u64,
    /// The cycle and the copy in which a visible colour first differed from the compiled one.
    pub first_difference: Option<(u64, usize)>,
    is_racing: bool,
}

impl RustSources {
    /// `engine` runs a netlist from which they were [cut out](Sources::cut_out).
    pub fn new(sources: Sources, engine: &mut Engine) -> Result<Self> {
        let lost = || Error::design("the pixel source's ports are not those of `relight::Pixel`");
        let copy = |path: String| {
            let mut block = UserBlock::new((sources.factory)(sources.screen))?;
            block.connect_all();
            let colour = format!("{path} colour");
            Ok(Copy {
                block,
                place: engine.output(&format!("{path} place")).ok_or_else(lost)?,
                compiled: engine.output(&colour),
                colour: engine.input(&colour).ok_or_else(lost)?,
                path,
                visible: 0,
            })
        };
        let mut running = Self {
            copies: sources.paths.iter().cloned().map(copy).collect::<Result<_>>()?,
            clock: engine.output("pixel clock").ok_or_else(lost)?,
            level: 0,
            shown: 0x01_0101 * (0xff00 >> sources.screen.bits_per_colour & 0xff),
            cycles: 0,
            first_difference: None,
            is_racing: false,
        };
        running.answer(engine);
        running.check().map(|()| running)
    }

    pub fn latency(&self) -> usize {
        self.copies.first().map_or(0, |copy| copy.block.latency())
    }

    /// Call it after each edge that may have moved the word clock.
    #[inline]
    pub fn follow(&mut self, engine: &mut Engine) {
        let level = engine.get(self.clock);
        if std::mem::replace(&mut self.level, level) < level {
            for Copy { block, .. } in &mut self.copies {
                // The new coordinates trail the edge by one pass, as they would from a register.
                block.pixel.clock.next = true.into();
                block.update_all();
            }
            self.cycles += 1;
            self.answer(engine);
        }
    }

    fn answer(&mut self, engine: &mut Engine) {
        for (index, copy) in self.copies.iter_mut().enumerate() {
            let (place, pixel) = (engine.get(copy.place), &mut copy.block.pixel);
            pixel.clock.next = false.into();
            [pixel.x.next, pixel.y.next, pixel.frame.next] =
                [0, 16, 32].map(|lowest| (place >> lowest & 0xffff).into());
            [pixel.visible.next, pixel.frame_end.next] = [48, 49].map(|bit| place >> bit & 1 == 1);
            copy.visible = copy.visible << 1 | u128::from(pixel.visible.next);
            self.is_racing = self.is_racing || !settle(&mut copy.block);

            let pixel = &copy.block.pixel;
            let colours = [&pixel.blue, &pixel.green, &pixel.red];
            let colour = colours.iter().fold(0, |all, byte| all << 8 | byte.val().to_u64());
            engine.set(copy.colour, colour);
            let differs =
                copy.compiled.is_some_and(|it| (engine.get(it) ^ colour) & self.shown != 0);
            if differs && copy.visible >> copy.block.latency() & 1 == 1 {
                self.first_difference.get_or_insert((self.cycles, index));
            }
        }
    }

    pub fn check(&self) -> Result<()> {
        if self.is_racing {
            return Err(Error::design("the pixel source never settles")
                .hint("break its combinational loop with a register"));
        }
        Ok(())
    }

    /// A sentence on the first of a [watched](Sources::watch) copy's signals that now differs
    /// between Rust and the engine. `order` has each of the engine's outputs after those that feed it.
    pub fn difference(&self, copy: usize, engine: &Engine, order: &[String]) -> Option<String> {
        let Copy { block, path, place, .. } = &self.copies[copy];
        let mut differences = Vec::new();
        tree::visit_signals(block, usize::MAX, |name, atom| {
            for (word, bits) in tree::bits_of(&atom.verilog()).chunks(netlist::WORD).enumerate() {
                let output = format!("{path}.{name} {word}");
                let Some(verilog) = engine.output(&output).map(|it| engine.get(it)) else {
                    continue;
                };
                let rust = netlist::value_of(bits).unwrap_or(0);
                if rust != verilog {
                    let rank = order.iter().position(|known| *known == output);
                    differences.push((rank, readable(name), rust, verilog));
                }
            }
        });
        let (_, name, rust, verilog) = differences.into_iter().min()?;
        let [x, y, frame] = [0, 16, 32].map(|lowest| engine.get(*place) >> lowest & 0xffff);
        Some(format!(
            "at pixel ({x}, {y}) of frame {frame}, its signal `{name}` is {rust} in Rust and \
             {verilog} in Verilog"
        ))
    }
}

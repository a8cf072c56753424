//! Runs a user's pixel source on RustHDL's own simulator, while the rest of the design runs on the
//! engine. A design has one copy of the source for each pixel of a word.
//!
//! [`Sources`] finds the copies in a netlist, and [`RustSources`] runs them. That lets a block run
//! although the engine cannot compile it. For any other block, it shows whether the block means
//! something else in Verilog than in Rust.

use rust_hdl::prelude::*;

use crate::base::{Error, Result};
use crate::gateware::hdl::{as_written, settle};
use crate::gateware::source::user::UserBlock;
use crate::gateware::source::{Screen, SourceFactory};
use crate::sim::engine::tree::{self, Opaque};
use crate::sim::engine::{Engine, Input, Netlist, Output, netlist};

/// The paths of the instances of a user's pixel source in a design, and the factory that makes more
/// of them.
#[derive(Clone)]
pub struct Sources {
    factory: SourceFactory,
    screen: Screen,
    /// The path in the design of each instance of the user's pixel source.
    paths: Vec<String>,
    /// A phrase that names the first part of the user's pixel source that the logic simulator
    /// cannot compile, and says why.
    opaque: Option<String>,
}

impl Sources {
    /// Finds the instances in `netlist` of the user's pixel source, which `factory` makes. Fails if
    /// there are none.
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
                Some(part) => format!("its part `{}`, since {reason}", as_written(part)),
                None => format!("it, since {reason}"),
            })
        });
        Ok(Self { factory: factory.clone(), screen, paths: paths.collect(), opaque })
    }

    /// Returns whether some part of the user's pixel source cannot be compiled by relight's logic
    /// simulator.
    pub fn is_opaque(&self) -> bool {
        self.opaque.is_some()
    }

    /// Returns a note for the user if relight's logic simulator cannot compile their pixel source.
    pub fn note(&self) -> Option<String> {
        self.opaque.as_ref().map(|what| {
            format!(
                "the pixel source runs on RustHDL's own simulator, which is slower, and is not \
                 compared with its Verilog: the engine cannot compile {what}"
            )
        })
    }

    /// Changes `netlist` so that the colour from each instance of a user's pixel source comes from
    /// an input instead, which the source's Rust will drive. The instances in the netlist go on
    /// running, so that their colours can be compared with Rust's.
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
                // The ports' names must lead to the compiled values, which `watch` compares.
                for (name, bits) in ["red", "green", "blue"].into_iter().zip(compiled.chunks(8)) {
                    netlist.name(format!("{path}.pixel${name}"), bits.into());
                }
            }
        }
        Ok(self)
    }

    /// Makes every signal in instance number `copy` of a user's pixel source an output of
    /// `netlist`, for [`RustSources::difference`] to read.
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

/// One instance of a user's pixel source that runs as Rust, and its connections to the simulator
/// that runs the rest of the design.
struct RustCopy {
    block: UserBlock,
    path: String,
    /// The simulator's output that holds a pixel source's inputs `x`, `y`, `frame`, `visible` and
    /// `frame_end`, from the lowest bits up.
    place: Output,
    /// The simulator's input that takes the colour which a user's pixel source computes in Rust.
    colour: Input,
    /// The simulator's output for the colour that a pixel source gives with its Verilog's meaning,
    /// if the simulator could compile that source.
    compiled: Option<Output>,
    /// The history of a pixel source's input `visible`: bit n is its level n cycles ago.
    visible: u128,
}

/// The instances of a user's pixel source, running on RustHDL's own simulator in step with
/// relight's simulation of the rest of the design.
pub struct RustSources {
    copies: Vec<RustCopy>,
    clock: Output,
    /// The level of the word clock, which clocks the user's pixel source, when it was last read.
    level: u64,
    /// A mask of those bits of a 24-bit colour that reach the panel.
    shown: u64,
    /// The number of word clocks that have run.
    pub cycles: u64,
    /// The clock cycle, and the instance of the user's pixel source, in which a visible pixel's
    /// colour first differed between the source's Rust and its Verilog's meaning.
    pub first_difference: Option<(u64, usize)>,
    /// True if the signals of a user's pixel source have failed to settle, because of a
    /// combinational loop.
    oscillates: bool,
}

impl RustSources {
    /// Makes a Rust instance of the user's pixel source for each one in the design. `engine` must
    /// run a netlist that [`Sources::cut_out`] has changed.
    pub fn new(sources: Sources, engine: &mut Engine) -> Result<Self> {
        let lost = || Error::design("the pixel source's ports are not those of `relight::Pixel`");
        let copy = |path: String| {
            let mut block = UserBlock::new((sources.factory)(sources.screen))?;
            block.connect_all();
            let colour = format!("{path} colour");
            Ok(RustCopy {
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
            oscillates: false,
        };
        running.answer(engine);
        running.check().map(|()| running)
    }

    pub fn latency(&self) -> usize {
        self.copies.first().map_or(0, |copy| copy.block.latency())
    }

    /// Clocks the Rust instances of the user's pixel source if their clock, the word clock, has
    /// risen in `engine`. Call it after each edge that may move that clock.
    #[inline]
    pub fn follow(&mut self, engine: &mut Engine) {
        let level = engine.get(self.clock);
        if std::mem::replace(&mut self.level, level) < level {
            for RustCopy { block, .. } in &mut self.copies {
                // The new coordinates trail the edge by one pass, as they would from a register.
                block.pixel.clock.next = true.into();
                block.update_all();
            }
            self.cycles += 1;
            self.answer(engine);
        }
    }

    /// Gives each Rust instance of the user's pixel source its inputs from the simulator `engine`,
    /// and gives `engine` the colour that results.
    fn answer(&mut self, engine: &mut Engine) {
        for (index, copy) in self.copies.iter_mut().enumerate() {
            let (place, pixel) = (engine.get(copy.place), &mut copy.block.pixel);
            pixel.clock.next = false.into();
            [pixel.x.next, pixel.y.next, pixel.frame.next] =
                [0, 16, 32].map(|lowest| (place >> lowest & 0xffff).into());
            [pixel.visible.next, pixel.frame_end.next] = [48, 49].map(|bit| place >> bit & 1 == 1);
            copy.visible = copy.visible << 1 | u128::from(pixel.visible.next);
            self.oscillates = self.oscillates || !settle(&mut copy.block);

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

    /// Fails if the signals of a user's pixel source have ever failed to settle in this simulation.
    pub fn check(&self) -> Result<()> {
        if self.oscillates {
            return Err(Error::design("the pixel source never settles")
                .hint("break its combinational loop with a register"));
        }
        Ok(())
    }

    /// Describes the first signal that now differs between Rust and the simulator `engine`, in
    /// instance number `copy` of a user's pixel source. That instance must be
    /// [watched](Sources::watch). `order` has each of the engine's outputs after those that feed
    /// it.
    pub fn difference(&self, copy: usize, engine: &Engine, order: &[String]) -> Option<String> {
        let RustCopy { block, path, place, .. } = &self.copies[copy];
        let mut differences = Vec::new();
        tree::visit_signals(block, usize::MAX, &mut |name, atom| {
            for (word, bits) in tree::bits_of(&atom.verilog()).chunks(netlist::WORD).enumerate() {
                let output = format!("{path}.{name} {word}");
                let Some(verilog) = engine.output(&output).map(|it| engine.get(it)) else {
                    continue;
                };
                let rust = netlist::value_of(bits).unwrap_or(0);
                if rust != verilog {
                    let rank = order.iter().position(|known| *known == output);
                    differences.push((rank, as_written(name), rust, verilog));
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

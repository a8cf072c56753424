//! Draws [`Frames`] straight from the picture's gateware, without a link or a panel. A
//! [`Reference`] gives the frames that a run through the link should show.

use std::cell::RefCell;
use std::rc::Rc;

use rust_hdl::prelude::Bits;

use super::design;
use super::sources::{RustSources, Sources};
use crate::base::{Error, Image, Note, Result, Rgb};
use crate::gateware::hdl::verilog;
use crate::gateware::source::{Content, Screen, SourceFactory, Stored};
use crate::gateware::top::DesignBuilder;
use crate::gateware::top::picture::Picture;
use crate::plan::Plan;
use crate::signal::Pattern;
use crate::sim::engine::{Engine, Input, Netlist, Output, tree};
use crate::sim::panel::{Expected, reference};

/// The fields of the gateware's `Video` bus from which a simulated frame is assembled, each with
/// its lowest bit and its width.
const OUTPUTS: [(&str, usize, usize); 4] =
    [("red", 0, 32), ("green", 32, 32), ("blue", 64, 32), ("de", 96, 4)];

/// A simulation that gives a picture's frames in turn, from frame 0. The colours of a user's pixel
/// source are those that its Rust computes.
pub struct Frames {
    netlist: Netlist,
    sources: Option<Sources>,
    screen: Screen,
    running: Running,
    /// The warning that a user's source differs between Rust and Verilog, once that has been seen.
    warning: Option<Note>,
}

/// A running simulation of the gateware that draws the picture, with any user's pixel source
/// running beside it on RustHDL's own simulator.
struct Running {
    engine: Engine,
    clock: Input,
    outputs: [Output; 4],
    sources: Option<RustSources>,
}

impl Frames {
    /// Builds a simulation of only the gateware that draws `content`. It has no flash, so it cannot
    /// show stored pictures.
    pub fn new(plan: &Plan, content: &Content) -> Result<Self> {
        let picture = DesignBuilder::new(plan).picture_for(content, true)?;
        Self::of_picture(picture, plan, content.own.as_ref())
    }

    /// Starts a simulation of `picture`, the gateware that draws the frames, with the settings of
    /// `plan`. `own` makes the user's pixel source, if `picture` has one.
    pub fn of_picture(
        mut picture: Picture,
        plan: &Plan,
        own: Option<&SourceFactory>,
    ) -> Result<Self> {
        let settings = DesignBuilder::new(plan).settings();
        (picture.timing.next, picture.pixels.next) = (settings.timing, settings.pixels);
        picture.run.next = true;
        // The input pins of a user's own are pulled up.
        picture.pins_in.next = Bits::mask();
        picture.connect_inputs();
        verilog::check(&picture)?;
        let (mut netlist, opaque) = tree::read(&picture);
        let clock = netlist.fast_clock("clock");
        netlist.drive(&netlist.required_signal("clock_word")?, &[clock]);
        let video = netlist.required_signal("video")?;
        for (name, lowest, width) in OUTPUTS {
            netlist.output(name, &video[lowest..lowest + width]);
        }
        let screen = Screen::of(&plan.mode, plan.link.bits_per_colour());
        let find = |factory| Sources::find(factory, screen, &netlist, &opaque);
        let sources = own.map(find).transpose()?;
        let sources = sources.map(|sources| sources.cut_out(&mut netlist)).transpose()?;
        let running = Running::new(&netlist, sources.clone())?;
        Ok(Self { netlist, sources, screen, running, warning: None })
    }

    /// Runs until a whole frame has been drawn, and returns it.
    pub fn next_frame(&mut self) -> Result<Image> {
        let Screen { width, height, bits_per_colour: bits } = self.screen;
        let mut pixels = vec![[0; 3]; width as usize * height as usize];
        self.running.draw(&mut pixels, 8 - bits);
        self.running.engine.check()?;
        if let Some(sources) = &self.running.sources {
            sources.check()?;
            if let (Some((cycle, copy)), None) = (sources.first_difference, &self.warning) {
                self.warning =
                    self.explain(cycle.saturating_sub(sources.latency() as u64)..=cycle, copy)?;
            }
        }
        Ok(Image { width, height, bits, pixels })
    }

    /// Returns the notes and warnings about a user's pixel source that the frames so far have
    /// raised.
    pub fn notes(&self) -> Vec<Note> {
        self.sources
            .iter()
            .filter_map(Sources::note)
            .map(Note::coverage)
            .chain(self.warning.clone())
            .collect()
    }

    /// Returns a warning that names the first signal to differ between Rust and Verilog during
    /// `cycles`, in instance number `copy` of a user's pixel source. To find it, this runs the
    /// simulation again and compares all of that instance's signals.
    fn explain(&self, cycles: std::ops::RangeInclusive<u64>, copy: usize) -> Result<Option<Note>> {
        let mut netlist = self.netlist.clone();
        self.sources.iter().for_each(|sources| sources.watch(copy, &mut netlist));
        let order = netlist.outputs_from_upstream()?;
        let mut again = Running::new(&netlist, self.sources.clone())?;
        (0..*cycles.start()).for_each(|_| again.cycle());
        let found = cycles.into_iter().find_map(|_| {
            let difference = again.sources.as_ref()?.difference(copy, &again.engine, &order);
            again.cycle();
            difference
        });
        Ok(found.map(|difference| {
            Note::source(format!(
                "the pixel source means something else in Verilog, which is what the FPGA \
                 runs: {difference}. docs/library.md lists the usual causes."
            ))
            .warning()
        }))
    }
}

impl Running {
    fn new(netlist: &Netlist, sources: Option<Sources>) -> Result<Self> {
        let mut engine = Engine::new(netlist)?;
        let sources = sources.map(|sources| RustSources::new(sources, &mut engine)).transpose()?;
        let outputs = OUTPUTS.map(|(name, ..)| engine.output(name).expect("it was declared"));
        Ok(Self {
            clock: engine.input("clock").expect("it was declared"),
            outputs,
            sources,
            engine,
        })
    }

    /// Runs until the gateware has given a colour to each of `pixels`, and drops the lowest
    /// `unused_bits` of each value. This is an inner loop, written as docs/architecture.md says.
    fn draw(&mut self, pixels: &mut [Rgb], unused_bits: u8) {
        let ([red, green, blue, de], mut drawn) = (self.outputs, 0);
        while drawn < pixels.len() {
            self.cycle();
            let engine = &self.engine;
            let (mut de, mut shift) = (engine.get(de), 0);
            let (red, green, blue) = (engine.get(red), engine.get(green), engine.get(blue));
            while de != 0 && drawn < pixels.len() {
                if de & 1 == 1 {
                    pixels[drawn] = [
                        (red >> shift) as u8 >> unused_bits,
                        (green >> shift) as u8 >> unused_bits,
                        (blue >> shift) as u8 >> unused_bits,
                    ];
                    drawn += 1;
                }
                (de, shift) = (de >> 1, shift + 8);
            }
        }
    }

    #[inline(always)]
    fn cycle(&mut self) {
        self.set_clock(1);
        self.set_clock(0);
    }

    #[inline(always)]
    fn set_clock(&mut self, level: u64) {
        self.engine.set(self.clock, level);
        if let Some(sources) = &mut self.sources {
            sources.follow(&mut self.engine);
        }
    }
}

/// The source of the frames that a design should show: a pattern's software model, the reference
/// decoder of stored pictures, or a user's pixel source run in Rust.
pub enum Reference {
    Pattern(Pattern, Screen),
    Stored(Box<Plan>, Stored),
    Own(Rc<RefCell<OwnFrames>>),
}

/// The frames of a user's pixel source, drawn as the virtual panel asks for them.
pub struct OwnFrames {
    frames: Frames,
    /// The number and the picture of the frame that was drawn last.
    latest: Option<(u32, Image)>,
    first: Option<Image>,
    /// The error that stopped a user's pixel source from drawing the expected frames, if any. The
    /// virtual panel then expects black frames, and [`Reference::check`] reports the error after
    /// the run.
    failure: Option<Error>,
}

impl Reference {
    pub fn new(plan: &Plan, content: &Content) -> Result<Self> {
        let screen = Screen::of(&plan.mode, plan.link.bits_per_colour());
        if let Some(stored) = content.stored.as_ref().filter(|it| it.pictures > 0) {
            return Ok(Self::Stored(Box::new(plan.clone()), stored.clone()));
        }
        if content.own.is_none() {
            return Ok(Self::Pattern(content.pattern, screen));
        }
        let frames = Frames::new(plan, content)?;
        let own = OwnFrames { frames, latest: None, first: None, failure: None };
        Ok(Self::Own(Rc::new(RefCell::new(own))))
    }

    pub fn expected(&self) -> Expected {
        match self {
            &Self::Pattern(pattern, Screen { width, height, bits_per_colour: bits }) => {
                reference::expected(pattern, width, height, bits)
            }
            Self::Stored(plan, stored) => {
                let (plan, stored) = (plan.clone(), stored.clone());
                Box::new(move |frame| design::decoder(&plan, &stored).frame(frame))
            }
            Self::Own(own) => {
                let own = own.clone();
                Box::new(move |frame| own.borrow_mut().frame(frame))
            }
        }
    }

    pub fn notes(&self) -> Vec<Note> {
        let Self::Own(own) = self else { return Vec::new() };
        own.borrow().frames.notes()
    }

    /// Fails if a user's pixel source could not draw a reference frame that the virtual panel asked
    /// for.
    pub fn check(&self) -> Result<()> {
        let Self::Own(own) = self else { return Ok(()) };
        own.borrow().failure.clone().map_or(Ok(()), Err)
    }
}

impl OwnFrames {
    /// Returns frame number `wanted` of a user's pixel source. Callers must ask for frames in
    /// order, except that frame 0 is always available.
    fn frame(&mut self, wanted: u32) -> Image {
        while self.failure.is_none() && self.latest.as_ref().is_none_or(|(had, _)| *had < wanted) {
            let number = self.latest.take().map_or(0, |(had, _)| had + 1);
            match self.frames.next_frame() {
                Ok(picture) => {
                    self.first.get_or_insert_with(|| picture.clone());
                    self.latest = Some((number, picture));
                }
                Err(error) => self.failure = Some(error),
            }
        }
        let known =
            if wanted == 0 { self.first.as_ref() } else { self.latest.as_ref().map(|it| &it.1) };
        let Screen { width, height, bits_per_colour } = self.frames.screen;
        known.cloned().unwrap_or_else(|| Image::black(width, height, bits_per_colour))
    }
}

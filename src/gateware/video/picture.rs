//! The timing generator and the content, joined.

use rust_hdl::prelude::*;

use super::align::Aligner;
use super::console::Console;
use super::content::Content;
use super::overlay::{Overlay, OverlayPort};
use super::patterns::Patterns;
use super::source::{Screen, Source};
use super::timing::TimingGenerator;
use crate::base::Result;
use crate::gateware::hdl::{Optional, Parameter, Synchroniser, parameter};
use crate::signal::Mode;

/// Gives a link its pixels and syncs. Word clock; every output is a register.
///
/// Colours hold a byte per pixel and `de` and `hs` a bit, the leftmost pixel lowest. The syncs are
/// high while asserted, and blanking is black.
#[derive(LogicBlock, Default)]
pub struct Picture {
    pub clock: Signal<In, Clock>,
    /// Asynchronous. While low, the raster stays at the start of vertical blanking, before frame 0.
    pub run: Signal<In, Bit>,
    /// Asynchronous: a position in `Pattern::all`. A change may tear one frame.
    pub pattern: Signal<In, Bits<5>>,
    pub red: Signal<Out, Bits<32>>,
    pub green: Signal<Out, Bits<32>>,
    pub blue: Signal<Out, Bits<32>>,
    pub de: Signal<Out, Bits<4>>,
    pub hs: Signal<Out, Bits<4>>,
    pub vs: Signal<Out, Bit>,
    /// Present after [`Picture::with_overlay`].
    pub overlay_port: Optional<OverlayPort>,
    overlay: Optional<Overlay>,
    running: Synchroniser<Bit>,
    chosen: Synchroniser<Bits<5>>,
    timing: TimingGenerator,
    /// Absent if `sources` paints.
    patterns: Optional<Patterns>,
    /// A user's block for each pixel of the word, or none.
    sources: Vec<Source>,
    align: Aligner,
    painted_red: Signal<Local, Bits<32>>,
    painted_green: Signal<Local, Bits<32>>,
    painted_blue: Signal<Local, Bits<32>>,
    offsets: Vec<Parameter<Bits<16>>>,
    fixed_pattern: Parameter<Bits<5>>,
    switchable: Parameter<Bit>,
}

impl Picture {
    pub fn new(
        mode: &Mode,
        pixels_per_word: usize,
        bits_per_colour: u8,
        content: &Content,
    ) -> Result<Self> {
        let timing = TimingGenerator::new(mode, pixels_per_word)?;
        let (mut patterns, mut sources) = (None, Vec::new());
        match content {
            Content::BuiltIn { .. } => {
                patterns = Some(Patterns::new(mode, pixels_per_word, bits_per_colour));
            }
            Content::NoVideo => {}
            Content::Own { factory, .. } => {
                let screen = Screen::of(mode, bits_per_colour);
                for _ in 0..pixels_per_word {
                    sources.push(Source::new(factory(screen))?);
                }
            }
        }
        Ok(Self {
            timing,
            align: Aligner::new(sources.first().map_or(0, Source::latency)),
            patterns: patterns.into(),
            sources,
            offsets: (0..pixels_per_word as u32).map(parameter).collect(),
            fixed_pattern: parameter(content.pattern().unwrap_or_default() as u64),
            switchable: Parameter::new(content.is_switchable()),
            ..Self::default()
        })
    }

    /// Adds what a computer can ask for: the solid colour, and the console if there is one.
    pub fn with_overlay(self, console: Option<Console>) -> Self {
        let overlay = Some(Overlay::new(console)).into();
        Self { overlay, overlay_port: Optional::when(true), ..self }
    }
}

impl Logic for Picture {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, running, chosen, timing, align);
        self.running.raw.next = self.run.val();
        self.chosen.raw.next = self.pattern.val();
        self.timing.run.next = self.running.synced.val();

        self.painted_red.next = 0.into();
        self.painted_green.next = 0.into();
        self.painted_blue.next = 0.into();
        for i in 0..self.patterns.len() {
            self.patterns[i].clock.next = self.clock.val();
            self.patterns[i].select.next = self.fixed_pattern.val();
            if self.switchable.val() {
                self.patterns[i].select.next = self.chosen.synced.val();
            }
            self.patterns[i].x.next = self.timing.x.val();
            self.patterns[i].y.next = self.timing.y.val();
            self.patterns[i].frame.next = self.timing.frame.val();
            self.patterns[i].visible.next = self.timing.de.val().get_bit(0);
            self.patterns[i].active_line.next = self.timing.active_line.val();
            self.patterns[i].line_end.next = self.timing.line_end.val();
            self.painted_red.next = self.patterns[i].red.val();
            self.painted_green.next = self.patterns[i].green.val();
            self.painted_blue.next = self.patterns[i].blue.val();
        }
        for i in 0..self.sources.len() {
            self.sources[i].pixel.clock.next = self.clock.val();
            self.sources[i].pixel.x.next = self.timing.x.val() | self.offsets[i].val();
            self.sources[i].pixel.y.next = self.timing.y.val();
            self.sources[i].pixel.visible.next = self.timing.de.val().get_bit(i);
            self.sources[i].pixel.frame.next = self.timing.frame.val();
            self.sources[i].pixel.frame_end.next = self.timing.frame_end.val();
            self.painted_red.next = self.painted_red.val()
                | (self.sources[i].pixel.red.val().index() << (8 * i)).to_bits::<32>();
            self.painted_green.next = self.painted_green.val()
                | (self.sources[i].pixel.green.val().index() << (8 * i)).to_bits::<32>();
            self.painted_blue.next = self.painted_blue.val()
                | (self.sources[i].pixel.blue.val().index() << (8 * i)).to_bits::<32>();
        }
        for i in 0..self.overlay.len() {
            self.overlay[i].clock.next = self.clock.val();
            OverlayPort::link(&mut self.overlay_port[i], &mut self.overlay[i].port);
            self.overlay[i].shown.next = self.chosen.synced.val();
            self.overlay[i].x.next = self.timing.x.val();
            self.overlay[i].y.next = self.timing.y.val();
            self.overlay[i].under_red.next = self.painted_red.val();
            self.overlay[i].under_green.next = self.painted_green.val();
            self.overlay[i].under_blue.next = self.painted_blue.val();
            self.painted_red.next = self.overlay[i].red.val();
            self.painted_green.next = self.overlay[i].green.val();
            self.painted_blue.next = self.overlay[i].blue.val();
        }

        self.align.timing_de.next = self.timing.de.val();
        self.align.timing_hs.next = self.timing.hs.val();
        self.align.timing_vs.next = self.timing.vs.val();
        self.align.painted_red.next = self.painted_red.val();
        self.align.painted_green.next = self.painted_green.val();
        self.align.painted_blue.next = self.painted_blue.val();
        self.red.next = self.align.red.val();
        self.green.next = self.align.green.val();
        self.blue.next = self.align.blue.val();
        self.de.next = self.align.de.val();
        self.hs.next = self.align.hs.val();
        self.vs.next = self.align.vs.val();
    }
}

//! The timing generator and the content, joined.

use rust_hdl::prelude::*;

use super::align::Aligner;
use super::console::Console;
use super::content::Content;
use super::overlay::{Overlay, OverlayPort};
use super::patterns::Patterns;
use super::slides::{Slides, SlidesPort};
use super::source::{Screen, Source};
use super::timing::TimingGenerator;
use crate::base::Result;
use crate::gateware::hdl::{FlashMaster, Optional, Parameter, Synchroniser, parameter};
use crate::protocol::picture;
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
    /// Asynchronous: a position in `Pattern::all`. Without stored pictures, a change may tear one frame.
    pub pattern: Signal<In, Bits<5>>,
    pub red: Signal<Out, Bits<32>>,
    pub green: Signal<Out, Bits<32>>,
    pub blue: Signal<Out, Bits<32>>,
    pub de: Signal<Out, Bits<4>>,
    pub hs: Signal<Out, Bits<4>>,
    pub vs: Signal<Out, Bit>,
    /// Present after [`Picture::with_overlay`].
    pub overlay_port: Optional<OverlayPort>,
    /// Present with stored pictures.
    pub slides_port: Optional<SlidesPort>,
    pub flash: Optional<FlashMaster>,
    slides: Optional<Slides>,
    /// With those: what this frame shows, which changes only between frames.
    settled: Optional<DFF<Bits<5>>>,
    stored: Parameter<Bits<5>>,
    shown: Signal<Local, Bits<5>>,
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
            Content::BuiltIn { .. } | Content::Stored { .. } => {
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
        let slides = content
            .stored()
            .map(|it| Slides::new(&it.format, mode, pixels_per_word, bits_per_colour));
        Ok(Self {
            slides_port: Optional::when(slides.is_some()),
            flash: Optional::when(slides.is_some()),
            settled: Optional::when(slides.is_some()),
            slides: slides.into(),
            stored: parameter(picture::in_five_bits(picture::STORED)),
            timing,
            align: Aligner::new(sources.first().map_or(0, Source::latency)),
            patterns: patterns.into(),
            sources,
            offsets: (0..pixels_per_word as u32).map(parameter).collect(),
            fixed_pattern: parameter(content.pattern().unwrap_or_default() as u64),
            switchable: Parameter::new(content.has_every_pattern()),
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
        self.shown.next = self.chosen.synced.val();

        for i in 0..self.slides.len() {
            self.slides[i].clock.next = self.clock.val();
            SlidesPort::link(&mut self.slides_port[i], &mut self.slides[i].port);
            FlashMaster::link(&mut self.flash[i], &mut self.slides[i].flash);
            self.slides[i].run.next = self.running.synced.val();
            self.timing.run.next = self.running.synced.val() && self.slides[i].is_primed.val();
            self.slides[i].x.next = self.timing.x.val();
            self.slides[i].y.next = self.timing.y.val();
            self.slides[i].active_line.next = self.timing.active_line.val();
            self.settled[i].clock.next = self.clock.val();
            self.settled[i].d.next = self.settled[i].q.val();
            if self.slides[i].frame_start.val() {
                self.settled[i].d.next = self.chosen.synced.val();
                if (self.chosen.synced.val() == self.stored.val())
                    && !self.slides[i].has_picture.val()
                {
                    self.settled[i].d.next = self.fixed_pattern.val();
                }
            }
            self.shown.next = self.settled[i].q.val();
        }

        self.painted_red.next = 0.into();
        self.painted_green.next = 0.into();
        self.painted_blue.next = 0.into();
        for i in 0..self.patterns.len() {
            self.patterns[i].clock.next = self.clock.val();
            self.patterns[i].select.next = self.fixed_pattern.val();
            if self.switchable.val() {
                self.patterns[i].select.next = self.shown.val();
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
        for i in 0..self.slides.len() {
            if self.shown.val() == self.stored.val() {
                self.painted_red.next = self.slides[i].red.val();
                self.painted_green.next = self.slides[i].green.val();
                self.painted_blue.next = self.slides[i].blue.val();
            }
        }
        for i in 0..self.overlay.len() {
            self.overlay[i].clock.next = self.clock.val();
            OverlayPort::link(&mut self.overlay_port[i], &mut self.overlay[i].port);
            self.overlay[i].shown.next = self.shown.val();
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

//! The picture, a word at a time. Nothing here knows which link carries it.

pub mod align;
pub mod logo;
pub mod patterns;
pub mod raster;
pub mod source;
pub mod sweep;
#[cfg(test)]
mod tests;

use rust_hdl::prelude::*;

use self::source::{Screen, Source};
use self::{align::Align, patterns::Patterns, raster::Raster};
use super::Content;
use super::counting::{Synchroniser, constant};
use super::host::{Live, Overlay, OverlayPort};
use crate::error::Result;
use crate::plan::Mode;

/// Raster and content. Word clock; every output is a register.
///
/// Colours hold a byte a pixel and `de` and `hs` a bit, the leftmost pixel lowest. The syncs are
/// high while asserted, and blanking is black.
#[derive(LogicBlock)]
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
    /// One after [`Picture::with_host`], else none.
    pub overlay_port: Vec<OverlayPort>,
    overlay: Vec<Overlay>,
    running: Synchroniser<Bit>,
    chosen: Synchroniser<Bits<5>>,
    raster: Raster,
    /// One, unless `sources` paints.
    patterns: Vec<Patterns>,
    /// A user's block for each pixel of the word, or none.
    sources: Vec<Source>,
    align: Align,
    painted_red: Signal<Local, Bits<32>>,
    painted_green: Signal<Local, Bits<32>>,
    painted_blue: Signal<Local, Bits<32>>,
    offsets: Vec<Constant<Bits<16>>>,
    fixed_pattern: Constant<Bits<5>>,
    switchable: Constant<Bit>,
}

impl Picture {
    pub fn new(
        mode: &Mode,
        pixels_per_word: usize,
        bits_per_colour: u8,
        content: &Content,
    ) -> Result<Self> {
        let (mut patterns, mut sources) = (Vec::new(), Vec::new());
        match content {
            Content::BuiltIn { .. } => {
                patterns.push(Patterns::new(mode, pixels_per_word, bits_per_colour));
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
            clock: Signal::default(),
            run: Signal::default(),
            pattern: Signal::default(),
            red: Signal::default(),
            green: Signal::default(),
            blue: Signal::default(),
            de: Signal::default(),
            hs: Signal::default(),
            vs: Signal::default(),
            overlay_port: Vec::new(),
            overlay: Vec::new(),
            running: Synchroniser::default(),
            chosen: Synchroniser::default(),
            raster: Raster::new(mode, pixels_per_word),
            align: Align::new(sources.first().map_or(0, Source::latency)),
            patterns,
            sources,
            painted_red: Signal::default(),
            painted_green: Signal::default(),
            painted_blue: Signal::default(),
            offsets: (0..pixels_per_word as u32).map(constant).collect(),
            fixed_pattern: constant(content.pattern().unwrap_or_default() as u64),
            switchable: Constant::new(content.is_switchable()),
        })
    }

    /// Adds the solid colour and, if `live` has one, the console.
    pub fn with_host(mut self, live: Option<&Live>, mode: &Mode) -> Self {
        if let Some(live) = live {
            self.overlay.push(Overlay::new(live.console, mode, self.offsets.len()));
            self.overlay_port.push(OverlayPort::default());
        }
        self
    }
}

impl Logic for Picture {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, running, chosen, raster, align);
        self.running.raw.next = self.run.val();
        self.chosen.raw.next = self.pattern.val();
        self.raster.run.next = self.running.synced.val();

        self.painted_red.next = 0.into();
        self.painted_green.next = 0.into();
        self.painted_blue.next = 0.into();
        for i in 0..self.patterns.len() {
            self.patterns[i].clock.next = self.clock.val();
            self.patterns[i].select.next = self.fixed_pattern.val();
            if self.switchable.val() {
                self.patterns[i].select.next = self.chosen.synced.val();
            }
            self.patterns[i].x.next = self.raster.x.val();
            self.patterns[i].y.next = self.raster.y.val();
            self.patterns[i].frame.next = self.raster.frame.val();
            self.patterns[i].visible.next = self.raster.de.val().get_bit(0);
            self.patterns[i].active_line.next = self.raster.active_line.val();
            self.patterns[i].line_end.next = self.raster.line_end.val();
            self.painted_red.next = self.patterns[i].red.val();
            self.painted_green.next = self.patterns[i].green.val();
            self.painted_blue.next = self.patterns[i].blue.val();
        }
        for i in 0..self.sources.len() {
            self.sources[i].pixel.clock.next = self.clock.val();
            self.sources[i].pixel.x.next = self.raster.x.val() | self.offsets[i].val();
            self.sources[i].pixel.y.next = self.raster.y.val();
            self.sources[i].pixel.visible.next = self.raster.de.val().get_bit(i);
            self.sources[i].pixel.frame.next = self.raster.frame.val();
            self.sources[i].pixel.frame_end.next = self.raster.frame_end.val();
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
            self.overlay[i].x.next = self.raster.x.val();
            self.overlay[i].y.next = self.raster.y.val();
            self.overlay[i].under_red.next = self.painted_red.val();
            self.overlay[i].under_green.next = self.painted_green.val();
            self.overlay[i].under_blue.next = self.painted_blue.val();
            self.painted_red.next = self.overlay[i].red.val();
            self.painted_green.next = self.overlay[i].green.val();
            self.painted_blue.next = self.overlay[i].blue.val();
        }

        self.align.raster_de.next = self.raster.de.val();
        self.align.raster_hs.next = self.raster.hs.val();
        self.align.raster_vs.next = self.raster.vs.val();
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

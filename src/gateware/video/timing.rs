//! The video timing generator, which says where in the frame each word is.

use rust_hdl::prelude::*;

use super::bus::Raster;
use super::settings::TimingSettings;
use super::window::Window;
use crate::base::{Error, Result};
use crate::gateware::hdl::{Parameter, mask_for, parameter};
use crate::signal::Mode;

/// Counts through the video mode that `timing` gives, on the word clock. `raster` comes from
/// registers through a little logic.
#[derive(LogicBlock, Default)]
pub struct RasterCounter {
    pub clock: Signal<In, Clock>,
    pub timing: Signal<In, TimingSettings>,
    /// The number of pixels in a video word (the pixels of one clock cycle), less one: 0, 1 or 3.
    pub last_offset: Signal<In, Bits<2>>,
    /// While low, the video timing generator repeats the first line of vertical blanking, before
    /// frame 0.
    pub run: Signal<In, Bit>,
    pub raster: Signal<Out, Raster>,
    column: DFF<Bits<16>>,
    line: DFF<Bits<16>>,
    frame: DFF<Bits<16>>,
    h_active: Window,
    h_sync: Window,
    v_active: Window,
    v_sync: Window,
    stride: Signal<Local, Bits<16>>,
    last_column: Signal<Local, Bits<16>>,
    last_line: Signal<Local, Bits<16>>,
    line_end: Signal<Local, Bit>,
    frame_end: Signal<Local, Bit>,
    column_mask: Parameter<Bits<16>>,
    line_mask: Parameter<Bits<16>>,
}

impl RasterCounter {
    /// Returns a counter of pixel positions that is just wide enough for the video `mode`, at
    /// `pixels_per_word` or more pixels per clock cycle. Fails if it could not count that mode.
    pub fn new(mode: &Mode, pixels_per_word: usize) -> Result<Self> {
        check(mode, pixels_per_word)?;
        let stride = pixels_per_word as u32;
        Ok(Self {
            column_mask: parameter(mask_for(mode.h.total() - stride) & !(stride - 1)),
            line_mask: parameter(mask_for(mode.v.total() - 1)),
            ..Self::default()
        })
    }
}

fn check(mode: &Mode, pixels_per_word: usize) -> Result<()> {
    let uncountable =
        [("line", mode.h), ("frame", mode.v)].into_iter().find(|it| !it.1.is_countable());
    let (rule, hint) = if ![1, 2, 4].contains(&pixels_per_word) {
        (format!("a word holds 1, 2 or 4 pixels, not {pixels_per_word}"), "give it one of those")
    } else if let Some((name, axis)) = uncountable {
        let (parts, most) = (axis.parts(), Mode::MAX_TOTAL);
        (
            format!(
                "each part of a {name} must be at least 1, and their sum at most {most}; they are {parts:?}"
            ),
            "correct the mode",
        )
    } else if !(mode.h.total() as usize).is_multiple_of(pixels_per_word) {
        (
            format!(
                "a line of {} pixels is no whole number of words of {pixels_per_word}",
                mode.h.total()
            ),
            "lengthen the front porch",
        )
    } else {
        return Ok(());
    };
    Err(Error::design("the timing generator cannot count this mode").detail(rule).hint(hint))
}

impl Logic for RasterCounter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, column, line, frame);
        clock!(self, clock, h_active, h_sync, v_active, v_sync);
        self.stride.next = bit_cast::<16, 2>(self.last_offset.val()) + 1;
        self.last_column.next = self.timing.val().h_total - self.stride.val();
        self.last_line.next = self.timing.val().v_total - 1;

        // When counting up, the first value that has every 1 bit of a limit is that limit itself.
        self.line_end.next =
            (self.column.q.val() & self.last_column.val()) == self.last_column.val();
        self.frame_end.next = self.line_end.val() && self.v_active.ending.val();
        self.column.d.next = (self.column.q.val() + self.stride.val()) & self.column_mask.val();
        if self.line_end.val() {
            self.column.d.next = 0.into();
            self.line.d.next = (self.line.q.val() + 1) & self.line_mask.val();
            if (self.line.q.val() & self.last_line.val()) == self.last_line.val() {
                self.line.d.next = 0.into();
            }
        }
        if self.frame_end.val() {
            self.frame.d.next = self.frame.q.val() + 1;
        }
        if !self.run.val() {
            self.line.d.next = self.timing.val().v_active;
            self.frame.d.next = 0.into();
        }

        self.h_active.start.next = 0.into();
        self.h_active.stop.next = self.timing.val().h_active;
        self.h_active.total.next = self.timing.val().h_total;
        self.h_active.last_offset.next = self.last_offset.val();
        self.h_active.position.next = self.column.q.val();
        self.h_active.advance.next = true;
        self.h_active.clear.next = false;

        self.h_sync.start.next = self.timing.val().h_sync_start;
        self.h_sync.stop.next = self.timing.val().h_sync_end;
        self.h_sync.total.next = self.timing.val().h_total;
        self.h_sync.last_offset.next = self.last_offset.val();
        self.h_sync.position.next = self.column.q.val();
        self.h_sync.advance.next = true;
        self.h_sync.clear.next = false;

        self.v_active.start.next = 0.into();
        self.v_active.stop.next = self.timing.val().v_active;
        self.v_active.total.next = self.timing.val().v_total;
        self.v_active.last_offset.next = 0.into();
        self.v_active.position.next = self.line.q.val();
        self.v_active.advance.next = self.line_end.val();
        self.v_active.clear.next = !self.run.val();

        self.v_sync.start.next = self.timing.val().v_sync_start;
        self.v_sync.stop.next = self.timing.val().v_sync_end;
        self.v_sync.total.next = self.timing.val().v_total;
        self.v_sync.last_offset.next = 0.into();
        self.v_sync.position.next = self.line.q.val();
        self.v_sync.advance.next = self.line_end.val();
        self.v_sync.clear.next = !self.run.val();

        self.raster.next.x = self.column.q.val();
        self.raster.next.y = self.line.q.val();
        self.raster.next.frame = self.frame.q.val();
        self.raster.next.de = 0.into();
        if self.v_active.members.val().get_bit(0) {
            self.raster.next.de = self.h_active.members.val();
        }
        self.raster.next.hs = self.h_sync.members.val();
        self.raster.next.vs = self.v_sync.members.val().get_bit(0);
        self.raster.next.active_line = self.v_active.members.val().get_bit(0);
        self.raster.next.line_end = self.line_end.val();
        self.raster.next.frame_end = self.frame_end.val();
    }
}

/// Counts through a video mode, and gives each pixel's position, DE, HS and VS.
///
/// It makes a *word* of 1, 2 or 4 neighbouring pixels in each cycle of `clock`. All outputs
/// describe the same word, and come from registers through a little logic. DE and the syncs are
/// high while asserted, whatever the mode's polarities: [`LvdsPacker`](crate::gateware::LvdsPacker)
/// applies those.
#[derive(LogicBlock, Default)]
pub struct TimingGenerator {
    /// The word clock, which is the pixel clock divided by the number of pixels in a word.
    pub clock: Signal<In, Clock>,
    /// While this synchronous input is low, the video timing generator stays on the first line of
    /// vertical blanking, before frame 0.
    pub run: Signal<In, Bit>,
    /// The column of the leftmost pixel of this clock cycle, from 0. It counts on through blanking.
    pub x: Signal<Out, Bits<16>>,
    /// The line, from 0 at the top. It counts on through blanking.
    pub y: Signal<Out, Bits<16>>,
    /// The frame's number, from 0. It moves on as vertical blanking starts.
    pub frame: Signal<Out, Bits<16>>,
    /// Data enable. Bit i is high if pixel `x + i` is visible.
    pub de: Signal<Out, Bits<4>>,
    /// Horizontal sync. Bit i is for pixel `x + i`.
    pub hs: Signal<Out, Bits<4>>,
    /// Vertical sync, which is the same for all pixels of one clock cycle.
    pub vs: Signal<Out, Bit>,
    /// High throughout each line that has visible pixels, its horizontal blanking included.
    pub active_line: Signal<Out, Bit>,
    /// High in the last clock cycle of each scan line.
    pub line_end: Signal<Out, Bit>,
    /// High in the last clock cycle of a frame's last line that has visible pixels.
    pub frame_end: Signal<Out, Bit>,
    counter: RasterCounter,
    timing: Parameter<TimingSettings>,
    last_offset: Parameter<Bits<2>>,
}

impl TimingGenerator {
    /// Returns a timing generator for `mode`.
    ///
    /// Fails unless `pixels_per_word` is 1, 2 or 4 and divides a line's total, every part of the
    /// mode is at least 1, and no total is above 8191.
    pub fn new(mode: &Mode, pixels_per_word: usize) -> Result<Self> {
        Ok(Self {
            counter: RasterCounter::new(mode, pixels_per_word)?,
            timing: Parameter::new(TimingSettings::new(mode)),
            last_offset: parameter(pixels_per_word as u64 - 1),
            ..Self::default()
        })
    }
}

impl Logic for TimingGenerator {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, counter);
        self.counter.timing.next = self.timing.val();
        self.counter.last_offset.next = self.last_offset.val();
        self.counter.run.next = self.run.val();
        self.x.next = self.counter.raster.val().x;
        self.y.next = self.counter.raster.val().y;
        self.frame.next = self.counter.raster.val().frame;
        self.de.next = self.counter.raster.val().de;
        self.hs.next = self.counter.raster.val().hs;
        self.vs.next = self.counter.raster.val().vs;
        self.active_line.next = self.counter.raster.val().active_line;
        self.line_end.next = self.counter.raster.val().line_end;
        self.frame_end.next = self.counter.raster.val().frame_end;
    }
}

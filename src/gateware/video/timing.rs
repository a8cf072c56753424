//! The video timing generator: where in the frame each word is.

use std::ops::Range;

use rust_hdl::prelude::*;

use crate::base::{Error, Result};
use crate::gateware::hdl::{Parameter, mask_for, parameter};
use crate::signal::{AxisTiming, Mode};

/// Says which positions of a counter's word lie in a range. The counter moves `stride` at a time
/// and wraps at `total`; `members` belongs to the same cycle as `position`.
#[derive(LogicBlock, Default)]
pub struct Window {
    pub clock: Signal<In, Clock>,
    pub position: Signal<In, Bits<16>>,
    /// The counter moves at the end of this cycle.
    pub advance: Signal<In, Bit>,
    /// The counter is being put somewhere outside the range.
    pub clear: Signal<In, Bit>,
    /// Bit i: `position + i` is in the range.
    pub members: Signal<Out, Bits<4>>,
    /// This word is the range's last.
    pub ending: Signal<Out, Bit>,
    covered: DFF<Bit>,
    at_first: DFF<Bit>,
    entering: Signal<Local, Bit>,
    before_first: Parameter<Bits<16>>,
    last: Parameter<Bits<16>>,
    all_members: Parameter<Bits<4>>,
    first_members: Parameter<Bits<4>>,
    last_members: Parameter<Bits<4>>,
}

impl Window {
    pub fn new(range: Range<u32>, stride: u32, total: u32) -> Self {
        let word_of = |position: u32| position - position % stride;
        let members = |word: u32| {
            parameter((0..stride).map(|i| u32::from(range.contains(&(word + i))) << i).sum::<u32>())
        };
        let (first, last) = (word_of(range.start), word_of(range.end - 1));
        Self {
            before_first: parameter((first + total - stride) % total),
            last: parameter(last),
            all_members: parameter((1u32 << stride) - 1),
            first_members: members(first),
            last_members: members(last),
            ..Self::default()
        }
    }
}

impl Logic for Window {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, covered, at_first);
        self.entering.next = self.position.val() == self.before_first.val();
        // Counting up, the first value that has every 1 bit of `last` is `last` itself.
        self.ending.next =
            self.covered.q.val() && ((self.position.val() & self.last.val()) == self.last.val());
        if self.advance.val() {
            self.at_first.d.next = self.entering.val();
            self.covered.d.next =
                self.entering.val() || (self.covered.q.val() && !self.ending.val());
        }
        if self.clear.val() {
            self.covered.d.next = false;
        }
        self.members.next = 0.into();
        if self.covered.q.val() {
            self.members.next = self.all_members.val();
            if self.at_first.q.val() {
                self.members.next = self.first_members.val();
            }
            if self.ending.val() {
                self.members.next = self.last_members.val();
            }
        }
    }
}

/// Counts through a video mode, and gives each pixel's position, DE, HS and VS.
///
/// It makes a *word* of 1, 2 or 4 neighbouring pixels in each cycle of `clock`. All outputs describe
/// the same word, and come from registers through a little logic. DE and the syncs are high while
/// asserted, whatever the mode's polarities: [`LvdsPacker`](crate::gateware::LvdsPacker) applies those.
#[derive(LogicBlock, Default)]
pub struct TimingGenerator {
    /// The word clock: the pixel clock over the pixels per word.
    pub clock: Signal<In, Clock>,
    /// Synchronous. While low, the count stays on the first line of vertical blanking, before frame 0.
    pub run: Signal<In, Bit>,
    /// The word's leftmost pixel, from 0. It counts on through blanking.
    pub x: Signal<Out, Bits<16>>,
    /// The line, from 0 at the top. It counts on through blanking.
    pub y: Signal<Out, Bits<16>>,
    /// The frame, from 0. It moves on as vertical blanking starts.
    pub frame: Signal<Out, Bits<16>>,
    /// Data enable. Bit i: pixel `x + i` is visible.
    pub de: Signal<Out, Bits<4>>,
    /// Horizontal sync. Bit i is for pixel `x + i`.
    pub hs: Signal<Out, Bits<4>>,
    /// Vertical sync.
    pub vs: Signal<Out, Bit>,
    /// This line has pixels.
    pub active_line: Signal<Out, Bit>,
    /// The last word of a line.
    pub line_end: Signal<Out, Bit>,
    /// The last word of the last line with pixels.
    pub frame_end: Signal<Out, Bit>,
    column: DFF<Bits<16>>,
    line: DFF<Bits<16>>,
    frames: DFF<Bits<16>>,
    h_active: Window,
    h_sync: Window,
    v_active: Window,
    v_sync: Window,
    stride: Parameter<Bits<16>>,
    last_column: Parameter<Bits<16>>,
    column_mask: Parameter<Bits<16>>,
    last_line: Parameter<Bits<16>>,
    line_mask: Parameter<Bits<16>>,
    first_blank_line: Parameter<Bits<16>>,
}

impl TimingGenerator {
    /// Fails unless `pixels_per_word` is 1, 2 or 4 and divides a line's total, every part of the mode
    /// is at least 1, and no total is above 8191.
    pub fn new(mode: &Mode, pixels_per_word: usize) -> Result<Self> {
        check(mode, pixels_per_word)?;
        let stride = pixels_per_word as u32;
        let (h, v) = (mode.h, mode.v);
        let sync = |axis: AxisTiming| axis.active + axis.front..axis.total() - axis.back;
        Ok(Self {
            h_active: Window::new(0..h.active, stride, h.total()),
            h_sync: Window::new(sync(h), stride, h.total()),
            v_active: Window::new(0..v.active, 1, v.total()),
            v_sync: Window::new(sync(v), 1, v.total()),
            stride: parameter(stride),
            last_column: parameter(h.total() - stride),
            column_mask: parameter(mask_for(h.total() - stride) & !(stride - 1)),
            last_line: parameter(v.total() - 1),
            line_mask: parameter(mask_for(v.total() - 1)),
            first_blank_line: parameter(v.active),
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

impl Logic for TimingGenerator {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, column, line, frames);
        clock!(self, clock, h_active, h_sync, v_active, v_sync);
        self.x.next = self.column.q.val();
        self.y.next = self.line.q.val();
        self.frame.next = self.frames.q.val();

        self.line_end.next = self.column.q.val() == self.last_column.val();
        self.frame_end.next = self.line_end.val() && self.v_active.ending.val();
        self.column.d.next = (self.column.q.val() + self.stride.val()) & self.column_mask.val();
        if self.line_end.val() {
            self.column.d.next = 0.into();
            self.line.d.next = (self.line.q.val() + 1) & self.line_mask.val();
            if self.line.q.val() == self.last_line.val() {
                self.line.d.next = 0.into();
            }
        }
        if self.frame_end.val() {
            self.frames.d.next = self.frames.q.val() + 1;
        }
        if !self.run.val() {
            self.line.d.next = self.first_blank_line.val();
            self.frames.d.next = 0.into();
        }

        self.h_active.position.next = self.column.q.val();
        self.h_active.advance.next = true;
        self.h_active.clear.next = false;
        self.h_sync.position.next = self.column.q.val();
        self.h_sync.advance.next = true;
        self.h_sync.clear.next = false;
        self.v_active.position.next = self.line.q.val();
        self.v_active.advance.next = self.line_end.val();
        self.v_active.clear.next = !self.run.val();
        self.v_sync.position.next = self.line.q.val();
        self.v_sync.advance.next = self.line_end.val();
        self.v_sync.clear.next = !self.run.val();

        self.active_line.next = self.v_active.members.val().get_bit(0);
        self.de.next = 0.into();
        if self.active_line.val() {
            self.de.next = self.h_active.members.val();
        }
        self.hs.next = self.h_sync.members.val();
        self.vs.next = self.v_sync.members.val().get_bit(0);
    }
}

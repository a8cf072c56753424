//! A range of a counter's positions, such as a sync pulse, found without a magnitude comparator.

use rust_hdl::prelude::*;

/// Says which of the 1, 2 or 4 positions that a pixel or line counter covers at once (its word) lie
/// in a range, such as a sync pulse.
///
/// The counter moves a word at a time, and wraps at `total`. `members` and `ending` belong to the
/// same cycle as `position`.
#[derive(LogicBlock, Default)]
pub struct Window {
    pub clock: Signal<In, Clock>,
    /// The first pixel column or line in the range to detect, such as a sync pulse.
    pub start: Signal<In, Bits<16>>,
    /// The first pixel column or line after the range to detect, such as a sync pulse.
    pub stop: Signal<In, Bits<16>>,
    pub total: Signal<In, Bits<16>>,
    /// The number of positions that a pixel or line counter covers in one step, less one: 0, 1
    /// or 3.
    pub last_offset: Signal<In, Bits<2>>,
    /// The pixel or line counter's value: the first of the positions that its current step covers.
    pub position: Signal<In, Bits<16>>,
    /// High if the pixel or line counter that drives `position` moves at the end of this cycle.
    pub advance: Signal<In, Bit>,
    /// High if the pixel or line counter is being set to a position outside the range from `start`
    /// to `stop`.
    pub clear: Signal<In, Bit>,
    /// Bit i is high if the pixel column or line `position + i` is in the range from `start` to
    /// just before `stop`.
    pub members: Signal<Out, Bits<4>>,
    /// High while the pixel or line counter's current step covers the last position before `stop`.
    pub ending: Signal<Out, Bit>,
    inside_range: DFF<Bit>,
    at_first_word: DFF<Bit>,
    /// A mask that rounds a counter's position down to a multiple of its step of 1, 2 or 4.
    word_mask: Signal<Local, Bits<16>>,
    word_before_first: Signal<Local, Bits<16>>,
    last: Signal<Local, Bits<16>>,
    last_word: Signal<Local, Bits<16>>,
    entering: Signal<Local, Bit>,
}

impl Logic for Window {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, inside_range, at_first_word);
        self.word_mask.next = bit_cast::<16, 2>(!self.last_offset.val()) | 0xfffc;
        self.word_before_first.next = self.start.val() & self.word_mask.val();
        if !self.word_before_first.val().any() {
            self.word_before_first.next = self.total.val();
        }
        self.word_before_first.next = (self.word_before_first.val() - 1) & self.word_mask.val();
        self.last.next = self.stop.val() - 1;
        self.last_word.next = self.last.val() & self.word_mask.val();

        // When counting up, the first value that has every 1 bit of a limit is that limit itself.
        // So the other bits need no comparison where the counter or the range goes no further.
        self.entering.next = self.position.val() == self.word_before_first.val();
        if !self.start.val().any() {
            self.entering.next = (self.position.val() & self.word_before_first.val())
                == self.word_before_first.val();
        }
        self.ending.next = self.inside_range.q.val()
            && ((self.position.val() & self.last_word.val()) == self.last_word.val());
        if self.advance.val() {
            self.at_first_word.d.next = self.entering.val();
            self.inside_range.d.next =
                self.entering.val() || (self.inside_range.q.val() && !self.ending.val());
        }
        if self.clear.val() {
            self.inside_range.d.next = false;
        }

        self.members.next = 0.into();
        if self.inside_range.q.val() {
            self.members.next = (bits::<4>(2) << self.last_offset.val()) - 1;
            if self.at_first_word.q.val() {
                self.members.next = self.members.val()
                    & (bits::<4>(15)
                        << (self.start.val().get_bits::<2>(0) & self.last_offset.val()));
            }
            if self.ending.val() {
                self.members.next = self.members.val()
                    & ((bits::<4>(2)
                        << (self.last.val().get_bits::<2>(0) & self.last_offset.val()))
                        - 1);
            }
        }
    }
}

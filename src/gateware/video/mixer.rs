//! The mixer, which chooses one source's colours and joins them to their syncs.

use rust_hdl::prelude::*;

use super::bus::{Raster, Rgb, Video};
use crate::gateware::hdl::{Delay, Parameter, parameter, several};
use crate::signal::Pattern;

/// What the mixer, which chooses among the picture sources, needs to know of one of them.
#[derive(Clone, Copy)]
pub struct MixerInput {
    /// The number that selects this picture source in the serial protocol.
    pub number: u8,
    /// The picture source's latency, in cycles of the word clock, from the pixels' position (a
    /// `Raster`) to their colours (an `Rgb`).
    pub latency: usize,
    /// True if this picture source gives black whenever another is shown, so that the mixer, which
    /// ORs the sources' colours, need not gate it.
    pub blanks_itself: bool,
}

/// Shows the picture source (test patterns, slide show and so on) that the input `picture` selects,
/// on the word clock.
///
/// The first source is the default: it is shown for every number that no other source has. While
/// the selected source is not ready, the test card is shown in its place. To even out the
/// latencies, a quicker source gets its pixel positions later, which takes far fewer registers than
/// delaying its colours.
#[derive(LogicBlock, Default)]
pub struct Mixer {
    pub clock: Signal<In, Clock>,
    pub raster: Signal<In, Raster>,
    /// The number of the picture (a test pattern, the slide show and so on) to show. It may change
    /// only while `in_blanking` is high.
    pub picture: Signal<In, Bits<8>>,
    /// High while no visible line is anywhere in the mixer's pipeline, from its input `raster` to
    /// its output `video`.
    pub in_blanking: Signal<Out, Bit>,
    /// The number of the picture that is shown: the selected one (`picture`), or the test card
    /// while the selected one is not ready.
    pub shown: Signal<Out, Bits<8>>,
    /// The pixel position and syncs for each picture source, delayed to even out the sources'
    /// latencies.
    pub rasters: Vec<Signal<Out, Raster>>,
    /// The colours of one clock cycle's pixels, from each picture source.
    pub colours: Vec<Signal<In, Rgb>>,
    /// For each picture source, whether it has something to show for this frame.
    pub ready: Vec<Signal<In, Bit>>,
    pub video: Signal<Out, Video>,
    input_stage: Delay<Raster>,
    shown_stage: Delay<Bits<8>>,
    source_delays: Vec<Delay<Raster>>,
    /// Delays the pixel position and syncs by the longest latency of any picture source, so that
    /// they line up with the colours.
    sync_delay: Delay<Raster>,
    output_stage: DFF<Video>,
    mixed: Signal<Local, Rgb>,
    /// The colours of one picture source, or black if it is not shown, as they are ORed into the
    /// mixer's output.
    source: Signal<Local, Rgb>,
    /// High while a picture source other than the design's first, which is the default, is shown.
    shows_other: Signal<Local, Bit>,
    /// A mask for one clock cycle's colours: a byte of zeros for each pixel of a line's last video
    /// word that lies beyond the line's visible end, and ones elsewhere.
    visible: Signal<Local, Bits<32>>,
    numbers: Vec<Parameter<Bits<8>>>,
    /// The bits of a picture number that tell the picture sources apart. Comparing no other bits
    /// saves logic.
    number_mask: Parameter<Bits<8>>,
    test_card: Parameter<Bits<8>>,
    first_blanks_itself: Parameter<Bit>,
    black: Parameter<Rgb>,
}

impl Mixer {
    /// Returns a mixer that chooses among the picture sources in `inputs`. With `is_pipelined`, the
    /// pixel position and the picture's number pass a register before they reach the sources, which
    /// a fast word clock needs.
    pub fn new(inputs: &[MixerInput], is_pipelined: bool) -> Self {
        let longest = inputs.iter().map(|input| input.latency).max().unwrap_or(0);
        Self {
            rasters: several(inputs.len()),
            colours: several(inputs.len()),
            ready: several(inputs.len()),
            input_stage: Delay::new(is_pipelined.into()),
            shown_stage: Delay::new(is_pipelined.into()),
            source_delays: inputs.iter().map(|input| Delay::new(longest - input.latency)).collect(),
            sync_delay: Delay::new(longest),
            numbers: inputs.iter().map(|input| parameter(input.number)).collect(),
            number_mask: parameter(inputs.iter().skip(1).fold(0, |all, input| all | input.number)),
            test_card: parameter(Pattern::TestCard as u8),
            first_blanks_itself: Parameter::new(inputs[0].blanks_itself),
            black: Parameter::zero(),
            ..Self::default()
        }
    }
}

impl Logic for Mixer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, input_stage, shown_stage, sync_delay, output_stage);
        self.input_stage.early.next = self.raster.val();
        self.sync_delay.early.next = self.input_stage.late.val();
        for i in 0..self.source_delays.len() {
            self.source_delays[i].clock.next = self.clock.val();
            self.source_delays[i].early.next = self.input_stage.late.val();
            self.rasters[i].next = self.source_delays[i].late.val();
        }
        self.in_blanking.next =
            !self.raster.val().active_line && !self.sync_delay.late.val().active_line;

        self.shown.next = self.shown_stage.late.val();
        self.shown_stage.early.next = self.picture.val();
        // The sources are ORed rather than multiplexed. Most have few distinct bits, which are then
        // gated once, and each bit of the output takes a single look-up table.
        self.mixed.next = self.black.val();
        self.shows_other.next = false;
        for i in 1..self.colours.len() {
            if !self.ready[i].val()
                && ((self.picture.val() & self.number_mask.val()) == self.numbers[i].val())
            {
                self.shown_stage.early.next = self.test_card.val();
            }
            self.source.next = self.black.val();
            if (self.shown.val() & self.number_mask.val()) == self.numbers[i].val() {
                self.source.next = self.colours[i].val();
                self.shows_other.next = true;
            }
            self.mixed.next.red = self.mixed.val().red | self.source.val().red;
            self.mixed.next.green = self.mixed.val().green | self.source.val().green;
            self.mixed.next.blue = self.mixed.val().blue | self.source.val().blue;
        }
        self.source.next = self.colours[0].val();
        if self.shows_other.val() && !self.first_blanks_itself.val() {
            self.source.next = self.black.val();
        }

        // Whole words of blanking use the registers' synchronous reset, which costs no logic.
        self.visible.next = 0xff.into();
        for i in 1..4 {
            if self.sync_delay.late.val().de.get_bit(i) || !self.sync_delay.late.val().de.get_bit(0)
            {
                self.visible.next = self.visible.val() | (0xff << (8 * i));
            }
        }
        self.output_stage.d.next.red =
            (self.mixed.val().red | self.source.val().red) & self.visible.val();
        self.output_stage.d.next.green =
            (self.mixed.val().green | self.source.val().green) & self.visible.val();
        self.output_stage.d.next.blue =
            (self.mixed.val().blue | self.source.val().blue) & self.visible.val();
        if !self.sync_delay.late.val().de.get_bit(0) {
            self.output_stage.d.next.red = 0.into();
            self.output_stage.d.next.green = 0.into();
            self.output_stage.d.next.blue = 0.into();
        }
        self.output_stage.d.next.de = self.sync_delay.late.val().de;
        self.output_stage.d.next.hs = self.sync_delay.late.val().hs;
        self.output_stage.d.next.vs = self.sync_delay.late.val().vs;
        self.video.next = self.output_stage.q.val();
    }
}

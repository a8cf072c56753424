//! The fast half of the eDP design: the PLLs, the picture, the main link and the SERDES.

use rust_hdl::prelude::*;

use super::{pll::Pll, serdes::Serdes, startup::Startup};
use crate::error::Result;
use crate::gateware::Content;
use crate::gateware::edp::{EdpVideo, LinkMode, MainLink};
use crate::gateware::host::{Live, Ram};
use crate::plan::{EdpLink, Plan};
use crate::units::Hertz;

/// Both PLLs multiply the one oscillator, so pixel clock and link clock keep an exact ratio. The
/// inputs are on the control clock, as is `ready`; the other outputs are asynchronous to it.
#[derive(LogicBlock)]
pub struct Datapath {
    pub oscillator: Signal<In, Clock>,
    pub clock_control: Signal<In, Clock>,
    pub clock_word: Signal<Out, Clock>,
    pub clock_link: Signal<Out, Clock>,
    /// Both PLLs of the fabric.
    pub locked: Signal<Out, Bit>,
    /// Powers the SERDES.
    pub on: Signal<In, Bit>,
    pub ready: Signal<Out, Bit>,
    pub mode: Signal<In, LinkMode>,
    pub streaming: Signal<Out, Bit>,
    pub left_eye: Signal<Out, Bit>,
    /// From [`crate::gateware::control::Control`] and its host port.
    pub pattern: Signal<In, Bits<5>>,
    pub colour: Signal<In, Bits<24>>,
    pub write_cell: Signal<In, Bit>,
    pub cell_address: Signal<In, Bits<12>>,
    pub cell_data: Signal<In, Bits<16>>,
    pub reference_pll: Pll,
    pub word_pll: Pll,
    pub serdes: Serdes,
    startup: Startup,
    video: EdpVideo,
    /// One memory for each pixel of a word.
    line_buffer: [Ram<32, 9>; 4],
    /// The console's text.
    cells: Vec<Ram<16, 12>>,
    link: MainLink,
}

impl Datapath {
    pub fn new(
        plan: &Plan,
        link: &EdpLink,
        content: &Content,
        live: Option<&Live>,
        control_clock: Hertz,
    ) -> Result<Self> {
        Ok(Self {
            oscillator: Default::default(),
            clock_control: Default::default(),
            clock_word: Default::default(),
            clock_link: Default::default(),
            locked: Default::default(),
            on: Default::default(),
            ready: Default::default(),
            mode: Default::default(),
            streaming: Default::default(),
            left_eye: Default::default(),
            pattern: Default::default(),
            colour: Default::default(),
            write_cell: Default::default(),
            cell_address: Default::default(),
            cell_data: Default::default(),
            reference_pll: Pll::new(link.reference_pll, plan.board.oscillator),
            word_pll: Pll::new(link.word_pll, plan.board.oscillator),
            serdes: Serdes::new(link.lanes.into(), link.swing),
            startup: Startup::new(control_clock),
            video: EdpVideo::new(&plan.mode, link, content, live)?,
            line_buffer: Default::default(),
            cells: live.and_then(|live| live.console).iter().map(|_| Ram::default()).collect(),
            link: MainLink::new(&plan.mode, link),
        })
    }
}

impl Logic for Datapath {
    #[hdl_gen]
    fn update(&mut self) {
        self.reference_pll.reference.next = self.oscillator.val();
        self.word_pll.reference.next = self.oscillator.val();
        self.locked.next = self.reference_pll.locked.val() & self.word_pll.locked.val();
        self.clock_word.next = self.word_pll.clock.val();
        self.clock_link.next = self.serdes.clock.val();

        self.startup.clock.next = self.clock_control.val();
        self.startup.on.next = self.on.val();
        self.startup.unlocked.next = self.serdes.unlocked.val();
        self.ready.next = self.startup.lanes_run.val();
        self.serdes.reference.next = self.reference_pll.clock.val();
        self.serdes.powered.next = self.startup.powered.val();
        self.serdes.pll_runs.next = self.startup.pll_runs.val();
        self.serdes.lanes_run.next = self.startup.lanes_run.val();
        self.serdes.word_clock.next = self.serdes.clock.val();

        self.video.clock.next = self.word_pll.clock.val();
        self.video.run.next = self.mode.val().video;
        self.video.pattern.next = self.pattern.val();
        self.left_eye.next = self.video.left_eye.val();
        for i in 0..self.video.overlay_port.len() {
            self.video.overlay_port[i].colour.next = self.colour.val();
            self.video.overlay_port[i].cell_data.next = 0.into();
        }
        for i in 0..self.cells.len() {
            self.cells[i].write_clock.next = self.clock_control.val();
            self.cells[i].write_enable.next = self.write_cell.val();
            self.cells[i].write_address.next = self.cell_address.val();
            self.cells[i].write_data.next = self.cell_data.val();
            self.cells[i].read_clock.next = self.word_pll.clock.val();
            self.cells[i].read_address.next = self.video.overlay_port[i].cell_address.val();
            self.video.overlay_port[i].cell_data.next = self.cells[i].read_data.val();
        }

        self.link.clock.next = self.serdes.clock.val();
        self.link.mode.next = self.mode.val();
        self.link.line.next = self.video.line.val();
        self.streaming.next = self.link.streaming.val();
        for i in 0..4 {
            self.line_buffer[i].write_clock.next = self.word_pll.clock.val();
            self.line_buffer[i].write_enable.next = self.video.write.val();
            self.line_buffer[i].write_address.next = self.video.address.val();
            self.line_buffer[i].write_data.next = self.video.words[i].val();
            self.line_buffer[i].read_clock.next = self.serdes.clock.val();
            self.line_buffer[i].read_address.next = self.link.address.val();
            self.link.words[i].next = self.line_buffer[i].read_data.val();
        }
        for lane in 0..self.serdes.codes.len() {
            self.serdes.codes[lane].next = self.link.codes[lane].val();
        }
    }
}

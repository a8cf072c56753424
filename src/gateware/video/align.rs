//! Where colours meet the syncs that belong to them.

use rust_hdl::prelude::*;

use crate::gateware::hdl::several;

/// Delays the raster's flags to meet colours that come `latency` cycles after them, blacks out
/// blanking and registers the result. Word clock. Ports are laid out as in [`super::Picture`].
#[derive(LogicBlock, Default)]
pub struct Aligner {
    pub clock: Signal<In, Clock>,
    pub timing_de: Signal<In, Bits<4>>,
    pub timing_hs: Signal<In, Bits<4>>,
    pub timing_vs: Signal<In, Bit>,
    pub painted_red: Signal<In, Bits<32>>,
    pub painted_green: Signal<In, Bits<32>>,
    pub painted_blue: Signal<In, Bits<32>>,
    pub red: Signal<Out, Bits<32>>,
    pub green: Signal<Out, Bits<32>>,
    pub blue: Signal<Out, Bits<32>>,
    pub de: Signal<Out, Bits<4>>,
    pub hs: Signal<Out, Bits<4>>,
    pub vs: Signal<Out, Bit>,
    de_stages: Vec<DFF<Bits<4>>>,
    hs_stages: Vec<DFF<Bits<4>>>,
    vs_stages: Vec<DFF<Bit>>,
    red_word: DFF<Bits<32>>,
    green_word: DFF<Bits<32>>,
    blue_word: DFF<Bits<32>>,
    painted_de: Signal<Local, Bits<4>>,
    visible: Signal<Local, Bits<32>>,
}

impl Aligner {
    pub fn new(latency: usize) -> Self {
        Self {
            de_stages: several(latency + 1),
            hs_stages: several(latency + 1),
            vs_stages: several(latency + 1),
            ..Self::default()
        }
    }
}

impl Logic for Aligner {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, red_word, green_word, blue_word);
        self.de.next = self.timing_de.val();
        self.hs.next = self.timing_hs.val();
        self.vs.next = self.timing_vs.val();
        self.painted_de.next = 0.into();
        for i in 0..self.de_stages.len() {
            self.de_stages[i].clock.next = self.clock.val();
            self.hs_stages[i].clock.next = self.clock.val();
            self.vs_stages[i].clock.next = self.clock.val();
            self.painted_de.next = self.de.val();
            self.de_stages[i].d.next = self.de.val();
            self.hs_stages[i].d.next = self.hs.val();
            self.vs_stages[i].d.next = self.vs.val();
            self.de.next = self.de_stages[i].q.val();
            self.hs.next = self.hs_stages[i].q.val();
            self.vs.next = self.vs_stages[i].q.val();
        }

        self.visible.next = 0.into();
        for i in 0..4 {
            if self.painted_de.val().get_bit(i) {
                self.visible.next = self.visible.val() | (0xff << (8 * i));
            }
        }
        self.red_word.d.next = self.painted_red.val() & self.visible.val();
        self.green_word.d.next = self.painted_green.val() & self.visible.val();
        self.blue_word.d.next = self.painted_blue.val() & self.visible.val();
        self.red.next = self.red_word.q.val();
        self.green.next = self.green_word.q.val();
        self.blue.next = self.blue_word.q.val();
    }
}

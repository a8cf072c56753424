//! The timing generator, the sources and the mixer, joined.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Optional, OwnPin, Parameter, Plug, parameter};
use crate::gateware::host::{Press, RegisterAccess};
use crate::gateware::source::selector::Selector;
use crate::gateware::source::{PINS_IN, PINS_OUT, Source, SourcePort};
use crate::gateware::storage::{ReadReply, ReadRequest};
use crate::gateware::video::{
    Mixer, MixerInput, PixelSettings, Raster, RasterCounter, TimingSettings, Video,
};

/// Generates the `Video` for the link to the panel, from any set of picture sources, such as the
/// test patterns and the slide show. The ports that it shares with [`SourcePort`] go to every
/// source, and mean what they do there.
#[derive(LogicBlock, Default)]
pub struct Picture {
    pub clock_word: Signal<In, Clock>,
    pub timing: Signal<In, TimingSettings>,
    pub pixels: Signal<In, PixelSettings>,
    /// While low, the video timing generator stays at the start of vertical blanking, before
    /// frame 0.
    pub run: Signal<In, Bit>,
    /// The pixel position and syncs, as the design's first picture source gets them.
    pub raster: Signal<Out, Raster>,
    pub video: Signal<Out, Video>,
    pub storage_request: Signal<Out, ReadRequest>,
    pub storage_reply: Signal<In, ReadReply>,
    pub clock_control: Signal<In, Clock>,
    pub registers: Signal<In, RegisterAccess>,
    pub read_data: Signal<Out, Bits<8>>,
    pub press: Signal<In, Press>,
    pub selected: Signal<Out, Bits<8>>,
    pub pins_in: Signal<In, Bits<PINS_IN>>,
    pub pins_out: Signal<Out, Bits<PINS_OUT>>,
    counter: RasterCounter,
    sources: Vec<Plug<SourcePort>>,
    /// Holds the number of the picture that the button or the host has selected. It is present only
    /// if there is more than one picture to choose from.
    selector: Optional<Selector>,
    mixer: Mixer,
    hold: Signal<Local, Bit>,
    after_press: Signal<Local, Bits<8>>,
    first_picture: Parameter<Bits<8>>,
    /// For each picture source, whether it is the one that is shown from power-up.
    is_first: Vec<Parameter<Bit>>,
    /// For each picture source, whether it is the one that reads the flash.
    uses_storage: Vec<Parameter<Bit>>,
    _choices: Vec<u8>,
    _own_pins: Vec<OwnPin>,
}

impl Picture {
    /// Returns the block that generates the video, which shows picture number `first` from
    /// power-up. `choices` are all the numbers that can be selected, and `is_pipelined` is as for
    /// [`Mixer::new`].
    pub fn new(
        counter: RasterCounter,
        sources: Vec<Source>,
        first: u8,
        choices: &[u8],
        is_pipelined: bool,
    ) -> Self {
        let input = |source: &Source| MixerInput {
            number: source.number,
            latency: source.latency,
            blanks_itself: source.blanks_itself,
        };
        let number_mask = choices.iter().fold(0, |all, number| all | number);
        Self {
            counter,
            selector: (choices.len() > 1).then(|| Selector::new(first, number_mask)).into(),
            mixer: Mixer::new(&sources.iter().map(input).collect::<Vec<_>>(), is_pipelined),
            first_picture: parameter(first),
            is_first: sources.iter().map(|source| Parameter::new(source.number == first)).collect(),
            uses_storage: sources
                .iter()
                .map(|source| Parameter::new(source.uses_storage))
                .collect(),
            _choices: choices.into(),
            _own_pins: sources.iter().flat_map(|source| source.own_pins.clone()).collect(),
            sources: sources.into_iter().map(|source| source.block).collect(),
            ..Self::default()
        }
    }

    /// Marks every input of the video generator as driven, and gives it the value of its `next`,
    /// for a testbench that runs this block alone.
    pub fn connect_inputs(&mut self) {
        let inputs: [&mut dyn Block; 9] = [
            &mut self.clock_word,
            &mut self.timing,
            &mut self.pixels,
            &mut self.run,
            &mut self.storage_reply,
            &mut self.clock_control,
            &mut self.registers,
            &mut self.press,
            &mut self.pins_in,
        ];
        for input in inputs {
            input.connect();
            input.update_all();
        }
        self.connect_all();
    }

    /// Returns the numbers of the pictures that can be selected. Those of the patterns come first.
    pub fn choices(&self) -> &[u8] {
        &self._choices
    }

    /// Returns the FPGA pins that a user's pixel source declares, which `pins_in` and `pins_out`
    /// carry.
    pub fn own_pins(&self) -> &[OwnPin] {
        &self._own_pins
    }

    /// Returns whether signals cross from the word clock to the control clock.
    pub fn has_handshakes(&self) -> bool {
        !self.selector.is_empty()
    }
}

impl Logic for Picture {
    #[hdl_gen]
    fn update(&mut self) {
        self.selected.next = self.first_picture.val();
        self.mixer.picture.next = self.first_picture.val();
        for i in 0..self.selector.len() {
            self.selected.next = self.selector[i].selected.val();
            self.mixer.picture.next = self.selector[i].picture.val();
        }

        self.hold.next = false;
        self.read_data.next = 0.into();
        self.after_press.next = 0.into();
        self.pins_out.next = 0.into();
        self.storage_request.next = self.sources[0].port.storage_request.val();
        for i in 0..self.sources.len() {
            self.sources[i].port.clock_word.next = self.clock_word.val();
            self.sources[i].port.timing.next = self.timing.val();
            self.sources[i].port.pixels.next = self.pixels.val();
            self.sources[i].port.run.next = self.run.val();
            self.sources[i].port.shown.next = self.mixer.shown.val();
            self.sources[i].port.raster.next = self.mixer.rasters[i].val();
            self.sources[i].port.storage_reply.next = self.storage_reply.val();
            self.sources[i].port.clock_control.next = self.clock_control.val();
            self.sources[i].port.registers.next = self.registers.val();
            self.sources[i].port.press.next = self.press.val();
            self.sources[i].port.selected.next = self.selected.val();
            self.sources[i].port.pins_in.next = self.pins_in.val();

            self.mixer.colours[i].next = self.sources[i].port.rgb.val();
            self.mixer.ready[i].next = self.sources[i].port.ready.val();
            self.hold.next = self.hold.val() || self.sources[i].port.hold.val();
            self.read_data.next = self.read_data.val() | self.sources[i].port.read_data.val();
            self.pins_out.next = self.pins_out.val() | self.sources[i].port.pins_out.val();
            if self.uses_storage[i].val() {
                self.storage_request.next = self.sources[i].port.storage_request.val();
            }
            if self.is_first[i].val() {
                self.after_press.next = self.sources[i].port.after_press.val();
            }
        }

        for i in 0..self.selector.len() {
            self.selector[i].clock_control.next = self.clock_control.val();
            self.selector[i].registers.next = self.registers.val();
            self.selector[i].short_press.next = self.press.val().short;
            self.selector[i].after_press.next = self.after_press.val();
            self.selector[i].clock_word.next = self.clock_word.val();
            self.selector[i].in_blanking.next = self.mixer.in_blanking.val();
        }

        self.counter.clock.next = self.clock_word.val();
        self.counter.timing.next = self.timing.val();
        self.counter.last_offset.next = self.pixels.val().last_offset;
        self.counter.run.next = self.run.val() && !self.hold.val();
        self.mixer.clock.next = self.clock_word.val();
        self.mixer.raster.next = self.counter.raster.val();
        self.raster.next = self.mixer.rasters[0].val();
        self.video.next = self.mixer.video.val();
    }
}

//! A source that the rest of the gateware has never heard of, from the serial port to the panel.

use rust_hdl::prelude::*;

use crate::base::{Image, Result};
use crate::gateware::hdl::{Parameter, Socket};
use crate::gateware::host::clocks_per_bit;
use crate::gateware::source::{SOURCES, Source, SourceBuilder, SourcePort, SourceRequest};
use crate::gateware::storage::ReadRequest;
use crate::gateware::top::{DesignBuilder, Variant};
use crate::plan::testing::{hurried, tiny_plan};
use crate::protocol::hdlc::encode;
use crate::signal::{Mapping, Pattern};
use crate::sim::bench::SerialChip;
use crate::sim::bench::lvds::LvdsEnd;
use crate::sim::bench::{Bench, Input, RunOptions, design, timebase};
use crate::sim::panel::reference;

const NUMBER: u8 = 0x84;

/// A picture source for tests, which paints each line's number in green, one cycle late, so that
/// the mixer must delay the other sources.
#[derive(LogicBlock, Default)]
struct Lines {
    port: Socket<SourcePort>,
    green: DFF<Bits<32>>,
    is_ready: Parameter<Bit>,
    no_request: Parameter<ReadRequest>,
}

pluggable!(Lines, SourcePort);

impl Logic for Lines {
    #[hdl_gen]
    fn update(&mut self) {
        self.green.clock.next = self.port.clock_word.val();
        self.green.d.next = bit_cast::<32, 16>(self.port.raster.val().y);
        self.port.rgb.next.red = 0.into();
        self.port.rgb.next.green = (self.green.q.val() << 8) | self.green.q.val();
        self.port.rgb.next.blue = 0.into();
        self.port.ready.next = self.is_ready.val();

        self.port.hold.next = false;
        self.port.read_data.next = 0.into();
        self.port.after_press.next = 0.into();
        self.port.storage_request.next = self.no_request.val();
        self.port.pins_out.next = 0.into();
    }
}

fn lines<const IS_READY: bool>(_request: &SourceRequest) -> Result<Option<Source>> {
    let (is_ready, no_request) = (Parameter::new(IS_READY), Parameter::zero());
    Ok(Some(Source::new(Lines { is_ready, no_request, ..Lines::default() }, NUMBER, 1)))
}

/// Returns the picture that the panel shows after a host has asked for picture `number`, in a
/// design with the extra picture source that `row` builds.
fn shown(row: SourceBuilder, number: u8) -> Image {
    let (plan, variant) =
        (hurried(tiny_plan(1, Mapping::Vesa24)), Variant::Full(Pattern::Bars.into()));
    let sources = [SOURCES, &[row]].concat();
    let builder = DesignBuilder::with_timebase(&plan, timebase::for_lvds(&plan));
    let wired = design::wire_top(DesignBuilder { sources: &sources, ..builder }, &variant).unwrap();
    let device = wired.into_device(&plan, &variant).unwrap();
    let mut chip = SerialChip::new(clocks_per_bit(device.control_clock()));
    chip.unsent.extend(encode(&[1, 2, number]));
    let mut setup = design::setup(&plan).into_lvds();
    setup.frames = 8;
    let mut bench = Bench::new(device, LvdsEnd::new(setup, RunOptions::default()).unwrap());
    while !bench.end.panel.has_seen_video() {
        bench.device.set(Input::UartRx, chip.step(true));
        bench.cycle();
    }
    bench.end.panel.picture().clone()
}

#[test]
fn one_row_in_the_list_gives_the_host_a_new_source() {
    let pattern = |pattern| reference::picture(pattern, 40, 12, 8, 0);
    assert_eq!(shown(lines::<true>, NUMBER), Image::from_fn(40, 12, 8, |_, y| [0, y as u8, 0]));
    assert_eq!(shown(lines::<true>, Pattern::Address as u8), pattern(Pattern::Address));
    assert_eq!(shown(lines::<true>, NUMBER + 1), pattern(Pattern::Bars), "the request is refused");
    assert_eq!(shown(lines::<false>, NUMBER), pattern(Pattern::TestCard));
}

//! Tests a pixel source that has pins of its own, from its RustHDL to its bitstream.

use std::sync::Arc;

use rust_hdl::prelude::*;

use super::small_plan;
use crate::base::{Image, Role};
use crate::gateware::source::{Content, Pixel, PixelSource, SourceFactory};
use crate::gateware::top::{Design, Variant};
use crate::gateware::{input_pins, output_pins};
use crate::plan::Plan;
use crate::plan::testing::{hurried, tiny_plan};
use crate::signal::Mapping;
use crate::sim::bench::direct::Frames;
use crate::sim::bench::lvds::LvdsEnd;
use crate::sim::bench::{Bench, RunOptions, design};
use crate::sim::engine;
use crate::synth::{self, ExpectedContent, Sources};

/// A pixel source for tests that shows its two switch inputs in the top bits of red. Its output
/// `odd` is the lowest bit of the pixel's column `x`, and its output `echo` repeats the upper
/// switch.
#[derive(LogicBlock, Default)]
struct Switched {
    pixel: Pixel,
    switches: Signal<In, Bits<2>>,
    odd: Signal<Out, Bit>,
    echo: Signal<Out, Bit>,
    spare: Vec<Signal<Out, Bit>>,
}

impl Logic for Switched {
    #[hdl_gen]
    fn update(&mut self) {
        self.pixel.red.next = bit_cast::<8, 2>(self.switches.val()) << 6;
        self.pixel.green.next = bit_cast::<8, 16>(self.pixel.x.val());
        self.pixel.blue.next = 0.into();
        self.odd.next = self.pixel.x.val().get_bit(0);
        self.echo.next = self.switches.val().get_bit(1);
        for i in 0..self.spare.len() {
            self.spare[i].next = false;
        }
    }
}

impl PixelSource for Switched {
    fn pixel(&mut self) -> &mut Pixel {
        &mut self.pixel
    }
}

fn content(make: impl Fn() -> Switched + Send + Sync + 'static) -> Content {
    let factory: SourceFactory = Arc::new(move |_| Box::new(make()));
    factory.into()
}

fn switched([low, high, odd, echo]: [&str; 4]) -> Switched {
    Switched {
        switches: input_pins(&[low, high]),
        odd: output_pins(&[odd]),
        echo: output_pins(&[echo]),
        ..Switched::default()
    }
}

/// The Alchitry Cu's balls for its serial port's input, a free pin, and its first two LEDs.
const ON_THE_CU: [&str; 4] = ["P14", "A10", "J11", "K11"];

fn cu_plan() -> Plan {
    hurried(tiny_plan(2, Mapping::Vesa24))
}

#[test]
fn an_input_pin_reaches_every_copy_and_the_outputs_come_from_the_first() {
    let (plan, content) = (cu_plan(), content(|| switched(ON_THE_CU)));
    let (width, height) = (plan.mode.h.active, plan.mode.v.active);
    let picture = |red| Image::from_fn(width, height, 8, |x, _| [red, x as u8, 0]);
    assert_eq!(Frames::new(&plan, &content).unwrap().next_frame().unwrap(), picture(0xc0));

    let variant = Variant::Minimal(content);
    for (grounded, red, echo) in [(None, 0xc0, 1), (Some(0), 0x80, 1), (Some(1), 0x40, 0)] {
        let mut wired = design::wire(&plan, &variant).unwrap();
        if let Some(number) = grounded {
            let pin = wired.netlist.required_signal(&format!("own_inputs${number}")).unwrap();
            wired.netlist.drive(&pin, &[engine::Bit::ZERO]);
        }
        let outputs = [0, 1].map(|number| wired.pinout.outputs[&Role::OwnOutput(number)]);
        wired.netlist.output("own", &outputs);
        let end = LvdsEnd::new(design::setup(&plan).into_lvds(), RunOptions::default()).unwrap();
        let mut bench = Bench::new(wired.into_device(&plan, &variant).unwrap(), end);
        while !bench.end.panel.has_seen_video() {
            bench.cycle();
        }
        assert_eq!(*bench.end.panel.picture(), picture(red));
        // The first copy draws only even columns, and the last only odd ones.
        assert_eq!(bench.device.peek("own"), echo << 1);
    }
}

#[test]
fn a_pixel_source_takes_the_leds_and_the_button_but_no_other_pin_in_use() {
    let design = |variant: fn(Content) -> Variant, balls: [&'static str; 4]| {
        Design::new(&cu_plan(), &variant(content(move || switched(balls))), "")
    };
    let has = |design: &Design, role| design.ports.iter().any(|port| port.role == role);
    let on_leds = design(Variant::Minimal, ON_THE_CU).unwrap();
    assert!(has(&on_leds, Role::Button) && !Role::leds().any(|led| has(&on_leds, led)));
    let on_button = design(Variant::Full, ["P8", "A10", "A11", "A12"]).unwrap();
    assert!(!has(&on_button, Role::Button) && has(&on_button, Role::Led(7)));
    let refusal = design(Variant::Full, ON_THE_CU).err().unwrap().to_string();
    assert!(refusal.contains("`switches[0]`") && refusal.contains("for uart_rx"), "{refusal}");
}

#[test]
fn a_pixel_sources_faulty_pins_are_refused() {
    let refusal = |change: fn(&mut Switched)| {
        let content = content(move || {
            let mut source = switched(ON_THE_CU);
            change(&mut source);
            source
        });
        Frames::new(&cu_plan(), &content).err().map(|error| error.to_string()).unwrap_or_default()
    };
    assert_eq!(refusal(|it| it.odd = Signal::default()), "", "an output need not be a pin");
    assert!(refusal(|it| it.switches = Signal::default()).contains("`switches` has no ball"));
    let by_hand = refusal(|it| {
        it.switches = Signal::default();
        it.switches.add_location(0, "P14");
        it.switches.add_location(1, "A10");
    });
    assert!(by_hand.contains("does not start high"), "{by_hand}");
    let crowded = refusal(|it| it.spare = (0..31).map(|_| output_pins(&["A11"])).collect());
    assert!(crowded.contains("has 33 output pins"), "{crowded}");
}

#[test]
#[ignore = "needs the iCE40 tools"]
fn a_pixel_sources_inputs_are_pulled_up_and_read_high_in_its_bitstream() {
    let (plan, folder) = (small_plan(), tempfile::tempdir().unwrap());
    let variant = Variant::Minimal(content(|| switched(["116", "117", "118", "119"])));
    let sources = Sources::new(&plan.board, Design::new(&plan, &variant, "").unwrap()).unwrap();
    let options = synth::Options { no_install: true, ..Default::default() };
    let shows = ExpectedContent::Picture(Image::black(320, 80, 6));
    let report = synth::build(&plan, &sources, &shows, folder.path(), options, &|_| ()).unwrap();
    assert_eq!(report.difference_from(&plan.board), None);
    assert_eq!((&*report.pins["own_in0"], report.ball(Role::Button)), ("116", None));
    let constraints = std::fs::read_to_string(folder.path().join("top.pcf")).unwrap();
    for line in ["set_io -pullup yes own_in1 117\n", "set_io own_out1 119\n"] {
        assert!(constraints.contains(line), "{constraints}");
    }
    let seen = crate::sim::verify(folder.path(), |x, _, _| [0xc0, x as u8, 0]).unwrap();
    assert!(seen.verdict.passed(), "{}", seen.verdict);
}

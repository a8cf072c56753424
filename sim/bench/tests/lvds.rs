//! Tests that run a user's pixel sources through the bench, on LVDS.

use std::sync::Arc;

use rust_hdl::prelude::*;

use crate::gateware::source::{Pixel, PixelSource, Screen, SourceFactory};
use crate::gateware::top::Variant;
use crate::plan::testing::{hurried, tiny_plan};
use crate::signal::Mapping;
use crate::sim::bench::simulation::Simulation;
use crate::sim::panel::{Observation, Outcome};

pub fn own<S: PixelSource>(source: fn(Screen) -> S) -> Variant {
    let factory: SourceFactory = Arc::new(move |screen| Box::new(source(screen)));
    Variant::minimal(factory)
}

macro_rules! pixel_sources {
    ($($block:ty),*) => {$(
        impl PixelSource for $block {
            fn pixel(&mut self) -> &mut Pixel {
                &mut self.pixel
            }
        }
    )*};
}

pixel_sources!(Gradient, WithText, Widened, Looped);

#[derive(LogicBlock, Default)]
pub struct Gradient {
    pixel: Pixel,
}

impl Logic for Gradient {
    #[hdl_gen]
    fn update(&mut self) {
        self.pixel.red.next = bit_cast::<8, 16>(self.pixel.x.val());
        self.pixel.green.next = bit_cast::<8, 16>(self.pixel.y.val());
        self.pixel.blue.next = bit_cast::<8, 16>(self.pixel.x.val() ^ self.pixel.y.val());
    }
}

#[derive(LogicBlock, Default)]
struct Tripler {
    value: Signal<In, Bits<8>>,
    tripled: Signal<Out, Bits<8>>,
}

impl Logic for Tripler {
    fn update(&mut self) {
        self.tripled.next = self.value.val() + self.value.val() + self.value.val();
    }

    fn connect(&mut self) {
        self.tripled.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom("always @(*) tripled = 3 * value;".into())
    }
}

#[derive(LogicBlock, Default)]
struct WithText {
    pixel: Pixel,
    tripler: Tripler,
}

impl Logic for WithText {
    #[hdl_gen]
    fn update(&mut self) {
        self.tripler.value.next = bit_cast::<8, 16>(self.pixel.x.val());
        self.pixel.red.next = self.tripler.tripled.val();
        self.pixel.green.next = bit_cast::<8, 16>(self.pixel.y.val());
        self.pixel.blue.next = 0.into();
    }
}

/// A pixel source whose Rust and Verilog differ: in Rust its sum wraps at 4 bits, while in Verilog
/// the literal widens the sum to 32.
#[derive(LogicBlock, Default)]
struct Widened {
    pixel: Pixel,
    wraps: Signal<Local, Bit>,
}

impl Logic for Widened {
    #[hdl_gen]
    fn update(&mut self) {
        self.wraps.next = (self.pixel.x.val().get_bits::<4>(0) + 1) == 0;
        self.pixel.red.next = 0.into();
        if self.wraps.val() {
            self.pixel.red.next = 255.into();
        }
        self.pixel.green.next = 0.into();
        self.pixel.blue.next = 0.into();
    }
}

#[derive(LogicBlock, Default)]
struct Adder {
    a: Signal<In, Bits<8>>,
    b: Signal<In, Bits<8>>,
    sum: Signal<Out, Bits<8>>,
}

impl Logic for Adder {
    #[hdl_gen]
    fn update(&mut self) {
        self.sum.next = self.a.val() + self.b.val();
    }
}

#[derive(LogicBlock, Default)]
struct Looped {
    pixel: Pixel,
    adder: Adder,
}

impl Logic for Looped {
    #[hdl_gen]
    fn update(&mut self) {
        self.adder.a.next = bit_cast::<8, 16>(self.pixel.x.val());
        self.adder.b.next = self.adder.sum.val();
        self.pixel.red.next = self.adder.sum.val();
        self.pixel.green.next = 0.into();
        self.pixel.blue.next = 0.into();
    }
}

fn run(variant: &Variant) -> crate::base::Result<Observation> {
    Simulation::of_variant(&hurried(tiny_plan(2, Mapping::Vesa24)), variant.clone()).run()
}

fn has_note(observation: &Observation, words: &str) -> bool {
    observation.verdict.notes.iter().any(|note| note.to_string().contains(words))
}

#[test]
fn a_plain_source_runs_on_the_engine_without_a_note() {
    let seen = run(&own(|_| Gradient::default())).unwrap();
    assert_eq!(seen.verdict.row("pixels").unwrap().verdict, Outcome::Pass);
    assert_eq!(seen.picture.pixel(13, 6), [13, 6, 11]);
    assert!(!has_note(&seen, "pixel source"), "{}", seen.verdict);
}

#[test]
fn a_source_with_verilog_text_runs_on_rusthdls_simulator_and_says_so() {
    let seen = run(&own(|_| WithText::default())).unwrap();
    assert_eq!(seen.verdict.row("pixels").unwrap().verdict, Outcome::Pass);
    assert_eq!(seen.picture.pixel(13, 6), [39, 6, 0]);
    assert!(has_note(&seen, "slower") && has_note(&seen, "`tripler`"), "{}", seen.verdict);
}

#[test]
fn a_source_that_differs_in_verilog_fails_and_its_signal_is_named() {
    let seen = run(&own(|_| Widened::default())).unwrap();
    assert_eq!(seen.verdict.row("pixels").unwrap().verdict, Outcome::Fail);
    let words = "at pixel (15, 0) of frame 0, its signal `wraps` is 1 in Rust and 0 in Verilog";
    assert!(has_note(&seen, words), "{}", seen.verdict);
}

#[test]
fn a_source_with_a_loop_is_refused_with_its_signals() {
    let error = run(&own(|_| Looped::default())).err().unwrap().to_string();
    assert!(error.contains("loop") && error.contains("adder.sum"), "{error}");
}

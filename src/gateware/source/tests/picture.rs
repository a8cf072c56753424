//! Tests of the patterns against their software model, and of a user's pixel source against the
//! coordinates that it is given.

use std::sync::Arc;

use rust_hdl::prelude::*;

use crate::base::Hertz;
use crate::gateware::source::{Content, Pixel, PixelSource, Screen, SourceFactory};
use crate::gateware::top::DesignBuilder;
use crate::plan::Plan;
use crate::plan::testing::{mode, tiny_plan};
use crate::signal::{Mapping, Mode, Pattern};
use crate::sim::bench::direct::Frames;
use crate::sim::panel::reference;

/// Returns a plan with this `mode`, `stride` pixels per clock cycle and `bits` per colour, whether
/// or not a board could run it. With one pixel per cycle, its clock is fast enough to need the
/// pipeline registers.
fn plan(mode: Mode, stride: usize, bits: u8) -> Plan {
    let mut plan = tiny_plan(1, if bits == 6 { Mapping::Jeida18 } else { Mapping::Vesa24 });
    plan.mode = Mode { pixel_clock: Hertz(80e6), ..mode };
    plan.phy.pixels_per_word = stride as u32;
    plan
}

fn assert_matches_model(
    pattern: Pattern,
    [width, height]: [u32; 2],
    stride: usize,
    bits: u8,
    frames: u32,
) {
    let mode = mode([width, 2, 2, 8 - width % 4], [height, 1, 1, 1]);
    let mut gateware = Frames::new(&plan(mode, stride, bits), &pattern.into()).unwrap();
    for frame in 0..frames {
        let (drawn, model) = (
            gateware.next_frame().unwrap(),
            reference::picture(pattern, width, height, bits, frame),
        );
        let wrong = drawn.pixels.iter().zip(&model.pixels).position(|(a, b)| a != b);
        let place = wrong.map(|index| (index as u32 % width, index as u32 / width));
        assert_eq!(
            place, None,
            "{pattern:?}, frame {frame}, {width}x{height}, {stride} per word, {bits} bits"
        );
    }
}

#[test]
fn every_pattern_matches_its_model_at_any_word_size_and_depth() {
    for &pattern in Pattern::all() {
        for (size, stride, bits) in
            [([150, 70], 4, 6), ([137, 45], 2, 8), ([72, 37], 1, 8), ([4, 1], 4, 8)]
        {
            assert_matches_model(pattern, size, stride, bits, 2);
        }
    }
}

#[test]
fn the_test_card_matches_its_model_with_a_larger_logo() {
    assert_matches_model(Pattern::TestCard, [320, 480], 4, 8, 1);
}

#[test]
fn one_picture_draws_the_test_card_at_whatever_size_its_settings_give() {
    let largest = plan(mode([2000, 16, 16, 16], [1000, 8, 8, 8]), 4, 8);
    for (width, height, bits) in [(150, 70, 6), (320, 480, 8)] {
        let other = plan(mode([width, 2, 2, 8 - width % 4], [height, 1, 1, 1]), 4, bits);
        let picture = DesignBuilder::new(&largest).picture_for(&Content::default(), true).unwrap();
        let drawn = Frames::of_picture(picture, &other, None).unwrap().next_frame().unwrap();
        assert!(drawn == reference::picture(Pattern::TestCard, width, height, bits, 0));
    }
}

#[test]
fn the_address_pattern_wraps_at_the_colour_depth() {
    let content = Content::from(Pattern::Address);
    let frame = |bits| {
        Frames::new(&plan(mode([2048, 4, 4, 4], [3, 1, 1, 1]), 4, bits), &content)
            .unwrap()
            .next_frame()
            .unwrap()
    };
    // 1999 is 0b111_1100_1111, and (1999 xor 2) >> 3 is 249.
    assert_eq!(frame(8).pixel(1999, 2), [207, 2, 249]);
    assert_eq!(frame(6).pixel(1999, 2), [15, 2, 57]);
}

/// A pixel source for tests. Red is x and green is y, both two cycles late; blue is the frame
/// number.
#[derive(LogicBlock, Default)]
struct Late {
    pixel: Pixel,
    x: [DFF<Bits<8>>; 2],
    y: [DFF<Bits<8>>; 2],
    _declared: usize,
}

impl Logic for Late {
    #[hdl_gen]
    fn update(&mut self) {
        self.pixel.red.next = bit_cast::<8, 16>(self.pixel.x.val());
        self.pixel.green.next = bit_cast::<8, 16>(self.pixel.y.val());
        self.pixel.blue.next = bit_cast::<8, 16>(self.pixel.frame.val());
        for i in 0..2 {
            self.x[i].clock.next = self.pixel.clock.val();
            self.y[i].clock.next = self.pixel.clock.val();
            self.x[i].d.next = self.pixel.red.val();
            self.y[i].d.next = self.pixel.green.val();
            self.pixel.red.next = self.x[i].q.val();
            self.pixel.green.next = self.y[i].q.val();
        }
    }
}

impl PixelSource for Late {
    fn pixel(&mut self) -> &mut Pixel {
        &mut self.pixel
    }

    fn latency(&self) -> usize {
        self._declared
    }
}

fn frames_of<S: PixelSource>(
    stride: usize,
    source: impl Fn(Screen) -> S + Send + Sync + 'static,
) -> crate::base::Result<Frames> {
    let factory: SourceFactory = Arc::new(move |screen| Box::new(source(screen)));
    Frames::new(&plan(mode([24, 4, 4, 4], [5, 1, 1, 1]), stride, 8), &factory.into())
}

#[test]
fn a_sources_colours_meet_their_pixels_only_if_it_declares_its_latency() {
    for (stride, declared) in [(1, 2), (2, 2), (4, 2), (4, 1), (4, 3)] {
        let mut frames = frames_of(stride, move |screen| {
            assert_eq!((screen.width, screen.height, screen.bits_per_colour), (24, 5, 8));
            Late { _declared: declared, ..Late::default() }
        })
        .unwrap();
        for frame in 0..2 {
            let expected = crate::base::Image::from_fn(24, 5, 8, |x, y| [x as u8, y as u8, frame]);
            assert_eq!(
                frames.next_frame().unwrap() == expected,
                declared == 2,
                "{stride}, {declared}"
            );
        }
    }
}

#[derive(LogicBlock, Default)]
struct Misnamed {
    ports: Pixel,
}

#[derive(LogicBlock, Default)]
struct OnlyRed {
    pixel: Pixel,
}

impl Logic for Misnamed {
    fn update(&mut self) {}
}

impl Logic for OnlyRed {
    #[hdl_gen]
    fn update(&mut self) {
        self.pixel.red.next = 255.into();
    }
}

impl PixelSource for Misnamed {
    fn pixel(&mut self) -> &mut Pixel {
        &mut self.ports
    }
}

impl PixelSource for OnlyRed {
    fn pixel(&mut self) -> &mut Pixel {
        &mut self.pixel
    }
}

#[test]
fn a_faulty_source_is_refused_with_its_fault() {
    let refusals = [
        (frames_of(2, |_| Misnamed::default()), "no field named `pixel`"),
        (frames_of(2, |_| OnlyRed::default()), "green"),
        (frames_of(2, |_| Late { _declared: 65, ..Late::default() }), "declares 65 cycles"),
    ];
    for (outcome, cause) in refusals {
        let error = outcome.err().expect(cause).to_string();
        assert!(error.contains(cause), "{error}");
    }
}

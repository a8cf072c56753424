//! The button and the LEDs of a whole design, at its pins.

use crate::base::Hertz;
use crate::gateware::top::{DesignBuilder, Timebase, Variant};
use crate::plan::testing::for_built_in;
use crate::signal::Pattern;
use crate::sim::bench::{Device, Input, design};

const CYCLES_PER_MS: u32 = 20;
/// The mask of the board's three LEDs that show PLL lock, the panel's VDD and the backlight.
const LIT: u8 = 0b111;

struct Board(Device);

impl Board {
    /// Returns a simulated design for the B156HW01 panel, once its backlight has come on.
    fn new(variant: Variant) -> Self {
        let plan = for_built_in("b156hw01");
        let timebase = Timebase { oscillator: Hertz(f64::from(1000 * CYCLES_PER_MS)), division: 1 };
        let wired = design::wire_top(DesignBuilder::with_timebase(&plan, timebase), &variant);
        let mut board = Self(wired.unwrap().into_device(&plan, &variant).unwrap());
        board.0.set(Input::PllLocked, true);
        board.wait(1000);
        assert_eq!(board.leds().0, LIT);
        board
    }

    fn wait(&mut self, ms: u32) {
        (0..ms * CYCLES_PER_MS).for_each(|_| self.0.tick_oscillator());
    }

    fn press(&mut self, ms: u32) {
        self.0.set(Input::Button, false);
        self.wait(ms);
        self.0.set(Input::Button, true);
        self.wait(2);
    }

    /// Returns the state of the board's three LEDs for the panel's power sequence, and the picture
    /// number that its other LEDs show.
    fn leds(&self) -> (u8, u8) {
        (self.0.pins().leds() & LIT, self.0.pins().leds() >> 3)
    }
}

#[test]
fn short_presses_step_through_the_patterns_and_bounce_does_not() {
    let mut board = Board::new(Variant::Full(Pattern::Moving.into()));
    for expected in [Pattern::Address, Pattern::TestCard, Pattern::White] {
        for ms in [1, 3, 80, 2, 1] {
            board.press(ms);
        }
        assert_eq!(board.leds(), (LIT, expected as u8));
    }
}

#[test]
fn a_long_press_turns_the_panel_off_and_another_on_and_the_pattern_stays() {
    let mut board = Board::new(Variant::Full(Pattern::Bars.into()));
    board.press(4000);
    assert_eq!((board.leds(), board.0.pins().control()), ((1, 7), Default::default()));
    board.press(1100);
    board.wait(1000);
    assert_eq!(board.leds(), (LIT, 7));
}

#[test]
fn a_minimal_build_keeps_its_one_pattern() {
    let mut board = Board::new(Variant::minimal(Pattern::Bars));
    board.press(80);
    assert_eq!(board.leds(), (LIT, 7));
}

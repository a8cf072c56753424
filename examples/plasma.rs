//! A plasma, computed afresh for each of a 1080p panel's 124 million pixels a second.
//!
//! Three drifting waves are added, and their sum goes round a colour wheel. Each of the six sine
//! tables is a block RAM, so the four copies that a two-channel panel needs take 24 of the Cu's 32.

use std::f64::consts::TAU;

use relight::rust_hdl::prelude::*;
use relight::{Pixel, PixelSource};

type Sine = SyncROM<Bits<8>, 9>;

/// Returns a table of one period of a sine in 512 steps, from 0 to `peak`. `phase` is in periods.
fn sine(peak: f64, phase: f64) -> Sine {
    let level = |step| peak * (1.0 + (TAU * (f64::from(step) / 512.0 + phase)).sin()) / 2.0;
    (0..512).map(|step| Bits::from(level(step).round() as u64)).into()
}

#[derive(LogicBlock)]
struct Plasma {
    pixel: Pixel,
    waves: [Sine; 3],
    wheel: [Sine; 3],
    sum: DFF<Bits<9>>,
    time: Signal<Local, Bits<16>>,
    slant: Signal<Local, Bits<16>>,
}

impl Plasma {
    fn new() -> Self {
        Self {
            pixel: Pixel::default(),
            waves: [sine(150.0, 0.0), sine(190.0, 0.25), sine(255.0, 0.6)],
            wheel: [0.0, 0.2, 0.45].map(|phase| sine(255.0, phase)),
            sum: DFF::default(),
            time: Signal::default(),
            slant: Signal::default(),
        }
    }
}

impl Logic for Plasma {
    #[hdl_gen]
    fn update(&mut self) {
        self.sum.clock.next = self.pixel.clock.val();
        for i in 0..3 {
            self.waves[i].clock.next = self.pixel.clock.val();
            self.wheel[i].clock.next = self.pixel.clock.val();
        }
        self.time.next = self.pixel.frame.val();

        // Cycle 1: the waves. The slanted one is twice as long, so that they do not tile so soon.
        self.slant.next = self.pixel.x.val() + self.pixel.y.val() + self.time.val();
        self.waves[0].address.next = bit_cast::<9, 16>(self.pixel.x.val() + self.time.val());
        self.waves[1].address.next = bit_cast::<9, 16>(self.pixel.y.val() - self.time.val());
        self.waves[2].address.next = self.slant.val().get_bits::<9>(1);

        // Cycle 2: their sum, which wraps as the wheel does.
        self.sum.d.next = bit_cast::<9, 8>(self.waves[0].data.val())
            + bit_cast::<9, 8>(self.waves[1].data.val())
            + bit_cast::<9, 8>(self.waves[2].data.val())
            + bit_cast::<9, 16>(self.time.val());

        // Cycle 3: the colour.
        for i in 0..3 {
            self.wheel[i].address.next = self.sum.q.val();
        }
        self.pixel.red.next = self.wheel[0].data.val();
        self.pixel.green.next = self.wheel[1].data.val();
        self.pixel.blue.next = self.wheel[2].data.val();
    }
}

impl PixelSource for Plasma {
    fn pixel(&mut self) -> &mut Pixel {
        &mut self.pixel
    }

    fn latency(&self) -> usize {
        3
    }
}

fn main() -> std::process::ExitCode {
    relight::run(|_screen| Plasma::new())
}

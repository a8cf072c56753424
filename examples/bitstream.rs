// Builds a design of its own into a bitstream, and judges that at its pins:
// cargo run --example bitstream -- DIR [PANEL [BOARD]]

use relight::gateware::{Display, Pins, output_pins};
use relight::rust_hdl::prelude::*;
use relight::{Board, Build, Options, Panel, Plan, sim};

/// Red rises to the right and green downwards. The board's first LED blinks every 64 frames.
#[derive(LogicBlock, Default)]
struct Gradient {
    pins: Pins,
    leds: Vec<Signal<Out, Bit>>,
    display: Display,
    red: DFF<Bits<32>>,
    green: DFF<Bits<32>>,
    x: Signal<Local, Bits<32>>,
    y: Signal<Local, Bits<32>>,
}

impl Gradient {
    fn new(plan: &Plan, board: &Board) -> relight::Result<Self> {
        let leds = board.ball("led0").iter().map(|ball| output_pins(&[ball])).collect();
        // One register lies between the coordinates and the colours, so the latency is 1.
        Ok(Self { leds, display: Display::new(plan, 1)?, ..Self::default() })
    }
}

impl Logic for Gradient {
    #[hdl_gen]
    fn update(&mut self) {
        Pins::link(&mut self.pins, &mut self.display.pins);
        self.display.power_on.next = true;
        self.display.brightness.next = 60.into();
        for i in 0..self.leds.len() {
            self.leds[i].next = self.display.frame.val().get_bit(5);
        }

        // A word has up to four pixels, a byte each. `x` is a multiple of their number.
        self.x.next = bit_cast::<32, 16>(self.display.x.val() & 0xff);
        self.y.next = bit_cast::<32, 16>(self.display.y.val() & 0xff);
        self.red.clock.next = self.display.clock_word.val();
        self.red.d.next = self.x.val()
            | ((self.x.val() | 1) << 8)
            | ((self.x.val() | 2) << 16)
            | ((self.x.val() | 3) << 24);
        self.green.clock.next = self.display.clock_word.val();
        self.green.d.next =
            self.y.val() | (self.y.val() << 8) | (self.y.val() << 16) | (self.y.val() << 24);
        self.display.red.next = self.red.q.val();
        self.display.green.next = self.green.q.val();
        self.display.blue.next = 0x4040_4040.into();
    }
}

/// The same picture in plain Rust, which the virtual panel holds the bitstream to.
fn colour(x: u32, y: u32, _frame: u32) -> [u8; 3] {
    [x as u8, y as u8, 0x40]
}

fn main() -> anyhow::Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let argument = |index: usize| arguments.get(index).map(String::as_str);
    let (Some(folder), None) = (argument(0).filter(|it| !it.starts_with('-')), argument(3)) else {
        anyhow::bail!("usage: bitstream DIR [PANEL [BOARD]]");
    };
    let panel = Panel::load(argument(1).unwrap_or("b101ew05"))?;
    let board = Board::load(argument(2).unwrap_or("alchitry-cu"))?;
    let plan = Plan::new(&panel, &board, &Options::default())?;
    plan.notes().iter().for_each(|note| eprintln!("{note}"));

    let build = Build::new(Gradient::new(&plan, &board)?, &plan).expecting(colour);
    let bitstream = build.progress(|step| eprintln!("{step}")).run(folder)?;
    println!("Built {} of {} logic cells", bitstream.path.display(), bitstream.logic_cells);

    let seen = sim::verify(folder, colour)?;
    println!("{}", seen.verdict);
    Ok(seen.verdict.result()?)
}

use relight::gateware::{LvdsPacker, PowerSequencer, TimingGenerator, ice40, verilog};
use relight::sim::{Testbench, VirtualPanel};
use relight::{Board, Options, Panel, Plan};
use rust_hdl::prelude::*;
use rust_hdl_bsp_alchitry_cu::pins;

/// Shades of red, a line each. The LEDs show that the PLL is locked.
#[derive(LogicBlock, Default)]
struct Ramp {
    clock: Signal<In, Clock>,
    leds: Signal<Out, Bits<8>>,
    panel_vdd_en: Signal<Out, Bit>,
    legs: [Signal<Out, Bit>; 8],
    cycles: DFF<Bits<17>>,
    power: PowerSequencer,
    pll: ice40::Pll,
    timing: TimingGenerator,
    packer: LvdsPacker,
    serialiser: ice40::Serialiser,
}

impl Ramp {
    fn new(plan: &Plan, board: &Board) -> relight::Result<Self> {
        let (mode, link) = (&plan.mode(), plan.lvds().expect("the plan is for an LVDS panel"));
        let serial_clock = ice40::Serialiser::serial_clock(link.link_clock(mode));
        Ok(Self {
            clock: pins::clock(),
            leds: pins::leds(),
            power: PowerSequencer::new(&plan.power())?,
            pll: ice40::Pll::new(board.oscillator(), serial_clock)?,
            timing: TimingGenerator::new(mode, 2)?,
            packer: LvdsPacker::new(mode, link, 2)?,
            serialiser: ice40::Serialiser::new(4)?,
            ..Self::default()
        })
    }
}

impl Logic for Ramp {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, cycles, power);
        self.power.tick.next = self.cycles.q.val() == 99_999;
        self.cycles.d.next = self.cycles.q.val() + 1;
        if self.power.tick.val() {
            self.cycles.d.next = 0.into();
        }
        self.power.power_on.next = true;
        self.power.locked.next = self.pll.locked.val();
        self.panel_vdd_en.next = self.power.vdd.val();
        self.leds.next = bit_cast::<8, 1>(self.pll.locked.val().into());

        self.pll.reference.next = self.clock.val();
        self.serialiser.clock_serial.next = self.pll.clock.val();
        self.serialiser.drive.next = self.power.video.val();
        self.timing.clock.next = self.serialiser.clock_word.val();
        self.timing.run.next = true;
        // Both pixels of a word get the low byte of `y`.
        self.packer.red.next =
            bit_cast::<32, 16>((self.timing.y.val() << 8) | (self.timing.y.val() & 0xff));
        self.packer.green.next = 0.into();
        self.packer.blue.next = 0.into();
        self.packer.de.next = self.timing.de.val();
        self.packer.hs.next = self.timing.hs.val();
        self.packer.vs.next = self.timing.vs.val();
        for pair in 0..4 {
            self.serialiser.words[pair].next = self.packer.words[pair].val();
            self.legs[2 * pair].next = self.serialiser.legs[2 * pair].val();
            self.legs[2 * pair + 1].next = self.serialiser.legs[2 * pair + 1].val();
        }
    }
}

fn main() -> anyhow::Result<()> {
    let (panel, board) = (Panel::load("b101ew05")?, Board::load("alchitry-cu")?);
    let plan = Plan::new(&panel, &board, &Options::default())?;
    let link = plan.lvds().expect("the B101EW05 is an LVDS panel");
    let mut ramp = Ramp::new(&plan, &board)?;
    println!("{} lines of Verilog", verilog(&mut ramp, "top")?.lines().count());

    let panel = VirtualPanel::new(&panel, link)?.expecting(|_x, y, _frame| [y as u8, 0, 0]);
    let mut bench = Testbench::new(ramp, board.oscillator());
    // With `RAMP_VCD=ramp.vcd`, the pins are also written to that file.
    if let Some(path) = std::env::var_os("RAMP_VCD") {
        bench = bench.vcd(path);
    }
    let seen = bench.run(panel)?;
    println!("{}", seen.verdict);
    Ok(seen.verdict.result()?)
}

//! Compiles a netlist with Verilator, and runs it in a child process. `harness.cpp` is the other end.

use std::io::{BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use super::Netlist;
use super::tools::{self, Workshop};
use crate::error::{Error, Result};
use crate::sim::panel::{ControlPins, LvdsPins};
use crate::units::{Hertz, Picoseconds};

/// The ports of a [`Netlist`]'s module. `inputs` is [`Inputs`]; `pins` is [`Outputs`].
pub const PORTS: &str = "input oscillator, input pll_clock, input [2:0] inputs, output [23:0] pins";

pub const NEEDS: [tools::Program; 3] = [tools::VERILATOR, tools::MAKE, tools::COMPILER];

/// From bit 0 of `inputs`. Every other input of the FPGA is high.
#[derive(Clone, Copy)]
pub struct Inputs {
    pub pll_locked: bool,
    pub uart_rx: bool,
    pub button: bool,
}

/// The twenty legs, then the four control pins.
#[derive(Clone, Copy)]
pub struct Outputs(u32);

impl Outputs {
    pub const FIRST_CONTROL: u32 = 20;
    const SLOT: u32 = 1 << 30;
    const END: u32 = 1 << 31;

    pub fn legs(self) -> LvdsPins {
        LvdsPins(self.0 & ((1 << Self::FIRST_CONTROL) - 1))
    }

    pub fn controls(self) -> ControlPins {
        ControlPins::from_bits(self.0 >> Self::FIRST_CONTROL)
    }

    /// They follow an edge of the serial clock.
    pub fn is_slot(self) -> bool {
        self.0 & Self::SLOT != 0
    }
}

pub struct Harness {
    child: Child,
    commands: ChildStdin,
    records: BufReader<ChildStdout>,
    pub time: Picoseconds,
}

impl Harness {
    pub fn start(workshop: &Workshop, netlist: &Netlist, oscillator: Hertz) -> Result<Self> {
        workshop.write("board.v", &netlist.verilog)?;
        workshop.write("harness.cpp", include_str!("harness.cpp"))?;
        let arguments = "--cc --exe --build -j 2 -O3 --x-assign 0 --x-initial 0 \
            -Wno-fatal -Wno-lint -Wno-style --top-module board --Mdir model -o harness \
            -MAKEFLAGS OPT_FAST=-O2 -MAKEFLAGS OPT_GLOBAL=-O1 board.v harness.cpp";
        workshop.run(tools::VERILATOR, &arguments.split_whitespace().collect::<Vec<_>>())?;
        let program = workshop.path().join("model/harness");
        let mut child = Command::new(&program)
            .args([oscillator.0, netlist.serial_clock.0].map(|hertz| hertz.to_string()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .map_err(|cause| {
                Error::new(format!("cannot start {}", program.display()))
                    .detail(cause.to_string())
                    .hint("set TMPDIR to a folder whose programs may run")
            })?;
        let commands = child.stdin.take().expect("it was piped");
        let records = BufReader::with_capacity(1 << 16, child.stdout.take().expect("it was piped"));
        Ok(Self { child, commands, records, time: 0 })
    }

    /// Gives `see` every slot, and every change between slots. While the serial clock is stopped,
    /// the run ends at the first change.
    pub fn run(
        &mut self,
        picoseconds: u32,
        inputs: Inputs,
        serial_runs: bool,
        mut see: impl FnMut(Picoseconds, Outputs),
    ) -> Result<()> {
        crate::interrupt::check()?;
        let stopped = |cause: std::io::Error| {
            Error::new("the simulation of the netlist stopped by itself")
                .detail(cause.to_string())
                .hint("Verilator's message, if any, is above; a loop in the logic can cause this")
        };
        let Inputs { pll_locked, uart_rx, button } = inputs;
        let inputs = u16::from(pll_locked) | u16::from(uart_rx) << 1 | u16::from(button) << 2;
        let command = [
            &self.time.to_ne_bytes()[..],
            &picoseconds.to_ne_bytes(),
            &inputs.to_ne_bytes(),
            &u16::from(serial_runs).to_ne_bytes(),
        ];
        self.commands.write_all(&command.concat()).map_err(stopped)?;
        loop {
            let mut record = [[0; 4]; 2];
            self.records.read_exact(record.as_flattened_mut()).map_err(stopped)?;
            let [offset, pins] = record.map(u32::from_ne_bytes);
            let time = self.time + Picoseconds::from(offset);
            if pins & Outputs::END != 0 {
                self.time = time;
                return Ok(());
            }
            see(time, Outputs(pins));
        }
    }
}

impl Drop for Harness {
    fn drop(&mut self) {
        // It may have ended already, and then there is nothing to do.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

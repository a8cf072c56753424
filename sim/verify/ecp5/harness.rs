//! Compiles the netlist with Verilator, and runs it in a child process. `harness.cpp` is the other end.

use std::io::{Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Stdio};

use super::board::Board;
use crate::error::{Error, Result};
use crate::sim::edp::bench::{Clock, Device, Edge, Outputs, Samples};
use crate::sim::edp::panel::SourcePins;
use crate::sim::panel::ControlPins;
use crate::sim::verify::tools::{self, Workshop};
use crate::units::Hertz;

pub struct Harness {
    child: Child,
    commands: ChildStdin,
    samples: ChildStdout,
    buffer: Vec<u8>,
    frequencies: [Hertz; 3],
    /// What the eight LEDs' pins are while all are dark, if there are eight.
    dark: Option<u8>,
}

impl Harness {
    pub fn start(workshop: &Workshop, board: &Board, leds_active_low: bool) -> Result<Self> {
        workshop.write("board.v", &board.verilog)?;
        workshop.write("harness.cpp", include_str!("harness.cpp"))?;
        let arguments = "--cc --exe --build -j 2 -O3 --x-assign 0 --x-initial 0 \
            -Wno-fatal -Wno-lint -Wno-style --top-module board --Mdir model -o harness \
            -MAKEFLAGS OPT_FAST=-O1 -MAKEFLAGS OPT_GLOBAL=-O1 board.v harness.cpp";
        workshop.run(tools::VERILATOR, &arguments.split_whitespace().collect::<Vec<_>>())?;
        let program = workshop.path().join("model/harness");
        let mut command = std::process::Command::new(&program);
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().map_err(|cause| {
                Error::new(format!("cannot start {}", program.display()))
                    .detail(cause.to_string())
                    .hint("set TMPDIR to a folder whose programs may run")
            })?;
        Ok(Self {
            commands: child.stdin.take().expect("it was piped"),
            samples: child.stdout.take().expect("it was piped"),
            child,
            buffer: Vec::new(),
            frequencies: board.frequencies,
            dark: (board.leds == 8).then_some(if leds_active_low { 0xFF } else { 0 }),
        })
    }

    fn outputs(&self, pins: u32) -> Outputs {
        let bit = |bit: u32| pins >> bit & 1 == 1;
        let leds = self.dark.map(|dark| (pins >> 8) as u8 ^ dark);
        let (control, aux) = (ControlPins::from_bits(pins), bit(5).then_some(bit(4)));
        Outputs { pins: SourcePins { control, aux, stereo_lr: bit(6), lanes_driven: bit(7) }, leds }
    }
}

impl Device for Harness {
    fn frequencies(&self) -> [Hertz; 3] {
        self.frequencies
    }

    fn run(&mut self, edges: &[Edge], _is_quiet: bool, samples: &mut Samples) -> Result<()> {
        crate::interrupt::check()?;
        let stopped = |cause: std::io::Error| {
            Error::new("the simulation of the netlist stopped by itself")
                .detail(cause.to_string())
                .hint("Verilator's message, if any, is above; a loop in the logic can cause this")
        };
        self.buffer.clear();
        self.buffer.extend((edges.len() as u32).to_ne_bytes());
        self.buffer.extend(edges.iter().map(|&Edge { clock, aux, hpd, pressed }| {
            clock as u8 | u8::from(aux) << 2 | u8::from(hpd) << 3 | u8::from(!pressed) << 4
        }));
        self.commands.write_all(&self.buffer).map_err(stopped)?;

        self.buffer.resize(edges.iter().map(|edge| [4, 0, 16][edge.clock as usize]).sum(), 0);
        self.samples.read_exact(&mut self.buffer).map_err(stopped)?;
        let mut words = self.buffer.as_chunks().0.iter().map(|&bytes| u32::from_ne_bytes(bytes));
        let mut next = || words.next().unwrap_or(0);
        for edge in edges {
            match edge.clock {
                Clock::Oscillator => samples.outputs.push(self.outputs(next())),
                Clock::Word => {}
                Clock::Link => samples.words.push(std::array::from_fn(|_| next())),
            }
        }
        Ok(())
    }
}

impl Drop for Harness {
    fn drop(&mut self) {
        // It may have ended already, and then there is nothing to do.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

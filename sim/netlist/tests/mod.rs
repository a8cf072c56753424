//! Compares the engine's simulation of imported netlists with Icarus Verilog's.

mod bitstream;
mod cells;

//! Netlists on the engine against Icarus.

mod bitstream;
mod cells;

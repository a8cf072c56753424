//! Reads a netlist in the JSON of yosys and nextpnr.
//!
//! It knows yosys's own cells, such as `$mux` and `$dff`. Any other cell must be a module of the
//! file, or be built by the caller.

mod cells;
mod importer;
mod instance;
mod json;

pub use self::importer::Importer;
pub use self::instance::{Instance, Outcome};
pub use self::json::{Cell, Direction, File, Module};

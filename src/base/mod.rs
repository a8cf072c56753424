//! The basics that every other module shares: errors and notes, units, pin roles, images, and the
//! safe handling of output files, child processes and signals. It knows nothing of panels or FPGAs.

mod error;
mod image;
pub mod interrupt;
mod note;
pub mod output;
pub mod pasted;
pub mod process;
pub mod quantity;
mod role;
pub mod seal;
pub mod shell;
pub mod space;
mod text;
pub mod toml_document;
mod units;

pub use error::{Error, ErrorKind, Result};
pub use image::{Image, PNG_FILE, Rgb};
pub use note::{Level, Note, NoteKind};
pub use role::{Lane, Leg, Pair, Role};
pub use text::{counted, excerpt, line_number, misspelt, printable, table};
pub use units::{Hertz, MICROSECOND, MILLISECOND, Picoseconds};

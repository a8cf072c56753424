//! Reads a value change dump (VCD, IEEE 1364 clause 18) as a stream, with the `vcd` crate.

mod normaliser;

use std::io::{self, Read};

use vcd::{Command, Parser, SimulationCommand, Value};

use self::normaliser::VcdNormaliser;
use super::header::{Hierarchy, Timescale, Variable};
use super::levels::{LevelTracker, Levels, Tap};
use crate::base::{Error, Picoseconds, Result};

/// The most bytes that one declaration, comment or vector in a VCD file may take. Real ones are far
/// shorter.
const MAX_COMMAND_BYTES: usize = 16 << 20;

/// A VCD whose header has been read, and whose value changes come next.
pub struct VcdFile<R> {
    commands: CommandReader<R>,
    timescale: Timescale,
}

impl<R: Read> VcdFile<R> {
    /// Reads the header, and returns the file with its signals. Errors call the file `name`.
    pub fn open(source: R, name: &str) -> Result<(Self, Vec<Variable>)> {
        let parser = Parser::new(VcdNormaliser::new(source));
        let mut commands = CommandReader { parser, name: name.to_owned() };
        let (mut hierarchy, mut timescale) = (Hierarchy::default(), None);
        loop {
            match commands.next()? {
                Some(Command::Enddefinitions) => break,
                Some(Command::Timescale(count, unit)) => timescale = Some((count, unit)),
                Some(Command::ScopeDef(_, scope)) => hierarchy.scopes.push(scope),
                Some(Command::Upscope) => drop(hierarchy.scopes.pop()),
                Some(Command::VarDef(_, width, code, name, index)) => {
                    hierarchy.declare(&name, code, width, index);
                }
                Some(Command::Comment(_) | Command::Date(_) | Command::Version(_)) => {}
                Some(_) => return Err(commands.damaged("values come before `$enddefinitions`")),
                None => return Err(commands.damaged("it ends before `$enddefinitions`")),
            }
            hierarchy.check_size().map_err(|why| commands.damaged(why))?;
        }
        commands.parser.reader().is_in_header = false;
        Ok((Self { commands, timescale: Timescale::new(timescale, name)? }, hierarchy.variables))
    }

    /// Reads a VCD's value changes, and gives `report` the levels of `taps`, the signal bits to
    /// watch, whenever they change. Returns the last time at which the levels are known.
    pub fn replay(
        mut self,
        taps: &[Option<Tap>],
        report: impl FnMut(Picoseconds, Option<Levels>),
    ) -> Result<Picoseconds> {
        let mut tracker = LevelTracker::new(taps, self.timescale, report);
        while let Some(command) = self.commands.next()? {
            match command {
                Command::ChangeScalar(code, value) => tracker.set(code, |_| value),
                Command::ChangeVector(code, bits) => tracker.set(code, |bit| bit_of(&bits, bit)),
                Command::Timestamp(ticks) => {
                    tracker.advance(ticks).map_err(|why| self.commands.damaged(why))?;
                }
                Command::Begin(SimulationCommand::Dumpoff) => tracker.set_dumping(false),
                Command::Begin(SimulationCommand::Dumpon) => tracker.set_dumping(true),
                _ => {}
            }
        }
        Ok(tracker.finish())
    }
}

/// The `vcd` crate's parser, with its failures turned into errors that name the file and the line.
struct CommandReader<R> {
    parser: Parser<VcdNormaliser<R>>,
    /// The file's name, for error messages.
    name: String,
}

impl<R: Read> CommandReader<R> {
    /// Returns the VCD file's next command, such as a declaration or a value change, or `None` at
    /// the end of the file.
    #[inline]
    fn next(&mut self) -> Result<Option<Command>> {
        self.parser.reader().bytes_allowed = MAX_COMMAND_BYTES;
        self.parser.next().transpose().map_err(|cause| {
            let parse_error = cause.get_ref().and_then(|it| it.downcast_ref::<vcd::ParseError>());
            match (parse_error, cause.kind()) {
                (Some(error), _) => self.damaged(error.kind().to_string()),
                (None, io::ErrorKind::UnexpectedEof) => self.damaged("it is cut short"),
                (None, io::ErrorKind::InvalidData) => self.damaged(cause.to_string()),
                _ => Error::io("read", self.name.as_ref(), cause),
            }
        })
    }

    /// Returns the error for a file that breaks the VCD format at the present line.
    fn damaged(&self, why: impl AsRef<str>) -> Error {
        Error::input(format!("{} is damaged, or not a VCD or an FST", self.name))
            .detail(format!("line {}: {}", self.parser.line(), why.as_ref()))
            .hint("have the simulator write a VCD or an FST, and let the simulation end by itself")
    }
}

/// Returns one bit of a VCD vector, counted from the right. The file leaves out a vector's leading
/// zeros, and the repeats of a leading `x` or `z`; this restores them.
fn bit_of(vector: &vcd::Vector, bit: usize) -> Value {
    match vector.len().checked_sub(bit + 1) {
        Some(from_left) => vector.get(from_left),
        None => vector.get(0).filter(|&first| first != Value::V1),
    }
    .unwrap_or(Value::V0)
}

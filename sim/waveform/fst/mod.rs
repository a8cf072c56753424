//! Reads GTKWave's Fast Signal Trace format (FST) with the `fst-reader` crate, a block at a time.
//!
//! The crate expects a sound file: on a damaged one it can loop, ask for impossible amounts of
//! memory or panic. `blocks` therefore checks the file's structure first, and `panics` turns any
//! panic that is left into an error. Value changes that are packed with LZ4 or FastLZ have no
//! checksum, so damage to them can still pass for a different waveform.

mod blocks;
mod panics;

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};

use fst_reader::{
    FstFilter, FstHierarchyEntry, FstReader, FstSignalHandle, FstSignalValue, ReadSignalsError,
};
use vcd::{IdCode, TimescaleUnit, Value};

use self::blocks::DumpSwitch;
use super::header::{Hierarchy, Timescale, Variable};
use super::levels::{LevelTracker, Levels, Tap, four_state};
use crate::base::{Error, Picoseconds, Result};

pub use blocks::{SIGNATURE_LENGTH, has_signature};

/// An FST whose structure has been checked and whose hierarchy has been read.
pub struct FstFile {
    reader: FstReader<BufReader<File>>,
    /// The file's name, for error messages.
    name: String,
    timescale: Timescale,
    /// Every `$dumpoff` and `$dumpon` of the simulation, earliest first.
    switches: Vec<DumpSwitch>,
}

impl FstFile {
    /// Reads an FST waveform's hierarchy of scopes and signals, and returns the file with its
    /// signals. Errors call the file `name`.
    pub fn open(file: File, name: &str) -> Result<(Self, Vec<Variable>)> {
        let mut file = BufReader::new(without_gzip_wrapper(file, name)?);
        let switches = blocks::check(&mut file).map_err(|cause| unreadable(name, cause))?;
        let mut hierarchy = Hierarchy::default();
        let reader = panics::catch(|| {
            let mut reader = FstReader::open(file)?;
            reader.read_hierarchy(|entry| add_entry(&mut hierarchy, entry)).map(|()| reader)
        });
        let reader = reader
            .ok_or_else(|| damaged(name, "its list of signals is inconsistent"))?
            .map_err(|cause| damaged(name, format!("in its list of signals: {cause}")))?;
        hierarchy.check_size().map_err(|why| damaged(name, why))?;
        let step = timescale(reader.get_header().timescale_exponent)
            .ok_or_else(|| damaged(name, "its timescale is not between 1 fs and 100 s"))?;
        let timescale = Timescale::new(Some(step), name)?;
        Ok((Self { reader, name: name.to_owned(), timescale, switches }, hierarchy.variables))
    }

    /// Reads an FST waveform's value changes, and gives `report` the levels of `taps`, the signal
    /// bits to watch, whenever they change. Returns the last time at which the levels are known.
    /// Only the watched signals are unpacked.
    pub fn replay(
        mut self,
        taps: &[Option<Tap>],
        mut report: impl FnMut(Picoseconds, Option<Levels>),
    ) -> Result<Picoseconds> {
        let report = |time, levels| panics::unguarded(|| report(time, levels));
        let mut tracker = LevelTracker::new(taps, self.timescale, report);
        let header = self.reader.get_header();
        let handles = (0..header.max_handle as usize).map(FstSignalHandle::from_index);
        let tapped = handles.filter(|handle| tracker.watches(code_of(handle))).collect();
        // FST keeps `$dumpoff` and `$dumpon` apart from the value changes, so merge them by time.
        let mut switches = self.switches.into_iter().peekable();
        let mut advance = |tracker: &mut LevelTracker<_>, ticks| {
            while let Some(switch) = switches.next_if(|switch| switch.ticks <= ticks) {
                tracker.advance(switch.ticks)?;
                tracker.set_dumping(switch.is_on);
            }
            tracker.advance(ticks)
        };
        // With no upper bound, a wrong end time in the header cannot hide any changes.
        let filter = FstFilter::new(0, u64::MAX, tapped);
        let outcome = panics::catch(|| {
            self.reader.read_signals(&filter, |ticks, handle, value| {
                advance(&mut tracker, ticks)?;
                if let FstSignalValue::String(bits) = value {
                    tracker.set(code_of(&handle), |bit| bit_of(bits, bit));
                }
                Ok(())
            })
        });
        let outcome = match outcome {
            Some(Ok(())) => advance(&mut tracker, header.end_time),
            Some(Err(ReadSignalsError::CallbackError(why))) => Err(why),
            Some(Err(ReadSignalsError::ReadError(cause))) => {
                Err(format!("in its value changes: {cause}"))
            }
            None => Err("its value changes are inconsistent".into()),
        };
        outcome.map_err(|why| damaged(&self.name, why))?;
        Ok(tracker.finish())
    }
}

/// Copies a stream to a file that has no name, and so is gone once it is closed. `read_error`
/// describes a failure to read the stream.
pub fn copy_to_temporary_file(
    mut stream: impl Read,
    read_error: impl Fn(io::Error) -> Error,
) -> Result<File> {
    let write_error = |cause| {
        Error::io("write in", &std::env::temp_dir(), cause).detail(
            "an FST that comes through a pipe, or is compressed as a whole, is copied there",
        )
    };
    let (mut file, mut buffer) = (tempfile::tempfile().map_err(write_error)?, vec![0; 1 << 16]);
    loop {
        match stream.read(&mut buffer) {
            Ok(0) => return Ok(file),
            Ok(count) => file.write_all(&buffer[..count]).map_err(write_error)?,
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            Err(cause) => return Err(read_error(cause)),
        }
    }
}

/// Unpacks an FST waveform that is compressed as a whole, as by `vvp -fst-space`, into a temporary
/// file. The `fst-reader` crate would unpack it into memory. Any other FST is returned as it is.
fn without_gzip_wrapper(mut file: File, name: &str) -> Result<File> {
    let mut first = [0];
    let read = file.rewind().and_then(|()| file.read_exact(&mut first));
    read.map_err(|cause| unreadable(name, cause))?;
    if first != [blocks::GZIP_WRAPPER] {
        return Ok(file);
    }
    file.seek(SeekFrom::Start(blocks::GZIP_OFFSET)).map_err(|cause| unreadable(name, cause))?;
    copy_to_temporary_file(flate2::read::GzDecoder::new(file), |cause| unreadable(name, cause))
}

/// Adds a scope or a signal from an FST waveform to `hierarchy`. Attributes and comments are
/// ignored.
fn add_entry(hierarchy: &mut Hierarchy, entry: FstHierarchyEntry) {
    // The crate cannot be stopped, so ignore the rest of a hierarchy that will be refused.
    if hierarchy.check_size().is_err() {
        return;
    }
    match entry {
        FstHierarchyEntry::Scope { name, .. } => hierarchy.scopes.push(name),
        FstHierarchyEntry::UpScope => drop(hierarchy.scopes.pop()),
        FstHierarchyEntry::Var { name, length, handle, .. } => {
            // The name includes the range, as in `data [7:0]`.
            let (name, index) = name.split_once(' ').unwrap_or((&name, ""));
            hierarchy.declare(name, code_of(&handle), length, index.trim().parse().ok());
        }
        _ => {}
    }
}

/// Converts an FST waveform's timescale, a power of ten in seconds, to a count and a unit as in a
/// VCD.
fn timescale(exponent: i8) -> Option<(u32, TimescaleUnit)> {
    use TimescaleUnit::{FS, MS, NS, PS, S, US};
    let above_fs = u32::try_from(i32::from(exponent) + 15).ok()?;
    Some((10u32.pow(above_fs % 3), *[FS, PS, NS, US, MS, S].get(above_fs as usize / 3)?))
}

/// Converts the handle of a signal in an FST waveform to a VCD identifier, by which relight refers
/// to the signals of both formats.
fn code_of(handle: &FstSignalHandle) -> IdCode {
    IdCode::from(handle.get_index() as u32)
}

/// Returns one bit, counted from the right, of a value that has one character for each bit.
fn bit_of(bits: &[u8], bit: usize) -> Value {
    match bits.iter().rev().nth(bit).copied().map(four_state) {
        Some(b'0') => Value::V0,
        Some(b'1') => Value::V1,
        Some(b'z' | b'Z') => Value::Z,
        _ => Value::X,
    }
}

/// Returns the error for a failed read, which is the file's own fault unless the system failed.
fn unreadable(name: &str, cause: io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::UnexpectedEof => damaged(name, "it is cut short"),
        _ if cause.raw_os_error().is_none() => damaged(name, cause.to_string()),
        _ => Error::io("read", name.as_ref(), cause),
    }
}

/// Returns the error for a file that begins as an FST does, but breaks the format.
fn damaged(name: &str, why: impl Into<String>) -> Error {
    Error::input(format!("{name} is a damaged or unfinished FST")).detail(why.into()).hint(
        "run the simulation again and let it end by itself, since an FST is complete only once \
         the simulator closes it; or have the simulator write a VCD",
    )
}

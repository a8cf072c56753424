//! Checks the block structure of an FST before the `fst-reader` crate sees it, and reads the one
//! block that the crate does not pass on: the times of `$dumpoff` and `$dumpon`.
//!
//! An FST is a series of blocks. Each has a type byte and then a big-endian 64-bit length, which
//! counts itself and the rest of the block. The format has no standard; GTKWave's `fstapi.c`
//! defines it.

use std::io::{self, Read, Seek, SeekFrom};

use crate::sim::waveform::header::MAX_SIGNALS;

// The types of block.
const HEADER: u8 = 0;
const VALUE_CHANGES: [u8; 3] = [1, 5, 8];
const BLACKOUT: u8 = 2;
const GEOMETRY: u8 = 3;
const HIERARCHY: [u8; 3] = [4, 6, HIERARCHY_PACKED_TWICE];
const HIERARCHY_PACKED_TWICE: u8 = 7;
/// The type of a block that holds a whole FST as one gzip stream.
pub const GZIP_WRAPPER: u8 = 254;
/// The type byte of a block in an FST waveform that readers pass over. A writer gives it to the
/// block that it has not finished yet.
const SKIP: u8 = 255;

/// The offset of the gzip stream in a wrapped FST: after the type, the length and the unpacked
/// size.
pub const GZIP_OFFSET: u64 = 17;
/// The bytes at the start of a file that [`has_signature`] needs to recognise an FST waveform.
pub const SIGNATURE_LENGTH: u64 = 9;
/// The first bytes of an FST waveform that is not gzipped as a whole: the type of the header block,
/// and its length of 329.
const SIGNATURE: [u8; SIGNATURE_LENGTH as usize] = [HEADER, 0, 0, 0, 0, 0, 0, 1, 73];
/// Neither Deflate nor LZ4 unpacks one byte to more than this many bytes.
const MAX_COMPRESSION_RATIO: u64 = 1032;
/// The most bytes that an FST waveform's list of signals may unpack to.
const MAX_HIERARCHY_BYTES: u64 = 1 << 30;

/// One call of `$dumpoff` or `$dumpon` in the simulation.
pub struct DumpSwitch {
    /// The time of the `$dumpoff` or `$dumpon` call, in units of the waveform's timescale.
    pub ticks: u64,
    /// True if the simulation called `$dumpon` to resume recording its waveform, and false if it
    /// called `$dumpoff`.
    pub is_on: bool,
}

/// Returns whether a file that starts with these bytes is an FST. No text file starts so.
pub fn has_signature(start: &[u8]) -> bool {
    start == SIGNATURE || start.starts_with(&[GZIP_WRAPPER, 0, 0])
}

/// Checks that an FST waveform's blocks fill the file exactly, and that no count for which the
/// `fst-reader` crate reserves memory is absurd. Returns the file's `$dumpoff` and `$dumpon` calls,
/// and leaves the file at its start.
pub fn check(file: &mut (impl Read + Seek)) -> io::Result<Vec<DumpSwitch>> {
    let size = file.seek(SeekFrom::End(0))?;
    let (mut start, mut switches) = (0, Vec::new());
    let (mut has_geometry, mut has_hierarchy) = (false, false);
    while start < size {
        file.seek(SeekFrom::Start(start))?;
        let [kind] = read_bytes(file)?;
        let length = read_u64(file)?;
        if kind == SKIP && length == 0 {
            break;
        } else if length > size - start - 1 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        let end = start + 1 + length;
        let is_sound = match kind {
            _ if length < 8 || (kind == HEADER) != (start == 0) => false,
            HEADER => is_header_sound(file, length)?,
            GEOMETRY => read_u64(file).and_then(|_size| read_u64(file)).map(is_signal_count)?,
            BLACKOUT => {
                switches = read_switches(&mut file.take(length - 8))?;
                true
            }
            _ if HIERARCHY.contains(&kind) => {
                let size = read_u64(file)?;
                let inner = if kind == HIERARCHY_PACKED_TWICE { read_varint(file)? } else { 0 };
                size.max(inner) <= MAX_HIERARCHY_BYTES
            }
            _ if VALUE_CHANGES.contains(&kind) => are_value_changes_sound(file, length, end)?,
            _ => kind == SKIP,
        };
        if !is_sound {
            return Err(invalid(format!("the block at byte {start} is not valid")));
        }
        has_geometry |= kind == GEOMETRY;
        has_hierarchy |= HIERARCHY.contains(&kind);
        start = end;
    }
    if !(has_geometry && has_hierarchy) {
        return Err(invalid("it lacks the list of signals, which a simulator writes last".into()));
    }
    file.rewind()?;
    Ok(switches)
}

/// Checks the length and the count of signals in an FST waveform's header block. `file` is just
/// past the length.
fn is_header_sound(file: &mut (impl Read + Seek), length: u64) -> io::Result<bool> {
    // Two times, a test of byte order, the writer's memory use, and the counts of scopes and names.
    file.seek_relative(6 * 8)?;
    Ok(length.to_be_bytes() == SIGNATURE[1..] && is_signal_count(read_u64(file)?))
}

/// Checks the counts of signals and of timestamps in an FST waveform's block of value changes.
/// `file` is just past the block's length, and `end` is the offset at which the next block starts.
fn are_value_changes_sound(
    file: &mut (impl Read + Seek),
    length: u64,
    end: u64,
) -> io::Result<bool> {
    // The block's first and last time, and a hint of the memory that it needs.
    file.seek_relative(3 * 8)?;
    // The initial values: their unpacked size, their packed size, their number, and their bytes.
    let [_, packed, _] = [read_varint(file)?, read_varint(file)?, read_varint(file)?];
    if packed > length {
        return Ok(false);
    }
    file.seek_relative(packed as i64)?;
    let signals = read_varint(file)?;
    // The block ends with its timestamps' unpacked size, their packed size and their number.
    file.seek(SeekFrom::Start(end - 2 * 8))?;
    let [packed, timestamps] = [read_u64(file)?, read_u64(file)?];
    Ok(is_signal_count(signals) && packed <= length && timestamps / MAX_COMPRESSION_RATIO <= packed)
}

fn is_signal_count(count: u64) -> bool {
    count <= MAX_SIGNALS as u64
}

/// Reads the body of an FST waveform's blackout block, which lists the `$dumpoff` and `$dumpon`
/// calls: a count, then each call's on or off state and its delay since the call before.
fn read_switches(block: &mut impl Read) -> io::Result<Vec<DumpSwitch>> {
    let mut ticks = 0u64;
    let count = read_varint(block)?;
    let read_switch = |_| {
        let [state] = read_bytes(block)?;
        ticks = ticks.saturating_add(read_varint(block)?);
        Ok(DumpSwitch { ticks, is_on: state != 0 })
    };
    (0..count).map(read_switch).collect()
}

fn read_bytes<const N: usize>(file: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact(&mut bytes).map(|()| bytes)
}

fn read_u64(file: &mut impl Read) -> io::Result<u64> {
    read_bytes(file).map(u64::from_be_bytes)
}

/// Reads an unsigned LEB128 number: seven bits in each byte, the lowest first.
fn read_varint(file: &mut impl Read) -> io::Result<u64> {
    let mut value = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let [byte] = read_bytes(file)?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(invalid("a number has more than 64 bits".into()))
}

fn invalid(why: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, why)
}

//! Opens a [`WaveformSource`] as a [`WaveformFile`]. Its first bytes decide whether it is read as
//! an FST or as a VCD; its name plays no part.

use std::fs::File;
use std::io::{self, Cursor, Read};

use super::fst::{self, FstFile};
use super::header::Variable;
use super::levels::{Levels, Tap};
use super::vcd::VcdFile;
use crate::base::{Error, Picoseconds, Result};

/// Where a waveform's bytes come from.
pub enum WaveformSource<'a> {
    /// An open file. If it is a regular file, an FST is read in place.
    File(File),
    /// A stream such as standard input. An FST is first copied to a temporary file, because its
    /// reader must seek.
    Stream(Box<dyn Read + 'a>),
}

impl Read for WaveformSource<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.read(buffer),
            Self::Stream(stream) => stream.read(buffer),
        }
    }
}

/// A waveform in either format, whose declarations have been read.
pub enum WaveformFile<'a> {
    Vcd(VcdFile<io::Chain<Cursor<Vec<u8>>, WaveformSource<'a>>>),
    Fst(Box<FstFile>),
}

impl<'a> WaveformFile<'a> {
    /// Reads the declarations, and returns the file with its signals. Errors call the file `name`.
    pub fn open(mut source: WaveformSource<'a>, name: &str) -> Result<(Self, Vec<Variable>)> {
        let mut start = Vec::new();
        let peeked = source.by_ref().take(fst::SIGNATURE_LENGTH).read_to_end(&mut start);
        peeked.map_err(|cause| Error::io("read", name.as_ref(), cause))?;
        if !fst::has_signature(&start) {
            let (file, variables) = VcdFile::open(Cursor::new(start).chain(source), name)?;
            return Ok((Self::Vcd(file), variables));
        }
        let on_disk = match source {
            WaveformSource::File(file) if file.metadata().is_ok_and(|it| it.is_file()) => file,
            stream => fst::copy_to_temporary_file(Cursor::new(start).chain(stream), |cause| {
                Error::io("read", name.as_ref(), cause)
            })?,
        };
        let (file, variables) = FstFile::open(on_disk, name)?;
        Ok((Self::Fst(Box::new(file)), variables))
    }

    /// Reads a waveform file's value changes, and returns the last time at which the levels of
    /// `taps`, the signal bits to watch, are known.
    ///
    /// `report` is called for the file's first time, and for each later one at which a watched bit
    /// changes. It gets `None` where `$dumpoff` pauses the file. An entry of `taps` that is `None`
    /// stays `z`.
    pub fn replay(
        self,
        taps: &[Option<Tap>],
        report: impl FnMut(Picoseconds, Option<Levels>),
    ) -> Result<Picoseconds> {
        match self {
            Self::Vcd(file) => file.replay(taps, report),
            Self::Fst(file) => file.replay(taps, report),
        }
    }
}

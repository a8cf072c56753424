//! [`VcdNormaliser`] rewrites the simulators' dialects of VCD as the plain format of IEEE 1364, the
//! only one that the `vcd` crate reads.
//!
//! VHDL has nine values for a bit, and SystemVerilog has more kinds of scope and of variable.

use std::io::{self, BufRead, BufReader, Read};

use crate::sim::waveform::levels::four_state;

/// The longest line of a VCD that is rewritten in the standard's syntax. A longer one is passed to
/// the parser unchanged, in pieces of this size.
const MAX_LINE_BYTES: u64 = 1 << 20;

/// A reader that passes a VCD on a line at a time, with each line rewritten as IEEE 1364 has it.
pub struct VcdNormaliser<R> {
    source: BufReader<R>,
    /// The line of the VCD, rewritten in the standard's syntax, that is being passed to the parser.
    line: Vec<u8>,
    /// How many bytes of the VCD's current line have been passed to the parser.
    position: usize,
    /// True if `line` is a piece of a VCD line that is too long to read at once, and more of that
    /// line follows.
    is_in_mid_line: bool,
    /// True while the lines being read are a VCD's declarations. The caller clears it after
    /// `$enddefinitions`.
    pub is_in_header: bool,
    /// How many more bytes of the VCD may be read before reading fails. The caller sets it for each
    /// VCD command, because the parser holds a whole comment in memory, and one without `$end`
    /// could fill the memory.
    pub bytes_allowed: usize,
}

impl<R: Read> VcdNormaliser<R> {
    pub fn new(source: R) -> Self {
        let source = BufReader::with_capacity(1 << 16, source);
        Self {
            source,
            line: Vec::new(),
            position: 0,
            is_in_mid_line: false,
            is_in_header: true,
            bytes_allowed: 0,
        }
    }

    /// Reads the VCD's next line into `line`, and rewrites it in the syntax of IEEE 1364. `line` is
    /// left empty at the end of the file.
    fn next_line(&mut self) -> io::Result<()> {
        self.line.clear();
        self.position = 0;
        let length = (&mut self.source).take(MAX_LINE_BYTES).read_until(b'\n', &mut self.line)?;
        self.bytes_allowed = self.bytes_allowed.checked_sub(length).ok_or_else(|| {
            io::Error::new(io::ErrorKind::InvalidData, "a command goes on for megabytes")
        })?;
        let is_piece = length as u64 == MAX_LINE_BYTES;
        if std::mem::replace(&mut self.is_in_mid_line, is_piece) || is_piece || length == 0 {
            return Ok(());
        }
        if self.is_in_header {
            self.line = normalised_declaration(&String::from_utf8_lossy(&self.line)).into_bytes();
        } else {
            normalise_value(&mut self.line);
        }
        // Without white space after the file's last word, the parser reports a truncated file.
        if !self.line.ends_with(b"\n") {
            self.line.push(b'\n');
        }
        Ok(())
    }
}

/// Rewrites a line of a VCD's header: every scope becomes a module, every variable a wire, and each
/// command that IEEE 1364 lacks a comment.
fn normalised_declaration(line: &str) -> String {
    let mut words: Vec<&str> =
        line.trim_start_matches('\u{feff}').split_ascii_whitespace().collect();
    match &mut words[..] {
        ["$scope", kind, ..] => *kind = "module",
        ["$var", kind, _, _, _, rest @ ..] => {
            *kind = "wire";
            // Drop an index that the parser refuses, such as an array's `[3][7:0]` or `[3:-4]`.
            if let [index, "$end"] = rest
                && index.parse::<vcd::ReferenceIndex>().is_err()
            {
                *index = "";
            }
        }
        [command @ ("$attrbegin" | "$attrend" | "$timezero"), ..] => *command = "$comment",
        _ => {}
    }
    words.join(" ")
}

/// Reduces the VHDL values in a line of value changes to `0`, `1`, `x` and `z`.
#[inline]
fn normalise_value(line: &mut [u8]) {
    let bits = match line {
        [b'0' | b'1' | b'#', ..] | [] => return,
        [b'b' | b'B', rest @ ..] => {
            rest.split_mut(u8::is_ascii_whitespace).next().unwrap_or_default()
        }
        _ => &mut line[..1],
    };
    for bit in bits {
        *bit = four_state(*bit);
    }
}

impl<R: Read> BufRead for VcdNormaliser<R> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position == self.line.len() {
            self.next_line()?;
        }
        Ok(&self.line[self.position..])
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        self.position += count;
    }
}

impl<R: Read> Read for VcdNormaliser<R> {
    /// Reads one byte of the VCD, since the `vcd` crate's parser never asks for more at a time.
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (Some(&byte), Some(first)) = (self.fill_buf()?.first(), buffer.first_mut()) else {
            return Ok(0);
        };
        *first = byte;
        self.consume(1);
        Ok(1)
    }
}

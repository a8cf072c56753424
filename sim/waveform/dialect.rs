//! Makes what simulators write into the VCD of IEEE 1364, which is all that the `vcd` crate reads.
//!
//! VHDL has nine values for a bit, and SystemVerilog more kinds of scope and of variable.

use std::io::{self, BufRead, BufReader, Read};

/// A longer line passes in pieces, unchanged.
const LONGEST_LINE: u64 = 1 << 20;

pub struct Standardised<R> {
    source: BufReader<R>,
    line: Vec<u8>,
    position: usize,
    is_in_mid_line: bool,
    pub is_in_header: bool,
    /// The bytes that may still be read. The parser gathers a comment whole, so a file without an
    /// `$end` would otherwise fill the memory.
    pub allowance: usize,
}

impl<R: Read> Standardised<R> {
    pub fn new(source: R) -> Self {
        let source = BufReader::with_capacity(1 << 16, source);
        Self {
            source,
            line: Vec::new(),
            position: 0,
            is_in_mid_line: false,
            is_in_header: true,
            allowance: 0,
        }
    }

    fn next_line(&mut self) -> io::Result<()> {
        self.line.clear();
        self.position = 0;
        let length = (&mut self.source).take(LONGEST_LINE).read_until(b'\n', &mut self.line)?;
        self.allowance = self.allowance.checked_sub(length).ok_or_else(|| {
            io::Error::new(io::ErrorKind::InvalidData, "a command goes on for megabytes")
        })?;
        let is_piece = length as u64 == LONGEST_LINE;
        if std::mem::replace(&mut self.is_in_mid_line, is_piece) || is_piece || length == 0 {
            return Ok(());
        }
        if self.is_in_header {
            self.line = standard_declaration(&String::from_utf8_lossy(&self.line)).into_bytes();
        } else {
            standardise_value(&mut self.line);
        }
        // The parser takes a last word without a space after it for a cut one.
        if !self.line.ends_with(b"\n") {
            self.line.push(b'\n');
        }
        Ok(())
    }
}

fn standard_declaration(line: &str) -> String {
    let mut words: Vec<&str> =
        line.trim_start_matches('\u{feff}').split_ascii_whitespace().collect();
    match &mut words[..] {
        ["$scope", kind, ..] => *kind = "module",
        ["$var", kind, _, _, _, rest @ ..] => {
            *kind = "wire";
            // Such as an array's `[3][7:0]`, or a range below zero.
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

#[inline]
fn standardise_value(line: &mut [u8]) {
    let bits = match line {
        [b'0' | b'1' | b'#', ..] | [] => return,
        [b'b' | b'B', rest @ ..] => {
            rest.split_mut(u8::is_ascii_whitespace).next().unwrap_or_default()
        }
        _ => &mut line[..1],
    };
    for bit in bits {
        *bit = match *bit {
            b'L' | b'l' => b'0',
            b'H' | b'h' => b'1',
            b'U' | b'u' | b'W' | b'w' | b'-' => b'x',
            other => other,
        };
    }
}

impl<R: Read> BufRead for Standardised<R> {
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

impl<R: Read> Read for Standardised<R> {
    /// A byte at a time, as the parser asks for them.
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

//! Reads and writes on a port or a socket that may not be ready, where that is no error.

use std::io::{self, ErrorKind, Read, Write};

/// Returns the bytes that have arrived, which may be none. The end of the stream is an error.
pub fn read_some(stream: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut buffer = [0; 4096];
    let count = match stream.read(&mut buffer) {
        Ok(0) => return Err(io::Error::new(ErrorKind::UnexpectedEof, "the port was closed")),
        read => unless_blocked(read)?,
    };
    Ok(buffer[..count].to_vec())
}

/// Writes as many of `bytes` as the stream accepts, and removes those.
pub fn write_some(stream: &mut dyn Write, bytes: &mut Vec<u8>) -> io::Result<()> {
    if !bytes.is_empty() {
        let count = unless_blocked(stream.write(bytes))?;
        bytes.drain(..count);
    }
    Ok(())
}

/// Returns the count that a system call gave, or 0 if it would have had to wait or was interrupted.
pub fn unless_blocked(count: io::Result<usize>) -> io::Result<usize> {
    count.or_else(|cause| match cause.kind() {
        ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted => Ok(0),
        _ => Err(cause),
    })
}

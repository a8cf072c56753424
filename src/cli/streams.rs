//! Writes to standard output and standard error, and turns a failed write into an error rather than
//! a panic.

use std::io::{self, ErrorKind, Write};

use crate::base::{self, Error, Result, printable};

/// Prints a line on standard output as `println!` does, but a failed write returns an error from
/// the calling function.
macro_rules! say {
    () => {
        say!("")
    };
    ($($text:tt)*) => {{
        use std::io::Write as _;
        $crate::cli::streams::written("output", writeln!(std::io::stdout(), $($text)*))?
    }};
}

/// Prints a line that the user must not miss on standard error, with control characters escaped. A
/// failed write is an error.
pub fn tell(line: &str) -> Result<()> {
    written("error", writeln!(io::stderr(), "{}", printable(line)))
}

/// Prints a line of progress on standard error. A failed write is ignored, since it is no reason to
/// stop the work.
pub fn progress(line: &str) {
    let _ = tell(line);
}

/// Turns a failed write to standard `stream` ("output" or "error") into an error. A broken pipe, as
/// in `relight panels | head -1`, counts as success.
pub fn written(stream: &str, outcome: io::Result<()>) -> Result<()> {
    match outcome {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::new(base::ErrorKind::Io, format!("cannot write to standard {stream}"))
                .because(cause)
                .hint("make room where it goes, or send it elsewhere"))
        }
        _ => Ok(()),
    }
}

/// Escapes the characters that JSON may hold as they are but that a terminal would obey, such as C1
/// controls and direction marks.
pub fn terminal_safe(json: &str) -> String {
    let escaped = json.chars().map(|character| {
        let text = character.to_string();
        let is_safe = character == '\n' || printable(&text) == text;
        if is_safe { text } else { format!("\\u{:04x}", u32::from(character)) }
    });
    escaped.collect()
}

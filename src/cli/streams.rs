//! Standard output and standard error. Nothing else writes to them.

use std::io::{self, ErrorKind, Write};

use crate::base::{self, Error, Result, printable};

/// Like `println!`, but a failed write returns an error from the calling function.
macro_rules! say {
    () => {
        say!("")
    };
    ($($text:tt)*) => {{
        use std::io::Write as _;
        $crate::cli::streams::written("output", writeln!(std::io::stdout(), $($text)*))?
    }};
}

/// A line on standard error that the user must not miss.
pub fn tell(line: &str) -> Result<()> {
    written("error", writeln!(io::stderr(), "{}", printable(line)))
}

/// A line on standard error that only shows how far the work is. Losing it is no reason to stop.
pub fn progress(line: &str) {
    let _ = tell(line);
}

/// A reader that has seen enough (`relight panels | head -1`) is no failure.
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

/// JSON may hold C1 controls and direction marks as they are; a terminal would obey them.
pub fn terminal_safe(json: &str) -> String {
    let escaped = json.chars().map(|character| {
        let text = character.to_string();
        let is_safe = character == '\n' || printable(&text) == text;
        if is_safe { text } else { format!("\\u{:04x}", u32::from(character)) }
    });
    escaped.collect()
}

//! Words for commands that a user pastes into a shell.

/// `word` as the shell must be given it.
pub fn quoted(word: &str) -> String {
    if !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./,@:+".contains(c)) {
        word.to_owned()
    } else if cfg!(windows) {
        format!("\"{word}\"")
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

/// A file's name such that it is not taken for a flag. `-` alone stays standard input.
pub fn unlike_a_flag(path: &str) -> String {
    if path.starts_with('-') && path != "-" { format!("./{path}") } else { path.to_owned() }
}

pub fn path(path: &std::path::Path) -> String {
    quoted(&unlike_a_flag(&path.to_string_lossy()))
}

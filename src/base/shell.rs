//! Quotes the words of commands that a user will paste into a shell: a POSIX shell, or PowerShell
//! on Windows.
//!
//! A word is left unquoted only if every character is known to be harmless. The `shell-words` crate
//! works from a list of harmful characters instead, which lacks `!` and `{`, and it does not
//! support Windows.

use std::path::Path;

#[derive(Clone, Copy)]
enum Shell {
    Posix,
    PowerShell,
}

const SHELL: Shell = if cfg!(windows) { Shell::PowerShell } else { Shell::Posix };

impl Shell {
    fn quoted(self, word: &str) -> String {
        let harmless = match self {
            Self::Posix => "-_./,@:+",
            Self::PowerShell => "-_./\\:+",
        };
        if !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || harmless.contains(c)) {
            return word.to_owned();
        }
        // PowerShell treats typographic quotation marks as plain ones.
        let is_quote = |c: char| matches!(c, '\'' | '\u{2018}'..='\u{201b}');
        let expands = |c: char| matches!(c, '$' | '`' | '"' | '%' | '\u{201c}'..='\u{201e}');
        match self {
            Self::Posix => format!("'{}'", word.replace('\'', r"'\''")),
            // Prefer double quotes, which work in cmd.exe as well.
            Self::PowerShell if !word.contains(expands) && !word.ends_with('\\') => {
                format!("\"{word}\"")
            }
            Self::PowerShell => {
                let doubled =
                    word.chars().flat_map(|c| std::iter::repeat_n(c, 1 + usize::from(is_quote(c))));
                format!("'{}'", doubled.collect::<String>())
            }
        }
    }

    fn program(self, path: &str) -> String {
        match (self, self.quoted(path)) {
            // Without the call operator `&`, PowerShell reads a quoted path as a mere string.
            (Self::PowerShell, quoted) if quoted != path => format!("& {quoted}"),
            (_, quoted) => quoted,
        }
    }
}

/// Returns `word`, quoted if necessary so that the shell reads it as one literal argument.
pub fn quoted(word: &str) -> String {
    SHELL.quoted(word)
}

/// Prefixes `./` to a path that starts with `-`, so that it is not mistaken for a flag. `-` alone,
/// which means standard input, is left as it is.
pub fn unlike_a_flag(path: &str) -> String {
    if path.starts_with('-') && path != "-" { format!("./{path}") } else { path.to_owned() }
}

pub fn path(path: &Path) -> String {
    quoted(&unlike_a_flag(&path.to_string_lossy()))
}

/// Returns a program's path, quoted so that the shell runs it as the first word of a command.
pub fn program(path: &Path) -> String {
    SHELL.program(&path.to_string_lossy())
}

#[cfg(test)]
mod tests {
    use super::Shell::PowerShell;

    #[test]
    fn powershell_expands_nothing_in_a_quoted_word() {
        for (word, typed) in [
            (r"C:\builds\top.bin", r"C:\builds\top.bin"),
            ("my panel.toml", r#""my panel.toml""#),
            ("d1,d0", r#""d1,d0""#),
            ("@all", r#""@all""#),
            ("$HOME", "'$HOME'"),
            ("it's $5", "'it''s $5'"),
            ("a\u{2019}; $b", "'a\u{2019}\u{2019}; $b'"),
            ("a\"b", "'a\"b'"),
        ] {
            assert_eq!(PowerShell.quoted(word), typed);
        }
    }

    #[test]
    fn powershell_is_told_to_run_a_quoted_program() {
        assert_eq!(PowerShell.program(r".\relight.exe"), r".\relight.exe");
        assert_eq!(
            PowerShell.program(r"C:\My Tools\relight.exe"),
            r#"& "C:\My Tools\relight.exe""#
        );
    }
}

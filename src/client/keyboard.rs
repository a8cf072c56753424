//! [`RawKeyboard`] puts the user's terminal in raw mode while its keys go to a program on the
//! panel's console.

use std::io::IsTerminal;

/// A guard that keeps the terminal in raw mode until it is dropped. Every key then arrives on
/// standard input as it is typed, Ctrl-C included.
pub struct RawKeyboard(());

impl RawKeyboard {
    /// Puts the terminal in raw mode. Returns `None` if standard input is not a terminal, or its
    /// mode cannot be set.
    pub fn enter() -> Option<Self> {
        std::io::stdin().is_terminal().then(crossterm::terminal::enable_raw_mode)?.ok()?;
        send_escape_sequences(true);
        Some(Self(()))
    }
}

impl Drop for RawKeyboard {
    fn drop(&mut self) {
        send_escape_sequences(false);
        let _ = crossterm::terminal::disable_raw_mode();
    }
}

/// Sets whether a Windows console sends the arrows and function keys to standard input as escape
/// sequences. By default it leaves them out.
#[cfg(windows)]
fn send_escape_sequences(wanted: bool) {
    const ENABLE_VIRTUAL_TERMINAL_INPUT: u32 = 0x200;
    let Ok(input) = crossterm_winapi::Handle::current_in_handle() else { return };
    let console = crossterm_winapi::ConsoleMode::from(input);
    let flag = if wanted { ENABLE_VIRTUAL_TERMINAL_INPUT } else { 0 };
    let _ = console
        .mode()
        .and_then(|mode| console.set_mode(mode & !ENABLE_VIRTUAL_TERMINAL_INPUT | flag));
}

#[cfg(not(windows))]
fn send_escape_sequences(_wanted: bool) {}

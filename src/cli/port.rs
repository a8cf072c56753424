//! [`PortOptions`]: the flags with which `ctl`, `probe` and `console` find the board's serial port.

use std::time::Duration;

use super::invocation::Invocation;
use crate::base::{Result, quantity, shell};
use crate::board::{self, Board};
use crate::client::{Remote, StoreLock, ports};

/// The seconds for which a board may be silent, unless `--timeout` says otherwise.
const DEFAULT_TIMEOUT: &str = "5";

#[derive(clap::Args)]
pub struct PortOptions {
    /// The board's serial port, such as /dev/ttyUSB1 or COM4, or tcp:HOST:PORT [default: that of
    /// the one built-in board on USB]
    #[arg(long, value_name = "PATH", global = true)]
    port: Option<String>,
    /// Find the port by this board's USB identity: a built-in name or a board file
    #[arg(long, value_name = "NAME|FILE", global = true)]
    board: Option<String>,

    /// Give up when the board has not answered for this long
    #[arg(long, value_name = "SECONDS", default_value = DEFAULT_TIMEOUT, value_parser = seconds, global = true)]
    timeout: Duration,
}

impl PortOptions {
    /// Returns the options that `--port NAME` alone gives.
    pub fn named(name: String) -> Self {
        Self {
            port: Some(name),
            board: None,
            timeout: seconds(DEFAULT_TIMEOUT).unwrap_or_default(),
        }
    }

    /// Opens the port that `--port` names, or else finds the board on USB, and reads the board's
    /// description.
    pub fn connect(&self) -> Result<Remote> {
        self.connect_to(&self.name()?)
    }

    /// Connects as [`Self::connect`] does, for a command that reads or changes the board's stored
    /// pictures. Only one such command runs at a time: while another has the lock, this calls
    /// `on_wait` once and waits. Keep the lock until the work is done.
    pub fn connect_for_pictures(&self, on_wait: impl FnOnce()) -> Result<(Remote, StoreLock)> {
        let name = self.name()?;
        // The lock comes first, so that nothing read from the board is from before the wait.
        let lock = StoreLock::take(&name, on_wait)?;
        Ok((self.connect_to(&name)?, lock))
    }

    fn connect_to(&self, name: &str) -> Result<Remote> {
        Remote::connect(ports::open(name, self.timeout)?)
    }

    /// Returns the name that `--port` gives, or else that of the board's port on USB.
    fn name(&self) -> Result<String> {
        let boards = match &self.board {
            Some(board) => vec![Board::load(board)?.usb],
            // FTDI's chips are on many things besides these boards, so the product string must
            // match too.
            None => {
                board::all_built_in().map(|it| it.usb).filter(|usb| usb.product.is_some()).collect()
            }
        };
        let find = || ports::find(&boards, |name| self.connect_to(name).is_ok());
        self.port.clone().map_or_else(find, Ok)
    }

    /// Prints a note that the panel is off, with the command that turns it on through the same
    /// port.
    pub fn say_the_panel_is_off(&self, invocation: &Invocation) -> Result<()> {
        let port = self.port.as_ref().map(|port| format!(" --port {}", shell::quoted(port)));
        let board = self.board.as_ref().map(|board| format!(" --board {}", shell::quoted(board)));
        let port = port.or(board).unwrap_or_default();
        invocation.tell(&format!("note: the panel is off; `relight ctl power on{port}` lights it"))
    }
}

/// Parses the value of `--timeout`, which must be from 0.1 s to an hour.
fn seconds(text: &str) -> std::result::Result<Duration, String> {
    match quantity::seconds(text)? {
        seconds @ 0.1..=3600.0 => Ok(Duration::from_secs_f64(seconds)),
        _ => Err("expected 0.1 to 3600 seconds".into()),
    }
}

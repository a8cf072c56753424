//! The options that `ctl`, `probe` and `console` share.

use std::time::Duration;

use super::invocation::Invocation;
use crate::base::{Result, quantity, shell};
use crate::board;
use crate::client::{Remote, ports};

#[derive(clap::Args)]
pub struct PortOptions {
    /// The board's serial port, such as /dev/ttyUSB1 or COM4, or tcp:HOST:PORT [default: that of the one built-in board on USB]
    #[arg(long, value_name = "PATH", global = true)]
    port: Option<String>,
    /// Give up when the board has not answered for this long
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = seconds, global = true)]
    timeout: Duration,
}

impl PortOptions {
    pub fn connect(&self) -> Result<Remote> {
        let boards = board::built_in_names().into_iter().filter_map(board::built_in);
        let products: Vec<String> = boards.filter_map(|board| board.usb_product).collect();
        let name = self.port.clone().map_or_else(|| ports::find(&products), Ok)?;
        Remote::connect(ports::open(&name, self.timeout)?)
    }

    pub fn say_the_panel_is_off(&self, invocation: &Invocation) -> Result<()> {
        let port = self.port.as_ref().map(|port| format!(" --port {}", shell::quoted(port)));
        let port = port.unwrap_or_default();
        invocation.tell(&format!("note: the panel is off; `relight ctl power on{port}` lights it"))
    }
}

fn seconds(text: &str) -> std::result::Result<Duration, String> {
    match quantity::seconds(text)? {
        seconds @ 0.1..=3600.0 => Ok(Duration::from_secs_f64(seconds)),
        _ => Err("expected 0.1 to 3600 seconds".into()),
    }
}

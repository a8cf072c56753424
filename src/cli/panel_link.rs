//! [`DpcdReport`] prints what an eDP panel's DPCD registers say about its link, for `ctl` and
//! `probe`.

use serde_json::{Value, json};

use super::invocation::Invocation;
use crate::base::{Result, counted};
use crate::client::PanelLink;
use crate::protocol::{Description, LinkStatus};
use crate::signal::Level;

/// An eDP panel's link capabilities and state, beside the link that the board's design was built
/// for.
pub struct DpcdReport<'a> {
    /// The capabilities and state that were read from the panel's DPCD.
    pub link: &'a PanelLink,
    /// The board's description of the design that it runs.
    pub build: &'a Description,
    /// The arguments that name this panel in a suggested command, such as `--panel panel.bin`.
    pub panel: String,
}

impl DpcdReport<'_> {
    /// Returns the lane rates that the panel offers, in Gb/s.
    fn gigabits(&self) -> impl Iterator<Item = f64> {
        self.link.rates.iter().map(|&megabits| f64::from(megabits) / 1e3)
    }

    /// Returns the `relight build` command for the link that best matches the panel's. Returns
    /// `None` if the board already runs that link, or if relight can make none that the panel
    /// takes.
    fn command(&self) -> Option<String> {
        let (rate, lanes) = self.link.nearest().filter(|&it| Some(it) != self.build.main_link)?;
        Some(format!("relight build {} --rate {} --lanes {lanes}", self.panel, rate.gigabits()))
    }

    /// Prints the lanes and rates that the panel offers, and how to build for them if the design
    /// differs.
    pub fn print(&self, invocation: &Invocation) -> Result<()> {
        let rates: Vec<String> = self.gigabits().map(|it| it.to_string()).collect();
        let rates =
            if rates.is_empty() { "no stated rate".to_owned() } else { rates.join(", ") + " Gb/s" };
        say!("offers      {} at {rates}", counted(self.link.lanes, "lane"));
        let advice = match (self.command(), self.build.main_link) {
            (Some(command), Some((rate, lanes))) => {
                format!(
                    "this build has {} at {rate}; to match the panel, run `{command}`",
                    counted(lanes, "lane")
                )
            }
            (Some(command), None) => format!("to match that, run `{command}`"),
            (None, _) if self.link.nearest().is_none() => {
                "relight can make no such link".to_owned()
            }
            (None, _) => return Ok(()),
        };
        say!("            {}", invocation.with_commands(&advice));
        Ok(())
    }

    /// Prints each lane's drive level, whether the panel receives the stream, and the state of a
    /// backlight that is controlled over AUX. Call it only while the link carries video.
    pub fn print_stream(&self) -> Result<()> {
        let level = |it: &Level| format!("{}/{}", it.swing, it.pre_emphasis);
        let levels: Vec<String> = self.link.levels.iter().map(level).collect();
        say!("drive       swing/pre-emphasis by lane: {}", levels.join(", "));
        let rejected = LinkStatus { state: LinkStatus::STREAM_REJECTED, lanes: None };
        match rejected.fault().filter(|_| !self.link.is_receiving) {
            Some((fault, cure)) => say!("stream      {fault}\n            {cure}"),
            None => say!("stream      the panel says that it receives it"),
        }
        if let Some(is_on) = self.link.aux_backlight {
            say!(
                "backlight   over AUX; the panel says that it is {}",
                if is_on { "on" } else { "off" }
            );
        }
        Ok(())
    }

    /// Returns the `dpcd` object of `ctl --json` and `probe --json`.
    pub fn to_json(&self) -> Value {
        json!({
            "rates_gbps": self.gigabits().collect::<Vec<_>>(),
            "lanes": self.link.lanes,
            "command": self.command(),
            "swing": self.link.levels.iter().map(|it| it.swing).collect::<Vec<_>>(),
            "pre_emphasis": self.link.levels.iter().map(|it| it.pre_emphasis).collect::<Vec<_>>(),
            "receiving": self.link.is_receiving,
            "aux_backlight": self.link.aux_backlight,
        })
    }
}

//! What an eDP panel says of its link, for `ctl` and `probe`.

use serde_json::{Value, json};

use super::invocation::Invocation;
use crate::base::{Result, counted};
use crate::client::PanelLink;
use crate::protocol::{Description, LinkStatus};
use crate::signal::Level;

pub struct Offer<'a> {
    pub link: &'a PanelLink,
    pub build: &'a Description,
    /// The arguments that name the panel in a command.
    pub panel: String,
}

impl Offer<'_> {
    fn gigabits(&self) -> impl Iterator<Item = f64> {
        self.link.rates.iter().map(|&megabits| f64::from(megabits) / 1e3)
    }

    /// The one that builds the panel's own link, unless the board has that already.
    fn command(&self) -> Option<String> {
        let (rate, lanes) = self.link.nearest().filter(|&it| Some(it) != self.build.main_link)?;
        Some(format!("relight build {} --rate {} --lanes {lanes}", self.panel, rate.gigabits()))
    }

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

    /// For a link with video.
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

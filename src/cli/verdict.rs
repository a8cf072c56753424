//! What `sim` and `verify` share: the options of the virtual panel, and printing its verdict.

use std::path::{Path, PathBuf};

use super::invocation::Invocation;
use crate::error::{Error, Result};
use crate::output::{Files, Output};
use crate::panel::{self, LinkKind};
use crate::plan::Link;
use crate::sim::bench;
use crate::sim::edp::panel as edp;
use crate::sim::panel::{Miswire, Observation, PNG_FILE, Setup, Span, Trace, VCD_FILE};

#[derive(clap::Args)]
#[command(next_help_heading = "Virtual panel")]
pub struct VerdictOptions {
    /// Write the picture that the panel shows, even if the verdict is a failure
    #[arg(long, value_name = "FILE")]
    png: Option<PathBuf>,
    /// Write the board's pins as a waveform
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// What --vcd covers: `lines` (the picture's first two), `power` (the whole run, without the
    /// pairs' data), or times since configuration such as 530ms..530.1ms
    #[arg(long, value_name = "SPAN", default_value = "lines", requires = "vcd")]
    vcd_span: Span,
    /// Judge the signal as this other panel would: a built-in name or a file
    #[arg(long, value_name = "PANEL")]
    as_panel: Option<String>,
    /// Put a mistake in the cable: swap-channels, invert:PAIR, exchange:PAIR:PAIR, open:PAIR,
    /// clock-early or clock-late. PAIR is like lvds1_d2, or d2 for every channel's
    #[arg(long, value_name = "MISTAKE", value_delimiter = ',')]
    miswire: Vec<Miswire>,
    /// Make an eDP panel difficult
    #[arg(long, value_name = "HOW", value_delimiter = ',')]
    misbehave: Vec<edp::Misbehaviour>,
    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,
}

/// Where a run's picture and waveform go.
pub struct Outputs {
    pub png: Option<Output>,
    trace: Option<Trace>,
}

impl VerdictOptions {
    /// `inputs` are the files that the run reads.
    pub fn outputs<'a>(&'a self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<Outputs> {
        let mut files =
            Files::reading(inputs.into_iter().chain(self.as_panel.iter().map(Path::new)));
        let png = self.png.as_ref().map(|path| files.claim(path, PNG_FILE)).transpose()?;
        let vcd = self.vcd.as_ref().map(|path| files.claim(path, VCD_FILE)).transpose()?;
        Ok(Outputs { png, trace: vcd.map(|output| Trace { output, span: self.vcd_span }) })
    }

    pub fn apply(&self, setup: &mut bench::Setup, outputs: &Outputs) -> Result<()> {
        match setup {
            bench::Setup::Lvds(setup) => self.apply_to_lvds(setup, outputs),
            bench::Setup::Edp(setup) => self.apply_to_edp(setup, outputs),
        }
    }

    fn apply_to_lvds(&self, setup: &mut Setup, outputs: &Outputs) -> Result<()> {
        self.refuse_misbehaviour()?;
        setup.miswires.clone_from(&self.miswire);
        setup.trace.clone_from(&outputs.trace);
        match &self.as_panel {
            Some(argument) => replace_panel(setup, argument),
            None => Ok(()),
        }
    }

    pub fn json(&self) -> bool {
        self.json
    }

    fn refuse_misbehaviour(&self) -> Result<()> {
        if self.misbehave.is_empty() {
            return Ok(());
        }
        Err(Error::new("an LVDS panel cannot misbehave")
            .detail("--misbehave is about AUX and link training, which only eDP has")
            .hint("try --miswire"))
    }

    pub fn misbehaviours(&self, link: &Link) -> Result<&[edp::Misbehaviour]> {
        if matches!(link, Link::Lvds(_)) {
            self.refuse_misbehaviour()?;
        }
        Ok(&self.misbehave)
    }

    fn apply_to_edp(&self, setup: &mut edp::Setup, outputs: &Outputs) -> Result<()> {
        if !self.miswire.is_empty() || self.as_panel.is_some() {
            return Err(Error::new("--miswire and --as-panel are for LVDS")
                .detail("an eDP panel tells its source what it is and what it receives")
                .hint("try --misbehave dead-lane, one-lane or slow-link"));
        }
        setup.misbehaviours.clone_from(&self.misbehave);
        setup.trace.clone_from(&outputs.trace);
        Ok(())
    }

    /// Writes the PNG and prints the verdict. A verdict that did not pass is an error.
    pub fn report(
        &self,
        Observation { verdict, picture }: Observation,
        outputs: &Outputs,
        invocation: &Invocation,
    ) -> anyhow::Result<()> {
        let written = outputs.png.iter().try_for_each(|png| png.write(&picture.to_png()?));
        if self.json {
            say!("{}", serde_json::to_string_pretty(&verdict)?);
        } else {
            say!("{}", invocation.with_commands(&verdict.to_string()));
        }
        written?;
        Ok(verdict.result()?)
    }
}

fn replace_panel(setup: &mut Setup, argument: &str) -> Result<()> {
    let other = panel::load(argument)?;
    if other.link.kind == Some(LinkKind::Edp) {
        return Err(Error::new(format!("{} cannot receive LVDS", other.name))
            .detail("it is a DisplayPort panel")
            .hint("give --as-panel an LVDS panel"));
    }
    let timing = &other.timings[other.preferred];
    let (width, height) = (timing.h.active, timing.v.active);
    if width.max(height) > crate::plan::Mode::MAX_TOTAL {
        return Err(Error::new(format!("{} is too large to simulate", other.name))
            .detail(format!("it is {width}x{height}; a side is at most 8191 pixels"))
            .hint("check the active size in its file"));
    }
    (setup.timing, setup.is_planned_panel) = (other.preferred, false);
    setup.panel = other;
    Ok(())
}

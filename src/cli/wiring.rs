//! `relight wiring`.

use std::path::PathBuf;

use serde_json::json;

use super::invocation::Invocation;
use super::options::PlanOptions;
use super::streams::terminal_safe;
use crate::base::output::{Files, Kind};
use crate::base::{Result, printable, table};
use crate::wiring::{self, Wire, Wiring};

const SHEET: Kind = Kind {
    name: "an SVG from relight",
    recognises: |_, start| {
        let start = String::from_utf8_lossy(start);
        start.starts_with(r#"<svg xmlns="http://www.w3.org/2000/svg" width="210mm" "#)
            && start.contains(">board header</text>")
    },
};

/// Show how to connect board and panel, with the parts and supplies that it takes
#[derive(clap::Args)]
#[command(after_help = "Example:\n  relight wiring --panel b101ew05 --svg wiring.svg")]
pub struct Args {
    /// Print the wiring as JSON
    #[arg(long)]
    json: bool,

    /// Also draw it, as a sheet to print
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    #[command(flatten)]
    options: PlanOptions,
}

pub fn run(args: Args, invocation: &Invocation) -> anyhow::Result<()> {
    let wiring = Wiring::new(&args.options.plan(invocation)?);
    if let Some(path) = &args.svg {
        let output = Files::reading(args.options.inputs()).claim(path, SHEET)?;
        output.write(wiring::sheet(&wiring).as_bytes())?;
        invocation.tell(&format!("wrote {}", path.display()))?;
    }
    if args.json {
        let open: Vec<usize> = wiring.open.iter().map(|&(pin, _)| pin).collect();
        let json = json!({
            "wires": wiring.wires().collect::<Vec<_>>(),
            "open_pins": open,
            "supplies": wiring.supplies,
            "parts": wiring.parts,
            "notes": wiring.notes,
        });
        say!("{}", terminal_safe(&format!("{json:#}")));
    } else {
        print(&wiring, invocation)?;
    }
    Ok(())
}

fn row(wire: &Wire) -> [String; 6] {
    let or_dash = |text: Option<String>| text.filter(|text| !text.is_empty()).unwrap_or("-".into());
    [
        wire.role.clone(),
        or_dash(wire.ball.clone()),
        or_dash(wire.header.clone().or(wire.source.as_ref().map(|source| format!("({source})")))),
        or_dash(Some(wire.parts.clone())),
        or_dash(wire.pin_label()),
        or_dash(wire.panel_signal.clone()),
    ]
}

fn print(wiring: &Wiring, invocation: &Invocation) -> Result<()> {
    say!("{}\n", printable(&wiring.title));
    let heading =
        ["role", "FPGA ball", "board header", "parts between", "panel pin", "panel signal"];
    say!("{}", table(heading, &wiring.wires().map(row).collect::<Vec<_>>()));
    if !wiring.open.is_empty() {
        let pins: Vec<String> = wiring.open.iter().map(|(pin, _)| pin.to_string()).collect();
        say!("Leave open: panel pins {}", pins.join(", "));
    }
    say!("\nSupplies");
    for supply in &wiring.supplies {
        say!("  {}", printable(supply));
    }
    say!("\nParts");
    for part in &wiring.parts {
        say!("  {:2} x {}", part.quantity, printable(&part.part));
    }
    say!("\nNotes");
    for note in &wiring.notes {
        say!("  - {}", printable(&invocation.with_commands(&note.to_string())));
    }
    Ok(())
}

//! `relight wiring`: prints the wires, parts and supplies between a board and a panel, and can draw
//! them as an SVG.

use std::path::PathBuf;

use serde_json::json;

use super::invocation::Invocation;
use super::options::PlanOptions;
use super::streams::terminal_safe;
use crate::base::output::{Files, Kind};
use crate::base::{Error, Note, Result, printable, table};
use crate::wiring::{self, FarEnd, Wire, Wiring};

/// The overwrite rule for the wiring diagram that `relight wiring --svg` writes. It recognises an
/// earlier diagram, which it may replace.
const SHEET: Kind = Kind {
    name: "an SVG from relight",
    recognises: |_, start| {
        let start = String::from_utf8_lossy(start);
        start.starts_with(r#"<svg xmlns="http://www.w3.org/2000/svg" width="210mm" "#)
            && start.contains(">board header</text>")
    },
    seal: Some(crate::base::seal::Comment::XML),
};

/// Show how to connect board and panel, with the parts and supplies that it takes
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  relight wiring --panel b101ew05 --cable stock --svg wiring.svg"
)]
pub struct Args {
    /// Print the wiring as JSON
    #[arg(long)]
    json: bool,

    /// Also draw the wiring, as an SVG sheet to print
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    /// Wire to the 2x15 header of a ready-made cable, not to the panel's own connector
    #[arg(long, value_name = "KIND", value_parser = ["stock"], ignore_case = true)]
    cable: Option<String>,

    #[command(flatten)]
    options: PlanOptions,
}

pub fn run(args: Args, invocation: &Invocation) -> anyhow::Result<()> {
    let far = if args.cable.is_some() { FarEnd::StockCable } else { FarEnd::Panel };
    let opens_the_table = |note: &Note| !args.json && note.decides_wires();
    let panel = args.options.load_panel()?;
    let plan = args.options.plan_omitting(&panel, invocation, opens_the_table)?;
    let wiring = Wiring::new(&plan, far)?;
    if let Some(path) = &args.svg {
        let output = Files::reading(args.options.inputs()).claim(path, SHEET)?;
        output.write(wiring::sheet(&wiring).as_bytes())?;
        output.backup_note().iter().try_for_each(|note| invocation.tell(&note.to_string()))?;
        invocation.tell(&format!("wrote {}", path.display()))?;
    }
    if args.json {
        let open: Vec<usize> = wiring.open.iter().map(|&(pin, _)| pin).collect();
        let json = json!({
            "guesses": wiring.guesses,
            "wires": wiring.wires().collect::<Vec<_>>(),
            "open_pins": open,
            "supplies": wiring.supplies,
            "parts": wiring.parts,
            "notes": ([&wiring.guesses[..], &wiring.cautions, &wiring.notes].concat()),
        });
        say!("{}", terminal_safe(&format!("{json:#}")));
    } else {
        print(&wiring, invocation)?;
    }
    Ok(())
}

/// Returns the cells of one wire's row in the printed table.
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

/// Prints the wiring as text: guesses and cautions first, then the wires, supplies, parts and
/// notes.
fn print(wiring: &Wiring, invocation: &Invocation) -> Result<()> {
    say!("{}\n", printable(&wiring.title));
    let list = |notes: &[Note]| {
        notes.iter().try_for_each(|note| {
            say!("  - {}", printable(&invocation.with_commands(&note.to_string())));
            Ok::<_, Error>(())
        })
    };
    let opening = [
        ("Guesses that decide these wires", &wiring.guesses),
        ("Take care with this board", &wiring.cautions),
    ];
    for (heading, notes) in opening.into_iter().filter(|(_, notes)| !notes.is_empty()) {
        say!("{heading}");
        list(notes)?;
        say!("");
    }
    let pin = if wiring.far == FarEnd::StockCable { "cable pin" } else { "panel pin" };
    let heading = ["role", "FPGA ball", "board header", "parts between", pin, "panel signal"];
    say!("{}", table(heading, &wiring.wires().map(row).collect::<Vec<_>>()));
    if !wiring.open.is_empty() {
        let pins: Vec<String> = wiring.open.iter().map(|(pin, _)| pin.to_string()).collect();
        say!("Leave open: {pin}s {}", pins.join(", "));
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
    list(&wiring.notes)
}

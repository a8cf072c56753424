//! `relight panels`: lists the built-in panels.

use crate::panel::{built_in, built_in_names};

/// List the built-in panels
#[derive(clap::Args)]
#[command(after_help = "Example:\n  relight panels")]
pub struct Args {
    /// Print the list as JSON, each panel as `relight show --json` gives it
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let panels = built_in_names().into_iter().filter_map(|name| Some((name, built_in(name)?)));
    if args.json {
        let list: Vec<_> = panels.map(|(_, panel)| super::show::to_json(&panel)).collect();
        say!("{}", serde_json::to_string_pretty(&list)?);
        return Ok(());
    }
    say!("{:<13} {:<10} {:<11} link", "name", "pixels", "size");
    for (name, panel) in panels {
        let timing = &panel.timings[panel.preferred];
        let pixels = format!("{}x{}", timing.h.active, timing.v.active);
        let size = panel.size_mm.map(|[width, height]| format!("{width:.0}x{height:.0} mm"));
        let size = size.unwrap_or_default();
        say!("{name:<13} {pixels:<10} {size:<11} {}", super::show::link_summary(&panel.link));
    }
    say!("\nFor another panel, give --panel its EDID, devicetree node, modeline or TOML file.");
    Ok(())
}

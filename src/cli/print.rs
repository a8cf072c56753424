//! What several subcommands print.

use super::invocation::Invocation;
use crate::error::{Result, printable};
use crate::plan::{self, EdpLink, Link, LinkBudget, LvdsLink, Plan, Span};
use crate::sim::direct::Frames;

/// The mode, the link and its budget, and the notes. `again` is the subcommand, with any arguments
/// besides the plan's, that a slower mode is offered for.
pub fn plan(plan: &Plan, invocation: &Invocation, again: &str) -> Result<()> {
    let (mode, power) = (&plan.mode, &plan.power);
    say!("{} on the {}", printable(&plan.panel.name), plan.board.title);
    say!(
        "  mode        {}x{} at {}, pixel clock {}",
        mode.h.active,
        mode.v.active,
        mode.refresh(),
        mode.pixel_clock
    );
    say!("  line        {}", span(&mode.h));
    say!("  frame       {}", span(&mode.v));
    let video = match &plan.link {
        Link::Lvds(link) => lvds(plan, link).map(|()| "video")?,
        Link::Edp(link) => edp(plan, link).map(|()| "link training, video")?,
    };
    say!(
        "  power up    {} ms off, VDD, {} ms, {video}, {} ms, backlight supply, {} ms, PWM, {} ms, enable",
        power.off_time.as_millis(),
        power.vdd_to_video.as_millis(),
        power.video_to_supply.as_millis(),
        power.supply_to_pwm.as_millis(),
        power.pwm_to_enable.as_millis()
    );
    say!("  backlight   {} % at {}", plan.backlight.percent, plan.backlight.frequency);
    if !plan.notes.is_empty() {
        say!("\nNotes");
    }
    for note in &plan.notes {
        say!("  - {}", printable(&invocation.with_commands(note)));
    }
    if let Link::Lvds(link) = &plan.link {
        budget(plan, link, &format!("{} {again}", invocation.relight))?;
    }
    Ok(())
}

/// On standard error, for a command whose output is something else.
pub fn notes(plan: &Plan, invocation: &Invocation) -> Result<()> {
    plan.notes.iter().try_for_each(|note| invocation.tell(&format!("note: {note}")))
}

fn span(span: &Span) -> String {
    format!(
        "{} active + {} front + {} sync + {} back = {}",
        span.active,
        span.front,
        span.sync,
        span.back,
        span.total()
    )
}

fn lvds(plan: &Plan, link: &LvdsLink) -> Result<()> {
    say!(
        "  link        LVDS, {} channel{}, {}, clock {}, {:.0} Mb/s a pair",
        link.channels,
        if link.channels == 1 { "" } else { "s" },
        link.mapping.name(),
        link.clock,
        7.0 * link.clock.mhz()
    );
    let pll = link.pll;
    say!(
        "  PLL         {} (DIVR {}, DIVF {}, DIVQ {}; phase detector {})",
        link.serial_clock(),
        pll.divr,
        pll.divf,
        pll.divq,
        pll.detector(plan.board.oscillator)
    );
    Ok(())
}

fn edp(plan: &Plan, link: &EdpLink) -> Result<()> {
    say!(
        "  link        eDP, {} lane{} at 2.7 Gb/s, {} bits a pixel, swing {} (about {} mV)",
        link.lanes,
        if link.lanes == 1 { "" } else { "s" },
        3 * link.bits_per_colour,
        link.swing,
        EdpLink::SWING_MV[usize::from(link.swing)]
    );
    say!(
        "  stream      {:.2} symbols a line, {:.2} of each 64 for pixels, Mvid/Nvid {}/{}{}",
        plan::line_symbols(&plan.mode),
        link.units(&plan.mode).average(),
        link.m_vid(&plan.mode),
        link.n_vid,
        if link.stereo { ", L/R alternates" } else { "" }
    );
    Ok(())
}

fn budget(plan: &Plan, link: &LvdsLink, command: &str) -> Result<()> {
    type Figure = fn(&LinkBudget) -> String;
    fn ps(value: f64) -> String {
        format!("{value:.0} ps")
    }
    let rows: [(&str, Figure); 9] = [
        ("bit time", |it| ps(it.bit)),
        ("  less duty cycle", |it| ps(it.duty_cycle)),
        ("  less period jitter", |it| ps(it.period_jitter)),
        ("  less phase jitter", |it| ps(it.phase_jitter)),
        ("  less skew", |it| ps(it.skew)),
        ("eye that is left", |it| ps(it.eye())),
        ("an edge may be off by", |it| ps(it.edge_error())),
        ("PLL's duty cycle, at least", |it| format!("{:.0} % ", it.least_duty_percent)),
        ("  the serialiser needs", |it| format!("{:.0} % ", it.strobe_duty_percent.ceil())),
    ];
    let (this, slowest) = (LinkBudget::of(link, &plan.board), plan.slowest.as_ref());
    let line = |label: &str, this: String, slowest: Option<String>| {
        format!("{label:<34}{this:>10}{:>10}", slowest.unwrap_or_default()).trim_end().to_owned()
    };
    let heading = slowest.map(|_| "slowest".into());
    say!("\n{}", line("Link budget, in the worst case", "this mode".into(), heading));
    for (label, figure) in rows {
        say!(
            "{}",
            line(&format!("  {label}"), figure(&this), slowest.map(|it| figure(&it.budget)))
        );
    }
    say!(
        "  Common receivers allow an edge to be {:.0} ps off at 66 to 85 MHz, and more at lower clocks.",
        LinkBudget::RECEIVER_MARGIN
    );
    say!(
        "  Worst-case figures do not guarantee the link at this rate, though typical parts may hold it."
    );
    match slowest {
        Some(slowest) => {
            say!(
                "  The slowest mode that the panel allows is {:.0} Mb/s a pair, at {}:",
                7.0 * slowest.link_clock.mhz(),
                slowest.refresh
            );
            say!("    {}", printable(&format!("{command} {}", slowest.arguments)));
        }
        None => say!("  This is already the slowest mode that the panel is known to allow."),
    }
    Ok(())
}

/// Rows under a heading, each column as wide as its widest cell.
pub fn table<const N: usize>(heading: [&str; N], rows: &[[String; N]]) -> Result<()> {
    let rows = || {
        [heading.map(str::to_owned)]
            .into_iter()
            .chain(rows.iter().map(|row| row.each_ref().map(|cell| printable(cell))))
    };
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows().map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    for row in rows() {
        let cells: Vec<String> =
            row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        say!("{}", cells.join("  ").trim_end());
    }
    Ok(())
}

/// What there is to say of a user's pixel source, on standard error.
pub fn source_notes(frames: &Frames, invocation: &Invocation) -> Result<()> {
    frames.notes().iter().try_for_each(|note| invocation.tell(&format!("note: {note}")))
}

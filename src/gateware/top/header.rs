//! The comment at the head of a Verilog file, which says what the file was made for and how.

use crate::base::printable;
use crate::gateware::hdl::ClockSpec;
use crate::plan::Plan;
use crate::signal::Link;

/// Returns the lines that name the panel, the board, the clocks and the `command` that makes the
/// file. `has_video` is false for a design whose mode is only a placeholder.
pub fn facts(plan: &Plan, has_video: bool, clocks: &[ClockSpec], command: &str) -> String {
    let link = match &plan.link {
        Link::Lvds(link) => format!("{} on {} LVDS channel(s)", link.mapping.name(), link.channels),
        Link::Edp(link) => format!("{} eDP lane(s) at {} Mb/s", link.lanes, link.rate.megabits()),
    };
    let (width, height, refresh) = (plan.mode.h.active, plan.mode.v.active, plan.mode.refresh());
    let video = match has_video {
        true => format!("{width}x{height} at {refresh}, {link}"),
        false => "no video".to_owned(),
    };
    let clocks = clocks.iter().map(|clock| format!("{} {}", clock.name, clock.frequency));
    format!(
        "Panel    {}: {video}\nBoard    {}\nClocks   {}\nCommand  {}",
        printable(&plan.panel.name),
        printable(&plan.board.title),
        clocks.collect::<Vec<_>>().join(", "),
        printable(command),
    )
}

/// Returns `text` as Verilog line comments. No character of `text` can end a comment early.
pub fn comment(text: &str) -> String {
    // yosys turns a line comment into a block comment, and obeys directives in those.
    let text = text.replace("*/", "* /");
    text.lines().map(|line| format!("// {line}").trim_end().to_owned() + "\n").collect()
}

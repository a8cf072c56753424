//! `relight boards --panel`: plans one panel on every board, and prints the results side by side.

use serde::Serialize;

use super::invocation::Invocation;
use super::options::PlanOptions;
use super::streams::terminal_safe;
use crate::base::{Hertz, Level, Note, Result, printable, table};
use crate::board::{self, Board};
use crate::panel::Panel;
use crate::plan::Plan;
use crate::signal::LvdsFormat;
use crate::wiring::{FarEnd, Wiring};

/// The result of planning the panel on one board: a row of the table, or an object in the JSON.
#[derive(Default, Serialize)]
struct BoardResult {
    board: String,
    /// The command-line flags, such as `--board ulx3s-25f`, that make other relight commands plan
    /// the same panel on the same board as this row of the board comparison.
    flags: String,
    can_drive: bool,
    /// The first line of the planner's error, if the board cannot drive the panel.
    refusal: Option<String>,
    /// The warnings of the plan for this board.
    warnings: Vec<Note>,
    /// True if the planner had to guess between LVDS and eDP, so that the result holds only if the
    /// guess is right.
    link_in_doubt: bool,
    refresh_hz: Option<f64>,
    /// The bit rate of each LVDS pair, in bits per second; `None` for eDP.
    bit_rate_hz: Option<f64>,
    /// The bit rate for which the FPGA's LVDS outputs are rated, in bits per second.
    rated_bit_rate_hz: Option<f64>,
    /// How far the LVDS bit rate is below the FPGA's rating, as a percentage of the rating.
    margin_percent: Option<f64>,
    /// The total quantity of the electronic parts that `relight wiring` lists for this board and
    /// panel.
    parts: Option<usize>,
    /// How many of the electronic parts between board and panel sit in the LVDS pairs; `None` for
    /// eDP.
    parts_in_pairs: Option<usize>,
}

impl BoardResult {
    /// Returns one board's entry in the comparison of boards: a summary of its plan for driving the
    /// panel, or the reason why it cannot drive the panel.
    fn new(board: &Board, flags: String, plan: Result<Plan>) -> Result<Self> {
        let named = Self { board: board.name.clone(), flags, ..Self::default() };
        let plan = match plan {
            Ok(plan) => plan,
            Err(refusal) => return Ok(Self { refusal: Some(refusal.summary().into()), ..named }),
        };
        let wiring = Wiring::new(&plan, FarEnd::Panel)?;
        let rate =
            plan.lvds().map(|link| (LvdsFormat::SLOTS * link.link_clock(&plan.mode).0).round());
        let rated = plan.rated_bit_rate().map(|mbps| mbps * 1e6);
        Ok(Self {
            can_drive: true,
            warnings: plan
                .notes
                .iter()
                .filter(|it| it.level() == Level::Warning)
                .cloned()
                .collect(),
            link_in_doubt: plan.is_link_in_doubt(),
            refresh_hz: Some(plan.mode.refresh().0),
            bit_rate_hz: rate,
            rated_bit_rate_hz: rated,
            margin_percent: rate
                .zip(rated)
                .map(|(rate, rated)| (1e3 * (1.0 - rate / rated)).round() / 10.0),
            parts: Some(wiring.parts.iter().map(|part| part.quantity).sum()),
            parts_in_pairs: plan.lvds().map(|_| wiring.parts_in_pairs()),
            ..named
        })
    }

    /// Returns the cells of this board's row in the table that `relight boards --panel` prints.
    fn row(&self) -> [String; 6] {
        let rates = self.bit_rate_hz.zip(self.rated_bit_rate_hz);
        let rate = rates.map(|(rate, rated)| format!("{:.0} of {:.0}", rate / 1e6, rated / 1e6));
        let parts = self.parts.map(|all| match self.parts_in_pairs {
            Some(in_pairs) => format!("{all}, {in_pairs} of them in the pairs"),
            None => all.to_string(),
        });
        let answer = match (self.can_drive, self.link_in_doubt, self.bit_rate_hz) {
            (false, ..) => "no",
            (true, false, _) => "yes",
            (true, true, Some(_)) => "if LVDS",
            (true, true, None) => "if eDP",
        };
        [
            Some(self.flags.trim_start_matches("--board ").to_owned()),
            Some(answer.to_owned()),
            self.refresh_hz.map(|hz| Hertz(hz).to_string()),
            rate,
            self.margin_percent.map(|percent| format!("{percent:.1} %")),
            parts,
        ]
        .map(|cell| cell.unwrap_or("-".into()))
    }
}

/// Returns one line for each distinct warning from planning `panel` on several boards. A warning
/// that does not apply to every board that can drive the panel names the boards that it does apply
/// to.
fn warnings(panel: &Panel, entries: &[BoardResult]) -> Vec<String> {
    let planned: Vec<&BoardResult> = entries.iter().filter(|entry| entry.can_drive).collect();
    let hint = panel.edp_hint().filter(|_| planned.is_empty());
    let mut lines: Vec<String> =
        hint.iter().map(|reason| format!("Warning: this may be an eDP panel: {reason}.")).collect();
    for warning in planned.iter().flat_map(|entry| &entry.warnings) {
        let warned = planned.iter().filter(|entry| entry.warnings.contains(warning));
        let boards: Vec<&str> = warned.map(|entry| entry.board.as_str()).collect();
        let line = match boards.len() == planned.len() {
            true => warning.to_string(),
            false => format!("{warning} ({})", boards.join(", ")),
        };
        if !lines.contains(&line) {
            lines.push(line);
        }
    }
    lines
}

/// Prints the comparison of all built-in boards, and of the board file that `--board` names, if it
/// names one.
pub fn print(options: &PlanOptions, as_json: bool, invocation: &Invocation) -> Result<()> {
    let panel = options.load_panel()?;
    let own = options.board.as_deref().filter(|name| board::built_in_text(name).is_none());
    let boards = board::all_built_in().chain(own.map(Board::load).transpose()?);
    let entry = |board: Board| {
        let (flags, plan) = Plan::compared(&panel, &board, &options.options());
        BoardResult::new(&board, flags, plan)
    };
    let entries = boards.map(entry).collect::<Result<Vec<_>>>()?;
    if as_json {
        let json = serde_json::json!({"panel": panel.name, "boards": entries});
        say!("{}", terminal_safe(&format!("{json:#}")));
        return Ok(());
    }
    say!("{}\n", printable(&panel.name));
    let heading = ["--board", "drives it", "refresh", "Mb/s of its rating", "margin", "parts"];
    say!("{}", table(heading, &entries.iter().map(BoardResult::row).collect::<Vec<_>>()));
    for BoardResult { board, refusal, .. } in &entries {
        let Some(refusal) = refusal else { continue };
        say!("  - {board}: {}", printable(refusal));
    }
    for warning in warnings(&panel, &entries) {
        say!("  - {}", printable(&invocation.with_commands(&warning)));
    }
    say!(
        "`{} plan --board BOARD` with the same options gives each guess and reason.",
        invocation.relight
    );
    Ok(())
}

//! The options that choose what the panel shows.

use super::invocation::Invocation;
use super::options::PlanOptions;
use super::picture_options::PictureOptions;
use crate::base::{Error, Note, Result};
use crate::gateware::source::Content;
use crate::gateware::top::{DesignBuilder, Variant};
use crate::panel::{Axis, LinkFacts, Panel, Timing};
use crate::plan::Plan;
use crate::signal::{Mapping, Pattern};

#[derive(clap::Args)]
#[command(next_help_heading = "Picture")]
pub struct ContentOptions {
    /// What the panel shows from power-up [default: test-card]
    #[arg(long, value_name = "NAME", ignore_case = true, conflicts_with_all = ["picture", "slides"])]
    pattern: Option<Pattern>,
    /// Build that pattern, or those pictures, only: no host control or console
    #[arg(long, conflicts_with = "slides")]
    minimal: bool,
    #[command(flatten)]
    pictures: PictureOptions,
}

impl ContentOptions {
    fn variant(&self, plan: &Plan, invocation: &Invocation) -> Result<Variant> {
        let own = invocation.own_pixels.clone();
        if own.is_some() && self.pictures.are_wanted() {
            return Err(Error::input("this program shows its own pixels, not stored pictures")
                .hint("drop --picture and --slides, or run `relight` itself for those"));
        }
        if own.is_some() && self.pattern.is_some() {
            return Err(Error::input("this program shows its own pixels, not a pattern")
                .hint("drop --pattern, or run `relight` itself for the built-in patterns"));
        }
        let stored = self.pictures.stored(plan, invocation)?;
        if stored.as_ref().is_some_and(|it| it.pictures == 0)
            && !DesignBuilder::new(plan).has_host(&Variant::default())
        {
            return Err(Error::refused(format!(
                "the {} has no serial port to send pictures through",
                plan.board.title
            ))
            .hint("give uart_rx and uart_tx a ball in the board's file, or give --picture FILE"));
        }
        let content = Content { pattern: self.pattern.unwrap_or_default(), stored, own };
        Ok(if self.minimal { Variant::Minimal(content) } else { Variant::Full(content) })
    }
}

// The options that choose a design's content, for the commands that make a design for a whole
// board.
#[derive(clap::Args)]
pub struct DesignOptions {
    #[command(flatten)]
    content: ContentOptions,
    /// Drive no video or backlight: for `relight probe`, while the panel is unknown
    #[arg(long, conflicts_with_all = ["pattern", "minimal", "picture", "slides"], help_heading = "Picture")]
    no_video: bool,
}

impl DesignOptions {
    pub fn plan(&self, options: &PlanOptions, invocation: &Invocation) -> Result<(Plan, Variant)> {
        if !self.no_video {
            let plan = options.plan()?;
            return self.content.variant(&plan, invocation).map(|variant| (plan, variant));
        }
        let named = options.panel.as_ref().map(|_| options.load_panel()).transpose()?;
        Ok((plan_without_video(options, named.as_ref())?, Variant::NoVideo))
    }

    pub fn has_video(&self) -> bool {
        !self.no_video
    }

    pub fn pictures(&self) -> &PictureOptions {
        &self.content.pictures
    }

    /// Returns the picture files that these options read, which no output may overwrite.
    pub fn inputs(&self) -> impl Iterator<Item = &std::path::Path> {
        self.content.pictures.inputs()
    }

    /// Returns the command-line arguments, each preceded by a space, that reproduce these options
    /// for what the panel shows: the pattern, the pictures, `--minimal` and `--no-video`.
    pub fn arguments(&self) -> String {
        let pattern = self.content.pattern.map(|pattern| format!(" --pattern {}", pattern.name()));
        pattern.unwrap_or_default()
            + &self.content.pictures.arguments()
            + if self.content.minimal { " --minimal" } else { "" }
            + if self.no_video { " --no-video" } else { "" }
    }
}

/// Returns the plan for a `--no-video` build, in which only the board and the power sequence
/// matter. `named` is the panel that `--panel` names, if it is given.
pub fn plan_without_video(options: &PlanOptions, named: Option<&Panel>) -> Result<Plan> {
    let mut unused = options.options().flags();
    // `--lvds` has a use: on a board with both links, it chooses DDC over AUX.
    unused.retain(|flag| flag != "--lvds");
    unused
        .extend((options.display.is_some() && options.panel.is_none()).then(|| "--display".into()));
    if !unused.is_empty() {
        let unused = unused.join(", ");
        return Err(Error::input(format!("a build with --no-video has no use for {unused}"))
            .detail("it only switches VDD and reads the EDID")
            .hint(format!("drop {unused}, or drop --no-video")));
    }
    let mut panel = unknown_panel();
    if let Some(named) = named {
        (panel.link.kind, panel.power, panel.pwm) = (named.link.kind, named.power, named.pwm);
        panel.name.clone_from(&named.name);
        panel.connector.clone_from(&named.connector);
    }
    let mut plan = options.plan_for(&panel)?;
    plan.notes =
        vec![Note::departure("This build drives no video: its mode and link are placeholders.")];
    if named.is_some() {
        plan.notes.push(Note::departure(format!(
            "With --no-video, --panel gives only the power sequence and the kind of link. The board is the {}.",
            plan.board.title)));
    }
    Ok(plan)
}

/// Returns a placeholder panel with VGA's timing on one channel or lane, which every board can
/// drive.
fn unknown_panel() -> Panel {
    let axis = |active, front, sync, back| Axis { active, front, sync, back, polarity: None };
    let (h, v) = (axis(640, 16, 96, 48), axis(480, 10, 2, 33));
    Panel {
        name: "unknown panel".into(),
        timings: vec![Timing { pixel_clock_hz: 25_175_000, h, v, ..Timing::default() }],
        link: LinkFacts {
            channels: Some(1),
            mapping: Some(Mapping::Jeida18),
            ..LinkFacts::default()
        },
        ..Panel::default()
    }
}

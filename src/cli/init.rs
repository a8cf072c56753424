//! `relight init`: writes `relight.toml`. On a terminal it asks for what the flags leave open.

use std::io::{IsTerminal, Write};

use super::content::ContentOptions;
use super::invocation::Invocation;
use super::options::PlanOptions;
use super::project::{self, FILE, Setting, Subject};
use super::{print, streams};
use crate::base::output::{Files, Kind};
use crate::base::{Error, Note, Result, printable};
use crate::board::{self, Board};
use crate::panel::Panel;
use crate::plan::{self, Plan};
use crate::synth::flash;
use crate::wiring::{FarEnd, Wiring};

/// The overwrite rule for `relight.toml`. It allows any file, since `init` first asks the user.
const OPTIONS_FILE: Kind = Kind { name: "a file of options", recognises: |_, _| true, seal: None };

/// The help for `--panel`, without the standard input that other commands offer.
const PANEL_HELP: &str = "The label on the panel's back, a size such as 1366x768, or a file (EDID, \
                          devicetree, modeline, TOML and more) [default: b156hw01]";

/// Remember the panel, the board and the cable in relight.toml, for every command in this folder
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  relight init --panel LP156WH4-TLN1 --board tang-nano-9k --cable stock\n  \
                        relight init  (on a terminal, asks for those three)",
    mut_arg("panel", |panel| panel.help(PANEL_HELP))
)]
pub struct Args {
    #[command(flatten)]
    options: PlanOptions,

    /// The panel is joined by a ready-made cable with a 2x15 header
    #[arg(long, value_name = "KIND", value_parser = ["stock"], ignore_case = true)]
    cable: Option<String>,

    /// Replace an existing relight.toml
    #[arg(long)]
    force: bool,

    #[command(flatten)]
    _content: ContentOptions,
}

pub fn run(mut args: Args, invocation: &Invocation) -> anyhow::Result<()> {
    let can_ask = std::io::stdin().is_terminal() && std::io::stderr().is_terminal();
    let output = Files::reading(args.options.inputs()).claim(FILE.as_ref(), OPTIONS_FILE)?;
    let replace = format!("{FILE} already exists. Replace it?");
    if output.would_replace() && !args.force && !(can_ask && confirm(&replace, false)?) {
        let refusal = Error::input(format!("{FILE} already exists, and is left as it is"));
        return Err(refusal.hint("edit it, or add --force to replace it").into());
    }
    if args.options.panel.as_deref() == Some("-") {
        let refusal = Error::input(format!("{FILE} cannot remember standard input"));
        let hint = "save the panel with `relight show - --out panel.toml`, and give that file";
        return Err(refusal.hint(hint).into());
    }

    let mut settings = invocation.settings.typed.clone();
    let mut remember = |key: &'static str, subject: Subject, value: &str| {
        settings.push(Setting { key, subject, values: vec![value.to_owned()], line: None });
    };
    if can_ask && args.options.panel.is_none() {
        remember("panel", Subject::Panel, &ask_panel(&mut args.options, invocation)?);
    }
    let panel = args.options.load_panel()?;
    if can_ask && args.options.board.is_none() {
        remember("board", Subject::Board, &ask_board(&panel, &mut args.options, invocation)?);
    }
    let plan = args.options.plan_for(&panel)?;
    if args.cable.is_some() {
        Wiring::new(&plan, FarEnd::StockCable)?;
    } else if can_ask && Wiring::new(&plan, FarEnd::StockCable).is_ok() {
        let question = "Will you use a ready-made cable that ends in a 2x15 socket?";
        if confirm(question, true)? {
            remember("cable", Subject::Cable, "stock");
        }
    }
    output.write(project::text(&settings).as_bytes())?;
    Ok(summarise(&plan, &args.options, invocation)?)
}

fn summarise(plan: &Plan, options: &PlanOptions, invocation: &Invocation) -> Result<()> {
    print::plan(plan, None, invocation)?;
    if options.panel.is_none() {
        let name = &plan.panel.name;
        let text =
            format!("{FILE} names no panel, so commands use the {name}. Put your label in it.");
        invocation.note(&Note::guess(text).warning())?;
    }
    say!("Wrote {FILE}. Every command in this folder now takes its options.");
    print::next(&["wiring".into()], invocation)
}

/// Asks for a panel until one loads, stores it in `options`, and returns the answer.
fn ask_panel(options: &mut PlanOptions, invocation: &Invocation) -> Result<String> {
    loop {
        let answer = ask("What is the model on the panel's label, such as LP156WH4 (TL)(N1)?")?;
        if answer.is_empty() || answer == "-" {
            continue;
        }
        options.panel = Some(answer.clone());
        match options.load_panel() {
            Ok(_) => return Ok(answer),
            Err(error) => invocation.tell_lines(&error.to_string())?,
        }
    }
}

/// Asks for a board until one can drive `panel`, stores it in `options`, and returns the answer.
/// The offer is the first such board on USB, or else the default board, or else any that will do.
fn ask_board(panel: &Panel, options: &mut PlanOptions, invocation: &Invocation) -> Result<String> {
    let refusal = |name: &str| {
        let mut trial = options.clone();
        trial.board = Some(name.to_owned());
        trial.plan_for(panel).err()
    };
    let on_usb = flash::attached_boards();
    for Board { name, title, .. } in &on_usb {
        let fault = refusal(name).map(|it| format!(", but {}", it.summary())).unwrap_or_default();
        invocation.tell(&format!("Found the {title} on USB{fault}."))?;
    }
    let able: Vec<&str> =
        board::built_in_names().into_iter().filter(|it| refusal(it).is_none()).collect();
    let usual = plan::default_board(panel, &options.options());
    let mut offers = on_usb.iter().map(|it| it.name.as_str()).chain([usual]).chain(able.clone());
    let offer = offers.find(|it| able.contains(it)).unwrap_or(usual);
    if !able.is_empty() {
        invocation.tell(&format!("These boards can drive it: {}.", able.join(", ")))?;
    }
    let answer = loop {
        let answer = ask(&format!("Which board, by its name or its file? [{offer}]"))?;
        let answer = if answer.is_empty() { offer.to_owned() } else { answer };
        match refusal(&answer) {
            None => break answer,
            // Asking again would not help if no built-in board can drive the panel.
            Some(error) if able.is_empty() => return Err(error),
            Some(error) => invocation.tell_lines(&error.to_string())?,
        }
    };
    options.board = Some(answer.clone());
    Ok(answer)
}

/// Asks a question until the answer is yes or no. An empty answer means `usual`.
fn confirm(question: &str, usual: bool) -> Result<bool> {
    loop {
        let choices = if usual { "[Y/n]" } else { "[y/N]" };
        match ask(&format!("{question} {choices}"))?.to_lowercase().as_str() {
            "" => return Ok(usual),
            "y" | "yes" => return Ok(true),
            "n" | "no" => return Ok(false),
            _ => {}
        }
    }
}

/// Asks a question on the terminal, and returns the answer without spaces or quotes around it.
fn ask(question: &str) -> Result<String> {
    streams::written("error", write!(std::io::stderr(), "{} ", printable(question)))?;
    let mut answer = String::new();
    match std::io::stdin().read_line(&mut answer) {
        Ok(1..) => Ok(answer.trim().trim_matches(['"', '\'']).to_owned()),
        _ => Err(Error::input(format!("there was no answer, so {FILE} was not written"))
            .hint("run `relight init` again, or give it --panel, --board and --cable")),
    }
}

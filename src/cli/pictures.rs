//! `relight pictures`: lists and edits the slide show of a running board.

use super::board_pictures::{Files, Session};
use super::invocation::Invocation;
use super::port::PortOptions;
use crate::base::{Error, Result, counted, printable};
use crate::store::{Placement, Slide, SlideShow};

/// List, add or remove the pictures of a running board's slide show
#[derive(clap::Args)]
#[command(after_help = "Example:\n  relight pictures add holiday --interval 30\n  \
                        relight pictures list\n  relight pictures remove 2 5\n  \
                        relight pictures clear")]
pub struct Args {
    #[command(flatten)]
    port: PortOptions,
    /// Print the board's pictures, after any change, as JSON
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the pictures, with their numbers (the default)
    List,
    /// Add pictures at the end, and play the whole show from the first of them
    Add(Files),
    /// Remove pictures. Those after them move up
    Remove {
        /// Each picture's number, as `list` gives it
        #[arg(value_name = "NUMBER", required = true, value_parser = number, allow_negative_numbers = true)]
        numbers: Vec<usize>,
    },
    /// Remove every picture. The panel then shows the test card
    Clear,
}

pub fn run(args: Args, invocation: &Invocation) -> anyhow::Result<()> {
    let open = || Session::open(&args.port, args.json, invocation);
    match args.action.unwrap_or(Action::List) {
        Action::List => list(&mut open()?)?,
        Action::Add(files) => {
            let input = files.standard_input()?;
            open()?.store(&files, input, SlideShow::add, Placement::Packed)?;
        }
        Action::Remove { numbers } => remove(&mut open()?, Some(&numbers))?,
        Action::Clear => remove(&mut open()?, None)?,
    }
    Ok(())
}

fn list(session: &mut Session) -> Result<()> {
    let contents = session.remote.stored_pictures()?;
    if contents.is_damaged {
        return Err(crate::client::damaged_directory());
    }
    if session.wants_json {
        return session.print_json(&contents.show, contents.room(), None);
    }
    let shown = session.shown()?;
    let name = |slide: &Slide| match slide.name.as_str() {
        "" => "(no name is stored)".to_owned(),
        name => printable(name),
    };
    let slides = &contents.show.slides;
    for (index, slide) in slides.iter().enumerate() {
        let remarks = [
            (slide.steps.len() > 1).then(|| counted(slide.steps.len() as u32, "frame")),
            Some(
                session
                    .seconds(&contents.show, index)
                    .map_or("stays".into(), |seconds| format!("{seconds} s")),
            ),
            slide.is_sent.then(|| "the next `send` replaces it".into()),
            (!slide.is_playing).then(|| "not in the running show".into()),
            (shown == Some(index)).then(|| "on the panel now".into()),
        ];
        let remarks: Vec<String> = remarks.into_iter().flatten().collect();
        say!("{:3}  {} ({})", index + 1, name(slide), remarks.join(", "));
    }
    say!("{}", summary(&contents.show, contents.room()));
    Ok(())
}

/// Removes the pictures with these `numbers`, which count from 1, or else all of them.
fn remove(session: &mut Session, numbers: Option<&[usize]>) -> Result<()> {
    let old = session.remote.stored_pictures()?;
    let (mut show, count) = (old.show.clone(), old.show.slides.len());
    match numbers {
        None => show = SlideShow::default(),
        Some(_) if old.is_damaged => return Err(crate::client::damaged_directory()),
        Some(numbers) => {
            if let Some(absent) = numbers.iter().find(|&&number| number > count) {
                return Err(Error::refused(format!("there is no picture {absent}"))
                    .detail(format!("the board holds {}", counted(count as u32, "picture")))
                    .detail("nothing has been removed")
                    .hint("`relight pictures list` gives the numbers"));
            }
            let indices: Vec<usize> = numbers.iter().map(|number| number - 1).collect();
            show.remove(&indices, session.shown()?.unwrap_or(show.first));
        }
    }
    let change = session.write(old, &show, Placement::Packed)?;
    if !change.actions.is_empty() {
        session.remote.await_pictures()?;
    }
    if session.wants_json {
        return session.print_json(&change.show, change.room, None);
    }
    let removed = counted((count - show.slides.len()) as u32, "picture");
    say!("Removed {removed}. {}", summary(&change.show, change.room));
    Ok(())
}

fn summary(show: &SlideShow, room: u32) -> String {
    match show.slides.len() as u32 {
        0 => format!("The board holds no pictures, and has room for {room}."),
        count => {
            format!("The board holds {}, and has room for {room} more.", counted(count, "picture"))
        }
    }
}

fn number(text: &str) -> std::result::Result<usize, &'static str> {
    let number = text.parse().ok().filter(|&number| number > 0);
    number.ok_or("expected a picture's number from 1, as `relight pictures list` gives it")
}

//! `relight send`: stores pictures on a running board, in place of those that it was last sent.

use super::board_pictures::{Files, Session};
use super::invocation::Invocation;
use super::port::PortOptions;
use crate::base::Note;
use crate::store::{Placement, SlideShow};

/// Show pictures on a running board, in place of those that were sent before
#[derive(clap::Args)]
#[command(
    after_help = "The board keeps them through a restart. It needs a build made with --slides \
                        or --picture.\n\nExample:\n  relight send photo.jpg\n  \
                        relight send holiday --fit cover --interval 30\n  \
                        draw-dashboard | relight send -"
)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    port: PortOptions,
    /// Print the board's pictures afterwards, as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args, invocation: &Invocation) -> anyhow::Result<()> {
    let input = args.files.standard_input()?;
    let mut session = Session::open(&args.port, args.json, invocation)?;
    let change = session.store(&args.files, input, SlideShow::send, Placement::Rotating)?;
    if change.show.sent_pictures() > change.room {
        invocation.note(
            &Note::risk(
                "the flash has no room for another `send` of this size, since the old pictures \
                 stay until the new ones are whole. Make room with `relight pictures remove`.",
            )
            .warning(),
        )?;
    }
    Ok(())
}

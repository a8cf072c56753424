//! Plans an LVDS link: chooses its format, mode and PLL setting, and checks that the board has its
//! pins.

use super::format::{format, in_words};
use crate::base::{Error, Hertz, Leg, Note, Pair, Result, Role};
use crate::board::{self, LvdsClocking, LvdsRatings};
use crate::plan::axis::Grid;
use crate::plan::mode::{self, LOWEST_REFRESH};
use crate::plan::outcome::PhyPlan;
use crate::plan::request::{LinkCapabilities, Request, TooFast};
use crate::signal::{LinkKind, LvdsFormat, Mode, Polarity};

/// The slowest link clock that common FPD-Link receivers are specified to lock to.
pub(super) const SLOWEST_RECEIVER: Hertz = Hertz(20e6);

pub fn plan(
    request: Request,
    phy: &dyn LvdsRatings,
    notes: &mut Vec<Note>,
) -> Result<(Mode, LvdsFormat, PhyPlan)> {
    let Request { panel, timing, board, options } = request;
    let format = format(panel, timing, options, notes)
        .map_err(|error| with_bit_rate(error, request, phy))?;
    let channels = format.channels;
    let clockings = phy.clockings(board, options.overclock);
    let clocks: Vec<Hertz> = clockings.iter().map(|it| pixel_clock(it, channels)).collect();
    let clocking = |wanted: Hertz| &clockings[clocks.partition_point(|&clock| clock < wanted)];
    let pixels_per_word = phy.clocks_per_word() * u32::from(channels);
    let link = LinkCapabilities {
        clocks: &clocks,
        merit: &|clock| clocking(clock).pll.detector.0,
        grid: Grid { total: pixels_per_word, part: channels.into() },
        has_de: true,
        ceiling: "the FPGA's rating",
        too_fast: &|shortfall| too_fast(request, phy, channels, shortfall),
    };
    let mode = mode::choose(request, &link, notes)?;
    if mode.de_polarity == Polarity::Low && options.de.is_none() {
        let note = Note::source(
            "the description has DE active low, which is unusual on LVDS, and some vendors' \
             drivers ignore that setting. If the panel stays black, try --de high.",
        );
        notes.push(note.warning());
    }
    check_pins(request, phy, &format, notes)?;
    let clocking = clocking(mode.pixel_clock);
    note_rate(request, phy, clocking.link_clock, notes);
    let budget = Some(phy.budget(board, clocking));
    Ok((
        mode,
        format,
        PhyPlan { pixels_per_word, pll: clocking.pll.clone(), reference_pll: None, budget },
    ))
}

fn pixel_clock(clocking: &LvdsClocking, channels: u8) -> Hertz {
    Hertz(clocking.link_clock.0 * f64::from(channels))
}

fn note_rate(request: Request, phy: &dyn LvdsRatings, link_clock: Hertz, notes: &mut Vec<Note>) {
    let (rate, rated) =
        (LvdsFormat::SLOTS * link_clock.mhz(), phy.top_bit_rate(request.board, false));
    // The 1e-6 allows for floating-point rounding.
    if rate > rated + 1e-6 {
        notes.push(Note::risk(format!(
            "--overclock runs each pair at {rate:.0} Mb/s, beyond the {rated} that the {}'s \
             outputs are rated for.",
            request.board.family.ratings().title()
        )));
    } else if request.options.overclock {
        notes.push(Note::rating(
            "--overclock changes nothing: this mode is inside the FPGA's rating.",
        ));
    }
    if let Some(top) = phy.top_link_clock_of_logic().filter(|&top| link_clock > top) {
        notes.push(Note::rating(format!(
            "The link clock is {link_clock}, and on this FPGA the logic reaches about {top}, so the \
             build may fail. A lower --refresh or --blanking min slows it."
        )));
    }
    if link_clock < SLOWEST_RECEIVER {
        notes.push(Note::rating(format!(
            "The link clock is {link_clock}; many LVDS receivers do not lock below {SLOWEST_RECEIVER}."
        )));
    }
}

fn check_pins(
    request: Request,
    phy: &dyn LvdsRatings,
    link: &LvdsFormat,
    notes: &mut Vec<Note>,
) -> Result<()> {
    let board = request.board.for_channels(link.channels);
    let pairs = link.pairs();
    let pin = |pair: &Pair| board.pins.get(&Role::Lvds(*pair, Leg::P));
    let missing: Vec<String> =
        pairs.iter().filter(|pair| pin(pair).is_none()).map(|pair| pair.name()).collect();
    if !missing.is_empty() {
        return Err(Error::refused(format!(
            "the {} has too few pairs for {}",
            board.title, request.panel.name
        ))
        .detail(format!(
            "{} on {} also needs {}",
            link.mapping.name(),
            in_words(link.channels),
            missing.join(", ")
        ))
        .hint("add their pins to the board file"));
    }
    for channel in 0..link.channels {
        let own = pairs.iter().filter(|pair| pair.channel == channel);
        let balls: Vec<&str> = own.filter_map(pin).map(|pin| pin.ball.as_str()).collect();
        if let Some(spread) = phy.spread(&board, &balls) {
            notes.push(Note::risk(format!(
                "the pairs of lvds{channel} are {spread}, between which the data sheet does not \
                 limit skew."
            )));
        }
    }
    Ok(())
}

/// Returns a sentence that compares the LVDS bit rate per pair that a mode needs with the FPGA's
/// limit. `frame` is the pixels per frame, blanking included.
fn bit_rate(
    request: Request,
    phy: &dyn LvdsRatings,
    channels: u8,
    refresh: f64,
    frame: f64,
) -> String {
    let Request { timing, board, options, .. } = request;
    format!(
        "{}x{} at {} Hz needs {:.0} Mb/s per pair; the {}'s {} {}",
        timing.h.active,
        timing.v.active,
        (refresh * 10.0).round() / 10.0,
        refresh * frame * LvdsFormat::SLOTS / 1e6 / f64::from(channels),
        board.family.ratings().title(),
        if options.overclock { "PLL stops at" } else { "outputs are rated for" },
        phy.top_bit_rate(board, options.overclock),
    )
}

/// Adds the LVDS bit rate needed to the `error` that refuses `--channels 1` for a two-channel
/// panel, if one channel would also be too fast for the FPGA.
fn with_bit_rate(error: Error, request: Request, phy: &dyn LvdsRatings) -> Error {
    let Request { panel, timing, options, .. } = request;
    let is_too_fast = |&channels: &u8| {
        let rate = LvdsFormat::SLOTS * timing.pixel_clock_hz as f64 / 1e6 / f64::from(channels);
        channels == 1
            && panel.link.channels == Some(2)
            && rate > phy.top_bit_rate(request.board, true)
    };
    let Some(channels) = options.channels.filter(is_too_fast) else { return error };
    let frame = timing.h.total() as f64 * timing.v.total() as f64;
    error.detail(bit_rate(request, phy, channels, timing.refresh_hz(), frame))
}

/// Returns the refusal of a mode that is too fast for the board's LVDS outputs, with the options
/// that would make it fit.
fn too_fast(request: Request, phy: &dyn LvdsRatings, channels: u8, shortfall: TooFast) -> Error {
    let Request { panel, timing, board, options } = request;
    let TooFast { refresh, frame, reachable, acceptable } = shortfall;
    let mut remedies = Vec::new();
    if channels == 1 && panel.connector.is_none() && 2.0 * reachable >= acceptable {
        remedies.push("if the panel has two channels, give --channels 2".to_owned());
    }
    if panel.link.kind.is_none() && !options.insists_on_lvds() {
        let board = board::default_for(LinkKind::Edp);
        remedies.push(format!("a panel this fast may well be eDP, which needs --board {board}"));
    }
    let highest = (reachable * 10.0).floor() / 10.0;
    if highest >= 1.0 && timing.limits.refresh_hz.allows(highest) {
        let risk = if highest < LOWEST_REFRESH {
            ", though the panel may flicker or stay dark"
        } else {
            ""
        };
        remedies.push(format!("--refresh {highest} fits{risk}"));
    }
    let overclocked = phy.clockings(board, true).last().map(|it| pixel_clock(it, channels).0);
    let enough =
        |clock: f64| clock / frame >= acceptable && timing.limits.pixel_clock_hz.allows(clock);
    if !options.overclock && overclocked.is_some_and(enough) {
        remedies.push("--overclock reaches it, beyond the FPGA's rating".to_owned());
    }
    if remedies.is_empty() {
        remedies.push("this panel needs a faster FPGA".to_owned());
    }
    let floor = match options.refresh {
        Some(_) => String::new(),
        None => format!(", and it is not lowered below {} unasked", Hertz(acceptable)),
    };
    Error::refused(format!(
        "{} cannot run on {} of the {}",
        panel.name,
        in_words(channels),
        board.title
    ))
    .detail(bit_rate(request, phy, channels, refresh, frame))
    .detail(format!("the highest refresh rate that fits is {}{floor}", Hertz(reachable)))
    .hint(remedies.join("; or "))
}

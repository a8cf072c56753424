//! An LVDS link on an iCE40: channels, mapping and the clock.

use std::collections::BTreeSet;

use super::axis::Grid;
use super::ice40_pll::{self, BUFFER_RATING, PLL_RATING};
use super::mode::{self, Carrier, LOWEST_REFRESH, TooFast};
use super::{Link, LvdsLink, Mode, Request, cable};
use crate::error::{Error, Result};
use crate::panel::{LinkKind, Mapping};
use crate::units::Hertz;

/// The slowest clock that common FPD-Link receivers are specified to lock to.
pub(super) const SLOWEST_RECEIVER: Hertz = Hertz(20e6);

pub(super) fn plan(request: Request, notes: &mut Vec<String>) -> Result<(Mode, Link)> {
    let Request { panel, board, options, .. } = request;
    check_kind(request, notes)?;
    let channels = channels(request, notes)?;
    let mapping = mapping(request, notes);
    let cable = cable::plan(request, channels, mapping, notes)?;

    let ceiling = if options.overclock { PLL_RATING } else { BUFFER_RATING };
    let settings = ice40_pll::settings(board.oscillator, ceiling);
    let clocks: Vec<Hertz> =
        settings.iter().map(|pll| pixel_clock(pll.output(board.oscillator), channels)).collect();
    let pll_for = |wanted: Hertz| settings[clocks.partition_point(|&clock| clock < wanted)];
    let carrier = Carrier {
        clocks: &clocks,
        merit: &|clock| pll_for(clock).detector(board.oscillator).0,
        grid: Grid { total: 2 * u32::from(channels), part: channels.into() },
        too_fast: &|shortfall| too_fast(request, channels, shortfall),
    };
    let mode = mode::choose(request, &carrier, notes)?;
    let link = LvdsLink {
        channels,
        mapping,
        mirror: options.mirror || panel.link.mirror,
        cable,
        clock: Hertz(mode.pixel_clock.0 / f64::from(channels)),
        pll: pll_for(mode.pixel_clock),
    };
    check_pins(request, &link, notes)?;
    if link.overclocked() {
        notes.push(format!(
            "Warning: --overclock runs each pair at {:.0} Mb/s, beyond the 500 that the iCE40's \
             outputs are rated for.",
            7.0 * link.clock.mhz()
        ));
    } else if options.overclock {
        notes.push("--overclock changes nothing: this mode is inside the FPGA's rating.".into());
    }
    if link.clock < SLOWEST_RECEIVER {
        notes.push(format!(
            "The link clock is {}; many LVDS receivers do not lock below {SLOWEST_RECEIVER}.",
            link.clock
        ));
    }
    Ok((mode, Link::Lvds(link)))
}

fn pixel_clock(serial: Hertz, channels: u8) -> Hertz {
    Hertz(serial.0 * f64::from(channels) / 3.5)
}

fn in_words(channels: u8) -> &'static str {
    if channels == 1 { "one channel" } else { "two channels" }
}

fn check_kind(request: Request, notes: &mut Vec<String>) -> Result<()> {
    let Request { panel, board, options, .. } = request;
    // An EDID can be wrong about the interface. A connector's pinout cannot.
    let certain = panel.connector.is_some();
    match panel.link.kind {
        Some(LinkKind::Edp) if certain || !options.insists_on_lvds() => {
            let insist = if certain { "" } else { "; if you know that it is LVDS, add --lvds" };
            return Err(Error::new(format!("{} is a DisplayPort (eDP) panel", panel.name))
                .detail(format!(
                    "eDP needs at least 1620 Mb/s a lane; the {} sends LVDS at up to 500",
                    board.title
                ))
                .hint(format!("drive it from an ECP5 with --board ecp5-5g-evn{insist}")));
        }
        Some(LinkKind::Edp) => notes.push(
            "The panel declares DisplayPort but is planned as LVDS, as you insist: check its \
             connector before wiring it."
                .into(),
        ),
        None if !options.insists_on_lvds() => notes.push(
            "Guessed LVDS, as the description names no interface; an eDP panel needs another --board."
                .into(),
        ),
        _ => {}
    }
    Ok(())
}

fn channels(request: Request, notes: &mut Vec<String>) -> Result<u8> {
    let Request { panel, timing, options, .. } = request;
    let channels = options.channels.or(panel.link.channels).unwrap_or_else(|| {
        let (guess, reason) = guess_channels(request);
        notes.push(format!(
            "Guessed {}: {reason}; --channels {} changes it.",
            in_words(guess),
            3 - guess
        ));
        guess
    });
    if !(1..=2).contains(&channels) {
        return Err(Error::new(format!("{} cannot run on {channels} channels", panel.name))
            .detail("relight drives one or two LVDS channels")
            .hint("give --channels 1 or --channels 2"));
    }
    if let Some(stated) = panel.link.channels.filter(|&stated| stated != channels) {
        if panel.connector.is_some() {
            return Err(wrong_channels(request, channels, stated));
        }
        notes.push(format!(
            "The link has {} as --channels asks; the description says {stated}.",
            in_words(channels)
        ));
    }
    if !timing.h.active.is_multiple_of(channels.into()) {
        return Err(Error::new(format!("{} cannot run on two channels", panel.name))
            .detail(format!(
                "they carry pixels in pairs, and its width of {} is odd",
                timing.h.active
            ))
            .hint("check the width, or give --channels 1"));
    }
    Ok(channels)
}

/// Size is a better guide than the clock: one-channel panels reach 85 MHz and two-channel ones
/// start at 74.
fn guess_channels(Request { panel, timing, .. }: Request) -> (u8, String) {
    /// The fastest FPD-Link receivers.
    const ONE_CHANNEL_HZ: u64 = 112_000_000;
    let (width, height) = (timing.h.active, timing.v.active);
    let same_size = panel.timings.iter().filter(|t| (t.h.active, t.v.active) == (width, height));
    let fastest = same_size.map(|timing| timing.pixel_clock_hz).max().unwrap_or(0);
    if width >= 1400 || u64::from(width) * u64::from(height) >= 1280 * 960 {
        (2, format!("panels of {width}x{height} nearly always have two"))
    } else if fastest > ONE_CHANNEL_HZ {
        (2, format!("no receiver takes {} on one", Hertz(fastest as f64)))
    } else {
        (1, format!("panels of {width}x{height} nearly always have one"))
    }
}

fn mapping(Request { panel, options, .. }: Request, notes: &mut Vec<String>) -> Mapping {
    match (options.mapping, panel.link.mapping) {
        (Some(asked), Some(stated)) if asked != stated => {
            notes.push(format!(
                "The mapping is {} as --mapping asks; the description says {}.",
                asked.name(),
                stated.name()
            ));
            asked
        }
        (Some(mapping), _) | (None, Some(mapping)) => mapping,
        (None, None) => {
            let (guess, reason) = match panel.bits_per_colour {
                Some(8..) => (Mapping::Vesa24, "most panels with 8 bits a colour use it"),
                Some(_) => (Mapping::Jeida18, "it is the only one for 6 bits a colour"),
                None => (Mapping::Jeida18, "most laptop panels have 6 bits a colour"),
            };
            notes.push(format!(
                "Guessed the mapping {}: {reason}; --mapping changes it.",
                guess.name()
            ));
            guess
        }
    }
}

fn check_pins(request: Request, link: &LvdsLink, notes: &mut Vec<String>) -> Result<()> {
    let board = request.board;
    let pairs = link.pairs();
    let names = pairs.iter().map(|pair| pair.name());
    let missing: Vec<String> =
        names.filter(|name| !board.pins.contains_key(&format!("{name}_p"))).collect();
    if !missing.is_empty() {
        return Err(Error::new(format!(
            "the {} has too few pairs for {}",
            board.title, request.panel.name
        ))
        .detail(format!(
            "{} on {} also needs {}",
            link.mapping.name(),
            in_words(link.channels),
            missing.join(", ")
        ))
        .hint("add their pins to the board file, or use another --board"));
    }
    for channel in 0..link.channels {
        let own = pairs.iter().filter(|pair| pair.channel == channel);
        let banks: BTreeSet<_> =
            own.map(|pair| board.bank(&format!("{}_p", pair.name()))).collect();
        if banks.len() > 1 {
            notes.push(format!(
                "Warning: the pairs of lvds{channel} are in {} I/O banks, between which the data \
                 sheet does not limit skew.",
                banks.len()
            ));
        }
    }
    Ok(())
}

fn cannot_run(Request { panel, board, .. }: Request, channels: u8) -> Error {
    Error::new(format!(
        "{} cannot run on {} of the {}",
        panel.name,
        in_words(channels),
        board.title
    ))
}

fn bit_rate(request: Request, channels: u8, refresh: f64, frame: f64) -> String {
    let limit =
        if request.options.overclock { "PLL stops at 550" } else { "outputs are rated for 500" };
    format!(
        "{}x{} at {} Hz needs {:.0} Mb/s a pair; the iCE40's {limit}",
        request.timing.h.active,
        request.timing.v.active,
        (refresh * 10.0).round() / 10.0,
        refresh * frame * 7e-6 / f64::from(channels),
    )
}

fn wrong_channels(request: Request, asked: u8, stated: u8) -> Error {
    let timing = request.timing;
    let mut error = cannot_run(request, asked);
    if timing.pixel_clock_hz as f64 > pixel_clock(PLL_RATING, asked).0 {
        let frame = timing.h.total() as f64 * timing.v.total() as f64;
        error = error.detail(bit_rate(request, asked, timing.refresh_hz(), frame));
    }
    error
        .detail(format!("its connector has the pins of {}", in_words(stated)))
        .hint(format!("this panel has {}: drop --channels {asked}", in_words(stated)))
}

fn too_fast(request: Request, channels: u8, shortfall: TooFast) -> Error {
    let Request { panel, timing, board, options } = request;
    let TooFast { refresh, frame, reachable, acceptable } = shortfall;
    let mut cures = Vec::new();
    if channels == 1 && panel.connector.is_none() && 2.0 * reachable >= acceptable {
        cures.push("if the panel has two channels, give --channels 2".to_owned());
    }
    let highest = (reachable * 10.0).floor() / 10.0;
    if highest >= 1.0 && timing.limits.refresh_hz.allows(highest) {
        let risk = if highest < LOWEST_REFRESH {
            ", though the panel may flicker or stay dark"
        } else {
            ""
        };
        cures.push(format!("--refresh {highest} fits{risk}"));
    }
    let overclocked = ice40_pll::settings(board.oscillator, PLL_RATING).pop();
    let overclocked = overclocked.map(|pll| pixel_clock(pll.output(board.oscillator), channels).0);
    let enough =
        |clock: f64| clock / frame >= acceptable && timing.limits.pixel_clock_hz.allows(clock);
    if !options.overclock && overclocked.is_some_and(enough) {
        cures.push("--overclock reaches it, beyond the FPGA's rating".to_owned());
    }
    if cures.is_empty() {
        cures.push("this panel needs a faster FPGA".to_owned());
    }
    let floor = match options.refresh {
        Some(_) => String::new(),
        None => format!(", and it is not lowered below {} unasked", Hertz(acceptable)),
    };
    cannot_run(request, channels)
        .detail(bit_rate(request, channels, refresh, frame))
        .detail(format!("the highest refresh rate that fits is {}{floor}", Hertz(reachable)))
        .hint(cures.join("; or "))
}

//! Chooses an eDP link's lane count and colour depth, and works out the pixel clock that they can
//! carry.

use crate::base::{Error, Hertz, Leg, Note, Result, Role, counted};
use crate::panel::Panel;
use crate::plan::request::Request;
use crate::signal::{EdpFormat, LinkRate};

/// The largest fraction of a lane's symbols that may carry pixels. It leaves a fill symbol in most
/// transfer units.
const MAX_UTILISATION: f64 = 0.99;

/// The two limits on an eDP link's pixel clock: the lanes' bit rate and the FPGA's speed.
#[derive(Clone, Copy)]
pub struct ClockLimits {
    pub rate: LinkRate,
    /// The fastest word clock (the clock of the pixel logic, at four pixels per cycle on eDP) at
    /// which the FPGA's logic meets timing.
    pub word_clock: Hertz,
}

impl ClockLimits {
    /// Returns the fastest pixel clock that the link can carry with this lane count and colour
    /// depth.
    pub fn max_pixel_clock(self, lanes: u8, bits_per_colour: u8) -> Hertz {
        let fastest = self.word_clock.0 * f64::from(EdpFormat::PIXELS_PER_WORD);
        let bytes = MAX_UTILISATION * f64::from(lanes) * self.rate.symbol_clock().0;
        Hertz((bytes * 8.0 / f64::from(3 * bits_per_colour)).min(fastest))
    }
}

/// Guesses an eDP panel's lane count, and returns it with the reason in words. The guess is what
/// most panels of its size and age have, or more if those lanes cannot carry its fastest timing.
fn guess_lanes(Request { panel, timing, .. }: Request, ceiling: ClockLimits) -> (u8, String) {
    let (width, height) = (timing.h.active, timing.v.active);
    let is_early = panel.link.year.is_some_and(|year| year < 2013);
    let (usual, age) = match u64::from(width) * u64::from(height) {
        ..=1_300_000 => (1, ""),
        1_300_001..=1_600_000 if is_early => (1, " from before 2013"),
        1_300_001..=2_500_000 => (2, ""),
        _ => (4, ""),
    };
    let fastest = panel.timings.iter().map(|timing| timing.pixel_clock_hz).max().unwrap_or(0);
    let (fastest, bits) = (Hertz(fastest as f64), native_bits(panel));
    let fewest = [1, 2]
        .into_iter()
        .find(|&lanes| fastest <= ceiling.max_pixel_clock(lanes, bits))
        .unwrap_or(4);
    match fewest > usual {
        true if fastest > ceiling.max_pixel_clock(fewest, bits) => {
            let load = format!("its timing of {fastest} at {} bits per pixel", 3 * bits);
            (fewest, format!("the most that there are, though too few for {load}"))
        }
        true => (fewest, format!("the fewest that carry {fastest} at {} bits per pixel", 3 * bits)),
        false => (usual, format!("as most panels of {width}x{height}{age} have")),
    }
}

fn native_bits(panel: &Panel) -> u8 {
    if panel.bits_per_colour >= Some(8) { 8 } else { 6 }
}

/// Returns the lane count to use: from `--lanes`, else from the panel's description, else a guess.
/// It refuses a count that the panel's connector or the board lacks the pins for.
pub fn lanes(request: Request, ceiling: ClockLimits, notes: &mut Vec<Note>) -> Result<u8> {
    let Request { panel, board, options, .. } = request;
    let lanes = options.edp.lanes.or(panel.link.lanes).unwrap_or_else(|| {
        let (guess, reason) = guess_lanes(request, ceiling);
        let note = Note::guess(format!(
            "Guessed {}: {reason}. Many panels work only on as many as they have: `relight probe` \
             reads that number, and --lanes sets it.",
            counted(guess, "lane"),
        ));
        notes.push(note.about_wires());
        guess
    });
    let refusal =
        || Error::refused(format!("{} cannot run on {}", panel.name, counted(lanes, "lane")));
    if ![1, 2, 4].contains(&lanes) {
        return Err(refusal().detail("DisplayPort has 1, 2 or 4").hint("give --lanes 1, 2 or 4"));
    }
    match panel.link.lanes {
        Some(stated) if stated < lanes && panel.connector.is_some() => {
            return Err(refusal()
                .detail(format!("its connector has the pins of {}", counted(stated, "lane")))
                .hint("drop --lanes"));
        }
        Some(stated) if stated != lanes => notes.push(Note::departure(format!(
            "The link has {} as --lanes asks; the description says {stated}. Many panels work only \
             on as many as they have.",
            counted(lanes, "lane")
        ))),
        _ => {}
    }
    let has = |lane: &u8| board.has(Role::EdpLane(*lane, Leg::P));
    if let Some(lane) = (0..lanes).find(|lane| !has(lane)) {
        return Err(refusal()
            .detail(format!("the {} has no pins for edp_lane{lane}", board.title))
            .hint("give fewer --lanes, or use another --board"));
    }
    Ok(lanes)
}

/// Returns the bits per colour to send, 6 or 8: from `--bits`, else the panel's own depth if the
/// lanes can carry it, else 6.
pub fn bits(
    request: Request,
    ceiling: ClockLimits,
    lanes: u8,
    notes: &mut Vec<Note>,
) -> Result<u8> {
    let Request { panel, timing, options, .. } = request;
    let native = native_bits(panel);
    let rate = options.refresh.map_or(1.0, |hz| hz / timing.refresh_hz());
    let clock = Hertz(timing.pixel_clock_hz as f64 * rate);
    let (bits, note) = match (options.edp.bits, panel.bits_per_colour) {
        (Some(asked @ (6 | 8)), Some(stated)) if asked != stated => (
            asked,
            format!("A colour has {asked} bits as --bits asks; the description says {stated}."),
        ),
        (Some(asked @ (6 | 8)), _) => return Ok(asked),
        (Some(other), _) => {
            return Err(Error::refused(format!("eDP cannot carry {other} bits per colour here"))
                .detail("relight sends 18 or 24 bits per pixel")
                .hint("give --bits 6 or --bits 8"));
        }
        (None, None) => {
            (6, "Guessed 6 bits per colour, which every eDP panel takes; --bits changes it.".into())
        }
        (None, Some(stated)) if clock > ceiling.max_pixel_clock(lanes, native) && native == 8 => {
            (6, format!("A colour has 6 bits, not {stated}, to fit {}.", counted(lanes, "lane")))
        }
        (None, Some(stated)) if stated != native => {
            (native, format!("A colour has {native} bits, not {stated}: relight sends 6 or 8."))
        }
        (None, Some(_)) => return Ok(native),
    };
    notes.push(if panel.bits_per_colour.is_none() {
        Note::guess(note)
    } else {
        Note::departure(note)
    });
    Ok(bits)
}

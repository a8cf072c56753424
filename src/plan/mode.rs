//! Searches for the pixel clock and the horizontal and vertical totals of a [`Mode`], among the
//! pixel clocks that a link can make and within the panel's limits.

use super::axis::{AxisRange, Grid};
use super::departures;
use super::options::Blanking;
use super::request::{LinkCapabilities, Request, TooFast};
use crate::base::{Error, Hertz, Note, Result};
use crate::panel::Limit;
use crate::signal::{Mode, Polarity};

/// The lowest refresh rate, in hertz, to which the planner slows a mode unless the user asks for
/// less.
pub(super) const LOWEST_REFRESH: f64 = 50.0;

/// The refresh rates, in hertz, that `--refresh` accepts.
const REFRESH_RANGE_HZ: std::ops::RangeInclusive<f64> = 1.0..=1000.0;

/// The relative error allowed between a planned mode's refresh rate and the one aimed at. It is
/// just inside the documented 0.5 %, so that a measurement of the result is inside that too.
const TOLERANCE: f64 = 0.0049;

/// The relative error allowed in a planned mode's refresh rate when the panel's limits are unknown,
/// so that its stated line and frame totals can be kept. It is half the widest step between the
/// outputs of a PLL fed with 12 MHz.
const LOOSE_TOLERANCE: f64 = 0.012;

/// One video mode that the planner considers: a pixel clock in hertz, pixels per line and lines per
/// frame.
#[derive(Clone, Copy)]
struct Candidate {
    clock: f64,
    h_total: u32,
    v_total: u32,
}

impl Candidate {
    fn refresh(self) -> f64 {
        self.clock / (f64::from(self.h_total) * f64::from(self.v_total))
    }
}

/// The inputs of the planner's search for a video mode: the allowed line and frame totals and pixel
/// clocks, and the refresh rate to aim at.
struct Search<'a> {
    request: Request<'a>,
    h: AxisRange,
    v: AxisRange,
    /// The pixel clocks, in hertz and rising, that the link can make and the panel allows.
    clocks: Vec<f64>,
    /// The refresh rate that the search for a video mode aims at, in hertz.
    target: f64,
    /// Whether the target refresh rate comes from `--refresh` or the datasheet's typical value,
    /// rather than from dividing the panel's stated pixel clock by its stated line and frame
    /// totals.
    exact: bool,
}

/// Returns the video mode to build, and adds notes on how it differs from the panel's description.
pub(super) fn choose(
    request: Request,
    link: &LinkCapabilities,
    notes: &mut Vec<Note>,
) -> Result<Mode> {
    let Request { timing, options, .. } = request;
    let search = Search::new(request, link)?;
    let found = match search.on_target() {
        Some(found) => search.lowest_jitter(found, link),
        None => search.below_target(link)?,
    };
    let mut polarity = |signal, flag, asked, stated, usual| {
        choose_polarity(request, (signal, flag), asked, stated, usual, notes)
    };
    let hsync = polarity("HS", "--hsync", options.hsync, timing.h.polarity, Polarity::Low);
    let vsync = polarity("VS", "--vsync", options.vsync, timing.v.polarity, Polarity::Low);
    let de_polarity = match link.has_de {
        true => polarity("DE", "--de", options.de, timing.de_polarity, Polarity::High),
        false => timing.de_polarity.unwrap_or(Polarity::High),
    };
    let mode = Mode {
        pixel_clock: Hertz(found.clock),
        h: search.h.timing(found.h_total, hsync),
        v: search.v.timing(found.v_total, vsync),
        de_polarity,
    };
    let can_trim = search.h.can_shrink() || search.v.can_shrink();
    departures::note(request, &mode, link, search.target, can_trim, notes);
    Ok(mode)
}

fn choose_polarity(
    request: Request,
    (signal, flag): (&str, &str),
    asked: Option<Polarity>,
    stated: Option<Polarity>,
    usual: Polarity,
    notes: &mut Vec<Note>,
) -> Polarity {
    match (asked, stated) {
        (Some(asked), Some(stated)) if asked != stated => notes.push(Note::departure(format!(
            "{signal} is active {} as {flag} asks; the description says {}.",
            asked.name(),
            stated.name()
        ))),
        // A panel that takes its timing from DE ignores the syncs, and wants DE high.
        (None, None) if !request.panel.link.de_only => notes.push(Note::guess(format!(
            "Guessed {signal} active {}, as on most panels; {flag} changes it.",
            usual.name()
        ))),
        _ => {}
    }
    asked.or(stated).unwrap_or(usual)
}

/// Returns a frequency limit in words, such as `at least 50.00 Hz`.
pub(super) fn frequencies(limit: Limit) -> String {
    match (limit.min.map(Hertz), limit.max.map(Hertz)) {
        (Some(min), Some(max)) => format!("{min} to {max}"),
        (Some(min), None) => format!("at least {min}"),
        (None, Some(max)) => format!("at most {max}"),
        (None, None) => "any frequency".to_owned(),
    }
}

impl<'a> Search<'a> {
    fn new(request: Request<'a>, link: &LinkCapabilities) -> Result<Self> {
        let Request { panel, timing, options, .. } = request;
        let limits = &timing.limits;
        let impossible = |axis: &str, rule: String| {
            Error::refused(format!("the timing of {} cannot be built", panel.name))
                .detail(format!("its {axis} {rule}"))
                .hint("correct the description, or choose another timing with --mode")
        };
        let h = AxisRange::new(timing.h, &limits.h, link.grid);
        let h = h.map_err(|rule| impossible("horizontal", rule))?;
        let v = AxisRange::new(timing.v, &limits.v, Grid::ANY);
        let v = v.map_err(|rule| impossible("vertical", rule))?;
        if let Some(asked) = options.refresh {
            check_refresh(request, asked)?;
        }
        // A datasheet's rounded totals can miss its own typical rate by a few per cent.
        let stated = timing.refresh_hz();
        let typical = limits.refresh_hz.typ.filter(|typ| (stated / typ - 1.0).abs() < 0.05);
        let exact = options.refresh.or(typical);
        let allowed = limits.refresh_hz;
        let inside = stated.max(allowed.min.unwrap_or(0.0)).min(allowed.max.unwrap_or(f64::MAX));
        let clocks = link.clocks.iter().map(|clock| clock.0);
        let clocks = clocks.filter(|&clock| limits.pixel_clock_hz.allows(clock)).collect();
        Ok(Self { request, h, v, clocks, target: exact.unwrap_or(inside), exact: exact.is_some() })
    }

    /// Returns the best candidate video mode whose refresh rate is within tolerance of the target
    /// rate, if there is one.
    fn on_target(&self) -> Option<Candidate> {
        let can_trim = self.h.can_shrink() || self.v.can_shrink();
        let tolerance = if self.exact || can_trim { TOLERANCE } else { LOOSE_TOLERANCE };
        let mut best_of_each =
            self.clocks.iter().filter_map(|&clock| self.best_at(clock, tolerance));
        if self.request.options.blanking == Blanking::Min && can_trim {
            best_of_each.next()
        } else {
            self.cheapest(best_of_each)
        }
    }

    /// Returns the candidate video mode with the least clock jitter (as `link.merit` scores it)
    /// among those that meet the refresh rate with the same line and frame totals as `found`. It
    /// keeps `found` if that has exactly the panel's stated clock, or if the least blanking was
    /// asked for.
    fn lowest_jitter(&self, found: Candidate, link: &LinkCapabilities) -> Candidate {
        let is_as_stated = (found.clock - self.request.timing.pixel_clock_hz as f64).abs() < 1.0;
        if is_as_stated || self.request.options.blanking == Blanking::Min {
            return found;
        }
        let equals: Vec<Candidate> = (self.clocks.iter())
            .filter_map(|&clock| self.best_at(clock, TOLERANCE))
            .filter(|other| (other.h_total, other.v_total) == (found.h_total, found.v_total))
            .collect();
        let merit = |candidate: &Candidate| (link.merit)(Hertz(candidate.clock));
        let best = equals.iter().map(merit).fold(f64::MIN, f64::max);
        self.cheapest(equals.into_iter().filter(|other| merit(other) == best)).unwrap_or(found)
    }

    /// Returns the video mode with the best line and frame totals for one pixel clock, if any give
    /// a refresh rate within `tolerance` of the target rate.
    fn best_at(&self, clock: f64, tolerance: f64) -> Option<Candidate> {
        let allowed = self.request.timing.limits.refresh_hz;
        let floor = if self.target >= LOWEST_REFRESH { LOWEST_REFRESH } else { 0.0 };
        // Stay slightly inside the limits, to allow for rounding in whatever measures the result.
        let slowest = (self.target * (1.0 - tolerance))
            .max(allowed.min.unwrap_or(0.0).max(floor) * (1.0 + 1e-5));
        let fastest =
            (self.target * (1.0 + tolerance)).min(allowed.max.unwrap_or(f64::MAX) * (1.0 - 1e-5));
        let shortest = clock / (fastest * f64::from(self.v.most));
        let longest = clock / (slowest * f64::from(self.v.least));
        let candidates = self.h.totals(shortest, longest).filter_map(|h_total| {
            let line_rate = clock / f64::from(h_total);
            let fewest = ((line_rate / fastest).ceil() as u32).max(self.v.least);
            let most = ((line_rate / slowest).floor() as u32).min(self.v.most);
            let v_total = (fewest <= most).then(|| self.wanted(&self.v).clamp(fewest, most))?;
            Some(Candidate { clock, h_total, v_total })
        });
        self.cheapest(candidates)
    }

    fn cheapest(&self, candidates: impl Iterator<Item = Candidate>) -> Option<Candidate> {
        let costed = candidates.map(|candidate| (self.cost(candidate), candidate));
        costed.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, candidate)| candidate)
    }

    fn wanted(&self, range: &AxisRange) -> u32 {
        match self.request.options.blanking {
            Blanking::Typical => range.nominal,
            Blanking::Min => range.least,
        }
    }

    /// Returns how far a candidate video mode is from the wanted totals and refresh rate; lower is
    /// better. Changing the line or frame total costs more than an error in refresh rate, so the
    /// totals stay as stated while the rate is within tolerance. The squared terms spread a large
    /// change over both axes.
    fn cost(&self, candidate: Candidate) -> f64 {
        let moved = |total: u32, range: &AxisRange| {
            let change = (f64::from(total) / f64::from(self.wanted(range)) - 1.0).abs();
            change + 4.0 * change * change
        };
        moved(candidate.h_total, &self.h)
            + moved(candidate.v_total, &self.v)
            + 0.1 * (candidate.refresh() / self.target - 1.0).abs()
    }

    /// Returns the video mode with the fastest pixel clock and the least blanking, for use when no
    /// mode reaches the target refresh rate. Fails if the resulting rate is too low to accept.
    fn below_target(&self, link: &LinkCapabilities) -> Result<Candidate> {
        let Request { timing, options, .. } = self.request;
        let frame = f64::from(self.h.least) * f64::from(self.v.least);
        let link_top = link.clocks.last().map_or(0.0, |clock| clock.0);
        let top = self.clocks.last().copied().unwrap_or(link_top);
        let found = Candidate { clock: top, h_total: self.h.least, v_total: self.v.least };
        let floor = timing.limits.refresh_hz.min.unwrap_or(0.0).max(LOWEST_REFRESH);
        let acceptable = options.refresh.unwrap_or(floor.min(self.target));
        if self.clocks.is_empty() || found.refresh() >= self.target {
            Err(self.no_clock(link))
        } else if found.refresh() >= acceptable {
            Ok(found)
        } else if top == link_top {
            let reachable = found.refresh();
            Err((link.too_fast)(TooFast { refresh: self.target, frame, reachable, acceptable }))
        } else {
            Err(self.no_clock(link))
        }
    }

    fn no_clock(&self, link: &LinkCapabilities) -> Error {
        let Request { panel, timing, board, .. } = self.request;
        let smallest = f64::from(self.h.least) * f64::from(self.v.least);
        let largest = f64::from(self.h.most) * f64::from(self.v.most);
        let made = Limit {
            min: link.clocks.first().map(|clock| clock.0),
            typ: None,
            max: link.clocks.last().map(|clock| clock.0),
        };
        let rates = timing.limits.refresh_hz;
        let suggest = |end: &str, hz: f64| match rates.allows(hz) && REFRESH_RANGE_HZ.contains(&hz)
        {
            true => format!("the {end} rate is --refresh {hz}"),
            false => "no rate that the panel takes fits: check its clock and totals".to_owned(),
        };
        let hint = match (self.clocks.first(), self.clocks.last()) {
            (Some(lowest), _) if lowest / largest > self.target => {
                suggest("lowest", (lowest / largest * 10.0).ceil() / 10.0)
            }
            (_, Some(top)) if top / smallest < self.target => {
                suggest("highest", (top / smallest * 10.0).floor() / 10.0)
            }
            (Some(_), _) => format!(
                "its limits (refresh: {}) fall between two clocks: widen them, or try another --refresh",
                frequencies(rates)
            ),
            _ => "check the clock limits in the description; they count the whole picture".into(),
        };
        Error::refused(format!(
            "{} cannot run at {} on the {}",
            panel.name,
            Hertz(self.target),
            board.title
        ))
        .detail(format!(
            "with totals from {}x{} to {}x{} that needs a pixel clock of {} to {}",
            self.h.least,
            self.v.least,
            self.h.most,
            self.v.most,
            Hertz(smallest * self.target),
            Hertz(largest * self.target)
        ))
        .detail(format!(
            "the panel allows {}; the board makes {}, in steps",
            frequencies(timing.limits.pixel_clock_hz),
            frequencies(made)
        ))
        .hint(hint)
    }
}

fn check_refresh(request: Request, asked: f64) -> Result<()> {
    let allowed = request.timing.limits.refresh_hz;
    if !REFRESH_RANGE_HZ.contains(&asked) {
        return Err(Error::refused(format!("--refresh {asked} is not a refresh rate"))
            .detail("it takes frames per second, from 1 to 1000")
            .hint("try --refresh 60"));
    }
    if !allowed.allows(asked) {
        return Err(Error::refused(format!("{} cannot run at {asked} Hz", request.panel.name))
            .detail(format!("its refresh rate must be {}", frequencies(allowed)))
            .hint("give --refresh a rate in that range, or drop it"));
    }
    Ok(())
}

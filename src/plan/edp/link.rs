//! The lanes, the depth and the clock.

use crate::base::{Error, Hertz, Leg, Note, Result, Role, counted};
use crate::board::EdpRatings;
use crate::panel::{Panel, Timing};
use crate::plan::axis::Grid;
use crate::plan::options::{Blanking, Options};
use crate::plan::outcome::PhyPlan;
use crate::plan::request::{LinkCapabilities, Request, TooFast};
use crate::plan::{mode, select};
use crate::signal::{EdpFormat, Mode, SYMBOL_CLOCK, least_blanking_symbols, line_symbols};

/// The share of a lane that pixels may take, which leaves a symbol of fill in most transfer units.
const FULLEST: f64 = 0.99;
/// The line buffer needs a head start, and the stream attributes need room.
const NARROWEST: u32 = 64;

/// A panel with a timing for each rate has limits for each, so `--refresh` chooses among them.
pub fn choose_timing(panel: &Panel, options: &Options) -> Result<Options> {
    let mut options = options.clone();
    let Some(asked) = options.refresh.filter(|hz| hz.is_finite()) else { return Ok(options) };
    let distance = |timing: &Timing| (timing.refresh_hz() - asked).abs();
    let size = |timing: &Timing| (timing.h.active, timing.v.active);
    let index = match &options.mode {
        Some(mode) => select::timing(panel, Some(mode), &mut Vec::new())?,
        None => {
            let preferred = &panel.timings[panel.preferred];
            let timings = [panel.preferred].into_iter().chain(0..panel.timings.len());
            let usable = |&index: &usize| {
                !panel.timings[index].interlaced && size(&panel.timings[index]) == size(preferred)
            };
            let nearer = |a: &usize, b: &usize| {
                distance(&panel.timings[*a]).total_cmp(&distance(&panel.timings[*b]))
            };
            timings.filter(usable).min_by(nearer).unwrap_or(panel.preferred)
        }
    };
    let timing = &panel.timings[index];
    if !timing.limits.refresh_hz.allows(asked) {
        // People call 119.88 Hz 120.
        if distance(timing) <= 0.5 {
            options.refresh = None;
        } else if options.mode.is_none() && panel.timings.len() > 1 {
            let mut rates: Vec<u32> =
                panel.timings.iter().map(|timing| timing.refresh_hz().round() as u32).collect();
            rates.sort_unstable();
            rates.dedup();
            let rates: Vec<String> = rates.iter().map(u32::to_string).collect();
            return Err(Error::refused(format!("{} cannot run at {asked} Hz", panel.name))
                .detail(format!("its modes are for {} Hz", rates.join(", ")))
                .hint("give --refresh one of those rates"));
        }
    }
    if panel.timings.len() > 1 {
        options.mode = Some(index.to_string());
    }
    Ok(options)
}

pub fn plan(
    request: Request,
    phy: &dyn EdpRatings,
    notes: &mut Vec<Note>,
) -> Result<(Mode, EdpFormat, PhyPlan)> {
    let Request { board, options, timing, .. } = request;
    let lanes = lanes(request, phy, notes)?;
    let bits = bits(request, phy, lanes, notes)?;
    let pixels_per_word = EdpFormat::PIXELS_PER_WORD;
    let per_word = f64::from(pixels_per_word);
    let mut plls = phy.word_plls(board, Hertz(capacity(phy, lanes, bits).0 / per_word));
    let clocks: Vec<Hertz> = plls.iter().map(|pll| Hertz(per_word * pll.output.0)).collect();
    let (mode, mode_notes) = choose_mode(request, phy, &clocks, lanes, bits)?;
    notes.extend(mode_notes);

    let usual = EdpFormat::new(lanes, bits);
    let format = EdpFormat {
        swing: options.edp.swing.unwrap_or(usual.swing),
        assr: !options.edp.no_assr,
        n_vid: options.edp.nvid.unwrap_or(usual.n_vid),
        synchronous: !options.edp.async_clock,
        stereo: timing.stereo,
        ..usual
    };
    let reference_pll = phy.reference_pll(board).ok_or_else(|| {
        Error::refused(format!("the {} cannot make eDP's clock", board.title))
            .detail(format!("no PLL setting gives {} from {}", EdpFormat::CLOCK, board.oscillator))
            .hint("use an oscillator such as 12, 27, 30, 50 or 100 MHz")
    })?;
    check_lines(request, &mode, &format)?;
    check_settings(request, &mode, &format)?;
    notes.push(Note::coverage(EdpFormat::CAVEAT));
    let pll = plls.swap_remove(clocks.partition_point(|&clock| clock < mode.pixel_clock));
    Ok((
        mode,
        format,
        PhyPlan { pixels_per_word, pll, reference_pll: Some(reference_pll), budget: None },
    ))
}

fn choose_mode(
    request: Request,
    phy: &dyn EdpRatings,
    clocks: &[Hertz],
    lanes: u8,
    bits: u8,
) -> Result<(Mode, Vec<Note>)> {
    let Request { timing, options, .. } = request;
    let too_fast = |shortfall| too_fast(request, phy, lanes, bits, shortfall);
    let top = capacity(phy, lanes, bits).0;
    if let Some(lowest) = timing.limits.pixel_clock_hz.min.filter(|&lowest| lowest > top) {
        let refresh = options.refresh.unwrap_or(timing.refresh_hz());
        let frame = lowest / refresh;
        return Err(too_fast(TooFast {
            refresh,
            frame,
            reachable: top / frame,
            acceptable: refresh,
        }));
    }
    let choose = |clocks: &[Hertz]| {
        let grid = Grid { total: EdpFormat::PIXELS_PER_WORD, part: 1 };
        let mut notes = Vec::new();
        let link = LinkCapabilities {
            clocks,
            merit: &|_| 0.0,
            grid,
            has_de: false,
            ceiling: "the link's capacity",
            too_fast: &too_fast,
        };
        let mode = mode::choose(request, &link, &mut notes)?;
        Ok((mode, notes))
    };
    // Where the PLL makes the very clock that the panel states, that beats a rate nearer the typical.
    let stated = Hertz(timing.pixel_clock_hz as f64);
    let is_as_stated =
        options.refresh.is_none_or(|hz| (hz / timing.refresh_hz() - 1.0).abs() < 0.004)
            && options.blanking == Blanking::Typical;
    let (mode, notes) = choose(clocks)?;
    let is_near = (mode.pixel_clock.0 / stated.0 - 1.0).abs() < 0.005;
    match clocks.last() {
        Some(&top) if is_as_stated && is_near && clocks.contains(&stated) => {
            // The top stays on offer, so that the notes do not take the stated clock for the ceiling.
            let exact = choose(&[stated, top]).ok().filter(|(mode, _)| mode.pixel_clock == stated);
            Ok(exact.unwrap_or((mode, notes)))
        }
        _ => Ok((mode, notes)),
    }
}

/// The fastest pixel clock that the link carries.
fn capacity(phy: &dyn EdpRatings, lanes: u8, bits_per_colour: u8) -> Hertz {
    let fastest = phy.top_word_clock().0 * f64::from(EdpFormat::PIXELS_PER_WORD);
    let bytes = FULLEST * f64::from(lanes) * SYMBOL_CLOCK.0;
    Hertz((bytes * 8.0 / f64::from(3 * bits_per_colour)).min(fastest))
}

fn native_bits(panel: &Panel) -> u8 {
    if panel.bits_per_colour >= Some(8) { 8 } else { 6 }
}

fn lanes(request: Request, phy: &dyn EdpRatings, notes: &mut Vec<Note>) -> Result<u8> {
    let Request { panel, board, options, .. } = request;
    let lanes = options.edp.lanes.or(panel.link.lanes).unwrap_or_else(|| {
        let fastest = panel.timings.iter().map(|timing| timing.pixel_clock_hz).max().unwrap_or(0);
        let (fastest, bits) = (Hertz(fastest as f64), native_bits(panel));
        let guess =
            [1, 2].into_iter().find(|&lanes| fastest <= capacity(phy, lanes, bits)).unwrap_or(4);
        let note = Note::guess(format!(
            "Guessed {}: the fewest that carry {fastest} at {} bits per pixel. A panel that has \
             more works on these; --lanes changes it.",
            counted(guess, "lane"),
            3 * bits,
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
            "The link has {} as --lanes asks; the description says {stated}.",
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

fn bits(request: Request, phy: &dyn EdpRatings, lanes: u8, notes: &mut Vec<Note>) -> Result<u8> {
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
        (None, Some(stated)) if clock > capacity(phy, lanes, native) && native == 8 => {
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

fn too_fast(
    request: Request,
    phy: &dyn EdpRatings,
    lanes: u8,
    bits: u8,
    shortfall: TooFast,
) -> Error {
    let Request { panel, timing, .. } = request;
    let needed = Hertz(shortfall.refresh * shortfall.frame);
    let mut cures = Vec::new();
    let most = panel.link.lanes.unwrap_or(4);
    if lanes < most && needed <= capacity(phy, most, bits) {
        cures.push(format!("give --lanes {most}"));
    }
    if bits == 8 && needed <= capacity(phy, lanes, 6) {
        cures.push("give --bits 6".to_owned());
    }
    let highest = (shortfall.reachable * 10.0).floor() / 10.0;
    if highest >= 1.0 && timing.limits.refresh_hz.allows(highest) {
        cures.push(format!("--refresh {highest} fits, though the panel may not take it"));
    }
    if cures.is_empty() {
        cures.push("this mode needs a faster link than 2.7 Gb/s; try another --mode".to_owned());
    }
    Error::refused(format!("{} cannot run on {} at 2.7 Gb/s", panel.name, counted(lanes, "lane")))
        .detail(format!(
            "{}x{} at {} needs a pixel clock of {needed}; at {} bits per pixel the link carries {}",
            timing.h.active,
            timing.v.active,
            Hertz(shortfall.refresh),
            3 * bits,
            capacity(phy, lanes, bits)
        ))
        .hint(cures.join("; or "))
}

fn check_lines(Request { panel, .. }: Request, mode: &Mode, link: &EdpFormat) -> Result<()> {
    let (line, pixels) = (line_symbols(mode), link.units(mode).active_symbols);
    let least = least_blanking_symbols(link.lanes);
    let rule = if mode.h.active < NARROWEST || pixels < NARROWEST {
        format!("a line must hold {NARROWEST} pixels and fill {NARROWEST} symbols or more")
    } else if line - f64::from(pixels) < f64::from(least) {
        let blanking = line - f64::from(pixels);
        format!("horizontal blanking lasts {blanking:.0} symbols; a line's header needs {least}")
    } else if pixels > 1 << 17 {
        format!("a line's pixels last {pixels} symbols; the link counts to {}", 1 << 17)
    } else {
        return Ok(());
    };
    Err(Error::refused(format!("the timing of {} does not fit DisplayPort's lines", panel.name))
        .detail(rule)
        .hint("lengthen the line in a panel file (`relight show PANEL --toml` writes one)"))
}

fn check_settings(request: Request, mode: &Mode, link: &EdpFormat) -> Result<()> {
    let Request { panel, board, .. } = request;
    let millivolts = EdpFormat::SWING_MV.get(usize::from(link.swing));
    if !millivolts.is_some_and(|&mv| panel.link.differential_mv.allows(mv.into())) {
        return Err(Error::refused(format!(
            "{} does not take swing level {}",
            panel.name, link.swing
        ))
        .detail("levels 0 to 3 are 400, 600, 800 and 1200 mV, which `differential_mv` must allow")
        .hint("give another --swing"));
    }
    if !(256..1 << 24).contains(&link.n_vid) || link.m_vid(mode) >= 1 << 24 {
        return Err(Error::refused(format!("--nvid {} cannot state this pixel clock", link.n_vid))
            .detail("Nvid must be at least 256, and both it and Mvid must fit 24 bits")
            .hint("try --nvid 32768 or --nvid 524288"));
    }
    if link.stereo && !board.has(Role::StereoLr) {
        return Err(Error::refused(format!("the {} has no pin for the L/R signal", board.title))
            .detail("a 3D mode tells the panel on that pin which eye each frame is for")
            .hint("add `stereo_lr` to the board file, or choose a 2D --mode"));
    }
    Ok(())
}

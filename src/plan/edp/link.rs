//! Plans an eDP link: chooses its mode, format and PLL settings, and checks that they fit
//! DisplayPort's rules.

use super::drive::drive;
use super::lanes::{ClockLimits, bits, lanes};
use crate::base::{Error, Hertz, Note, Result, Role, counted};
use crate::board::EdpRatings;
use crate::plan::axis::Grid;
use crate::plan::mode;
use crate::plan::options::Blanking;
use crate::plan::outcome::PhyPlan;
use crate::plan::request::{LinkCapabilities, Request, TooFast};
use crate::signal::{EdpFormat, LinkRate, Mode, min_blanking_symbols};

/// The shortest active line that the eDP gateware can send, both in pixels and in link symbols. The
/// line buffer needs a head start, and the main stream attributes must fit in a line.
const MIN_LINE_LENGTH: u32 = 64;

pub fn plan(
    request: Request,
    phy: &dyn EdpRatings,
    notes: &mut Vec<Note>,
) -> Result<(Mode, EdpFormat, PhyPlan)> {
    let Request { panel, board, options, timing, .. } = request;
    let rate = options.edp.rate.unwrap_or_default();
    let ceiling = ClockLimits { rate, word_clock: phy.top_word_clock() };
    let lanes = lanes(request, ceiling, notes)?;
    let bits = bits(request, ceiling, lanes, notes)?;
    let pixels_per_word = EdpFormat::PIXELS_PER_WORD;
    let per_word = f64::from(pixels_per_word);
    let mut plls = phy.word_plls(board, Hertz(ceiling.max_pixel_clock(lanes, bits).0 / per_word));
    let clocks: Vec<Hertz> = plls.iter().map(|pll| Hertz(per_word * pll.output.0)).collect();
    let (mode, mode_notes) = choose_mode(request, ceiling, &clocks, lanes, bits)?;
    notes.extend(mode_notes);

    let usual = EdpFormat::new(lanes, bits);
    let format = EdpFormat {
        rate,
        drive: drive(panel, options.edp.swing)?,
        assr: !options.edp.no_assr,
        n_vid: options.edp.nvid.unwrap_or(usual.n_vid),
        synchronous: !options.edp.async_clock,
        stereo: timing.stereo,
        ..usual
    };
    let reference_pll = phy.reference_pll(board, rate).ok_or_else(|| {
        Error::refused(format!("the {} cannot make eDP's clock", board.title))
            .detail(format!("no PLL setting gives {} from {}", rate.clock(), board.oscillator))
            .hint("use an oscillator such as 12, 27 or 54 MHz")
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
    ceiling: ClockLimits,
    clocks: &[Hertz],
    lanes: u8,
    bits: u8,
) -> Result<(Mode, Vec<Note>)> {
    let Request { timing, options, .. } = request;
    let too_fast = |shortfall| too_fast(request, ceiling, lanes, bits, shortfall);
    let top = ceiling.max_pixel_clock(lanes, bits).0;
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
    // If the PLL can make exactly the clock that the panel states, prefer that to a clock whose
    // refresh rate is nearer the typical one.
    let stated = Hertz(timing.pixel_clock_hz as f64);
    let is_as_stated =
        options.refresh.is_none_or(|hz| (hz / timing.refresh_hz() - 1.0).abs() < 0.004)
            && options.blanking == Blanking::Typical;
    let (mode, notes) = choose(clocks)?;
    let is_near = (mode.pixel_clock.0 / stated.0 - 1.0).abs() < 0.005;
    match clocks.last() {
        Some(&top) if is_as_stated && is_near && clocks.contains(&stated) => {
            // Keep the fastest clock in the list, or the notes would report the stated clock as the
            // link's limit.
            let exact = choose(&[stated, top]).ok().filter(|(mode, _)| mode.pixel_clock == stated);
            Ok(exact.unwrap_or((mode, notes)))
        }
        _ => Ok((mode, notes)),
    }
}

/// Returns the refusal of a mode that the eDP link cannot carry, with the options that would make
/// it fit.
fn too_fast(
    request: Request,
    ceiling: ClockLimits,
    lanes: u8,
    bits: u8,
    shortfall: TooFast,
) -> Error {
    let Request { panel, timing, .. } = request;
    let needed = Hertz(shortfall.refresh * shortfall.frame);
    let (rate, mut remedies) = (ceiling.rate, Vec::new());
    if needed <= (ClockLimits { rate: LinkRate::Hbr, ..ceiling }).max_pixel_clock(lanes, bits)
        && rate != LinkRate::Hbr
    {
        remedies.push("give --rate 2.7, if the panel offers it".to_owned());
    }

    let most = panel.link.lanes.unwrap_or(4);
    if lanes < most && needed <= ceiling.max_pixel_clock(most, bits) {
        remedies.push(format!("give --lanes {most}"));
    }
    if bits == 8 && needed <= ceiling.max_pixel_clock(lanes, 6) {
        remedies.push("give --bits 6".to_owned());
    }
    let highest = (shortfall.reachable * 10.0).floor() / 10.0;
    if highest >= 1.0 && timing.limits.refresh_hz.allows(highest) {
        remedies.push(format!("--refresh {highest} fits, though the panel may not take it"));
    }
    if remedies.is_empty() {
        remedies.push(format!("this mode needs a faster link than {rate}; try another --mode"));
    }
    Error::refused(format!("{} cannot run on {} at {rate}", panel.name, counted(lanes, "lane")))
        .detail(format!(
            "{}x{} at {} needs a pixel clock of {needed}; at {} bits per pixel the link carries {}",
            timing.h.active,
            timing.v.active,
            Hertz(shortfall.refresh),
            3 * bits,
            ceiling.max_pixel_clock(lanes, bits)
        ))
        .hint(remedies.join("; or "))
}

fn check_lines(Request { panel, .. }: Request, mode: &Mode, link: &EdpFormat) -> Result<()> {
    let (line, pixels) = (link.line_symbols(mode), link.units(mode).active_symbols);
    let least = min_blanking_symbols(link.lanes);
    let rule = if mode.h.active < MIN_LINE_LENGTH || pixels < MIN_LINE_LENGTH {
        format!(
            "a line must hold {MIN_LINE_LENGTH} pixels and fill {MIN_LINE_LENGTH} symbols or more"
        )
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
    let board = request.board;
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

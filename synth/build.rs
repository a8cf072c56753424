//! Runs a whole build: [`build`] takes a design's [`Sources`], and leaves the bitstream, the logs
//! and the report in a folder.

use std::path::Path;

use super::flow::{Flow, LOGS, NETLIST, ROUTED};
use super::folder::{Folder, checksum};
use super::pictures::{FLASH_IMAGE, ReportedPictures, flash_image};
use super::program::Progress;
use super::report::{Basis, ClockResult, Report, ReportedContent, ToolResults};
use super::reuse::{Artifacts, PreviousBuild};
use super::sources::Sources;
use super::timing::Placement;
use super::tools::Tools;
use crate::base::output::Files;
use crate::base::{Image, Result, Role};
use crate::gateware::source::Stored;
use crate::plan::Plan;
use crate::signal::Pattern;

const EXPECTED_PICTURE: &str = "expected.png";

/// The picture that a bitstream should show from power-up, which `verify` compares its pins with.
pub enum ExpectedContent {
    Pattern(Pattern),
    /// The bitstream should show this image, the first frame of a user's pixel source.
    Picture(Image),
    /// The bitstream shows pictures that are stored in the board's flash. This holds their first
    /// frame, and the bytes that go into the flash.
    Stored(Image, Stored),
    /// The bitstream is of a user's own design. This holds the first frame that it should show, if
    /// the user has described that.
    OwnDesign(Option<Image>),
    /// The design drives no video, so no picture is expected.
    Nothing,
}

impl ExpectedContent {
    /// Returns the first frame that the bitstream should show, if it is to be stored in the build's
    /// folder as a PNG file.
    fn picture(&self) -> Option<&Image> {
        match self {
            Self::Picture(frame) | Self::Stored(frame, _) => Some(frame),
            Self::OwnDesign(frame) => frame.as_ref(),
            Self::Pattern(_) | Self::Nothing => None,
        }
    }
}

/// The user's choices for how the FPGA tools are run, and the files that the build must not touch.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    /// The only placement seed to try. By default, seeds are tried until every clock reaches its
    /// target frequency.
    pub seed: Option<u32>,
    /// True to fail if a tool is not on PATH, and not download it.
    pub no_install: bool,
    /// True to keep yosys's netlist in the build's folder.
    pub netlist: bool,
    /// The files that this run reads.
    pub inputs: &'a [&'a Path],
}

/// Builds a bitstream from `sources` in the folder `out`.
///
/// A refusal before any tool runs leaves an earlier build as it is. From then on the earlier build
/// is gone, and a bitstream and a report appear only on success, the bitstream last.
pub fn build(
    plan: &Plan,
    sources: &Sources,
    shows: &ExpectedContent,
    out: &Path,
    options: Options,
    progress: Progress,
) -> Result<Report> {
    let toolchain = sources.toolchain();
    let inputs: Vec<_> =
        sources.files().into_iter().map(|(name, text)| (name, text.into_bytes())).collect();
    let keeps_netlist = options.netlist || toolchain.always_keeps_netlist();
    let mut report = report(plan, sources, shows);
    let stored = if let ExpectedContent::Stored(_, stored) = shows { Some(stored) } else { None };
    let expected =
        shows.picture().map(Image::to_png).transpose()?.map(|png| (EXPECTED_PICTURE, png));
    let files = || inputs.iter().chain(&expected);
    let mut names = vec![toolchain.bitstream_file(), Report::FILE, ROUTED];
    names.extend(files().map(|(name, _)| name).chain(&LOGS));
    names.extend(keeps_netlist.then_some(NETLIST).into_iter().chain(stored.map(|_| FLASH_IMAGE)));
    Files::reading(options.inputs).claim_in(out, &names)?;
    let start = |folder: &mut Folder| {
        folder.clear(&names)?;
        files().try_for_each(|(name, bytes)| folder.write(name, bytes))
    };
    let find_tools = || {
        let unpacker = sources.read_back().map(|it| it.unpacker());
        Tools::find(toolchain.programs(), unpacker, !options.no_install, progress)
    };

    // Look for the tools first, so that a missing one leaves no new folder behind. A build that may
    // only change the stored pictures looks later, since it may need no tools.
    let may_reuse = stored.is_some() && Folder::has_been_used(out);
    let tools = (!may_reuse).then(find_tools).transpose()?;
    let mut folder = Folder::lock(out, &names, progress)?;
    let earlier = stored
        .and_then(|_| PreviousBuild::find(out, &report, &inputs, options.seed, keeps_netlist));
    let artifacts = match earlier {
        Some(PreviousBuild { artifacts, logs }) => {
            progress("the logic is that of the last build here, so its bitstream is kept");
            start(&mut folder)?;
            logs.iter().try_for_each(|(name, text)| folder.write(name, text))?;
            artifacts.netlist.iter().try_for_each(|netlist| folder.write(NETLIST, netlist))?;
            artifacts
        }
        None => {
            let tools = tools.map_or_else(find_tools, Ok)?;
            let flow = Flow::new(sources, &tools)?;
            start(&mut folder)?;
            let options = Options { netlist: keeps_netlist, ..options };
            run_tools(plan, flow, &tools, options, &mut folder, progress)?
        }
    };
    let Artifacts { mut built, bitstream, routed, netlist } = artifacts;
    mark_untimed_figures(&mut built, plan, sources);
    // `verify` runs the routed netlist if it cannot unpack the bitstream.
    routed.iter().try_for_each(|routed| folder.write(ROUTED, routed))?;
    for shortfall in sources.short_of_aim(&built.clocks) {
        progress(&format!("Warning: {shortfall}; it meets what the panel needs"));
    }
    if let Some(stored) = stored {
        let image = flash_image(&bitstream, stored)?;
        folder.write(FLASH_IMAGE, &image)?;
        let has_host = sources.pins.iter().any(|(port, _)| port.role == Role::UartRx);
        report.pictures = Some(ReportedPictures::new(plan, stored, &image, has_host));
    }

    report.built = Some(built);
    report.bitstream_crc = Some(checksum(&bitstream));
    report.bitstream_bytes = Some(bitstream.len());
    report.netlist_crc = netlist.as_deref().map(checksum);
    report.routed_crc = routed.as_deref().map(checksum);
    folder.write(Report::FILE, report.to_json().as_bytes())?;
    folder
        .write(toolchain.bitstream_file(), &bitstream)
        .inspect_err(|_| folder.withdraw(Report::FILE))?;
    Ok(report)
}

/// Runs the FPGA tools to make a bitstream, and leaves their logs and yosys's netlist in `folder`.
fn run_tools(
    plan: &Plan,
    mut flow: Flow,
    tools: &Tools,
    options: Options,
    folder: &mut Folder,
    progress: Progress,
) -> Result<Artifacts> {
    let outcome = flow.run(options.seed, progress).and_then(|(placement, bitstream)| {
        flow.check_packed(&bitstream, &plan.phy.pll, progress).map(|()| (placement, bitstream))
    });
    let logged = flow.logs().try_for_each(|(name, text)| folder.write(name, &text));
    let netlist = options.netlist.then(|| flow.read(NETLIST).ok()).flatten();
    let logged = logged.and_then(|()| netlist.iter().try_for_each(|it| folder.write(NETLIST, it)));
    let (placement, bitstream) = outcome.map_err(|error| {
        error.detail(format!(
            "no bitstream was written; the logs are in {}",
            folder.path().display()
        ))
    })?;
    logged?;

    let Placement { seed, cells, clocks, crossings, .. } = placement;
    let built = ToolResults { cells, tools: tools.versions(), seed, clocks, crossings };
    Ok(Artifacts { built, bitstream, routed: flow.routed(seed), netlist })
}

/// Adds the serial clock of the FPGA's hard 7:1 LVDS serialiser to a build's timing results, and
/// marks each figure that nextpnr did not time on the routed design. `built` may come from an
/// earlier release's report, which has that clock but no marks.
fn mark_untimed_figures(built: &mut ToolResults, plan: &Plan, sources: &Sources) {
    if let (Some(rated), Some(_)) = (plan.rated_bit_rate(), sources.read_back()) {
        let serial = ClockResult {
            name: "serial".into(),
            required_mhz: plan.phy.pll.output.mhz(),
            // A gearbox sends two bits in each period.
            achieved_mhz: rated / 2.0,
            basis: Basis::Rated,
        };
        built.clocks.retain(|clock| clock.name != serial.name);
        built.clocks.insert(0, serial);
    }
    if !sources.toolchain().reports_crossings() {
        built.crossings.iter_mut().for_each(|crossing| crossing.basis = Basis::Estimated);
    }
}

/// Returns the part of a build's report that is known before any tool runs.
fn report(plan: &Plan, sources: &Sources, shows: &ExpectedContent) -> Report {
    // A transceiver's pins are no ports of the design, so the link names them.
    let legs = plan.link.legs().into_iter().filter(|_| !matches!(shows, ExpectedContent::Nothing));
    let mut report = Report::new(plan, legs);
    report
        .pins
        .extend(sources.pins.iter().map(|(port, ball)| (port.role.to_string(), ball.clone())));
    report.content = match shows {
        ExpectedContent::Pattern(pattern) => Some(ReportedContent::Pattern(pattern.name())),
        _ => shows.picture().map(|_| ReportedContent::Picture(EXPECTED_PICTURE.into())),
    };
    if let ExpectedContent::OwnDesign(_) = shows {
        // The user's logic sets the PWM, so `verify` holds it to the panel's limits alone.
        (report.is_own_design, report.plan.backlight) = (true, Default::default());
    }
    report
}

//! Runs a whole waveform into the virtual panel, and completes the verdict with the rows, hints and
//! omissions that only a waveform has.

use std::io::Read;

use super::file::{WaveformFile, WaveformSource};
use super::link::LinkFeed;
use super::pins::{Taps, pair_names};
use super::replay::Replay;
use super::signals::{NamedSignal, Signals};
use crate::base::{Error, Picoseconds, Result};
use crate::sim::panel::lvds::LvdsPanel;
use crate::sim::panel::{Observation, PowerView, Verdict, VirtualPanel};

impl VirtualPanel {
    /// Judges a waveform from any simulator. It may be a value change dump (VCD) or an FST; its
    /// first bytes tell which.
    ///
    /// The waveform may be large. A VCD is read as a stream. An FST is copied to a temporary file
    /// and read a block at a time. The FST reader panics on some damaged files, so the first FST
    /// installs a panic hook that hides those panics and passes all others to the hook before it.
    ///
    /// The file needs the positive leg of each pair, under its role's name in any scope:
    /// `lvds0_d0_p` and so on, and `lvds0_clk_p`. The negative legs are judged if it has them, and
    /// so are `panel_vdd_en`, `backlight_supply_en`, `backlight_pwm` and `backlight_en`.
    ///
    /// An error means that the file is damaged, lacks a signal or holds less than a whole frame. A
    /// design that fails is no error: the verdict says so.
    pub fn check_vcd(self, vcd: impl Read) -> Result<Observation> {
        self.check_waveform(WaveformSource::Stream(Box::new(vcd)), "the waveform", &[], &mut |_| ())
    }

    /// Judges a VCD or an FST, which errors call `name`. `named` assigns signals to pins, as
    /// `--signal` does. `progress` is called now and then with the simulated time reached so far.
    pub(crate) fn check_waveform(
        self,
        source: WaveformSource,
        name: &str,
        named: &[NamedSignal],
        progress: &mut dyn FnMut(Picoseconds),
    ) -> Result<Observation> {
        let mut setup = self.into_setup();
        let (file, variables) = WaveformFile::open(source, name)?;
        let signals = Signals { file: name, variables: &variables, named };
        let taps = Taps::find(&signals, &setup.pairs(), &setup.panel.name)?;
        drop(variables);
        setup.power = PowerView {
            pins: taps.power_pins(),
            from_configuration: false,
            needs_power_up: false,
            ..PowerView::default()
        };
        let stated_clock = setup.claim.pixel_clock.0;
        let mut replay = Replay::new(LinkFeed::new(LvdsPanel::new(setup)?, &taps));
        let mut changes = 0u64;
        let end = file.replay(&taps.0, |time, levels| {
            if changes.is_multiple_of(1 << 16) {
                progress(time);
            }
            changes += 1;
            replay.change(time, levels);
        })?;
        replay.finish(end);

        let (rows, cure) = replay.rows(&taps);
        let (omissions, shortfall) = (replay.omissions(&taps), too_short(&replay.feed, name));
        let mut observation = replay.feed.panel.finish(end)?;
        let verdict = &mut observation.verdict;
        verdict.hint = cure.map(str::to_owned).or(verdict.hint.take());
        // If the panel has a diagnosis, that is more useful than "less than a whole frame".
        if let Some(error) = shortfall.filter(|_| verdict.hint.is_none()) {
            return Err(error);
        }
        verdict.prepend(rows);
        let usual_hint = usual_hint(verdict, stated_clock);
        verdict.hint.get_or_insert(usual_hint.into());
        verdict.hint.take_if(|_| verdict.passed);
        omissions.into_iter().for_each(|(what, note)| verdict.add_not_judged(what, note));
        Ok(observation)
    }
}

/// Returns the hint to show when a waveform fails the virtual panel's checks and the failure has no
/// diagnosis of its own.
fn usual_hint(verdict: &Verdict, stated_clock_hz: f64) -> &'static str {
    // A wrong time unit puts the clock off by a factor of a thousand or more.
    let clock = verdict.row("pixel clock").and_then(|row| row.value);
    match clock.is_some_and(|clock| !(0.01..100.0).contains(&(clock / stated_clock_hz))) {
        true => {
            "the clock is so far off that the testbench's `timescale is probably wrong or missing"
        }
        false => "--png shows the picture that the panel got",
    }
}

/// Returns the error for a waveform that ended before the virtual panel saw video, or `None` if the
/// panel saw some.
fn too_short(feed: &LinkFeed, name: &str) -> Option<Error> {
    if feed.panel.frames() > 0 || feed.panel.has_seen_video() {
        return None;
    }
    let error = Error::input(format!("{name} holds less than a whole frame"));
    Some(if feed.clocks == 0 {
        error.detail("lvds0_clk_p never carries a steady clock").hint(
            "run the simulation until the link is on, and check which signal is the clock lane",
        )
    } else if feed.unknown != 0 {
        error
            .detail(format!(
                "still x, z or without a clock at its end: {}",
                pair_names(feed.unknown)
            ))
            .hint("give those lanes a value from reset")
    } else {
        error
            .detail(format!("the link runs for {} clocks, and the panel's usual frame has {}", feed.clocks, feed.panel.frame_clocks()))
            .detail("a frame counts from its first pixel, after vertical blanking, to the next frame's first pixel")
            .hint("run the simulation for longer: two frames and a few lines are always enough")
    })
}

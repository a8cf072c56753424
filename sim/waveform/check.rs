//! A whole file into the panel, and what the verdict must say of it.

use std::io::Read;

use super::file::{Levels, VcdFile};
use super::link::LinkFeed;
use super::signals::{NamedSignal, Signals};
use crate::base::{Error, Leg, Note, Pair, Picoseconds, Result, Role};
use crate::signal::LvdsFormat;
use crate::sim::panel::lvds::LvdsPanel;
use crate::sim::panel::{Observation, PowerView, Row, Setup, VirtualPanel};

impl VirtualPanel {
    /// Judges a value change dump, from any simulator. It is read as a stream, so it may be large.
    ///
    /// The file needs the positive leg of each pair, under its role's name in any scope:
    /// `lvds0_d0_p` and so on, and `lvds0_clk_p`. Those of `panel_vdd_en`, `backlight_supply_en`,
    /// `backlight_pwm` and `backlight_en` that it has are judged too.
    ///
    /// An error means that the file is damaged, lacks a signal or holds less than a whole frame. A
    /// failure is in the verdict.
    pub fn check_vcd(self, vcd: impl Read) -> Result<Observation> {
        self.check_named(Box::new(vcd), "the waveform", &[], &mut |_| ())
    }

    /// `name` is the file's, for errors. `progress` gets the time that has been reached.
    pub(crate) fn check_named(
        self,
        vcd: Box<dyn Read + '_>,
        name: &str,
        named: &[NamedSignal],
        progress: &mut dyn FnMut(Picoseconds),
    ) -> Result<Observation> {
        let mut setup = self.into_setup();
        let (file, variables) = VcdFile::open(vcd, name)?;
        let signals = Signals { file: name, variables: &variables, named };
        let pairs = setup.pairs();
        let wanted = |pair| pairs.contains(&pair).then_some(Role::Lvds(pair, Leg::P));
        let roles: Vec<Option<Role>> =
            Pair::all().map(wanted).chain(Role::POWER.map(Some)).collect();
        let taps = roles.iter().map(|role| role.map_or(Ok(None), |role| signals.find(role)));
        let taps = taps.collect::<Result<Vec<_>>>()?;
        let first_power = roles.len() - Role::POWER.len();
        let legs = roles.iter().zip(&taps).take(first_power);
        let missing: Vec<Role> =
            legs.filter_map(|(role, tap)| role.filter(|_| tap.is_none())).collect();
        if !missing.is_empty() {
            return Err(signals.missing(&missing, &setup.panel.name));
        }
        drop(variables);

        let pins = std::array::from_fn(|pin| taps[first_power + pin].is_some());
        setup.power = PowerView {
            pins,
            from_configuration: false,
            needs_power_up: false,
            needs_power_down: false,
        };
        let mut notes = coverage(&setup);
        let mut feed = LinkFeed::new(LvdsPanel::new(setup)?, &pairs);
        let mut changes = 0u64;
        let end = file.replay(&taps, |time, levels: Levels| {
            if changes == 0 && time > 0 && levels.high >> first_power != 0 {
                feed.panel.ignore_power();
                notes.push(Note::coverage(
                    "the file begins with the panel already on, so power is not judged",
                ));
            }
            if changes.is_multiple_of(1 << 16) {
                progress(time);
            }
            changes += 1;
            feed.change(time, levels);
        })?;
        feed.finish(end);

        let (skew, shortfall) = (feed.skew(), shortfall(&feed, name));
        let mut observation = feed.panel.finish(end)?;
        let verdict = &mut observation.verdict;
        // A diagnosis says more than that there was no frame.
        if let Some(error) = shortfall.filter(|_| verdict.hint.is_none()) {
            return Err(error);
        }
        verdict
            .prepend(vec![Row::observed("skew of data to clock", &format!("up to {skew:.0} ps"))]);
        verdict.hint.get_or_insert("--png shows the picture that the panel got".into());
        verdict.hint.take_if(|_| verdict.passed);
        verdict.notes.extend(notes);
        Ok(observation)
    }
}

/// What this run cannot judge.
fn coverage(setup: &Setup<LvdsFormat>) -> Vec<Note> {
    let absent = Role::POWER.iter().zip(setup.power.pins).filter(|(_, is_there)| !is_there);
    let absent: Vec<String> = absent.map(|(role, _)| role.to_string()).collect();
    let power = match absent.len() {
        0 => None,
        4 => Some("the file has no power pins, so the power sequence is not judged".to_owned()),
        _ => Some(format!(
            "the file lacks {}, so intervals that need them are not judged",
            absent.join(", ")
        )),
    };
    let pixels = "nothing says what the picture should be, so its pixels are not judged".to_owned();
    let legs = "only the positive legs are read, and no voltage is checked".to_owned();
    let notes = [power, setup.expected.is_none().then_some(pixels), Some(legs)];
    notes.into_iter().flatten().map(Note::coverage).collect()
}

/// Why the file is too short to judge, if it is.
fn shortfall(feed: &LinkFeed, name: &str) -> Option<Error> {
    if feed.panel.frames() > 0 || feed.panel.has_seen_video() {
        return None;
    }
    let error = Error::input(format!("{name} holds less than a whole frame"));
    let unknown = Pair::all().enumerate().filter(|(bit, _)| feed.unknown >> bit & 1 == 1);
    let unknown: Vec<String> = unknown.map(|(_, pair)| pair.name()).collect();
    Some(if feed.clocks == 0 {
        error.detail("lvds0_clk_p never carries a steady clock").hint(
            "run the simulation until the link is on, and check which signal is the clock lane",
        )
    } else if !unknown.is_empty() {
        error
            .detail(format!("still x, z or without a clock at its end: {}", unknown.join(", ")))
            .hint("give those lanes a value from reset")
    } else {
        error
            .detail(format!("the link runs for {} clocks, and the panel's usual frame has {}", feed.clocks, feed.panel.frame_clocks()))
            .detail("a frame counts from its first pixel, after vertical blanking, to the next frame's first pixel")
            .hint("run the simulation for longer: two frames and a few lines are always enough")
    })
}

//! Makes the rows of the eDP panel's verdict, which compare what it saw with its datasheet and with
//! the plan.

use super::msa::Msa;
use super::panel::EdpPanel;
use crate::base::{MILLISECOND, Note, Picoseconds};
use crate::panel::Limit;
use crate::sim::panel::common::timing::{AxisMeasure, MeasuredTiming};
use crate::sim::panel::common::{Diagnosis, MinMax, Observation, Outcome, Row, Unit, Verdict};

/// The longest that the backlight may stay on without video. It is not 0, since a source without
/// HPD learns of lost lock only by polling. The B156HAN04.4 blanks itself within 64 ms, so this is
/// well before anything but black could show.
const LONGEST_LIT_WITHOUT_VIDEO_MS: f64 = 20.0;
/// The most that a lane's voltage may be, as a multiple of its setting: Lattice FPGA-DS-02012,
/// table 3.24.
const LEVEL_TOLERANCE: f64 = 1.25;
/// The number of symbols by which a line may start early or late. It allows one link clock of
/// jitter, and one more because a line is not a whole number of them.
const LINE_JITTER: f64 = 4.0;

fn between(min: f64, max: f64) -> Limit {
    Limit { min: Some(min), typ: None, max: Some(max) }
}

fn span(seen: MinMax) -> String {
    if seen.min == seen.max {
        seen.min.to_string()
    } else {
        format!("{} to {}", seen.min, seen.max)
    }
}

impl EdpPanel {
    pub(super) fn video_has_failed(&self) -> bool {
        self.video_rows().iter().any(|row| row.verdict == Outcome::Fail)
    }

    /// Ends the run at `time`, and returns the verdict and the picture. `diagnosis` is the fault
    /// that the source itself reports, if it has stopped.
    pub fn finish(mut self, time: Picoseconds, diagnosis: Option<Diagnosis>) -> Observation {
        self.power.advance(time);
        let mut rows = self.aux_rows().to_vec();
        rows.push(self.level_row());
        rows.extend(self.video_rows());
        rows.extend(self.backlight_row());
        let limit = self.setup.panel.power.unwrap_or_default().vdd_to_video;
        let seen = self.vdd_to_link_ms;
        let link = Row::quantity("VDD to link", Unit::Milliseconds, seen, limit, None);
        let first = (!seen.is_empty()).then_some(seen.min);
        rows.push(match self.setup.claim.power.up[0] {
            Some(planned) => link.with_planned_wait(first, planned, 0.0),
            None => link,
        });
        rows.extend(self.power.rows());
        rows.extend(self.safety_rows());
        let mut verdict = Verdict::new(&self.setup.panel.name, rows, diagnosis);
        let missing = self.setup.missing_limits();
        verdict.note_unstated(&self.assumptions(), &missing, self.setup.is_planned_panel);
        if self.setup.panel.power.is_none() {
            verdict.notes.push(Note::coverage(
                "the panel states no power sequence, so eDP's usual limits apply",
            ));
        }
        Observation { verdict, picture: self.picture().clone() }
    }

    /// Lists the properties (lane count, colour depth) that the panel's description leaves open,
    /// and that were taken from the design instead.
    fn assumptions(&self) -> Vec<String> {
        let (panel, claim) = (&self.setup.panel, &self.setup.claim);
        let lanes = panel.link.lanes.is_none().then(|| format!("lanes: {}", claim.link.lanes));
        let bits = claim.link.bits_per_colour;
        let depth = panel.bits_per_colour.is_none().then(|| format!("{bits} bits per colour"));
        lanes.into_iter().chain(depth).collect()
    }

    fn aux_rows(&self) -> [Row; 2] {
        let sink = &self.sink;
        let heard = format!("{} requests", sink.requests);
        let aux = Row::check("AUX", &heard, "well formed", self.aux_breach.clone());
        let (lanes, planned) = (sink.lanes(), usize::from(self.setup.claim.link.lanes));
        let rate = self.setup.claim.link.rate;
        let wanted = format!("lanes: {planned} at {rate}");
        if self.streamed == 0 && self.stream.measured.frames == 0 {
            let cause = sink.breach.clone().unwrap_or("the link was never trained".to_owned());
            return [aux, Row::check("link training", "not finished", &wanted, Some(cause))];
        }
        let astray = (lanes != planned).then(|| format!("{lanes} lanes train, not {planned}"));
        let other_rate = sink.megabits().filter(|&chosen| chosen != rate.megabits());
        let astray =
            astray.or(other_rate.map(|it| format!("the link trains at {it} Mb/s, not {rate}")));
        let trained = format!("lanes: {lanes}, runs: {}", sink.trainings);
        [aux, Row::check("link training", &trained, &wanted, sink.breach.clone().or(astray))]
    }

    fn level_row(&self) -> Row {
        let level = |lane| self.sink.drive(lane).map(|it| it.to_string()).join("/");
        let levels: Vec<String> = (0..self.sink.lanes()).map(level).collect();
        let (worst, most) = (
            LEVEL_TOLERANCE * f64::from(self.highest_mv),
            self.setup.panel.link.differential_mv.max,
        );
        let cause = most.filter(|&most| worst > most).map(|most| {
            format!(
                "a lane set to {} mV may reach {worst} mV; the panel takes {most}",
                self.highest_mv
            )
        });
        let limit = most.map_or(String::new(), |most| format!("<= {most} mV"));
        Row::check(
            "swing/pre-emphasis",
            &format!("{}; <= {worst} mV", levels.join(", ")),
            &limit,
            cause,
        )
    }

    /// Returns the verdict's row on the brightness of a backlight that is controlled over eDP's AUX
    /// channel, or `None` if pins control the backlight. The power sequence's rows judge when it
    /// comes on.
    fn backlight_row(&self) -> Option<Row> {
        self.sink.aux_enable()?;
        let (name, planned) = ("backlight over AUX", self.setup.claim.power.duty_percent);
        let wanted = planned.map_or("on".to_owned(), |percent| format!("{percent:.0} %"));
        if !self.sink.was_lit {
            let cause = "the panel's backlight has no pins, and is never enabled over AUX";
            return Some(Row::check(name, "off", &wanted, Some(cause.to_owned())));
        }
        let percent = self.sink.aux_percent();
        let cause = planned.filter(|planned| (planned - percent).abs() > 1.0);
        let cause =
            cause.map(|_| format!("the brightness over AUX is {percent:.1} %, not {wanted}"));
        Some(Row::check(name, &format!("{percent:.1} %"), &wanted, cause))
    }

    fn video_rows(&self) -> Vec<Row> {
        let seen = &self.stream.measured;
        let mut rows = self.lane_rows();
        let wanted = format!(">= {}", self.setup.frames);
        let is_short = seen.frames < self.setup.frames;
        rows.push(if is_short && !self.has_seen_video() {
            Row::unseen("whole frames", &wanted)
        } else {
            let cause = is_short.then(|| "the stream holds no whole frames".to_owned());
            Row::check("whole frames", &seen.frames.to_string(), &wanted, cause)
        });
        if let (Some(msa), true) = (&seen.msa, seen.frames > 0) {
            rows.extend(self.stream_rows(msa));
            rows.extend(self.timing_rows(msa));
            rows.push(self.stereo_row());
        }
        rows.push(self.pixels.row());
        rows
    }

    fn lane_rows(&self) -> Vec<Row> {
        if self.streamed == 0 {
            return Vec::new();
        }
        let (seen, lanes) = (&self.stream.measured, self.sink.lanes());
        let bad = self.lanes.bad_codes;
        let miscoded =
            (bad > 0).then(|| format!("{bad} codes are invalid or of the wrong disparity"));
        let list = |skew: &[u64]| skew.iter().map(u64::to_string).collect::<Vec<_>>().join(", ");
        let (skew, due) = (list(&self.lanes.skew[..lanes]), list(&[0, 2, 4, 6][..lanes]));
        let skewed = (skew != due).then(|| format!("the lanes lag by {skew} symbols, not {due}"));
        let framing = if self.sink.has_enhanced_framing() { "enhanced" } else { "default" };
        let framing = format!("{framing}, seed {:04X}", self.sink.seed());
        let mut rows = vec![
            Row::check("8b/10b", &format!("{bad} bad codes"), "none", miscoded),
            Row::check("lane skew", &skew, &due, skewed),
            Row::check("framing", &framing, "as trained", seen.breach.clone()),
        ];
        if self.rejects_stream() {
            let why = if seen.is_unmuted { ", in which audio is not muted" } else { "" };
            let cause = format!("the panel does not take the stream{why}");
            rows.push(Row::check("stream received", "no", "yes", Some(cause)));
        }
        if !seen.idles.is_empty() {
            let hasty =
                (seen.idles.min < 5.0).then(|| "video starts too soon after training".into());
            rows.push(Row::check("idle periods", &span(seen.idles), ">= 5", hasty));
        }
        rows
    }

    /// Returns the verdict's rows that compare the `declared` DisplayPort main stream attributes
    /// with the symbols that carried the video.
    fn stream_rows(&self, declared: &Msa) -> Vec<Row> {
        let seen = &self.stream.measured;
        let symbols = seen.frame_symbols.min;
        let rate = MinMax::of(symbols * seen.refresh_hz.max);
        // DisplayPort allows 300 ppm.
        let link_limit =
            between(self.symbol_rate() * (1.0 - 3e-4), self.symbol_rate() * (1.0 + 3e-4));

        let line = symbols / seen.lines.min;
        let is_even = seen.line_symbols.max - line <= LINE_JITTER
            && line - seen.line_symbols.min <= LINE_JITTER;
        let uneven = (!is_even).then(|| "blanking starts are unevenly spaced".to_owned());

        let pixels = declared.h.total() as f64 * seen.lines.min;
        let due = f64::from(declared.n) * pixels / symbols;
        let is_true = (f64::from(declared.m) - due).abs() <= 1.0 + due * LINE_JITTER / symbols;
        let ratio = format!("{} / {}", declared.m, declared.n);
        let untrue =
            (!is_true).then(|| format!("Mvid is {}, but the lines give {due:.0}", declared.m));

        // Units without fill show no end.
        let unit = if seen.unit.is_multiple_of(64) { 64 } else { seen.unit };
        let slack = 2.0 + line / f64::from(declared.m);
        let lead = seen.lead.max.max(-seen.lead.min);
        let lumpy = if !(32..=64).contains(&unit) {
            Some("the transfer units are not of one size from 32 to 64".to_owned())
        } else {
            (lead > slack)
                .then(|| format!("pixels arrive {lead:.1} bytes from the pixel clock's pace"))
        };

        let bits = [declared.bits_per_colour, self.setup.claim.link.bits_per_colour];
        let [depth, planned] = bits.map(|bits| format!("{} bits per pixel", 3 * bits));
        let too_deep = self.setup.panel.bits_per_colour.is_some_and(|panel| panel < bits[0]);
        let wrong = (depth != planned || too_deep).then(|| format!("the stream has {depth}"));
        vec![
            Row::quantity("symbol rate", Unit::Hertz, rate, link_limit, None),
            Row::check(
                "symbols a line",
                &span(seen.line_symbols),
                &format!("{line:.1} +-4"),
                uneven,
            ),
            Row::check("Mvid / Nvid", &ratio, &format!("{due:.0} / {}", declared.n), untrue),
            Row::check("transfer units", &format!("{unit} symbols"), "32 to 64, even", lumpy),
            Row::check("depth", &depth, &planned, wrong),
        ]
    }

    /// Returns the verdict's rows on the eDP video's timing. They take the values `declared` in the
    /// main stream attributes, together with counted ones where the stream allows counting.
    fn timing_rows(&self, declared: &Msa) -> Vec<Row> {
        let seen = &self.stream.measured;
        let mut v = AxisMeasure::of(&declared.v);
        v.active.merge(seen.height);
        v.total.merge(seen.lines);
        let timing = MeasuredTiming {
            h: AxisMeasure::of(&declared.h),
            v,
            clock_hz: seen.refresh_hz.times(declared.h.total() as f64 * seen.lines.min),
            refresh_hz: seen.refresh_hz,
            ..MeasuredTiming::default()
        };
        self.setup.timing_judge().rows(&timing, 1, ["horizontal sync", "vertical sync"])
    }

    fn stereo_row(&self) -> Row {
        let wanted =
            if self.setup.panel.timings[self.setup.timing].stereo { "alternating" } else { "low" };
        let seen = if self.stereo_levels.iter().all(|&eye| !eye) {
            "low"
        } else if self
            .stereo_levels
            .windows(2)
            .all(|stereo_levels| stereo_levels[0] != stereo_levels[1])
        {
            "alternating"
        } else {
            "irregular"
        };
        let cause =
            (seen != wanted).then(|| format!("L/R is {seen}, where this mode wants it {wanted}"));
        Row::check("L/R", seen, wanted, cause)
    }

    fn safety_rows(&self) -> [Row; 2] {
        let driven = self.driven_without_vdd;
        let cause = driven.map(|what| format!("the source drives {what} while VDD is off"));
        let name = "backlight without video";
        let lit = MinMax::of(self.longest_lit_without_video as f64 / MILLISECOND as f64);
        let limit = Limit { max: Some(LONGEST_LIT_WITHOUT_VIDEO_MS), ..Limit::default() };
        let mut backlight = Row::quantity(name, Unit::Milliseconds, lit, limit, None);
        if self.enabled_without_video {
            let cause = "the backlight is enabled before video runs".to_owned();
            backlight = Row::check(name, "enabled", &backlight.limits, Some(cause));
        }
        [
            Row::check("link driven without VDD", driven.unwrap_or("nothing"), "nothing", cause),
            backlight,
        ]
    }
}

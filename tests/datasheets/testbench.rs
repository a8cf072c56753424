//! Simulates the design for one panel, and checks it against that panel's datasheet tables.

use std::time::Duration;

use relight::sim::{Outcome, Row, Simulation, Verdict};
use relight::{Board, Hertz, Options, Panel, Pattern, Plan, PowerSchedule};

use crate::corner::{Corner, End, Side};
use crate::table::{Limit, Quantity};

/// Defines the tests that simulate a panel's default mode against the limits in its datasheet.
/// An attribute at the end goes on the two tests that push the design to its limits.
macro_rules! testbench {
    (
        panel: $panel:expr, board: $board:expr, channels: $channels:expr, tables: $tables:expr
        $(, at_the_limits: #[$attribute:meta])?
    ) => {
        fn bench() -> crate::testbench::Testbench {
            crate::testbench::Testbench::new($panel, $board, None, $channels, $tables.concat())
        }

        #[test]
        fn the_design_keeps_the_timing_power_and_pwm_tables() {
            bench().assert_design_keeps_the_tables();
        }

        #[test]
        $(#[$attribute])?
        fn each_minimum_holds_and_fails_just_below() {
            bench().assert_limits_are_at(crate::corner::End::Minimum);
        }

        #[test]
        $(#[$attribute])?
        fn each_maximum_holds_and_fails_just_above() {
            bench().assert_limits_are_at(crate::corner::End::Maximum);
        }

        #[test]
        fn full_brightness_is_allowed() {
            bench().assert_full_brightness_holds();
        }
    };
}
pub(crate) use testbench;

/// Defines the tests against the datasheet's timing table for each of a panel's modes other than
/// the default. The table's clocks must count whole pixels, as on a single channel.
macro_rules! mode_testbench {
    (panel: $panel:expr, board: $board:expr, $($name:ident: $mode:expr => $table:expr,)*) => {$(
        mod $name {
            use super::*;

            fn bench() -> crate::testbench::Testbench {
                crate::testbench::Testbench::new($panel, $board, Some($mode), 1, $table)
            }

            #[test]
            fn the_design_keeps_the_timing_table() {
                bench().assert_design_keeps_the_timing_table();
            }

            #[test]
            #[ignore = "takes four more frames for each mode"]
            fn each_limit_holds_and_fails_just_beyond() {
                bench().assert_limits_are_at(crate::corner::End::Minimum);
                bench().assert_limits_are_at(crate::corner::End::Maximum);
            }
        }
    )*};
}
pub(crate) use mode_testbench;

/// The kinds of table in a panel's datasheet. The tests push the design past each table's limits in
/// a separate simulation.
#[derive(Clone, Copy, PartialEq)]
enum Table {
    Timing,
    Power,
    Pwm,
}

impl Table {
    fn part_of(self, limits: &[Limit]) -> Vec<Limit> {
        let table = |limit: &Limit| match limit.quantity {
            Quantity::Power(_) => Self::Power,
            Quantity::PwmFrequency | Quantity::PwmDuty => Self::Pwm,
            _ => Self::Timing,
        };
        limits.iter().filter(|limit| table(limit) == self).copied().collect()
    }
}

pub struct Testbench {
    plan: Plan,
    /// The number of LVDS channels, or 1 for eDP. A dual-channel datasheet counts clocks per
    /// channel, whereas relight counts pixels of the whole picture.
    channels: u32,
    table: Vec<Limit>,
}

impl Testbench {
    /// Returns a testbench for the plan that `relight build --panel PANEL --board BOARD --mode
    /// MODE` makes.
    pub fn new(
        panel: &str,
        board: &str,
        mode: Option<&str>,
        channels: u32,
        table: Vec<Limit>,
    ) -> Self {
        let (panel, board) = (Panel::load(panel).unwrap(), Board::load(board).unwrap());
        let mut options = Options::default();
        options.mode = mode.map(str::to_owned);
        Self { plan: Plan::new(&panel, &board, &options).unwrap(), channels, table }
    }

    fn simulation(&self) -> Simulation {
        Simulation::new(&self.plan, Pattern::Address)
    }

    /// Returns a simulation whose power-up waits are cut to 2 ms to save time. Its checks of the
    /// panel's power sequence therefore fail.
    fn with_short_power_up(&self) -> Simulation {
        let wait = Duration::from_millis(2);
        let power = PowerSchedule {
            off_time: wait,
            vdd_to_video: wait,
            video_to_supply: wait,
            supply_to_pwm: wait,
            pwm_to_enable: wait,
            ..self.plan.power()
        };
        self.simulation().with_power(power).without_power_down()
    }

    /// Asserts that the simulated design meets every limit in the panel's datasheet tables, and
    /// that every pixel is right.
    pub fn assert_design_keeps_the_tables(&self) {
        let verdict = self.assert_each(&self.table, Outcome::Pass, self.simulation());
        assert!(verdict.passed(), "{verdict}");
    }

    /// Asserts that the simulated design meets the timing table of the panel's datasheet, and that
    /// its pixels and its 3D left/right pin are right.
    pub fn assert_design_keeps_the_timing_table(&self) {
        let verdict = self.assert_each(&self.table, Outcome::Pass, self.with_short_power_up());
        for name in ["pixels", "L/R"] {
            assert_eq!(verdict.row(name).unwrap().outcome(), Outcome::Pass, "{verdict}");
        }
    }

    pub fn assert_full_brightness_holds(&self) {
        let duty = self.table.iter().find(|limit| limit.quantity == Quantity::PwmDuty).unwrap();
        let simulation = self.with_short_power_up().with_pwm(Hertz(1e3), duty.max.unwrap() as u8);
        self.assert_each(&[*duty], Outcome::Pass, simulation);
    }

    /// Asserts that each datasheet limit is met with the design pushed to this `end` of every
    /// allowed range, and is broken just past it. The simulated panel's own checks must agree both
    /// times, which shows that relight's panel file has the datasheet's limits.
    pub fn assert_limits_are_at(&self, end: End) {
        for (side, expected) in [(Side::Inside, Outcome::Pass), (Side::Outside, Outcome::Fail)] {
            println!("just {side:?} each {end:?}:");
            let corner = Corner::new(&self.plan, &self.table, self.channels, end, side);
            // Push one table at a time: a panel that rejects the video may not wait for the
            // backlight, and a slow PWM blurs the intervals around it.
            let mut runs = vec![(Table::Timing, self.with_short_power_up().with_mode(corner.mode))];
            if !Table::Power.part_of(&self.table).is_empty() {
                runs.push((Table::Power, self.simulation().with_power(corner.power)));
            }
            if let Some((frequency, percent)) = corner.pwm {
                runs.push((Table::Pwm, self.with_short_power_up().with_pwm(frequency, percent)));
            }
            for (table, simulation) in runs {
                let verdict =
                    self.assert_each(&table.part_of(&corner.reached), expected, simulation);
                // The other limits follow from those, and the panel must agree on them too.
                for limit in table.part_of(&self.table) {
                    let is_rejected = row(&verdict, &limit).outcome() == Outcome::Fail;
                    assert_eq!(
                        self.compare(&verdict, &limit).is_err(),
                        is_rejected,
                        "{limit:?}\n{verdict}"
                    );
                }
            }
        }
    }

    fn assert_each(&self, limits: &[Limit], expected: Outcome, simulation: Simulation) -> Verdict {
        assert!(!limits.is_empty());
        let verdict = simulation.run().unwrap().verdict;
        for limit in limits {
            let result = self.compare(&verdict, limit);
            println!(
                "  {}",
                result.clone().map_or_else(|it| format!("FAIL  {it}"), |it| format!("pass  {it}"))
            );
            assert_eq!(result.is_ok(), expected == Outcome::Pass, "{result:?}");
            assert_eq!(row(&verdict, limit).outcome(), expected, "{result:?}\n{verdict}");
        }
        verdict
    }

    /// Compares the least and the greatest value that a simulation measured, in `verdict`, with a
    /// datasheet's `limit`.
    fn compare(&self, verdict: &Verdict, limit: &Limit) -> Result<String, String> {
        let seen = row(verdict, limit).measured();
        let seen = seen.unwrap_or_else(|| panic!("{} was not seen:\n{verdict}", limit.symbol));
        let (unit, scale) = limit.quantity.unit(self.channels);
        let [least, greatest] =
            [seen.start(), seen.end()].map(|it| limit.compare(it / scale, unit));
        least.and(greatest)
    }
}

fn row<'a>(verdict: &'a Verdict, limit: &Limit) -> &'a Row {
    let name = limit.quantity.row();
    verdict.row(&name).unwrap_or_else(|| panic!("the verdict has no row `{name}`:\n{verdict}"))
}

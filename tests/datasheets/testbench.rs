//! Runs the design for one panel, and holds it to that panel's tables.

use std::time::Duration;

use relight::sim::{Outcome, Row, Simulation, Verdict};
use relight::{Board, Hertz, Options, Panel, Pattern, Plan, PowerSchedule};

use crate::corner::{Corner, End, Side};
use crate::table::{Limit, Quantity};

/// Defines the tests of a panel in its default mode.
macro_rules! testbench {
    (panel: $panel:expr, board: $board:expr, channels: $channels:expr, tables: $tables:expr) => {
        fn bench() -> crate::testbench::Testbench {
            crate::testbench::Testbench::new($panel, $board, None, $channels, $tables.concat())
        }

        #[test]
        fn the_design_keeps_the_timing_power_and_pwm_tables() {
            bench().assert_design_keeps_the_tables();
        }

        #[test]
        fn each_minimum_holds_and_fails_just_below() {
            bench().assert_limits_are_at(crate::corner::End::Minimum);
        }

        #[test]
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

/// Defines the tests of the timing table for each further mode of a panel on one channel.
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

/// The kinds of table, each of which is pushed past its limits in a run of its own.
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
    /// A dual-channel datasheet counts clocks per channel; relight counts the whole picture.
    channels: u32,
    table: Vec<Limit>,
}

impl Testbench {
    /// For the plan that `relight build --panel PANEL --board BOARD --mode MODE` makes.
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

    /// Returns a run that spends almost no time on the power sequence, whose own rows then fail.
    fn hurried(&self) -> Simulation {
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

    /// The design keeps every limit, and each of its pixels is right.
    pub fn assert_design_keeps_the_tables(&self) {
        let verdict = self.assert_each(&self.table, Outcome::Pass, self.simulation());
        assert!(verdict.passed(), "{verdict}");
    }

    /// The design keeps the timing table, each of its pixels is right, and so is its L/R pin.
    pub fn assert_design_keeps_the_timing_table(&self) {
        let verdict = self.assert_each(&self.table, Outcome::Pass, self.hurried());
        for name in ["pixels", "L/R"] {
            assert_eq!(verdict.row(name).unwrap().outcome(), Outcome::Pass, "{verdict}");
        }
    }

    pub fn assert_full_brightness_holds(&self) {
        let duty = self.table.iter().find(|limit| limit.quantity == Quantity::PwmDuty).unwrap();
        let simulation = self.hurried().with_pwm(Hertz(1e3), duty.max.unwrap() as u8);
        self.assert_each(&[*duty], Outcome::Pass, simulation);
    }

    /// With the design pushed to that end of every range, each limit holds. Just past it, each fails.
    /// The virtual panel must agree both times, so relight's panel file has the datasheet's limits.
    pub fn assert_limits_are_at(&self, end: End) {
        for (side, expected) in [(Side::Inside, Outcome::Pass), (Side::Outside, Outcome::Fail)] {
            println!("just {side:?} each {end:?}:");
            let corner = Corner::new(&self.plan, &self.table, self.channels, end, side);
            // One table at a time, since a panel that rejects the video may not wait for the backlight,
            // and a slow PWM blurs the intervals around it.
            let mut runs = vec![(Table::Timing, self.hurried().with_mode(corner.mode))];
            if !Table::Power.part_of(&self.table).is_empty() {
                runs.push((Table::Power, self.simulation().with_power(corner.power)));
            }
            if let Some((frequency, percent)) = corner.pwm {
                runs.push((Table::Pwm, self.hurried().with_pwm(frequency, percent)));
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

    /// Compares the least and the greatest value that was seen with the limit.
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

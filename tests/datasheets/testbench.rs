//! Runs the design for one panel, and holds it to that panel's tables.

use relight::sim::{Outcome, Row, Simulation, Verdict};
use relight::{Board, Options, Panel, Pattern, Plan};

use crate::corner::{Corner, End, Side};
use crate::table::{Limit, Quantity};

/// The three tests of each panel.
macro_rules! testbench {
    (panel: $panel:expr, board: $board:expr, channels: $channels:expr, tables: $tables:expr) => {
        fn bench() -> crate::testbench::Testbench {
            crate::testbench::Testbench::new($panel, $board, $channels, $tables)
        }

        #[test]
        fn the_design_keeps_the_timing_and_power_tables() {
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
    };
}
pub(crate) use testbench;

pub struct Testbench {
    plan: Plan,
    /// A dual-channel datasheet counts clocks per channel; relight counts the whole picture.
    channels: u32,
    table: Vec<Limit>,
}

impl Testbench {
    /// For the plan that `relight build --panel PANEL --board BOARD` makes.
    pub fn new(panel: &str, board: &str, channels: u32, tables: [Vec<Limit>; 2]) -> Self {
        let (panel, board) = (Panel::load(panel).unwrap(), Board::load(board).unwrap());
        let plan = Plan::new(&panel, &board, &Options::default()).unwrap();
        Self { plan, channels, table: tables.concat() }
    }

    /// The design keeps every limit, and each of its pixels is right.
    pub fn assert_design_keeps_the_tables(&self) {
        let verdict = Simulation::new(&self.plan, Pattern::Address).run().unwrap().verdict;
        let results = self.table.iter().map(|limit| self.compare(&verdict, limit));
        let failures: Vec<String> = results.filter_map(Result::err).collect();
        assert!(failures.is_empty(), "{}", failures.join("\n"));
        assert!(verdict.passed(), "{verdict}");
    }

    /// With the design pushed to that end of every range, each limit holds. Just past it, each fails.
    /// The virtual panel must agree both times, so relight's panel file has the datasheet's limits.
    pub fn assert_limits_are_at(&self, end: End) {
        let corner = |side| Corner::new(&self.plan, &self.table, self.channels, end, side);
        let simulation = || Simulation::new(&self.plan, Pattern::Address);
        let (inside, outside) = (corner(Side::Inside), corner(Side::Outside));
        println!("just inside each {end:?}:");
        self.assert_each(
            &inside.reached,
            Outcome::Pass,
            simulation().with_mode(inside.mode).with_power(inside.power),
        );

        // One table at a time, since a panel that rejects the video may not wait for the backlight.
        println!("just outside each {end:?}:");
        let (power, timing): (Vec<Limit>, _) =
            outside.reached.iter().partition(|it| matches!(it.quantity, Quantity::Power(_)));
        self.assert_each(&timing, Outcome::Fail, simulation().with_mode(outside.mode));
        self.assert_each(&power, Outcome::Fail, simulation().with_power(outside.power));
    }

    fn assert_each(&self, limits: &[Limit], expected: Outcome, simulation: Simulation) {
        assert!(!limits.is_empty());
        let verdict = simulation.run().unwrap().verdict;
        for limit in limits {
            let result = self.compare(&verdict, limit);
            assert_eq!(result.is_ok(), expected == Outcome::Pass, "{result:?}");
            assert_eq!(row(&verdict, limit).outcome(), expected, "{result:?}\n{verdict}");
        }
    }

    /// Compares the least and the greatest value that was seen, and prints the result.
    fn compare(&self, verdict: &Verdict, limit: &Limit) -> Result<String, String> {
        let seen = row(verdict, limit).measured();
        let seen = seen.unwrap_or_else(|| panic!("{} was not seen:\n{verdict}", limit.symbol));
        let (unit, scale) = limit.quantity.unit(self.channels);
        let [least, greatest] =
            [seen.start(), seen.end()].map(|it| limit.compare(it / scale, unit));
        least
            .and(greatest)
            .inspect(|it| println!("  pass  {it}"))
            .inspect_err(|it| println!("  FAIL  {it}"))
    }
}

fn row<'a>(verdict: &'a Verdict, limit: &Limit) -> &'a Row {
    let name = limit.quantity.row();
    verdict.row(&name).unwrap_or_else(|| panic!("the verdict has no row `{name}`:\n{verdict}"))
}

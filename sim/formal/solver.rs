//! Runs the model checker. yosys joins a watcher to a design, and ABC either finds an inductive
//! invariant that keeps an output of the watcher at 0, or a trace that makes it 1.

use std::fs;

use crate::sim::cosim::run;

/// The result of a formal proof: the name of each output of the circuit that checks the design's
/// rules, and whether that output can ever be 1.
pub type Outcomes = Vec<(String, bool)>;

/// The way in which ABC decides each output. A test fails if its method leaves one undecided.
#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    /// Finds an invariant or a trace with `pdr`.
    Pdr,
    /// First tries an induction over two cycles, for a watcher that states its own invariant.
    Induction,
    /// Only looks for traces, of up to 300 cycles. It finds long ones far sooner than `pdr` does.
    Search,
}

/// Runs yosys and ABC for one proof, in a temporary folder of its own.
pub struct Solver {
    folder: tempfile::TempDir,
    method: Method,
}

impl Solver {
    pub fn new() -> Self {
        Self::using(Method::Pdr)
    }

    pub fn using(method: Method) -> Self {
        Self { folder: tempfile::tempdir().unwrap(), method }
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.folder.path().join(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.folder.path().join(name)).unwrap()
    }

    pub fn yosys(&self, script: &str) {
        run(self.folder.path(), "yosys", &["-q", "-p", script]);
    }

    /// Model-checks a design against a rule-checking module named `watcher`. Returns, for each
    /// output of that module that the yosys pattern `wanted` matches, whether it can ever be 1. The
    /// yosys commands `read_design` load the design. `rules` is the Verilog of `watcher`, and
    /// `macros` defines the macros that it uses.
    pub fn solve(&self, read_design: &str, macros: &str, rules: &str, wanted: &str) -> Outcomes {
        self.write("watcher.v", &[macros, rules].concat());
        // Nothing is optimised before undriven and undefined bits have become free inputs.
        self.yosys(&format!(
            "{read_design}; read_verilog watcher.v; hierarchy -check -top watcher; proc; flatten; \
             delete -output o:* o:{wanted} %d; setundef -undriven -anyseq; \
             opt -keepdc -nosdff -nodffe; techmap; aigmap; opt_clean; \
             write_aiger -zinit -map outputs.txt watcher.aig"
        ));
        let abc = ["yosys-abc", "berkeley-abc"].into_iter().find(|name| which::which(name).is_ok());
        // `scorr` merges the signals that an induction shows to be equal, or to be always 0.
        let (commands, decided) = match self.method {
            Method::Pdr => ("pdr -a -T 600", "Undecided = 0."),
            Method::Induction => ("scorr -F 2; pdr -a -T 600", "Undecided = 0."),
            Method::Search => ("scorr -F 2; bmc3 -a -F 300 -T 600", "outputs are found to be SAT"),
        };
        let script = format!("read watcher.aig; strash; {commands}");
        let printed = run(self.folder.path(), abc.unwrap_or("yosys-abc"), &["-c", &script]);
        assert!(printed.contains(decided), "the solver gave up:\n{printed}");

        let asserted = regex::Regex::new(r"Output +(\d+) was (?:trivially )?asserted").unwrap();
        let asserted: Vec<_> =
            asserted.captures_iter(&printed).map(|found| found[1].to_owned()).collect();
        let count = match self.method {
            Method::Search => format!("All {} outputs", asserted.len()),
            Method::Pdr | Method::Induction => format!("Disproved = {}.", asserted.len()),
        };
        assert!(printed.contains(&count), "the solver's output was misread:\n{printed}");
        let outcome = |line: &str| match line.split(' ').collect::<Vec<_>>()[..] {
            ["output", index, _, name] => {
                Some((name.into(), asserted.iter().any(|at| at == index)))
            }
            _ => None,
        };
        self.read("outputs.txt").lines().filter_map(outcome).collect()
    }
}

/// Asserts that a formal proof succeeded: no `broken_` output (a violated rule) in `outcomes` can
/// be 1, and every `reached_` output (a state that must be reachable) can. `rules` and `states` are
/// the expected numbers of each.
#[track_caller]
pub fn assert_proved(outcomes: &Outcomes, rules: usize, states: usize) {
    assert_eq!(outcomes.len(), rules + states, "{outcomes:?}");
    let wrong = |(name, possible): &&(String, bool)| *possible != name.starts_with("reached_");
    let wrong: Vec<_> = outcomes.iter().filter(wrong).collect();
    assert!(wrong.is_empty(), "rules that can be broken, or states never reached: {wrong:?}");
}

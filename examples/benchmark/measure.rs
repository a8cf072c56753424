//! Measures the time and memory of one run of relight. The benchmark starts itself as relight, so
//! what it measures is always the code that it was compiled with.

use std::fmt;
use std::fs;
use std::process::{Command, ExitCode};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

const AS_RELIGHT: &str = "RELIGHT_BENCHMARK_CHILD";
const COST_LINE: &str = "cost: ";

pub struct Cost {
    pub wall_seconds: f64,
    /// The seconds of CPU time, the tools included, and relight's own peak memory in MB. These are
    /// known only on Linux.
    usage: Option<(f64, f64)>,
}

impl Cost {
    pub fn times(&self) -> String {
        let cpu = self.usage.map_or("?".into(), |(cpu, _)| format!("{cpu:.1} s"));
        format!("{:.1} s | {cpu}", self.wall_seconds)
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let memory = self.usage.map_or("?".into(), |(_, memory)| format!("{memory:.0} MB"));
        write!(f, "{} | {memory}", self.times())
    }
}

/// Runs a command, and returns the seconds that it took and its standard error. Fails if the
/// command does.
pub fn timed(command: &mut Command) -> Result<(f64, String)> {
    let start = Instant::now();
    let output = command.output().with_context(|| format!("cannot start {command:?}"))?;
    let (seconds, printed) =
        (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stderr));
    ensure!(output.status.success(), "{command:?} failed:\n{printed}");
    Ok((seconds, printed.into_owned()))
}

pub fn relight(arguments: impl FnOnce(&mut Command) -> &mut Command) -> Result<Cost> {
    let mut command = Command::new(std::env::current_exe()?);
    let (wall_seconds, printed) = timed(arguments(command.env(AS_RELIGHT, "1")))?;
    let usage = printed.lines().last().and_then(|line| {
        let (cpu, memory) = line.strip_prefix(COST_LINE)?.split_once(' ')?;
        Some((cpu.parse().ok()?, memory.parse().ok()?))
    });
    Ok(Cost { wall_seconds, usage })
}

pub fn act_as_relight_if_asked() -> Option<ExitCode> {
    std::env::var_os(AS_RELIGHT)?;
    let code = relight::relight_main();
    if let Some((cpu, memory)) = own_usage() {
        eprintln!("{COST_LINE}{cpu} {memory}");
    }
    Some(code)
}

fn own_usage() -> Option<(f64, f64)> {
    // proc(5): fields 14 to 17 are our own and our children's user and system time, in 1/100 s.
    let stat = fs::read_to_string("/proc/self/stat").ok()?;
    let times = stat.rsplit_once(") ")?.1.split(' ').skip(11).take(4);
    let cpu = times.map(|ticks| ticks.parse::<f64>().ok()).sum::<Option<f64>>()? / 100.0;
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kibibytes: f64 = peak.split_whitespace().next()?.parse().ok()?;
    Some((cpu, kibibytes * 1024.0 / 1e6))
}

//! A test [`Machine`] whose PATH holds only shell scripts that stand in for the FPGA tools and for
//! Python.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::sync::LazyLock;

use tempfile::TempDir;

const YOSYS: &str = r#"
[ "$1" = -V ] && { echo "Yosys 0.0 (stand-in)"; exit; }
echo synthesised
echo '{"modules": {"top": {"netnames": {
    "clock_serial": {"bits": [7]}, "pll$outputs": {"bits": [6, 7]}}}}}' > top.json
"#;

/// A shell script that stands in for nextpnr, and reports each constrained clock at 300 MHz.
///
/// `$TWEAK` is run for each clock's `net`, with the `seed`; it may change `mhz`, `asked` and `net`,
/// or `continue` to leave the clock out. `$MORE_CLOCKS` is added to the report's clocks. The report
/// has a path from the control clock to the word clock, and then `$PATHS`, which by default is one
/// from the word clock to the serial clock.
const NEXTPNR: &str = r#"
[ "$1" = --version ] && { echo "nextpnr 0.0 (stand-in)" >&2; exit; }
while [ $# -gt 0 ]; do
    case $1 in --asc) placed=$2;; --report) report=$2;; --seed) seed=$2;; --write) routed=$2;; esac
    shift
done
echo "placed with seed $seed"
echo "$seed" > "$placed"
echo '{"modules": {}}' > "$routed"
clocks=$MORE_CLOCKS
while read -r command net asked; do
    [ "$command" = set_frequency ] || continue
    mhz=300
    eval "$TWEAK"
    clocks="$clocks${clocks:+,} \"$net\": {\"achieved\": $mhz, \"constraint\": $asked}"
done < top.pcf
path() { echo "{\"from\": \"posedge clock_$1\", \"to\": \"posedge clock_$2\", \"path\": []}"; }
paths="$(path control word), ${PATHS:-$(path word serial)}"
echo "{\"fmax\": {$clocks}, \"critical_paths\": [$paths],
    \"utilization\": {\"ICESTORM_LC\": {\"used\": 321}, \"ICESTORM_RAM\": {\"used\": 2}}}" > "$report"
"#;

const ICEPACK: &str = r#"
read -r seed < "$1"
printf '\176\252\231\176 seed %s\001\006' "$seed" > "$2"
"#;

/// A shell script that stands in for Python. It logs each pip install in the file `installs`, and
/// runs the scripts in the folder `hidden` as the installed packages' tools.
const PYTHON: &str = r#"
if [ "$1" = -I ]; then
    [ -d "$4" ] || exit 9
    case $6 in run_nextpnr_ice40) tool=nextpnr-ice40;; *) tool=${6#run_};; esac
    shift 6
    exec "$HOME/hidden/$tool" "$@"
fi
while [ $# -gt 0 ]; do
    if [ "$1" = --target ]; then
        /bin/mkdir "$2"
        echo "$3" >> "$HOME/installs"
        eval "$PIP"
    fi
    shift
done
"#;

/// A temporary home folder, with a PATH of its own that holds only stand-in tools.
pub struct Machine(TempDir);

impl Machine {
    pub fn with_tools() -> Self {
        Self::with_tools_in("bin")
    }

    /// Returns a temporary home folder with stand-ins for the FPGA tools, and a finished build for
    /// the B101EW05 panel in its folder `build`.
    pub fn after_a_build() -> Self {
        static FILES: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(|| {
            let machine = Machine::with_tools();
            machine.synth().args(["--panel", "b101ew05"]).assert().success();
            let read = |name: &String| fs::read(machine.path("build").join(name)).unwrap();
            machine.list("build").iter().map(|name| (name.clone(), read(name))).collect()
        });
        let machine = Self::with_tools();
        fs::create_dir(machine.path("build")).unwrap();
        for (name, bytes) in &*FILES {
            fs::write(machine.path("build").join(name), bytes).unwrap();
        }
        machine
    }

    /// Returns a temporary home folder whose PATH has no FPGA tool, only a script that stands in
    /// for Python.
    pub fn with_python() -> Self {
        let machine = Self::with_tools_in("hidden");
        machine.set_tool("python3", PYTHON);
        machine
    }

    fn with_tools_in(folder: &str) -> Self {
        let machine = Self(tempfile::tempdir().unwrap());
        for (name, body) in [("yosys", YOSYS), ("nextpnr-ice40", NEXTPNR), ("icepack", ICEPACK)] {
            machine.script(&format!("{folder}/{name}"), body);
        }
        machine
    }

    pub fn set_tool(&self, name: &str, body: &str) {
        self.script(&format!("bin/{name}"), body);
    }

    /// Makes the stand-in yosys run the shell command `first` each time before it synthesises.
    pub fn before_synthesis(&self, first: &str) {
        self.set_tool("yosys", &format!("[ \"$1\" = -V ] || {{ {first}; }}\n{YOSYS}"));
    }

    fn script(&self, name: &str, body: &str) {
        self.write(name, &format!("#!/bin/sh\n{body}\n"));
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.path(name)).unwrap()).into_owned()
    }

    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn report(&self) -> serde_json::Value {
        serde_json::from_str(&self.read("build/report.json")).unwrap()
    }

    /// Returns the command `synth --minimal`, set up to run with this temporary home folder and its
    /// PATH of stand-in tools.
    pub fn synth(&self) -> assert_cmd::Command {
        self.plain_synth().into()
    }

    /// Returns `synth --minimal` as a plain process, which a test can run in the background. It
    /// uses this temporary home folder and its PATH of stand-in tools.
    pub fn plain_synth(&self) -> std::process::Command {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_synth"));
        command.current_dir(self.path("")).env_clear().arg("--minimal");
        command.env("PATH", self.path("bin")).env("HOME", self.path(""));
        command.env("RELIGHT_CACHE", self.path("cache"));
        command
    }
}

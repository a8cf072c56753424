//! Shell scripts that take the place of the FPGA tools and of Python, alone on PATH.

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

/// Reports each clock of the constraints at 300 MHz. `$TWEAK` may change `mhz`, `asked` and `net`
/// for a `net` and a `seed`, or `continue`; `$MORE_CLOCKS` goes into the report. It has a path from
/// the control clock to the word clock, and `$PATHS` or else one from there to the serial clock.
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

/// Notes each install in `installs`, and runs the stand-ins in `hidden` as its packages' tools.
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

pub struct Machine(TempDir);

impl Machine {
    pub fn with_tools() -> Self {
        Self::with_tools_in("bin")
    }

    /// With a good build for the B101EW05 in `build`.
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

    /// No FPGA tool on PATH, only Python.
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

    /// Runs `first` each time that yosys starts its work.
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

    /// `synth`, for the smallest design.
    pub fn synth(&self) -> assert_cmd::Command {
        self.plain_synth().into()
    }

    /// The same, to be run in the background.
    pub fn plain_synth(&self) -> std::process::Command {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_synth"));
        command.current_dir(self.path("")).env_clear().arg("--minimal");
        command.env("PATH", self.path("bin")).env("HOME", self.path(""));
        command.env("RELIGHT_CACHE", self.path("cache"));
        command
    }
}

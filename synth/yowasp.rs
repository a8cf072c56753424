//! Installs pinned YoWASP packages (the FPGA tools as WebAssembly, from PyPI) in relight's own
//! [`Cache`], and starts their tools.
//!
//! Each package is installed with `pip --target` under a temporary name, and renamed once it has
//! run, so a folder with the final name is complete. No virtual environment is involved, so the
//! cache survives an upgrade of Python; only a package with compiled modules is installed anew.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::folder::open_locked;
use super::program::{Launch, Package, Program, Progress};
use crate::base::process::{ScratchDir, stdout_of};
use crate::base::space::Disk;
use crate::base::{Error, Result};

const RUNTIME: [&str; 3] = ["yowasp-runtime==1.96", "wasmtime==47.0.1", "platformdirs<5"];
/// The prefix of a folder's name while a package is being installed in it.
const PARTIAL: &str = "partial-";
const CACHE_VARIABLE: &str = "RELIGHT_CACHE";

/// A Python script that checks the interpreter's version and prints its path. It is on one line
/// because on Windows a version manager's `python` is a batch file.
const PRINT_PYTHON_PATH: &str = "import sys; \
    assert sys.version_info >= (3, 9), 'this is Python ' + sys.version.split()[0]; \
    sys.stdout.buffer.write(sys.executable.encode())";

/// A Python script that runs one downloaded YoWASP FPGA tool. Its arguments are the package's
/// folder, the module, the function to call, and then the tool's own arguments.
const RUN_TOOL: &str = "\
import importlib, os, sys
folder, module, function = sys.argv[1:4]
sys.path.insert(0, folder)
os.environ['YOWASP_CACHE_DIR'] = os.path.join(folder, 'compiled')
sys.argv = [module] + sys.argv[4:]
run = getattr(importlib.import_module(module), function)
sys.exit(run() if function == 'main' else run(sys.argv[1:]))";

const PRINT_PYTHON_TAG: &str = "import sys; print(sys.implementation.cache_tag)";

/// A Python script that runs pip. Its arguments are a scratch folder and then pip's own. Debian's
/// and Ubuntu's Python has neither pip nor ensurepip's copy of it, so there the script first
/// fetches a pinned pip from the package index.
const RUN_PIP: &str = "\
import glob, hashlib, importlib.util, os, re, runpy, sys, urllib.parse, urllib.request
scratch = sys.argv.pop(1)
def bundled():
    spec = importlib.util.find_spec('ensurepip')
    return spec and glob.glob(glob.escape(os.path.dirname(spec.origin)) + '/_bundled/pip-*.whl')
def fetched():
    name = 'pip-25.2-py3-none-any.whl'
    get = lambda url: urllib.request.urlopen(url, timeout=60).read()
    page = os.environ.get('PIP_INDEX_URL', 'https://pypi.org/simple').rstrip('/') + '/pip/'
    link = re.search('href=\"([^\"#]*' + re.escape(name) + ')[\"#]', get(page).decode())
    assert link, name + ' is not in the index'
    wheel = get(urllib.parse.urljoin(page, link[1]))
    assert hashlib.sha256(wheel).hexdigest() == '6d67a2b4e7f14d8b31b8b52648866fa717f45a1eb70e83002f4331d07e953717', name + ' has the wrong checksum'
    with open(os.path.join(scratch, name), 'wb') as file:
        file.write(wheel)
    return [file.name]
if not importlib.util.find_spec('pip'):
    sys.path[:0] = bundled() or fetched()
runpy.run_module('pip', run_name='__main__', alter_sys=True)";

/// The folder in which relight installs the YoWASP tools, and the Python that runs them.
pub struct Cache {
    folder: PathBuf,
    python: PathBuf,
    /// The Python implementation and version that run the downloaded FPGA tools, such as
    /// `cpython-311`. It is empty unless a tool's package has compiled modules.
    python_tag: String,
}

impl Cache {
    /// Opens relight's cache of downloaded FPGA tools, and installs the packages of `wanted` that
    /// it lacks. `programs` are all the tools that the caller needs, and `wanted` are those of them
    /// that are not on PATH.
    pub fn with(
        wanted: &[Program],
        programs: &[Program],
        may_install: bool,
        progress: Progress,
    ) -> Result<Self> {
        let name = |program: &Program| match program.least_version {
            Some([major, minor]) => format!("{} {major}.{minor} or later", program.name),
            None => program.name.to_owned(),
        };
        let names: Vec<String> = wanted.iter().map(name).collect();
        let absent = format!("not on PATH: {}", names.join(", "));
        let folder = location().map_err(|error| error.detail(&absent))?;
        let mut packages: Vec<Package> = wanted.iter().map(|program| program.package).collect();
        packages.dedup();
        let python = find_python(&absent, programs);
        let tag =
            |python: &PathBuf| stdout_of(Command::new(python).args(["-c", PRINT_PYTHON_TAG])).ok();
        let is_compiled = packages.iter().any(|package| package.is_compiled);
        let python_tag =
            python.as_ref().ok().filter(|_| is_compiled).and_then(tag).unwrap_or_default();
        let python_tag = python_tag.trim().to_owned();
        packages.retain(|package| !home(&folder, package, &python_tag).is_dir());
        if !packages.is_empty() && !may_install {
            return Err(Error::tool("the FPGA tools are missing")
                .detail(absent)
                .hint(format!("drop --no-install, or {}", use_native(programs))));
        }
        let cache = Self { python: python?, folder, python_tag };
        progress(&format!("{absent}; using YoWASP in {}", cache.folder.display()));
        if !packages.is_empty() {
            let _lock = cache.lock(progress)?;
            cache.remove_interrupted_installs();
            // Another build may have done the work while this one waited.
            packages.retain(|package| !cache.home(package).is_dir());
            for package in &packages {
                cache.install(package, programs, progress)?;
            }
        }
        Ok(cache)
    }

    /// Returns the command that starts `program` from relight's cache of downloaded FPGA tools.
    pub fn launch(&self, program: &Program) -> Launch {
        self.launch_from(&self.home(&program.package), program)
    }

    fn launch_from(&self, home: &Path, program: &Program) -> Launch {
        let (module, function) = match program.module {
            Some(module) => (module.to_owned(), "main".to_owned()),
            None => (
                program.package.name.replace('-', "_"),
                format!("run_{}", program.name.replace('-', "_")),
            ),
        };
        let mut arguments = vec!["-I".into(), "-c".into(), RUN_TOOL.into()];
        arguments.extend([home.into(), module.into(), function.into()]);
        let origin = format!("from {}; delete that folder to install it again", home.display());
        Launch { program: self.python.clone(), arguments, origin }
    }

    fn home(&self, package: &Package) -> PathBuf {
        home(&self.folder, package, &self.python_tag)
    }

    fn lock(&self, progress: Progress) -> Result<fs::File> {
        let waiting = || progress("waiting for another build to install the tools");
        fs::create_dir_all(&self.folder)
            .and_then(|()| open_locked(&self.folder.join("lock"), waiting))
            .map_err(|cause| self.unwritable(cause))
    }

    fn unwritable(&self, cause: std::io::Error) -> Error {
        Error::io("write in", &self.folder, cause)
            .hint(format!("set {CACHE_VARIABLE} to a folder for the tools"))
    }

    fn remove_interrupted_installs(&self) {
        for entry in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(PARTIAL) {
                let _ = fs::remove_dir_all(entry.path());
            }
        }
    }

    fn install(&self, package: &Package, programs: &[Program], progress: Progress) -> Result<()> {
        let Package { name, version, .. } = package;
        progress(&format!("installing {name} {version} (only once; --no-install forbids it)"));
        let partial = ScratchDir::new(&self.folder, PARTIAL);
        let partial = partial.map_err(|cause| self.unwritable(cause))?;
        let target = partial.path().join("package");
        let failure = |why: String| {
            let error = Error::tool(format!("cannot install {name} {version}"))
                .detail(why)
                .hint(format!("check the network and try again, or {}", use_native(programs)));
            Disk { folder: &self.folder, variable: CACHE_VARIABLE }.explain(error)
        };
        let mut pip = Command::new(&self.python);
        pip.args(["-c", RUN_PIP]).arg(partial.path()).current_dir(partial.path());
        pip.env("TMPDIR", partial.path());
        pip.args(["install", "--quiet", "--no-input", "--disable-pip-version-check", "--no-user"]);
        pip.args(["--only-binary", ":all:", "--target"]).arg(&target);
        pip.arg(format!("{name}=={version}")).args(RUNTIME).args(package.bounds);
        // PIP_REQUIRE_VIRTUALENV guards the system's packages, which --target leaves alone.
        pip.env("PIP_REQUIRE_VIRTUALENV", "0");
        stdout_of(&mut pip).map_err(failure)?;

        // The first run compiles a tool and stores the result, which two builds must not do at
        // once.
        for program in programs.iter().filter(|program| program.package == *package) {
            let Some(flag) = program.version_flag else { continue };
            progress(&format!("compiling {} for this computer (a minute or so)", program.name));
            stdout_of(self.launch_from(&target, program).command().arg(flag)).map_err(failure)?;
        }
        fs::rename(&target, self.home(package)).map_err(|cause| self.unwritable(cause))
    }
}

/// Returns the advice on how to install the FPGA tools `programs` without relight's help.
fn use_native(programs: &[Program]) -> String {
    let names: Vec<&str> = programs.iter().map(|program| program.name).collect();
    let debian: Option<Vec<&str>> = programs.iter().map(|program| program.package.debian).collect();
    let source = debian.map_or("they are in the OSS CAD Suite".to_owned(), |mut packages| {
        packages.dedup();
        format!("Debian, Ubuntu: sudo apt install {}; elsewhere: OSS CAD Suite", packages.join(" "))
    });
    format!("install {} yourself ({source})", names.join(", "))
}

/// Returns the folder in which `package` is installed, inside the `cache` of downloaded FPGA tools.
fn home(cache: &Path, package: &Package, python_tag: &str) -> PathBuf {
    let python = if package.is_compiled { format!("-{python_tag}") } else { String::new() };
    cache.join(format!("{}-{}{python}", package.name, package.version))
}

/// Returns the folder in which downloaded FPGA tools are kept: `yowasp` in `$RELIGHT_CACHE`, or
/// else in the user's cache folder.
fn location() -> Result<PathBuf> {
    let chosen = std::env::var_os(CACHE_VARIABLE).filter(|path| !path.is_empty());
    let usual = || Some(directories::ProjectDirs::from("", "", "relight")?.cache_dir().to_owned());
    let root = chosen.map(PathBuf::from).or_else(usual);
    root.and_then(|root| std::path::absolute(root.join("yowasp")).ok()).ok_or_else(|| {
        Error::tool("there is no home folder to keep the FPGA tools in")
            .hint(format!("set {CACHE_VARIABLE} to a folder for them"))
    })
}

/// Returns the path of a real Python interpreter, 3.9 or newer. A version manager's shim will not
/// do, since it may choose another interpreter in another working folder.
fn find_python(absent: &str, programs: &[Program]) -> Result<PathBuf> {
    let mut error = Error::tool("the FPGA tools are missing, and their stand-ins need Python 3.9")
        .detail(absent)
        .hint(format!("install Python 3.9 or newer, or {}", use_native(programs)));
    for name in ["python3", "python", "py"] {
        let Ok(program) = which::which(name) else { continue };
        match stdout_of(Command::new(&program).args(["-c", PRINT_PYTHON_PATH])) {
            Ok(path) if Path::new(path.trim()).is_file() => return Ok(path.trim().into()),
            Ok(_) => return Ok(std::path::absolute(&program).unwrap_or(program)),
            Err(why) => {
                let last_line = why.lines().last().unwrap_or_default();
                error = error.detail(format!("{}: {last_line}", program.display()));
            }
        }
    }
    Err(error)
}
